//! Quicker ways through ordinary MFM fields. Each may decline, and then the stages do the job.

use core::ops::Range;

use super::plain_mark::data_window;
use super::stages::{LOOK_BACK, MARK_BYTES};
use super::{Field, Search, Stage};
use crate::encoding::ibm::code::{self, BYTE, THREE_SYNCS};
use crate::encoding::ibm::crc::Crc;
use crate::encoding::ibm::{BLOCK, Density, Indexed, Mark};
use crate::wd179x::beat::LAG;
use crate::wd179x::view::{PREAMBLE, Pattern};

// In cells from the end of the word in which a preamble frames.

/// The preamble has to last until here.
const HELD: i32 = 45;
/// The last sync that would still be heard ends here.
const LAST_SYNC: i32 = 305;
/// With no sync, the chip is hunting again from here.
const HUNTING_AGAIN: i32 = 310;

/// A short preamble's run lies within this many cells of any word of 64 that it passes through.
const REACH: u32 = 128;

/// The mark, if these cells are three syncs and a mark.
#[inline(always)]
fn usual_mark(cells: u64) -> Option<u8> {
    (cells >> 6 == THREE_SYNCS << 10 | 0x155).then(|| code::decode(cells as u16))
}

/// Whether no syncs come between `from` and `start`, whose mark a card that forgives would take.
#[inline(always)]
fn is_first(track: Indexed<'_>, from: i32, start: i32) -> bool {
    let first = track.next_syncs(from.max(0) as u32);
    first.is_some_and(|block| (block + BLOCK) as i32 > start)
}

struct UsualMark {
    /// The end of the word in which its preamble frames.
    framed: i32,
    /// Where its syncs start.
    start: i32,
    mark: u8,
}

impl<'a> Search<'a> {
    #[inline(always)]
    fn usual_track(&self) -> Option<Indexed<'a>> {
        let view = &self.scene.view;
        let is_usual = self.scene.short_cuts.are_on()
            && view.density == Density::Double
            && self.finder.heard.is_none();
        view.lane?.indexed().filter(|_| is_usual)
    }

    /// Goes straight to a data mark whose preamble comes early in the hunt for it.
    #[inline]
    pub(super) fn skip_to_data(&mut self) {
        let is_starting = (self.finder.stage, self.finder.pause) == (Stage::Gap, 1);
        let Some(track) = self.usual_track().filter(|_| is_starting) else {
            return;
        };
        let mut beat = self.beat;
        beat.count(1);
        let hunting = self.beat.cell + 2 * (3 + beat.byte_ends(self.finder.left).0 as i32);
        let id_end = self.finder.watershed - data_window(Density::Double);
        // Even if every byte until then had a short preamble, the hunt would not have run out.
        if let Some(found) = self.next_usual_mark(track, hunting)
            && found.framed - hunting <= 7 * BYTE as i32
            && is_first(track, id_end, found.start)
        {
            self.take_mark_at(found.start, found.mark);
        }
    }

    /// Goes from mark to mark, by the track's index of preambles, until it has found an ID.
    #[inline]
    pub(super) fn skip_to_id(&mut self) {
        let has_room = self.limit.room(&self.beat) > Mark::span(Density::Double) / 2;
        let is_simple = has_room && !self.scene.is_out_of_time && !self.finder.wants_data;
        let Some(track) = self.usual_track().filter(|_| is_simple) else {
            return;
        };
        let seen = self.beat.cell - LAG - Mark::span(Density::Double) as i32;
        let mut unseen = seen.max(self.finder.watershed);
        if unseen < 0 && self.has_mark_across_index(unseen) {
            return;
        }
        while let Some(hunting) = self.start_of_id_hunt() {
            let Some(UsualMark { start, mark, .. }) = self.next_usual_mark(track, hunting) else {
                return self.skip_short_preambles(track, hunting, unseen);
            };
            if !is_first(track, unseen, start) || !self.take_mark_at(start, mark) {
                return;
            }
            unseen = self.beat.cell;
        }
    }

    /// Whether a mark starts between `from`, which is in the turn before, and the index.
    #[inline(never)]
    fn has_mark_across_index(&self, from: i32) -> bool {
        let span = Mark::span(Density::Double) as i32;
        self.scene.view.find_mark(from, span, |_| true).is_some()
    }

    /// The cell from which the chip is hunting for an ID, if it is or is about to be.
    #[inline(always)]
    fn start_of_id_hunt(&self) -> Option<i32> {
        let resumed = self.beat.cell + 2 * i32::from(self.finder.pause);
        match (self.finder.stage, self.finder.field) {
            (Stage::Restart, _) => Some(resumed + 2),
            (Stage::Hunt, Field::Id) => Some(resumed),
            _ => None,
        }
    }

    /// With no mark to come, as before the index, goes on to the last preamble. That frames, so
    /// those before it leave no trace.
    #[inline(never)]
    fn skip_short_preambles(&mut self, track: Indexed<'_>, hunting: i32, unseen: i32) {
        let Ok(from) = u32::try_from(hunting - LOOK_BACK) else {
            return;
        };
        let limit = self.beat.cell + 2 * self.limit.room(&self.beat) as i32;
        let hinted = [track.next_run(from), track.next_syncs(unseen.max(0) as u32)];
        let until = hinted.into_iter().flatten().fold(limit as u32, u32::min);
        let cells = from + REACH..until.saturating_sub(REACH);
        let last = self.words_with_preambles(track, cells, from).next_back();
        if let Some(word) = last {
            let resumed = (word - REACH + from % 2) as i32 + LOOK_BACK;
            self.beat.count(((resumed - self.beat.cell) / 2) as u64);
            self.beat.cell = resumed;
            self.finder.go(0, Stage::Hunt);
        }
    }

    /// How many of the next `most` words are sure to see no preamble, as in a gap.
    #[inline(always)]
    pub(super) fn words_of_gap(&self, most: u32) -> u32 {
        let from = u32::try_from(self.beat.cell - LOOK_BACK);
        let (Some(track), Ok(from)) = (self.usual_track(), from) else {
            return 0;
        };
        let cells = from & !63..(from + 2 * most).min(track.len()) & !63;
        let first = self.words_with_preambles(track, cells.clone(), from).next();
        first.unwrap_or(cells.end).saturating_sub(from + BYTE) / 2
    }

    /// Where each 64 of `cells` start, if a hunt that looks from `from` on would see a preamble in
    /// them or just before.
    #[inline(always)]
    fn words_with_preambles(
        &self,
        track: Indexed<'a>,
        cells: Range<u32>,
        from: u32,
    ) -> impl DoubleEndedIterator<Item = u32> {
        track.words_with_runs(cells).filter(move |word| {
            let first = from.max(word.saturating_sub(BYTE) + from % 2);
            let places = (BYTE + 64) / 2;
            self.scene
                .view
                .find_preamble(first as i32, places)
                .is_some()
        })
    }

    /// Where the syncs start that the chip will hear next, if it is hunting from `cell`.
    ///
    /// A preamble that does not last only frames, and the chip is hunting again before another can
    /// have begun. The next preamble frames again, so only long ones count.
    #[inline(always)]
    fn next_usual_mark(&self, track: Indexed<'_>, mut cell: i32) -> Option<UsualMark> {
        loop {
            // A run that crosses the index cannot last unless it fills the first block.
            let from = Some(cell - LOOK_BACK).filter(|&from| from >= -(BLOCK as i32))?;
            let run = track.next_long_run(from.max(0) as u32)?;
            let (start, end) = (run.start as i32, run.end as i32);
            let mut framed = cell + 2 + (((start - from).max(0) + 1) & !1);
            if end >= framed + LAST_SYNC {
                let tries = (end - framed - LAST_SYNC) / (HUNTING_AGAIN + 2);
                cell = framed + tries * (HUNTING_AGAIN + 2) + HUNTING_AGAIN;
                continue;
            }
            if end < framed + HELD {
                framed += (end - framed) & !1;
                cell = framed + PREAMBLE - 1;
                continue;
            }
            let mark = usual_mark(track.window(run.end)?);
            if mark.is_some() && end + 3 * (BYTE as i32) < framed + LAST_SYNC {
                return Some(UsualMark {
                    framed,
                    start: end,
                    mark: mark?,
                });
            }
            if self
                .scene
                .view
                .find(Pattern::A1, end, framed + LAST_SYNC)
                .is_some()
            {
                return None;
            }
            cell = framed + HUNTING_AGAIN;
        }
    }

    /// Takes three syncs in a row and their mark all at once, if the first sync has been heard.
    #[inline]
    pub(super) fn take_usual_mark(&mut self) -> bool {
        let Some(heard) = self.finder.heard.filter(|_| self.scene.short_cuts.are_on()) else {
            return false;
        };
        let start = heard.end - BYTE as i32;
        let is_in_time =
            heard.end + 3 * (BYTE as i32) < self.beat.cell + 2 * self.words_left() as i32;
        self.finder.syncs == 0
            && heard.end >= self.beat.cell
            && is_in_time
            && usual_mark(self.scene.view.window(start))
                .is_some_and(|mark| self.take_mark_at(start, mark))
    }

    /// Moves on to the end of a mark whose syncs begin at `start`, unless that is past the limit.
    #[inline]
    fn take_mark_at(&mut self, start: i32, mark: u8) -> bool {
        let end = start + Mark::span(Density::Double) as i32 + LAG;
        // If the first sync changes the parity, one word has three cells.
        let words = (end - self.beat.cell) as u32 / 2;
        if words >= self.limit.room(&self.beat) {
            return false;
        }
        let finder = &mut self.finder;
        finder.heard = None;
        finder.syncs = 3;
        finder.hunt_left = 0;
        finder.left = MARK_BYTES;
        // The second sync frames, and a field of the other kind is left two words early.
        let mut stop_short_by = |unread: u8| {
            self.beat.word.0 += u64::from(words) - u64::from(unread);
            self.beat.cell = end - 2 * i32::from(unread);
            self.beat.bit_count = (8 - unread) % 8;
        };
        if (mark & 0x04 != 0) == (finder.field == Field::Id) {
            stop_short_by(0);
            finder.crc = Some(Crc::after_mark(Density::Double, mark));
            finder.go(0, Stage::Found);
        } else {
            stop_short_by(2);
            finder.miss_kind();
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use proptest::prelude::*;

    use super::*;
    use crate::encoding::Cells;
    use crate::encoding::ibm::Track;
    use crate::short_cuts::ShortCuts;
    use crate::wd179x::beat::{Beat, Limit};
    use crate::wd179x::finder::{Finder, Scene, Wanted};
    use crate::wd179x::timing::WordNumber;
    use crate::wd179x::view::View;

    /// Some cells: a gap, a run that alternates, noise, or a mark with or without a preamble.
    fn piece() -> impl Strategy<Value = Vec<bool>> {
        let cells =
            |word: u64, count: usize| (0..count).map(move |at| word << (at % 64) >> 63 != 0);
        let run = move |count| cells(0xAAAA_AAAA_AAAA_AAAA, count);
        let mark = prop_oneof![Just(0x5554), Just(0x5545)];
        prop_oneof![
            4 => (0..500_usize).prop_map(move |count| cells(0x9254_9254_9254_9254, count).collect()),
            8 => (14..70_usize).prop_map(move |count| run(count).collect()),
            4 => (any::<u64>(), 0..64_usize).prop_map(move |(word, count)| cells(word, count).collect()),
            1 => (prop_oneof![0..80_usize, 0..700_usize], mark).prop_map(move |(preamble, mark)| {
                run(preamble).chain(cells(THREE_SYNCS << 16 | mark, 64)).collect()
            }),
        ]
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(4000))]

        #[test]
        fn a_search_is_the_same_without_its_short_cuts(
            pieces in prop::collection::vec(piece(), 40..80),
            (turned, start, stop) in (0..64_usize, -60..200_i32, prop_oneof![0..400_i32, 0..4000_i32]),
            forgives: bool,
        ) {
            let mut cells = pieces.concat();
            // Whatever comes last may lie across the index.
            cells.rotate_right(turned);
            let mut turn = Cells::blank(cells.len() as u32);
            for (at, cell) in (0..).zip(cells) {
                turn.put(at, cell.into(), 1);
            }
            let track = Track::from(turn);
            let search = |short_cuts| {
                let scene = Scene {
                    view: View { lane: Some(track.lane(1)), density: Density::Double, noise: None },
                    is_out_of_time: false,
                    forgives,
                    wanted: Some(Wanted { track: 0xAA, sector: None }),
                    short_cuts,
                };
                let mut finder = Finder::for_id(start - 100);
                let mut beat = Beat { is_on_disk: true, cell: start - 100, ..Beat::POWER_ON };
                [start, stop, track.len() as i32 - 1].map(|cell| {
                    finder.run(&mut beat, &scene, Limit { word: WordNumber::NEVER, cell }, None);
                    (finder, beat)
                })
            };
            prop_assert_eq!(search(ShortCuts::default()), search(ShortCuts::OFF));
        }
    }
}
