//! What the chip is waiting for, and when each thing is due.

use super::command::Command;
use super::phase::Phase;
use crate::time::Instant;

/// Something that happens by itself. At the same instant, they happen in this order.
pub(crate) enum Event {
    PhaseEnd(Phase),
    IndexPulse,
    /// The selected drive reaches full speed.
    DriveReady,
    /// A command that was written a moment ago starts.
    Start(Command),
}

/// A time of [`Instant::NEVER`] means that the thing is not expected.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Schedule {
    phase: Phase,
    phase_due: Instant,
    pending: Option<(Command, Instant)>,
    index_due: Instant,
    ready_due: Instant,
    /// The earliest of the three above, kept so that a byte's event needs only one comparison.
    other_due: Instant,
}

impl Schedule {
    pub const IDLE: Self = Self {
        phase: Phase::Idle,
        phase_due: Instant::NEVER,
        pending: None,
        index_due: Instant::NEVER,
        ready_due: Instant::NEVER,
        other_due: Instant::NEVER,
    };

    #[inline]
    pub fn phase(&self) -> Phase {
        self.phase
    }

    #[inline]
    pub fn phase_due(&self) -> Instant {
        self.phase_due
    }

    /// A command that has been written, and when it starts.
    pub fn pending(&self) -> Option<(Command, Instant)> {
        self.pending
    }

    pub fn index_due(&self) -> Instant {
        self.index_due
    }

    pub fn ready_due(&self) -> Instant {
        self.ready_due
    }

    /// When the next event other than the phase's end is due.
    #[inline]
    pub fn other_due(&self) -> Instant {
        self.other_due
    }

    #[inline]
    pub fn next_due(&self) -> Instant {
        self.phase_due.min(self.other_due)
    }

    #[inline]
    pub fn wait_until(&mut self, phase: Phase, due: Instant) {
        self.phase = phase;
        self.phase_due = due;
    }

    /// Stays in the same phase until `due`.
    #[inline]
    pub fn extend(&mut self, due: Instant) {
        self.phase_due = due;
    }

    /// Waits for something other than time.
    pub fn wait_in(&mut self, phase: Phase) {
        self.wait_until(phase, Instant::NEVER);
    }

    pub fn set_pending(&mut self, pending: Option<(Command, Instant)>) {
        self.pending = pending;
        self.find_other();
    }

    pub fn set_index_due(&mut self, due: Instant) {
        self.index_due = due;
        self.find_other();
    }

    pub fn set_ready_due(&mut self, due: Instant) {
        self.ready_due = due;
        self.find_other();
    }

    /// Takes the earliest event off the schedule.
    pub fn take_next(&mut self) -> Event {
        if self.phase_due <= self.other_due {
            self.phase_due = Instant::NEVER;
            return Event::PhaseEnd(self.phase);
        }
        if self.index_due == self.other_due {
            self.set_index_due(Instant::NEVER);
            return Event::IndexPulse;
        }
        match self.pending {
            Some((command, start)) if start < self.ready_due => {
                self.set_pending(None);
                Event::Start(command)
            }
            _ => {
                self.set_ready_due(Instant::NEVER);
                Event::DriveReady
            }
        }
    }

    fn find_other(&mut self) {
        let start = self.pending.map_or(Instant::NEVER, |(_, start)| start);
        self.other_due = start.min(self.index_due).min(self.ready_due);
    }
}
