//! A chunk of our own, which only the images that come with a recording have.
//!
//! WOZ flux must start at a reversal, and a track need not. To replay exactly, each flux track has
//! to come back at its own angle.

use alloc::vec::Vec;

use zerocopy::little_endian::U32;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use crate::encoding::Cells;
use crate::encoding::nibble::{Recording, Track};
use crate::media::apple::{AppleSurface, QUARTERS};

pub(super) const ID: [u8; 4] = *b"hubr";

/// One for each quarter track.
#[derive(Default, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C)]
struct Placing {
    /// The cell at which the file's flux starts.
    start: U32,
    /// 1 if the card wrote the track, so that its cells are ticks.
    written: u8,
}

pub(super) fn chunk_data(surface: &AppleSurface) -> Vec<u8> {
    let mut data = Vec::new();
    for quarter in 0..QUARTERS {
        let mut placing = Placing::default();
        if let Some(track) = surface.laid(quarter).filter(|track| track.is_flux()) {
            placing.written = (track.recording() == Recording::Written).into();
            if !track.cells.get(0) {
                placing.start = track.cells.ones().last().unwrap_or(0).into();
            }
        }
        data.extend(placing.as_bytes());
    }
    data
}

/// The track that was saved, from the one loaded at a quarter track.
pub(super) fn restore(chunk: &[u8], quarter: usize, loaded: &Track) -> Option<Track> {
    let placing = <[Placing]>::ref_from_bytes(chunk).ok()?.get(quarter)?;
    if !loaded.is_flux() {
        return None;
    }
    let len = loaded.cells.len();
    let mut cells = Cells::blank(len);
    for cell in loaded.cells.ones() {
        cells.put(cell + placing.start.get() % len, 1, 1);
    }
    let recording = if placing.written == 1 {
        Recording::Written
    } else {
        Recording::Capture
    };
    Track::recorded(cells, recording)
}
