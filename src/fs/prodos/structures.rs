//! ProDOS's on-disk structures, beyond those of [`crate::signature::prodos`].

use alloc::string::String;
use core::ops::Range;

use zerocopy::little_endian::U16;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use crate::fs::timestamp::Timestamp;
use crate::signature::numbers::U24Le;
pub(super) use crate::signature::prodos::{
    BlockLinks, DirectoryHeader, ENTRIES_PER_BLOCK, ENTRY_LENGTH, Name, VOLUME_HEADER, VolumeStart,
};

pub(super) const BLOCK: usize = 512;
/// Blocks that one block of the map covers.
pub(super) const MAP_SPAN: u32 = 8 * BLOCK as u32;
/// The volume directory's first block. Those before it are for booting.
pub(super) const ROOT: u32 = 2;

/// Storage types.
pub(super) const DELETED: u8 = 0;
pub(super) const SEEDLING: u8 = 1;
pub(super) const SAPLING: u8 = 2;
pub(super) const TREE: u8 = 3;
pub(super) const PASCAL_AREA: u8 = 4;
pub(super) const EXTENDED: u8 = 5;
pub(super) const DIRECTORY: u8 = 0xD;
pub(super) const SUBDIRECTORY_HEADER: u8 = 0xE;

pub(super) const BINARY: u8 = 0x06;
pub(super) const TYPES: [(&str, u8); 9] = [
    ("NON", 0x00),
    ("TXT", 0x04),
    ("BIN", BINARY),
    ("DIR", 0x0F),
    ("INT", 0xFA),
    ("BAS", 0xFC),
    ("VAR", 0xFD),
    ("REL", 0xFE),
    ("SYS", 0xFF),
];

/// Entries in an index block.
pub(super) const INDEX_ENTRIES: usize = 256;
/// Entries that count in a tree's master index.
pub(super) const MASTER_ENTRIES: usize = 128;

/// The two sectors of a block.
pub(super) fn sectors_of(block: u32) -> Range<u32> {
    2 * block..2 * block + 2
}

impl Name {
    pub(super) fn text(&self) -> String {
        let characters = self.characters[..self.length().max(1)].iter();
        characters.map(|&byte| char::from(byte & 0x7F)).collect()
    }
}

#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C)]
pub(super) struct Date {
    /// Seven bits of year, four of month and five of day.
    pub date: U16,
    pub minute: u8,
    pub hour: u8,
}

impl Date {
    pub fn timestamp(self) -> Option<Timestamp> {
        let date = self.date.get();
        let year = match date >> 9 {
            year @ ..40 => 2000 + year,
            year => 1900 + year,
        };
        let month = (date >> 5 & 0x0F) as u8;
        let day = (date & 0x1F) as u8;
        Timestamp::new(year, month, day, self.hour, self.minute)
    }
}

#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C)]
pub(super) struct DirEntry {
    pub name: Name,
    pub file_type: u8,
    pub key_block: U16,
    pub blocks_used: U16,
    pub eof: U24Le,
    pub created: Date,
    pub version: u8,
    pub min_version: u8,
    pub access: u8,
    pub aux_type: U16,
    pub modified: Date,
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

/// Where a file's data is, or its resources.
#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C)]
pub(super) struct Fork {
    pub storage: u8,
    pub key_block: U16,
    pub blocks_used: U16,
    pub eof: U24Le,
}

impl Fork {
    pub fn key(&self) -> u32 {
        self.key_block.get().into()
    }

    pub fn size(&self) -> usize {
        self.eof.get() as usize
    }
}

/// The key block of a file that has two forks.
#[derive(FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C)]
pub(super) struct ExtendedKey {
    pub data: Fork,
    pub finder_info: [u8; 248],
    pub resource: Fork,
}

/// Block numbers, of which 0 is a hole.
#[derive(FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C)]
pub(super) struct IndexBlock {
    pub low: [u8; INDEX_ENTRIES],
    pub high: [u8; INDEX_ENTRIES],
}

impl IndexBlock {
    pub fn blocks(&self) -> impl Iterator<Item = u32> {
        let bytes = self.low.iter().zip(&self.high);
        bytes.map(|(&low, &high)| u16::from_le_bytes([low, high]).into())
    }
}
