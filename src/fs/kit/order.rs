//! How a file system numbers the sectors of a disk.

use crate::encoding::nibble::Skew;
use crate::sector::{Cylinder, Geometry, Medium, SectorAddress, Side, TrackShape};

/// Bytes in a logical sector. Shorter sectors are paired, and longer ones split.
pub(crate) const SECTOR: usize = 256;

/// Where a byte is on the disk.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Place {
    pub at: SectorAddress,
    /// Bytes before it in its sector.
    pub offset: usize,
    /// Bytes that the sector should have.
    pub size: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Order {
    Linear(Tracks),
    Apple {
        per_track: u8,
        skew: Skew,
    },
    /// OS-9 on an Apple.
    Mill,
    /// The sectors of a disk whose tracks get shorter towards the hub.
    Zoned(Geometry),
}

impl Order {
    /// Every sector that the disk has, in the order of a plain image file.
    pub fn of(geometry: &Geometry) -> Self {
        match geometry.medium.facts().zones {
            Some(_) => Self::Zoned(*geometry),
            None => Self::Linear(Tracks::of(geometry)),
        }
    }

    /// The order of ProDOS's and Pascal's blocks, if they can use the disk.
    pub fn of_blocks(geometry: &Geometry) -> Option<Self> {
        match geometry.medium {
            Medium::Apple if geometry.track.sectors == 16 => Some(Self::Apple {
                per_track: 16,
                skew: Skew::ProDos,
            }),
            Medium::HardDisk => Some(Self::of(geometry)),
            // A SuperDrive's MFM disk has a block in each sector.
            _ if geometry.track.size == 512 => Some(Self::of(geometry)),
            _ => None,
        }
    }

    /// Where a byte of a logical sector is.
    pub fn locate(&self, number: u32, offset: usize) -> Option<Place> {
        let (track, sector) = match *self {
            Self::Linear(tracks) => {
                return tracks.locate(u64::from(number) * SECTOR as u64 + offset as u64);
            }
            Self::Apple { per_track, skew } => {
                let per_track = u32::from(per_track);
                let sector = skew.physical((number % per_track) as u8);
                (number / per_track, sector)
            }
            Self::Mill => Skew::mill(number),
            Self::Zoned(geometry) => return locate_zoned(&geometry, number, offset),
        };
        Some(Place {
            at: SectorAddress::new(u16::try_from(track).ok()?, 0, sector),
            offset,
            size: SECTOR,
        })
    }
}

fn locate_zoned(geometry: &Geometry, number: u32, offset: usize) -> Option<Place> {
    let mut byte = u64::from(number) * SECTOR as u64 + offset as u64;
    for (cylinder, side) in geometry.tracks() {
        let shape = geometry.shape(cylinder, side);
        if byte < shape.bytes() {
            let size = u64::from(shape.size);
            let sector = shape.numbers().nth((byte / size) as usize)?;
            return Some(Place {
                at: SectorAddress::new(cylinder.0, side.0, sector),
                offset: (byte % size) as usize,
                size: shape.size.into(),
            });
        }
        byte -= shape.bytes();
    }
    None
}

/// Sectors counted by cylinder, side and number, on tracks of the shapes that a file system
/// expects. The disk's own tracks may differ, and then only their own sectors are affected.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tracks {
    /// Where the counting starts.
    pub first_cylinder: Cylinder,
    pub sides: u8,
    /// The shape of each side of cylinder 0.
    pub cylinder0: [TrackShape; 2],
    /// The shape of each side of the other cylinders.
    pub others: [TrackShape; 2],
}

impl Tracks {
    pub fn of(geometry: &Geometry) -> Self {
        let shape = |cylinder, side| geometry.shape(Cylinder(cylinder), Side(side));
        Self {
            first_cylinder: Cylinder(0),
            sides: geometry.sides,
            cylinder0: [shape(0, 0), shape(0, 1)],
            others: [shape(1, 0), shape(1, 1)],
        }
    }

    /// Side 0 alone, with every track alike.
    pub const fn one_side(shape: TrackShape) -> Self {
        Self {
            first_cylinder: Cylinder(0),
            sides: 1,
            cylinder0: [shape; 2],
            others: [shape; 2],
        }
    }

    /// Gives every track this many sectors, but for those of cylinder 0 that are recorded otherwise.
    pub fn set_sectors(&mut self, sectors: u16) {
        for (first, other) in self.cylinder0.iter_mut().zip(&mut self.others) {
            if first == other {
                first.sectors = sectors;
            }
            other.sectors = sectors;
        }
    }

    fn shapes(&self, cylinder: Cylinder) -> &[TrackShape] {
        let shapes = match cylinder {
            Cylinder(0) => &self.cylinder0,
            _ => &self.others,
        };
        &shapes[..self.sides.clamp(1, 2).into()]
    }

    fn bytes_on(&self, cylinder: Cylinder) -> u64 {
        self.shapes(cylinder).iter().map(|s| s.bytes()).sum()
    }

    /// Bytes from the start of the disk to the start of a cylinder.
    fn start_of(&self, cylinder: Cylinder) -> u64 {
        match cylinder.0.checked_sub(1) {
            Some(more) => self.bytes_on(Cylinder(0)) + u64::from(more) * self.bytes_on(Cylinder(1)),
            None => 0,
        }
    }

    /// Bytes that are counted on a disk with so many cylinders.
    pub fn capacity(&self, cylinders: u16) -> u64 {
        let skipped = self.start_of(self.first_cylinder);
        self.start_of(Cylinder(cylinders)).saturating_sub(skipped)
    }

    /// Bytes from the start of the disk to the end of a sector.
    pub fn end_of(&self, at: SectorAddress) -> u64 {
        let mut end = self.start_of(at.cylinder);
        for (side, shape) in (0..=at.side.0).zip(self.shapes(at.cylinder)) {
            end += if side < at.side.0 {
                shape.bytes()
            } else {
                (u64::from(at.sector.saturating_sub(shape.first)) + 1) * u64::from(shape.size)
            };
        }
        end
    }

    fn locate(&self, byte: u64) -> Option<Place> {
        let byte = self.start_of(self.first_cylinder) + byte;
        let cylinder = match byte.checked_sub(self.bytes_on(Cylinder(0))) {
            Some(beyond) => 1 + beyond.checked_div(self.bytes_on(Cylinder(1)))?,
            None => 0,
        };
        let cylinder = Cylinder(cylinder.try_into().ok()?);
        let mut within = byte - self.start_of(cylinder);
        for (side, shape) in (0..).zip(self.shapes(cylinder)) {
            if within < shape.bytes() {
                let size = u64::from(shape.size);
                let sector = shape.first.checked_add((within / size).try_into().ok()?)?;
                return Some(Place {
                    at: SectorAddress::new(cylinder.0, side, sector),
                    offset: (within % size) as usize,
                    size: size as usize,
                });
            }
            within -= shape.bytes();
        }
        None
    }
}
