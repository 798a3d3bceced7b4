//! Reading: on which ticks the cells that pass the head give pulses.
//!
//! A cell gives its pulse on the tick in which the head enters it.

use super::Drive;
use super::amplifier::Amplifier;
use super::spindle::Angle;
use crate::encoding::nibble::Track;
use crate::encoding::ones;

/// Units of a place on a track in one cell.
const CELL: u64 = Angle::TURN;

/// Takes what the head reads, in stretches of ticks of which only the first can have a pulse.
pub(crate) trait Listener {
    fn hear(&mut self, pulse: bool, ticks: u32);
}

/// The head's way along a track, at a steady speed.
struct Pass {
    amplifier: Amplifier,
    cell: u32,
    /// Units that the head has yet to move within `cell`.
    left: u64,
    /// Units for each tick.
    speed: u64,
    ticks: u32,
}

impl Drive {
    /// Tells what the next `ticks` ticks would bring, without turning the disk. The speed
    /// must be [steady](super::Spindle::steady_ticks) for that long, and `ticks` under 2^15.
    #[inline(always)]
    pub fn read(&self, ticks: u32, listener: &mut impl Listener) {
        let track = self.track();
        let len = track.map_or(Track::NOMINAL_CELLS, |track| track.cells.len());
        let (cell, into) = self.spindle.angle.place(len);
        let pass = Pass {
            amplifier: Amplifier {
                seed: self.spindle.seed,
                turn: self.spindle.turns,
                len,
            },
            cell,
            left: CELL - 1 - into,
            speed: self.spindle.speed(self.track_ticks()) * u64::from(len),
            ticks,
        };
        match track {
            Some(track) if track.is_flux() => pass.over_flux(track, listener),
            _ => pass.over_bits(track, listener),
        }
    }
}

impl Pass {
    /// A stretch for each cell. Their lengths are found as in Bresenham's line algorithm.
    #[inline(always)]
    fn over_bits(self, track: Option<&Track>, listener: &mut impl Listener) {
        let shortest = (CELL / self.speed) as u32;
        let excess = CELL % self.speed;
        let mut error = self.left % self.speed;
        let mut done = ((self.left / self.speed) as u32).min(self.ticks);
        let mut cell = self.cell + 1;
        listener.hear(false, done);
        while done < self.ticks {
            let window = self.amplifier.bits(track, cell);
            let mut pulses = window.pulses;
            cell += window.len;
            for _ in 0..window.len {
                let pulse = pulses >> 63 != 0;
                pulses <<= 1;
                error += excess;
                let longer = error >= self.speed;
                error -= if longer { self.speed } else { 0 };
                let ticks = shortest + u32::from(longer);
                if done + ticks >= self.ticks {
                    return listener.hear(pulse, self.ticks - done);
                }
                listener.hear(pulse, ticks);
                done += ticks;
            }
        }
    }

    /// A stretch for each pulse.
    #[inline(always)]
    fn over_flux(self, track: &Track, listener: &mut impl Listener) {
        let distance = u64::from(self.ticks) * self.speed;
        let entered = distance.saturating_sub(self.left).div_ceil(CELL) as u32;
        let mut passed = 0;
        let mut done = 0;
        let mut pulse = false;
        while passed < entered {
            let window = self.amplifier.flux(track, self.cell + 1 + passed);
            for cells in ones(window.pulses, passed) {
                let tick = ((self.left + u64::from(cells) * CELL) / self.speed) as u32;
                if tick < self.ticks {
                    listener.hear(pulse, tick - done);
                    done = tick;
                    pulse = true;
                }
            }
            passed += window.len;
        }
        listener.hear(pulse, self.ticks - done);
    }
}
