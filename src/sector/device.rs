//! Reading and writing sectors, and how that can fail.

use alloc::vec::Vec;

use super::address::SectorAddress;
use super::geometry::Geometry;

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
