//! Quicker ways to do what nearly every call does. Each may decline, and then the plain path does
//! the job.

use super::Controller;
use crate::card::Lines;
use crate::card::sealed::Sealed;
use crate::time::Instant;
use crate::wd179x::engine::Stream;
use crate::wd179x::lull::Lull;
use crate::wd179x::registers::Register;
use crate::wd179x::requests::Requests;
use crate::wd179x::status::Status;

/// What holds of the engine until it next does anything but stream a sector's bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Known {
    /// The next byte of a read, or of a write, is streamed if fewer than this many have passed.
    reads_until: u16,
    writes_until: u16,
    /// INTRQ is low, and a read of the data register, or a write, only clears DRQ.
    takes_data: bool,
    gives_data: bool,
    /// The status as the host last read it, the bit of it that is DRQ if any, and the cycle before
    /// which the others stay as they are.
    status: u8,
    drq_bit: u8,
    status_until: u64,
}

impl Controller {
    /// Works out what is [`Known`] afresh.
    #[inline(always)]
    pub(super) fn learn(&mut self) {
        self.known = Known::default();
        // A guest has no call to use the data register between transfers.
        if self.engine.short_cuts.are_on() && self.engine.is_transferring() {
            self.learn_of_transfer();
        }
    }

    #[inline(never)]
    fn learn_of_transfer(&mut self) {
        let engine = &self.engine;
        let is_simple = !engine.log.has_hazards && !engine.requests.intrq();
        self.known.takes_data = is_simple && engine.is_harmless_to_read(Register::Data);
        self.known.gives_data = is_simple && engine.takes_data_at_once();

        if let Some((stream, end)) = engine.stream()
            && let Some(ruler) = self.timebase.ruler(engine.schedule.word_due, end)
        {
            self.ruler = ruler;
            // The last byte ends the field, so it is left to the plain path.
            let until = engine.transfer.length.saturating_sub(1);
            match stream {
                Stream::Read => self.known.reads_until = until,
                Stream::Write => self.known.writes_until = until,
            }
        }
    }

    /// Whether it is known, without a look at the schedule, that nothing is due by `cycle`.
    #[inline(always)]
    pub(super) fn is_quiet(&self, cycle: u64) -> bool {
        self.engine.short_cuts.are_on() && self.lull.contains(cycle)
    }

    /// It is known that nothing is due by `cycle`, and INTRQ is low.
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

    /// Whether the host is keeping up with a stream, whose next byte is due by `cycle`.
    #[inline(always)]
    fn has_byte_due(&self, cycle: u64, until: u16) -> bool {
        self.engine.transfer.count < until
            && !self.engine.requests.drq()
            && cycle >= self.lull.end()
    }

    /// The lull from `cycle` to the byte after that one, unless that is due as well.
    #[inline(always)]
    fn lull_until(&self, cycle: u64, following: Instant) -> Option<Lull> {
        let wake = self.ruler.cycle(following)?;
        (cycle < wake).then(|| Lull::new(cycle, wake))
    }
}

impl Sealed for Controller {
    #[inline(always)]
    fn poll(&self, cycle: u64, address: u16) -> Option<(u8, u64)> {
        if !Self::is_register(address) {
            return None;
        }
        self.poll_register(cycle, Register::at(address))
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

    #[inline(always)]
    fn advance_in_line(&mut self, cycle: u64) -> bool {
        if !self.is_quiet(cycle) {
            self.run_events(cycle);
        }
        true
    }

    #[inline(always)]
    fn may_advance_writing(&self) -> bool {
        self.known.writes_until != 0
    }

    /// Nearly every event is the next byte of a sector, which needs none of the general machinery.
    #[inline(always)]
    fn advance_reading(&mut self, cycle: u64) -> bool {
        if !self.has_byte_due(cycle, self.known.reads_until) {
            return false;
        }
        let following = self.engine.after_next_read();
        let Some(lull) = self.lull_until(cycle, following) else {
            return false;
        };
        self.engine.stream_read(following);
        self.lull = lull;
        true
    }

    #[inline(always)]
    fn advance_writing(&mut self, cycle: u64) -> bool {
        if !self.has_byte_due(cycle, self.known.writes_until) {
            return false;
        }
        let following = self.engine.after_next_write();
        let Some(lull) = self.lull_until(cycle, following) else {
            return false;
        };
        let has_written = self.engine.stream_write(following);
        if has_written {
            self.lull = lull;
        }
        has_written
    }
}
