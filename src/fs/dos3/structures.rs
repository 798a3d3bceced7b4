//! What the fields of a DOS catalog entry mean.

use alloc::string::String;

use crate::fs::attributes::{LOCKED, SPARSE};
use crate::fs::kit::{pad, padded_name};
pub(super) use crate::signature::dos::{
    APPLESOFT, BINARY, BasicHeader, BinaryHeader, CatalogSector, DirEntry, INTEGER, LOCK, Link,
    MOST_TRACKS, PAIRS, TEXT, TrackSectorList, VTOC_TRACK, Vtoc, header_length,
};

/// DOS itself is on tracks 0 to 2.
pub(super) const SYSTEM_TRACKS: u8 = 3;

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
pub(super) const FLAGS: [(&str, u8); 2] = [(LOCKED, LOCK), (SPARSE, 0)];

/// Names and text are stored with this set.
const HIGH_BIT: u8 = 0x80;
/// In place of the track of a file's first list.
const DELETED: u8 = 0xFF;

impl DirEntry {
    pub(super) fn is_deleted(&self) -> bool {
        self.list.track == DELETED
    }

    /// The name's last character gives way to the track, so that the file can be found again.
    pub(super) fn delete(&mut self) {
        self.name[self.name.len() - 1] = self.list.track;
        self.list.track = DELETED;
    }

    pub(super) fn is_locked(&self) -> bool {
        self.type_and_lock & LOCK != 0
    }

    pub(super) fn name(&self) -> String {
        padded_name(&self.name, !HIGH_BIT)
    }

    pub(super) fn set_name(&mut self, name: &str) {
        pad(&mut self.name, name, HIGH_BIT);
    }
}
