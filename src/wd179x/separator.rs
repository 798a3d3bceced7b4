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

/// A position on a turning track, and the stretch of cells that the chip is waiting to see pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Separator {
    lock: Lock,
    turn: Turn,
    /// Nanoseconds a cell in 32.32 fixed point, rounded up so that a turn is exact.
    cell_time: u64,
    /// Where the stretch begins, in cells from the turn's start. It can be in the next turn.
    cell: u32,
    /// Cells in the stretch.
    awaited: u32,
}

impl Separator {
    /// Starts at the first cell boundary from `now`.
    pub fn new(now: Instant, lock: Lock, turn: Turn) -> Self {
        let mut separator = Self::at_cell(0, lock, turn);
        separator.cell = separator.cell_at(now);
        if separator.time(separator.cell) < now {
            separator.cell += 1;
        }
        separator
    }

    pub fn at_cell(cell: u32, lock: Lock, turn: Turn) -> Self {
        let cell_time = (turn.period.0 << 32).div_ceil(turn.cells.into());
        Self {
            lock,
            turn,
            cell_time,
            cell,
            awaited: 0,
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

    pub fn turn(&self) -> Turn {
        self.turn
    }

    pub fn cell_time(&self) -> u64 {
        self.cell_time
    }

    #[inline]
    pub fn cell(&self) -> u32 {
        self.cell
    }

    pub fn awaited(&self) -> u32 {
        self.awaited
    }

    /// When `cell` starts to pass.
    #[inline]
    pub fn time(&self, cell: u32) -> Instant {
        self.turn.start + Span(u64::from(cell).wrapping_mul(self.cell_time) >> 32)
    }

    /// The cell that is passing at `now`.
    fn cell_at(&self, now: Instant) -> u32 {
        let elapsed = u128::from((now - self.turn.start).0) + 1;
        let cell = ((elapsed << 32) - 1) / u128::from(self.cell_time);
        cell.min(u128::from(4 * self.turn.cells)) as u32
    }

    /// Starts to wait for so many cells, and says when they will have passed.
    #[inline]
    pub fn await_cells(&mut self, cells: u32) -> Instant {
        self.awaited = cells;
        self.time(self.cell + cells)
    }

    /// Moves past the stretch and waits for another, within a field. A field never needs more than
    /// the next turn's cells, so the turn is left as it is.
    #[inline]
    pub fn await_more(&mut self, cells: u32) -> Instant {
        self.cell += self.awaited;
        self.await_cells(cells)
    }

    /// How much of the stretch has passed.
    pub fn elapsed(&self, now: Instant) -> u32 {
        self.cell_at(now)
            .saturating_sub(self.cell)
            .min(self.awaited)
    }

    /// Moves past the stretch.
    #[inline]
    pub fn pass_awaited(&mut self) {
        self.pass(self.awaited);
    }

    /// Moves on by `cells` and waits no longer. A new turn starts if the index has passed.
    #[inline]
    pub fn pass(&mut self, cells: u32) {
        self.awaited = 0;
        self.cell += cells;
        while self.cell >= self.turn.cells {
            self.cell -= self.turn.cells;
            self.turn.start = self.turn.start + self.turn.period;
        }
    }
}
