//! Which sectors a disk is meant to have.

use crate::sector::commonest;
use crate::{Cylinder, Disk, Encoding, Geometry, Medium, Side, TrackShape};

/// The numbers of cylinders that formatters use.
const USUAL_CYLINDERS: [u16; 4] = [35, 40, 77, 80];
const APPLE_TRACKS: u16 = 35;
/// How far past the usual last cylinder a drive's head can go.
const MOST_SPARE_CYLINDERS: u16 = 6;

/// The sectors that the disk's formatter made, and whose absence is therefore a fault.
///
/// This can be less than [`Disk::geometry`]. An image of a real disk often goes on for a few
/// cylinders that hold only noise or leftovers, and RDOS puts 13 sectors on a 16-sector track.
pub fn formatted_geometry(disk: &Disk) -> Geometry {
    let mut geometry = disk.geometry();
    if geometry.track.encoding == Encoding::SixAndTwo && has_13_sectors(disk, &geometry) {
        let shape = TrackShape {
            sectors: 13,
            ..geometry.track
        };
        geometry = Geometry::new(Medium::Apple, geometry.cylinders, 1, shape);
    }
    let least = usual_cylinders(&geometry);
    while geometry.cylinders > least && !is_formatted(disk, Cylinder(geometry.cylinders - 1)) {
        geometry.cylinders -= 1;
    }
    geometry
}

fn has_13_sectors(disk: &Disk, geometry: &Geometry) -> bool {
    let highest_numbers = geometry.tracks().filter_map(|(cylinder, side)| {
        let sectors = disk.sectors(cylinder, side);
        let readable = sectors.iter().filter(|sector| sector.id_ok);
        readable.map(|sector| sector.id.sector).max()
    });
    commonest(highest_numbers) == Some(12)
}

/// The usual number of cylinders that the disk's own is just above, or else its own.
fn usual_cylinders(geometry: &Geometry) -> u16 {
    if geometry.medium == Medium::Apple {
        return APPLE_TRACKS;
    }
    let near = geometry.cylinders.saturating_sub(MOST_SPARE_CYLINDERS)..=geometry.cylinders;
    let usual = USUAL_CYLINDERS.into_iter().rfind(|n| near.contains(n));
    usual.unwrap_or(geometry.cylinders)
}

/// Whether any sector on a cylinder says that it belongs there.
fn is_formatted(disk: &Disk, cylinder: Cylinder) -> bool {
    [Side(0), Side(1)]
        .into_iter()
        .flat_map(|side| disk.sectors(cylinder, side))
        .any(|sector| sector.id_ok && u16::from(sector.id.track) == cylinder.0)
}
