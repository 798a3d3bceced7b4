//! Recognising a DragonDOS volume.

use alloc::vec;
use alloc::vec::Vec;

use super::layout::{DragonDos, is_readable, shape_of};
use super::structures::{BACKUP_CYLINDER, DIRECTORY_CYLINDER, MapSector, Shape, start_of};
use crate::fs::kit::{Order, Proof, Sectors, Tracks};
use crate::sector::TrackShape;

pub(super) fn open(disk: &mut Sectors<'_>, proof: Proof) -> Vec<DragonDos> {
    if !is_readable(&disk.geometry) {
        return Vec::new();
    }
    let mut shape = shape_on(disk, DIRECTORY_CYLINDER);
    if proof != Proof::Strong {
        shape = shape.or_else(|| shape_on(disk, BACKUP_CYLINDER));
    }
    if proof == Proof::None {
        shape = shape.or(shape_of(&disk.geometry));
    }
    let Some(shape) = shape else {
        return Vec::new();
    };
    let mut dos = DragonDos::new(shape);
    disk.order = dos.numbering();
    let (files, _) = dos.files(disk);
    let backup = dos.backup_track();
    let mut extents = files.iter().flat_map(|file| &file.extents);
    dos.has_backup = extents.all(|run| run.end <= backup.start || run.start >= backup.end);
    dos.leans_on_backup = !dos.lost_sectors(disk).is_empty();
    vec![dos]
}

/// The shape that a cylinder's first sector gives, which can have fewer sides than the disk.
fn shape_on(disk: &mut Sectors<'_>, cylinder: u8) -> Option<Shape> {
    disk.order = Order::Linear(Tracks::one_side(TrackShape::COCO));
    let shape = disk.load::<MapSector>(start_of(cylinder, 1)).ok()?.shape;
    shape.is_valid().then_some(shape)
}
