//! Where Disk BASIC keeps things, and what the fields of a directory entry mean.

use alloc::string::String;
use core::ops::Range;

use crate::fs::error::{FsError, Result};
use crate::fs::kit::{Data, SECTOR, Sectors, dotted_name, is_printable, pad};
use crate::sector::Cylinder;
pub(super) use crate::signature::decb::{DirEntry, FREE, LAST, STOCK_GRANULES};

pub(super) const TRACK_SECTORS: u32 = 18;
pub(super) const DIRECTORY_TRACK: Range<u32> = 17 * TRACK_SECTORS..18 * TRACK_SECTORS;
pub(super) const FAT: u32 = DIRECTORY_TRACK.start + 1;
pub(super) const DIRECTORY: Range<u32> = FAT + 1..FAT + 10;
pub(super) const ENTRIES: usize = 72;
pub(super) const GRANULE_SECTORS: u8 = 9;
pub(super) const GRANULE: usize = GRANULE_SECTORS as usize * SECTOR;
/// Track 34, which the DOS command loads.
pub(super) const BOOT_GRANULES: [u8; 2] = [66, 67];

pub(super) const BASIC: u8 = 0;
pub(super) const DATA: u8 = 1;
pub(super) const BINARY: u8 = 2;
pub(super) const TEXT: u8 = 3;
pub(super) const TYPES: [(&str, u8); 8] = [
    ("basic", BASIC),
    ("data", DATA),
    ("binary", BINARY),
    ("text", TEXT),
    ("0", BASIC),
    ("1", DATA),
    ("2", BINARY),
    ("3", TEXT),
];
/// The value of [`DirEntry::ascii`] for ASCII.
pub(super) const ASCII: u8 = 0xFF;

/// A byte for each granule.
pub(super) type Fat = Data;

/// Every track has two granules, but for track 17.
pub(super) fn granules_on(tracks: u16) -> u8 {
    (tracks.clamp(35, 80) as u8 - 1) * 2
}

pub(super) fn sectors_of(granule: u8) -> Range<u32> {
    let mut start = u32::from(granule) * u32::from(GRANULE_SECTORS);
    if start >= DIRECTORY_TRACK.start {
        start += TRACK_SECTORS;
    }
    start..start + u32::from(GRANULE_SECTORS)
}

pub(super) fn track_of(granule: u8) -> Cylinder {
    Cylinder((sectors_of(granule).start / TRACK_SECTORS) as u16)
}

/// The granules that a FAT has room for, if the rest of its sector has been cleared, as the ROM does.
pub(super) fn fat_length(fat: &Fat) -> Option<u8> {
    let length = fat.iter().rposition(|&byte| byte != 0)? + 1;
    u8::try_from(length).ok().filter(|&length| length <= 160)
}

pub(super) fn has_boot_track(disk: &mut Sectors<'_>) -> bool {
    disk.load(sectors_of(BOOT_GRANULES[0]).start) == Ok(*b"OS")
}

impl DirEntry {
    pub(super) fn load(disk: &mut Sectors<'_>, slot: usize) -> Result<Self> {
        disk.load_entry(DIRECTORY.start, slot)
    }

    pub(super) fn store(&self, disk: &mut Sectors<'_>, slot: usize) -> Result<()> {
        disk.store_entry(DIRECTORY.start, slot, self)
    }

    pub(super) fn full_name(&self) -> String {
        dotted_name(&self.name, &self.extension)
    }

    /// Whether the name is one that somebody would type.
    pub(super) fn has_plain_name(&self) -> bool {
        self.has_printable_name() && self.name.iter().any(u8::is_ascii_alphanumeric)
    }

    pub(super) fn set_name(&mut self, name: &str) -> Result<()> {
        let (stem, extension) = name.split_once('.').unwrap_or((name, ""));
        let is_legal = |byte| is_printable(byte) && !b"./:".contains(&byte);
        let fits = (1..=8).contains(&stem.len()) && extension.len() <= 3;
        if !fits || !stem.bytes().chain(extension.bytes()).all(is_legal) {
            return Err(FsError::IllegalName {
                name: name.into(),
                rule: "Disk BASIC takes up to 8 ASCII characters and an extension of 3, without . / or :",
            });
        }
        pad(&mut self.name, stem, 0);
        pad(&mut self.extension, extension, 0);
        Ok(())
    }
}
