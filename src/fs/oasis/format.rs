//! A new OASIS volume.

use super::open::open;
use super::structures::{BLOCK_SECTORS, HEADER, Header, OasisHeader, legal_label, pack_date};
use crate::fs::attributes::FormatOptions;
use crate::fs::error::{FsError, Result};
use crate::fs::kind::FileSystem;
use crate::fs::kit::{Bitmap, Order, Proof, SECTOR, Sectors};
use crate::packed::{Packed, Zeroable};
use crate::sector::{Encoding, Geometry, Medium};

/// What the header says of the disk.
struct Shape {
    heads: u8,
    cylinders: u16,
    sectors: u8,
}

impl Shape {
    fn of(geometry: &Geometry) -> Self {
        if geometry.medium != Medium::HardDisk {
            return Self {
                heads: geometry.sides,
                cylinders: geometry.cylinders,
                sectors: (geometry.track.bytes() / SECTOR as u64) as u8,
            };
        }
        // As on a real hard disk. 512 such cylinders are all that 16 bits can number.
        let cylinders = geometry.stored_bytes.unwrap_or(0) / (4 * 32 * SECTOR as u64);
        Self {
            heads: 4,
            cylinders: cylinders.min(512) as u16,
            sectors: 32,
        }
    }

    fn blocks(&self) -> u32 {
        u32::from(self.heads) * u32::from(self.cylinders) * u32::from(self.sectors) / BLOCK_SECTORS
    }
}

pub(super) fn format(disk: &mut Sectors<'_>, options: &FormatOptions) -> Result<()> {
    let geometry = disk.geometry;
    let label = legal_label(options.label.as_deref().unwrap_or("DISK"))?;
    if geometry.medium.is_apple() {
        return Err(FsError::WrongSystem(FileSystem::Oasis));
    }
    let shape = Shape::of(&geometry);
    let unmapped = shape.blocks().saturating_sub(OasisHeader::FIRST_MAP_BLOCKS);
    let extra_map_sectors = unmapped.div_ceil(OasisHeader::EXTRA_MAP_BLOCKS);
    let directory_start = HEADER + 1 + extra_map_sectors;
    // Real floppies have 14 to 38 directory sectors, and the directory always ends on a block.
    let directory_end = (shape.blocks() / 25)
        .clamp(16, 244)
        .next_multiple_of(BLOCK_SECTORS);

    let mut header = Header::zeroed();
    header.label = label;
    if let Some(created) = options.created {
        header.created = pack_date(created);
    }
    header.heads_and_cylinders = (u16::from(shape.heads) << 12 | shape.cylinders).to_be_bytes();
    header.sectors = shape.sectors;
    header.directory_sectors = (directory_end - directory_start) as u8;
    header.flags = extra_map_sectors as u8;
    if geometry.cylinder0[0].encoding == Encoding::Fm && geometry.track.encoding != Encoding::Fm {
        header.flags |= OasisHeader::FM_CYLINDER0;
    }
    disk.order = Order::of(&geometry);
    for number in 0..directory_end {
        disk.write(number, &[])?;
    }
    disk.write(HEADER, header.as_bytes())?;

    // The last reading is the one that goes by the disk's own tracks.
    let oasis = open(disk, Proof::None).pop().ok_or(FsError::DiskFull)?;
    let map_bytes = (directory_start - HEADER) as usize * SECTOR - size_of::<Header>();
    let map = Bitmap::fresh(map_bytes, oasis.blocks, directory_end / BLOCK_SECTORS);
    oasis.store_map(disk, &map)
}
