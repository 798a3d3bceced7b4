//! Tracks as a fixed number of nibbles, with no sync lengths.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use crate::encoding::Cells;
use crate::encoding::nibble::layout::{self, DATA_PROLOGUE, NibbleLayout};
use crate::encoding::nibble::{self, Field, Track};
use crate::sector::Sector;

const SYNC: u8 = 0xFF;
/// Sync nibbles before a field that get their zero cells back: enough to lock on in either code.
const RESTORED_SYNC: usize = 8;
const ADDRESS_FIELD: usize = 14;
/// Nibbles from an address field to a data field that is written for the first time.
const GAP2: usize = 6;

/// How many zero cells to put after each nibble. Without them a reader could never lock on again
/// after a slip.
fn zero_cells(nibbles: &[u8]) -> Vec<u8> {
    let length = nibbles.len();
    let mut zeros = vec![0; length];
    let mut count = 2;
    for start in 0..length {
        let prologue = [0, 1, 2].map(|offset| nibbles[(start + offset) % length]);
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

fn to_cells(nibbles: &[u8]) -> Cells {
    layout::cells(nibbles.iter().copied().zip(zero_cells(nibbles)))
}

pub(super) fn to_track(nibbles: &[u8]) -> Option<Track> {
    Track::new(to_cells(&without_padding(nibbles)), Track::STANDARD)
        .filter(|track| track.cells.has_flux())
}

/// A NIB file has about 5% more nibbles than a turn, and pads its gaps with them. Squeezed into a
/// turn, the sectors would be shorter than the card writes them. So the longest gaps are cut.
fn without_padding(nibbles: &[u8]) -> Vec<u8> {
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
    let marked = nibbles.iter().zip(kept);
    marked
        .filter_map(|(&nibble, kept)| kept.then_some(nibble))
        .collect()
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

/// Stores a track over the nibbles that it was loaded from, changing as few as will do.
pub(super) fn store(track: Option<&Track>, nibbles: &mut [u8]) {
    let Some(bits) = track.map(Track::bits) else {
        nibbles.fill(0);
        return;
    };
    let stored = patched(nibbles, &bits).unwrap_or_else(|| one_turn(&bits, nibbles.len()));
    nibbles.copy_from_slice(&stored);
}

/// The `old` nibbles with new data fields, if nothing else on the track has changed.
fn patched(old: &[u8], new: &Cells) -> Option<Vec<u8>> {
    let old_cells = to_cells(old);
    let old_fields = nibble::fields(&old_cells);
    let mut new_fields = nibble::fields(new);
    // The turn may start elsewhere.
    let first_id = old_fields.first()?.sector.id;
    let first = new_fields
        .iter()
        .position(|field| field.sector.id == first_id)?;
    new_fields.rotate_left(first);
    // Each write leaves a nibble or two at both of its ends.
    let splices = 4 * new_fields.len();
    if between_fields(new, &new_fields) > between_fields(&old_cells, &old_fields) + splices {
        return None;
    }

    // The first cell of each stored nibble.
    let mut starts = Vec::new();
    let mut cell = 0;
    for zeros in zero_cells(old) {
        starts.push(cell);
        cell += 8 + u32::from(zeros);
    }
    let index_of = |cell: u32| starts.partition_point(|&start| start < cell % old_cells.len());
    let mut nibbles = old.to_vec();
    for (before, after) in old_fields.iter().zip(&new_fields) {
        if before.sector == after.sector {
            continue;
        }
        let data = after.sector.data.as_ref()?;
        let start = match &before.data {
            Some(field) => index_of(field.start),
            None => index_of(before.address.end) + GAP2,
        };
        for (offset, nibble) in layout::data_field(after.sector.encoding, data).enumerate() {
            nibbles[(start + offset) % old.len()] = nibble;
        }
    }
    let sectors =
        |fields: Vec<Field>| -> Vec<Sector> { fields.into_iter().map(|f| f.sector).collect() };
    (sectors(nibble::fields(&to_cells(&nibbles))) == sectors(new_fields)).then_some(nibbles)
}

/// How many nibbles are neither sync nor part of a field.
fn between_fields(cells: &Cells, fields: &[Field]) -> usize {
    let covers =
        |range: &Range<u32>, at: u32| range.contains(&at) || range.contains(&(at + cells.len()));
    let is_in_field = |at: u32| {
        fields.iter().any(|field| {
            covers(&field.address, at) || field.data.as_ref().is_some_and(|data| covers(data, at))
        })
    };
    let nibbles = nibble::frame(cells, 0);
    nibbles
        .iter()
        .filter(|n| n.value != SYNC && !is_in_field(n.at))
        .count()
}

/// One turn as exactly `length` nibbles. The gaps between sectors stretch or shrink to fit.
fn one_turn(bits: &Cells, length: usize) -> Vec<u8> {
    /// Sync nibbles that a reader needs to lock on.
    const SHORTEST_GAP: usize = 4;
    const LEAD_IN: usize = 48;
    let fields = nibble::fields(bits);
    let starts_sector = |at: u32| fields.iter().any(|field| field.address.start == at);
    // Start at an address field, so that no field is split and the track ends in a gap.
    let mut framed = nibble::frame(bits, 0);
    let first = framed.iter().position(|nibble| starts_sector(nibble.at));
    framed.rotate_left(first.unwrap_or(0));

    // Each sector, with the gap after it.
    let mut pieces: Vec<Vec<u8>> = framed
        .chunk_by(|_, next| !starts_sector(next.at))
        .map(|piece| piece.iter().map(|nibble| nibble.value).collect())
        .collect();
    let gap = |piece: &[u8]| {
        piece
            .iter()
            .rev()
            .take_while(|&&nibble| nibble == SYNC)
            .count()
    };
    for _ in length..framed.len() {
        match pieces.iter_mut().max_by_key(|piece| gap(piece)) {
            Some(piece) if gap(piece) > SHORTEST_GAP => piece.pop(),
            _ => break,
        };
    }
    let mut nibbles = pieces.concat();
    nibbles.resize(length, SYNC);
    let lead_in = gap(&nibbles).min(LEAD_IN);
    nibbles.rotate_right(lead_in);
    nibbles
}
