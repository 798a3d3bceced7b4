//! How to replay.

use core::time::Duration;

use crate::time::Span;
use crate::wd179x::Chip;

/// How to replay.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReplayOptions {
    /// By how much a command's duration may differ in a paced replay. The default is 2 ms.
    pub tolerance: Duration,
    /// And by what part of the duration more; this also bounds the disk's speed. The default is 0.02.
    pub relative_tolerance: f64,
    /// And by how much more for a Type I command. The default, 32 ms, is one step or one settling
    /// time, on which emulators disagree.
    pub seek_tolerance: Duration,
    /// Go on after a divergence in a paced replay, and report the first of each kind in each command.
    pub keep_going: bool,
    /// Pace even one of hubring's own recordings.
    pub paced: bool,
    /// Use this part instead of the recorded one.
    pub chip: Option<Chip>,
    /// Make a WD179x [strict](crate::wd179x::Controller::set_strict), if the recorded one was not.
    pub strict: bool,
    /// List the hazards that it forgives in [`Outcome::hazards`](super::Outcome::hazards).
    pub hazards: bool,
    /// The disk's angle follows the recording only when the motor starts, and no duration is compared.
    pub(crate) free_running: bool,
}

impl Default for ReplayOptions {
    fn default() -> Self {
        Self {
            tolerance: Duration::from_millis(2),
            relative_tolerance: 0.02,
            seek_tolerance: Duration::from_millis(32),
            keep_going: false,
            paced: false,
            chip: None,
            strict: false,
            hazards: false,
            free_running: false,
        }
    }
}

impl ReplayOptions {
    /// By how much something that took `duration` in the recording may differ.
    pub(super) fn allowance(&self, duration: Span) -> Span {
        let in_proportion = (duration.0 as f64 * self.relative_tolerance) as u64;
        Span(Span::from(self.tolerance).0.saturating_add(in_proportion))
    }
}
