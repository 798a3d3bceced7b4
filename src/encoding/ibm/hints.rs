//! Where on a track the things that a search looks for may be, so that it can skip everything else.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::code::{self, BYTE, SYNC_A1, THREE_SYNCS};
use crate::encoding::{Cells, ones};

/// Cells that a hint stands for.
pub(crate) const BLOCK: u32 = 32;
/// Three syncs are 48 cells long.
const SYNC_CELLS: u32 = 48;

/// A bit for each block, lowest first. One is never cleared, so it may be stale.
#[derive(Clone, Debug, Default)]
pub(super) struct Blocks(Vec<u64>);

impl Blocks {
    fn new(len: u32) -> Self {
        Self(vec![0; len.div_ceil(BLOCK * 64) as usize])
    }

    #[inline]
    fn set(&mut self, block: u32) {
        if let Some(word) = self.0.get_mut(block as usize / 64) {
            *word |= 1 << (block % 64);
        }
    }

    /// The first cell of the first block from `block` on that is set.
    #[inline(always)]
    pub fn next(&self, block: u32) -> Option<u32> {
        let mut index = block as usize / 64;
        let mut word = self.0.get(index)? & u64::MAX << (block % 64);
        while word == 0 {
            index += 1;
            word = *self.0.get(index)?;
        }
        Some((index as u32 * 64 + word.trailing_zeros()) * BLOCK)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Hints {
    /// Three MFM syncs may start in these.
    pub syncs: Blocks,
    /// These may be all cells that alternate, as a preamble's do.
    runs: Blocks,
}

impl Hints {
    pub fn of(cells: &Cells) -> Self {
        let len = cells.len();
        let mut hints = Self {
            syncs: Blocks::new(len),
            runs: Blocks::new(len),
        };
        for (&word, index) in cells.words().iter().zip(0..) {
            hints.look_at(cells, index, word);
        }
        hints.find_syncs_across_index(cells);
        hints
    }

    /// Looks again at the 64 cells from `at`, and at the 32 before.
    pub fn look_around(&mut self, cells: &Cells, at: u32) {
        if at < SYNC_CELLS || at + 64 + SYNC_CELLS > cells.len() {
            self.find_syncs_across_index(cells);
        }
        for index in at.saturating_sub(BLOCK) / 64..=at.div_ceil(64) {
            if let Some(&word) = cells.words().get(index as usize) {
                self.look_at(cells, index, word);
            }
        }
    }

    /// The byte at `at` alternates. Its block may come to as well, once the next byte is written.
    #[inline(always)]
    pub fn suspect_run(&mut self, at: u32) {
        self.runs.set(at / BLOCK);
    }

    /// Wherever three syncs are, the first or the last of them lies within one word of 64 cells.
    #[inline(always)]
    fn look_at(&mut self, cells: &Cells, index: u32, word: u64) {
        // A sync is the gaps 4, 3, 4, 3. The first gap and the third have nothing half way.
        let four = word & word << 4 & !(word << 2);
        if four & four << 7 & word << 14 != 0 {
            self.find_syncs(cells, index);
        }
        let repeats = !(word ^ word >> 1);
        if repeats << 1 >> 33 == 0 {
            self.runs.set(2 * index);
        }
        if repeats << 33 == 0 {
            self.runs.set(2 * index + 1);
        }
    }

    #[cold]
    fn find_syncs(&mut self, cells: &Cells, index: u32) {
        let first = (64 * index).saturating_sub(2 * BYTE);
        self.find_syncs_from(cells, first);
        self.find_syncs_from(cells, first + SYNC_CELLS);
    }

    fn find_syncs_across_index(&mut self, cells: &Cells) {
        self.find_syncs_from(cells, cells.len().saturating_sub(SYNC_CELLS));
    }

    /// Notes the syncs that start in the 48 cells from `start`.
    fn find_syncs_from(&mut self, cells: &Cells, start: u32) {
        for at in ones(code::has_reversals(cells.window(start), SYNC_A1), start) {
            if cells.window(at) >> BYTE == THREE_SYNCS {
                self.syncs.set(at / BLOCK);
            }
        }
    }
}

/// A track that is read at its own rate and has no weak cells, so that its hints hold.
#[derive(Clone, Copy)]
pub(crate) struct Indexed<'a> {
    pub(super) cells: &'a Cells,
    pub(super) hints: &'a Hints,
}

impl Indexed<'_> {
    #[inline(always)]
    pub fn len(self) -> u32 {
        self.cells.len()
    }

    /// The 64 cells from `at`, unless they are near the index.
    #[inline(always)]
    pub fn window(self, at: u32) -> Option<u64> {
        self.cells.inner_window(at)
    }

    /// The first block, from the one that holds `at` on, in which three syncs may start.
    #[inline(always)]
    pub fn next_syncs(self, at: u32) -> Option<u32> {
        self.hints.syncs.next(at / BLOCK)
    }

    /// The same for a run of alternating cells that fills the block.
    #[inline(always)]
    pub fn next_run(self, at: u32) -> Option<u32> {
        self.hints.runs.next(at / BLOCK)
    }

    /// Where each word of 64 cells starts, of those that lie wholly in `cells`, in which one of the
    /// eight bytes alternates. Every run of 15 cells has such a byte, and a gap of 4E has none.
    #[inline(always)]
    pub fn words_with_runs(self, cells: Range<u32>) -> impl DoubleEndedIterator<Item = u32> {
        const EACH: u64 = 0x0101_0101_0101_0101;
        let (first, end) = (cells.start.div_ceil(64), cells.end / 64);
        let words = self.cells.words().get(first as usize..end as usize);
        let has_run =
            |word: u64| (((word ^ word >> 1) & (0x7F * EACH)) + EACH) & (0x80 * EACH) != 0;
        let words = words.unwrap_or_default().iter().enumerate();
        words
            .filter(move |&(_, &word)| has_run(word))
            .map(move |(index, _)| 64 * (first + index as u32))
    }

    /// The first run of alternating cells that fills a block after `at`. It starts no earlier than
    /// the block before that. `None` if there is none, or it is near the index.
    #[inline(always)]
    pub fn next_long_run(self, at: u32) -> Option<Range<u32>> {
        let mut block = self.hints.runs.next(at.div_ceil(BLOCK))?;
        loop {
            let window = self.window(block.checked_sub(BLOCK)?)?;
            let repeats = !(window ^ window >> 1);
            if repeats << 33 == 0 {
                let start = block + BLOCK - 1 - (repeats | 1 << 63).trailing_zeros();
                return Some(start..self.end_of_run(block + BLOCK - 1)?);
            }
            block = self.hints.runs.next(block / BLOCK + 1)?;
        }
    }

    /// The first cell after `at` that is the same as the one before it.
    #[inline(always)]
    fn end_of_run(self, mut at: u32) -> Option<u32> {
        loop {
            let window = self.window(at)?;
            let repeats = !(window ^ window << 1) & !1;
            if repeats != 0 {
                return Some(at + repeats.leading_zeros() + 1);
            }
            at += 63;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::encoding::ibm::{Density, Track};

    #[test]
    fn a_mark_is_found_wherever_it_lies_round_the_index() {
        let words = [SYNC_A1, SYNC_A1, SYNC_A1, 0x5554];
        for len in 1000..1064 {
            for start in len - 200..len + 100 {
                // The cells that complete the mark may be written first or last.
                for order in [[0, 1, 2, 3], [3, 2, 1, 0]] {
                    let mut written = Track::from(Cells::blank(len));
                    for index in order {
                        written.write(1, start + index as u32 * BYTE, words[index], BYTE);
                    }
                    for track in [Track::from(written.cells().clone()), written] {
                        let mark = track
                            .lane(1)
                            .find(Density::Double, 500, 500 + len, |_| true);
                        assert_eq!(
                            mark.map(|mark| mark.end),
                            Some(start + 64),
                            "{start} of {len}"
                        );
                    }
                }
            }
        }
    }
}
