//! The host's clock.

use core::time::Duration;

use serde::{Deserialize, Serialize};

const NANOS_PER_SECOND: u128 = 1_000_000_000;

/// The rate of the host's cycle count, as an exact fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "(u32, u32)", into = "(u32, u32)")]
pub struct Clock {
    crystal: u32,
    divider: u32,
}

impl Clock {
    /// An NTSC CoCo at normal speed, about 0.89 MHz.
    pub const COCO_NTSC: Self = Self {
        crystal: 14_318_180,
        divider: 16,
    };
    /// An NTSC CoCo at double speed, about 1.79 MHz.
    pub const COCO_NTSC_FAST: Self = Self {
        crystal: 14_318_180,
        divider: 8,
    };
    /// A Dragon, about 0.89 MHz.
    pub const DRAGON: Self = Self {
        crystal: 14_218_000,
        divider: 16,
    };
    /// An NTSC Apple II, averaged over its long cycle.
    pub const APPLE_NTSC: Self = Self {
        crystal: 1_020_484,
        divider: 1,
    };
    /// For a host that counts microseconds.
    pub const MICROSECONDS: Self = Self {
        crystal: 1_000_000,
        divider: 1,
    };
    /// For a host that counts nanoseconds.
    pub const NANOSECONDS: Self = Self {
        crystal: 1_000_000_000,
        divider: 1,
    };

    /// A clock of `crystal / divider` hertz, or `None` outside 1 kHz to 1 GHz.
    pub const fn new(crystal: u32, divider: u32) -> Option<Self> {
        let crystal64 = crystal as u64;
        let divider64 = divider as u64;
        if divider == 0 || crystal64 < divider64 * 1000 || crystal64 > divider64 * 1_000_000_000 {
            return None;
        }
        Some(Self { crystal, divider })
    }

    /// The rate in hertz, for display.
    pub fn hertz(self) -> f64 {
        f64::from(self.crystal) / f64::from(self.divider)
    }

    /// How long `cycles` cycles take, rounded down to a nanosecond.
    pub fn duration(self, cycles: u64) -> Duration {
        let nanos = u128::from(cycles) * self.scaled_period() / u128::from(self.crystal);
        Duration::from_nanos(saturate(nanos))
    }

    /// The fewest cycles that take at least `duration`.
    pub fn cycles(self, duration: Duration) -> u64 {
        saturate((duration.as_nanos() * u128::from(self.crystal)).div_ceil(self.scaled_period()))
    }

    /// Nanoseconds in `crystal` cycles.
    pub(super) fn scaled_period(self) -> u128 {
        NANOS_PER_SECOND * u128::from(self.divider)
    }
}

impl TryFrom<(u32, u32)> for Clock {
    type Error = &'static str;

    fn try_from((crystal, divider): (u32, u32)) -> Result<Self, Self::Error> {
        Self::new(crystal, divider).ok_or("a clock must be between 1 kHz and 1 GHz")
    }
}

impl From<Clock> for (u32, u32) {
    fn from(clock: Clock) -> Self {
        (clock.crystal, clock.divider)
    }
}

fn saturate(value: u128) -> u64 {
    u64::try_from(value).unwrap_or(u64::MAX)
}
