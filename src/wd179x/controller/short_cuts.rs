//! Quicker ways to do what nearly every call does. Each may decline, and then the plain path does
//! the job.

use super::Controller;
use crate::card::Lines;
use crate::card::sealed::Sealed;
use crate::time::Instant;
use crate::wd179x::engine::{Engine, Stream};
use crate::wd179x::lull::Lull;
use crate::wd179x::registers::Register;
use crate::wd179x::requests::Requests;
use crate::wd179x::status::Status;

/// What holds of the engine until it next does anything but stream a sector's bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Known {
    stream: Stream,
    /// INTRQ is low, and a read of the data register, or a write, only clears DRQ.
    takes_data: bool,
    gives_data: bool,
    /// The status as the host last read it, the bit of it that is DRQ if any, and the cycle before
    /// which the others stay as they are.
    status: u8,
    drq_bit: u8,
    status_until: u64,
}

impl Known {
    const NOTHING: Self = Self {
        stream: Stream::None,
        takes_data: false,
        gives_data: false,
        status: 0,
        drq_bit: 0,
        status_until: 0,
    };

    #[inline(always)]
    pub fn of(engine: &Engine) -> Self {
        let is_on = engine.short_cuts.are_on();
        let stream = if is_on { engine.stream() } else { Stream::None };
        // A guest has no call to use the data register between transfers.
        if stream == Stream::None && !engine.requests.drq() {
            return Self::NOTHING;
        }
        let is_plain = is_on && !engine.log.has_hazards && !engine.requests.intrq();
        Self {
            stream,
            takes_data: is_plain && engine.is_harmless_to_read(Register::Data),
            gives_data: is_plain && engine.takes_data_at_once(),
            ..Self::NOTHING
        }
    }
}

impl Controller {
    /// Whether it is known, without a look at the schedule, that nothing is due by `cycle`.
    #[inline(always)]
    pub(super) fn is_quiet(&self, cycle: u64) -> bool {
        self.engine.short_cuts.are_on() && self.lull.contains(cycle)
    }

    /// The same, and INTRQ is low.
    #[inline(always)]
    pub(crate) fn is_calm(&self, cycle: u64) -> bool {
        self.known.takes_data && self.lull.contains(cycle)
    }

    /// Most of a real guest's accesses are polls of the status while the chip searches.
    pub(super) fn remember_status(&mut self, now: Instant, status: u8) {
        if !self.engine.short_cuts.are_on() || self.engine.log.has_hazards {
            return;
        }
        let drq = if self.engine.shows_drq() {
            Status::DRQ
        } else {
            Status::empty()
        };
        self.known.status = status & !drq.bits() ^ self.bus_mask;
        self.known.drq_bit = drq.bits();
        self.known.status_until = match self.engine.status_holds_until(now) {
            until if until == now => 0,
            until => self.timebase.cycle(until),
        };
    }

    /// The status, if it is known, and the cycle before which it stays the same.
    #[inline(always)]
    pub(crate) fn poll_register(&self, cycle: u64, register: Register) -> Option<(u8, u64)> {
        let known = &self.known;
        if register != Register::Command
            || cycle >= known.status_until
            || !self.lull.contains(cycle)
        {
            return None;
        }
        // An access to the data register could clear DRQ at any time.
        Some(match self.engine.requests.drq() {
            true => (known.status ^ known.drq_bit, cycle),
            false => (known.status, known.status_until.min(self.lull.end())),
        })
    }

    /// A read of the data register that needs nothing but DRQ cleared.
    #[inline(always)]
    pub(crate) fn read_register_quickly(&mut self, cycle: u64, register: Register) -> Option<u8> {
        if register != Register::Data || !self.is_calm(cycle) {
            return None;
        }
        self.engine.requests = Requests::empty();
        Some(self.engine.registers.data ^ self.bus_mask)
    }

    /// A write of the next byte of a sector or a track.
    #[inline(always)]
    pub(crate) fn write_register_quickly(
        &mut self,
        cycle: u64,
        register: Register,
        value: u8,
    ) -> bool {
        let is_quick =
            register == Register::Data && self.known.gives_data && self.lull.contains(cycle);
        if is_quick {
            self.engine.give_data(value ^ self.bus_mask);
        }
        is_quick
    }

    /// Acts on all that is due by `cycle`. False if it declines.
    #[inline(always)]
    pub(super) fn advance_quickly(&mut self, cycle: u64) -> bool {
        if self.advance_reading(cycle) || self.advance_writing(cycle) {
            return true;
        }
        if !self.lull.has_ended(cycle) || self.fast.is_on || !self.engine.short_cuts.are_on() {
            return false;
        }
        let mut wake = match self.known.stream {
            Stream::None => self.lull.end(),
            // A stream that has declined may have moved on all the same.
            Stream::Read | Stream::Write => self.next_due(),
        };
        while wake <= cycle && wake != u64::MAX {
            self.engine.fire_quickly();
            wake = self.next_due();
        }
        self.lull = Lull::new(cycle, wake);
        self.known = Known::of(&self.engine);
        true
    }

    /// Says whether there is nothing more to do by `cycle`. If there is, that goes on from the byte
    /// that has been streamed.
    #[inline(always)]
    fn has_streamed(&mut self, cycle: u64, due: Option<Instant>) -> bool {
        match due.and_then(|due| self.timebase.quick_cycle(due)) {
            Some(wake) if cycle < wake => {
                self.lull = Lull::new(cycle, wake);
                true
            }
            _ => false,
        }
    }
}

impl Sealed for Controller {
    #[inline(always)]
    fn poll(&self, cycle: u64, address: u16) -> Option<(u8, u64)> {
        Self::is_register(address).then(|| self.poll_register(cycle, Register::at(address)))?
    }

    #[inline(always)]
    fn lines_with(&self, drq: bool) -> Lines {
        Lines {
            drq,
            ..Lines::default()
        }
    }

    #[inline(always)]
    fn read_quickly(&mut self, cycle: u64, address: u16) -> Option<u8> {
        if !Self::is_register(address) {
            return None;
        }
        self.read_register_quickly(cycle, Register::at(address))
    }

    #[inline(always)]
    fn write_quickly(&mut self, cycle: u64, address: u16, value: u8) -> bool {
        Self::is_register(address)
            && self.write_register_quickly(cycle, Register::at(address), value)
    }

    /// Nearly every event is the next byte of a sector, which needs none of the general machinery.
    #[inline(always)]
    fn advance_reading(&mut self, cycle: u64) -> bool {
        if self.known.stream != Stream::Read || !self.lull.has_ended(cycle) {
            return false;
        }
        let due = self.engine.stream_read();
        self.has_streamed(cycle, due)
    }

    #[inline(always)]
    fn advance_writing(&mut self, cycle: u64) -> bool {
        if self.known.stream != Stream::Write || !self.lull.has_ended(cycle) {
            return false;
        }
        let due = self.engine.stream_write();
        self.has_streamed(cycle, due)
    }
}
