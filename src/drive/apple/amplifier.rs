//! What the MC3470 read amplifier makes of a track.
//!
//! It differentiates the head's signal, and gives a pulse whenever a comparator on that changes
//! sides. Near a real reversal the signal holds the comparator firmly. Then, after close reversals, the signal
//! droops through zero, in a shoulder, where any noise takes it over. After that only the comparator's offset
//! is left, and noise pushes it over and back. Those are the "fake bits" of copy protection, and they
//! come in pairs.

use crate::encoding::nibble::Track;
use crate::encoding::{noise, ones};

/// Chances are out of this many, in each bit's time.
const CHANCES: u64 = 32;
/// The chance that the comparator goes over in an empty drive, and that it comes back in any. Both
/// are fitted to the dump from a real IIe in AppleWin's issue 864, where 17% of cells are ones.
const OVER_WITH_NO_DISK: u64 = 3;
const BACK: u64 = 8;
/// A disk adds its own noise. This, and the shoulder, are fitted: docs/apple.md says to what.
const OVER_WITH_A_DISK: u64 = 6;
/// For so many bits beyond a reversal's reach, it is as likely to go over as not.
const SHOULDER_BITS: u32 = 3;
const OVER_IN_SHOULDER: u64 = 16;

/// How far a real reversal holds the comparator, in the cells of one kind of track.
struct Reach {
    cells_in_bit: u32,
    /// Noise needs so many empty cells before its own.
    before: u32,
    /// And so many from there on.
    after: u32,
}

/// Three empty bits read as they are, and four may not, as in AppleWin.
const BITS: Reach = Reach {
    cells_in_bit: 1,
    before: 1,
    after: 3,
};
/// The same, with a fake pulse at least a bit and a half from a real one.
const FLUX: Reach = Reach {
    cells_in_bit: 8,
    before: 13,
    after: 21,
};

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

/// The side to which noise pushes the comparator in a cell, if to either.
struct Push {
    is_over: bool,
    is_back: bool,
}

/// The amplifier on one track, from some turn on. The noise is a function of the place and the turn.
#[derive(Clone, Copy)]
pub(super) struct Amplifier {
    pub seed: u64,
    pub turn: u16,
    /// Cells in the track. Those after that many are in the next turn.
    pub len: u32,
    pub has_disk: bool,
}

impl Amplifier {
    /// Bits from `cell` on. With no track, none is a reversal.
    #[inline(always)]
    pub fn bits(self, track: Option<&Track>, cell: u32) -> Window {
        let cells = track.map_or(0, |track| starting_before(track, cell % self.len, 2));
        // This starts a cell early, since a pulse is a change from the cell before.
        let far = !(cells | cells << 1 | cells << 2 | cells << 3) & u64::MAX << 3;
        Window {
            pulses: cells << 2 | self.fake_pulses(track, &BITS, cell, far),
            len: 60,
        }
    }

    /// Flux cells from `cell` on, up to the end of the track. Noise acts in every eighth.
    #[inline(always)]
    pub fn flux(self, track: &Track, cell: u32) -> Window {
        const EARLY: u32 = FLUX.cells_in_bit + FLUX.before;
        let on_track = cell % self.len;
        let cells = starting_before(track, on_track, EARLY);
        let mut near = cells;
        for shift in [1, 2, 4, 8, 16, 2] {
            near |= near << shift;
        }
        let every_eighth = 0x8080_8080_8080_8080 >> (on_track.wrapping_neg() % 8);
        let len = (self.len - on_track).min(64 - EARLY - FLUX.after + 1);
        let far = !near & every_eighth & !(u64::MAX >> (FLUX.cells_in_bit + len));
        let pulses = cells << EARLY | self.fake_pulses(Some(track), &FLUX, cell, far);
        Window {
            pulses: pulses & !(u64::MAX >> len),
            len,
        }
    }

    /// The fake pulses from `first` on. `far` has the cells that are out of any reversal's reach,
    /// from one bit earlier.
    #[inline(always)]
    fn fake_pulses(self, track: Option<&Track>, reach: &Reach, first: u32, far: u64) -> u64 {
        if far == 0 {
            return 0;
        }
        let over = self.cells_over(track, reach, first, far);
        over ^ over << reach.cells_in_bit
    }

    /// In which of those cells the comparator is over.
    #[inline(never)]
    fn cells_over(self, track: Option<&Track>, reach: &Reach, first: u32, far: u64) -> u64 {
        let bit = reach.cells_in_bit;
        let mut over = 0;
        for offset in ones(far, 0) {
            let cell = (first + offset) as i32 - bit as i32;
            let was_over = match offset.checked_sub(bit) {
                Some(earlier) => over << earlier >> 63 == 1,
                None => self.is_over(track, reach, cell - bit as i32),
            };
            let Push { is_over, is_back } = self.push(track, reach, cell);
            // This has no branch, since none on noise can be predicted.
            over |= u64::from(is_over | was_over & !is_back) << (63 - offset);
        }
        over
    }

    /// The same for one cell, by going back to whatever last moved the comparator.
    fn is_over(self, track: Option<&Track>, reach: &Reach, mut cell: i32) -> bool {
        let is_far = |cell: i32| {
            let on_track = cell.rem_euclid(self.len as i32) as u32;
            let cells = track.map_or(0, |track| starting_before(track, on_track, reach.before));
            cells.leading_zeros() >= reach.before + reach.after
        };
        while is_far(cell) {
            let Push { is_over, is_back } = self.push(track, reach, cell);
            if is_over || is_back {
                return is_over;
            }
            cell -= reach.cells_in_bit as i32;
        }
        false
    }

    fn push(self, track: Option<&Track>, reach: &Reach, cell: i32) -> Push {
        let len = self.len as i32;
        // Nearly every cell is in this turn, and dividing would take longer than all the rest.
        let (turns, cell) = match (0..len).contains(&cell) {
            true => (0, cell as u32),
            false => (cell.div_euclid(len), cell.rem_euclid(len) as u32),
        };
        let turn = self.turn.wrapping_add(turns as u16);
        // Each turn starts afresh, which bounds the way back.
        if cell + reach.cells_in_bit >= self.len {
            return Push {
                is_over: false,
                is_back: true,
            };
        }
        let over = match track {
            Some(track) if is_in_shoulder(track, reach, cell) => OVER_IN_SHOULDER,
            _ if self.has_disk => OVER_WITH_A_DISK,
            _ => OVER_WITH_NO_DISK,
        };
        let throw =
            noise(self.seed, u64::from(turn) << 32 | u64::from(cell)) >> (64 - CHANCES.ilog2());
        Push {
            is_over: throw < over,
            is_back: throw.wrapping_sub(over) < BACK,
        }
    }
}

/// A lone reversal's signal dies away slowly. It droops early only if the tail of a close one before
/// it, which has the other sign, cancels its own.
fn is_in_shoulder(track: &Track, reach: &Reach, cell: u32) -> bool {
    let empty_before = |back: u32| starting_before(track, cell, back + 64).trailing_zeros();
    let since_last = empty_before(0);
    since_last < reach.before + SHOULDER_BITS * reach.cells_in_bit
        && empty_before(since_last + 1) < reach.before + reach.after
}

#[inline(always)]
fn starting_before(track: &Track, cell: u32, back: u32) -> u64 {
    // A track can be shorter than `back`.
    let turns = if cell < back { back } else { 0 };
    track.cells.window(cell + turns * track.cells.len() - back)
}
