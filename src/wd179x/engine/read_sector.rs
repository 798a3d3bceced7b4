//! Read Sector once its ID field has passed, and Read Address once an ID mark has.

use super::Engine;
use crate::encoding::ibm::code::{self, BYTE};
use crate::encoding::ibm::crc::Crc;
use crate::encoding::noise;
use crate::wd179x::command::Kind;
use crate::wd179x::phase::Phase;
use crate::wd179x::status::Status;
use crate::wd179x::transfer::CRC_BYTES;

impl Engine {
    pub(super) fn await_data_mark(&mut self) {
        let density = self.cable.density();
        let from = self.separator.cell();
        let window = density.format().data_window * BYTE;
        let found = self
            .lane()
            .and_then(|lane| lane.find(density, from, from + window, code::is_data_mark));
        match found {
            Some(mark) => self.wait_cells(Phase::DataMark(Some(mark.byte)), mark.end - from),
            None => self.wait_cells(Phase::DataMark(None), window),
        }
    }

    pub(super) fn data_mark(&mut self, mark: Option<u8>) {
        self.separator.pass_awaited();
        let Some(mark) = mark else {
            return self.search();
        };
        // The bit stays for the rest of a multi-sector read, as beebjit saw on a WD1772.
        if mark & 0x02 == 0 {
            self.registers.status |= Status::DELETED;
        }
        self.read_field(mark);
    }

    /// Starts to hand over the bytes after a mark.
    pub(super) fn read_field(&mut self, mark: u8) {
        self.transfer.rewind();
        self.transfer.crc = Crc::after_mark(self.cable.density(), mark);
        self.decode_ahead();
        self.wait_cells(Phase::ReadByte, BYTE);
    }

    /// Decodes the rest of the field, from the separator's position on.
    pub(super) fn decode_ahead(&mut self) {
        let hiss = self.hiss();
        let rest = self.transfer.rest_mut();
        if let Some(lane) = self.cable.lane(self.separator.lock()) {
            return lane.hissing(|| hiss).read(self.separator.cell(), rest);
        }
        for (byte, index) in rest.iter_mut().zip(0..) {
            *byte = noise(self.noise_seed, self.now.0.wrapping_add(index)) as u8;
        }
    }

    pub(super) fn read_byte(&mut self) {
        self.deliver(self.transfer.next_byte());
        if !self.transfer.is_complete() {
            return self.schedule.extend(self.separator.await_more(BYTE));
        }
        // Read Address lingers for a byte, so that the host can take the last one first.
        let bytes = if self.kind() == Kind::ReadAddress {
            1
        } else {
            CRC_BYTES
        };
        let due = self.separator.await_more(u32::from(bytes) * BYTE);
        self.schedule.wait_until(Phase::ReadEnd, due);
    }

    /// A new byte replaces one that the host has not taken, and the read goes on.
    #[inline]
    pub(super) fn deliver(&mut self, byte: u8) {
        if self.requests.drq() {
            self.lose_data();
        }
        self.registers.data = byte;
        self.requests.raise_drq();
        self.transfer.count_byte();
    }

    pub(super) fn read_end(&mut self) {
        self.separator.pass_awaited();
        let mut with_crc = self.transfer.length();
        if self.kind() == Kind::ReadAddress {
            // The ID's track goes to the sector register.
            self.registers.sector.value = self.transfer.buffer()[0];
        } else {
            with_crc += CRC_BYTES;
        }
        if self.transfer.has_good_crc(with_crc) {
            self.next_sector();
        } else {
            self.finish(Status::CRC_ERROR);
        }
    }
}
