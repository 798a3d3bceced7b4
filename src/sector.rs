//! Sectors, their addresses, and the trait that file systems are written against.

use alloc::vec::Vec;
use core::fmt;

use serde::{Deserialize, Serialize};

/// A head position, counted from the outer edge. On an Apple disk, a whole track.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(transparent)]
pub struct Cylinder(pub u16);

impl fmt::Display for Cylinder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A side of a disk: 0 or 1.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(transparent)]
pub struct Side(pub u8);

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Where a sector is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SectorAddress {
    /// The head position.
    pub cylinder: Cylinder,
    /// The side.
    pub side: Side,
    /// The number in the sector's ID field. On an Apple disk, the physical sector.
    pub sector: u8,
}

impl SectorAddress {
    /// An address from plain numbers.
    pub const fn new(cylinder: u16, side: u8, sector: u8) -> Self {
        Self {
            cylinder: Cylinder(cylinder),
            side: Side(side),
            sector,
        }
    }
}

impl fmt::Display for SectorAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "cylinder {} side {} sector {}",
            self.cylinder, self.side, self.sector
        )
    }
}

/// How bytes become bit cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Encoding {
    /// Single density.
    Fm,
    /// Double density.
    Mfm,
    /// Apple's 13-sector nibble code.
    FiveAndThree,
    /// Apple's 16-sector nibble code.
    SixAndTwo,
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Fm => "FM",
            Self::Mfm => "MFM",
            Self::FiveAndThree => "5-and-3",
            Self::SixAndTwo => "6-and-2",
        })
    }
}

/// The kind of disk, which decides the drive and the controller that can read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Medium {
    /// 5.25 or 3.5 inches, 250 kbit/s MFM at 300 rpm.
    FiveInch,
    /// 8 inches, 500 kbit/s MFM at 360 rpm.
    EightInch,
    /// 3.5 inches, 500 kbit/s MFM at 300 rpm.
    HighDensity,
    /// 5.25 inches, for the Disk II.
    Apple,
    /// Numbered sectors that no floppy drive takes.
    HardDisk,
}

impl fmt::Display for Medium {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::FiveInch => "5.25-inch",
            Self::EightInch => "8-inch",
            Self::HighDensity => "high-density",
            Self::Apple => "Apple 5.25-inch",
            Self::HardDisk => "hard disk",
        })
    }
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
    /// The usual shape of a track beyond cylinder 0.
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
        }
    }

    /// The shape of one track.
    pub fn shape(&self, cylinder: Cylinder, side: Side) -> TrackShape {
        match (cylinder, side) {
            (Cylinder(0), _) => self.cylinder0[usize::from(side.0 & 1)],
            (_, Side(1)) => self.side1.unwrap_or(self.track),
            _ => self.track,
        }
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
        self.tracks()
            .map(|(cylinder, side)| self.shape(cylinder, side).bytes())
            .sum()
    }
}

impl fmt::Display for Geometry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.medium == Medium::HardDisk {
            let sectors = self.stored_bytes.unwrap_or_else(|| self.bytes()) / 256;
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

/// What an ID field (on an Apple disk, an address field) says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SectorId {
    /// The track byte.
    pub track: u8,
    /// The side byte; on an Apple disk, the volume.
    pub side: u8,
    /// The sector number.
    pub sector: u8,
    /// The size is 128 shifted left by this. Always 1 on an Apple disk.
    pub size_code: u8,
}

/// A sector as it lies on a track, faults included.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sector {
    /// Its ID field.
    pub id: SectorId,
    /// How it is recorded.
    pub encoding: Encoding,
    /// Whether the ID's CRC or checksum is right.
    pub id_ok: bool,
    /// The data field, if there is one.
    pub data: Option<Vec<u8>>,
    /// The data mark: `FB` is normal and `F8` deleted. Always `FB` on an Apple disk.
    pub mark: u8,
    /// Whether the data's CRC or checksum is right. True if there is no data field.
    pub data_ok: bool,
    /// On an Apple disk, the address prologue if it is not the standard one.
    pub altered_prologue: Option<[u8; 3]>,
}

impl Sector {
    pub(crate) const NORMAL_MARK: u8 = 0xFB;
    pub(crate) const DELETED_MARK: u8 = 0xF8;

    /// A sector with no faults.
    pub(crate) fn new(id: SectorId, encoding: Encoding, data: Vec<u8>) -> Self {
        Self {
            data: Some(data),
            ..Self::without_data(id, encoding)
        }
    }

    pub(crate) fn without_data(id: SectorId, encoding: Encoding) -> Self {
        let mark = Self::NORMAL_MARK;
        Self {
            id,
            encoding,
            id_ok: true,
            data: None,
            mark,
            data_ok: true,
            altered_prologue: None,
        }
    }

    /// The size of the data field, or the size that a controller would give it.
    pub(crate) fn size(&self) -> usize {
        self.data
            .as_ref()
            .map_or(128 << (self.id.size_code & 3), Vec::len)
    }

    /// The soundest of the sectors that answer to `number`: its index, and itself.
    pub(crate) fn best(sectors: &[Self], number: impl Fn(&Self) -> bool) -> Option<(usize, &Self)> {
        let named = sectors
            .iter()
            .enumerate()
            .filter(|(_, sector)| number(sector));
        named.min_by_key(|(_, sector)| (!sector.id_ok, sector.data.is_none(), !sector.data_ok))
    }

    /// Whether a WD179x reports the data mark as deleted, which it does for `F8` and `F9`.
    pub fn is_deleted(&self) -> bool {
        self.mark & 0x02 == 0
    }
}

/// Why a sector could not be read or written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// No ID field names the sector. A WD179x also reports a missing data field this way.
    #[error("not found")]
    NotFound,
    /// The ID field is there and nothing follows it.
    #[error("no data field")]
    NoData,
    /// The ID field is damaged.
    #[error("bad ID CRC or checksum")]
    BadId,
    /// The data field is damaged.
    #[error("bad data CRC or checksum")]
    BadData,
    /// The data field has a deleted mark.
    #[error("deleted data mark")]
    Deleted,
    /// The head could not confirm its track.
    #[error("seek error")]
    Seek,
    /// A byte was not moved in time.
    #[error("lost data")]
    LostData,
    /// The disk is write-protected.
    #[error("the disk is write-protected")]
    WriteProtected,
    /// No disk is turning.
    #[error("the drive is not ready")]
    NotReady,
    /// The data is not the size of the sector.
    #[error("the data is not the size of the sector")]
    WrongSize,
    /// The image file ends before the sector.
    #[error("past the end of the image file")]
    Missing,
}

/// A [`Fault`] and where it happened.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{at}: {fault}")]
#[non_exhaustive]
pub struct SectorError {
    /// The sector.
    pub at: SectorAddress,
    /// The cause.
    pub fault: Fault,
    /// What was read all the same, after [`Fault::BadData`] or [`Fault::Deleted`].
    pub data: Option<Vec<u8>>,
}

impl SectorError {
    /// An error that comes with no data.
    pub fn new(at: SectorAddress, fault: Fault) -> Self {
        Self {
            at,
            fault,
            data: None,
        }
    }
}

/// Something that reads and writes sectors: a driver with its controller, or a store.
pub trait SectorDevice {
    /// The shape of the disk.
    fn geometry(&self) -> Geometry;

    /// Reads one sector.
    fn read(&mut self, at: SectorAddress) -> Result<Vec<u8>, SectorError>;

    /// Writes one whole sector.
    fn write(&mut self, at: SectorAddress, data: &[u8]) -> Result<(), SectorError>;
}

impl<D: SectorDevice + ?Sized> SectorDevice for &mut D {
    fn geometry(&self) -> Geometry {
        (**self).geometry()
    }

    fn read(&mut self, at: SectorAddress) -> Result<Vec<u8>, SectorError> {
        (**self).read(at)
    }

    fn write(&mut self, at: SectorAddress, data: &[u8]) -> Result<(), SectorError> {
        (**self).write(at, data)
    }
}
