//! The data separator: which cell passes the head when.

use serde::{Deserialize, Serialize};

use crate::time::{Instant, Span};

/// The separator follows a track that is within a tenth of its rate. That takes in any speed
/// error, and rules out a 300 rpm disk in a 360 rpm drive.
const CAPTURE_RANGE: u32 = 10;

/// What the separator is running on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Lock {
    /// No disk is turning under the head.
    Free,
    /// A disk is, with nothing at this data rate.
    Noise,
    /// A track, `stride` of whose cells make one of the separator's.
    Track { stride: u32 },
}

/// A position on a turning track, in the separator's cells from an index edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Separator {
    pub lock: Lock,
    /// Where the stretch of cells now passing began. It can be beyond the end of the turn.
    pub cell: u32,
    turn_start: Instant,
    period: Span,
    len: u32,
    /// Nanoseconds a cell in 32.32 fixed point, rounded up so that a turn is exact.
    cell_time: u64,
}

impl Separator {
    /// Starts at the first cell boundary from `now`, which is `angle` into a turn of `period`.
    pub fn new(now: Instant, angle: Span, period: Span, lock: Lock, len: u32) -> Self {
        let turn_start = Instant(now.0.saturating_sub(angle.0));
        let cell_time = (period.0 << 32).div_ceil(len.into());
        let mut separator = Self {
            lock,
            cell: 0,
            turn_start,
            period,
            len,
            cell_time,
        };
        separator.cell = separator.cell_at(now);
        separator.cell += u32::from(separator.time(separator.cell) < now);
        separator
    }

    /// How to read a track of `track_len` cells when the clock makes `nominal` in a turn.
    pub fn capture(track_len: u32, nominal: u32) -> Option<u32> {
        [1, 2, 4]
            .into_iter()
            .find(|stride| (track_len / stride).abs_diff(nominal) <= nominal / CAPTURE_RANGE)
    }

    pub fn len(&self) -> u32 {
        self.len
    }

    /// When `cell` starts to pass.
    #[inline]
    pub fn time(&self, cell: u32) -> Instant {
        self.turn_start + Span(u64::from(cell).wrapping_mul(self.cell_time) >> 32)
    }

    /// The cell that is passing at `now`.
    pub fn cell_at(&self, now: Instant) -> u32 {
        let elapsed = u128::from((now - self.turn_start).0) + 1;
        (((elapsed << 32) - 1) / u128::from(self.cell_time)).min(u128::from(4 * self.len)) as u32
    }

    /// Moves on by `cells`, starting a new turn if the index has passed.
    #[inline]
    pub fn pass(&mut self, cells: u32) {
        self.cell += cells;
        while self.cell >= self.len {
            self.cell -= self.len;
            self.turn_start = self.turn_start + self.period;
        }
    }

    /// Whether a snapshot's values are ones that [`new`](Self::new) can give.
    pub fn is_sound(&self) -> bool {
        (10_000..=1 << 20).contains(&self.len)
            && (Span::millis(100)..=Span::millis(400)).contains(&self.period)
            && self.cell <= 2 * self.len
            && self.cell_time == (self.period.0 << 32).div_ceil(self.len.into())
            && !matches!(self.lock, Lock::Track { stride } if ![1, 2, 4].contains(&stride))
    }
}
