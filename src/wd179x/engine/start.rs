//! How every command starts, and what Types II and III and verify then have in common.
//!
//! A command is written in word 1, and its register loads in word 2.

use super::Engine;
use crate::wd179x::command::Command;
use crate::wd179x::registers::Register;
use crate::wd179x::requests::Requests;
use crate::wd179x::serial::Operation;
use crate::wd179x::status::Status;
use crate::wd179x::step::Step;
use crate::wd179x::timing::{Ticks, Words};
use crate::wd179x::wait::{Wait, open_words, words};

impl Engine {
    /// What follows if word 2 was an idle one.
    pub const START: Wait = words(1).then(Step::ShowType1);

    pub(super) fn show_type1(&mut self) -> Wait {
        self.registers.type1_status = true;
        open_words(1).then(Step::Accept)
    }

    /// Word 4. A Force Interrupt that found the chip idle gets no further.
    pub(super) fn accept(&mut self) -> Wait {
        self.describe_start();
        self.registers.status = Status::BUSY;
        self.registers.crc_flash = false;
        self.registers.is_written = true;
        self.requests.remove(Requests::DRQ);
        self.transfer.overrun = None;
        words(1).then(Step::TestType)
    }

    pub(super) fn test_type(&mut self) -> Wait {
        if !self.has_flag(Command::TRANSFER) {
            return Self::START_TYPE1;
        }
        self.registers.type1_status = false;
        words(2).then(Step::TestReady)
    }

    /// READY is not tested again.
    pub(super) fn test_ready(&mut self) -> Wait {
        if !self.sensed.ready {
            return Wait::FINISH;
        }
        if self.chip.variant().side_output {
            self.cable.sso = self.has_flag(Command::SIDE_OUTPUT);
        }
        open_words(1).then(Step::LoadHead)
    }

    pub(super) fn load_head(&mut self) -> Wait {
        self.raise_hld();
        words(1).then(Step::TestSettle)
    }

    pub(super) fn test_settle(&mut self) -> Wait {
        if self.has_flag(Command::SETTLE) {
            self.settle()
        } else {
            words(0).and_ticks(Ticks(0)).then(Step::Settled)
        }
    }

    /// Verify joins here.
    pub(super) fn settle(&self) -> Wait {
        words(1).and_ticks(self.timing().settle).then(Step::Settled)
    }

    /// The wait also lasts until HLT, which was sampled a word ago.
    pub(super) fn settled(&mut self) -> Wait {
        let word = self.word_time();
        let still_low = self.head_load.hlt_due() + word - self.now;
        if self.head_load.hld() && still_low.0 > 0 {
            let count = u32::try_from(still_low.0.div_ceil(word.0)).unwrap_or(u32::MAX);
            return words(0).and_open(Words(count)).then(Step::Settled);
        }
        self.rotate(Register::Track, Operation::Compare, 0);
        words(9).then(Step::Prepare)
    }

    pub(super) fn prepare(&mut self) -> Wait {
        self.tg43 = self.rotated() > 43;
        self.index_count = self.timing().search_pulses;
        words(1).then(Step::TestVerifying)
    }

    pub(super) fn test_verifying(&mut self) -> Wait {
        if !self.has_flag(Command::TRANSFER) {
            return Self::SEARCH;
        }
        words(2).then(Step::TestWriting)
    }

    pub(super) fn test_writing(&mut self) -> Wait {
        if !self.has_flag(Command::WRITE_OR_TRACK) {
            Self::SEARCH
        } else if self.had_flag(Command::TYPE_3) {
            words(1).then(Step::TestWriteTrack)
        } else {
            words(1).then(Step::TestSectorProtect)
        }
    }

    /// WPRT is not tested again either.
    pub(super) fn test_sector_protect(&mut self) -> Wait {
        if self.cable.protected() {
            return words(2).then(Step::FlagProtect);
        }
        Self::SEARCH
    }

    pub(super) fn test_write_track(&mut self) -> Wait {
        if !self.has_flag(Command::WRITE_TRACK) {
            return Self::READ_TRACK;
        }
        words(1).then(Step::TestTrackProtect)
    }

    pub(super) fn test_track_protect(&mut self) -> Wait {
        if self.cable.protected() {
            return words(1).then(Step::FlagProtect);
        }
        self.write_track()
    }

    pub(super) fn raise_hld(&mut self) {
        if self.chip.variant().head_load {
            self.head_load.load(self.now);
        }
    }
}
