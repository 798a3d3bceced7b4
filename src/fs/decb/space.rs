//! Allocating granules, and only those that are surely the volume's.

use alloc::vec::Vec;
use alloc::{format, vec};
use core::ops::Range;

use super::joined::Next;
use super::layout::{Decb, MOST_GRANULES, is_reachable, shown_granules};
use super::structures::{FAT, FREE, Fat, LAST, STOCK_GRANULES, granules_on, sectors_of, track_of};
use crate::fs::doubt::{Choice, Doubt};
use crate::fs::error::{FsError, Result};
use crate::fs::kind::FileSystem;
use crate::fs::kit::{Data, SECTOR, Sectors};
use crate::sector::{Geometry, Medium};

/// A new file's search starts at this pair of granules, next to the directory.
const FIRST_PAIR: u8 = 16;

/// The FAT while it is being changed.
pub(super) struct Space<'a> {
    decb: &'a Decb,
    geometry: Geometry,
    pub fat: Fat,
    /// The granules that some file's chain reaches, even though they may be marked free.
    reached: [bool; 256],
    /// Granules that the FAT shows the volume to have.
    shown: u8,
}

impl<'a> Space<'a> {
    pub fn load(decb: &'a Decb, disk: &mut Sectors<'_>) -> Result<Self> {
        let fat = disk.read(FAT)?;
        let (files, result) = decb.files(disk, &fat);
        result?;
        let mut reached = [false; 256];
        for &granule in files.iter().flat_map(|file| &file.chain.granules) {
            reached[usize::from(granule)] = true;
        }
        Ok(Self {
            decb,
            geometry: disk.geometry,
            fat,
            reached,
            shown: shown_granules(&fat, &files),
        })
    }

    pub fn is_reached(&self, granule: u8) -> bool {
        self.reached[usize::from(granule)]
    }

    fn is_free(&self, granule: u8) -> bool {
        self.fat[usize::from(granule)] == FREE
            && !self.is_reached(granule)
            && is_reachable(&self.geometry, granule)
    }

    pub fn free_among(&self, granules: Range<u8>) -> impl Iterator<Item = u8> {
        granules.filter(|&granule| self.is_free(granule))
    }

    pub fn release(&mut self, granule: u8) {
        self.fat[usize::from(granule)] = FREE;
        self.reached[usize::from(granule)] = false;
    }

    /// The ROM's rule: pairs at distance 0, +1, -1, +2 and so on, the even granule first.
    fn nearest(&self, pair: u8, limit: u8) -> Option<u8> {
        let free_in = |pair: Option<u8>| {
            let pair = pair.filter(|&pair| pair < limit / 2)?;
            self.free_among(2 * pair..2 * pair + 2).next()
        };
        (0..=MOST_GRANULES / 2).find_map(|distance| {
            free_in(pair.checked_add(distance)).or_else(|| free_in(pair.checked_sub(distance)))
        })
    }

    /// Lengthens a chain to `count` granules. Those that the stock ROM cannot read are taken last.
    pub fn grow(&mut self, chain: &mut Vec<u8>, count: usize) -> Result<()> {
        while chain.len() < count {
            let pair = chain.last().map_or(FIRST_PAIR, |last| last / 2);
            let granule = self
                .nearest(pair, STOCK_GRANULES)
                .or_else(|| self.nearest(pair, self.decb.usable()))
                .ok_or(FsError::DiskFull)?;
            self.fat[usize::from(granule)] = LAST;
            chain.push(granule);
        }
        Ok(())
    }

    pub fn link(&mut self, chain: &[u8], last_sectors: u8) {
        for (index, &granule) in chain.iter().enumerate() {
            let next = chain.get(index + 1).copied();
            self.fat[usize::from(granule)] = next.unwrap_or(LAST + last_sectors);
        }
    }

    /// Whether any free granule among these holds more than a formatter's filler.
    fn hides_data(&self, disk: &mut Sectors<'_>, granules: Range<u8>) -> bool {
        // Filler repeats after one byte or two.
        let is_data = |sector: Data| sector[2..] != sector[..SECTOR - 2];
        let mut sectors = self.free_among(granules).flat_map(sectors_of);
        sectors.any(|number| disk.read(number).is_ok_and(is_data))
    }

    /// A track 17 that is all filler may be an empty volume, or no volume at all.
    pub fn check_proven(&self, disk: &mut Sectors<'_>) -> Result<()> {
        let is_proven = self.decb.is_proven || self.reached.contains(&true);
        if is_proven || !self.hides_data(disk, 0..STOCK_GRANULES) {
            return Ok(());
        }
        let message =
            "track 17 looks like an empty Disk BASIC directory, but other tracks hold data";
        let choices = vec![Choice::FileSystem(FileSystem::Decb)];
        Err(FsError::InDoubt(Doubt::about_space(
            message.into(),
            choices,
        )))
    }

    /// Tracks beyond those that the FAT shows to be the volume's are taken only if they are blank.
    pub fn check_own(&self, disk: &mut Sectors<'_>, chain: &[u8]) -> Result<()> {
        let needed = chain.iter().max().map_or(0, |granule| granule + 1);
        let next = self.decb.next;
        if next.limit().is_some_and(|limit| needed > limit)
            && let Some(doubt) = next.doubt(&self.geometry)
        {
            return Err(FsError::InDoubt(doubt));
        }
        let known = self.round_up(self.shown);
        if self.decb.is_size_chosen || needed <= known {
            return Ok(());
        }
        let before = Self::load(self.decb, disk)?;
        if !before.hides_data(disk, known..self.round_up(needed)) {
            return Ok(());
        }
        let track = track_of(known);
        let message = format!(
            "the tracks from {track} on hold data, and nothing shows that they are the volume's"
        );
        let choices = vec![Choice::Tracks(self.geometry.cylinders)];
        Err(FsError::InDoubt(Doubt::about_space(message, choices)))
    }

    /// The granules of the smallest usual disk that has so many: one of 35 tracks, 40, or all there are.
    fn round_up(&self, granules: u8) -> u8 {
        let usual = [granules_on(35), granules_on(40)];
        let smallest = usual.into_iter().find(|&usual| usual >= granules);
        smallest.unwrap_or(u8::MAX).min(self.decb.granules)
    }

    /// The FAT's length, if the volume's size is known.
    fn length(&self) -> Option<u8> {
        let on_disk = self.decb.granules;
        if self.decb.next != Next::Nothing && self.geometry.medium != Medium::HardDisk {
            return None;
        }
        if self.decb.usable() == STOCK_GRANULES {
            return Some(STOCK_GRANULES);
        }
        let last_used = (0..=u8::MAX).rfind(|&granule| self.fat[usize::from(granule)] != FREE);
        let in_use = self.shown.max(last_used.unwrap_or(0).saturating_add(1));
        let is_usual = [granules_on(40), granules_on(80)].contains(&on_disk);
        (is_usual && self.round_up(in_use) == on_disk).then_some(on_disk)
    }

    /// The ROM clears the rest of the FAT's sector whenever it writes it. On a larger disk that
    /// records the size, so it is done once the size is known.
    pub fn store(mut self, disk: &mut Sectors<'_>) -> Result<()> {
        if let Some(length) = self.length() {
            let tail = &mut self.fat[usize::from(length)..];
            if tail.iter().all(|&byte| byte == FREE) {
                tail.fill(0);
            }
        }
        disk.write(FAT, &self.fat)
    }
}
