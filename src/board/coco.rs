//! The Tandy Color Computer's disk cartridge.
//!
//! Pass it every access to `FF40`-`FF5F` that nothing else in your machine claims. Only A3 is
//! decoded: the latch is at `FF40` and the chip at `FF48`, and both repeat.
//!
//! ```
//! use hubring::{Card, Clock, Disk, coco, wd179x::Chip};
//!
//! let mut fdc = coco::Cartridge::new(Chip::Wd1793, Clock::COCO_NTSC);
//! fdc.insert(0, 0, Disk::from_bytes(&[0xFF; 161_280])?)?;
//! fdc.write(0, 0xFF40, 0x29); // drive 0, motor, MFM and NMI
//! fdc.write(100, 0xFF48, 0x80); // Read Sector
//! fdc.write(150, 0xFF40, 0xA9); // HALT until DRQ
//!
//! while fdc.lines().halt {
//!     fdc.advance(fdc.next_event().expect("the disk is turning"));
//! }
//! assert!(fdc.lines().drq);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Not modelled: precompensation, and several drives answering at once (the lowest does).

use bitflags::bitflags;
use serde::{Deserialize, Serialize};

use super::cartridge::Wiring;
use super::public::public_cartridge;
use crate::card::Lines;
use crate::wd179x::Pins;

public_cartridge! {
    /// The cartridge, with four drives or three two-sided ones.
    Latch
}

bitflags! {
    /// DSKREG. States store these names.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
    pub(crate) struct Latch: u8 {
        const DRIVE0 = 0x01;
        const DRIVE1 = 0x02;
        const DRIVE2 = 0x04;
        const MOTOR = 0x08;
        const PRECOMPENSATE = 0x10;
        /// Also enables NMI.
        const MFM = 0x20;
        /// Side 1 along with another select; alone, drive 3.
        const SIDE_OR_DRIVE3 = 0x40;
        const HALT = 0x80;
    }
}

impl Latch {
    fn pins(self) -> Pins {
        let mut pins = Pins::from_bits_retain((self.bits() & 0x07).into());
        if self.contains(Self::SIDE_OR_DRIVE3) {
            pins |= if pins.is_empty() {
                Pins::DRIVE3
            } else {
                Pins::SIDE1
            };
        }
        pins.set(Pins::MOTOR, self.contains(Self::MOTOR));
        pins.set(Pins::SINGLE_DENSITY, !self.contains(Self::MFM));
        // READY is tied high, so an empty drive shows as a command that never ends.
        pins | Pins::READY_HIGH
    }
}

impl Wiring for Latch {
    const CLEAR: Self = Self::empty();

    #[inline]
    fn is_chip_address(address: u16) -> bool {
        address & 8 != 0
    }

    #[inline]
    fn write(&mut self, value: u8) -> Option<Pins> {
        let old = core::mem::replace(self, Self::from_bits_retain(value));
        let changed = (old ^ *self).difference(Self::HALT | Self::PRECOMPENSATE);
        (!changed.is_empty()).then(|| self.pins())
    }

    fn clear_pins() -> Pins {
        Self::CLEAR.pins()
    }

    #[inline(always)]
    fn lines(self, drq: bool, intrq: bool) -> Lines {
        Lines {
            drq,
            intrq,
            // Either request releases HALT.
            halt: self.contains(Self::HALT) & !(drq | intrq),
            nmi: self.contains(Self::MFM) & intrq,
        }
    }

    #[inline]
    fn hold_intrq(&mut self) {
        self.remove(Self::HALT);
    }
}
