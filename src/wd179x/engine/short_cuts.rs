//! The engine's side of the controller's short cuts.

use super::Engine;
use crate::encoding::ibm::code::BYTE;
use crate::time::Instant;
use crate::wd179x::phase::Phase;

impl Engine {
    /// A short cut for [`read_byte`](Self::read_byte), if that is the next event, the host is keeping
    /// up and more bytes follow. Gives the time of the following byte, if nothing else comes before it.
    #[inline(always)]
    pub fn stream(&mut self) -> Option<Instant> {
        let due = self.schedule.phase_due();
        let is_next =
            matches!(self.schedule.phase(), Phase::ReadByte) && due < self.schedule.other_due();
        if !is_next || self.requests.drq() {
            return None;
        }
        self.registers.data = self.transfer.take_unless_last()?;
        self.now = due;
        self.requests.raise_drq();
        let next = self.separator.await_more(BYTE);
        self.schedule.extend(next);
        (next < self.schedule.other_due()).then_some(next)
    }

    /// A read of the data register, if nothing but DRQ depends on it.
    #[inline(always)]
    pub fn take_data(&mut self) -> Option<u8> {
        if self.requests.intrq() || self.transfer.overrun.is_some() {
            return None;
        }
        self.requests.clear_drq();
        Some(self.registers.data)
    }
}
