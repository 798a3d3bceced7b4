//! The lengths of the intervals, and the data rate that they show.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::RangeInclusive;

use super::code::Code;
use super::take::Take;
use crate::media::TrackFlux;
use crate::time::Span;

const BIN: u64 = TrackFlux::BIN_NS as u64;
/// Up to 16 µs, which is beyond the longest interval of any code.
const BINS: usize = 160;
/// From 1 Mbit/s MFM to a slow 125 kbit/s FM.
const SHORTEST: RangeInclusive<usize> = 9..=50;

pub(super) struct Histogram(pub Vec<u32>);

impl Histogram {
    pub fn of(takes: &[Take]) -> Self {
        let mut counts = vec![0; BINS];
        for take in takes {
            for interval in take.intervals() {
                if let Some(count) = counts.get_mut(((interval.0 + BIN / 2) / BIN) as usize) {
                    *count += 1;
                }
            }
        }
        Self(counts)
    }

    /// The first peak. Every code has its shortest interval in its gaps and syncs.
    pub fn shortest(&self) -> Option<Span> {
        // Wide enough to bridge the steps of a coarse sampling clock.
        let around = |bin: usize| -> u64 {
            let near = &self.0[bin - bin / 8..=bin + bin / 8];
            near.iter().copied().map(u64::from).sum()
        };
        let total: u64 = self.0.iter().copied().map(u64::from).sum();
        let is_peak = |&bin: &usize| {
            let is_highest = (bin..=bin + bin / 5).all(|later| around(later) <= around(bin));
            is_highest && around(bin) > total / 25
        };
        let bin = SHORTEST.into_iter().find(is_peak)?;
        Some(Span(bin as u64 * BIN))
    }

    /// The cell that fits best, of those within a sixth of what `shortest` would give.
    pub fn cell(&self, code: Code, shortest: Span) -> Span {
        let mut cell = code.cell(shortest);
        let (least, most) = (Span(cell.0 / 6 * 5), Span(cell.0 / 6 * 7));
        for _ in 0..4 {
            let mut time = 0;
            let mut cells = 0;
            for (&count, interval) in self.0.iter().zip((0..).step_by(BIN as usize)) {
                let run: u64 = (interval + cell.0 / 2) / cell.0;
                if code.runs().contains(&(run as u32)) {
                    time += u64::from(count) * interval;
                    cells += u64::from(count) * run;
                }
            }
            cell = time
                .checked_div(cells)
                .map_or(cell, Span)
                .clamp(least, most);
        }
        cell
    }
}
