//! The cells under the head, as the chip's data path sees them.

use super::beat::LAG;
use crate::encoding::ibm::code::{self, BYTE};
use crate::encoding::ibm::{Density, Lane, Mark};
use crate::encoding::{noise, ones};

/// A preamble is 17 cells that alternate.
pub(crate) const PREAMBLE: i32 = 17;
/// The places in a window of 64 cells at which 17 can start.
const PLACES: i32 = 48;

/// A run of cells that the mark detector knows.
#[derive(Clone, Copy)]
pub(crate) struct Pattern {
    cells: u16,
    /// The cell before them must be empty.
    after_zero: bool,
}

impl Pattern {
    pub const A1: Self = Self::plain(code::SYNC_A1);
    pub const C2: Self = Self::plain(code::SYNC_C2);
    /// The end of an A1, and the five ones that every mark starts with.
    pub const MFM_MARK: Self = Self::after_zero(0x2555);
    /// Three zeros, and five ones with the clocks of an ID or data mark, or of an index mark.
    pub const FM_MARK: Self = Self::after_zero(0xABD5);
    pub const FM_INDEX: Self = Self::after_zero(0xABDD);

    const fn plain(cells: u16) -> Self {
        Self {
            cells,
            after_zero: false,
        }
    }

    const fn after_zero(cells: u16) -> Self {
        Self {
            cells,
            after_zero: true,
        }
    }

    /// Whether it is the last of 17 cells.
    #[inline(always)]
    pub fn ends(self, cells: u32) -> bool {
        cells as u16 == self.cells && !(self.after_zero && cells >> 16 & 1 != 0)
    }
}

/// Cells are numbered as the separator's boundaries are: cell `n` follows boundary `n`.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub lane: Option<Lane<'a>>,
    pub density: Density,
    /// With no lane, the seed of the noise that is read. With neither, there are no pulses.
    pub noise: Option<u64>,
}

impl View<'_> {
    /// The 64 cells from `at`, the earliest in the top bit.
    #[inline(always)]
    pub fn window(&self, at: i32) -> u64 {
        match &self.lane {
            Some(lane) => lane.window(place(lane, at)),
            None => self.noise.map_or(0, |seed| noise(seed, at as u64)),
        }
    }

    /// The byte that is complete in the word that ends at `boundary`.
    #[inline]
    pub fn byte_at(&self, boundary: i32) -> u8 {
        code::decode((self.window(boundary - LAG - BYTE as i32) >> 48) as u16)
    }

    /// Fills `bytes` from cell `at` on.
    #[inline]
    pub fn read(&self, at: i32, bytes: &mut [u8]) {
        if let Some(lane) = &self.lane {
            return lane.read(place(lane, at), bytes);
        }
        for (byte, index) in bytes.iter_mut().zip(0..) {
            *byte = self.window(at + index) as u8;
        }
    }

    /// The first boundary from `first` to `last` at which a pattern ends.
    #[inline(always)]
    pub fn find(&self, pattern: Pattern, first: i32, last: i32) -> Option<i32> {
        let mut from = first;
        while from <= last {
            let window = self.window(from - PREAMBLE);
            let likely = code::has_reversals(window << 1, pattern.cells) & u64::MAX << 16;
            let found = ones(likely, 0).find(|&at| pattern.ends((window << at >> 47) as u32));
            if let Some(at) = found {
                return Some(from + at as i32).filter(|&end| end <= last);
            }
            from += PLACES;
        }
        None
    }

    /// The first of the `count` cells `from`, `from + 2` and so on at which a preamble starts.
    #[inline]
    pub fn find_preamble(&self, from: i32, count: u32) -> Option<u32> {
        self.lane?;
        let mut tried = 0;
        while tried < count {
            let window = self.window(from + 2 * tried as i32);
            let mut run = window ^ window << 1;
            run &= run << 1;
            run &= run << 2;
            run &= run << 4;
            run &= run << 8;
            let starts = run & 0xAAAA_AAAA_AAAA_0000;
            if starts != 0 {
                return Some(tried + starts.leading_zeros() / 2).filter(|&found| found < count);
            }
            tried += PLACES as u32 / 2;
        }
        None
    }

    /// How many cells from `at` alternate, up to 64.
    #[inline]
    pub fn alternating(&self, at: i32) -> i32 {
        let window = self.window(at);
        ((window ^ window << 1) & !1).leading_ones() as i32 + 1
    }

    /// The first well-formed mark that `wanted` accepts in these cells, whatever comes before it.
    /// Gives the boundary at which it ends, and its byte.
    #[inline]
    pub fn find_mark(
        &self,
        from: i32,
        until: i32,
        wanted: impl Fn(u8) -> bool,
    ) -> Option<(i32, u8)> {
        let lane = self.lane.as_ref().filter(|_| from < until)?;
        let start = place(lane, from);
        let Mark { end, byte } =
            lane.find(self.density, start, start + until.abs_diff(from), wanted)?;
        Some((from + (end - start) as i32, byte))
    }
}

#[inline(always)]
fn place(lane: &Lane<'_>, cell: i32) -> u32 {
    u32::try_from(cell).unwrap_or_else(|_| cell.rem_euclid(lane.len().max(1) as i32) as u32)
}
