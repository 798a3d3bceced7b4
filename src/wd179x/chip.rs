//! The members of the family.

use core::fmt;

use serde::{Deserialize, Serialize};

use super::timing::{self, Timing};

/// A part number.
// States and traces store these names and their order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Chip {
    /// FD1791: an FD1793 with an inverted data bus.
    Wd1791,
    /// FD1793, in the first CoCo cartridge.
    #[default]
    Wd1793,
    /// FD1795: an FD1797 with an inverted data bus.
    Wd1795,
    /// FD1797: has a side select output.
    Wd1797,
    /// WD2791: a WD2793 with an inverted data bus.
    Wd2791,
    /// WD2793: an FD1793 with its own data separator.
    Wd2793,
    /// WD2795: a WD2797 with an inverted data bus.
    Wd2795,
    /// WD2797, in the DragonDOS cartridge.
    Wd2797,
    /// WD1773, in the FD-501 and FD-502 cartridges.
    Wd1773,
    /// Fujitsu's FD1793.
    Mb8877,
}

/// What sets one part apart.
#[derive(Clone, Copy)]
pub(super) struct Variant {
    chip: Chip,
    name: &'static str,
    pub inverted_bus: bool,
    /// SSO and the U and L flags take the place of the C and S flags.
    pub side_output: bool,
    pub head_load: bool,
    pub write_fault: bool,
    /// It can be clocked for 500 kbit/s.
    pub two_mhz: bool,
    pub timing: &'static Timing,
}

const FD179X: Variant = Variant {
    chip: Chip::Wd1793,
    name: "FD1793",
    inverted_bus: false,
    side_output: false,
    head_load: true,
    write_fault: true,
    two_mhz: true,
    timing: &timing::FD179X,
};
const WD279X: Variant = Variant {
    write_fault: false,
    timing: &timing::WD279X,
    ..FD179X
};
const WD177X: Variant = Variant {
    head_load: false,
    write_fault: false,
    two_mhz: false,
    timing: &timing::WD177X,
    ..FD179X
};

#[rustfmt::skip]
static VARIANTS: &[Variant] = &[
    Variant { chip: Chip::Wd1791, name: "FD1791", inverted_bus: true, ..FD179X },
    Variant { chip: Chip::Wd1793, name: "FD1793", ..FD179X },
    Variant { chip: Chip::Wd1795, name: "FD1795", inverted_bus: true, side_output: true, ..FD179X },
    Variant { chip: Chip::Wd1797, name: "FD1797", side_output: true, ..FD179X },
    Variant { chip: Chip::Wd2791, name: "WD2791", inverted_bus: true, ..WD279X },
    Variant { chip: Chip::Wd2793, name: "WD2793", ..WD279X },
    Variant { chip: Chip::Wd2795, name: "WD2795", inverted_bus: true, side_output: true, ..WD279X },
    Variant { chip: Chip::Wd2797, name: "WD2797", side_output: true, ..WD279X },
    Variant { chip: Chip::Wd1773, name: "WD1773", ..WD177X },
    Variant { chip: Chip::Mb8877, name: "MB8877", timing: &timing::MB8877, ..FD179X },
];

impl Chip {
    /// Every part.
    pub fn all() -> impl Iterator<Item = Self> {
        VARIANTS.iter().map(|variant| variant.chip)
    }

    /// The part with that number, such as `WD1793`, `fd1793` or `1793`.
    pub fn from_name(name: &str) -> Option<Self> {
        let number = name.trim_matches(|c: char| c.is_ascii_alphabetic());
        Self::all().find(|chip| chip.variant().name[2..] == *number)
    }

    #[inline]
    pub(super) fn variant(self) -> &'static Variant {
        &VARIANTS[self as usize]
    }

    /// What every byte on the data bus is XORed with.
    #[inline]
    pub(crate) fn bus_mask(self) -> u8 {
        if self.variant().inverted_bus { 0xFF } else { 0 }
    }

    pub(crate) fn has_two_mhz(self) -> bool {
        self.variant().two_mhz
    }

    pub(crate) fn has_side_output(self) -> bool {
        self.variant().side_output
    }
}

impl fmt::Display for Chip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.variant().name)
    }
}
