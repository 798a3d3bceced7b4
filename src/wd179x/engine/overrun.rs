//! A host that does not serve DRQ in time.

use super::Engine;
use crate::encoding::ibm::code::BYTE;
use crate::time::Instant;
use crate::wd179x::phase::Phase;
use crate::wd179x::separator::Lock;
use crate::wd179x::status::Status;
use crate::wd179x::transfer::Overrun;

impl Engine {
    /// The host has missed the latest byte requested or delivered.
    #[cold]
    pub(super) fn lose_data(&mut self) {
        self.lose_byte(self.transfer.count().saturating_sub(1));
    }

    #[cold]
    pub(super) fn lose_byte(&mut self, index: u16) {
        self.registers.status |= Status::LOST_DATA;
        let deadline = self.now;
        self.transfer
            .overrun
            .get_or_insert(Overrun { index, deadline });
    }

    /// With no disk turning there is no index to end a track command, and with nobody serving DRQ
    /// its bytes change nothing. So it sleeps until [`serve_late`](Self::serve_late).
    pub(super) fn is_endless(&self) -> bool {
        self.separator.lock() == Lock::Free
            && self.requests.drq()
            && self.transfer.overrun.is_some()
    }

    /// The host has served DRQ at last.
    pub fn serve_late(&mut self) {
        self.describe_overrun(Some(self.now));
        let phase = self.schedule.phase();
        let is_track = matches!(phase, Phase::ReadTrack(..) | Phase::WriteTrack(_));
        if is_track && self.schedule.phase_due() == Instant::NEVER {
            self.lock_on(phase.is_writing());
            self.wait_cells(phase, BYTE);
        }
    }
}
