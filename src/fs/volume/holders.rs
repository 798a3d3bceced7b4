//! Which files a volume's sectors belong to.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::Volume;
use super::salvage::length_of;
use crate::fs::entry::{Entry, Part};
use crate::fs::error::FsError;
use crate::fs::kit::strictly;
use crate::sector::{SectorAddress, SectorError};

/// The files of a sound volume have far fewer sectors between them. Cross-linked ones have any number.
const MOST_SECTORS_FOLLOWED: usize = 1 << 22;

impl Volume<'_> {
    /// The paths of the files and directories to which each of these sectors is allocated. The
    /// root's, which is empty, also stands for a map or other structure that cannot be read.
    pub(crate) fn holders(
        &mut self,
        sectors: &BTreeSet<SectorAddress>,
    ) -> BTreeMap<SectorAddress, Vec<String>> {
        let mut holders: BTreeMap<_, Vec<String>> = BTreeMap::new();
        let root = self.root();
        let entries = self.list(&root, true).entries;
        let mut followed = 0;
        for file in entries.iter().filter(|entry| !entry.is_dir) {
            if followed > MOST_SECTORS_FOLLOWED {
                break;
            }
            let numbers = self.sectors_of(file);
            followed += numbers.len();
            let own = numbers.into_iter().flat_map(|number| self.locate(number));
            for at in own.filter(|at| sectors.contains(at)) {
                let paths = holders.entry(at).or_default();
                if paths.last() != Some(&file.path) {
                    paths.push(file.path.clone());
                }
            }
        }
        // A directory's sectors are those that listing it reads. Listing its parent can read one
        // of them too, so the deepest go first.
        let directories = entries.iter().rev().filter(|entry| entry.is_dir);
        for directory in directories.chain([&root]) {
            self.disk.faults.clear();
            self.list(directory, false);
            if directory.is_root() {
                let _ = self.disk.read(self.system.header());
                let _ = self.summary();
            }
            for at in self.disk.faults.keys().filter(|at| sectors.contains(at)) {
                (holders.entry(*at)).or_insert_with(|| vec![directory.path.clone()]);
            }
        }
        holders
    }

    fn sectors_of(&mut self, file: &Entry) -> Vec<u32> {
        let metadata = self.metadata(file);
        let mut parts = vec![Part::Raw];
        match metadata {
            Ok(metadata) if metadata.is_art => return Vec::new(),
            Ok(metadata) if metadata.resource_size.is_none() => {}
            _ => parts.push(Part::ResourceFork),
        }
        let mut numbers = Vec::new();
        for part in parts {
            let (plan, _) = self.best_plan(file, part);
            numbers.extend(plan.structures);
            numbers.extend(plan.sectors.into_iter().map(|(_, number)| number));
        }
        numbers
    }

    /// The sectors that the contents of some file are in, and that cannot be read.
    pub(crate) fn lost_contents(&mut self) -> Vec<SectorError> {
        let mut lost = Vec::new();
        let mut followed = 0;
        for file in self.list(&self.root(), true).entries {
            if followed > MOST_SECTORS_FOLLOWED {
                break;
            }
            if file.is_dir || self.system.is_system_area(file.node) {
                continue;
            }
            let (plan, _) = self.best_plan(&file, Part::Contents);
            followed += plan.sectors.len();
            let count = (plan.header + length_of(&plan)).div_ceil(plan.payload.len());
            let used = plan.sectors.iter().filter(|&&(place, _)| place < count);
            let numbers = plan.structures.iter().chain(used.map(|(_, number)| number));
            let failed = numbers.filter_map(|&number| {
                match strictly(&mut self.disk, |disk| disk.read(number)) {
                    Err(FsError::Sector(error)) => Some(SectorError::new(error.at, error.fault)),
                    _ => None,
                }
            });
            let failed: Vec<_> = failed.collect();
            // A text can end before its last sector, and a catalog can be a picture.
            if !failed.is_empty()
                && !self.metadata(&file).is_ok_and(|metadata| metadata.is_art)
                && self.read(&file, Part::Contents).is_err()
            {
                lost.extend(failed);
            }
        }
        lost
    }
}
