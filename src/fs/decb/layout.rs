//! An open Disk BASIC volume, and its files' chains.

use alloc::vec::Vec;

use super::joined::Next;
use super::structures::{
    DirEntry, ENTRIES, FAT, FREE, Fat, GRANULE, GRANULE_SECTORS, LAST, STOCK_GRANULES, fat_length,
    granules_on, sectors_of, track_of,
};
use crate::fs::error::{Result, damaged};
use crate::fs::kit::{Order, SECTOR, Sectors, Tracks};
use crate::sector::{Geometry, Medium, Side, TrackShape};
use crate::signature::decb::chain_ends;

/// ToolShed stops here on an 80-track disk, two granules short of what would fit.
pub(super) const MOST_GRANULES: u8 = 156;

pub(super) struct Decb {
    pub order: Order,
    /// Granules that lie on the disk. Their number is stored nowhere.
    pub granules: u8,
    pub sides: u8,
    pub next: Next,
    /// The disk has two sides, and a file has granules that side 0 lacks.
    pub may_span_sides: bool,
    /// Side 1 is a disk of its own, as under HDB-DOS.
    pub has_second_side: bool,
    /// The volume has been written to, or the caller has named the system.
    pub is_proven: bool,
    /// The caller has said that all the tracks are one disk's.
    pub is_size_chosen: bool,
}

impl Decb {
    /// The ROM asks for a track and a sector, whatever the other tracks are like.
    pub fn new(geometry: &Geometry) -> Self {
        let mut decb = Self {
            order: Order::Linear(Tracks::one_side(TrackShape::COCO)),
            granules: granules_on(geometry.cylinders),
            sides: geometry.sides,
            next: Next::Nothing,
            may_span_sides: false,
            has_second_side: false,
            is_proven: false,
            is_size_chosen: false,
        };
        if geometry.medium == Medium::HardDisk {
            decb.order = Order::of(geometry);
            decb.granules = STOCK_GRANULES;
        }
        decb
    }

    /// Granules that may be allocated.
    pub fn usable(&self) -> u8 {
        let on_disk = if self.granules < granules_on(40) {
            STOCK_GRANULES
        } else {
            self.granules.min(MOST_GRANULES)
        };
        on_disk.min(self.next.limit().unwrap_or(u8::MAX))
    }

    pub fn chain(&self, fat: &Fat, entry: &DirEntry) -> Chain {
        let mut granules = Vec::new();
        let end = self.follow(fat, entry.first_granule, &mut granules);
        Chain { granules, end }
    }

    /// Adds a chain's granules to `granules`, and gives the sectors used in its last.
    fn follow(&self, fat: &Fat, mut granule: u8, granules: &mut Vec<u8>) -> Result<u8> {
        loop {
            if granule >= self.granules {
                return Err(damaged!(
                    "its chain leads to granule {granule}, which is off the disk"
                ));
            }
            if granules.contains(&granule) {
                return Err(damaged!("its chain loops back to granule {granule}"));
            }
            granules.push(granule);
            match fat[usize::from(granule)] {
                FREE => return Err(damaged!("its chain meets granule {granule}, which is free")),
                next @ ..LAST => granule = next,
                end if end - LAST <= GRANULE_SECTORS => return Ok(end - LAST),
                end => {
                    return Err(damaged!(
                        "its chain ends with ${end:02X} at granule {granule}"
                    ));
                }
            }
        }
    }

    pub fn file(&self, disk: &mut Sectors<'_>, slot: usize) -> Result<File> {
        let entry = DirEntry::load(disk, slot)?;
        let chain = self.chain(&disk.read(FAT)?, &entry);
        Ok(File { slot, entry, chain })
    }

    /// The files that can be listed, and the first failure to read an entry.
    pub fn files(&self, disk: &mut Sectors<'_>, fat: &Fat) -> (Vec<File>, Result<()>) {
        let (entries, result) = entries(disk);
        let file = |(slot, entry)| File {
            slot,
            entry,
            chain: self.chain(fat, &entry),
        };
        (entries.into_iter().map(file).collect(), result)
    }
}

/// The live entries before the end of the directory with their slots, and the first failure to read one.
pub(super) fn entries(disk: &mut Sectors<'_>) -> (Vec<(usize, DirEntry)>, Result<()>) {
    let mut entries = Vec::new();
    let mut result = Ok(());
    for slot in 0..ENTRIES {
        match DirEntry::load(disk, slot) {
            Ok(entry) if entry.is_end() => break,
            Ok(entry) if entry.is_live() => entries.push((slot, entry)),
            Ok(_) => {}
            Err(error) => result = result.and(Err(error)),
        }
    }
    (entries, result)
}

/// A live entry.
pub(super) struct File {
    pub slot: usize,
    pub entry: DirEntry,
    pub chain: Chain,
}

impl File {
    pub fn size(&self) -> Result<usize> {
        let sectors = usize::from(self.chain.end.clone()?);
        let bytes = usize::from(self.entry.last_bytes.get());
        let in_last_granule = match sectors {
            0 => 0,
            _ if bytes <= SECTOR => (sectors - 1) * SECTOR + bytes,
            _ => return Err(damaged!("its last sector is said to hold {bytes} bytes")),
        };
        Ok((self.chain.granules.len() - 1) * GRANULE + in_last_granule)
    }

    /// The sectors that hold its contents.
    pub fn used_sectors(&self) -> Result<impl Iterator<Item = u32>> {
        Ok(self.chain.sectors().take(self.size()?.div_ceil(SECTOR)))
    }

    /// Whether its chain leaves the disk, but would be sound on a larger one.
    pub fn needs_larger_disk(&self, fat: &Fat) -> bool {
        let Some(&last) = self.chain.granules.last() else {
            let first = self.entry.first_granule;
            return fat[usize::from(first)] != 0 && chain_ends(fat, first);
        };
        // A cleared FAT reads as links to granule 0.
        let next = fat[usize::from(last)];
        self.chain.end.is_err() && fat[usize::from(next)] != 0 && chain_ends(fat, next)
    }

    /// Whether the entry only draws something in a listing. Such an entry points at a granule that
    /// is not its own. That could be damage, so its name must be a drawing too, or it must be one
    /// of several that point at the same free granule.
    pub fn is_art(&self, fat: &Fat, files: &[Self]) -> bool {
        let first = self.entry.first_granule;
        let mut others = files.iter().filter(|other| other.slot != self.slot);
        let leads_nowhere = fat[usize::from(first)] == FREE || self.chain.granules.is_empty();
        if self.entry.has_plain_name() {
            return leads_nowhere && others.any(|other| other.entry.first_granule == first);
        }
        let has_better_claim =
            |other: &Self| other.entry.has_plain_name() || other.slot < self.slot;
        leads_nowhere
            || others.any(|other| has_better_claim(other) && other.chain.granules.contains(&first))
    }
}

/// A file's granules as far as they can be followed.
pub(super) struct Chain {
    pub granules: Vec<u8>,
    /// Sectors used in the last granule, or why the chain has no proper end.
    pub end: Result<u8>,
}

impl Chain {
    pub fn sectors(&self) -> impl Iterator<Item = u32> {
        self.granules.iter().copied().flat_map(sectors_of)
    }
}

pub(super) fn has_usual_tracks(geometry: &Geometry) -> bool {
    let track = geometry.track;
    geometry.medium == Medium::HardDisk || (track.sectors == 18 && track.size == 256)
}

/// Whether the ROM could reach a granule. It cannot read the FM track 0 of a FLEX boot disk.
pub(super) fn is_reachable(geometry: &Geometry, granule: u8) -> bool {
    let track = track_of(granule);
    let shape = geometry.shape(track, Side(0));
    let is_like_the_rest = shape.encoding == geometry.track.encoding && shape.size == 256;
    geometry.medium == Medium::HardDisk || (track.0 < geometry.cylinders && is_like_the_rest)
}

/// How many granules the FAT shows the volume to have, at the least.
pub(super) fn shown_granules(fat: &Fat, files: &[File]) -> u8 {
    let sound = files.iter().filter(|file| file.chain.end.is_ok());
    let highest = sound.flat_map(|file| &file.chain.granules).max();
    let in_files = highest.map_or(0, |granule| granule + 1);
    in_files.max(fat_length(fat).unwrap_or(0))
}
