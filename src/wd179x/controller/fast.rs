//! The fast disk. The chip runs as it always does, and only the link between its time and the
//! host's is moved: forwards over a wait for the drive, and back for a guest that is late.

use super::Controller;
use crate::time::{Instant, Span};
use crate::wd179x::agenda::Alarm;
use crate::wd179x::command::Kind;
use crate::wd179x::engine::Engine;
use crate::wd179x::status::Status;
use crate::wd179x::step::Step;
use crate::wd179x::wait::Until;

/// What is left of a wait. That is time for a guest to see Busy, and is about the least that a real
/// search can take.
const SHORT_WAIT: Span = Span::micros(200);
/// How long a byte waits for the guest. That covers a settling time that it may have counted on, and
/// a guest that wants no data still gets its interrupt.
const PATIENCE: Span = Span::millis(32);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Fast {
    pub is_on: bool,
    /// The latest event that was put off, and by how much so far.
    pub held: Instant,
    pub held_for: Span,
}

impl Controller {
    /// Cuts the wait until the next event short, if it is one for the drive.
    #[inline(always)]
    pub(super) fn skip_wait(&mut self) {
        if self.fast.is_on {
            self.shorten_wait();
        }
    }

    #[inline(never)]
    fn shorten_wait(&mut self) {
        if self.engine.awaits_drive() {
            let (now, due) = (self.engine.now, self.engine.schedule.next_due());
            let cycle = self.timebase.cycle(now);
            if due != Instant::NEVER && due - self.timebase.instant(cycle) > SHORT_WAIT {
                self.timebase.set_time(cycle, Instant(due.0 - SHORT_WAIT.0));
            }
        }
    }

    /// If the guest has yet to serve DRQ as the next event falls due, gives it the time since the
    /// last one again. Says whether it did.
    #[inline(always)]
    pub(super) fn wait_for_guest(&mut self, cycle: u64) -> bool {
        self.fast.is_on && self.hold_event(cycle)
    }

    #[inline(never)]
    fn hold_event(&mut self, cycle: u64) -> bool {
        if !self.engine.awaits_guest() {
            return false;
        }
        let (now, due) = (self.engine.now, self.engine.schedule.next_due());
        if self.fast.held != due {
            (self.fast.held, self.fast.held_for) = (due, Span(0));
        }
        if due <= now || self.fast.held_for >= PATIENCE {
            return false;
        }
        let delay = self.timebase.instant(cycle) - now;
        self.fast.held_for.0 += delay.clamp(Span::micros(1), PATIENCE).0;
        self.timebase.set_time(cycle, now);
        true
    }
}

impl Engine {
    fn may_be_timed_by_guest(&self) -> bool {
        let disk = self.cable.drive().and_then(|drive| drive.disk.as_ref());
        disk.is_some_and(|disk| !disk.may_be_fast())
    }

    fn awaits_drive(&self) -> bool {
        let is_waiting = match self.wait.open {
            Until::Ticks(_) | Until::Index => true,
            // Read Address is how a program measures a track, and it never waits for long.
            Until::Mark => self.registers.command.kind() != Kind::ReadAddress,
            Until::Words(_) => self.wait.step == Step::Settled,
            Until::Byte | Until::Host | Until::Command => false,
        };
        (is_waiting || self.schedule.is_spinning_up()) && !self.may_be_timed_by_guest()
    }

    fn awaits_guest(&self) -> bool {
        let status = self.registers.status;
        self.requests.drq()
            && status & (Status::BUSY | Status::LOST_DATA) == Status::BUSY
            && !self.registers.command.is_force_interrupt()
            && !self.agenda.is_set(Alarm::LoadCommand)
            && !self.is_strict
            && !self.may_be_timed_by_guest()
    }
}
