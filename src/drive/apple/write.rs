//! Writing: reversals land wherever the turning disk happens to be, whatever was there.

use super::Drive;
use super::spindle::{Angle, Spindle};
use crate::encoding::nibble::Track;

/// Ticks that are written at a time. Even at the top speed they cover fewer than 64 cells.
const BATCH: u64 = 48;

impl Drive {
    /// Turns the disk for `ticks` with the write current on. `reverses` is asked about each tick.
    pub fn write(&mut self, mut ticks: u64, mut reverses: impl FnMut() -> bool) {
        let Some(disk) = self.disk.as_mut().filter(|disk| disk.apple().is_some()) else {
            for _ in 0..ticks {
                reverses();
            }
            return self.turn(ticks);
        };
        disk.modified = true;
        let Some(track) = disk
            .apple_mut()
            .map(|surface| surface.track_mut(self.quarter))
        else {
            return;
        };
        while ticks > 0 {
            // A track that an image made longer or shorter than a turn stays so, for the sake of what
            // is on it, until a write has gone all the way round.
            let is_misfit = track.ticks() != Track::TURN;
            let mut whole = track.cells.len();
            if is_misfit {
                whole = whole.min(track.cells_in_turn());
            }
            let nearly_round = is_misfit && self.written.saturating_add(64) >= whole;
            let most = if nearly_round { 1 } else { BATCH };
            let batch = ticks.min(most).min(self.spindle.steady_ticks());

            let cells = lay_down(track, &mut self.spindle, batch, &mut reverses);
            self.written = self.written.saturating_add(cells).min(whole);
            ticks -= batch;
            if is_misfit && self.written == whole {
                let (head, _) = self.spindle.angle.place(track.cells.len());
                let (new_head, _) = self.spindle.angle.place(track.cells_in_turn());
                track.fit_to_turn(head, new_head);
            }
        }
    }
}

/// Writes one batch, and says how many cells the head entered. It erases each as it enters.
fn lay_down(
    track: &mut Track,
    spindle: &mut Spindle,
    ticks: u64,
    mut reverses: impl FnMut() -> bool,
) -> u32 {
    let len = track.cells.len();
    let (cell, mut place) = spindle.angle.place(len);
    let speed = spindle.speed(track.ticks()) * u64::from(len);
    // The top bit is the cell that the head starts in.
    let mut cells = u64::from(track.cells.get(cell)) << 63;
    for _ in 0..ticks {
        place += speed;
        cells |= u64::from(reverses()) << 63 >> (place >> Angle::BITS);
    }
    let entered = (place >> Angle::BITS) as u32;
    track.cells.put(cell, cells >> (63 - entered), entered + 1);
    spindle.turn(track.ticks(), ticks);
    entered
}
