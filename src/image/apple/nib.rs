//! Tracks as a fixed number of nibbles, with no sync lengths.

use alloc::vec;
use alloc::vec::Vec;

use crate::encoding::nibble::layout::{self, DATA_PROLOGUE, NibbleLayout};
use crate::encoding::nibble::{self, Track};

/// Sync nibbles before a field that get their zero cells back: enough to lock on in either code.
const RESTORED_SYNC: usize = 8;

/// Without zero cells a reader could never lock on again after a slip. The track comes out about
/// 5% long, which only slows it.
pub(super) fn to_track(nibbles: &[u8]) -> Option<Track> {
    let at = |index: usize| nibbles[index % nibbles.len()];
    let triple = |index: usize| [at(index), at(index + 1), at(index + 2)];
    let mut zeros = vec![0; nibbles.len()];
    let mut count = 2;
    for start in 0..nibbles.len() {
        match NibbleLayout::announced(triple(start)) {
            Some(encoding) => count = layout::sync_zeros(encoding),
            None if triple(start) == DATA_PROLOGUE => {}
            None => continue,
        }
        let before = (1..=RESTORED_SYNC).map(|back| (start + nibbles.len() - back) % nibbles.len());
        before
            .take_while(|&index| nibbles[index] == 0xFF)
            .for_each(|index| zeros[index] = count);
    }
    let cells = layout::cells(nibbles.iter().copied().zip(zeros));
    Track::new(cells, Track::STANDARD).filter(|track| track.cells.has_flux())
}

/// One turn as exactly `length` nibbles. The gaps between sectors stretch or shrink to fit.
pub(super) fn from_track(track: Option<&Track>, length: usize) -> Vec<u8> {
    let Some(bits) = track.map(Track::bits) else {
        return vec![0; length];
    };
    let mut framed = nibble::frame(&bits, 0);
    // Start at an address field, so that no field is split and the track ends in a gap.
    let fields = nibble::fields(&bits);
    let first = fields
        .first()
        .and_then(|field| framed.iter().position(|n| n.at == field.address.start));
    framed.rotate_left(first.unwrap_or(0));

    let mut pieces: Vec<Vec<u8>> = vec![Vec::new()];
    for nibble in framed {
        if fields
            .iter()
            .skip(1)
            .any(|field| field.address.start == nibble.at)
        {
            pieces.push(Vec::new());
        }
        pieces
            .last_mut()
            .into_iter()
            .for_each(|piece| piece.push(nibble.value));
    }
    let gap = |piece: &Vec<u8>| {
        piece
            .iter()
            .rev()
            .take_while(|&&nibble| nibble == 0xFF)
            .count()
    };
    for _ in length..pieces.iter().map(Vec::len).sum() {
        pieces
            .iter_mut()
            .max_by_key(|piece| gap(piece))
            .filter(|piece| gap(piece) > 4)
            .map(Vec::pop);
    }
    let mut nibbles = pieces.concat();
    nibbles.resize(length, 0xFF);
    let lead_in = gap(&nibbles).min(48);
    nibbles.rotate_right(lead_in);
    nibbles
}
