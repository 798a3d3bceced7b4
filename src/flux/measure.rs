//! Measuring a track's timing, and finding its splices and rewritten sectors.

use alloc::vec::Vec;
use core::ops::Range;
use core::time::Duration;

use super::circle::{Circle, Sighting};
use super::code::{Code, Found};
use super::cut::Cut;
use super::reading::{Interval, Reading};
use crate::encoding::ibm::code::BYTE;
use crate::encoding::ibm::{Density, Track};
use crate::media::{SectorFlux, TrackFlux};

/// The intervals over which the cell time is averaged.
const BLOCK: usize = 200;
/// Odd intervals that are closer than this belong to one splice.
const SPLICE_CELLS: u32 = 64;

/// The timing of the turn that was cut out of `base`.
pub(super) fn timing(base: &Reading<'_>, cut: &Cut) -> TrackFlux {
    let mut flux = TrackFlux {
        turn: cut.turn.map(|turn| Duration::from_nanos(turn.0)),
        ..TrackFlux::default()
    };
    let intervals: Vec<Interval> = base.intervals(cut.cells.clone()).collect();
    let is_legal = |interval: &&Interval| base.code.runs().contains(&interval.run);
    let fields = good_fields(base);
    // The intervals come in order.
    let mut ahead = fields.iter().peekable();
    let mut is_in_field = |interval: &Interval| {
        while ahead.next_if(|field| field.end <= interval.at).is_some() {}
        ahead.peek().is_some_and(|field| field.start <= interval.at)
    };

    let mut cell_times = Vec::new();
    let mut squares = 0.0;
    let mut worst_in_field: f64 = 0.2 * base.cell.0 as f64;
    // Each interval outside the fields, and how far it is from a whole number of cells.
    let mut in_gaps = Vec::new();
    for block in intervals.chunks(BLOCK) {
        let legal = || block.iter().filter(is_legal);
        let time: u64 = legal().map(|interval| interval.time.0).sum();
        let cells: u32 = legal().map(|interval| interval.run).sum();
        let is_full = legal().count() > BLOCK * 3 / 4;
        let cell = if is_full {
            time as f64 / f64::from(cells)
        } else {
            base.cell.0 as f64
        };
        if is_full {
            cell_times.push(cell);
        }
        for interval in block {
            let error = (interval.time.0 as f64 - cell * f64::from(interval.run)).abs();
            if !is_legal(&interval) {
                in_gaps.push((interval, f64::INFINITY));
                continue;
            }
            squares += error * error;
            if is_in_field(interval) {
                worst_in_field = worst_in_field.max(error);
            } else {
                in_gaps.push((interval, error));
            }
        }
    }

    let count = intervals.iter().filter(is_legal).count().max(1);
    flux.jitter_ns = ((squares / count as f64) as u64).isqrt() as f64;
    flux.cell_ns = match cell_times.len() {
        0 => base.cell.0 as f64,
        blocks => cell_times.iter().sum::<f64>() / blocks as f64,
    };
    let extreme = |pick| cell_times.iter().copied().fold(flux.cell_ns, pick);
    flux.cell_range_ns = extreme(f64::min as fn(f64, f64) -> f64)..extreme(f64::max);

    // Without sectors there is nothing to tell jitter by, nor a gap for a splice to be in.
    if !fields.is_empty() {
        let is_odd = |&(interval, error): &(&Interval, f64)| {
            error > 1.25 * worst_in_field && !is_in_data(base, interval.at)
        };
        let odd = in_gaps.into_iter().filter(is_odd);
        flux.splices = splices(odd.map(|(interval, _)| cut.position(interval.at)).collect());
    }
    flux
}

/// The cells of the fields that were read without error, in order.
fn good_fields(reading: &Reading<'_>) -> Vec<Range<u32>> {
    let mut fields = Vec::new();
    for found in reading.ids() {
        // An Apple field's last nibble is cut short as it is written.
        let spare = if reading.code == Code::Apple {
            2 * found.unit()
        } else {
            0
        };
        let data = found.data.iter().filter(|_| found.is_good());
        for field in [&found.id].into_iter().chain(data) {
            fields.push(field.start + found.unit()..field.end - spare);
        }
    }
    fields
}

/// A flaw inside a data field is damage, not a splice.
fn is_in_data(reading: &Reading<'_>, cell: u32) -> bool {
    let before = reading
        .found
        .partition_point(|found| found.id.start <= cell);
    reading.found[..before].last().is_some_and(|found| {
        let data = found.data.clone().unwrap_or_default();
        (data.start..data.end.saturating_sub(2 * found.unit())).contains(&cell)
    })
}

/// The first of each cluster of odd intervals.
fn splices(mut odd: Vec<u32>) -> Vec<u32> {
    odd.sort_unstable();
    let mut last = None;
    odd.retain(|&at| last.replace(at).is_none_or(|last| at - last > SPLICE_CELLS));
    odd
}

/// Adds what the turns show of each sector. `passes` is how often every sector has gone by.
pub(super) fn sectors(
    flux: &mut TrackFlux,
    circle: &Circle,
    sightings: &[Sighting<'_>],
    passes: u32,
) {
    let track = Track::from(circle.cells.clone());
    for ours in &circle.found {
        let seen = || {
            sightings
                .iter()
                .filter(|sighting| circle.is_of(sighting, ours))
        };
        let is_whole = |sighting: &&Sighting<'_>| {
            sighting.found.id.start + (ours.end() - ours.id.start) <= sighting.reading.cells.len()
        };
        let mut good_reads = seen().filter(|sighting| sighting.found.is_good()).count() as u32;
        let mut reads = (seen().filter(is_whole).count() as u32)
            .max(passes)
            .max(good_reads);
        // Across the index of a lone turn, it is whole only in the circle.
        if reads == 0 {
            reads = 1;
            good_reads = ours.is_good().into();
        }

        let closing = (ours.end() + ours.unit()) % track.len();
        let is_closing = |&splice: &u32| circle.distance(splice, closing) <= 2 * ours.unit();
        let is_spliced = flux.splices.iter().any(is_closing);
        let can_tell = circle.code != Code::Apple && ours.is_good();
        let rewritten = can_tell.then(|| is_spliced || has_left_the_formatters_place(&track, ours));
        // The old and the new cells can happen to line up.
        if rewritten == Some(true) && !is_spliced {
            flux.splices.push(closing);
        }
        let sector = SectorFlux {
            reads,
            good_reads,
            rewritten,
        };
        flux.sectors.push((ours.id.start, sector));
    }
    flux.splices.sort_unstable();
}

/// A formatter writes whole bytes in one go, and follows a data field with its gap byte. Write
/// Sector starts at any cell, and ends with a byte of its own.
fn has_left_the_formatters_place(track: &Track, found: &Found) -> bool {
    let Some(data) = &found.data else {
        return false;
    };
    let stride = Density::of(found.sector.encoding).stride();
    let byte_at = |cell: u32| track.lane(stride).byte(cell / stride);
    let is_shifted = !((data.start - found.id.end) / stride).is_multiple_of(BYTE);
    let trailer = byte_at(data.end);
    is_shifted || matches!(trailer, 0xFE | 0xFF) && trailer != byte_at(found.id.end)
}
