//! Where a damaged file's bytes are, as far as that can still be told.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;
use core::ops::Range;

use super::order::SECTOR;
use super::sectors::Sectors;
use crate::fs::entry::Metadata;
use crate::fs::error::{FsError, Result, damaged};
use crate::ordering::ToSet;

/// A file as a row of sectors. A place in the row that is neither located nor lost is a hole.
pub(crate) struct Plan {
    /// What the entry says by itself.
    pub metadata: Metadata,
    /// The file's own sectors that hold no contents: its lists, indexes or descriptor.
    pub structures: Vec<u32>,
    /// Each data sector's place in the row, and its number, in the order of the places.
    pub sectors: Vec<(usize, u32)>,
    /// Places whose sectors are not known, and why.
    pub lost: Vec<(Range<usize>, FsError)>,
    /// The bytes of each sector that are the file's.
    pub payload: Range<usize>,
    /// Bytes of the row that come before the contents.
    pub header: usize,
    /// Bytes of contents. If that is not known, they end with the last sector.
    pub length: Option<usize>,
    /// Why the length or the places could be wrong.
    pub doubts: Vec<FsError>,
}

impl Plan {
    pub fn new() -> Self {
        Self {
            metadata: Metadata::default(),
            structures: Vec::new(),
            sectors: Vec::new(),
            lost: Vec::new(),
            payload: 0..SECTOR,
            header: 0,
            length: None,
            doubts: Vec::new(),
        }
    }

    /// The place after the last sector that is located.
    pub fn end(&self) -> usize {
        self.sectors.last().map_or(0, |(place, _)| place + 1)
    }

    /// Adds sectors to the end of the row.
    pub fn extend(&mut self, numbers: impl IntoIterator<Item = u32>) {
        self.sectors.extend((self.end()..).zip(numbers));
    }

    /// For text that ends at a zero, where none was seen: notes if its last sector could hide one.
    pub fn doubt_unseen_end(&mut self, disk: &mut Sectors<'_>) {
        let count = self
            .length
            .map_or(usize::MAX, |bytes| bytes.div_ceil(SECTOR));
        let last = self.sectors.iter().rfind(|&&(place, _)| place < count);
        if last.is_some_and(|&(_, number)| disk.read(number).is_err()) {
            let doubt = damaged!("its text may end sooner, in a sector that cannot be read");
            self.doubts.push(doubt);
        }
    }

    /// Sets the length, and fails if the sectors end before it.
    pub fn set_length(&mut self, length: usize) -> Result<()> {
        self.length = Some(length);
        let allocated = (self.end() * self.payload.len()).saturating_sub(self.header);
        if length > allocated {
            return Err(FsError::too_long(length as u64, allocated as u64));
        }
        Ok(())
    }
}

/// Runs `look` on sound sectors alone, and keeps no note of the others that it meets.
pub(crate) fn strictly<'a, T>(
    disk: &mut Sectors<'a>,
    look: impl FnOnce(&mut Sectors<'a>) -> T,
) -> T {
    let faults = core::mem::take(&mut disk.faults);
    let forgiving = core::mem::replace(&mut disk.forgiving, false);
    let result = look(disk);
    (disk.faults, disk.forgiving) = (faults, forgiving);
    result
}

/// A file in which each sector names the next, and whose entry gives both ends and the count.
pub(crate) struct Linked<'a> {
    pub first: u32,
    pub last: u32,
    pub count: usize,
    /// Where files can lie.
    pub area: Range<u32>,
    /// Reads a sector's link, which is `None` at the end of a file.
    pub next: &'a dyn Fn(&mut Sectors<'_>, u32) -> Result<Option<u32>>,
    /// Whether a readable sector could be at a place in a file.
    pub fits: &'a dyn Fn(&mut Sectors<'_>, u32, usize) -> bool,
}

impl Linked<'_> {
    /// Locates the sectors on both sides of any that cannot be read.
    pub fn plan(&self, disk: &mut Sectors<'_>, plan: &mut Plan) -> Result<()> {
        strictly(disk, |disk| {
            let (head, followed) = self.follow(disk, false);
            let Err(error) = followed else {
                plan.extend(head);
                return Ok(());
            };
            // Sectors are mostly given out in order. The entry shows whether these were.
            let (whole, followed) = self.follow(disk, true);
            if followed.is_ok() && whole.len() == self.count && whole.last() == Some(&self.last) {
                plan.extend(whole);
                return Ok(());
            }
            plan.extend(head.iter().copied());
            if head.len() >= self.count || head.contains(&self.last) {
                return Err(error);
            }
            let tail = self.follow_back(disk, &head);
            let start = self.count - tail.len();
            plan.length = Some(self.count * plan.payload.len());
            plan.lost.push((head.len()..start, error));
            plan.sectors.extend((start..).zip(tail.into_iter().rev()));
            plan.doubts.push(damaged!(
                "its chain is broken, so its end was traced back from its last sector"
            ));
            Ok(())
        })
    }

    /// With `steps_over`, a sector that cannot be read is taken to lead to the one after it.
    fn follow(&self, disk: &mut Sectors<'_>, steps_over: bool) -> (Vec<u32>, Result<()>) {
        let mut sectors = Vec::new();
        let mut seen = BTreeSet::new();
        let mut next = Some(self.first);
        while let Some(number) = next {
            if !self.area.contains(&number) {
                let error = damaged!("its chain leads to sector {number}, where no file can lie");
                return (sectors, Err(error));
            }
            if !seen.insert(number) {
                let error = damaged!("its chain loops back to sector {number}");
                return (sectors, Err(error));
            }
            sectors.push(number);
            next = match (self.next)(disk, number) {
                Ok(next) => next,
                Err(FsError::Sector(_)) if steps_over => {
                    (number != self.last).then_some(number + 1)
                }
                Err(error) => return (sectors, Err(error)),
            };
        }
        (sectors, Ok(()))
    }

    /// The file's sectors from the last one back, for as long as just one can come before each.
    /// A deleted file's sectors keep their links, so there may be several.
    fn follow_back(&self, disk: &mut Sectors<'_>, head: &[u32]) -> Vec<u32> {
        let mut taken = head.iter().copied().into_set();
        let mut leading_to: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
        for number in self.area.clone() {
            if let Ok(Some(next)) = (self.next)(disk, number) {
                leading_to.entry(next).or_default().push(number);
            }
        }
        let mut tail = Vec::new();
        let mut candidates = Vec::from_iter(self.area.contains(&self.last).then_some(self.last));
        for place in (head.len()..self.count).rev() {
            candidates.retain(|number| !taken.contains(number));
            candidates.retain(|&number| tail.is_empty() || (self.fits)(disk, number, place));
            let [only] = candidates[..] else { break };
            tail.push(only);
            taken.insert(only);
            candidates = leading_to.get(&only).cloned().unwrap_or_default();
        }
        tail
    }
}
