//! An Apple track: its cells, and how long they take to pass the head.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::ops::Range;

use crate::encoding::{Cells, ones};

/// A stated bit timing is believed if it gives a turn within this many hundredths of a true one.
/// Fitted to Paul Whitehead Teaches Chess, which counts sync nibbles, and needs its timing of 31.
const BELIEVABLE_PERCENT: u32 = 3;
/// Cells are squeezed or stretched to fill a turn by at most one part in so many, which leaves room
/// for the drift. Below 7.5 ticks, a nibble can come and go between two polls of a 7-cycle loop;
/// Softsmith's disks have 63,000 cells. Above 8.5, the sequencer starts to miscount runs of zeros.
/// The figure is fitted to those disks.
const STRETCH: u32 = 17;

/// The bit that a reversal is, and the flux cell that it is in.
type BitPlace = (u32, u32);

/// What a track's cells stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Recording {
    /// A cell for each bit. `timing` is the length that the image gives it, in units of 125 ns.
    Bits { timing: u8 },
    /// Flux from a capture: a cell for each 500 ns.
    Capture,
    /// Flux with a cell for each tick: a track of bits that the card has written on. The new bits
    /// need not be as long as the old, nor line up with them.
    Written,
}

/// How a kind of track is meant to pass the head, in ticks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rate {
    /// A bit that the controller writes.
    pub bit_ticks: u32,
    pub turn: u32,
}

impl Rate {
    pub const DISK_II: Self = Self {
        bit_ticks: Track::CELL_TICKS,
        turn: Track::TURN,
    };

    /// Bits that the controller writes in a turn.
    pub fn bits(self) -> u32 {
        self.turn / self.bit_ticks
    }

    /// A bit in WOZ's units of 125 ns.
    pub fn timing(self) -> u8 {
        self.bit_ticks as u8 * Track::TICK
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Track {
    /// Its length must not change.
    pub cells: Cells,
    recording: Recording,
    /// Ticks in which the whole track passes at 300 rpm.
    ticks: u32,
    rate: Rate,
}

impl Track {
    /// Sequencer ticks in a cell that the card writes.
    pub const CELL_TICKS: u32 = 8;
    /// A flux cell in WOZ's units of 125 ns.
    pub const TICK: u8 = 4;
    pub const STANDARD: u8 = 8 * Self::TICK;
    /// Cells that the card writes in a turn at 300 rpm.
    pub const NOMINAL_CELLS: u32 = 51_024;
    /// Ticks in that turn.
    pub const TURN: u32 = Self::NOMINAL_CELLS * Self::CELL_TICKS;

    /// Bits, or with a timing of [`TICK`](Self::TICK) a capture. `None` if the track is empty, or
    /// would be too long as flux.
    pub fn new(cells: Cells, timing: u8) -> Option<Self> {
        let recording = match timing {
            ..Self::TICK => return None,
            Self::TICK => Recording::Capture,
            _ => Recording::Bits { timing },
        };
        Self::recorded(cells, recording)
    }

    pub fn recorded(cells: Cells, recording: Recording) -> Option<Self> {
        let len = cells.len();
        let (stated, ticks) = match recording {
            Recording::Written => (len, len),
            Recording::Capture => (len, fill_turn(len)),
            Recording::Bits { timing } => {
                let stated = len * u32::from(timing) / u32::from(Self::TICK);
                let usual = len * Self::CELL_TICKS;
                let believable =
                    stated.abs_diff(Self::TURN) <= Self::TURN * BELIEVABLE_PERCENT / 100;
                if timing != Self::STANDARD && believable {
                    (stated, stated.max(usual - usual / STRETCH))
                } else {
                    (stated, fill_turn(usual))
                }
            }
        };
        (1..=Cells::MAX_LEN).contains(&stated).then_some(Self {
            cells,
            recording,
            ticks,
            rate: Rate::DISK_II,
        })
    }

    /// The same for any kind of track. A 3.5-inch drive sets its own speed, so there the cells fill
    /// a turn whatever their number, unless that is absurd.
    pub fn at_rate(cells: Cells, recording: Recording, rate: Rate) -> Option<Self> {
        if rate == Rate::DISK_II {
            return Self::recorded(cells, recording);
        }
        let len = cells.len();
        let fill = |usual: u32| rate.turn.clamp(usual - usual / 4, usual + usual / 4);
        let (recording, ticks) = match recording {
            Recording::Written => (recording, len),
            Recording::Capture => (recording, fill(len)),
            Recording::Bits { .. } => {
                let timing = rate.timing();
                (Recording::Bits { timing }, fill(len * rate.bit_ticks))
            }
        };
        (1..=Cells::MAX_LEN).contains(&ticks).then_some(Self {
            cells,
            recording,
            ticks,
            rate,
        })
    }

    pub fn blank(rate: Rate) -> Self {
        Self {
            cells: Cells::blank(rate.turn),
            recording: Recording::Written,
            ticks: rate.turn,
            rate,
        }
    }

    #[inline]
    pub fn rate(&self) -> Rate {
        self.rate
    }

    /// A capture of `length` units of 125 ns, with reversals at these times.
    pub fn from_reversals(times: impl Iterator<Item = u32>, length: u32) -> Option<Self> {
        let len = length / u32::from(Self::TICK);
        if len > Cells::MAX_LEN {
            return None;
        }
        let mut cells = Cells::blank(len);
        for time in times {
            cells.put(time / u32::from(Self::TICK), 1, 1);
        }
        Self::recorded(cells, Recording::Capture)
    }

    pub fn recording(&self) -> Recording {
        self.recording
    }

    #[inline]
    pub fn is_flux(&self) -> bool {
        !matches!(self.recording, Recording::Bits { .. })
    }

    /// Ticks in which the whole track passes at 300 rpm. That is one [`TURN`](Self::TURN), unless
    /// the image gives a believable timing or the cells cannot be made to fit.
    #[inline]
    pub fn ticks(&self) -> u32 {
        self.ticks
    }

    /// Units of 125 ns in a cell, as an image file would state it.
    pub fn timing(&self) -> u8 {
        match self.recording {
            Recording::Bits { timing } => timing,
            Recording::Capture | Recording::Written => Self::TICK,
        }
    }

    /// The same for the whole track.
    pub fn length(&self) -> u32 {
        self.cells.len() * u32::from(self.timing())
    }

    /// The time of each reversal, in those units.
    pub fn reversals(&self) -> impl Iterator<Item = u32> {
        self.cells.ones().map(|at| at * u32::from(self.timing()))
    }

    /// The tick on which a cell passes. Both can be in the next turn.
    pub fn tick_of(&self, cell: u32) -> u32 {
        scale(cell, self.cells.len(), self.ticks.min(Cells::MAX_LEN))
    }

    /// Turns bits into flux, each reversal at the tick on which it passes.
    pub fn make_flux(&mut self) {
        if self.is_flux() {
            return;
        }
        let ticks = self.ticks.min(Cells::MAX_LEN);
        let mut flux = Cells::blank(ticks);
        for cell in self.cells.ones() {
            flux.put(self.tick_of(cell), 1, 1);
        }
        *self = Self {
            cells: flux,
            recording: Recording::Written,
            ticks,
            rate: self.rate,
        };
    }

    /// How many of this track's cells would pass in one true turn.
    pub fn cells_in_turn(&self) -> u32 {
        scale(self.rate.turn, self.ticks, self.cells.len())
    }

    /// Makes a flux track one true turn long, by cutting cells or adding empty ones just after
    /// `head`. That cell becomes `new_head`.
    pub fn fit_to_turn(&mut self, head: u32, new_head: u32) {
        let len = self.cells.len();
        let new_len = self.cells_in_turn();
        let mut cells = Cells::blank(new_len);
        for back in 0..len.min(new_len) {
            let cell = self.cells.get(head + len - back);
            cells.put(new_head + new_len - back, cell.into(), 1);
        }
        self.cells = cells;
        self.ticks = self.rate.turn;
    }

    /// The bits that the sequencer would make of the track.
    pub fn bits(&self) -> Cow<'_, Cells> {
        if !self.is_flux() {
            return Cow::Borrowed(&self.cells);
        }
        let places = self.all_bit_places();
        let len = self.bits_round(&places);
        let wrap = |&(bit, _): &BitPlace| if bit < len { bit } else { bit % len };
        Cow::Owned(Cells::with_ones(len, places.iter().map(wrap)))
    }

    /// Writes `new` over the [`bits`](Self::bits) from `at` on, a bit for a bit.
    pub fn overwrite_bits(&mut self, at: u32, new: &Cells) {
        if !self.is_flux() {
            for bit in 0..new.len() {
                self.cells.put(at + bit, new.get(bit).into(), 1);
            }
            return;
        }
        let Range { start, end } = self.cells_of_bits(at..at + new.len());
        for cell in start..end {
            self.cells.put(cell, 0, 1);
        }
        for bit in new.ones() {
            self.cells
                .put(start + scale(bit, new.len(), end - start), 1, 1);
        }
    }

    /// The flux cells that some bits take. Both ranges can pass the end of the track.
    fn cells_of_bits(&self, bits: Range<u32>) -> Range<u32> {
        let places = self.all_bit_places();
        let count = self.bits_round(&places).max(1);
        let cell_of = |bit: u32| {
            let within = bit % count;
            let earlier = &places[..places.partition_point(|&(one, _)| one <= within)];
            let (one, cell) = earlier.last().copied().unwrap_or((0, 0));
            let zeros = scale(
                (within - one) * self.rate.bit_ticks,
                self.ticks,
                self.cells.len(),
            );
            bit / count * self.cells.len() + cell + zeros
        };
        let start = cell_of(bits.start);
        start..cell_of(bits.end).clamp(start, start + self.cells.len())
    }

    /// Bits that pass between two reversals this many flux cells apart, the second included. On a Disk II
    /// up to 11 ticks make one, 12 to 19 two, and so on.
    #[inline]
    fn bits_in(&self, cells: u32) -> u32 {
        let ticks = match self.cells.len() {
            len if len == self.ticks => cells,
            len => scale(cells, len, self.ticks),
        };
        ((ticks + self.rate.bit_ticks / 2) >> self.rate.bit_ticks.trailing_zeros()).max(1)
    }

    /// The place of each reversal of a flux track.
    pub fn bit_places(&self) -> impl Iterator<Item = BitPlace> {
        let mut previous = None;
        self.cells
            .ones()
            .map(move |cell| *previous.insert(self.place_after(previous, cell)))
    }

    #[inline(always)]
    fn place_after(&self, previous: Option<BitPlace>, cell: u32) -> BitPlace {
        match previous {
            Some((bit, earlier)) => (bit + self.bits_in(cell - earlier), cell),
            None => (self.bits_in(cell + 1) - 1, cell),
        }
    }

    /// All of [`bit_places`](Self::bit_places) at once.
    pub fn all_bit_places(&self) -> Vec<BitPlace> {
        let mut places = Vec::with_capacity(Self::NOMINAL_CELLS as usize);
        let mut previous = None;
        // This is twice as quick as `collect`.
        for base in (0..self.cells.len()).step_by(64) {
            for cell in ones(self.cells.word_at(base), base) {
                places.push(*previous.insert(self.place_after(previous, cell)));
            }
        }
        places
    }

    /// The bits in a turn, given the places of its reversals.
    fn bits_round(&self, places: &[BitPlace]) -> u32 {
        let Some((&(first_bit, first), &(last_bit, last))) = places.first().zip(places.last())
        else {
            return self.bits_in(self.cells.len());
        };
        last_bit - first_bit + self.bits_in(first + self.cells.len() - last)
    }
}

/// The ticks in which a track passes, if at the card's own rate it would take `usual`.
fn fill_turn(usual: u32) -> u32 {
    // So short a track is a fragment, and says nothing of the speed that it was written at.
    if usual < Track::TURN / 4 * 3 {
        return usual;
    }
    Track::TURN.clamp(usual - usual / STRETCH, usual + usual / STRETCH)
}

/// `value` out of `from`, as a part of `to`, to the nearest.
fn scale(value: u32, from: u32, to: u32) -> u32 {
    let from = u64::from(from);
    ((u64::from(value) * u64::from(to) + from / 2) / from) as u32
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::encoding::nibble::layout;

    proptest! {
        #![proptest_config(crate::testing::seeded(40))]

        #[test]
        fn bits_come_back_from_flux(
            count in 4000..7500usize,
            nibbles in prop::collection::vec((prop::sample::select(&[0x96, 0xAD, 0xD5, 0xFF][..]), 0..3u8), 50),
            timing in 28..=33u8,
        ) {
            let bits = layout::cells(nibbles.into_iter().cycle().take(count));
            let mut track = Track::new(bits.clone(), timing).unwrap();
            track.make_flux();
            prop_assert!(*track.bits() == bits);
        }
    }
}
