//! Writing: reversals land wherever the turning disk happens to be, whatever was there.

use super::Drive;
use super::spindle::{Angle, Spindle};
use crate::encoding::nibble::Track;
use crate::encoding::ones;

/// A batch of ticks must cover fewer than 64 cells. At any speed this many do.
const SHORT_BATCH: u64 = 48;
/// And this many do if the cells last nearly a tick, which takes in a write loop's 28 cycles.
const BATCH: u64 = 60;
const MOST_FOR_BATCH: u64 = Angle::TURN * 62 / BATCH;

impl Drive {
    /// Turns the disk for `ticks` with the write current on, unless there is no disk for this drive.
    ///
    /// `next` gives the reversals of so many more ticks: a bit for each, the earliest on top.
    #[inline]
    pub fn write(&mut self, mut ticks: u64, mut next: impl FnMut(u32) -> u64) -> bool {
        if self.surface().is_none() || !self.can_turn() {
            return false;
        }
        let Some(track) = self
            .disk
            .as_mut()
            .and_then(|disk| disk.apple_track_mut(self.head.quarter()))
        else {
            return false;
        };
        while ticks > 0 {
            // A track that an image made longer or shorter than a turn stays so, for the sake of what
            // is on it, until a write has gone all the way round.
            let is_misfit = track.ticks() != track.rate().turn;
            let mut whole = track.cells.len();
            let mut most = ticks;
            if is_misfit {
                whole = whole.min(track.cells_in_turn());
                if self.written.saturating_add(64) >= whole {
                    most = 1;
                }
            }
            let (batch, cells) = lay_down(track, &mut self.spindle, most, &mut next);
            self.written = self.written.saturating_add(cells).min(whole);
            ticks -= batch;
            if is_misfit && self.written == whole {
                let (head, _) = self.spindle.angle.place(track.cells.len());
                let (new_head, _) = self.spindle.angle.place(track.cells_in_turn());
                track.fit_to_turn(head, new_head);
            }
        }
        true
    }
}

/// Writes one batch of up to `most` ticks. Says how many it had, and how many cells the head
/// entered. The head erases each as it enters.
#[inline]
fn lay_down(
    track: &mut Track,
    spindle: &mut Spindle,
    most: u64,
    next: impl FnOnce(u32) -> u64,
) -> (u64, u32) {
    let len = track.cells.len();
    let (cell, into) = spindle.angle.place(len);
    let speed = spindle.remembered_speed(track.ticks());
    let pace = speed * u64::from(len);
    let batch = if pace <= MOST_FOR_BATCH {
        BATCH
    } else {
        SHORT_BATCH
    };
    let ticks = most.min(batch).min(spindle.steady_ticks());
    let entered_after = |ticks: u64| ((into + ticks * pace) >> Angle::BITS) as u32;

    // The top bit is the cell that the head starts in.
    let mut cells = u64::from(track.cells.get(cell)) << 63;
    for tick in ones(next(ticks as u32), 1) {
        cells |= 1 << 63 >> entered_after(tick.into());
    }
    let entered = entered_after(ticks);
    track.cells.put(cell, cells >> (63 - entered), entered + 1);
    spindle.turn_steadily(speed, ticks);
    (ticks, entered)
}
