//! From host cycles to sequencer ticks.

use serde::{Deserialize, Serialize};

use crate::time::Clock;

/// Ticks in a second: two for each cycle of the Apple's bus.
pub(super) const SECOND: u64 = 2 * 1_020_484;
/// Tick counts stop here, 140,000 years on, so that adding to one cannot overflow.
pub(super) const LAST: u64 = u64::MAX / 2;

/// Reads a tick count from a snapshot.
pub(super) fn checked<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
    let tick = Some(u64::deserialize(deserializer)?).filter(|&tick| tick <= LAST + 1);
    tick.ok_or_else(|| serde::de::Error::custom("the card's time is impossible"))
}

/// A clock rate, and the cycle and tick at which it took effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "(Clock, u64, u64)", into = "(Clock, u64, u64)")]
pub(super) struct Ticks {
    pub clock: Clock,
    cycle: u64,
    tick: u64,
    /// The host counts bus cycles, whatever figure it gives for their rate.
    native: bool,
}

impl Ticks {
    pub fn new(clock: Clock, cycle: u64, tick: u64) -> Self {
        let (crystal, divider) = Self::rate(clock);
        let native = (2 * crystal / divider).abs_diff(SECOND.into()) < u128::from(SECOND / 20);
        Self {
            clock,
            cycle,
            tick: tick.min(LAST),
            native,
        }
    }

    fn rate(clock: Clock) -> (u128, u128) {
        let (crystal, divider): (u32, u32) = clock.into();
        (crystal.into(), divider.into())
    }

    /// Ticks that have run when `cycle` starts.
    #[inline]
    pub fn at(&self, cycle: u64) -> u64 {
        let cycles = cycle.saturating_sub(self.cycle);
        let ticks = if self.native {
            2 * cycles.min(LAST / 2)
        } else {
            self.scale(cycles)
        };
        (self.tick + ticks).min(LAST)
    }

    #[inline(never)]
    fn scale(&self, cycles: u64) -> u64 {
        let (crystal, divider) = Self::rate(self.clock);
        (u128::from(cycles) * u128::from(SECOND) * divider / crystal).min(LAST.into()) as u64
    }

    /// The first cycle by which `tick` ticks have run.
    pub fn cycle(&self, tick: u64) -> u64 {
        let (crystal, divider) = if self.native {
            (u128::from(SECOND / 2), 1)
        } else {
            Self::rate(self.clock)
        };
        let cycles = (u128::from(tick.saturating_sub(self.tick)) * crystal)
            .div_ceil(u128::from(SECOND) * divider);
        self.cycle
            .saturating_add(u64::try_from(cycles).unwrap_or(u64::MAX))
    }
}

impl From<(Clock, u64, u64)> for Ticks {
    fn from((clock, cycle, tick): (Clock, u64, u64)) -> Self {
        Self::new(clock, cycle, tick)
    }
}

impl From<Ticks> for (Clock, u64, u64) {
    fn from(ticks: Ticks) -> Self {
        (ticks.clock, ticks.cycle, ticks.tick)
    }
}
