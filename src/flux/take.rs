//! Flux that was read at one head position, without a break.

use alloc::vec::Vec;
use core::ops::RangeInclusive;

use crate::time::{Instant, Span};

/// Turns at 300 and at 360 rpm, with room for a drive that is badly adjusted.
pub(super) const TURN: RangeInclusive<Span> = Span::millis(150)..=Span::millis(225);
/// Some drives turn at 600 or 150 rpm.
const ANY_TURN: RangeInclusive<Span> = Span::millis(90)..=Span::millis(450);
pub(super) const AT_300_RPM: Span = Span::millis(200);
pub(super) const AT_360_RPM: Span = Span::micros(166_667);
/// Over a hundred turns, and as many reversals as those can have. The rest is ignored.
const LONGEST: Instant = Instant(Span::millis(21_000).0);
const MOST_REVERSALS: usize = 11_000_000;

#[derive(Default)]
pub(crate) struct Take {
    /// The time of each flux reversal, from the start of the take.
    pub reversals: Vec<Instant>,
    /// The time of each index pulse.
    pub indexes: Vec<Instant>,
    /// The length of a turn, if the file gives it in some other way.
    pub stated_turn: Option<Span>,
    /// The file breaks off, or tells of an error.
    pub is_damaged: bool,
}

impl Take {
    pub fn with_capacity(reversals: usize) -> Self {
        Self {
            reversals: Vec::with_capacity(reversals.min(MOST_REVERSALS)),
            ..Self::default()
        }
    }

    /// Adds a reversal, which must not be before the last.
    #[inline]
    pub fn push(&mut self, at: Instant) {
        if at < LONGEST && self.reversals.len() < MOST_REVERSALS {
            self.reversals.push(at);
        }
    }

    /// The time of a tick of a capturing device's clock.
    #[inline]
    pub fn time(ticks: u64, picoseconds: u32) -> Instant {
        Instant(ticks.saturating_mul(picoseconds.into()) / 1000)
    }

    pub(super) fn end(&self) -> Instant {
        self.reversals.last().copied().unwrap_or_default()
    }

    /// Whether it has too few reversals to hold anything.
    pub(super) fn is_silent(&self) -> bool {
        const FEWEST: u64 = 64;
        let one_a_millisecond = self.end().0 / Span::millis(1).0;
        (self.reversals.len() as u64) < one_a_millisecond.max(FEWEST)
    }

    pub(super) fn intervals(&self) -> impl Iterator<Item = Span> {
        self.reversals.windows(2).map(|pair| pair[1] - pair[0])
    }

    /// The first two index pulses that are a turn apart. An odd speed needs a third to confirm it.
    pub(super) fn indexed_turn(&self) -> Option<(Instant, Span)> {
        let pairs = self.indexes.windows(2);
        let turns = pairs.map(|pair| (pair[0], pair[1] - pair[0]));
        if let Some(usual) = turns.clone().find(|(_, turn)| TURN.contains(turn)) {
            return Some(usual);
        }
        let mut with_next = turns.clone().zip(turns.skip(1));
        let steady = with_next
            .find(|&((_, turn), (_, next))| ANY_TURN.contains(&turn) && is_near(next, turn, 2));
        steady.map(|(turn, _)| turn)
    }

    /// The take without the false reversals that an Apple disk gives in a PC's drive.
    ///
    /// Such a drive expects no interval as long as three Apple cells, and its amplifier can put a
    /// close pair of pulses in the middle of one (Greaseweazle issue 325). The limit of 2.5 µs is
    /// Greaseweazle's. The rest of the rule is fitted to generated tracks.
    pub(super) fn without_false_pairs(&self, cell: Span) -> Self {
        let closest = Span(cell.0 * 5 / 8);
        let longest = Span(cell.0 * 7 / 2);
        let mut kept: Vec<Instant> = Vec::with_capacity(self.reversals.len());
        for &next in &self.reversals {
            if let [.., before, first, second] = kept[..] {
                let apart = second - first;
                let is_closest = apart <= first - before && apart <= next - second;
                if apart < closest && is_closest && next - before < longest {
                    kept.truncate(kept.len() - 2);
                }
            }
            kept.push(next);
        }
        Self {
            reversals: kept,
            indexes: self.indexes.clone(),
            ..*self
        }
    }

    /// Its start: a turn, and enough more to hold a sector that crosses the index.
    pub(super) fn first_turn(mut self) -> Self {
        let end = Instant(Span::millis(250).0);
        self.reversals.retain(|&at| at < end);
        self
    }
}

/// Whether a time is within so many hundredths of another.
pub(super) fn is_near(time: Span, other: Span, percent: u64) -> bool {
    time.0.abs_diff(other.0) <= other.0 / 100 * percent
}
