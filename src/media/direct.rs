//! Sector access with no controller.

use alloc::vec::Vec;

use super::Disk;
use crate::sector::{
    Cylinder, Fault, Geometry, Sector, SectorAddress, SectorDevice, SectorError, Side,
};

/// A floppy disk's sectors, reached with no controller and in no emulated time.
///
/// It finds sectors by their ID fields and reports faults as a driver would, so it serves as a
/// cross-check on the controllers.
#[derive(Clone, Debug)]
pub struct Direct {
    disk: Disk,
    geometry: Geometry,
    /// The track that `sectors` are from.
    decoded: Option<(Cylinder, Side)>,
    sectors: Vec<Sector>,
}

impl Direct {
    /// Takes the geometry from the disk.
    pub fn new(disk: Disk) -> Self {
        Self {
            geometry: disk.geometry(),
            disk,
            decoded: None,
            sectors: Vec::new(),
        }
    }

    /// The disk, with all that was written.
    pub fn disk(&self) -> &Disk {
        &self.disk
    }

    /// The index in `sectors` of the best sector that answers to `at`.
    fn find(&mut self, at: SectorAddress) -> Result<usize, SectorError> {
        if self.decoded != Some((at.cylinder, at.side)) {
            self.sectors = self
                .disk
                .sectors(self.geometry.position(at.cylinder), at.side);
            self.decoded = Some((at.cylinder, at.side));
        }
        let encoding = self.geometry.shape(at.cylinder, at.side).encoding;
        let named = |sector: &Sector| {
            u16::from(sector.id.track) == at.cylinder.0
                && sector.id.sector == at.sector
                && sector.encoding == encoding
        };
        match Sector::best(&self.sectors, named) {
            Some((index, sector)) if sector.id_ok => Ok(index),
            Some(_) => Err(SectorError::new(at, Fault::BadId)),
            None => Err(SectorError::new(at, Fault::NotFound)),
        }
    }
}

impl SectorDevice for Direct {
    fn geometry(&self) -> Geometry {
        self.geometry
    }

    fn read(&mut self, at: SectorAddress) -> Result<Vec<u8>, SectorError> {
        let index = self.find(at)?;
        let sector = &self.sectors[index];
        let fault = match &sector.data {
            None => Fault::NoData,
            Some(_) if !sector.data_ok => Fault::BadData,
            Some(_) if sector.is_deleted() => Fault::Deleted,
            Some(data) => return Ok(data.clone()),
        };
        Err(SectorError {
            at,
            fault,
            data: sector.data.clone(),
        })
    }

    fn write(&mut self, at: SectorAddress, data: &[u8]) -> Result<(), SectorError> {
        if self.disk.is_write_protected() {
            return Err(SectorError::new(at, Fault::WriteProtected));
        }
        let index = self.find(at)?;
        if data.len() != self.sectors[index].size() {
            return Err(SectorError::new(at, Fault::WrongSize));
        }
        self.disk
            .rewrite(self.geometry.position(at.cylinder), at.side, index, data);
        self.decoded = None;
        Ok(())
    }
}
