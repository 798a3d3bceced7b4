//! Reading: on which ticks the cells that pass the head give pulses.
//!
//! A cell gives its pulse on the tick in which the head enters it.

use super::Drive;
use super::amplifier;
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
    cell: u32,
    len: u32,
    /// Units that the head has yet to move within `cell`.
    left: u64,
    /// Units for each tick.
    speed: u64,
    /// The number of the first tick, on which the noise depends.
    start: u64,
    ticks: u32,
    seed: u64,
}

impl Drive {
    /// Tells what the `ticks` ticks from `start` would bring, without turning the disk. The speed
    /// must be [steady](super::Spindle::steady_ticks) for that long, and `ticks` under 2^15.
    #[inline(always)]
    pub fn read(&self, start: u64, ticks: u32, listener: &mut impl Listener) {
        let track = self.track();
        let len = track.map_or(Track::NOMINAL_CELLS, |track| track.cells.len());
        let (cell, into) = self.spindle.angle.place(len);
        let pass = Pass {
            cell,
            len,
            left: CELL - 1 - into,
            speed: self.spindle.speed(self.track_ticks()) * u64::from(len),
            start,
            ticks,
            seed: self.spindle.seed,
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
            let window = amplifier::bits(track, cell % self.len);
            let mut pulses = window.reversals;
            for offset in ones(window.quiet, 0) {
                let tick = done + ((error + u64::from(offset) * CELL) / self.speed) as u32;
                pulses |= u64::from(self.hiss(tick)) << (63 - offset);
            }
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
        let mut cell = self.cell + 1;
        let mut done = 0;
        let mut pulse = false;
        while passed < entered {
            if cell == self.len {
                cell = 0;
            }
            let window = amplifier::flux(track, cell);
            for offset in ones(window.reversals | window.quiet, 0) {
                let tick = ((self.left + u64::from(passed + offset) * CELL) / self.speed) as u32;
                let is_reversal = window.reversals << offset >> 63 != 0;
                if tick < self.ticks && (is_reversal || self.hiss(tick)) {
                    listener.hear(pulse, tick - done);
                    done = tick;
                    pulse = true;
                }
            }
            passed += window.len;
            cell += window.len;
        }
        listener.hear(pulse, self.ticks - done);
    }

    #[inline(always)]
    fn hiss(&self, tick: u32) -> bool {
        amplifier::hiss(self.seed, self.start + u64::from(tick))
    }
}
