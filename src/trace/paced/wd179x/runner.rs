//! Letting time pass on our chip.

use crate::card::{Card, Lines};
use crate::time::{Clock, Instant, Span};
use crate::trace::event::Timed;
use crate::trace::paced::shift::{END_OF_TIME, Shift};
use crate::trace::playback::Playback;
use crate::wd179x::{Controller, Pins};

/// No command on a turning disk takes longer, apart from a multi-sector one between its bytes.
pub const PATIENCE: Span = Span::millis(10_000);

/// The selected drive, while its motor is on.
#[derive(Clone, Copy, PartialEq)]
pub struct Turning {
    pub drive: usize,
    /// The time of one turn.
    pub period: Span,
}

/// Runs the card, whose cycles are nanoseconds here, and watches its lines.
pub struct Runner<'p, 'a> {
    pub playback: &'p mut Playback<'a>,
    shift: Shift,
    drq_since: Option<Instant>,
    idle_since: Option<Instant>,
}

impl<'p, 'a> Runner<'p, 'a> {
    pub fn new(playback: &'p mut Playback<'a>) -> Self {
        Self {
            playback,
            shift: Shift::default(),
            drq_since: None,
            idle_since: None,
        }
    }

    /// A card that was restored in mid-run still counts the recording's cycles.
    pub fn count_nanoseconds_from(&mut self, first: &Timed) {
        let now = first.event.cycle.min(END_OF_TIME);
        self.playback.card().set_clock(now, Clock::NANOSECONDS);
        self.playback.now = now;
        self.align(first.at, self.now());
    }

    pub fn now(&self) -> Instant {
        Instant(self.playback.now)
    }

    /// When DRQ was first seen high, if it still is.
    pub fn drq_since(&self) -> Option<Instant> {
        self.drq_since
    }

    /// When the chip was first seen idle, if it still is.
    pub fn idle_since(&self) -> Option<Instant> {
        self.idle_since
    }

    /// From here on, the recording's moment `recorded` counts as the card's moment `ours`.
    pub fn align(&mut self, recorded: Instant, ours: Instant) {
        self.shift = Shift::between(recorded.0, ours.0);
    }

    /// The card's moment for one of the recording's.
    pub fn ours(&self, recorded: Instant) -> Instant {
        Instant(self.shift.apply(recorded.0))
    }

    /// Gives `act` the chip and its cycle.
    pub fn with_chip<T: Default>(&mut self, act: impl FnOnce(&mut Controller, u64) -> T) -> T {
        let now = self.playback.now;
        match self.playback.card().wd179x_mut() {
            Some(chip) => act(chip, now),
            None => T::default(),
        }
    }

    pub fn is_busy(&mut self) -> bool {
        self.with_chip(|chip, _| chip.is_busy())
    }

    pub fn turning(&mut self) -> Option<Turning> {
        self.with_chip(|chip, _| {
            if !chip.pins().contains(Pins::MOTOR) {
                return None;
            }
            let drive = chip.pins().bits().trailing_zeros() as usize;
            let period = chip.drive_spec(drive)?.period();
            Some(Turning { drive, period })
        })
    }

    /// Runs to `limit`, or until `stop`, which is given the lines and whether the chip is busy. Says
    /// whether `stop` was the reason.
    pub fn run_until(&mut self, limit: Instant, stop: impl Fn(Lines, bool) -> bool) -> bool {
        loop {
            let now = self.now();
            let lines = self.playback.card().lines();
            let busy = self.is_busy();
            self.drq_since = lines.drq.then_some(self.drq_since.unwrap_or(now));
            self.idle_since = (!busy).then_some(self.idle_since.unwrap_or(now));
            if stop(lines, busy) {
                return true;
            }
            if now >= limit {
                return false;
            }
            let due = self.playback.card().next_event().unwrap_or(limit.0);
            let next = due.clamp(now.0, limit.0);
            self.playback.now = next;
            self.playback.card().advance(next);
        }
    }

    /// The same, for as long as any command could take.
    pub fn wait_for(&mut self, stop: impl Fn(Lines, bool) -> bool) -> bool {
        self.run_until(self.now() + PATIENCE, stop)
    }

    /// Runs to a moment of the recording.
    pub fn run_to(&mut self, recorded: Instant) {
        self.run_until(self.ours(recorded), |_, _| false);
    }
}

/// `span` after `start`, but not past the end of the card's time.
pub fn later(start: Instant, span: Span) -> Instant {
    Instant(start.0.saturating_add(span.0).min(END_OF_TIME))
}
