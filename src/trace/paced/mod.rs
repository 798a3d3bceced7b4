//! Replaying anyone else's recording, as the program that made it.
//!
//! Two models never agree to the cycle. So a polling loop waits for its condition, transfers follow
//! the card, and the pauses in between are kept.

pub(super) mod diskii;
pub(super) mod wd179x;

use std::format;
use std::string::String;

use super::ReplayOptions;
use crate::time::Span;

/// How far the card's clock is ahead of the recording's.
#[derive(Clone, Copy, Default)]
struct Shift(i128);

impl Shift {
    /// Makes `recorded` fall at `now`.
    fn between(recorded: u64, now: u64) -> Self {
        Self(i128::from(now) - i128::from(recorded))
    }

    /// Times are kept far enough from the end of time that waits can be added to them.
    fn apply(self, recorded: u64) -> u64 {
        (i128::from(recorded) + self.0).clamp(0, 1 << 62) as u64
    }
}

impl ReplayOptions {
    fn allowance(&self, duration: Span) -> u64 {
        Span::from(self.tolerance)
            .0
            .saturating_add((duration.0 as f64 * self.relative_tolerance) as u64)
    }
}

fn millis(nanos: u64) -> String {
    format!("{:.3} ms", nanos as f64 / 1e6)
}
