//! From a track that was written on to a file's nibbles.

use alloc::vec::Vec;
use core::ops::Range;

use super::load::{Loaded, first_cells, to_cells};
use super::{GAP2, SYNC};
use crate::encoding::Cells;
use crate::encoding::nibble::{self, Track};
use crate::image::apple::framing::Framed;
use crate::image::apple::overlay::overlay;
use crate::sector::Sector;

/// Sync nibbles that a reader needs to lock on.
const SHORTEST_GAP: usize = 4;

/// Stores a track over the record that it was loaded from, changing as few nibbles as will do.
pub(in crate::image::apple) fn store(track: Option<&Track>, record: &mut [u8]) {
    let Some(track) = track else {
        record.fill(0);
        return;
    };
    let bits = track.bits();
    let edited = Loaded::new(record).and_then(|old| {
        let mut written = track.clone();
        written.make_flux();
        let sectors = sectors(&bits);
        let is_faithful =
            |nibbles: &Vec<u8>| is_rotation(self::sectors(&to_cells(nibbles)), &sectors);
        let only_data_fields = overlay(&old.track, &written);
        let patched = only_data_fields.and_then(|_| with_data_fields(record, &bits));
        patched
            .filter(is_faithful)
            .or_else(|| spliced(record, &old, &written).filter(is_faithful))
    });
    let stored = edited.unwrap_or_else(|| one_turn(&bits, record.len()));
    record.copy_from_slice(&stored);
}

fn sectors(bits: &Cells) -> Vec<Sector> {
    let fields = nibble::fields(bits).into_iter();
    fields.map(|field| field.sector).collect()
}

fn is_rotation(mut sectors: Vec<Sector>, of: &[Sector]) -> bool {
    for _ in 1..sectors.len() {
        if sectors != of {
            sectors.rotate_left(1);
        }
    }
    sectors == of
}

/// How many sync nibbles some nibbles end in.
fn gap(nibbles: &[u8]) -> usize {
    let backwards = nibbles.iter().rev();
    backwards.take_while(|&&nibble| nibble == SYNC).count()
}

/// The `old` record with a track's data fields, each in the place of the old one. `None` if a field
/// is more than that.
fn with_data_fields(old: &[u8], bits: &Cells) -> Option<Vec<u8>> {
    let cells = to_cells(old);
    let starts = first_cells(old);
    let index_of = |cell: u32| starts.partition_point(|&start| start < cell % cells.len());
    let (was, is) = (Framed::new(&cells), Framed::new(bits));
    let mut nibbles = old.to_vec();
    for (before, after) in nibble::fields(&cells).iter().zip(nibble::fields(bits)) {
        let field = after.data.as_ref().map(|field| is.within(field));
        if field == before.data.as_ref().map(|field| was.within(field)) {
            continue;
        }
        after.data.filter(|field| is.follows_sync(field.start))?;
        let start = match &before.data {
            Some(field) => index_of(field.start),
            None => index_of(before.address.end) + GAP2,
        };
        for (offset, nibble) in field?.into_iter().enumerate() {
            nibbles[(start + offset) % old.len()] = nibble;
        }
    }
    Some(nibbles)
}

/// A run of sync nibbles that the card has left standing. It can be in a later turn.
struct Gap {
    ticks: Range<u32>,
    /// The place in the record of the nibble after it.
    end: usize,
}

/// The gaps of one turn, and the first of the next.
fn standing_gaps(record: &[u8], old: &Loaded, is_written: impl Fn(Range<u32>) -> bool) -> Vec<Gap> {
    let count = old.places.len();
    let index = |nibble: usize| old.places[nibble % count].0 + nibble / count * record.len();
    let tick = |nibble: usize| {
        let turns = (nibble / count) as u32;
        old.track.tick_of(old.places[nibble % count].1) + turns * old.track.ticks()
    };
    let is_sync = |nibble: usize| record[index(nibble) % record.len()] == SYNC;
    let is_standing =
        |&nibble: &usize| is_sync(nibble) && !is_written(tick(nibble)..tick(nibble + 1) + 1);
    let gap_before = |next: usize| {
        let start = (next - count..next).rev().take_while(is_standing).last()?;
        (next - start >= SHORTEST_GAP).then(|| Gap {
            ticks: tick(start)..tick(next),
            end: index(next),
        })
    };
    let mut gaps: Vec<Gap> = (count..2 * count)
        .filter(|&next| !is_sync(next))
        .filter_map(gap_before)
        .collect();
    let turn = old.track.ticks();
    gaps.extend(gaps.first().map(|first| Gap {
        ticks: first.ticks.start + turn..first.ticks.end + turn,
        end: first.end + record.len(),
    }));
    gaps
}

/// The `record` with whatever was written, in any format. Each gap that the card left standing ends
/// where it did, so that nothing creeps along the track from one save to the next.
fn spliced(record: &[u8], old: &Loaded, written: &Track) -> Option<Vec<u8>> {
    let mut before = old.track.clone();
    before.make_flux();
    let is_written =
        |mut ticks: Range<u32>| ticks.any(|tick| before.cells.get(tick) != written.cells.get(tick));
    let gaps = standing_gaps(record, old, is_written);
    if gaps.is_empty() || written.cells.len() != before.cells.len() {
        return None;
    }
    let new = timed_nibbles(written);
    let mut nibbles = record.to_vec();
    for (first, second) in gaps.iter().zip(&gaps[1..]) {
        let between = first.ticks.end..second.ticks.start;
        if !is_written(between.clone()) {
            continue;
        }
        let within = new.iter().filter(|(_, tick)| between.contains(tick));
        let mut piece: Vec<u8> = within.map(|&(nibble, _)| nibble).collect();
        let room = second.end - first.end;
        if piece.len() - gap(&piece) + SHORTEST_GAP > room {
            return None;
        }
        piece.resize(room, SYNC);
        for (index, nibble) in (first.end..).zip(piece) {
            nibbles[index % record.len()] = nibble;
        }
    }
    Some(nibbles)
}

/// A flux track's nibbles, each with its first tick, over three turns.
fn timed_nibbles(track: &Track) -> Vec<(u8, u32)> {
    let mut places = track.bit_places();
    let one_turn: Vec<(u8, u32)> = nibble::frame(&track.bits(), 0)
        .into_iter()
        .filter_map(|nibble| Some((nibble.value, places.find(|&(bit, _)| bit >= nibble.at)?.1)))
        .collect();
    let mut nibbles = Vec::new();
    for start in (0..3).map(|turn| turn * track.cells.len()) {
        nibbles.extend(
            one_turn
                .iter()
                .map(|&(nibble, tick)| (nibble, start + tick)),
        );
    }
    nibbles
}

/// One turn as exactly `length` nibbles. The gaps between sectors stretch or shrink to fit.
fn one_turn(bits: &Cells, length: usize) -> Vec<u8> {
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
