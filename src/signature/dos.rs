//! Apple DOS's volume table of contents (VTOC) and catalog.

use zerocopy::big_endian::U32;
use zerocopy::little_endian::U16;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

/// Links in a track/sector list.
pub(crate) const PAIRS: usize = 122;
/// Tracks that the VTOC's map has room for.
pub(crate) const MOST_TRACKS: usize = 50;

/// A sector's address. Track 0 means that there is none.
#[derive(Clone, Copy, PartialEq, Eq, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C)]
pub(crate) struct Link {
    pub track: u8,
    pub sector: u8,
}

/// Track 17, sector 0.
#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C)]
pub(crate) struct Vtoc {
    pub unused: u8,
    pub catalog: Link,
    pub dos_version: u8,
    pub unused_04: [u8; 2],
    pub volume: u8,
    pub unused_07: [u8; 32],
    pub pairs_per_list: u8,
    pub unused_28: [u8; 8],
    /// The search for a free track goes on from this one, by `direction`.
    pub last_allocated: u8,
    pub direction: i8,
    pub unused_32: [u8; 2],
    pub tracks: u8,
    pub sectors: u8,
    pub sector_size: U16,
    /// For each track, from the top bit down, its sectors from the highest down. 1 means free.
    pub map: [U32; MOST_TRACKS],
}

#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C)]
pub(crate) struct CatalogSector {
    pub unused: u8,
    pub next: Link,
    pub unused_03: [u8; 8],
    pub entries: [DirEntry; 7],
}

#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C)]
pub(crate) struct DirEntry {
    /// The file's first track/sector list. Track 0 ends the catalog, and `FF` marks a deleted file.
    pub list: Link,
    /// The top bit locks the file.
    pub type_and_lock: u8,
    pub name: [u8; 30],
    /// Its lists included.
    pub sector_count: U16,
}
