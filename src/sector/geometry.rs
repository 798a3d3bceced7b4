//! The shape of a disk and of its tracks.

use core::fmt;

use serde::{Deserialize, Serialize};

use super::address::{Cylinder, SectorAddress, Side};
use super::encoding::Encoding;
use super::medium::Medium;

/// How closely the tracks of a 5.25-inch disk lie, or how far a drive steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum TrackPitch {
    /// 48 tracks an inch: 35 or 40 cylinders.
    Tpi48,
    /// 96 tracks an inch: 80 cylinders.
    Tpi96,
}

/// The sectors that one track is meant to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TrackShape {
    /// How they are recorded.
    pub encoding: Encoding,
    /// How many there are.
    pub sectors: u16,
    /// The lowest sector number.
    pub first: u8,
    /// Bytes in each.
    pub size: u16,
}

impl TrackShape {
    /// Eighteen MFM sectors of 256 bytes, from 1: the CoCo's and the Dragon's.
    pub const COCO: Self = Self {
        encoding: Encoding::Mfm,
        sectors: 18,
        first: 1,
        size: 256,
    };
    /// Thirteen 5-and-3 sectors.
    pub const APPLE_13: Self = Self {
        encoding: Encoding::FiveAndThree,
        sectors: 13,
        first: 0,
        size: 256,
    };
    /// Sixteen 6-and-2 sectors.
    pub const APPLE_16: Self = Self {
        encoding: Encoding::SixAndTwo,
        sectors: 16,
        first: 0,
        size: 256,
    };

    pub(crate) fn apple_35(cylinder: Cylinder) -> Self {
        Geometry::apple_35(1).shape(cylinder, Side(0))
    }

    /// The sector numbers, ascending.
    pub fn numbers(self) -> impl Iterator<Item = u8> {
        (self.first..=u8::MAX).take(self.sectors.into())
    }

    /// Data bytes on the track.
    pub fn bytes(self) -> u64 {
        u64::from(self.sectors) * u64::from(self.size)
    }
}

impl fmt::Display for TrackShape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} x {} {} from sector {}",
            self.sectors, self.size, self.encoding, self.first
        )
    }
}

/// What a driver has to be told about a disk: an operating system's device descriptor.
///
/// A hard disk is presented as one side with 256 sectors of 256 bytes a cylinder, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Geometry {
    /// The kind of disk.
    pub medium: Medium,
    /// Cylinders.
    pub cylinders: u16,
    /// Sides: 1 or 2.
    pub sides: u8,
    /// The usual shape of a track beyond cylinder 0. On a disk with zones, that of the outermost.
    pub track: TrackShape,
    /// The shapes of cylinder 0's two sides, which many systems keep in single density.
    pub cylinder0: [TrackShape; 2],
    /// If the image file ends early: the data bytes that it holds, in the order of
    /// [`addresses`](Self::addresses). Later sectors read as filler until they are written.
    pub stored_bytes: Option<u64>,
    /// The shape of side 1 beyond cylinder 0, if it is not `track`: on some disks side 1 continues
    /// side 0's sector numbers. The serde form leaves this out.
    #[serde(skip)]
    pub side1: Option<TrackShape>,
    /// Cylinder n lies at position 2n, as when a 40-track disk is imaged in an 80-track drive. Such a
    /// disk is loaded as 96 tpi, so that a 48 tpi drive reads it. The serde form leaves this out.
    #[serde(skip)]
    pub double_stepped: bool,
}

impl Geometry {
    /// A disk whose tracks are all alike.
    pub const fn new(medium: Medium, cylinders: u16, sides: u8, track: TrackShape) -> Self {
        Self {
            medium,
            cylinders,
            sides,
            track,
            cylinder0: [track; 2],
            stored_bytes: None,
            side1: None,
            double_stepped: false,
        }
    }

    pub(crate) const fn apple_35(sides: u8) -> Self {
        let outermost = TrackShape {
            encoding: Encoding::Apple35,
            sectors: 12,
            first: 0,
            size: 512,
        };
        let medium = Medium::Apple35;
        Self::new(medium, medium.facts().usual_cylinders, sides, outermost)
    }

    /// If side 1 of cylinder 0 goes on with side 0's sector numbers, makes every cylinder do so.
    pub(crate) fn continue_side1(&mut self) {
        let next = |shape: TrackShape| u8::try_from(shape.sectors).ok()?.checked_add(shape.first);
        if next(self.cylinder0[0]) == Some(self.cylinder0[1].first) {
            let track = self.track;
            self.side1 = next(track).map(|first| TrackShape { first, ..track });
        }
    }

    /// The shape of one track.
    #[inline]
    pub fn shape(&self, cylinder: Cylinder, side: Side) -> TrackShape {
        if let Some(zones) = self.medium.facts().zones {
            return TrackShape {
                sectors: self.track.sectors.saturating_sub(zones.of(cylinder)),
                ..self.track
            };
        }
        match (cylinder, side) {
            (Cylinder(0), _) => self.cylinder0[usize::from(side.0 & 1)],
            (_, Side(1)) => self.side1.unwrap_or(self.track),
            _ => self.track,
        }
    }

    /// Where a cylinder lies, for [`Disk::sectors`](crate::Disk::sectors).
    pub fn position(&self, cylinder: Cylinder) -> Cylinder {
        let steps = if self.double_stepped { 2 } else { 1 };
        Cylinder(cylinder.0.saturating_mul(steps))
    }

    /// Every track, by cylinder and then side.
    pub fn tracks(&self) -> impl Iterator<Item = (Cylinder, Side)> + use<> {
        let sides = self.sides;
        (0..self.cylinders).flat_map(move |c| (0..sides).map(move |s| (Cylinder(c), Side(s))))
    }

    /// Every sector, by cylinder, side and number.
    pub fn addresses(&self) -> impl Iterator<Item = SectorAddress> + use<> {
        let geometry = *self;
        self.tracks().flat_map(move |(cylinder, side)| {
            let numbers = geometry.shape(cylinder, side).numbers();
            numbers.map(move |sector| SectorAddress {
                cylinder,
                side,
                sector,
            })
        })
    }

    /// Data bytes on the whole disk.
    pub fn bytes(&self) -> u64 {
        let on = |cylinder: u16| -> u64 {
            let shapes = (0..self.sides).map(|side| self.shape(Cylinder(cylinder), Side(side)));
            shapes.map(TrackShape::bytes).sum()
        };
        match (self.cylinders, self.medium.facts().zones) {
            // A hard disk has thousands of cylinders, and all but the first are alike.
            (count @ 1.., None) => on(0) + u64::from(count - 1) * on(1),
            (count, _) => (0..count).map(on).sum(),
        }
    }

    /// As many of those as the image holds.
    pub(crate) fn bytes_held(&self) -> u64 {
        self.stored_bytes.unwrap_or_else(|| self.bytes())
    }
}

impl fmt::Display for Geometry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.medium == Medium::HardDisk {
            let sectors = self.bytes_held() / 256;
            return write!(f, "hard disk, {sectors} sectors of 256 bytes");
        }
        let Self {
            medium,
            cylinders,
            sides,
            track,
            ..
        } = self;
        let plural = if *sides == 1 { "" } else { "s" };
        write!(
            f,
            "{medium}, {cylinders} cylinders, {sides} side{plural}, {track}"
        )?;
        if let Some(zones) = medium.facts().zones {
            return write!(f, ", and one fewer every {} cylinders", zones.cylinders);
        }
        if let Some(shape) = self.side1 {
            write!(f, "; side 1: {shape}")?;
        }
        for (side, shape) in (0..*sides).zip(self.cylinder0) {
            if shape != self.shape(Cylinder(1), Side(side)) {
                write!(f, "; cylinder 0 side {side}: {shape}")?;
            }
        }
        Ok(())
    }
}
