//! Rewritten data fields, laid over a file's track a bit for a bit.
//!
//! The card's bits are not as long as a file's, so a new field takes the room of more or fewer old
//! bits than it has. WOZ spreads a track's bits evenly. If the count changed, each save would move
//! the sectors, and on a long track it would shorten the gap that the next write runs into.

use alloc::vec::Vec;
use core::ops::Range;

use crate::encoding::Cells;
use crate::encoding::nibble::{self, Field, Track};

/// Bits that a write may go on for after its field. RWTS adds one nibble and part of another.
const TRAILER: u32 = 32;
/// Bits before an address field that a reader needs to lock on: five sync nibbles.
const LEAST_GAP: u32 = 50;

/// The `old` track's bits with the data fields that make it the `written` one. `None` if anything
/// else was written, or a field has no room.
pub(super) fn overlay(old: &Track, written: &Track) -> Option<Cells> {
    let tracks = Tracks::new(old, written)?;
    let old_fields = nibble::fields(&old.cells);
    let new_fields = nibble::fields(&tracks.bits);
    if old_fields.len() != new_fields.len() {
        return None;
    }
    let next_turn = old_fields.first()?.address.start + old.cells.len();
    let starts = old_fields.iter().map(|field| field.address.start);
    let nexts = starts.skip(1).chain([next_turn]);

    let mut cells = old.cells.clone();
    for ((was, is), next) in old_fields.iter().zip(&new_fields).zip(nexts) {
        for bit in 0..tracks.bits_to_copy(was, is, next)? {
            let value = tracks.bits.get(is.address.start + bit);
            cells.put(was.address.start + bit, value.into(), 1);
        }
    }
    let sectors = |fields: Vec<Field>| fields.into_iter().map(|field| field.sector);
    let is_faithful = sectors(nibble::fields(&cells)).eq(sectors(new_fields));
    is_faithful.then_some(cells)
}

/// A track before and after the card wrote on it.
struct Tracks<'a> {
    old: &'a Track,
    /// The old one as flux, a cell for each tick.
    before: Cells,
    after: &'a Cells,
    /// The bits of `after`.
    bits: Cells,
    /// The bit and the tick of each of its reversals, over two turns.
    places: Vec<(u32, u32)>,
}

impl<'a> Tracks<'a> {
    fn new(old: &'a Track, written: &'a Track) -> Option<Self> {
        let mut before = old.clone();
        before.make_flux();
        let ticks = written.cells.len();
        if old.is_flux() || before.cells.len() != ticks {
            return None;
        }
        let bits = written.bits().into_owned();
        let next_turn = |(bit, tick)| (bit + bits.len(), tick + ticks);
        let places = written.bit_places();
        let places = places.chain(written.bit_places().map(next_turn)).collect();
        Some(Self {
            old,
            before: before.cells,
            after: &written.cells,
            bits,
            places,
        })
    }

    /// How many bits of a sector, from its address field on, have to be copied. `next` is the old
    /// bit at which the next sector starts.
    fn bits_to_copy(&self, was: &Field, is: &Field, next: u32) -> Option<u32> {
        let start = self.old.tick_of(was.address.start);
        if self.tick_of_new(is.address.start)? != start {
            return None;
        }
        let is_written = |&tick: &u32| self.before.get(tick) != self.after.get(tick);
        let Some(last_written) = (start..self.old.tick_of(next)).rfind(is_written) else {
            return Some(0);
        };
        let field_end = is.data.as_ref()?.end;
        let end = field_end.max(self.new_bits_up_to(last_written));
        if end > field_end + TRAILER {
            return None;
        }
        let count = end - is.address.start;
        // Where the file's bits are the longer, the copy covers some that the card did not reach.
        let old_field = was.data.as_ref().unwrap_or(&was.address);
        let covered = old_field.end + TRAILER..was.address.start + count;
        let has_room = was.address.start + count + LEAST_GAP <= next;
        (has_room && self.is_sync(covered)).then_some(count)
    }

    /// The tick of a new bit, or of the first reversal after it.
    fn tick_of_new(&self, bit: u32) -> Option<u32> {
        let index = self.places.partition_point(|&(one, _)| one < bit);
        self.places.get(index).map(|&(_, tick)| tick)
    }

    /// The new bits up to the last reversal at or before a tick.
    fn new_bits_up_to(&self, tick: u32) -> u32 {
        let count = self.places.partition_point(|&(_, at)| at <= tick);
        self.places[..count].last().map_or(0, |&(bit, _)| bit + 1)
    }

    /// Whether some old bits are all sync nibbles: each run of ones that begins in them has eight.
    fn is_sync(&self, mut bits: Range<u32>) -> bool {
        bits.all(|bit| {
            let window = self.old.cells.window(bit);
            window >> 62 != 0b01 || (window << 1).leading_ones() >= 8
        })
    }
}
