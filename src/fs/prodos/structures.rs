//! ProDOS's on-disk structures, beyond those of [`crate::signature::prodos`].

use zerocopy::little_endian::U16;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use crate::signature::numbers::U24Le;
use crate::signature::prodos::{BlockLinks, DirectoryHeader, ENTRIES_PER_BLOCK, Name};

pub(super) const SUBDIRECTORY_HEADER: u8 = 0xE;
/// Entries that count in a tree's master index.
pub(super) const MASTER_ENTRIES: usize = 128;

#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C)]
pub(super) struct DirEntry {
    pub name: Name,
    pub file_type: u8,
    pub key_block: U16,
    pub blocks_used: U16,
    pub eof: U24Le,
    pub created: [u8; 4],
    pub version: u8,
    pub min_version: u8,
    pub access: u8,
    pub aux_type: U16,
    pub modified: [u8; 4],
    /// The first block of the directory that holds the entry.
    pub header_block: U16,
}

/// In a directory's first block, the header takes the place of the first entry.
#[derive(FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C)]
pub(super) struct DirectoryBlock {
    pub links: BlockLinks,
    pub entries: [DirEntry; ENTRIES_PER_BLOCK as usize],
    pub unused: u8,
}

/// The start of a subdirectory's first block.
#[derive(FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C)]
pub(super) struct SubdirectoryStart {
    pub links: BlockLinks,
    pub header: DirectoryHeader,
    /// The block that holds the subdirectory's entry.
    pub parent_block: U16,
    /// The entry's place in that block, from 1.
    pub parent_entry: u8,
    pub parent_entry_length: u8,
}

/// Block numbers, of which 0 is a hole.
#[derive(FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C)]
pub(super) struct IndexBlock {
    pub low: [u8; 256],
    pub high: [u8; 256],
}

impl IndexBlock {
    pub fn blocks(&self) -> impl Iterator<Item = u32> {
        let bytes = self.low.iter().zip(&self.high);
        bytes.map(|(&low, &high)| u16::from_le_bytes([low, high]).into())
    }
}
