//! An open OASIS volume: its map, its directory, and where its files lie.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use super::structures::{
    BLOCK_SECTORS, DirEntry, HEADER, Header, LinkedSector, OasisHeader, SEQUENTIAL,
};
use crate::fs::error::{FsError, Result, damaged};
use crate::fs::kit::{Bitmap, SECTOR, Sectors, Tracks};
use crate::ordering::ToSet;
use crate::packed::Packed;

/// Sector numbers have 16 bits.
const MOST_BLOCKS: u32 = 0x4000;
pub(super) const SECTOR_ENTRIES: usize = SECTOR / size_of::<DirEntry>();

pub(super) struct Oasis {
    pub header: OasisHeader,
    pub blocks: u32,
    pub tracks: Tracks,
}

impl Oasis {
    pub fn new(header: OasisHeader, tracks: Tracks) -> Self {
        // An FM cylinder 0 makes the disk smaller than its header says.
        let mut short_by = 0;
        for side in 0..usize::from(tracks.sides.min(2)) {
            let usual = tracks.others[side].bytes();
            short_by += usual.saturating_sub(tracks.cylinder0[side].bytes());
        }
        let sectors = header
            .total_sectors()
            .saturating_sub((short_by / SECTOR as u64) as u32);
        Self {
            header,
            blocks: (sectors / BLOCK_SECTORS).min(MOST_BLOCKS),
            tracks,
        }
    }

    pub fn is_marked_protected(&self) -> bool {
        self.header.flags & OasisHeader::PROTECTED != 0
    }

    pub fn map(&self, disk: &mut Sectors<'_>) -> Result<Bitmap> {
        let mut sectors = disk.read_all(HEADER..self.header.first_directory_sector())?;
        Ok(Bitmap::new(
            sectors.split_off(size_of::<Header>()),
            self.blocks,
        ))
    }

    /// Writes the map, and the count of free blocks that goes with it.
    pub fn store_map(&self, disk: &mut Sectors<'_>, map: &Bitmap) -> Result<()> {
        let mut header: Header = disk.load(HEADER)?;
        header.free_blocks.set(map.free() as u16);
        disk.write_all(HEADER.., &[header.as_bytes(), &map.bytes].concat())
    }

    pub fn slots(&self) -> usize {
        SECTOR_ENTRIES * usize::from(self.header.directory_sectors)
    }

    pub fn entry(&self, disk: &mut Sectors<'_>, slot: usize) -> Result<DirEntry> {
        disk.load_entry(self.header.first_directory_sector(), slot)
    }

    pub fn store_entry(&self, disk: &mut Sectors<'_>, slot: usize, entry: &DirEntry) -> Result<()> {
        disk.store_entry(self.header.first_directory_sector(), slot, entry)
    }

    /// The slots that a search for this name visits: those of its home sector, then of every second
    /// sector, and then of the sectors between.
    pub fn search_order(&self, entry: &DirEntry) -> Vec<usize> {
        let count = usize::from(self.header.directory_sectors);
        let mut sector = usize::from(entry.hash()) % count;
        let mut slots = Vec::new();
        for _ in 0..count {
            slots.extend(sector * SECTOR_ENTRIES..(sector + 1) * SECTOR_ENTRIES);
            sector += 2;
            if sector >= count {
                sector = (1 - sector % 2) % count;
            }
        }
        slots
    }

    /// Puts an entry where a search for its name will find it, and gives its slot.
    pub fn insert(&self, disk: &mut Sectors<'_>, entry: &DirEntry) -> Result<usize> {
        for slot in self.search_order(entry) {
            if !self.entry(disk, slot)?.is_live() {
                self.store_entry(disk, slot, entry)?;
                return Ok(slot);
            }
        }
        Err(FsError::DirectoryFull)
    }

    /// Takes an entry out. Its slot is marked as deleted, since an empty one would end the search
    /// for every name placed beyond it.
    pub fn vacate(&self, disk: &mut Sectors<'_>, slot: usize) -> Result<DirEntry> {
        let entry = self.entry(disk, slot)?;
        let mut deleted = entry;
        deleted.delete();
        self.store_entry(disk, slot, &deleted)?;
        Ok(entry)
    }

    /// A file's sectors as far as they can be followed, and why they can be no further.
    pub fn sectors(&self, disk: &mut Sectors<'_>, entry: &DirEntry) -> (Vec<u32>, Result<()>) {
        let mut sectors = Vec::new();
        let result = self.follow(disk, entry, &mut sectors);
        (sectors, result)
    }

    fn follow(
        &self,
        disk: &mut Sectors<'_>,
        entry: &DirEntry,
        sectors: &mut Vec<u32>,
    ) -> Result<()> {
        if !entry.is_known() {
            return Err(damaged!("its format, ${:02X}, is unknown", entry.format()));
        }
        let first = u32::from(entry.first_sector.get());
        if entry.format() != SEQUENTIAL {
            for sector in first..first + u32::from(entry.blocks.get()) * BLOCK_SECTORS {
                self.check_inside(sector)?;
                sectors.push(sector);
            }
            return Ok(());
        }
        let mut sector = first;
        let mut seen = BTreeSet::new();
        while sector != 0 {
            self.check_inside(sector)?;
            if !seen.insert(sector) {
                return Err(damaged!("its chain loops back to sector {sector}"));
            }
            sectors.push(sector);
            sector = disk.load::<LinkedSector>(sector)?.next.get().into();
        }
        Ok(())
    }

    fn check_inside(&self, sector: u32) -> Result<()> {
        if sector < self.header.first_data_sector() || sector >= self.blocks * BLOCK_SECTORS {
            return Err(damaged!("sector {sector} is outside the data area"));
        }
        Ok(())
    }
}

/// The blocks that some sectors touch.
pub(super) fn blocks_of(sectors: &[u32]) -> BTreeSet<u32> {
    sectors
        .iter()
        .map(|sector| sector / BLOCK_SECTORS)
        .into_set()
}
