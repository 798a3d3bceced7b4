//! Type I: Restore, Seek and the three Step commands.

use super::Engine;
use crate::wd179x::agenda::Alarm;
use crate::wd179x::command::{Command, Kind};
use crate::wd179x::hazard::Hazard;
use crate::wd179x::registers::Register;
use crate::wd179x::serial::{Operation, Serial};
use crate::wd179x::step::Step;
use crate::wd179x::timing::Words;
use crate::wd179x::wait::{Wait, open_words, words};

impl Engine {
    pub(super) const START_TYPE1: Wait = words(1).and_open(Words(1)).then(Step::SetHeadLoad);

    pub(super) fn set_head_load(&mut self) -> Wait {
        if self.had_flag(Command::LOAD_HEAD) {
            self.raise_hld();
        } else {
            self.head_load.unload();
        }
        words(1).then(Step::TestStepInOrOut)
    }

    pub(super) fn test_step_in_or_out(&mut self) -> Wait {
        if self.has_flag(Command::STEP_IN_OR_OUT) {
            return open_words(2).then(Step::SetDirection);
        }
        words(1).then(Step::TestStepCommand)
    }

    pub(super) fn set_direction(&mut self) -> Wait {
        self.inward = !self.had_flag(Command::OUTWARD);
        words(1).then(Step::TestUpdate)
    }

    pub(super) fn test_step_command(&mut self) -> Wait {
        if self.has_flag(Command::STEP) {
            return words(1).then(Step::TestUpdate);
        }
        words(1).then(Step::TestRestore)
    }

    /// Restore is a Seek from track 255 to track 0.
    pub(super) fn test_restore(&mut self) -> Wait {
        if self.has_flag(Command::SEEK) {
            return words(2).then(Step::TakeTarget);
        }
        self.rotate(Register::Track, Operation::Fill(0xFF), 0);
        words(9).then(Step::ClearTarget)
    }

    pub(super) fn clear_target(&mut self) -> Wait {
        self.rotated();
        self.registers.data = 0;
        words(2).then(Step::TakeTarget)
    }

    /// The top of a Seek's loop, so the host can change either register on the way.
    pub(super) fn take_target(&mut self) -> Wait {
        self.target = self.registers.data;
        self.beat.frame();
        self.rotate(Register::Track, Operation::Compare, 0);
        words(10).then(Step::CompareTarget)
    }

    pub(super) fn compare_target(&mut self) -> Wait {
        let track = self.rotated();
        if track == self.target {
            return words(1).then(Step::TestVerify);
        }
        self.inward = self.target > track;
        self.update()
    }

    pub(super) fn test_update(&mut self) -> Wait {
        if self.has_flag(Command::UPDATE_TRACK) {
            return self.update();
        }
        words(1).then(Step::TestTrack0)
    }

    fn update(&mut self) -> Wait {
        let change = if self.inward {
            Operation::Add
        } else {
            Operation::Subtract
        };
        self.rotate(Register::Track, change, 1);
        words(65).then(Step::Updated)
    }

    pub(super) fn updated(&mut self) -> Wait {
        self.rotated();
        self.beat.frame();
        words(1).then(Step::TestTrack0)
    }

    pub(super) fn test_track0(&mut self) -> Wait {
        if !self.inward && self.sensed.track0 {
            return words(1).then(Step::ClearTrack);
        }
        let tick = words(1).and_ticks(self.timing().before_pulse);
        tick.and_words(1).then(Step::Pulse)
    }

    pub(super) fn clear_track(&mut self) -> Wait {
        self.beat.frame();
        self.rotate(Register::Track, Operation::Fill(0), 0);
        words(10).then(Step::TestVerify)
    }

    /// By the data sheet, a Restore that finds the head on track 0 has nothing to do. The die takes
    /// some 100 words over it, and would spoil what a guest writes in that time.
    pub(super) fn hurry_restore(&mut self, written: Register) {
        let is_before_pulse = Step::SetHeadLoad as u8..=Step::ClearTrack as u8;
        let is_rotating = self
            .serial
            .shifts(Register::Track, self.beat.word + Words(1));
        let has_work = is_before_pulse.contains(&(self.wait.step as u8))
            || self.wait.step == Step::TestVerify && is_rotating;
        if !has_work || self.kind() != Kind::Restore || !self.sensed.track0 {
            return;
        }
        let name = written.name();
        let deed = format_args!("the {name} register was written during a Restore on track 0");
        if self.forgives(Hazard::SlowRestore, deed) {
            if self.wait.step == Step::SetHeadLoad {
                self.set_head_load();
            }
            self.serial = Serial::NONE;
            self.inward = false;
            (self.registers.track, self.registers.data) = (0, 0);
            self.follow(words(1).then(Step::TestVerify));
        }
    }

    pub(super) fn pulse(&mut self) -> Wait {
        self.step_head();
        let ticks = words(0).and_ticks(self.timing().after_pulse);
        ticks.and_words(1).then(Step::TestRate1)
    }

    /// STEP is high for one word.
    pub(super) fn step_head(&mut self) {
        self.agenda.set(Alarm::EndPulse, self.beat.word + Words(1));
        if let Some(drive) = self.cable.drive_mut() {
            drive.step(self.inward);
        }
        self.sensed.track0 = self.cable.track0();
    }

    pub(super) fn test_rate1(&mut self) -> Wait {
        if !self.has_flag(Command::RATE_1) {
            return words(1).then(Step::TestFastRate0);
        }
        let ticks = words(1).and_ticks(self.timing().rate_1);
        ticks.and_words(1).then(Step::TestSlowRate0)
    }

    pub(super) fn test_fast_rate0(&mut self) -> Wait {
        if !self.has_flag(Command::RATE_0) {
            return words(1).then(Step::TestSteppedInOrOut);
        }
        let ticks = words(1).and_ticks(self.timing().rate_0);
        ticks.and_words(2).then(Step::TestSteppedInOrOut)
    }

    pub(super) fn test_slow_rate0(&mut self) -> Wait {
        if !self.has_flag(Command::RATE_0) {
            return words(1).then(Step::TestSteppedInOrOut);
        }
        let ticks = words(1).and_ticks(self.timing().both_rates);
        ticks.and_words(1).then(Step::TestSteppedInOrOut)
    }

    pub(super) fn test_stepped_in_or_out(&mut self) -> Wait {
        if self.has_flag(Command::STEP_IN_OR_OUT) {
            return words(1).then(Step::TestVerify);
        }
        words(1).then(Step::TestStepped)
    }

    pub(super) fn test_stepped(&mut self) -> Wait {
        if self.has_flag(Command::STEP) {
            return words(2).then(Step::TestVerify);
        }
        words(1).then(Step::TakeTarget)
    }

    pub(super) fn test_verify(&mut self) -> Wait {
        self.rotated();
        if !self.has_flag(Command::VERIFY) {
            return Wait::FINISH;
        }
        words(1).then(Step::LoadHeadToVerify)
    }

    pub(super) fn load_head_to_verify(&mut self) -> Wait {
        self.raise_hld();
        self.settle()
    }
}
