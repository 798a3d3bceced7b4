//! The data separator: which cell passes the head when.

use crate::time::{Instant, Span};

/// The separator follows a track that is within a tenth of its rate. That takes in any speed
/// error, and rules out a 300 rpm disk in a 360 rpm drive.
const CAPTURE_RANGE: u32 = 10;

/// Track cells in one of the separator's: FM has 2, and a slow clock doubles that.
pub(crate) const STRIDES: [u32; 3] = [1, 2, 4];

/// What the separator is running on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lock {
    /// No disk is turning under the head.
    Free,
    /// A disk is, with nothing at this data rate.
    Noise,
    /// A track, `stride` of whose cells make one of the separator's.
    Track { stride: u32 },
}

/// One turn of the disk, divided into the separator's cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Turn {
    /// The leading edge of the index.
    pub start: Instant,
    pub period: Span,
    pub cells: u32,
}

/// Cell boundaries are counted from the start of the turn, so those of the turn before are negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Separator {
    lock: Lock,
    turn: Turn,
    /// Nanoseconds a cell in 32.32 fixed point, rounded up so that a turn is exact.
    cell_time: i64,
}

impl Separator {
    pub fn new(lock: Lock, turn: Turn) -> Self {
        Self {
            lock,
            turn,
            cell_time: (turn.period.0 << 32).div_ceil(turn.cells.into()) as i64,
        }
    }

    /// The stride with which to read a track of `track_len` cells when the clock makes `nominal` in
    /// a turn.
    pub fn capture(track_len: u32, nominal: u32) -> Option<u32> {
        STRIDES
            .into_iter()
            .find(|stride| (track_len / stride).abs_diff(nominal) <= nominal / CAPTURE_RANGE)
    }

    #[inline]
    pub fn lock(&self) -> Lock {
        self.lock
    }

    #[inline]
    pub fn turn(&self) -> Turn {
        self.turn
    }

    /// When a boundary passes, if it is within five turns.
    #[inline]
    pub fn time(&self, boundary: i32) -> Instant {
        let nanos = i64::from(boundary).wrapping_mul(self.cell_time) >> 32;
        Instant(self.turn.start.0.saturating_add_signed(nanos))
    }

    /// The same for one of this turn or a later, which is known to pass before time runs out.
    #[inline(always)]
    pub fn later_time(&self, boundary: u32) -> Instant {
        let nanos = u64::from(boundary).wrapping_mul(self.cell_time as u64) >> 32;
        Instant(self.turn.start.0.wrapping_add(nanos))
    }

    /// The latest boundary that has passed by `now`, counting no further than four turns.
    pub fn boundary(&self, now: Instant) -> i32 {
        let Turn { start, period, .. } = self.turn;
        let ahead = (now - start).min(period * 4).0 as i64;
        let behind = (start - now).min(period).0 as i64;
        (((ahead - behind + 1) << 32) - 1).div_euclid(self.cell_time) as i32
    }
}
