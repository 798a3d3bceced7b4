//! A Disk II track: cells, and how long each lasts.

use alloc::borrow::Cow;

use crate::encoding::Cells;

/// Cells with their timing. A flux track is one whose cells last a single sequencer tick.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Track {
    /// Its length must not change.
    pub cells: Cells,
    timing: u8,
}

impl Track {
    /// A sequencer tick in WOZ's units of 125 ns, taken as 4 so that a standard cell is 8 ticks.
    pub const TICK: u8 = 4;
    pub const STANDARD: u8 = 8 * Self::TICK;
    /// Cells that the card writes in a turn at 300 rpm.
    pub const NOMINAL_CELLS: u32 = 51_024;

    /// `None` if the track is empty, or would be too long at a cell a tick.
    pub fn new(cells: Cells, timing: u8) -> Option<Self> {
        let ticks = cells.len() * u32::from(timing) / u32::from(Self::TICK);
        (timing >= Self::TICK && (1..=Cells::MAX_LEN).contains(&ticks))
            .then_some(Self { cells, timing })
    }

    pub fn blank() -> Self {
        Self {
            cells: Cells::blank(Self::NOMINAL_CELLS),
            timing: Self::STANDARD,
        }
    }

    /// Units of 125 ns in a cell.
    #[inline]
    pub fn timing(&self) -> u8 {
        self.timing
    }

    pub fn is_flux(&self) -> bool {
        self.timing == Self::TICK
    }

    /// Units of 125 ns in a turn.
    #[inline]
    pub fn length(&self) -> u32 {
        self.cells.len() * u32::from(self.timing)
    }

    /// The time of each reversal, in units of 125 ns.
    pub fn reversals(&self) -> impl Iterator<Item = u32> {
        (0..self.cells.len())
            .filter(|&at| self.cells.get(at))
            .map(|at| at * u32::from(self.timing))
    }

    /// A flux track of `length` units with reversals at these times.
    pub fn from_reversals(times: impl Iterator<Item = u32>, length: u32) -> Option<Self> {
        let ticks =
            Some(length / u32::from(Self::TICK)).filter(|&ticks| ticks <= Cells::MAX_LEN)?;
        let mut cells = Cells::blank(ticks);
        times.for_each(|time| cells.put(time / u32::from(Self::TICK), 1, 1));
        Self::new(cells, Self::TICK)
    }

    /// The bits that the sequencer would make of the track.
    pub fn bits(&self) -> Cow<'_, Cells> {
        if !self.is_flux() {
            return Cow::Borrowed(&self.cells);
        }
        let mut bits = Cells::default();
        let (mut previous, wrap) = (self.reversals().last().unwrap_or(0), self.length());
        for time in self.reversals().map(|time| time + wrap) {
            // Up to 11 ticks make one cell, 12 to 19 two, and so on.
            let cells =
                (time - previous + u32::from(Self::STANDARD / 2)) / u32::from(Self::STANDARD);
            bits.resize(bits.len() + cells.saturating_sub(1));
            bits.push(1, 1);
            previous = time;
        }
        Cow::Owned(bits)
    }
}
