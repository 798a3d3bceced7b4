//! The caller's idea of a disk's shape, held against a file that has its own.

use alloc::format;
use alloc::string::String;

use super::error::LoadError;
use super::input::{Contents, LoadOptions};
use crate::media::{Disk, HardDisk};

impl LoadOptions {
    /// Fails if the disk is not of the shape that these give. Only a plain sector image can be read in
    /// a shape of the caller's choosing; of any other file, [`load`](super::load) gives this as a warning.
    pub fn check(&self, contents: &Contents) -> Result<(), LoadError> {
        match contents {
            _ if self.shape().all(|(_, given)| given.is_none()) => Ok(()),
            Contents::Floppy(disk) => self.check_floppy(disk),
            Contents::HardDisk(disk) => self.check_hard_disk(disk),
        }
    }

    fn shape(&self) -> impl Iterator<Item = (&'static str, Option<u16>)> {
        [
            ("cylinders", self.cylinders),
            ("sides", self.sides.map(u16::from)),
            ("sectors", self.sectors.map(u16::from)),
            ("sector_size", self.sector_size),
            ("first_sector", self.first_sector.map(u16::from)),
        ]
        .into_iter()
    }

    fn check_floppy(&self, disk: &Disk) -> Result<(), LoadError> {
        let geometry = disk.geometry();
        let track = geometry.track;
        // A file can have room for more than is formatted, and either count is true of it.
        let (positions, sides) = disk.extent();
        let exactly = |value: u16| match disk.has_sectors() {
            true => value..=value,
            false => 0..=u16::MAX,
        };
        let true_values = [
            geometry.cylinders..=positions.max(geometry.cylinders),
            geometry.sides.into()..=sides.max(geometry.sides).into(),
            exactly(track.sectors),
            exactly(track.size),
            exactly(track.first.into()),
        ];
        for ((option, given), values) in self.shape().zip(true_values) {
            if let Some(given) = given.filter(|given| !values.contains(given)) {
                let found = format!("{}: {geometry}", disk.usual_format());
                return Err(contradicted(option, given, found));
            }
        }
        Ok(())
    }

    /// Its sectors are in one row, whatever drive they were on. Any shape that fits will do.
    fn check_hard_disk(&self, disk: &HardDisk) -> Result<(), LoadError> {
        let length = disk.data().len() as u64;
        let mut unit = 1;
        let counts = self.shape().filter(|&(option, _)| option != "first_sector");
        for (option, given) in counts.filter_map(|(option, given)| Some((option, given?))) {
            unit *= u64::from(given);
            if !length.is_multiple_of(unit) {
                let found = format!("{}: a hard disk of {length} bytes", disk.format());
                return Err(contradicted(option, given, found));
            }
        }
        Ok(())
    }
}

fn contradicted(option: &'static str, given: u16, found: String) -> LoadError {
    LoadError::Contradicted {
        option,
        given,
        found,
    }
}
