//! Read Address, from the end of an ID mark. Force Interrupt has to wait for all of it.

use super::Engine;
use crate::wd179x::hazard::Hazard;
use crate::wd179x::registers::Register;
use crate::wd179x::serial::Operation;
use crate::wd179x::status::Status;
use crate::wd179x::step::Step;
use crate::wd179x::transfer::CRC_BYTES;
use crate::wd179x::wait::{Wait, words};

impl Engine {
    /// The ID's track goes to the sector register as well.
    pub(super) fn read_address(&mut self) -> Wait {
        if self.gives_way() {
            return Wait::FINISH;
        }
        self.describe_blind_spot("ID");
        let [track, ..] = *self.transfer.buffer;
        self.rotate(Register::Sector, Operation::Fill(track), 0);
        words(8).reading().then(Step::AddressByte)
    }

    pub(super) fn address_byte(&mut self) -> Wait {
        self.rotated();
        if self.gives_way() {
            return Wait::FINISH;
        }
        self.deliver(self.transfer.next_byte());
        if self.transfer.count < self.transfer.length.saturating_add(CRC_BYTES) {
            return words(8).reading().then(Step::AddressByte);
        }
        words(1).then(Step::CheckAddress)
    }

    pub(super) fn check_address(&mut self) -> Wait {
        if !self.has_good_crc() {
            self.registers.status |= Status::CRC_ERROR;
            return words(2 + self.time_for_last_byte()).then(Step::Finish);
        }
        self.registers.crc_flash = true;
        words(2).then(Step::ClearAddressFlash)
    }

    pub(super) fn clear_address_flash(&mut self) -> Wait {
        self.registers.clear_crc_error();
        words(1 + self.time_for_last_byte()).then(Step::Finish)
    }

    /// The words that it takes to give the last byte as long as the others.
    fn time_for_last_byte(&mut self) -> u32 {
        let deed = format_args!("Read Address was about to end before its last byte was taken");
        if self.requests.drq() && self.forgives(Hazard::ServiceTime, deed) {
            5
        } else {
            0
        }
    }
}
