//! The CRC-16 of ID and data fields.

use crc::{CRC_16_IBM_3740, Table};

use super::Density;
use crate::encoding::CRC_STEP;

static ALGORITHM: crc::Crc<u16, Table<CRC_STEP>> =
    crc::Crc::<u16, Table<CRC_STEP>>::new(&CRC_16_IBM_3740);

/// The CRC register. Run over a field and its CRC, it ends at zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Crc(pub u16);

impl Crc {
    pub const START: Self = Self(0xFFFF);
    /// The register after two A1 bytes, and after five ones, with which every FM mark starts.
    pub const AFTER_TWO_SYNCS: Self = Self(0x968B);
    pub const AFTER_FIVE_ONES: Self = Self(0xFFE0);
    /// The register after three A1 bytes.
    pub const AFTER_SYNC: Self = Self(0xCDB4);

    /// The register after a field's mark.
    #[inline]
    pub fn after_mark(density: Density, mark: u8) -> Self {
        match density {
            Density::Single => Self::START.with(mark),
            Density::Double => Self::AFTER_SYNC.with(mark),
        }
    }

    #[inline]
    pub fn with(self, byte: u8) -> Self {
        Self(self.0 << 8 ^ ALGORITHM.table()[0][usize::from((self.0 >> 8) as u8 ^ byte)])
    }

    /// Takes in the low `count` bits of `bits`, which has no others; `count` is 1 to 8.
    #[inline]
    pub fn with_bits(self, bits: u8, count: u32) -> Self {
        let top = (self.0 >> (16 - count)) as u8;
        Self(self.0 << count ^ ALGORITHM.table()[0][usize::from(top ^ bits)])
    }

    pub fn over(self, bytes: &[u8]) -> Self {
        let mut digest = ALGORITHM.digest_with_initial(self.0);
        digest.update(bytes);
        Self(digest.finalize())
    }

    #[inline]
    pub fn is_good(self) -> bool {
        self.0 == 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn published_vectors() {
        assert_eq!(Crc::START.over(b"123456789"), Crc(0x29B1));
        assert_eq!(Crc::START.with(0xA1).with(0xA1).with(0xA1), Crc::AFTER_SYNC);
        assert_eq!(
            Crc::after_mark(Density::Double, 0xFE).over(&[0, 0, 1, 1]),
            Crc(0xFA0C)
        );
        assert_eq!(
            Crc::after_mark(Density::Double, 0xFB).over(&[0xE5; 256]),
            Crc(0x7827)
        );
        assert_eq!(
            Crc::after_mark(Density::Single, 0xFE).over(&[0, 0, 1, 1]),
            Crc(0xC2E2)
        );
        assert_eq!(
            Crc::after_mark(Density::Single, 0xFB).over(&[0xE5; 256]),
            Crc(0xA40C)
        );
    }
}
