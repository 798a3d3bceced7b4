//! The DRQ and INTRQ lines.

use bitflags::bitflags;

bitflags! {
    /// They share a byte, so that a host polls both with one load.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub(crate) struct Requests: u8 {
        const DRQ = 1;
        const INTRQ = 2;
    }
}

impl Requests {
    #[inline]
    pub fn drq(self) -> bool {
        self.contains(Self::DRQ)
    }

    #[inline]
    pub fn intrq(self) -> bool {
        self.contains(Self::INTRQ)
    }
}
