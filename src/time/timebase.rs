//! From the host's cycles to emulated time, and back.

use super::clock::Clock;
use super::instant::{Instant, Span};

/// Where a clock rate took effect. Every conversion starts from here, so rounding never adds up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Anchor {
    pub clock: Clock,
    pub cycle: u64,
    pub time: Instant,
    /// The part of a nanosecond beyond `time`, in units of 2^-64.
    pub fraction: u64,
}

/// Converts between host cycles and emulated time, without dividing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Timebase {
    anchor: Anchor,
    /// Nanoseconds a cycle in 64.64 fixed point, rounded up so that exact multiples stay exact.
    period: u128,
    /// Cycles a nanosecond in 0.64 fixed point, rounded down.
    rate: u64,
}

/// Converts a stretch of time to cycles, with one multiplication and one test.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ruler {
    /// A nanosecond after the anchor, so that no estimate is too high.
    origin: Instant,
    first_cycle: u64,
    rate: u64,
    /// How far an estimate can be too low, in units of 2^-64 cycles: that nanosecond, and the
    /// rounding of the rate.
    doubt: u64,
}

impl Ruler {
    /// The first cycle that is not before `time`, unless that is too near a cycle's edge to tell.
    #[inline(always)]
    pub fn cycle(&self, time: Instant) -> Option<u64> {
        let estimate = u128::from(time.0.wrapping_sub(self.origin.0)) * u128::from(self.rate);
        (estimate as u64).checked_add(self.doubt)?;
        Some(self.first_cycle.wrapping_add((estimate >> 64) as u64))
    }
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

    pub fn anchor(&self) -> Anchor {
        self.anchor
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

    /// Calls the moment of cycle `from` cycle `to`.
    pub fn rebase(&mut self, from: u64, to: u64) {
        self.set_clock(from, self.clock());
        self.anchor.cycle = to;
    }

    /// Makes `time` the time of `cycle`.
    pub fn set_time(&mut self, cycle: u64, time: Instant) {
        self.anchor = Anchor {
            cycle,
            time,
            fraction: 0,
            ..self.anchor
        };
    }

    /// The time of `cycle`.
    #[inline]
    pub fn instant(&self, cycle: u64) -> Instant {
        self.exact(cycle.saturating_sub(self.anchor.cycle)).0
    }

    /// The first cycle that is not before `time`; `u64::MAX` for never.
    #[inline]
    pub fn cycle(&self, time: Instant) -> u64 {
        if time == Instant::NEVER {
            return u64::MAX;
        }
        let quick = self.ruler(time, time).and_then(|ruler| ruler.cycle(time));
        quick.unwrap_or_else(|| self.count_up(time))
    }

    /// A quicker way to do that for the times from `first` to `last`, unless the anchor is not before
    /// them or the host's count could run out.
    #[inline(always)]
    pub fn ruler(&self, first: Instant, last: Instant) -> Option<Ruler> {
        let Anchor { cycle, time, .. } = self.anchor;
        if first <= time {
            return None;
        }
        let longest = last.0.wrapping_sub(time.0);
        // A cycle lasts at least a nanosecond.
        cycle.checked_add(longest)?;
        Some(Ruler {
            origin: Instant(time.0 + 1),
            first_cycle: cycle.wrapping_add(1),
            rate: self.rate,
            doubt: self.rate.checked_add(longest.checked_add(longest)?)?,
        })
    }

    #[cold]
    fn count_up(&self, time: Instant) -> u64 {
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
        let nanos = anchor.clock.scaled_period();
        let (crystal, _) = anchor.clock.into();
        let cycles = u128::from(crystal);
        let period = (nanos << 64).div_ceil(cycles);
        Self {
            anchor,
            period,
            rate: (u128::MAX / period) as u64,
        }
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
            let ruler = timebase.ruler(timebase.instant(change) + Span(1), time + Span::millis(40));
            prop_assert!(ruler.and_then(|ruler| ruler.cycle(time)).is_none_or(|quick| quick == cycle));
        }
    }
}
