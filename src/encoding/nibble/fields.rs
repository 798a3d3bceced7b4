//! Decoding a whole Disk II track into sectors, with no controller and no fake bits.

use alloc::vec::Vec;

use super::code;
use super::layout::{DATA_PROLOGUE, DATA_WINDOW, NibbleLayout, PROLOGUE_MIDDLE};
use crate::encoding::Cells;
use crate::sector::{Sector, SectorId};

/// Nibbles in an address field before its epilogue.
const ADDRESS: usize = 11;
/// More address fields than fit on any real track.
pub(crate) const MAX_FIELDS: usize = 64;

/// A nibble, and its first cell counted from the start of the track.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Nibble {
    pub value: u8,
    pub at: u32,
}

/// A sector and where it lies, in cells that can pass the end of the track.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub sector: Sector,
    /// From the address prologue to the end of its epilogue.
    pub address: core::ops::Range<u32>,
    /// The same for the data field.
    pub data: Option<core::ops::Range<u32>>,
}

/// The nibbles of one turn and `extra` cells more, framed as they are after a turn to lock on.
pub(crate) fn frame(cells: &Cells, extra: u32) -> Vec<Nibble> {
    let len = cells.len();
    let mut at = 0;
    let mut nibbles = Vec::with_capacity(((len + extra) / 8) as usize);
    while at < 2 * len + extra {
        let window = cells.window(at % len.max(1));
        // The nibbles that follow one another with no zero between, which most do.
        let count = (!window & 0x8080_8080_8080_8080).leading_zeros() / 8;
        if at + 8 * count > len {
            let in_first_turn = len.saturating_sub(at).div_ceil(8);
            let mut eight = [Nibble { value: 0, at: 0 }; 8];
            for index in 0..8 {
                eight[index as usize] = Nibble {
                    value: (window >> (56 - 8 * index)) as u8,
                    at: (at + 8 * index).wrapping_sub(len),
                };
            }
            nibbles.extend_from_slice(&eight[in_first_turn as usize..count as usize]);
        }
        at += if count == 0 {
            window.leading_zeros()
        } else {
            8 * count
        };
    }
    nibbles.truncate(nibbles.partition_point(|nibble| nibble.at < len + extra));
    nibbles
}

/// Every sector on the track, in order from its start.
pub(crate) fn fields(cells: &Cells) -> Vec<Field> {
    fields_up_to(cells, MAX_FIELDS)
}

/// The same, with another limit.
pub(crate) fn fields_up_to(cells: &Cells, most: usize) -> Vec<Field> {
    let nibbles = frame(cells, 8192);
    let mut fields = Vec::new();
    for (start, pair) in nibbles.windows(2).enumerate() {
        if pair[0].at >= cells.len() || fields.len() == most {
            break;
        }
        if pair[1].value == PROLOGUE_MIDDLE {
            fields.extend(field(&nibbles[start..]));
        }
    }
    fields
}

fn field(nibbles: &[Nibble]) -> Option<Field> {
    let triple = |i: usize| match nibbles.get(i..i + 3)? {
        [first, second, third] => Some([first.value, second.value, third.value]),
        _ => None,
    };
    let prologue = triple(0)?;
    let encoding = NibbleLayout::announced(prologue)?;
    let ([volume, track, number], id_ok) =
        code::decode_address(nibbles[3..].first_chunk::<8>()?.map(|n| n.value));
    let mut sector = Sector::without_data(
        SectorId {
            track,
            side: volume,
            sector: number,
            size_code: 1,
        },
        encoding,
    );
    sector.id_ok = id_ok;
    sector.altered_prologue =
        Some(prologue).filter(|&p| p != NibbleLayout::standard(encoding).prologues[0]);

    let end = |last: usize| nibbles[last.min(nibbles.len() - 1)].at + 8;
    let before_next =
        |&i: &usize| triple(i).is_some_and(|next| NibbleLayout::announced(next).is_none());
    let start = (ADDRESS..=ADDRESS + DATA_WINDOW - 3)
        .take_while(before_next)
        .find(|&i| triple(i) == Some(DATA_PROLOGUE));
    let mut data = None;
    if let Some(start) = start {
        let (bytes, good) =
            code::decode_data(encoding, nibbles[start + 3..].iter().map(|n| n.value));
        sector.data = Some(bytes);
        sector.data_ok = good;
        data = Some(nibbles[start].at..end(start + 5 + code::data_nibbles(encoding)));
    }
    Some(Field {
        sector,
        address: nibbles[0].at..end(ADDRESS + 2),
        data,
    })
}
