//! What the card does by itself, some time after an access.

use super::ticks::SECOND;

/// The tick of something that is not going to happen.
pub(crate) const NEVER: u64 = u64::MAX;
/// Phases must hold still for 50 cycles to move the head, so that two switched off one after the
/// other leave it on its quarter track. DOS overlaps them for 149.
const PHASE_SETTLE: u64 = 100;

pub(crate) enum Event {
    /// The phases have held still for long enough to move the head.
    Step,
    /// The motor has run down.
    MotorOff,
}

/// The motor's one-shot, and the head's inertia. Nothing is due while the motor is still.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Timers {
    running: bool,
    off_due: u64,
    step_due: u64,
}

impl Timers {
    pub const STILL: Self = Self {
        running: false,
        off_due: NEVER,
        step_due: NEVER,
    };

    pub fn running(off_due: u64, step_due: u64) -> Self {
        Self {
            running: true,
            off_due,
            step_due,
        }
    }

    /// The selected drive and the sequencer have power.
    #[inline]
    pub fn is_running(&self) -> bool {
        self.running
    }

    pub fn off_due(&self) -> u64 {
        self.off_due
    }

    pub fn step_due(&self) -> u64 {
        self.step_due
    }

    #[inline]
    pub fn next_due(&self) -> u64 {
        self.off_due.min(self.step_due)
    }

    pub fn motor_on(&mut self) {
        self.running = true;
        self.off_due = NEVER;
    }

    /// The motor runs on for a second.
    pub fn motor_off(&mut self, now: u64) {
        if self.running {
            self.off_due = now.saturating_add(SECOND);
        }
    }

    /// A change of the phases starts the wait afresh. Any other access to them only starts it.
    pub fn access_phases(&mut self, now: u64, changed: bool) {
        if self.running && (changed || self.step_due == NEVER) {
            self.step_due = now.saturating_add(PHASE_SETTLE);
        }
    }

    pub fn cancel_step(&mut self) {
        self.step_due = NEVER;
    }

    /// Takes the earliest event.
    pub fn take_next(&mut self) -> Event {
        if self.step_due <= self.off_due {
            self.cancel_step();
            Event::Step
        } else {
            *self = Self::STILL;
            Event::MotorOff
        }
    }
}
