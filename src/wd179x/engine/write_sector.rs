//! Write Sector, once its ID field has passed.

use super::Engine;
use crate::encoding::ibm::Density;
use crate::encoding::ibm::code::{BYTE, SYNC_A1};
use crate::encoding::ibm::crc::Crc;
use crate::sector::Sector;
use crate::wd179x::command::{Command, Kind};
use crate::wd179x::phase::Phase;
use crate::wd179x::status::Status;
use crate::wd179x::transfer::CRC_BYTES;

/// Bytes from the ID's CRC to the first DRQ, and from there to its deadline.
const REQUEST_AFTER: u32 = 2;
const DEADLINE_AFTER: u32 = 8;

/// What the bytes of a new data field are, in order.
enum Part {
    Zero,
    Sync,
    Mark,
    Data(u16),
    Crc,
    Trailer,
    End,
}

impl Part {
    /// Byte number `index` of a field with `length` bytes of data.
    fn at(index: u16, density: Density, length: u16) -> Self {
        let syncs = density.format().sync_zeros;
        let mark = syncs + density.format().sync_marks;
        let data = mark + 1;
        let crc = data + length;
        let trailer = crc + CRC_BYTES;
        match index {
            _ if index < syncs => Self::Zero,
            _ if index < mark => Self::Sync,
            _ if index == mark => Self::Mark,
            _ if index < crc => Self::Data(index - data),
            _ if index < trailer => Self::Crc,
            _ if index == trailer => Self::Trailer,
            _ => Self::End,
        }
    }
}

impl Engine {
    pub(super) fn start_gap2(&mut self) {
        self.wait_cells(Phase::WriteRequest, REQUEST_AFTER * BYTE);
    }

    pub(super) fn write_request(&mut self) {
        self.separator.pass_awaited();
        self.transfer.rewind();
        self.requests.raise_drq();
        self.wait_cells(Phase::WriteDeadline, DEADLINE_AFTER * BYTE);
    }

    /// Without its first byte, either writing command ends before it touches the disk.
    pub(super) fn write_deadline(&mut self) {
        if self.requests.drq() {
            self.lose_data();
            self.finish(Status::empty());
        } else if self.kind() == Kind::WriteTrack {
            self.schedule.wait_in(Phase::Index);
        } else {
            self.separator.pass_awaited();
            let gate = u32::from(self.cable.density().format().write_gate);
            self.wait_cells(
                Phase::WriteGap,
                (gate - REQUEST_AFTER - DEADLINE_AFTER) * BYTE,
            );
        }
    }

    pub(super) fn open_gate(&mut self) {
        self.separator.pass_awaited();
        if self.has_write_fault() {
            return self.finish(Status::WRITE_FAULT);
        }
        self.begin_writing();
        self.write_byte();
    }

    pub(super) fn write_byte(&mut self) {
        const PHASE: Phase = Phase::WriteByte;
        self.commit_byte();
        let density = self.cable.density();
        let length = self.transfer.length();
        match Part::at(self.transfer.count(), density, length) {
            Part::Zero => self.send_byte(PHASE, 0),
            Part::Sync => self.send(PHASE, SYNC_A1),
            Part::Mark => self.send_data_mark(density),
            Part::Data(index) => {
                let byte = self.take_byte(index);
                if index + 1 < length {
                    self.requests.raise_drq();
                }
                self.send_byte(PHASE, byte);
            }
            Part::Crc => self.send_crc_byte(PHASE),
            Part::Trailer => self.send_byte(PHASE, density.format().trailer),
            Part::End => return self.next_sector(),
        }
        self.transfer.count_byte();
    }

    fn send_data_mark(&mut self, density: Density) {
        let mark = if self.has_flag(Command::DELETED_MARK) {
            Sector::DELETED_MARK
        } else {
            Sector::NORMAL_MARK
        };
        self.transfer.crc = Crc::after_mark(density, mark);
        self.send(Phase::WriteByte, density.encode_mark(mark));
    }
}
