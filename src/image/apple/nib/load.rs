//! From a file's nibbles to cells.

use alloc::vec;
use alloc::vec::Vec;

use super::{GAP2, SYNC};
use crate::encoding::Cells;
use crate::encoding::nibble::Track;
use crate::encoding::nibble::layout::{self, DATA_PROLOGUE, NibbleLayout};

/// Sync nibbles before a field that get their zero cells back: enough to lock on in either code.
const RESTORED_SYNC: usize = 8;
const ADDRESS_FIELD: usize = 14;

/// How many zero cells to put after each nibble. Without them a reader could never lock on again
/// after a slip.
fn zero_cells(nibbles: &[u8]) -> Vec<u8> {
    let length = nibbles.len();
    let mut zeros = vec![0; length];
    let mut count = 2;
    for start in 0..length {
        let at = |offset| nibbles[(start + offset) % length];
        let prologue = [at(0), at(1), at(2)];
        match NibbleLayout::announced(prologue) {
            Some(encoding) => count = layout::sync_zeros(encoding),
            None if prologue == DATA_PROLOGUE => {}
            None => continue,
        }
        let before = (1..=RESTORED_SYNC).map(|back| (start + length - back) % length);
        for index in before.take_while(|&index| nibbles[index] == SYNC) {
            zeros[index] = count;
        }
    }
    zeros
}

/// The first cell of each nibble.
pub(super) fn first_cells(nibbles: &[u8]) -> Vec<u32> {
    let mut starts = Vec::new();
    let mut cell = 0;
    for zeros in zero_cells(nibbles) {
        starts.push(cell);
        cell += 8 + u32::from(zeros);
    }
    starts
}

pub(super) fn to_cells(nibbles: &[u8]) -> Cells {
    layout::cells(nibbles.iter().copied().zip(zero_cells(nibbles)))
}

/// A track as it is loaded.
pub(super) struct Loaded {
    pub track: Track,
    /// For each nibble on it, the place in the file's record and the first cell.
    pub places: Vec<(usize, u32)>,
}

impl Loaded {
    pub fn new(record: &[u8]) -> Option<Self> {
        let kept = without_padding(record);
        let nibbles: Vec<u8> = kept.iter().map(|&index| record[index]).collect();
        let track = Track::new(to_cells(&nibbles), Track::STANDARD)?;
        let places = kept.into_iter().zip(first_cells(&nibbles)).collect();
        track.cells.has_flux().then_some(Self { track, places })
    }
}

pub(in crate::image::apple) fn to_track(record: &[u8]) -> Option<Track> {
    Some(Loaded::new(record)?.track)
}

/// A NIB file has about 5% more nibbles than a turn, and pads its gaps with them. Squeezed into a
/// turn, the sectors would be shorter than the card writes them. So the longest gaps are cut.
/// Gives the places of the nibbles that stay.
fn without_padding(nibbles: &[u8]) -> Vec<usize> {
    let surplus = to_cells(nibbles).len().saturating_sub(Track::NOMINAL_CELLS) / 8;
    let mut gaps = gaps(nibbles);
    let mut kept = vec![true; nibbles.len()];
    for _ in 0..surplus {
        match gaps.iter_mut().max_by_key(|gap| gap.spare) {
            Some(gap) if gap.spare > 0 => {
                gap.spare -= 1;
                kept[(gap.start + gap.spare) % nibbles.len()] = false;
            }
            _ => break,
        }
    }
    (0..nibbles.len()).filter(|&index| kept[index]).collect()
}

/// A run of sync nibbles, and how many of them the track could do without.
struct Gap {
    start: usize,
    spare: usize,
}

/// The longest run of sync nibbles shortly before each address field. Any further back could be
/// part of a field that only the disk's own software knows.
fn gaps(nibbles: &[u8]) -> Vec<Gap> {
    const REACH: usize = 64;
    let length = nibbles.len();
    let at = |index: usize| nibbles[index % length];
    let triple = |start: usize| [at(start), at(start + 1), at(start + 2)];
    let is_mark = |&start: &usize| {
        triple(start) == DATA_PROLOGUE || NibbleLayout::announced(triple(start)).is_some()
    };
    let mut gaps = Vec::new();
    for address in length..2 * length {
        let Some(encoding) = NibbleLayout::announced(triple(address)) else {
            continue;
        };
        let Some(previous) = (address - length..address).rfind(is_mark) else {
            continue;
        };
        // After an address with no data field, as DOS 3.2 formats them, the room for one must stay.
        let mut field_end = previous + layout::data_field(encoding, &[]).count();
        if triple(previous) != DATA_PROLOGUE {
            field_end += ADDRESS_FIELD + GAP2;
        }
        let run_before = |end: usize| {
            (field_end..end)
                .rev()
                .take_while(|&index| at(index) == SYNC)
                .count()
        };
        let end = (address.saturating_sub(REACH)..=address)
            .max_by_key(|&end| run_before(end))
            .unwrap_or(address);
        let needed = usize::from(NibbleLayout::standard(encoding).gap3);
        gaps.push(Gap {
            start: end - run_before(end),
            spare: run_before(end).saturating_sub(needed),
        });
    }
    gaps
}
