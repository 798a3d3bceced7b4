//! The registers that the host reads and writes.

use super::command::Command;
use super::status::Status;
use super::timing::WordNumber;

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
    pub const ALL: [Self; 4] = [Self::Command, Self::Track, Self::Sector, Self::Data];

    pub fn name(self) -> &'static str {
        ["command", "track", "sector", "data"][self as usize]
    }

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

/// The one latch through which all four registers are written.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct InputLatch {
    /// The last byte written to any address.
    pub value: u8,
    /// The last written to the command register, and the word in which it was.
    pub command: u8,
    pub command_written: WordNumber,
    /// For each register, the word at whose end the die loads it, or last did.
    pub loads: [WordNumber; 4],
}

/// Any combination of values is possible.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Registers {
    pub command: Command,
    /// What that was until the end of word `command_loaded`.
    pub earlier_command: Command,
    pub command_loaded: WordNumber,
    pub track: u8,
    pub sector: u8,
    pub data: u8,
    /// The data register has been written since a byte was last fetched from it.
    pub is_written: bool,
    /// The word in which DRQ was last served, if the card is strict.
    pub served: WordNumber,
    /// The status bits that do not follow a pin.
    pub status: Status,
    /// The chip sets CRC Error before it tests a CRC. This is that flag, while it waits to be cleared.
    pub crc_flash: bool,
    /// The status bits have their Type I meanings.
    pub type1_status: bool,
}

impl Registers {
    pub fn new() -> Self {
        Self {
            command: Command::RESTORE,
            earlier_command: Command::RESTORE,
            command_loaded: WordNumber(0),
            track: 0,
            sector: 1,
            data: 0,
            is_written: false,
            served: WordNumber(0),
            status: Status::empty(),
            crc_flash: false,
            type1_status: true,
        }
    }

    /// The track, sector or data register.
    #[inline]
    pub fn byte(&self, register: Register) -> u8 {
        match register {
            Register::Track => self.track,
            Register::Sector => self.sector,
            Register::Command | Register::Data => self.data,
        }
    }

    #[inline]
    pub fn byte_mut(&mut self, register: Register) -> &mut u8 {
        match register {
            Register::Track => &mut self.track,
            Register::Sector => &mut self.sector,
            Register::Command | Register::Data => &mut self.data,
        }
    }

    /// The command register as a test in that word saw it.
    #[inline]
    pub fn command_in(&self, word: WordNumber) -> Command {
        if word > self.command_loaded {
            self.command
        } else {
            self.earlier_command
        }
    }

    pub fn clear_crc_error(&mut self) {
        self.status.remove(Status::CRC_ERROR);
        self.crc_flash = false;
    }
}
