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
        self.quick_cycle(time)
            .unwrap_or_else(|| self.count_up(time))
    }

    /// The same for a time that comes, with one multiplication, unless it is too near a cycle's edge
    /// to tell.
    #[inline(always)]
    pub fn quick_cycle(&self, time: Instant) -> Option<u64> {
        let span = time.0.checked_sub(self.anchor.time.0)?;
        let estimate = u128::from(span) * u128::from(self.rate);
        let whole = (estimate >> 64) as u64;
        let part = estimate as u64;
        // The truth lies from `rate` below the estimate to twice `span` above.
        if part < self.rate || span > !part / 2 {
            return None;
        }
        Some(self.anchor.cycle.saturating_add(whole + 1))
    }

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
        }
    }
}
