//! Opening a volume, and reading its files.

mod boot;
mod change;
mod copy;
mod detect;
mod foreign;
mod gate;
mod guard;
mod holders;
mod hosted;
mod index;
mod lookup;
pub(super) mod salvage;

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::attributes::FormatOptions;
use super::doubt::{Choice, Doubt};
use super::entry::{Entry, Metadata, Part, Summary};
use super::error::{FsError, Result};
use super::kind::FileSystem;
use super::kit::{self, Feature, Sectors, System};
use super::table::profile;
use crate::sector::{SectorAddress, SectorDevice};
use detect::Found;
pub use gate::{Gate, Refusal};
use guard::Guard;
use index::Index;

/// A file system on a device.
///
/// Each change is worked out in memory first, so one that is refused writes nothing.
pub struct Volume<'a> {
    disk: Sectors<'a>,
    system: Box<dyn System>,
    guard: Box<Guard>,
    /// The map is known to cover every file, with no cross-links.
    trusted: bool,
    index: Index,
}

impl<'a> Volume<'a> {
    /// Directories may nest this deep.
    pub const MAX_DEPTH: usize = kit::MAX_DEPTH;
    /// A listing stops after this many entries.
    pub const MAX_ENTRIES: usize = kit::MAX_ENTRIES;

    /// Opens the file system named, or the first that is found.
    pub fn open(device: &'a mut dyn SectorDevice, system: Option<FileSystem>) -> Result<Self> {
        let mut disk = Sectors::new(device);
        let found = match system {
            Some(kind) => detect::named(&mut disk, kind)?,
            None => detect::first(&mut disk)?,
        };
        let mut volume = Self::new(disk, found);
        if let Some(kind) = system {
            volume.confirm(Choice::FileSystem(kind));
        }
        Ok(volume)
    }

    fn new(mut disk: Sectors<'a>, found: Found) -> Self {
        disk.order = found.system.order();
        Self {
            disk,
            guard: Box::new(Guard::new(found.system.kind(), found.proof, found.rivals)),
            system: found.system,
            trusted: false,
            index: Index::default(),
        }
    }

    /// Writes an empty volume on a device whose tracks are formatted. It holds no operating system.
    pub fn format(
        device: &'a mut dyn SectorDevice,
        kind: FileSystem,
        options: &FormatOptions,
    ) -> Result<Self> {
        let profile = profile(kind);
        let unsupported = |what| FsError::Unsupported { system: kind, what };
        let sets_a_size = options.cluster.is_some() || options.os9_68k_sector_size.is_some();
        if sets_a_size && !profile.has(Feature::Clusters) {
            return Err(unsupported("a cluster or logical sector size"));
        }
        if options.label.is_some() && !profile.has(Feature::Label) {
            return Err(unsupported("a volume name"));
        }
        let mut disk = Sectors::new(device);
        let result = (profile.format)(&mut disk, kind, options);
        disk.finish(result)?;
        let found = detect::named(&mut disk, kind)?;
        let mut volume = Self::new(disk, found);
        volume.confirm(Choice::FileSystem(kind));
        volume.trusted = true;
        Ok(volume)
    }

    /// Finds the volume's own structures again, after a change that may have moved them.
    fn reopen(&mut self) -> Result<()> {
        let kind = self.file_system();
        self.system = detect::named(&mut self.disk, kind)?.system;
        self.disk.order = self.system.order();
        self.index.clear();
        Ok(())
    }

    /// The file system.
    pub fn file_system(&self) -> FileSystem {
        self.system.kind()
    }

    /// Any other file systems on the same disk.
    pub fn others(&mut self) -> Vec<FileSystem> {
        let others = detect::others(&mut self.disk, self.system.kind());
        others.iter().map(|other| other.kind()).collect()
    }

    /// The other ways in which the disk could be read. A change that one of them would not allow
    /// fails with [`FsError::InDoubt`].
    pub fn doubts(&mut self) -> Vec<Doubt> {
        let mut doubts = self.guard.doubts(&mut self.disk);
        doubts.extend(self.system.doubts(&self.disk.geometry));
        doubts
    }

    /// Settles the doubts that offer this choice. Naming a file system to [`open`](Self::open)
    /// does so too. A choice that differs from how the disk was read has no effect.
    pub fn confirm(&mut self, choice: Choice) {
        let is_as_read = match choice {
            Choice::FileSystem(kind) => kind == self.file_system(),
            Choice::Sides(sides) => sides == self.disk.geometry.sides,
            Choice::Tracks(tracks) => tracks == self.disk.geometry.cylinders,
        };
        if is_as_read {
            if let Choice::FileSystem(_) = choice {
                self.guard.chosen = true;
            }
            self.system.confirm(choice);
            if let Some(intent) = &mut self.disk.intent {
                intent.choices.push(choice);
            }
        }
    }

    /// The volume's name and space.
    pub fn summary(&mut self) -> Result<Summary> {
        self.system.summary(&mut self.disk)
    }

    /// A file's or directory's metadata.
    pub fn metadata(&mut self, entry: &Entry) -> Result<Metadata> {
        if entry.is_root() {
            return Ok(Metadata::default());
        }
        self.system.metadata(&mut self.disk, entry.node)
    }

    /// The metadata, with what only the contents show: a Disk BASIC binary's segments and entry point.
    pub fn inspect(&mut self, entry: &Entry) -> Result<Metadata> {
        let mut metadata = self.metadata(entry)?;
        if !entry.is_dir {
            self.system
                .inspect(&mut self.disk, entry.node, &mut metadata)?;
        }
        Ok(metadata)
    }

    /// One 256-byte sector, numbered as in [`Metadata::extents`].
    pub fn read_sector(&mut self, number: u32) -> Result<[u8; 256]> {
        self.disk.read(number)
    }

    /// Where such a sector is on the device: two addresses if its sectors have 128 bytes, and none
    /// if it is off the disk.
    pub fn locate(&self, number: u32) -> Vec<SectorAddress> {
        self.disk.addresses(number)
    }

    /// Overwrites one such sector, whatever it belongs to.
    pub fn write_sector(&mut self, number: u32, data: &[u8; 256]) -> Result<()> {
        self.guard.check_sector(&mut self.disk, number)?;
        self.trusted = false;
        self.index.clear();
        let result = self.disk.write(number, data);
        self.disk.finish(result)
    }

    /// A file's bytes.
    pub fn read(&mut self, entry: &Entry, part: Part) -> Result<Vec<u8>> {
        if entry.is_dir {
            return Err(FsError::IsDirectory(entry.path.clone()));
        }
        if part == Part::ResourceFork && !profile(self.file_system()).has(Feature::ResourceForks) {
            return Err(FsError::Unsupported {
                system: self.file_system(),
                what: "a resource fork",
            });
        }
        self.system.read(&mut self.disk, entry.node, part)
    }
}

impl core::fmt::Debug for Volume<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "Volume({})", self.file_system())
    }
}
