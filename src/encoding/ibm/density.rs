//! FM and MFM, and the numbers that set them apart.

use super::code::{self, BYTE, FM_MARK_CLOCK};
use crate::sector::Encoding;

/// FM or MFM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Density {
    Single,
    Double,
}

/// A density's figures. Lengths are in bytes, and from the FD179X data sheet unless noted.
pub(crate) struct DensityFormat {
    pub encoding: Encoding,
    /// Track cells in one of this code's cells, at the track's own data rate.
    pub stride: u32,
    /// Zeros before a mark, on which the data separator locks.
    pub sync_zeros: u16,
    /// A1 bytes with a missing clock, between the zeros and the mark.
    pub sync_marks: u16,
    /// Cells that the detector must see to recognise a mark. In FM, a WD1772 was seen to need four
    /// zero bits first.
    pub mark_cells: u32,
    /// From an ID's CRC to where Write Sector starts to write. The data sheet says 22 and 11. In
    /// 1,306 sectors that real controllers rewrote, the field begins 15.6 cells later than that
    /// in MFM and 14.2 in FM, which is taken to be one byte.
    pub write_gate: u16,
    /// The byte that Write Sector ends with, after the CRC. The data sheet says FF, but all 1,298
    /// MFM sectors have FE. No capture names its chip, so every part is taken to do the same.
    pub trailer: u8,
    /// The shortest gap after a data field that a formatter should leave.
    pub least_gap3: u16,
    /// From an ID's CRC, the distance within which the data mark must have passed.
    pub data_window: u32,
}

const FM: DensityFormat = DensityFormat {
    encoding: Encoding::Fm,
    stride: 2,
    sync_zeros: 6,
    sync_marks: 0,
    mark_cells: BYTE / 2 + BYTE,
    write_gate: 12,
    trailer: 0xFF,
    least_gap3: 10,
    data_window: 30,
};

const MFM: DensityFormat = DensityFormat {
    encoding: Encoding::Mfm,
    stride: 1,
    sync_zeros: 12,
    sync_marks: 3,
    mark_cells: 4 * BYTE,
    write_gate: 23,
    trailer: 0xFE,
    least_gap3: 24,
    data_window: 43,
};

impl DensityFormat {
    /// Bytes from an ID's CRC to the mark that Write Sector writes.
    pub fn rewritten_at(&self) -> u16 {
        self.write_gate + self.sync_zeros
    }

    /// Bytes in a mark, its A1 bytes included.
    pub fn mark_bytes(&self) -> u16 {
        self.sync_marks + 1
    }
}

impl Density {
    /// Anything but FM counts as double density.
    pub fn of(encoding: Encoding) -> Self {
        match encoding {
            Encoding::Fm => Self::Single,
            _ => Self::Double,
        }
    }

    #[inline]
    pub fn format(self) -> &'static DensityFormat {
        match self {
            Self::Single => &FM,
            Self::Double => &MFM,
        }
    }

    pub fn encoding(self) -> Encoding {
        self.format().encoding
    }

    #[inline]
    pub fn stride(self) -> u32 {
        self.format().stride
    }

    /// The cells of `byte`, after a byte whose last data bit was `previous`.
    #[inline]
    pub fn encode(self, byte: u8, previous: bool) -> u16 {
        match self {
            Self::Single => code::with_clock(byte, 0xFF),
            Self::Double => code::MFM[usize::from(byte)] & !(u16::from(previous) << 15),
        }
    }

    /// The cells of an ID or data mark, which in MFM follows an A1.
    pub fn encode_mark(self, mark: u8) -> u16 {
        match self {
            Self::Single => code::with_clock(mark, FM_MARK_CLOCK),
            Self::Double => self.encode(mark, true),
        }
    }
}
