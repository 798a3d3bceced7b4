//! The search for an ID field, with which verify, Read Address and both sector commands go on.
//!
//! The [`Finder`] looks for marks. These steps compare what follows one, as it passes.

use super::Engine;
use crate::encoding::ibm::Density;
use crate::encoding::ibm::code::BYTE;
use crate::wd179x::beat::LAG;
use crate::wd179x::command::Command;
use crate::wd179x::finder::{Field, Finder, Stage, Wanted};
use crate::wd179x::hazard::Hazard;
use crate::wd179x::registers::Register;
use crate::wd179x::serial::Operation;
use crate::wd179x::status::Status;
use crate::wd179x::step::Step;
use crate::wd179x::timing::Words;
use crate::wd179x::wait::{Until, Wait, open_words, until, words};

/// Bytes in an ID field between its mark and its CRC.
pub(crate) const ID_BYTES: u16 = 4;

impl Engine {
    pub const SEARCH: Wait = words(1).reading().then(Step::Search);
    pub const FIND_MARK: Wait = until(Until::Mark).reading().then(Step::TakeMark);

    /// An ID that comes sooner than its preamble can be seen is missed on this turn, forgiving or not.
    pub(super) fn search(&mut self) -> Wait {
        let preamble = match self.density() {
            Density::Single => 3,
            Density::Double => 5,
        };
        self.finder = Finder::for_id(self.beat.cell + preamble * BYTE as i32);
        Self::FIND_MARK
    }

    #[inline]
    fn search_again(&mut self, pause: u8) -> Wait {
        self.finder = Finder::for_id(self.beat.cell);
        self.finder.pause = pause;
        Self::FIND_MARK
    }

    /// What the steps below will look for, unless they are to take any ID, or have just been told otherwise.
    #[inline]
    pub(super) fn wanted_id(&self) -> Option<Wanted> {
        let is_transfer = self.has_flag(Command::TRANSFER);
        let is_settled = self.beat.word > self.registers.command_loaded;
        let wanted = Wanted {
            track: self.registers.track,
            sector: is_transfer.then_some(self.registers.sector),
        };
        (is_settled && !(is_transfer && self.has_flag(Command::TYPE_3))).then_some(wanted)
    }

    pub(super) fn take_mark(&mut self) -> Wait {
        if self.finder.was_late {
            self.forgives(Hazard::LateMark, format_args!("a sync came just too late"));
        }
        match (self.finder.stage, self.finder.field) {
            (Stage::Found, Field::Id) => self.take_id(),
            (Stage::Found, Field::Data) => self.read_sector(),
            (Stage::Stray, _) => self.await_id_crc(Step::StrayId),
            (Stage::FailedCheck, _) => words(2).then(Step::FlagNotFound),
            _ => words(3).then(Step::FlagNotFound),
        }
    }

    pub(super) fn stray_id(&mut self) -> Wait {
        self.registers.status |= Status::CRC_ERROR;
        self.search_again(0)
    }

    fn take_id(&mut self) -> Wait {
        self.frame_field(ID_BYTES);
        if self.had_flag(Command::TRANSFER) && self.has_flag(Command::TYPE_3) {
            return self.read_address();
        }
        let [track, side, sector, length_code, ..] = *self.transfer.buffer;
        self.describe_id(self.beat.cell, [track, side, sector, length_code]);
        self.rotate(Register::Track, Operation::Compare, 0);
        words(9).reading().then(Step::CompareTrack)
    }

    pub(super) fn compare_track(&mut self) -> Wait {
        let [track, ..] = *self.transfer.buffer;
        if self.rotated() != track {
            return self.search_again(0);
        }
        self.rotate(Register::Sector, Operation::Compare, 7);
        let side = words(1).and_open(Words(6));
        side.and_words(9).reading().then(Step::CompareSector)
    }

    /// A verify ignores both sector and side.
    pub(super) fn compare_sector(&mut self) -> Wait {
        let [_, _, sector, ..] = *self.transfer.buffer;
        if !self.has_flag(Command::TRANSFER) {
            return self.await_id_crc(Step::CheckId);
        }
        if self.rotated() != sector {
            return self.search_again(1);
        }
        words(2).reading().then(Step::TestSideFlag)
    }

    pub(super) fn test_side_flag(&mut self) -> Wait {
        if self.chip.variant().side_output || self.has_flag(Command::COMPARE_SIDE) {
            return open_words(2).and_words(1).reading().then(Step::CompareSide);
        }
        self.await_id_crc(Step::CheckId)
    }

    pub(super) fn compare_side(&mut self) -> Wait {
        let [_, side, ..] = *self.transfer.buffer;
        let wants_side1 = if self.chip.variant().side_output {
            self.cable.sso
        } else {
            self.has_flag(Command::EXPECT_SIDE_1)
        };
        let deed = format_args!("side 0 was wanted, and the ID's side byte is {side:02X}");
        let matches = (side & 3 != 0) == wants_side1
            || !wants_side1 && side & 1 == 0 && self.forgives(Hazard::SideByte, deed);
        if !matches {
            return self.search_again(0);
        }
        self.await_id_crc(Step::CheckId)
    }

    /// The rest of the length byte, and the CRC.
    fn await_id_crc(&self, step: Step) -> Wait {
        let rest = words(0).and_open(self.beat.byte_ends(3));
        rest.and_words(1).reading().then(step)
    }

    pub(super) fn check_id(&mut self) -> Wait {
        self.describe_blind_spot("ID");
        if !self.has_good_crc() {
            self.registers.status |= Status::CRC_ERROR;
            return self.search_again(0);
        }
        self.registers.crc_flash = true;
        open_words(1).reading().then(Step::ClearIdFlash)
    }

    pub(super) fn clear_id_flash(&mut self) -> Wait {
        self.registers.clear_crc_error();
        open_words(6)
            .and_words(2)
            .reading()
            .then(Step::TestVerified)
    }

    pub(super) fn test_verified(&mut self) -> Wait {
        if !self.has_flag(Command::TRANSFER) {
            return Wait::FINISH;
        }
        words(1).reading().then(Step::TestWriteSector)
    }

    /// So a Write Sector that is given during a read's search writes.
    pub(super) fn test_write_sector(&mut self) -> Wait {
        let [_, _, _, length_code, ..] = *self.transfer.buffer;
        self.transfer.length = self.sector_length(length_code);
        let id_end = self.beat.cell - LAG - 2 * 11;
        if self.has_flag(Command::WRITE_OR_TRACK) {
            return self.write_sector(id_end);
        }
        self.finder = Finder::for_data(self.density(), id_end);
        Self::FIND_MARK
    }

    /// Only two bits count: openMSX reports 1024 bytes for length byte FF on a real WD2793.
    fn sector_length(&self, length_code: u8) -> u16 {
        let shifted = self.chip.variant().side_output && !self.has_flag(Command::IBM_LENGTHS);
        128 << (length_code.wrapping_add(shifted.into()) & 3)
    }

    /// Both sector commands end here.
    pub(super) fn test_multiple(&mut self) -> Wait {
        if !self.has_flag(Command::MULTIPLE) {
            return words(1).then(Step::ClearLastFlash);
        }
        open_words(1).then(Step::NextSector)
    }

    pub(super) fn clear_last_flash(&mut self) -> Wait {
        self.registers.clear_crc_error();
        Wait::FINISH
    }

    pub(super) fn next_sector(&mut self) -> Wait {
        self.registers.clear_crc_error();
        self.rotate(Register::Sector, Operation::Add, 0);
        words(64).then(Step::SectorChanged)
    }

    pub(super) fn sector_changed(&mut self) -> Wait {
        self.rotated();
        self.beat.frame();
        words(1).then(Step::ReadOn)
    }

    pub(super) fn read_on(&mut self) -> Wait {
        words(1).reading().then(Step::CountAgain)
    }

    pub(super) fn count_again(&mut self) -> Wait {
        self.index_count = self.timing().search_pulses;
        Self::SEARCH
    }
}
