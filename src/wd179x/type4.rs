//! Force Interrupt.

use super::fdc::{Fdc, Phase, Requests};
use super::{Command, Status};

impl Fdc {
    /// A running command stops with its status as it was. DRQ stays too: the game Marble Maze
    /// needs the pending byte (MAME pull request 11041).
    pub fn force_interrupt(&mut self, command: Command) {
        if self.phase == Phase::Idle {
            (self.command, self.type1_status, self.latched) = (command, true, Status::empty());
        } else {
            self.stop();
        }
        self.armed = Command::new(command.bits() & 0x0F);
        self.raise_if(Requests::INTRQ, command.contains(Command::IMMEDIATE));
    }
}
