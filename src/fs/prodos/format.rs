//! A new ProDOS volume.

use alloc::vec::Vec;

use zerocopy::{FromZeros, IntoBytes};

use super::layout::order_for;
use super::structures::{
    BLOCK, BlockLinks, DirectoryBlock, ENTRIES_PER_BLOCK, ENTRY_LENGTH, MAP_SPAN, ROOT,
    VOLUME_HEADER, VolumeStart, sectors_of,
};
use crate::fs::attributes::FormatOptions;
use crate::fs::error::{FsError, Result};
use crate::fs::kind::FileSystem;
use crate::fs::kit::{Bitmap, Sectors};

/// The map follows the four blocks of the volume directory.
const MAP: u32 = ROOT + 4;
/// Destroy, rename, write and read.
const FULL_ACCESS: u8 = 0xC3;

pub(super) fn format(disk: &mut Sectors<'_>, options: &FormatOptions) -> Result<()> {
    let geometry = disk.geometry;
    disk.order = order_for(&geometry).ok_or(FsError::WrongSystem(FileSystem::ProDos))?;
    let label = options
        .label
        .as_deref()
        .unwrap_or("DISK")
        .to_ascii_uppercase();
    if !is_legal(&label) {
        let rule = "a ProDOS volume name is a letter and up to 14 letters, digits and dots";
        return Err(FsError::BadValue(rule.into()));
    }
    let bytes = geometry.stored_bytes.unwrap_or_else(|| geometry.bytes());
    let blocks = u16::try_from(bytes / BLOCK as u64).unwrap_or(u16::MAX);

    for number in ROOT..MAP {
        let mut block = DirectoryBlock::new_zeroed();
        block.links = links_of(number);
        disk.write_all(sectors_of(number), block.as_bytes())?;
    }
    disk.patch(
        sectors_of(ROOT).start,
        0,
        volume_start(&label, blocks).as_bytes(),
    )?;

    let map_blocks = u32::from(blocks).div_ceil(MAP_SPAN);
    let map = Bitmap::fresh(map_blocks as usize * BLOCK, blocks.into(), MAP + map_blocks);
    let free: Vec<u8> = map.bytes.iter().map(|byte| !byte).collect();
    disk.write_all(sectors_of(MAP).start.., &free)
}

fn is_legal(name: &str) -> bool {
    name.len() <= 15
        && name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'.')
}

/// The links of one of the volume directory's blocks.
fn links_of(block: u32) -> BlockLinks {
    let mut links = BlockLinks::new_zeroed();
    if block > ROOT {
        links.previous.set(block as u16 - 1);
    }
    if block + 1 < MAP {
        links.next.set(block as u16 + 1);
    }
    links
}

fn volume_start(label: &str, blocks: u16) -> VolumeStart {
    let mut start = VolumeStart::new_zeroed();
    start.links = links_of(ROOT);
    start.header.name.storage_and_length = VOLUME_HEADER << 4 | label.len() as u8;
    start.header.name.characters[..label.len()].copy_from_slice(label.as_bytes());
    start.header.access = FULL_ACCESS;
    start.header.entry_length = ENTRY_LENGTH;
    start.header.entries_per_block = ENTRIES_PER_BLOCK;
    start.map_block.set(MAP as u16);
    start.total_blocks.set(blocks);
    start
}
