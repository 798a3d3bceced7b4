//! DOS's track/sector lists and program headers, and what the fields of a catalog entry mean.

use alloc::string::String;

use zerocopy::little_endian::U16;
use zerocopy::{FromBytes, IntoBytes};

use crate::fs::kit::padded_name;
pub(super) use crate::signature::dos::{CatalogSector, DirEntry, Link, MOST_TRACKS, PAIRS, Vtoc};

pub(super) const VTOC_TRACK: u8 = 17;

pub(super) const TEXT: u8 = 0;
pub(super) const INTEGER: u8 = 1;
pub(super) const APPLESOFT: u8 = 2;
pub(super) const BINARY: u8 = 4;
pub(super) const TYPES: [(&str, u8); 8] = [
    ("T", TEXT),
    ("I", INTEGER),
    ("A", APPLESOFT),
    ("B", BINARY),
    ("S", 0x08),
    ("R", 0x10),
    ("a", 0x20),
    ("b", 0x40),
];
const LOCKED: u8 = 0x80;

#[derive(FromBytes, IntoBytes)]
#[repr(C)]
pub(super) struct TrackSectorList {
    pub unused: u8,
    pub next: Link,
    pub unused_03: [u8; 2],
    /// The place in the file of the first sector listed.
    pub first_sector: U16,
    pub unused_07: [u8; 5],
    pub sectors: [Link; PAIRS],
}

/// The start of a file of type A or I.
#[derive(FromBytes, IntoBytes)]
#[repr(C)]
pub(super) struct BasicHeader {
    pub length: U16,
}

/// The start of a file of type B.
#[derive(FromBytes, IntoBytes)]
#[repr(C)]
pub(super) struct BinaryHeader {
    pub load_address: U16,
    pub length: U16,
}

impl DirEntry {
    pub(super) fn is_end(&self) -> bool {
        self.list.track == 0
    }

    pub(super) fn is_deleted(&self) -> bool {
        self.list.track == 0xFF
    }

    pub(super) fn file_type(&self) -> u8 {
        self.type_and_lock & !LOCKED
    }

    pub(super) fn is_locked(&self) -> bool {
        self.type_and_lock & LOCKED != 0
    }

    pub(super) fn name(&self) -> String {
        padded_name(&self.name, 0x7F)
    }
}
