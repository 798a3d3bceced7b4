//! Finding the cells that read differently on each turn.

use alloc::vec::Vec;
use core::ops::Range;

use super::circle::{Circle, Sighting};
use super::code::{Code, Found};
use super::cut::{Cut, outwards};
use super::reading::Reading;
use crate::encoding::Cells;

/// With no flux for so many cells, a drive's amplifier makes up pulses.
const SILENCE: u32 = 24;
/// Two turns are in step again once so many cells match.
const IN_STEP: u32 = 128;
/// The least that is marked. With fewer cells, noise would often give a good CRC.
const FEWEST: u32 = 32;
const MOST_TURNS: usize = 5;

/// The runs of weak cells, in order. None passes the index.
pub(super) fn find(
    circle: &Circle,
    sightings: &[Sighting<'_>],
    base: &Reading<'_>,
    cut: &Cut,
) -> Vec<Range<u32>> {
    let mut mask = Cells::blank(circle.cells.len());
    let mut disagreements = Vec::new();
    let ids: Vec<&Found> = circle.found.iter().filter(|f| f.sector.id_ok).collect();
    for (number, ours) in ids.iter().enumerate() {
        let next = ids.get(number + 1).map(|next| next.id.start);
        let stretch = ours.id.start..next.unwrap_or(ids[0].id.start + mask.len());
        let others = sightings.iter().filter(|other| circle.is_of(other, ours));
        for other in others.take(MOST_TURNS) {
            let theirs = (&other.reading.cells, other.found.id.start);
            disagreements.extend(compare(&circle.cells, stretch.clone(), theirs));
        }
    }
    if ids.is_empty() {
        let start = cut.position(cut.cells.start);
        let next_turn = (&base.cells, cut.cells.end);
        disagreements = compare(&circle.cells, start..start + mask.len(), next_turn);
    }

    // A splice reads differently too, but only for a few cells. Apple protection uses short runs.
    // Both lengths are fitted, and are not measured limits of a splice.
    let beyond_a_splice = if circle.code == Code::Apple { 24 } else { 128 };
    for run in disagreements {
        let is_in = |bad: &&Found| !bad.is_good() && (bad.id.end..bad.end()).contains(&run.start);
        if ids.iter().any(is_in) || run.len() >= beyond_a_splice {
            mask.fill(run.start..run.end.max(run.start + FEWEST), true);
        }
    }
    for silence in silences(&circle.cells) {
        mask.fill(silence, true);
    }

    for found in ids {
        let end = if found.is_good() {
            found.end()
        } else {
            found.id.end
        };
        let lead = found.lead().min(mask.len());
        mask.fill(found.id.start + mask.len() - lead..end + mask.len(), false);
    }
    // What was never captured is unknown, not weak.
    let captured = base.cells.len().saturating_sub(cut.cells.start);
    if captured + cut.len / 30 < cut.len {
        let start = cut.position(cut.cells.start);
        mask.fill(start + captured..start + cut.len, false);
    }
    mask.runs().filter(|run| run.len() >= 8).collect()
}

/// The runs in a stretch of `ours` that another turn, from its `start`, does not have.
fn compare(ours: &Cells, stretch: Range<u32>, (theirs, start): (&Cells, u32)) -> Vec<Range<u32>> {
    let mut runs = Vec::new();
    let mut here = stretch.start;
    let mut there = start;
    while here < stretch.end && there + 64 + IN_STEP <= theirs.len() {
        let agreed = (ours.window(here) ^ theirs.window(there)).leading_zeros();
        here += agreed;
        there += agreed;
        if agreed < 64 && here < stretch.end {
            let lost = here;
            (here, there) = back_in_step(ours, here..stretch.end, (theirs, there));
            runs.push(lost..here);
        }
    }
    runs
}

/// The first place after a disagreement from which two turns agree, as a cell of each. Failing
/// that, the place where either runs out.
fn back_in_step(ours: &Cells, stretch: Range<u32>, (theirs, start): (&Cells, u32)) -> (u32, u32) {
    for gone in (16..stretch.len() as u32).step_by(16) {
        let mut here = stretch.start + gone;
        if start + gone + IN_STEP > theirs.len() {
            return (here, start + gone);
        }
        let window = ours.window(here);
        let agrees = |&there: &u32| {
            theirs.window(there) == window && theirs.window(there + 64) == ours.window(here + 64)
        };
        // The separator slips in noise, and the further the longer that lasts.
        let slip = (32 + gone / 16).min(256);
        if let Some(mut there) = outwards(start + gone, slip).find(agrees) {
            while here > stretch.start + 1
                && there > 0
                && ours.get(here - 1) == theirs.get(there - 1)
            {
                here -= 1;
                there -= 1;
            }
            return (here, there);
        }
    }
    (stretch.end, start)
}

/// The long runs of empty cells. The last can pass the index.
fn silences(cells: &Cells) -> impl Iterator<Item = Range<u32>> {
    let first_again = cells.ones().take(1).map(|first| first + cells.len());
    let pairs = cells.ones().zip(cells.ones().skip(1).chain(first_again));
    let runs = pairs.map(|(one, next)| one + 1..next);
    runs.filter(|run| run.len() >= SILENCE as usize)
}
