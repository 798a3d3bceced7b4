//! The DRQ and INTRQ lines, and the conditions that Force Interrupt sets for INTRQ.

use bitflags::bitflags;

use super::command::Command;

bitflags! {
    /// The two lines share a byte, so that a host polls both with one load.
    #[derive(Clone, Copy, Debug, PartialEq)]
    struct Lines: u8 {
        const DRQ = 1;
        const INTRQ = 2;
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Requests {
    lines: Lines,
    /// The low four bits of the latest Force Interrupt, until another command is written.
    conditions: Command,
    /// READY as last sensed, so that its edges can be told.
    ready: bool,
}

impl Requests {
    /// Both lines low.
    pub fn new(ready: bool) -> Self {
        Self {
            lines: Lines::empty(),
            conditions: Command::empty(),
            ready,
        }
    }

    #[inline]
    pub fn drq(&self) -> bool {
        self.lines.contains(Lines::DRQ)
    }

    #[inline]
    pub fn intrq(&self) -> bool {
        self.lines.contains(Lines::INTRQ)
    }

    pub fn conditions(&self) -> Command {
        self.conditions
    }

    pub fn is_ready(&self) -> bool {
        self.ready
    }

    #[inline]
    pub fn raise_drq(&mut self) {
        self.lines.insert(Lines::DRQ);
    }

    #[inline]
    pub fn clear_drq(&mut self) {
        self.lines.remove(Lines::DRQ);
    }

    pub fn raise_intrq(&mut self) {
        self.lines.insert(Lines::INTRQ);
    }

    /// Clears INTRQ, unless an immediate interrupt (D8) is holding it.
    pub fn acknowledge(&mut self) {
        if !self.conditions.contains(Command::IMMEDIATE) {
            self.lines.remove(Lines::INTRQ);
        }
    }

    /// Takes the conditions from a Force Interrupt's low four bits.
    pub fn set_conditions(&mut self, command: Command) {
        self.conditions = Command::new(command.bits() & 0x0F);
    }

    /// Whether the next index pulse would raise INTRQ.
    pub fn awaits_index(&self) -> bool {
        self.conditions.contains(Command::ON_INDEX) && !self.intrq()
    }

    pub fn sense_ready(&mut self, ready: bool) {
        let edge = if ready {
            Command::ON_READY
        } else {
            Command::ON_NOT_READY
        };
        if ready != self.ready && self.conditions.contains(edge) {
            self.raise_intrq();
        }
        self.ready = ready;
    }
}
