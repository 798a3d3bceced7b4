//! Containers for FM and MFM disks.

pub(super) mod dmk;
pub(super) mod hfe;
pub(super) mod imd;
pub(super) mod jvc;
mod plain;
pub(super) mod probe;
pub(super) mod sdf;
mod track_bytes;
pub(super) mod vdk;

use crate::sector::{Cylinder, Side};

/// Every track of a disk, in the order that all these containers use.
fn tracks(cylinders: u16, sides: u8) -> impl Iterator<Item = (Cylinder, Side)> {
    (0..cylinders).flat_map(move |c| (0..sides).map(move |s| (Cylinder(c), Side(s))))
}

/// The place of a track in that order, if a disk of that size has it.
fn track_number((cylinders, sides): (u16, u8), cylinder: Cylinder, side: Side) -> Option<usize> {
    (cylinder.0 < cylinders && side.0 < sides)
        .then(|| usize::from(cylinder.0) * usize::from(sides) + usize::from(side.0))
}
