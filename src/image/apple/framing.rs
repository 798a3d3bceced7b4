//! What a guest can read around an Apple track's sectors, and a `Sector` does not record.

use alloc::vec::Vec;
use core::ops::Range;

use crate::encoding::Cells;
use crate::encoding::nibble::{self, Nibble};
use crate::media::Disk;
use crate::media::apple::quarter_of;
use crate::sector::Cylinder;

/// As much of an epilogue as DOS checks. The third nibble is often cut short.
const EPILOGUE: [u8; 2] = [0xDE, 0xAA];
/// Nibbles in an address field before its epilogue.
const ADDRESS: usize = 11;
/// Nibbles after an address field in which a data field would begin and get well under way.
const DATA_ROOM: usize = 200;
/// More than a write splice leaves in a gap.
const FEWEST_DATA_NIBBLES: usize = 32;
const SYNC: u8 = 0xFF;

/// A track's nibbles, by the cell at which they start.
pub(super) struct Framed(Vec<Nibble>);

impl Framed {
    pub fn new(bits: &Cells) -> Self {
        // A field can go on past the index.
        Self(nibble::frame(bits, 8192))
    }

    fn index(&self, cell: u32) -> usize {
        self.0.partition_point(|nibble| nibble.at < cell)
    }

    fn from(&self, cell: u32) -> impl Iterator<Item = u8> {
        self.0[self.index(cell)..].iter().map(|nibble| nibble.value)
    }

    pub fn within(&self, cells: &Range<u32>) -> Vec<u8> {
        let count = self.index(cells.end) - self.index(cells.start);
        self.from(cells.start).take(count).collect()
    }

    /// Whether the nibble before a cell is a sync nibble.
    pub fn follows_sync(&self, cell: u32) -> bool {
        let before = self.0[..self.index(cell)].last();
        before.is_some_and(|nibble| nibble.value == SYNC)
    }
}

#[derive(PartialEq)]
enum Oddity {
    AddressEpilogue(Vec<u8>),
    DataEpilogue(Vec<u8>),
    /// There is no data field that DOS would find, but something has been written in its place.
    OtherData,
}

/// Each with its sector's number.
fn oddities(disk: &Disk, track: Cylinder) -> Vec<(u8, Oddity)> {
    let Some(laid) = disk
        .apple()
        .and_then(|surface| surface.laid(quarter_of(track)))
    else {
        return Vec::new();
    };
    let bits = laid.bits();
    let framed = Framed::new(&bits);
    let mut found = Vec::new();
    for field in nibble::fields(&bits)
        .iter()
        .filter(|field| field.sector.id_ok)
    {
        let mut add = |oddity| found.push((field.sector.id.sector, oddity));
        let epilogue: Vec<_> = framed
            .from(field.address.start)
            .skip(ADDRESS)
            .take(2)
            .collect();
        if epilogue != EPILOGUE {
            add(Oddity::AddressEpilogue(epilogue));
        }
        let Some(data) = &field.data else {
            let room = framed.from(field.address.end).take(DATA_ROOM);
            if room.filter(|&nibble| nibble != SYNC).count() >= FEWEST_DATA_NIBBLES {
                add(Oddity::OtherData);
            }
            continue;
        };
        if let [.., first, second, _] = framed.within(data)[..]
            && field.sector.data_ok
            && [first, second] != EPILOGUE
        {
            add(Oddity::DataEpilogue([first, second].into()));
        }
    }
    found
}

/// Whether a track has an unusual epilogue or data field that its copy lacks.
pub(in crate::image) fn is_lost(disk: &Disk, copy: &Disk, track: Cylinder) -> bool {
    let ours = oddities(disk, track);
    !ours.is_empty() && {
        let theirs = oddities(copy, track);
        ours.iter().any(|oddity| !theirs.contains(oddity))
    }
}
