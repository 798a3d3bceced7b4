//! An open RDOS volume, and its catalog.

use alloc::vec::Vec;
use core::ops::Range;

use super::structures::DirEntry;
use crate::encoding::nibble::Skew;
use crate::fs::error::Result;
use crate::fs::kind::FileSystem;
use crate::fs::kit::{Order, Sectors};
use crate::sector::{Geometry, Medium, TrackShape};
use crate::signature::rdos::RdosHeading;

pub(super) const TRACKS: u16 = 35;

#[derive(Clone, Copy)]
pub(super) struct Rdos {
    pub kind: FileSystem,
    /// Sectors that it uses on a track.
    per_track: u8,
    pub skew: Skew,
}

impl Rdos {
    /// A variant, if the disk has its kind of track.
    pub fn fitting(geometry: &Geometry, kind: FileSystem) -> Option<Self> {
        let (shape, per_track, skew) = match kind {
            FileSystem::Rdos32 => (TrackShape::APPLE_13, 13, Skew::Physical),
            FileSystem::Rdos3 => (TrackShape::APPLE_16, 13, Skew::Physical),
            _ => (TrackShape::APPLE_16, 16, Skew::ProDos),
        };
        let fits = geometry.medium == Medium::Apple && geometry.track == shape;
        fits.then_some(Self {
            kind,
            per_track,
            skew,
        })
    }

    /// The same variant with its sectors in another order.
    pub fn with_skew(mut self, skew: Skew) -> Self {
        self.skew = skew;
        self
    }

    pub fn numbering(&self) -> Order {
        Order::Apple {
            per_track: self.per_track,
            skew: self.skew,
        }
    }

    pub fn total(&self) -> u32 {
        u32::from(TRACKS) * u32::from(self.per_track)
    }

    /// RDOS itself and the catalog, which the first entry covers.
    pub fn system_area(&self) -> Range<u32> {
        0..2 * u32::from(self.per_track)
    }

    pub fn sector_of(&self, heading: &RdosHeading) -> u32 {
        (self.per_track * heading.track + heading.sector).into()
    }

    /// The catalog's first sector, which starts track 1.
    pub fn catalog_start(&self) -> u32 {
        self.per_track.into()
    }

    /// With 13 sectors, the last two of track 1 hold code.
    pub fn slots(&self) -> usize {
        if self.per_track == 16 { 128 } else { 88 }
    }

    pub fn entry(&self, disk: &mut Sectors<'_>, slot: usize) -> Result<DirEntry> {
        disk.load_entry(self.catalog_start(), slot)
    }

    pub fn store(&self, disk: &mut Sectors<'_>, slot: usize, entry: &DirEntry) -> Result<()> {
        disk.store_entry(self.catalog_start(), slot, entry)
    }

    /// The entries before the end of the catalog, deleted ones too, as far as they can be read.
    pub fn catalog(&self, disk: &mut Sectors<'_>) -> (Vec<DirEntry>, Result<()>) {
        let mut entries = Vec::new();
        for slot in 0..self.slots() {
            match self.entry(disk, slot) {
                Ok(entry) if entry.is_end() => break,
                Ok(entry) => entries.push(entry),
                Err(error) => return (entries, Err(error)),
            }
        }
        (entries, Ok(()))
    }

    pub fn whole_catalog(&self, disk: &mut Sectors<'_>) -> Result<Vec<DirEntry>> {
        let (entries, result) = self.catalog(disk);
        result?;
        Ok(entries)
    }

    /// The first sector after every slot.
    pub fn end(&self, entries: &[DirEntry]) -> u32 {
        let ends = entries.iter().map(|entry| entry.sectors().end);
        ends.fold(self.system_area().end, u32::max)
    }
}
