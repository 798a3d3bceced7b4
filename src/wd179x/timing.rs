//! How long the parts take, with a row for each family.
//!
//! The words that each step of a command takes stand beside it in `engine`. They are all from the
//! FD1793's die, and assumed for the other families.

use core::ops::Add;

use super::hazard::Hazard;

/// The chip does one thing in a word: 4 clocks in MFM and 8 in FM, which is one data bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Words(pub u32);

/// A word's place in the count since power-on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct WordNumber(pub u64);

impl WordNumber {
    pub const NEVER: Self = Self(u64::MAX);

    #[inline]
    pub fn since(self, earlier: Self) -> u64 {
        self.0.saturating_sub(earlier.0)
    }
}

impl Add<Words> for WordNumber {
    type Output = Self;

    #[inline]
    fn add(self, Words(words): Words) -> Self {
        Self(self.0 + u64::from(words))
    }
}

/// The step timer ticks every 2,000 clocks. It is as wide as `Words`, which keeps a wait quick to copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ticks(pub u32);

pub(super) struct Timing {
    /// From the start of the word in which the track or sector register is written, until it loads.
    pub register: Words,
    /// The waits on either side of every step pulse.
    pub before_pulse: Ticks,
    pub after_pulse: Ticks,
    /// What r0 alone adds to a step, what r1 adds, and what r0 adds to that.
    pub rate_0: Ticks,
    pub rate_1: Ticks,
    pub both_rates: Ticks,
    pub settle: Ticks,
    /// Index pulses after which a search gives up, and after which an idle chip drops HLD.
    pub search_pulses: u8,
    pub unload_pulses: u8,
    /// From Write Track's first DRQ until it looks for the byte.
    pub first_byte: Words,
    /// In Read Track, a sync that comes too soon to give a byte of its own still frames at once. On
    /// the die, one that comes a word after a byte gives another, and one just after a sync frames late.
    pub frames_every_sync: bool,
    /// What the die does and this family is not thought to, even when strict.
    pub spared: &'static [Hazard],
}

// Each figure is marked with its source.

const fn die<T>(figure: T) -> T {
    figure
}

const fn measured<T>(figure: T) -> T {
    figure
}

const fn data_sheet<T>(figure: T) -> T {
    figure
}

const fn assumed<T>(figure: T) -> T {
    figure
}

pub(super) const FD179X: Timing = Timing {
    register: die(Words(2)),
    before_pulse: die(Ticks(1)),
    after_pulse: die(Ticks(2)),
    rate_0: die(Ticks(3)),
    rate_1: die(Ticks(7)),
    both_rates: die(Ticks(5)),
    settle: die(Ticks(15)),
    search_pulses: die(6),
    unload_pulses: die(15),
    first_byte: die(Words(25)),
    frames_every_sync: die(false),
    spared: &[],
};

/// An Atari 1050's first DRQ in Write Track was measured where the die has it.
pub(super) const WD279X: Timing = Timing {
    unload_pulses: data_sheet(15),
    ..assumed(FD179X)
};

/// An FM77AV's Busy was seen to come late, as on the die.
pub(super) const MB8877: Timing = assumed(FD179X);

/// A WD1772's shortest command was measured at 90 µs, and the die's takes 92 to 96.
pub(super) const WD177X: Timing = Timing {
    register: data_sheet(Words(4)),
    // On a WD1772, by the check in Backlash and by Louis-Guérin's runs of F5.
    frames_every_sync: measured(true),
    // A CoCo 3 has one, and runs Disk BASIC at 1.79 MHz and NitrOS-9's 20-sector format.
    spared: assumed(&[Hazard::SharedLatch, Hazard::BlindSpot, Hazard::LateMark]),
    ..assumed(FD179X)
};
