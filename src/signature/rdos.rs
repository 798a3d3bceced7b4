//! The text by which an RDOS disk shows its sector order.

use crate::encoding::nibble::Skew;

/// Where RDOS keeps the heading of its catalog listing, which shows the disk's sector order.
pub(crate) struct RdosHeading {
    pub track: u8,
    pub skew: Skew,
    pub sector: u8,
    pub offset: usize,
}

impl RdosHeading {
    pub const TEXT: [u8; 6] = *b"<NAME>";
    pub const NATIVE: Self = Self {
        track: 1,
        skew: Skew::Physical,
        sector: 12,
        offset: 0xA2,
    };
    /// Passport's 16-sector conversions.
    pub const CONVERTED: Self = Self {
        skew: Skew::Dos,
        ..Self::NATIVE
    };
    pub const RDOS33: Self = Self {
        track: 0,
        skew: Skew::ProDos,
        sector: 1,
        offset: 0x98,
    };
    pub const ALL: [Self; 3] = [Self::NATIVE, Self::CONVERTED, Self::RDOS33];

    pub fn is_in(&self, sector: &[u8]) -> bool {
        sector[self.offset..][..6]
            .iter()
            .map(|byte| byte & 0x7F)
            .eq(Self::TEXT)
    }
}
