//! Type IV: Force Interrupt.

use super::Engine;
use crate::wd179x::command::Command;

impl Engine {
    /// A running command stops with its status as it was. DRQ stays too: the game Marble Maze
    /// needs the pending byte (MAME pull request 11041).
    pub(super) fn force_interrupt(&mut self, command: Command) {
        if self.is_idle() {
            self.registers.load(command);
        } else {
            self.stop();
        }
        self.requests.set_conditions(command);
        if command.contains(Command::IMMEDIATE) {
            self.requests.raise_intrq();
        }
    }
}
