//! Emulated time, and its relation to the host's cycle count.

use core::fmt;
use core::ops::{Add, Mul, Sub};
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
        let (crystal64, divider64) = (crystal as u64, divider as u64);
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
    fn scaled_period(self) -> u128 {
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

/// A length of emulated time, in nanoseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Span(pub u64);

impl Span {
    pub const fn micros(micros: u64) -> Self {
        Self(micros * 1000)
    }

    pub const fn millis(millis: u64) -> Self {
        Self(millis * 1_000_000)
    }
}

impl From<Duration> for Span {
    fn from(duration: Duration) -> Self {
        Self(saturate(duration.as_nanos()))
    }
}

impl Mul<u64> for Span {
    type Output = Self;

    fn mul(self, factor: u64) -> Self {
        Self(self.0.saturating_mul(factor))
    }
}

/// A moment of emulated time, in nanoseconds from cycle 0. Arithmetic saturates at
/// [`Instant::NEVER`], some 584 years on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Instant(pub u64);

impl Instant {
    pub const NEVER: Self = Self(u64::MAX);
}

impl Add<Span> for Instant {
    type Output = Self;

    #[inline]
    fn add(self, span: Span) -> Self {
        Self(self.0.saturating_add(span.0))
    }
}

impl Sub for Instant {
    type Output = Span;

    #[inline]
    fn sub(self, earlier: Self) -> Span {
        Span(self.0.saturating_sub(earlier.0))
    }
}

impl fmt::Display for Instant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}.{:06} s",
            self.0 / 1_000_000_000,
            self.0 / 1000 % 1_000_000
        )
    }
}

/// Where a clock rate took effect. Every conversion starts from here, so rounding never adds up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Anchor {
    clock: Clock,
    cycle: u64,
    time: Instant,
    /// The part of a nanosecond beyond `time`, in units of 2^-64.
    fraction: u64,
}

/// Converts between host cycles and emulated time, without dividing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Anchor", into = "Anchor")]
pub(crate) struct Timebase {
    anchor: Anchor,
    /// Nanoseconds a cycle in 64.64 fixed point, rounded up so that exact multiples stay exact.
    period: u128,
    /// Cycles a nanosecond in 0.64 fixed point, rounded down.
    rate: u64,
}

impl Timebase {
    pub fn new(clock: Clock) -> Self {
        Anchor {
            clock,
            cycle: 0,
            time: Instant(0),
            fraction: 0,
        }
        .into()
    }

    pub fn clock(&self) -> Clock {
        self.anchor.clock
    }

    /// Changes the rate from `cycle` on.
    pub fn set_clock(&mut self, cycle: u64, clock: Clock) {
        let cycle = cycle.max(self.anchor.cycle);
        let (time, fraction) = self.exact(cycle - self.anchor.cycle);
        *self = Anchor {
            clock,
            cycle,
            time,
            fraction,
        }
        .into();
    }

    /// The time of `cycle`.
    #[inline]
    pub fn instant(&self, cycle: u64) -> Instant {
        self.exact(cycle.saturating_sub(self.anchor.cycle)).0
    }

    /// The first cycle that is not before `time`; `u64::MAX` for never.
    #[inline]
    pub fn cycle(&self, time: Instant) -> u64 {
        self.quick_cycle(time)
            .unwrap_or_else(|| self.count_up(time))
    }

    /// The same with one multiplication, unless `time` is too near a cycle's edge to tell.
    #[inline]
    pub fn quick_cycle(&self, time: Instant) -> Option<u64> {
        let span = time.0.wrapping_sub(self.anchor.time.0);
        let estimate = u128::from(span) * u128::from(self.rate);
        let (whole, part) = ((estimate >> 64) as u64, estimate as u64);
        // The truth lies from `rate` below the estimate to twice `span` above.
        let certain = part >= self.rate && span <= !part / 2;
        let in_range = time >= self.anchor.time && time != Instant::NEVER;
        self.anchor
            .cycle
            .checked_add(whole + 1)
            .filter(|_| certain && in_range)
    }

    fn count_up(&self, time: Instant) -> u64 {
        if time == Instant::NEVER {
            return u64::MAX;
        }
        // The estimate is never too high, and at most two cycles too low.
        let span = (time - self.anchor.time).0;
        let mut cycles = ((u128::from(span) * u128::from(self.rate)) >> 64) as u64;
        while self.exact(cycles).0 < time {
            cycles += 1;
        }
        self.anchor.cycle.saturating_add(cycles)
    }

    #[inline]
    fn exact(&self, cycles: u64) -> (Instant, u64) {
        let low =
            u128::from(cycles) * u128::from(self.period as u64) + u128::from(self.anchor.fraction);
        let whole = cycles.saturating_mul((self.period >> 64) as u64);
        (
            self.anchor.time + Span(whole) + Span((low >> 64) as u64),
            low as u64,
        )
    }
}

impl From<Anchor> for Timebase {
    fn from(anchor: Anchor) -> Self {
        let (nanos, cycles) = (
            anchor.clock.scaled_period(),
            u128::from(anchor.clock.crystal),
        );
        let period = (nanos << 64).div_ceil(cycles);
        Self {
            anchor,
            period,
            rate: (u128::MAX / period) as u64,
        }
    }
}

impl From<Timebase> for Anchor {
    fn from(timebase: Timebase) -> Self {
        timebase.anchor
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_year_of_cycles_does_not_drift() {
        let year = 365 * 86_400 / 4;
        let timebase = Timebase::new(Clock::COCO_NTSC);
        assert_eq!(
            timebase.instant(3_579_545 * year),
            Instant(4_000_000_000 * year)
        );
    }

    #[test]
    fn clock_changes_keep_the_fraction() {
        let mut timebase = Timebase::new(Clock::COCO_NTSC);
        for pair in 0..3_579_545 / 5 {
            timebase.set_clock(pair * 6 + 4, Clock::COCO_NTSC_FAST);
            timebase.set_clock(pair * 6 + 6, Clock::COCO_NTSC);
        }
        assert_eq!(timebase.instant(3_579_545 / 5 * 6), Instant(4_000_000_000));
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(50_000))]

        #[test]
        fn cycle_is_the_first_not_before(hertz in 1000..=1_000_000_000u32, change in 0..1u64 << 20, span in 1..1u64 << 62, shorten in 0..62u32) {
            let mut timebase = Timebase::new(Clock::COCO_NTSC);
            timebase.set_clock(change, Clock::new(hertz, 1).unwrap());
            let time = timebase.instant(change) + Span((span >> shorten).max(1));
            let cycle = timebase.cycle(time);
            prop_assert!(timebase.instant(cycle) >= time && timebase.instant(cycle - 1) < time);
        }
    }
}
