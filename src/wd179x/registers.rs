//! The meaning of command and status bits.

use core::fmt;

use bitflags::bitflags;
use serde::{Deserialize, Serialize};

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

bitflags! {
    /// The status register. Four bits have one meaning after a Type I command and another after
    /// the rest.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    pub struct Status: u8 {
        /// A command is running.
        const BUSY = 0x01;
        /// The data register wants service.
        const DRQ = 0x02;
        /// A byte was not moved in time.
        const LOST_DATA = 0x04;
        /// A bad CRC: in an ID field if [`NOT_FOUND`](Self::NOT_FOUND) is set too.
        const CRC_ERROR = 0x08;
        /// Record not found.
        const NOT_FOUND = 0x10;
        /// The sector read has a deleted mark.
        const DELETED = 0x20;
        /// The disk is write-protected.
        const WRITE_PROTECT = 0x40;
        /// READY is low.
        const NOT_READY = 0x80;
        /// Type I: the index hole is passing.
        const INDEX = 0x02;
        /// Type I: the head is on cylinder 0.
        const TRACK_0 = 0x04;
        /// Type I: verify found no ID field of this track.
        const SEEK_ERROR = 0x10;
        /// Type I: HLD and HLT are both high.
        const HEAD_LOADED = 0x20;
        /// Writes: the drive signalled a fault.
        const WRITE_FAULT = 0x20;
    }
}

impl Status {
    /// The value with its bits named as they are after `command`.
    pub(crate) fn named(self, command: Command) -> impl fmt::Display {
        let names = match command.kind() {
            kind if kind.is_type1() || kind == Kind::ForceInterrupt => {
                ["index", "track 0", "seek error", "head loaded"]
            }
            kind if kind.writes() => ["DRQ", "lost data", "record not found", "write fault"],
            _ => ["DRQ", "lost data", "record not found", "deleted mark"],
        };
        let [one, two, four, five] = names;
        let names = [
            "busy",
            one,
            two,
            "CRC error",
            four,
            five,
            "write protect",
            "not ready",
        ];
        fmt::from_fn(move |f| {
            write!(f, "{:02X}", self.bits())?;
            let mut separator = " (";
            for bit in (0..8).rev().filter(|bit| self.bits() >> bit & 1 != 0) {
                write!(f, "{separator}{}", names[bit])?;
                separator = ", ";
            }
            f.write_str(if self.is_empty() { "" } else { ")" })
        })
    }
}

bitflags! {
    /// A command byte, with the data sheet's flags.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
    pub(crate) struct Command: u8 {
        const STEP_RATE = 0x03;
        const VERIFY = 0x04;
        const LOAD_HEAD = 0x08;
        const UPDATE_TRACK = 0x10;

        const DELETED_MARK = 0x01;
        const COMPARE_SIDE = 0x02;
        const SIDE_OUTPUT = 0x02;
        const SETTLE = 0x04;
        const EXPECT_SIDE_1 = 0x08;
        const IBM_LENGTHS = 0x08;
        const MULTIPLE = 0x10;

        const ON_READY = 0x01;
        const ON_NOT_READY = 0x02;
        const ON_INDEX = 0x04;
        const IMMEDIATE = 0x08;

        const _ = !0;
    }
}

/// The eleven commands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Restore,
    Seek,
    Step,
    StepIn,
    StepOut,
    ReadSector,
    WriteSector,
    ReadAddress,
    ForceInterrupt,
    ReadTrack,
    WriteTrack,
}

impl Kind {
    pub fn is_type1(self) -> bool {
        matches!(
            self,
            Self::Restore | Self::Seek | Self::Step | Self::StepIn | Self::StepOut
        )
    }

    pub fn writes(self) -> bool {
        matches!(self, Self::WriteSector | Self::WriteTrack)
    }
}

impl Command {
    pub const fn new(byte: u8) -> Self {
        Self::from_bits_retain(byte)
    }

    /// Bits that the data sheet wants zero are ignored, as in MAME, Clock Signal and openMSX.
    #[inline]
    pub fn kind(self) -> Kind {
        match self.bits() >> 4 {
            0x0 => Kind::Restore,
            0x1 => Kind::Seek,
            0x2 | 0x3 => Kind::Step,
            0x4 | 0x5 => Kind::StepIn,
            0x6 | 0x7 => Kind::StepOut,
            0x8 | 0x9 => Kind::ReadSector,
            0xA | 0xB => Kind::WriteSector,
            0xC => Kind::ReadAddress,
            0xD => Kind::ForceInterrupt,
            0xE => Kind::ReadTrack,
            _ => Kind::WriteTrack,
        }
    }
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match self.kind() {
            Kind::Restore => "Restore",
            Kind::Seek => "Seek",
            Kind::Step => "Step",
            Kind::StepIn => "Step In",
            Kind::StepOut => "Step Out",
            Kind::ReadSector => "Read Sector",
            Kind::WriteSector => "Write Sector",
            Kind::ReadAddress => "Read Address",
            Kind::ForceInterrupt => "Force Interrupt",
            Kind::ReadTrack => "Read Track",
            Kind::WriteTrack => "Write Track",
        };
        write!(f, "{:02X} {name}", self.bits())
    }
}
