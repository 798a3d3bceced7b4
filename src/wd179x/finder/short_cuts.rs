//! Quicker ways through ordinary MFM fields. Each may decline, and then the stages do the job.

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
        let is_plain = !self.scene.is_out_of_time && !self.finder.wants_data;
        let Some(track) = self.usual_track().filter(|_| is_plain) else {
            return;
        };
        let seen = self.beat.cell - LAG - Mark::span(Density::Double) as i32;
        let mut unseen = seen.max(self.finder.watershed).max(0);
        while self.finder.stage == Stage::Restart {
            let hunting = self.beat.cell + 2 * (i32::from(self.finder.pause) + 1);
            let Some(UsualMark { start, mark, .. }) = self.next_usual_mark(track, hunting) else {
                return;
            };
            if !is_first(track, unseen, start) || !self.take_mark_at(start, mark) {
                return;
            }
            unseen = self.beat.cell;
        }
    }

    /// Where the syncs start that the chip will hear next, if it is hunting from `cell`.
    ///
    /// A preamble that does not last only frames, and the chip is hunting again before another can
    /// have begun. The next preamble frames again, so only long ones count.
    #[inline]
    fn next_usual_mark(&self, track: Indexed<'_>, mut cell: i32) -> Option<UsualMark> {
        loop {
            let from = u32::try_from(cell - LOOK_BACK).ok()?;
            let run = track.next_long_run(from)?;
            let (start, end) = (run.start as i32, run.end as i32);
            let mut framed = cell + 2 + (((start - from as i32).max(0) + 1) & !1);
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
        // The second sync frames, and a field of the other kind is left two words early.
        let finder = &mut self.finder;
        let is_wanted = (mark & 0x04 != 0) == (finder.field == Field::Id);
        let unread = if is_wanted { 0 } else { 2 };
        self.beat.word.0 += u64::from(words - unread);
        self.beat.cell = end - 2 * unread as i32;
        self.beat.bit_count = (8 - unread as u8) % 8;
        finder.heard = None;
        finder.syncs = 3;
        finder.hunt_left = 0;
        finder.left = MARK_BYTES;
        if is_wanted {
            finder.crc = Some(Crc::after_mark(Density::Double, mark));
            finder.go(0, Stage::Found);
        } else {
            finder.miss_kind();
        }
        true
    }
}
