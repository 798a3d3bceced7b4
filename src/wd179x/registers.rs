//! The registers that the host reads and writes.

use super::command::Command;
use super::status::Status;
use crate::time::{Instant, Span};

/// What A1 and A0 select.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Register {
    /// Status when read.
    Command,
    Track,
    Sector,
    Data,
}

impl Register {
    #[inline]
    pub fn at(address: u16) -> Self {
        match address & 3 {
            0 => Self::Command,
            1 => Self::Track,
            2 => Self::Sector,
            _ => Self::Data,
        }
    }
}

/// The track or sector register, which shows its old value for a moment after a write.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct SlowRegister {
    /// What the chip itself goes by.
    pub value: u8,
    /// What the host reads until `until`.
    pub stale: u8,
    pub until: Instant,
}

impl SlowRegister {
    pub fn holding(value: u8) -> Self {
        Self {
            value,
            ..Self::default()
        }
    }

    pub fn read(self, now: Instant) -> u8 {
        if now < self.until {
            self.stale
        } else {
            self.value
        }
    }

    pub fn write(&mut self, now: Instant, delay: Span, value: u8) {
        self.stale = self.read(now);
        self.value = value;
        self.until = now + delay;
    }
}

/// Any combination of values is possible.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Registers {
    /// The command that is running, or that ran last.
    pub command: Command,
    pub track: SlowRegister,
    pub sector: SlowRegister,
    pub data: u8,
    /// The status bits that do not follow a pin.
    pub status: Status,
    /// The status bits have their Type I meanings.
    pub type1_status: bool,
}

impl Registers {
    pub fn new() -> Self {
        Self {
            command: Command::RESTORE,
            track: SlowRegister::holding(0),
            sector: SlowRegister::holding(1),
            data: 0,
            status: Status::empty(),
            type1_status: true,
        }
    }

    /// Takes a new command, with a clear status.
    pub fn load(&mut self, command: Command) {
        self.command = command;
        self.status = Status::empty();
        self.type1_status = command.kind().has_type1_status();
    }
}
