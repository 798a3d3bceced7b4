//! An image's sectors before and after a change.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use crate::fs::kit::{Data, SECTOR};
use crate::fs::partition::Partition;
use crate::image::{Contents, Format};
use crate::media::{Direct, Disk};
use crate::sector::{Fault, Geometry, SectorAddress, SectorDevice, SectorError};

pub(super) fn shape_of(contents: &Contents) -> (Option<Format>, Geometry) {
    match contents {
        Contents::Floppy(disk) => (disk.format(), disk.geometry()),
        Contents::HardDisk(disk) => (Some(disk.format()), disk.geometry()),
    }
}

#[allow(clippy::large_enum_variant, reason = "a change has one")]
pub(super) enum Old {
    Floppy(Disk),
    /// The disk itself keeps the sectors that are overwritten.
    HardDisk,
}

impl Old {
    pub fn of(contents: &mut Contents) -> Self {
        match contents {
            Contents::Floppy(disk) => Self::Floppy(disk.clone()),
            Contents::HardDisk(disk) => {
                disk.keep_overwritten();
                Self::HardDisk
            }
        }
    }
}

pub(super) struct Versions<'a> {
    old: &'a Old,
    old_geometry: Geometry,
    new: &'a Contents,
    /// What a hard disk's sectors held, by number.
    originals: BTreeMap<u32, &'a Data>,
}

impl<'a> Versions<'a> {
    pub fn new(
        old: &'a Old,
        old_geometry: Geometry,
        new: &'a Contents,
        overwritten: &'a [(u32, Data)],
    ) -> Self {
        // Of several writes to a sector, the first has the original.
        let mut originals = BTreeMap::new();
        for (number, data) in overwritten {
            originals.entry(*number).or_insert(data);
        }
        Self {
            old,
            old_geometry,
            new,
            originals,
        }
    }

    pub fn before(&self, partition: Option<Partition>) -> Box<dyn SectorDevice + '_> {
        let view = |data| View {
            data,
            geometry: self.old_geometry,
            originals: Some(&self.originals),
        };
        match (self.old, self.new) {
            (Old::Floppy(disk), _) => part_of(Direct::new(disk.clone()), partition),
            (Old::HardDisk, Contents::HardDisk(disk)) => part_of(view(disk.data()), partition),
            (Old::HardDisk, Contents::Floppy(_)) => part_of(view(&[]), partition),
        }
    }

    pub fn after(&self, partition: Option<Partition>) -> Box<dyn SectorDevice + '_> {
        match self.new {
            Contents::Floppy(disk) => part_of(Direct::new(disk.clone()), partition),
            Contents::HardDisk(disk) => {
                let view = View {
                    data: disk.data(),
                    geometry: disk.geometry(),
                    originals: None,
                };
                part_of(view, partition)
            }
        }
    }

    /// The sectors that were written, in order. On a floppy any may have changed.
    pub fn written(&self) -> Option<Vec<u32>> {
        matches!(self.old, Old::HardDisk).then(|| self.originals.keys().copied().collect())
    }

    /// Whether any of a partition's sectors has changed.
    pub fn differ_in(&self, partition: Partition) -> bool {
        let geometry = partition.geometry();
        if let Old::HardDisk = self.old {
            let first = partition.locate(SectorAddress::new(0, 0, 1));
            let start = first.map_or(0, number_of);
            let end = start + u32::from(geometry.cylinders) * u32::from(geometry.track.sectors);
            return self.originals.range(start..end).next().is_some();
        }
        let mut before = self.before(Some(partition));
        let mut after = self.after(Some(partition));
        (geometry.addresses()).any(|at| before.read(at).is_ok_and(|old| after.read(at) != Ok(old)))
    }
}

fn part_of<'a>(
    device: impl SectorDevice + 'a,
    partition: Option<Partition>,
) -> Box<dyn SectorDevice + 'a> {
    match partition {
        Some(partition) => Box::new(partition.on(device)),
        None => Box::new(device),
    }
}

/// The number of a hard disk's sector.
fn number_of(at: SectorAddress) -> u32 {
    u32::from(at.cylinder.0) << 8 | u32::from(at.sector)
}

/// A hard disk as it is, or with `originals` as it was.
struct View<'a> {
    data: &'a [u8],
    geometry: Geometry,
    originals: Option<&'a BTreeMap<u32, &'a Data>>,
}

impl SectorDevice for View<'_> {
    fn geometry(&self) -> Geometry {
        self.geometry
    }

    fn read(&mut self, at: SectorAddress) -> Result<Vec<u8>, SectorError> {
        let number = number_of(at);
        let original = self.originals.and_then(|originals| originals.get(&number));
        let is_stored = (u64::from(number) + 1) * SECTOR as u64 <= self.geometry.bytes_held();
        let data = original.copied();
        let data = data.or_else(|| self.data.as_chunks().0.get(number as usize));
        let data = data.filter(|_| is_stored).map(|data| data.to_vec());
        data.ok_or(SectorError::new(at, Fault::Missing))
    }

    fn write(&mut self, at: SectorAddress, _: &[u8]) -> Result<(), SectorError> {
        Err(SectorError::new(at, Fault::WriteProtected))
    }
}
