//! Command bytes.

use core::fmt;

use bitflags::bitflags;

bitflags! {
    /// A command byte, with the data sheet's flags.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Command: u8 {
        const TRANSFER = 0x80;

        const STEP_IN_OR_OUT = 0x40;
        const STEP = 0x20;
        const OUTWARD = 0x20;
        const SEEK = 0x10;
        const RATE_0 = 0x01;
        const RATE_1 = 0x02;
        const VERIFY = 0x04;
        const LOAD_HEAD = 0x08;
        const UPDATE_TRACK = 0x10;

        const TYPE_3 = 0x40;
        const WRITE_OR_TRACK = 0x20;
        const WRITE_TRACK = 0x10;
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

    pub fn has_type1_status(self) -> bool {
        self.is_type1() || self == Self::ForceInterrupt
    }
}

impl Command {
    /// What a reset runs.
    pub const RESTORE: Self = Self::new(0x03);

    pub const fn new(byte: u8) -> Self {
        Self::from_bits_retain(byte)
    }

    #[inline]
    pub fn is_force_interrupt(self) -> bool {
        self.bits() >> 4 == 0xD
    }

    #[inline]
    pub fn writes(self) -> bool {
        matches!(self.bits() >> 4, 0xA | 0xB | 0xF)
    }

    /// Whether it is a Force Interrupt with that condition.
    #[inline]
    pub fn interrupts(self, condition: Self) -> bool {
        self.is_force_interrupt() && self.contains(condition)
    }

    /// The chip never tests the bits that the data sheet wants zero.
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
