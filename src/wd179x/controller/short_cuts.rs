//! Quicker ways to do what nearly every call does. Each may decline, and then the plain path does
//! the job.

use super::Controller;
use crate::card::sealed::Sealed;
use crate::wd179x::lull::Lull;
use crate::wd179x::registers::Register;

impl Controller {
    /// Whether it is known, without a look at the schedule, that nothing is due by `cycle`.
    #[inline(always)]
    pub(super) fn is_quiet(&self, cycle: u64) -> bool {
        self.short_cuts.are_on() && self.lull.contains(cycle)
    }

    /// Nearly every event is the next byte of a read, which needs none of the general machinery.
    /// Says whether that was all there was to do. If not, the byte may have been delivered all the
    /// same, and the plain path goes on from there.
    #[inline(always)]
    fn stream(&mut self, cycle: u64) -> bool {
        let Some(due) = self.engine.stream() else {
            return false;
        };
        match self.timebase.quick_cycle(due) {
            Some(wake) if cycle < wake => {
                self.lull = Lull::new(cycle, wake);
                true
            }
            _ => false,
        }
    }

    /// A read of the data register, if it needs nothing but DRQ cleared.
    #[inline(always)]
    pub(crate) fn take_data(&mut self, cycle: u64) -> Option<u8> {
        if !self.is_quiet(cycle) {
            return None;
        }
        Some(self.engine.take_data()? ^ self.bus_mask)
    }
}

impl Sealed for Controller {
    #[inline(always)]
    fn read_quickly(&mut self, cycle: u64, address: u16) -> Option<u8> {
        if !(Self::is_register(address) & (Register::at(address) == Register::Data)) {
            return None;
        }
        self.take_data(cycle)
    }

    #[inline(always)]
    fn advance_quickly(&mut self, cycle: u64) -> bool {
        self.short_cuts.are_on() && cycle >= self.lull.end() && self.stream(cycle)
    }
}
