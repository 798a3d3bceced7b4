//! The DragonDOS cartridge.
//!
//! The chip is at `FF40` and the latch at `FF48`, and both repeat up to `FF5F`. There is no HALT:
//! wire [`Lines::drq`] to the cartridge interrupt. The side comes from the chip's SSO pin, so a part
//! without one reads only side 0.
//!
//! The real one has a [`Chip::Wd2797`](crate::wd179x::Chip::Wd2797).
//!
//! Not modelled: precompensation.

use super::cartridge::Wiring;
use super::public::public_cartridge;
use crate::card::Lines;
use crate::wd179x::Pins;

public_cartridge! {
    /// The cartridge, with four drives.
    Latch
}

const DRIVE: u8 = 0x03;
const MOTOR: u8 = 0x04;
const SINGLE_DENSITY: u8 = 0x08;
const NMI_ENABLE: u8 = 0x20;

/// The latch's other bits are the chip's pins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Latch {
    pub nmi_enabled: bool,
}

fn pins(latch: u8) -> Pins {
    let mut pins = Pins::from_bits_retain(1 << (latch & DRIVE));
    pins.set(Pins::MOTOR, latch & MOTOR != 0);
    pins.set(Pins::SINGLE_DENSITY, latch & SINGLE_DENSITY != 0);
    pins | Pins::READY_HIGH | Pins::SIDE_FROM_CHIP
}

impl Wiring for Latch {
    const CLEAR: Self = Self { nmi_enabled: false };

    #[inline]
    fn is_chip_address(address: u16) -> bool {
        address & 8 == 0
    }

    fn write(&mut self, value: u8) -> Option<Pins> {
        self.nmi_enabled = value & NMI_ENABLE != 0;
        Some(pins(value))
    }

    fn clear_pins() -> Pins {
        pins(0)
    }

    #[inline(always)]
    fn lines(self, drq: bool, intrq: bool) -> Lines {
        Lines {
            drq,
            intrq,
            halt: false,
            nmi: intrq & self.nmi_enabled,
        }
    }
}
