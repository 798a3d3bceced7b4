//! Write Sector, from 27 cells after its ID field.

use super::Engine;
use crate::encoding::ibm::Density;
use crate::encoding::ibm::code::{BYTE, SYNC_A1};
use crate::encoding::ibm::crc::Crc;
use crate::sector::Sector;
use crate::wd179x::command::Command;
use crate::wd179x::hazard::Hazard;
use crate::wd179x::step::Step;
use crate::wd179x::timing::Words;
use crate::wd179x::transfer::BLOCK;
use crate::wd179x::wait::{Wait, words};

impl Engine {
    pub(super) fn write_sector(&mut self, id_end: i32) -> Wait {
        let gap = i32::from(self.density().format().write_gate) * BYTE as i32;
        self.aim_gate(id_end + gap);
        let Words(rest) = self.beat.byte_ends(1);
        words(rest).reading().then(Step::RequestFirstByte)
    }

    /// The start of the command counts as a write, so this fetch raises DRQ. Its byte is thrown away.
    pub(super) fn request_first_byte(&mut self) -> Wait {
        self.transfer.count = 0;
        self.fetch(true);
        let eight_bytes = words(1).and_open(Words(63));
        eight_bytes.and_words(1).then(Step::TestFirstByte)
    }

    /// Without that byte, the command ends before it touches the disk.
    pub(super) fn test_first_byte(&mut self) -> Wait {
        if !self.has_byte() {
            return words(1).then(Step::FlagLostData);
        }
        match self.density() {
            Density::Single => words(7).then(Step::OpenSector),
            Density::Double => words(3).then(Step::CountSyncs),
        }
    }

    /// The index count counts the A1s, so a pulse in this wait costs one.
    pub(super) fn count_syncs(&mut self) -> Wait {
        self.index_count = Density::Double.format().sync_marks as u8;
        words(0).and_open(Words(92)).then(Step::OpenSector)
    }

    pub(super) fn open_sector(&mut self) -> Wait {
        let syncs = self.density().format().sync_marks as u8;
        let deed = format_args!("the index came between an ID and the field being written");
        if self.index_count >= syncs || self.forgives(Hazard::IndexInField, deed) {
            self.index_count = syncs;
        }
        self.lock_on();
        self.start_writing();
        self.write_zeros()
    }

    /// All that have not been written yet.
    pub(super) fn write_zeros(&mut self) -> Wait {
        let zeros = self
            .density()
            .format()
            .sync_zeros
            .saturating_sub(self.transfer.count)
            .max(1);
        self.send_byte(0);
        self.gate.zeros = zeros as u8 - 1;
        self.transfer.count = 0;
        words(8 * u32::from(zeros)).writing().then(Step::WriteSync)
    }

    pub(super) fn write_sync(&mut self) -> Wait {
        if self.transfer.count >= self.index_count.into() {
            return self.write_mark();
        }
        self.transfer.count_byte();
        self.send(SYNC_A1);
        words(8).writing().then(Step::WriteSync)
    }

    fn write_mark(&mut self) -> Wait {
        let mark = if self.has_flag(Command::DELETED_MARK) {
            Sector::DELETED_MARK
        } else {
            Sector::NORMAL_MARK
        };
        let syncs = (0..self.index_count).fold(Crc::START, |crc, _| crc.with(0xA1));
        self.transfer.crc = syncs.with(mark);
        self.transfer.count = 0;
        self.send(match self.density() {
            Density::Single => Density::Single.encode_mark(mark),
            Density::Double => self.gate.encode(Density::Double, mark),
        });
        words(8).writing().then(Step::WriteByte)
    }

    /// The last word of the mark and of each byte fetches the next.
    pub(super) fn write_byte(&mut self) -> Wait {
        if self.transfer.is_complete() {
            self.send_crc_byte();
            return words(8).writing().then(Step::WriteCrcLow);
        }
        let number = self.transfer.count + 1;
        let is_last = number == self.transfer.length;
        let byte = self.fetch(!is_last);
        self.transfer.count = number;
        self.send_byte(byte);
        Self::await_written_byte(match number {
            1 => 2 + self.transfer.length_code(),
            _ if is_last => 8,
            _ => self.first_word_closed(number.is_multiple_of(BLOCK)),
        })
    }

    #[inline(always)]
    pub(super) fn await_written_byte(closed: u32) -> Wait {
        let byte = words(closed).and_open(Words(8 - closed));
        byte.writing().then(Step::WriteByte)
    }

    pub(super) fn write_crc_low(&mut self) -> Wait {
        self.send_crc_byte();
        words(8).writing().then(Step::WriteTrailer)
    }

    /// The gate spoils the last bit, so that in MFM this reads back as FE.
    pub(super) fn write_trailer(&mut self) -> Wait {
        self.send_byte(0xFF);
        words(8).writing().then(Step::EndWrite)
    }

    pub(super) fn end_write(&mut self) -> Wait {
        self.commit_byte();
        words(3).then(Step::TestMultiple)
    }
}
