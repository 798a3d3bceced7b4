//! A chunk of our own, with the exact timing of the written tracks that bits alone would distort.
//!
//! Other programs pass over it and read the bits. If one of them changes a track, the track's
//! entry no longer matches it and is dropped.

use alloc::vec::Vec;

use crate::encoding::nibble::{Rate, Recording, Track};
use crate::encoding::{CRC_32, Cells};
use crate::image::bytes;
use crate::packed::little_endian::U32;
use crate::packed::{Packed, Pod, Zeroable};

pub(super) const ID: [u8; 4] = *b"hubt";

/// The start of a track's entry. Its steps follow.
///
/// A step is a byte for up to 16 reversals. The top four bits count those that come a whole number
/// of bits after the one before. The low four give the ticks by which the next is late, plus 8.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Head {
    /// The [`signature`] of the bits that this is the timing of.
    bits: U32,
    /// In a turn.
    ticks: U32,
    first_reversal: U32,
    steps: U32,
}

const MOST_ON_TIME: u8 = 15;
const ON_TIME: u32 = 8;

fn signature(bits: &Cells) -> u32 {
    CRC_32.checksum(&bits.to_bytes()) ^ bits.len()
}

/// The entry for a track that the card has written on.
pub(super) fn entry(track: &Track) -> Vec<u8> {
    let places = track.all_bit_places();
    let mut steps = Vec::new();
    let mut on_time = 0;
    for (&(from_bit, from_tick), &(bit, tick)) in places.iter().zip(places.iter().skip(1)) {
        let lateness = tick - from_tick + ON_TIME - (bit - from_bit) * track.rate().bit_ticks;
        if lateness == ON_TIME && on_time < MOST_ON_TIME {
            on_time += 1;
        } else {
            steps.push(on_time << 4 | lateness as u8);
            on_time = 0;
        }
    }
    let head = Head {
        bits: signature(&track.bits()).into(),
        ticks: track.cells.len().into(),
        first_reversal: places.first().map_or(0, |&(_, tick)| tick).into(),
        steps: (steps.len() as u32).into(),
    };
    [head.as_bytes(), &steps].concat()
}

/// The track that was saved as these bits, if the chunk has its entry.
pub(super) fn restore(mut chunk: &[u8], loaded: &Track) -> Option<Track> {
    let bits = &loaded.cells;
    if chunk.is_empty() {
        return None;
    }
    let wanted = signature(bits);
    loop {
        let head: Head = bytes::read(chunk.split_off(..size_of::<Head>())?, 0)?;
        let steps = chunk.split_off(..head.steps.get() as usize)?;
        if head.bits == wanted {
            return retime(bits, loaded.rate(), &head, steps)
                .filter(|track| *track.bits() == *bits);
        }
    }
}

fn retime(bits: &Cells, rate: Rate, head: &Head, steps: &[u8]) -> Option<Track> {
    let ticks = Some(head.ticks.get()).filter(|&ticks| ticks <= Cells::MAX_LEN)?;
    let mut latenesses = steps.iter().flat_map(|&step| {
        core::iter::repeat_n(ON_TIME, (step >> 4).into()).chain([u32::from(step & 15)])
    });
    let mut cells = Cells::blank(ticks);
    let mut previous: Option<(u32, u32)> = None;
    for bit in bits.ones() {
        let tick = match previous {
            Some((from_bit, from_tick)) => {
                let on_time = from_tick + (bit - from_bit) * rate.bit_ticks;
                (on_time + latenesses.next().unwrap_or(ON_TIME)).checked_sub(ON_TIME)?
            }
            None => head.first_reversal.get(),
        };
        if tick >= ticks {
            return None;
        }
        cells.put(tick, 1, 1);
        previous = Some((bit, tick));
    }
    Track::at_rate(cells, Recording::Written, rate)
}
