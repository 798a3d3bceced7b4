//! What becomes of a command that is written, and when the chip counts as busy.
//!
//! The die loads any command at any time, starts it only from idle, and is slow to stop. A card that
//! forgives shows a start or a stop at once, and holds or drops a command that comes too soon.

use super::Engine;
use crate::card::log::say;
use crate::time::Instant;
use crate::wd179x::agenda::Alarm;
use crate::wd179x::command::Command;
use crate::wd179x::hazard::Hazard;
use crate::wd179x::registers::Register;
use crate::wd179x::requests::Requests;
use crate::wd179x::status::Status;
use crate::wd179x::step::Step;
use crate::wd179x::timing::{WordNumber, Words};
use crate::wd179x::wait::Wait;

/// A Type I command can take this much longer than the data sheet's figures add up to. A card that
/// forgives holds a command for so long, in case the running one is about to end.
const TYPE1_EXTRA: u64 = 128;
/// The same for the other commands, which have a CRC to test and a few flags.
const TRANSFER_EXTRA: u64 = 16;

impl Engine {
    /// A command is running or about to.
    pub fn is_busy(&self) -> bool {
        self.starting_command().is_some()
            || self.registers.status.contains(Status::BUSY) && !self.is_only_interrupting()
    }

    /// The command that has been written and will run, if it is not yet past its fifth word.
    pub fn starting_command(&self) -> Option<Command> {
        let is_early = matches!(
            self.wait.step,
            Step::ShowType1 | Step::Accept | Step::TestType
        );
        let will_start = self.is_idle() || is_early || self.registers.command.is_force_interrupt();
        let command = if self.agenda.is_set(Alarm::LoadCommand) && will_start {
            Command::new(self.latch.command)
        } else if is_early {
            self.registers.command
        } else {
            return None;
        };
        (!command.is_force_interrupt()).then_some(command)
    }

    /// A Force Interrupt that finds the chip idle shows Busy in its fifth word.
    pub(super) fn is_only_interrupting(&self) -> bool {
        let registers = &self.registers;
        registers.command.is_force_interrupt()
            && self.wait == Wait::FINISH
            && self.beat.word == registers.command_loaded + Words(2)
    }

    /// Force Interrupt has had its four words, and the chip has not stopped. A write is left to show
    /// Busy, or the guest might cut it short.
    pub(super) fn has_overdue_interrupt(&self, now: Instant) -> bool {
        self.is_held_off(self.word_at(now)) && !self.registers.earlier_command.writes()
    }

    fn is_held_off(&self, word: WordNumber) -> bool {
        let registers = &self.registers;
        registers.command.is_force_interrupt() && word > registers.command_loaded + Words(2)
    }

    /// Whether a step must leave the registers alone, as the guest has been shown that the chip stopped.
    pub(super) fn gives_way(&mut self) -> bool {
        let deed = format_args!("Force Interrupt was written as a field was passing");
        self.is_held_off(self.beat.word) && self.forgives(Hazard::SlowInterrupt, deed)
    }

    pub(super) fn write_command(&mut self, value: u8) {
        let (now, command) = (self.now, Command::new(value));
        if self.agenda.is_set(Alarm::LoadCommand) {
            let replaced = Command::new(self.latch.command);
            say!(
                self.log,
                Command,
                "{now}: {replaced} had not started when {command} replaced it"
            );
        }
        self.latch.command = value;
        self.latch.command_written = self.beat.word + Words(1);
        self.await_load(Register::Command);
        self.clear_intrq();
        // The line is forgiven along with the status.
        if !self.is_strict && self.is_idle() && !command.is_force_interrupt() {
            self.requests.remove(Requests::DRQ);
        }
    }

    /// Nothing is protected by Busy, but a command starts only if this word was an idle one.
    pub(super) fn load_command(&mut self, was_idle: bool) {
        let command = Command::new(if self.is_lenient(Hazard::SharedLatch) {
            self.latch.command
        } else {
            self.latch.value
        });
        let is_in_time = was_idle
            || matches!(
                self.wait.step,
                Step::ShowType1 | Step::Accept | Step::TestType
            );
        if !is_in_time && !command.is_force_interrupt() && self.keeps_out(command) {
            return;
        }
        let registers = &mut self.registers;
        registers.earlier_command = core::mem::replace(&mut registers.command, command);
        registers.command_loaded = self.beat.word;
        if was_idle {
            self.agenda.cancel(Alarm::Unload);
            self.follow(Self::START);
        }
    }

    /// Forgives a command that comes while another is running, by holding it or by dropping it.
    fn keeps_out(&mut self, command: Command) -> bool {
        let (now, running) = (self.now, self.registers.command);
        if self.beat.word <= self.latch.loads[Register::Command as usize] {
            let hazard = if running.is_force_interrupt() {
                Hazard::SlowInterrupt
            } else {
                Hazard::BusyCommand
            };
            self.forgives(
                hazard,
                format_args!("{command} was written during {running}"),
            );
        }
        if self.is_strict {
            say!(
                self.log,
                Warning,
                "{now}: {command} does not start: {running} is still running"
            );
        } else if self.may_hold_command() {
            self.agenda
                .set(Alarm::LoadCommand, self.beat.word + Words(1));
        } else {
            say!(
                self.log,
                Warning,
                "{now}: {command} ignored: {running} is still running"
            );
        }
        !self.is_strict
    }

    fn may_hold_command(&self) -> bool {
        let waited = self.beat.word.since(self.latch.command_written);
        self.registers.command.is_force_interrupt()
            || self.is_idle()
            || waited < self.longest_hold()
    }

    fn longest_hold(&self) -> u64 {
        if self.kind().is_type1() {
            TYPE1_EXTRA
        } else {
            TRANSFER_EXTRA
        }
    }

    /// A command has been kept out, and will start once this one has ended.
    pub(super) fn is_holding_command(&self) -> bool {
        let is_waiting = self.latch.command_written > self.registers.command_loaded
            && self.beat.word.since(self.latch.command_written) < self.longest_hold();
        let command = Command::new(self.latch.command);
        is_waiting && !self.is_strict && !command.is_force_interrupt()
    }
}
