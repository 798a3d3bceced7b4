//! When each word ends.
//!
//! Most words are timed by the chip's clock. But the word after one that reads is timed by the disk,
//! and ends on every second cell boundary.

use super::separator::Separator;
use super::timing::{Ticks, WordNumber, Words};
use crate::time::{Instant, Span};

/// A bit acts this many cells after it has passed the head.
pub(crate) const LAG: i32 = 5;

/// The end of the latest word that the chip has accounted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Beat {
    pub word: WordNumber,
    /// Words since a byte end, 0 to 7. It runs even when the chip is idle.
    pub bit_count: u8,
    /// That word read, so the next ends two cells after `cell`. If not, it ends a word after `origin`.
    pub is_on_disk: bool,
    pub cell: i32,
    pub origin: Instant,
    /// Which cell boundaries the words will end on, when they are next timed by the disk.
    pub parity: bool,
}

/// The two things that time words.
#[derive(Clone, Copy)]
pub(crate) struct Pace<'a> {
    pub word: Span,
    pub separator: &'a Separator,
}

/// How far the data path may run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limit {
    pub word: WordNumber,
    pub cell: i32,
}

impl Limit {
    /// Words of two cells that fit.
    #[inline]
    pub fn room(self, beat: &Beat) -> u32 {
        let by_cells = (self.cell - beat.cell).max(0) as u64 / 2;
        by_cells.min(self.word.since(beat.word)) as u32
    }
}

impl Beat {
    pub const POWER_ON: Self = Self {
        word: WordNumber(0),
        bit_count: 0,
        is_on_disk: false,
        cell: 0,
        origin: Instant(0),
        parity: true,
    };

    /// Makes this word a byte end.
    #[inline]
    pub fn frame(&mut self) {
        self.bit_count = 0;
    }

    /// Words until the `count`th byte end from here.
    #[inline]
    pub fn byte_ends(&self, count: u8) -> Words {
        Words((8 * u32::from(count)).saturating_sub(self.bit_count.into()))
    }

    /// Counts words, and leaves the time to the caller.
    #[inline]
    pub fn count(&mut self, words: u64) {
        self.word.0 += words;
        self.bit_count = ((u64::from(self.bit_count) + words) % 8) as u8;
    }

    /// Gives the words to the clock. They end on whole multiples of their length from power-on.
    pub fn align(&mut self, now: Instant, word: Span) {
        self.is_on_disk = false;
        self.cell = 0;
        self.origin = Instant(now.0 - now.0 % word.0);
    }

    /// Runs one or more words, all of which read or do not. Gives the end of the last.
    #[inline(always)]
    pub fn pass(&mut self, words: u64, reads: bool, pace: Pace<'_>) -> Instant {
        if reads == self.is_on_disk {
            return self.pass_evenly(words, pace);
        }
        let end = self.change_over(pace);
        if words == 1 {
            return end;
        }
        self.pass_evenly(words - 1, pace)
    }

    /// The end that [`pass`](Self::pass) would give.
    #[inline(always)]
    pub fn end_of(&self, words: u64, reads: bool, pace: Pace<'_>) -> Instant {
        // Two copies, so that the usual one can stay in registers.
        if reads == self.is_on_disk {
            { *self }.pass_evenly(words, pace)
        } else {
            { *self }.pass(words, reads, pace)
        }
    }

    /// Runs words that are timed as the latest was, and are known to be over at `end`.
    #[inline(always)]
    pub fn pass_to(&mut self, words: u64, end: Instant) {
        self.count(words);
        if self.is_on_disk {
            self.cell += 2 * words as i32;
        } else {
            self.origin = end;
        }
    }

    #[inline(always)]
    fn pass_evenly(&mut self, words: u64, pace: Pace<'_>) -> Instant {
        self.count(words);
        if self.is_on_disk {
            self.cell += 2 * words as i32;
            pace.separator.time(self.cell)
        } else {
            self.origin = self.origin + pace.word * words;
            self.origin
        }
    }

    /// Runs a word that is timed in one way, and whose successor is timed in the other.
    fn change_over(&mut self, pace: Pace<'_>) -> Instant {
        let end = self.pass_evenly(1, pace);
        if self.is_on_disk {
            // The clock's first word is more than a word long, and each half of a word flips the parity.
            self.align(end + pace.word, pace.word);
            self.parity = end.0 % pace.word.0 < pace.word.0 / 2;
        } else {
            // The disk's first word ends on the third or fourth boundary.
            self.cell = pace.separator.boundary(end) + 1 + i32::from(self.parity);
            self.is_on_disk = true;
            self.origin = Instant(0);
            self.parity = true;
        }
        end
    }

    /// How many such words have ended by `now`.
    pub fn words_by(&self, now: Instant, reads: bool, pace: Pace<'_>) -> u64 {
        if reads == self.is_on_disk {
            return self.even_words_by(now, pace);
        }
        let mut beat = *self;
        if beat.change_over(pace) > now {
            return 0;
        }
        1 + beat.even_words_by(now, pace)
    }

    #[inline(always)]
    fn even_words_by(&self, now: Instant, pace: Pace<'_>) -> u64 {
        if self.is_on_disk {
            (pace.separator.boundary(now) - self.cell).max(0) as u64 / 2
        } else {
            (now - self.origin).0 / pace.word.0
        }
    }
}

/// It runs free, and ticks every 250 words in FM. MFM drops every other tick.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct StepTimer {
    /// Its count in word 0, had it always run.
    pub offset: u16,
}

impl StepTimer {
    pub const FM_PERIOD: u64 = 250;
    pub const MFM_PERIOD: u64 = 500;

    fn count(self, word: WordNumber) -> u64 {
        (word.0 + u64::from(self.offset)) % Self::MFM_PERIOD
    }

    fn set(&mut self, word: WordNumber, count: u64) {
        let period = Self::MFM_PERIOD;
        self.offset = ((count + period - word.0 % period) % period) as u16;
    }

    /// The next period after any time in FM is one that MFM drops.
    pub fn leave_fm(&mut self, word: WordNumber) {
        self.set(word, self.count(word) % Self::FM_PERIOD);
    }

    /// Starts the period again after the next word, and keeps which of the two it is.
    pub fn reset(&mut self, word: WordNumber) {
        let count = self.count(word);
        self.set(word + Words(1), count - count % Self::FM_PERIOD);
    }

    /// Words after `word` up to the one with the last of these ticks.
    pub fn words_until(self, word: WordNumber, Ticks(ticks): Ticks, period: u64) -> u64 {
        (u64::from(ticks) * period).saturating_sub(self.count(word) % period)
    }

    pub fn ticks_in(self, word: WordNumber, words: u64, period: u64) -> u64 {
        (self.count(word) % period + words) / period
    }
}
