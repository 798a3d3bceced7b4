//! A file's cells against a disk's.
//!
//! A disk has one cell for each of MFM's, and two for each of FM's. Most files do too, but the bit
//! rate in a file is only the rate at which the track was sampled.

use crate::encoding::Cells;
use crate::encoding::ibm::code::{self, BYTE, ID_MARK};
use crate::encoding::ibm::crc::Crc;
use crate::encoding::ibm::{Density, Track};
use crate::sector::commonest;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scale {
    Same,
    /// The file has one cell for each of FM's.
    Coarse,
    /// The file has so many cells for each of the disk's: 2 or 4.
    Fine(u32),
}

impl Scale {
    const ALL: [Self; 4] = [Self::Same, Self::Coarse, Self::Fine(2), Self::Fine(4)];

    /// The scale at which cells sampled at `rate` show an ID field.
    pub fn find(cells: &Cells, rate: u32) -> Option<Self> {
        let is_possible =
            |scale: &Self| *scale == Self::Same || (200..=660).contains(&scale.rate(rate));
        let mut possible = Self::ALL.into_iter().filter(is_possible);
        possible.find(|scale| has_id(&scale.to_disk(cells).into()))
    }

    /// The scale that brings a file's rate nearest to a disk's.
    pub fn between(file_rate: u32, disk_rate: u32) -> Self {
        let error = |scale: &Self| scale.rate(file_rate).abs_diff(disk_rate);
        Self::ALL
            .into_iter()
            .min_by_key(error)
            .unwrap_or(Self::Same)
    }

    /// The disk's rate, for a file's.
    pub fn rate(self, file_rate: u32) -> u32 {
        match self {
            Self::Same => file_rate,
            Self::Coarse => 2 * file_rate,
            Self::Fine(factor) => file_rate / factor,
        }
    }

    /// Where a file's cell is on the disk.
    pub fn position(self, file_cell: u32) -> u32 {
        self.rate(file_cell)
    }

    pub fn to_disk(self, cells: &Cells) -> Cells {
        match self {
            Self::Same => cells.clone(),
            Self::Coarse => widen(cells, 2),
            Self::Fine(factor) => narrow(cells, factor),
        }
    }

    pub fn to_file(self, cells: &Cells) -> Cells {
        match self {
            Self::Same => cells.clone(),
            Self::Coarse => narrow(cells, 2),
            Self::Fine(factor) => widen(cells, factor),
        }
    }

    /// A file's cells, changed where the disk's have changed from `old` to `new`.
    pub fn patch(self, file: &Cells, old: &Cells, new: &Cells) -> Cells {
        let mut patched = file.clone();
        // New reversals take the same place within a cell as the old ones.
        let phase = match self {
            Self::Fine(factor) => {
                let reversals = (0..file.len()).filter(|&at| file.get(at));
                commonest(reversals.map(|at| at % factor)).unwrap_or(0)
            }
            _ => 0,
        };
        let length = old.len().min(new.len()).min(self.position(file.len()));
        for at in (0..length).filter(|&at| old.get(at) != new.get(at)) {
            let cell = u64::from(new.get(at));
            match self {
                Self::Same => patched.put(at, cell, 1),
                Self::Coarse => patched.put(at / 2, cell | u64::from(new.get(at ^ 1)), 1),
                Self::Fine(factor) => {
                    patched.put(at * factor, cell << (factor - 1 - phase), factor)
                }
            }
        }
        patched
    }
}

fn widen(cells: &Cells, factor: u32) -> Cells {
    let mut wide = Cells::with_capacity(cells.len() * factor);
    for at in (0..cells.len()).step_by(BYTE as usize) {
        wide.push(
            code::widen((cells.window(at) >> 48) as u16, factor),
            BYTE * factor,
        );
    }
    wide.resize((cells.len() * factor).min(Cells::MAX_LEN));
    wide
}

fn narrow(cells: &Cells, factor: u32) -> Cells {
    let track = Track::from(cells.clone());
    let lane = track.lane(factor);
    let mut narrow = Cells::with_capacity(lane.len());
    for at in (0..lane.len()).step_by(64) {
        narrow.push(lane.window(at), 64);
    }
    narrow.resize(lane.len());
    narrow
}

/// Whether a track has an ID field with a good CRC.
fn has_id(track: &Track) -> bool {
    [Density::Double, Density::Single]
        .into_iter()
        .any(|density| {
            let lane = track.lane(density.stride());
            let mut from = 0;
            while let Some(mark) = lane.find(density, from, lane.len(), |byte| byte == ID_MARK) {
                let id_and_crc = lane.bytes(mark.end, 6);
                if Crc::after_mark(density, ID_MARK)
                    .over(&id_and_crc)
                    .is_good()
                {
                    return true;
                }
                from = mark.end;
            }
            false
        })
}
