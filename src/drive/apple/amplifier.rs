//! What the MC3470 read amplifier makes of a track.
//!
//! With no reversals its gain rises until it reports noise, the "fake bits" of copy protection. As
//! in AppleWin, a run of up to three empty cells is exact; in a longer one the first two and the
//! last stay empty.

use crate::encoding::nibble::Track;
use crate::encoding::{noise, ones};

/// A quiet cell gives a pulse on one turn in every three, chosen at random. Fitted to Ultima IV,
/// which reads one such cell eight times, and stops if it never changes. The rate is about the 30%
/// that the WOZ reference suggests, but real noise has runs of luck, and this has none.
const TURNS_FOR_A_PULSE: u32 = 3;

/// For this many bits after a reversal, no two fake bits are neighbours. Fitted to Math Skills,
/// which takes the first AD that it sees after a gap of 51 cells: every prologue has two ones
/// together, so a short gap never imitates one. No drive is known to behave so.
const SPARSE_BITS: u32 = 64;
const FLUX_CELLS_IN_BIT: u32 = 8;

/// The pulses of some cells, the earliest in the top bit.
#[derive(Clone, Copy)]
pub(crate) struct Window {
    pub pulses: u64,
    pub len: u32,
}

impl Window {
    /// For each cell in turn, whether it gives a pulse.
    #[inline(always)]
    pub fn cells(self) -> impl Iterator<Item = bool> {
        let mut pulses = self.pulses;
        (0..self.len).map(move |_| {
            pulses = pulses.rotate_left(1);
            pulses & 1 != 0
        })
    }
}

/// The amplifier on one track, from some turn on.
#[derive(Clone, Copy)]
pub(super) struct Amplifier {
    pub seed: u64,
    pub turn: u16,
    /// Cells in the track. Those after that many are in the next turn.
    pub len: u32,
}

impl Amplifier {
    /// Bits from `cell` on. With no track, all are quiet.
    #[inline(always)]
    pub fn bits(self, track: Option<&Track>, cell: u32) -> Window {
        let cells = track.map_or(0, |track| starting_before(track, cell % self.len, 2));
        let near = cells | cells << 1 | cells << 2 | cells << 3;
        let quiet = !near & u64::MAX << 4;
        Window {
            pulses: cells << 2 | self.hiss(track, cell, quiet, 1),
            len: 60,
        }
    }

    /// Flux cells from `cell` on, up to the end of the track. The rule is the same, with eight of them
    /// to a bit: noise needs 32 empty cells before it and 8 from it on, and has one chance in 8 cells.
    #[inline(always)]
    pub fn flux(self, track: &Track, cell: u32) -> Window {
        let on_track = cell % self.len;
        let cells = starting_before(track, on_track, 32);
        let mut near = cells;
        for shift in [1, 2, 4, 8, 16, 8] {
            near |= near << shift;
        }
        let every_eighth = 0x8080_8080_8080_8080 >> (on_track.wrapping_neg() % 8);
        let len = (self.len - on_track).min(24);
        let within = !(u64::MAX >> len);
        let quiet = !near & every_eighth & within;
        Window {
            pulses: cells << 32 & within | self.hiss(Some(track), cell, quiet, FLUX_CELLS_IN_BIT),
            len,
        }
    }

    /// Which of the `quiet` cells from `first` on give a pulse.
    #[inline(always)]
    fn hiss(self, track: Option<&Track>, first: u32, quiet: u64, cells_in_bit: u32) -> u64 {
        let mut pulses = 0;
        for offset in ones(quiet, 0) {
            pulses |=
                u64::from(self.is_fake_bit(track, first + offset, cells_in_bit)) << (63 - offset);
        }
        pulses
    }

    fn is_fake_bit(self, track: Option<&Track>, cell: u32, cells_in_bit: u32) -> bool {
        let turn = u32::from(self.turn.wrapping_add((cell / self.len) as u16));
        let cell = cell % self.len;
        let bit = cell / cells_in_bit;
        let round = u64::from(turn / TURNS_FOR_A_PULSE) << 32;
        let random = |bit: u32| (noise(self.seed, round | u64::from(bit)) >> 32) as u32;
        let free_choice = |bit| random(bit) % TURNS_FOR_A_PULSE;
        let is_near_reversal = |track| {
            (1..=cells_in_bit).any(|part| starting_before(track, cell, part * SPARSE_BITS) != 0)
        };

        // Even bits choose their turn freely, and odd ones keep out of their way.
        let mut chosen = free_choice(bit);
        if bit % 2 == 1 && track.is_some_and(is_near_reversal) {
            while chosen == free_choice(bit - 1) || chosen == free_choice(bit + 1) {
                chosen = (chosen + 1) % TURNS_FOR_A_PULSE;
            }
        }
        chosen == turn % TURNS_FOR_A_PULSE
    }
}

#[inline(always)]
fn starting_before(track: &Track, cell: u32, back: u32) -> u64 {
    // A track can be shorter than `back`.
    let turns = if cell < back { back } else { 0 };
    track.cells.window(cell + turns * track.cells.len() - back)
}
