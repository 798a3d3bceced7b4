//! How a command ends, Force Interrupt, and what an idle chip does.

use super::Engine;
use crate::wd179x::agenda::Alarm;
use crate::wd179x::command::Command;
use crate::wd179x::finder::Heard;
use crate::wd179x::hazard::Hazard;
use crate::wd179x::requests::Requests;
use crate::wd179x::serial::Serial;
use crate::wd179x::status::Status;
use crate::wd179x::step::Step;
use crate::wd179x::timing::Words;
use crate::wd179x::wait::Wait;

impl Engine {
    pub(super) fn flag_protect(&mut self) -> Wait {
        self.fail(Status::WRITE_PROTECT)
    }

    pub(super) fn flag_not_found(&mut self) -> Wait {
        self.describe_search();
        self.fail(Status::NOT_FOUND)
    }

    pub(super) fn flag_lost_data(&mut self) -> Wait {
        self.lose_byte(0);
        Wait::FINISH
    }

    pub(super) fn flag_fault(&mut self) -> Wait {
        self.fail(Status::WRITE_FAULT)
    }

    fn fail(&mut self, flag: Status) -> Wait {
        self.registers.status |= flag;
        Wait::FINISH
    }

    /// Force Interrupt is any open word that finds Dx in the command register. That word has done its
    /// work, and the status and DRQ stay as they are.
    pub(super) fn interrupt(&mut self, overheard: Option<Heard>) -> Wait {
        self.serial = Serial::NONE;
        let deed = format_args!("Force Interrupt came just before a step pulse");
        if self.wait.step == Step::Pulse && self.forgives(Hazard::BrokenStep, deed) {
            self.step_head();
        }
        if let Some(heard) = overheard {
            self.overhear(heard);
        }
        Wait::FINISH
    }

    /// A pattern that is on its way still acts, and sends the program to the wrong place.
    fn overhear(&mut self, heard: Heard) {
        let (word, cell) = (self.beat.word, self.beat.cell);
        self.beat.cell += i32::from(heard.stretches(cell));
        let deed = format_args!("Force Interrupt came as a mark was passing");
        if self.forgives(Hazard::LateMark, deed) {
            return;
        }
        let acts_in_finish = heard.end + 2 <= cell;
        let alarm = if acts_in_finish {
            Alarm::Unload
        } else {
            Alarm::Restart
        };
        self.agenda.set(alarm, word + Words(2));
    }

    pub(super) fn finish(&mut self) -> Wait {
        self.registers.status.remove(Status::BUSY);
        self.index_count = self.timing().unload_pulses;
        if !self.registers.command.is_force_interrupt() && !self.is_holding_command() {
            self.requests.insert(Requests::INTRQ);
        }
        // A formatter fails if DRQ outlives Write Track (MAME pull request 12414).
        let deed = format_args!("a write ended with DRQ high");
        if self.registers.command.writes()
            && self.requests.drq()
            && self.forgives(Hazard::LeftoverDrq, deed)
        {
            self.requests.remove(Requests::DRQ);
        }
        self.describe_end();
        Wait::IDLE
    }

    /// Only a command ends the wait.
    pub(super) fn idle(&mut self) -> Wait {
        Wait::IDLE
    }

    /// Every idle word does this, for as long as the command register holds Dx.
    pub(super) fn test_conditions(&mut self, has_index_pulse: bool, was_ready: bool) {
        let mut met = Command::IMMEDIATE;
        met.set(Command::ON_INDEX, has_index_pulse);
        met.set(Command::ON_READY, self.sensed.ready && !was_ready);
        met.set(Command::ON_NOT_READY, was_ready && !self.sensed.ready);
        let command = self.registers.command;
        if command.is_force_interrupt() && command.intersects(met) {
            self.requests.insert(Requests::INTRQ);
        }
    }

    pub(super) fn count_index_pulse(&mut self) {
        self.index_count = self.index_count.saturating_sub(1);
        if self.wait.step == Step::ReadByte {
            self.miscount_blocks();
        }
        // One idle word sees that the count is zero, and the next drops HLD.
        if self.is_idle() && self.index_count == 0 && self.head_load.hld() {
            self.agenda.set(Alarm::Unload, self.beat.word + Words(2));
        }
    }
}
