//! What the MC3470 read amplifier makes of a track.
//!
//! With no reversals its gain rises until it reports noise, the "fake bits" of copy protection. As
//! in AppleWin, a run of up to three empty cells is exact; in a longer one the first two and the
//! last stay empty.

use crate::encoding::nibble::Track;
use crate::encoding::noise;

/// The noise is a pulse in three cells out of ten.
const NOISE_THRESHOLD: u64 = u64::MAX / 10 * 3;

/// Some cells, the earliest in the top bit.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub reversals: u64,
    /// The cells that are far enough from any reversal to give noise.
    pub quiet: u64,
    pub len: u32,
}

/// Bits from `cell` on. With no track, all are quiet.
#[inline(always)]
pub(super) fn bits(track: Option<&Track>, cell: u32) -> Window {
    let cells = track.map_or(0, |track| starting_before(track, cell, 2));
    let near = cells | cells << 1 | cells << 2 | cells << 3;
    Window {
        reversals: cells << 2,
        quiet: !near & u64::MAX << 4,
        len: 60,
    }
}

/// Flux cells from `cell` on, up to the end of the track. The rule is the same, with eight of them
/// to a bit: noise needs 32 empty cells before it and 8 from it on, and has one chance in 8 cells.
#[inline(always)]
pub(super) fn flux(track: &Track, cell: u32) -> Window {
    let cells = starting_before(track, cell, 32);
    let mut near = cells;
    for shift in [1, 2, 4, 8, 16, 8] {
        near |= near << shift;
    }
    let every_eighth = 0x8080_8080_8080_8080 >> (cell.wrapping_neg() % 8);
    let len = (track.cells.len() - cell).min(24);
    let within = !(u64::MAX >> len);
    Window {
        reversals: cells << 32 & within,
        quiet: !near & every_eighth & within,
        len,
    }
}

/// Whether a quiet cell that arrives on `tick` gives a pulse.
#[inline(always)]
pub(super) fn hiss(seed: u64, tick: u64) -> bool {
    noise(seed, tick) < NOISE_THRESHOLD
}

#[inline(always)]
fn starting_before(track: &Track, cell: u32, back: u32) -> u64 {
    // A track can be shorter than `back`.
    let turns = if cell < back { back } else { 0 };
    track.cells.window(cell + turns * track.cells.len() - back)
}
