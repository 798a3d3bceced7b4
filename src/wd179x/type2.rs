//! The search for an ID field, Read Sector and Write Sector.

use tracing::trace;

use super::fdc::{Fdc, Phase, Requests};
use super::{Command, Kind, Status};
use crate::encoding::ibm::code::{self, BYTE, FM_MARK_CLOCK, ID_MARK, SYNC_A1};
use crate::encoding::ibm::crc::Crc;
use crate::encoding::ibm::{Density, Mark};
use crate::sector::Sector;
use crate::time::Instant;

/// Bytes in an ID field after its mark.
pub(super) const ID_BYTES: usize = 6;

impl Fdc {
    /// The start of every Type II and Type III command. READY is tested only here.
    pub fn start_transfer(&mut self) {
        if !self.was_ready {
            return self.finish(Status::empty());
        }
        if self.chip.variant().side_output {
            self.cable.sso = self.command.contains(Command::SIDE_OUTPUT);
        }
        self.load_head(self.command.contains(Command::SETTLE));
    }

    /// Every time-out counts index pulses. The data sheet's chart gives Read Address one more.
    pub fn is_out_of_time(&self) -> bool {
        self.index_count
            >= if self.command.kind() == Kind::ReadAddress {
                6
            } else {
                5
            }
    }

    pub fn give_up(&mut self) {
        self.describe_search();
        self.finish(Status::NOT_FOUND);
    }

    /// Waits for the next ID field.
    pub fn search(&mut self) {
        if self.is_out_of_time() {
            return self.give_up();
        }
        self.separator.pass(0);
        let (density, from) = (self.cable.density(), self.separator.cell);
        let until = from + self.separator.len() + Mark::span(density);
        match self
            .lane()
            .and_then(|lane| lane.find(density, from, until, |mark| mark == ID_MARK))
        {
            Some(mark) => {
                self.separator.pass(mark.end - from);
                let bytes = if self.command.kind() == Kind::ReadAddress {
                    0
                } else {
                    ID_BYTES
                };
                self.wait_cells(Phase::Search, bytes as u32 * BYTE);
            }
            None => self.wait_for(Phase::Search),
        }
    }

    pub fn id_field(&mut self) {
        let kind = self.command.kind();
        if kind == Kind::ReadAddress {
            self.length = ID_BYTES as u16;
            return self.read_field(ID_MARK);
        }
        let mut id = [0; ID_BYTES];
        if let Some(lane) = self.lane() {
            lane.read(self.separator.cell, &mut id);
        }
        self.separator.pass(self.span);
        let [track, side, sector, size_code, ..] = id;
        trace!(
            "{}: ID field: track {track}, side {side}, sector {sector}",
            self.now
        );
        let wanted = kind.is_type1() || sector == self.sector.value && self.accepts_side(side);
        if track != self.track.value || !wanted {
            return self.search();
        }
        let good = Crc::after_mark(self.cable.density(), ID_MARK)
            .over(&id)
            .is_good();
        self.latched.set(Status::CRC_ERROR, !good);
        match kind {
            _ if !good => self.search(),
            Kind::ReadSector => {
                self.length = self.sector_length(size_code);
                self.await_data_mark();
            }
            Kind::WriteSector => {
                self.length = self.sector_length(size_code);
                self.wait_cells(Phase::WriteRequest, 2 * BYTE);
            }
            _ => self.finish(Status::empty()),
        }
    }

    fn accepts_side(&self, side: u8) -> bool {
        let side1 = side & 1 != 0;
        if self.chip.variant().side_output {
            side1 == self.cable.sso
        } else {
            !self.command.contains(Command::COMPARE_SIDE)
                || side1 == self.command.contains(Command::EXPECT_SIDE_1)
        }
    }

    /// Only two bits count: openMSX reports 1024 bytes for length byte FF on a real WD2793.
    fn sector_length(&self, size_code: u8) -> u16 {
        let shifted =
            self.chip.variant().side_output && !self.command.contains(Command::IBM_LENGTHS);
        128 << (size_code.wrapping_add(shifted.into()) & 3)
    }

    fn await_data_mark(&mut self) {
        let (density, from) = (self.cable.density(), self.separator.cell);
        let window = density.format().data_window * BYTE;
        let mark = self
            .lane()
            .and_then(|lane| lane.find(density, from, from + window, code::is_data_mark));
        let cells = mark.map_or(window, |mark| mark.end - from);
        self.wait_cells(Phase::DataMark(mark.map(|mark| mark.byte)), cells);
    }

    pub fn data_mark(&mut self, mark: Option<u8>) {
        self.separator.pass(self.span);
        let Some(mark) = mark else {
            return self.search();
        };
        // The bit stays for the rest of a multi-sector read, as beebjit saw on a WD1772.
        if mark & 0x02 == 0 {
            self.latched |= Status::DELETED;
        }
        self.read_field(mark);
    }

    /// Starts to hand over the `length` bytes after a mark.
    fn read_field(&mut self, mark: u8) {
        (self.count, self.crc) = (0, Crc::after_mark(self.cable.density(), mark));
        self.decode_ahead();
        self.wait_cells(Phase::ReadByte, BYTE);
    }

    /// [`read_byte`](Self::read_byte), if that is the next event, the host is keeping up and more
    /// bytes follow. Gives the time of the event after it.
    #[inline]
    pub fn stream(&mut self) -> Option<Instant> {
        let plain =
            matches!(self.phase, Phase::ReadByte) && !self.drq() && self.due < self.other_due;
        let byte = *self
            .field
            .get(usize::from(self.count))
            .filter(|_| plain && self.count + 1 < self.length)?;
        (self.now, self.data, self.count) = (self.due, byte, self.count + 1);
        self.requests |= Requests::DRQ;
        self.separator.cell += core::mem::replace(&mut self.span, BYTE);
        self.due = self.separator.time(self.separator.cell + BYTE);
        Some(self.next_due())
    }

    pub fn read_byte(&mut self) {
        self.deliver(self.field[usize::from(self.count)]);
        self.separator.cell += self.span;
        if self.count < self.length {
            self.wait_cells(Phase::ReadByte, BYTE);
        } else {
            // Read Address lingers for a byte, so that the host can take the last one first.
            let bytes = if self.command.kind() == Kind::ReadAddress {
                1
            } else {
                2
            };
            self.wait_cells(Phase::ReadEnd, bytes * BYTE);
        }
    }

    /// A new byte replaces one that the host has not taken, and the read goes on.
    #[inline]
    pub fn deliver(&mut self, byte: u8) {
        if self.drq() {
            self.lose_data();
        }
        self.data = byte;
        self.requests |= Requests::DRQ;
        self.count = self.count.saturating_add(1);
    }

    pub fn read_end(&mut self) {
        self.separator.pass(self.span);
        let address = self.command.kind() == Kind::ReadAddress;
        if address {
            self.sector.value = self.field[0];
        }
        let with_crc = usize::from(self.length) + if address { 0 } else { 2 };
        if self.crc.over(&self.field[..with_crc]).is_good() {
            self.next_sector();
        } else {
            self.finish(Status::CRC_ERROR);
        }
    }

    fn next_sector(&mut self) {
        if self.command.kind() == Kind::ReadAddress || !self.command.contains(Command::MULTIPLE) {
            return self.finish(Status::empty());
        }
        self.sector.value = self.sector.value.wrapping_add(1);
        self.index_count = 0;
        self.search();
    }

    pub fn write_request(&mut self) {
        self.separator.pass(self.span);
        self.count = 0;
        self.requests |= Requests::DRQ;
        self.wait_cells(Phase::WriteDeadline, 8 * BYTE);
    }

    /// Without its first byte, a write ends before it touches the disk.
    pub fn write_deadline(&mut self) {
        if self.drq() {
            self.lose_data();
            self.finish(Status::empty());
        } else if self.command.kind() == Kind::WriteTrack {
            self.wait_for(Phase::Index);
        } else {
            self.separator.pass(self.span);
            self.wait_cells(Phase::WriteGap, self.cable.density().pick(1, 12) * BYTE);
        }
    }

    pub fn open_gate(&mut self) {
        self.separator.pass(self.span);
        (self.count, self.span, self.last_bit) = (0, 0, false);
        if self.has_write_fault() {
            self.finish(Status::WRITE_FAULT)
        } else {
            self.write_byte()
        }
    }

    /// Sends the next of: zeros, syncs, the mark, the data, the CRC and the trailer.
    pub fn write_byte(&mut self) {
        const PHASE: Phase = Phase::WriteByte;
        self.commit(self.span);
        let density = self.cable.density();
        let (zeros, mark_at) = density.pick((6, 6), (12, 15));
        let crc_at = mark_at + 1 + self.length;
        match self.count {
            n if n < zeros => self.send_byte(PHASE, 0),
            n if n < mark_at => self.send(PHASE, SYNC_A1),
            n if n == mark_at => self.send_data_mark(density),
            n if n < crc_at => {
                let byte = self.take_byte(n - mark_at - 1);
                self.raise_if(Requests::DRQ, n + 1 < crc_at);
                self.send_byte(PHASE, byte);
            }
            // Taking in its own high byte leaves the low byte on top.
            n if n < crc_at + 2 => self.send_byte(PHASE, (self.crc.0 >> 8) as u8),
            n if n == crc_at + 2 => self.send_byte(PHASE, self.chip.variant().trailer),
            _ => return self.next_sector(),
        }
        self.count += 1;
    }

    fn send_data_mark(&mut self, density: Density) {
        let deleted = self.command.contains(Command::DELETED_MARK);
        let mark = if deleted {
            Sector::DELETED_MARK
        } else {
            Sector::NORMAL_MARK
        };
        let word = density.pick(
            code::with_clock(mark, FM_MARK_CLOCK),
            density.encode(mark, true),
        );
        self.crc = Crc::after_mark(density, mark);
        self.send(Phase::WriteByte, word);
    }

    /// The host's byte number `index`, or zero if it is late.
    pub fn take_byte(&mut self, index: u16) -> u8 {
        if self.drq() {
            self.lose_byte(index);
            return 0;
        }
        self.data
    }
}
