//! Counts of a driver's work.

use core::time::Duration;

/// What a driver has done.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// Emulated time.
    pub elapsed: Duration,
    /// Turns of the disk in that time, at its nominal speed.
    pub turns: f64,
    /// Head movements.
    pub seeks: u64,
    /// Commands written; on the Disk II, searches for a sector.
    pub commands: u64,
    /// Attempts after the first.
    pub retries: u64,
}
