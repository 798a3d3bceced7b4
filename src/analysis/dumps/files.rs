//! From sectors to the files that hold them, in each volume of an image.

use alloc::boxed::Box;
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

use crate::Direct;
use crate::fs::{FileSystem, Partition, Volume};
use crate::image::Contents;
use crate::ordering::ToSet;
use crate::sector::{SectorAddress, SectorDevice, SectorError};

/// A file or directory of an image.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct FilePath {
    /// The [`Partition`] that it is in, if any.
    pub volume: Option<u8>,
    /// As in [`Entry::path`](crate::fs::Entry::path). Empty for the root directory and the map.
    pub path: String,
}

impl fmt::Display for FilePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.path.as_str() {
            "" => "the directory or map",
            path => path,
        })?;
        match self.volume {
            Some(volume) => write!(f, " of volume {volume}"),
            None => Ok(()),
        }
    }
}

/// An image, and where its volumes are.
pub(super) struct Volumes {
    device: Box<dyn SectorDevice>,
    system: Option<FileSystem>,
    /// `None` is the volume that starts the image, unless that is the first of the others.
    pub places: Vec<Option<Partition>>,
}

impl Volumes {
    pub fn new(contents: &Contents, system: Option<FileSystem>) -> Self {
        let mut device: Box<dyn SectorDevice> = match contents {
            Contents::Floppy(disk) => Box::new(Direct::new(disk.clone())),
            Contents::HardDisk(disk) => Box::new(disk.clone()),
        };
        let partitions = Partition::all(&mut *device);
        let is_os9 = |volume: Volume<'_>| volume.file_system() == FileSystem::Os9;
        let mut places = vec![];
        if partitions.is_empty() || Volume::open(&mut *device, None).is_ok_and(is_os9) {
            places.push(None);
        }
        places.extend(partitions.into_iter().map(Some));
        Self {
            device,
            system,
            places,
        }
    }

    /// Runs `work` on the volume with this number, or on `None` if there is no such volume.
    pub fn open<T>(
        &mut self,
        number: Option<u8>,
        work: impl FnOnce(Option<&mut Volume<'_>>) -> T,
    ) -> T {
        let is_meant = |place: &&Option<Partition>| place.map(Partition::number) == number;
        let mut window;
        let (device, system): (&mut dyn SectorDevice, _) = match self.places.iter().find(is_meant) {
            None => return work(None),
            Some(None) => (&mut *self.device, self.system),
            Some(Some(partition)) => {
                window = partition.on(&mut *self.device);
                (&mut window, None)
            }
        };
        let mut opened = Volume::open_damaged(device, system).ok();
        work(opened.as_mut().map(|(volume, _)| volume))
    }
}

/// The files and directories to which these sectors are allocated, as far as that can be told.
pub fn holders(
    contents: &Contents,
    system: Option<FileSystem>,
    sectors: impl IntoIterator<Item = SectorAddress>,
) -> BTreeMap<SectorAddress, Vec<FilePath>> {
    let sectors = sectors.into_iter().into_set();
    let mut holders: BTreeMap<_, Vec<_>> = BTreeMap::new();
    if sectors.is_empty() {
        return holders;
    }
    let mut volumes = Volumes::new(contents, system);
    for place in volumes.places.clone() {
        let on_image = |at| place.map_or(Some(at), |partition| partition.locate(at));
        let is_wanted = |&at: &SectorAddress| on_image(at).is_some_and(|at| sectors.contains(&at));
        let wanted: BTreeSet<_> = match place {
            Some(partition) => partition
                .geometry()
                .addresses()
                .filter(is_wanted)
                .into_set(),
            None => sectors.clone(),
        };
        if wanted.is_empty() {
            continue;
        }
        let volume = place.map(Partition::number);
        let found = volumes.open(volume, |opened| Some(opened?.holders(&wanted)));
        for (at, paths) in found.unwrap_or_default() {
            let files = paths.into_iter().map(|path| FilePath { volume, path });
            let at = on_image(at).unwrap_or(at);
            holders.entry(at).or_default().extend(files);
        }
    }
    holders
}

/// The sectors of a floppy that some file's contents are in, and that cannot be read, in order.
///
/// Only a file can show that some of these are lost: one that a 13-sector disk never had written, one
/// past the end of an image file that was cut short, or one that most tracks lack.
pub fn lost_contents(contents: &Contents, system: Option<FileSystem>) -> Vec<SectorError> {
    if !matches!(contents, Contents::Floppy(_)) {
        return Vec::new();
    }
    let mut volumes = Volumes::new(contents, system);
    let mut lost = BTreeMap::new();
    for place in volumes.places.clone() {
        let number = place.map(Partition::number);
        let errors = volumes.open(number, |opened| Some(opened?.lost_contents()));
        for error in errors.unwrap_or_default() {
            let at = place.map_or(Some(error.at), |partition| partition.locate(error.at));
            lost.extend(at.map(|at| (at, SectorError::new(at, error.fault))));
        }
    }
    lost.into_values().collect()
}
