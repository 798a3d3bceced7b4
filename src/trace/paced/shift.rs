//! From the recording's time to the card's.

/// The card's time is kept below this, so that waits can be added to it.
pub const END_OF_TIME: u64 = 1 << 62;

/// How far the card's clock is ahead of the recording's.
#[derive(Clone, Copy, Default)]
pub struct Shift(i128);

impl Shift {
    /// Makes `recorded` fall at `now`.
    pub fn between(recorded: u64, now: u64) -> Self {
        Self(i128::from(now) - i128::from(recorded))
    }

    pub fn apply(self, recorded: u64) -> u64 {
        (i128::from(recorded) + self.0).clamp(0, END_OF_TIME.into()) as u64
    }
}
