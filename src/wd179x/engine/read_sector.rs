//! Read Sector, from the end of its data mark.

use super::Engine;
use crate::wd179x::hazard::Hazard;
use crate::wd179x::status::Status;
use crate::wd179x::step::Step;
use crate::wd179x::timing::Words;
use crate::wd179x::transfer::BLOCK;
use crate::wd179x::wait::{Wait, words};

impl Engine {
    pub(super) fn read_sector(&mut self) -> Wait {
        self.describe_blind_spot("data mark");
        // F8 and F9 are deleted. The flag stays for the rest of a multiple read.
        if self.view().byte_at(self.beat.cell) & 0x02 == 0 {
            self.registers.status |= Status::DELETED;
        }
        self.frame_field(self.transfer.length);
        // The chip takes a word for each doubling of the length.
        Self::await_byte(2 + self.transfer.length_code())
    }

    #[inline(always)]
    pub(super) fn await_byte(closed: u32) -> Wait {
        let byte = words(closed).and_open(Words(8 - closed));
        byte.reading().then(Step::ReadByte)
    }

    pub(super) fn read_byte(&mut self) -> Wait {
        self.deliver(self.transfer.next_byte());
        if self.transfer.is_complete() {
            return words(16).reading().then(Step::EndRead);
        }
        if self.transfer.make_room() {
            self.decode_ahead();
        }
        let count = self.transfer.count;
        Self::await_byte(self.first_word_closed(count == 1 || count.is_multiple_of(BLOCK)))
    }

    /// The index count also counts the blocks that follow the present one. So a pulse takes one
    /// off, or in the last block adds 255.
    pub(super) fn miscount_blocks(&mut self) {
        let (length, count) = (self.transfer.length, self.transfer.count);
        let is_loaded =
            self.beat.word.since(self.transfer.framed) > (2 + self.transfer.length_code()).into();
        let deed = format_args!("the index came within a data field");
        if !is_loaded || self.forgives(Hazard::IndexInField, deed) {
            return;
        }
        if length.saturating_sub(count) > BLOCK {
            self.transfer.length -= BLOCK;
        } else {
            self.transfer.length = length.saturating_add(255 * BLOCK);
            self.decode_ahead();
        }
    }

    pub(super) fn end_read(&mut self) -> Wait {
        words(1).then(Step::CheckData)
    }

    /// A bad CRC ends even a multiple read.
    pub(super) fn check_data(&mut self) -> Wait {
        if !self.has_good_crc() {
            self.registers.status |= Status::CRC_ERROR;
            return words(2).then(Step::Finish);
        }
        self.registers.crc_flash = true;
        words(2).then(Step::TestMultiple)
    }
}
