//! Tracks that a file makes longer or shorter than a turn of the disk.

use alloc::vec::Vec;

use crate::encoding::Cells;
use crate::encoding::ibm::layout::nominal_cells;
use crate::encoding::ibm::{self, Field, Track};
use crate::sector::{Medium, Sector};

/// The first cell after the last sector. It is beyond the track's end if that sector crosses the index.
pub(super) fn used(track: &Track) -> u32 {
    ibm::fields(track).iter().map(Field::end).max().unwrap_or(0)
}

/// Whether a track is near enough to a length for a data separator to follow it.
pub(in crate::image) fn is_near(length: u32, nominal: u32) -> bool {
    length.abs_diff(nominal) <= nominal / 10
}

/// Whether so many cells are more than a slow drive or tight gaps could get into a turn.
pub(super) fn is_beyond(medium: Medium, cells: u32) -> bool {
    cells > nominal_cells(medium) / 25 * 32
}

/// The slowest medium with a turn of about so many cells.
pub(in crate::image) fn medium_holding(cells: u32) -> Medium {
    if is_beyond(Medium::FiveInch, cells) {
        fast_medium(cells)
    } else {
        Medium::FiveInch
    }
}

/// The medium on which a turn at 500 kbit/s has about so many cells.
pub(super) fn fast_medium(cells: u32) -> Medium {
    let between = nominal_cells(Medium::EightInch).midpoint(nominal_cells(Medium::HighDensity));
    if cells < between {
        Medium::EightInch
    } else {
        Medium::HighDensity
    }
}

/// Makes a track last one turn, as far as its sectors allow. Only the last gap gives.
pub(super) fn fit(cells: Cells, medium: Medium) -> Cells {
    let track = Track::from(cells);
    let nominal = nominal_cells(medium);
    let needed = used(&track);
    let length = needed.clamp(nominal, track.len().max(nominal));
    // A sector that crosses the index of a short track goes on into the new cells.
    let mut fitted = track.cells().stretch(0, track.len().max(needed));
    fitted.resize(length);
    fitted
}

/// A track's sectors, in order from the index.
pub(super) fn sectors(track: &Track) -> Vec<Sector> {
    let fields = ibm::fields(track);
    fields.into_iter().map(|field| field.sector).collect()
}
