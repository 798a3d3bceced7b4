//! Recognising a DOS volume.

use alloc::vec;
use alloc::vec::Vec;

use super::layout::Dos3;
use super::structures::{MOST_TRACKS, PAIRS, VTOC_TRACK};
use crate::fs::kind::FileSystem;
use crate::fs::kit::{Proof, Sectors};

pub(super) fn open(disk: &mut Sectors<'_>, kind: FileSystem, proof: Proof) -> Vec<Dos3> {
    let Some(mut dos) = Dos3::fitting(&disk.geometry, kind) else {
        return Vec::new();
    };
    disk.order = dos.order;
    let Ok(vtoc) = dos.vtoc(disk) else {
        return Vec::new();
    };
    let has_catalog = matches!(dos.target(vtoc.catalog), Ok(Some(_)));
    let has_tracks = (VTOC_TRACK + 1..=MOST_TRACKS as u8).contains(&vtoc.tracks);
    let has_shape = vtoc.has_shape(dos.per_track);
    let has_list_size = usize::from(vtoc.pairs_per_list) == PAIRS;
    let is_dos = match proof {
        Proof::None => true,
        // One of the three can be damaged.
        Proof::Some => u8::from(has_catalog) + u8::from(has_shape) + u8::from(has_list_size) >= 2,
        Proof::Strong => has_catalog && has_shape,
    };
    if has_tracks {
        dos.tracks = vtoc.tracks;
    }
    if is_dos { vec![dos] } else { Vec::new() }
}
