//! Finding a disk's geometry from its tracks.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::Disk;
use crate::sector::{Cylinder, Encoding, Geometry, Medium, Sector, Side, TrackShape};

/// The geometry that most of the disk's tracks agree on.
pub(super) fn geometry(disk: &Disk, declared: Option<Geometry>) -> Geometry {
    let (cylinders, sides) = disk.extent();
    let mut geometry = Geometry::new(disk.medium(), cylinders, sides, TrackShape::COCO);
    let shape_at = |(cylinder, side)| Some((cylinder, side, shape(&disk.sectors(cylinder, side))?));
    if geometry.medium == Medium::Apple {
        // Only the code is in question: RDOS leaves address fields out, and track 0 can have both.
        let sample = geometry.tracks().skip(1).chain(geometry.tracks().take(1));
        let code = commonest(
            sample
                .filter_map(shape_at)
                .take(3)
                .map(|(.., shape)| shape.encoding),
        );
        let thirteen = code == Some(Encoding::FiveAndThree);
        let track = if thirteen {
            TrackShape::APPLE_13
        } else {
            TrackShape::APPLE_16
        };
        return Geometry::new(Medium::Apple, cylinders, 1, track);
    }

    let shapes: Vec<_> = geometry.tracks().filter_map(shape_at).collect();
    let beyond_zero = shapes.iter().filter(|(cylinder, ..)| cylinder.0 > 0);
    let usual = commonest(beyond_zero.map(|&(.., shape)| shape))
        .or(shapes.first().map(|&(.., shape)| shape))
        .unwrap_or(TrackShape::COCO);
    (geometry.track, geometry.cylinder0) = (usual, [usual; 2]);
    for &(cylinder, side, shape) in &shapes {
        // With the usual encoding and size, a short cylinder 0 is a damaged one.
        if cylinder == Cylinder(0) && (shape.encoding, shape.size) != (usual.encoding, usual.size) {
            geometry.cylinder0[usize::from(side.0)] = shape;
        }
    }
    if let Some(&(Cylinder(last), ..)) = shapes.last() {
        // Images often have room for more than was formatted, but damage does not shrink a disk.
        geometry.cylinders = (last + 1).max(cylinders.min(35));
        geometry.sides = 1 + u8::from(shapes.iter().any(|&(_, side, _)| side == Side(1)));
    }
    if let Some(declared) = declared.filter(|declared| declared.track == usual) {
        geometry.cylinder0 = declared.cylinder0;
    }
    geometry
}

/// The shape of the commonest kind of sector on a track.
fn shape(sectors: &[Sector]) -> Option<TrackShape> {
    let readable = || sectors.iter().filter(|sector| sector.id_ok);
    let kind = |sector: &Sector| (sector.encoding, sector.size() as u16);
    let (encoding, size) = commonest(readable().map(kind))?;
    let mut numbers: Vec<u8> = readable()
        .filter(|s| kind(s) == (encoding, size))
        .map(|s| s.id.sector)
        .collect();
    numbers.sort_unstable();
    numbers.dedup();
    // A stray high number, as copy protection adds, is not part of the run.
    let first = *numbers.first()?;
    let last = numbers
        .iter()
        .rfind(|&&n| usize::from(n - first) < 2 * numbers.len())?;
    Some(TrackShape {
        encoding,
        sectors: u16::from(last - first) + 1,
        first,
        size,
    })
}

pub(crate) fn commonest<T: Ord>(items: impl Iterator<Item = T>) -> Option<T> {
    let mut counts = BTreeMap::new();
    for item in items {
        *counts.entry(item).or_insert(0usize) += 1;
    }
    counts
        .into_iter()
        .max_by_key(|&(_, count)| count)
        .map(|(item, _)| item)
}
