//! Opening a volume, and finding and reading its files.

use alloc::boxed::Box;
use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::decb::Decb;
use super::detect::{self, Found};
use super::dos3::Dos3;
use super::doubt::{Choice, Doubt};
use super::error::{Result, damaged};
use super::guard::Guard;
use super::oasis::Oasis;
use super::prodos::ProDos;
use super::rbf::Rbf;
use super::rdos::Rdos;
use super::sectors::Sectors;
use super::system::{Child, System};
use super::{Entry, FileSystem, FormatOptions, FsError, Listing, Metadata, Part, Summary};
use crate::sector::SectorDevice;

/// A file system on a device.
///
/// Each change is worked out in memory first, so one that is refused writes nothing.
pub struct Volume<'a> {
    pub(super) disk: Sectors<'a>,
    pub(super) system: Box<dyn System>,
    pub(super) guard: Guard,
    /// The map is known to cover every file, with no cross-links.
    pub(super) trusted: bool,
}

impl<'a> Volume<'a> {
    /// Directories may nest this deep.
    pub const MAX_DEPTH: usize = 64;
    /// A listing stops after this many entries.
    pub const MAX_ENTRIES: usize = 100_000;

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
            guard: Guard::new(found.system.kind(), found.proof, found.rivals),
            system: found.system,
            trusted: false,
        }
    }

    /// Writes an empty volume on a device whose tracks are formatted. It holds no operating system.
    pub fn format(
        device: &'a mut dyn SectorDevice,
        kind: FileSystem,
        options: &FormatOptions,
    ) -> Result<Self> {
        let mut disk = Sectors::new(device);
        if kind != FileSystem::Os9
            && (options.cluster.is_some() || options.os9_68k_sector_size.is_some())
        {
            return Err(FsError::Unsupported {
                system: kind,
                what: "a cluster or logical sector size",
            });
        }
        if options.label.is_some()
            && !matches!(
                kind,
                FileSystem::Os9 | FileSystem::Oasis | FileSystem::ProDos
            )
        {
            return Err(FsError::Unsupported {
                system: kind,
                what: "a volume name",
            });
        }
        let result = match kind {
            FileSystem::Decb => Decb::format(&mut disk),
            FileSystem::Os9 => Rbf::format(&mut disk, options),
            FileSystem::Oasis => Oasis::format(&mut disk, options),
            FileSystem::Rdos32 | FileSystem::Rdos3 | FileSystem::Rdos33 => {
                Rdos::format(&mut disk, kind)
            }
            FileSystem::Dos32 | FileSystem::Dos33 => Dos3::format(&mut disk, kind),
            FileSystem::ProDos => ProDos::format(&mut disk, options),
        };
        disk.finish(result)?;
        let found = detect::named(&mut disk, kind)?;
        let mut volume = Self::new(disk, found);
        volume.confirm(Choice::FileSystem(kind));
        volume.trusted = true;
        Ok(volume)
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
            self.guard.chosen |= matches!(choice, Choice::FileSystem(_));
            self.system.confirm(choice);
        }
    }

    /// The volume's name and space.
    pub fn summary(&mut self) -> Result<Summary> {
        self.system.summary(&mut self.disk)
    }

    /// The root directory.
    pub fn root(&self) -> Entry {
        Entry {
            path: String::new(),
            name: String::new(),
            depth: 0,
            is_dir: true,
            node: self.system.root(),
        }
    }

    /// A directory's entries, and with `recursive` those of the directories below it.
    pub fn list(&mut self, directory: &Entry, recursive: bool) -> Listing {
        let (mut listing, mut visited) = (Listing::default(), BTreeSet::new());
        let mut stack = self.children(directory, &mut visited, &mut listing.damage);
        while let Some(entry) = stack.pop() {
            if listing.entries.len() + stack.len() >= Self::MAX_ENTRIES {
                listing.damage.push((
                    directory.path.clone(),
                    damaged!("more than {} entries", Self::MAX_ENTRIES),
                ));
                break;
            }
            if recursive && entry.is_dir {
                stack.append(&mut self.children(&entry, &mut visited, &mut listing.damage));
            }
            listing.entries.push(entry);
        }
        listing
    }

    /// A directory's entries, last first.
    fn children(
        &mut self,
        directory: &Entry,
        visited: &mut BTreeSet<u32>,
        damage: &mut Vec<(String, FsError)>,
    ) -> Vec<Entry> {
        let mut children = Vec::new();
        let is_root = directory.path.is_empty();
        let result = if !directory.is_dir {
            Err(FsError::NotDirectory(directory.path.clone()))
        } else if !visited.insert(directory.node.id) {
            Err(damaged!(
                "this directory was reached before by another path"
            ))
        } else if directory.depth >= Self::MAX_DEPTH {
            Err(damaged!(
                "directories nest more than {} deep",
                Self::MAX_DEPTH
            ))
        } else {
            self.system
                .list(&mut self.disk, directory.node, &mut children)
        };
        damage.extend(result.err().map(|error| (directory.path.clone(), error)));
        let entry = |Child { name, node, is_dir }| {
            let path = if is_root {
                String::clone(&name)
            } else {
                format!("{}/{name}", directory.path)
            };
            Entry {
                path,
                name,
                depth: directory.depth + usize::from(!is_root),
                is_dir,
                node,
            }
        };
        children.into_iter().rev().map(entry).collect()
    }

    /// The names along a path.
    pub(super) fn split<'p>(&self, path: &'p str) -> Vec<&'p str> {
        match path {
            "" | "/" => Vec::new(),
            _ if self.file_system().has_directories() => path
                .split('/')
                .filter(|name| !matches!(*name, "" | "."))
                .collect(),
            _ => vec![path],
        }
    }

    /// The entry at a path.
    ///
    /// Case is ignored when only one name fits. Among entries of the same name, `NAME~2` is the second.
    pub fn find(&mut self, path: &str) -> Result<Entry> {
        let names = self.split(path);
        self.descend(&names)?
            .ok_or_else(|| FsError::NotFound(path.into()))
    }

    pub(super) fn descend(&mut self, names: &[&str]) -> Result<Option<Entry>> {
        names
            .iter()
            .try_fold(Some(self.root()), |directory, name| match directory {
                Some(directory) => self.child(&directory, name),
                None => Ok(None),
            })
    }

    pub(super) fn child(&mut self, directory: &Entry, name: &str) -> Result<Option<Entry>> {
        let Listing { entries, damage } = self.list(directory, false);
        let exact =
            |name: &str, nth: usize| entries.iter().filter(|entry| entry.name == name).nth(nth);
        let numbered = || {
            name.rsplit_once('~')
                .and_then(|(name, n)| exact(name, n.parse::<usize>().ok()?.checked_sub(1)?))
        };
        if let Some(entry) = exact(name, 0).or_else(numbered) {
            return Ok(Some(entry.clone()));
        }
        let spelling = self.system.spelling(name);
        let mut alike = entries
            .iter()
            .filter(|entry| entry.name.eq_ignore_ascii_case(&spelling));
        match alike.next() {
            Some(first) if alike.any(|other| other.name != first.name) => {
                Err(FsError::Ambiguous(name.into()))
            }
            Some(first) => Ok(Some(first.clone())),
            // It could be in the part that cannot be read.
            None => damage
                .into_iter()
                .next()
                .map_or(Ok(None), |(_, error)| Err(error)),
        }
    }

    /// A file's or directory's metadata.
    pub fn metadata(&mut self, entry: &Entry) -> Result<Metadata> {
        if entry.is_dir && entry.path.is_empty() {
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

    /// Overwrites one such sector, whatever it belongs to.
    pub fn write_sector(&mut self, number: u32, data: &[u8; 256]) -> Result<()> {
        self.guard.check_sector(&mut self.disk, number)?;
        self.trusted = false;
        let result = self.disk.write(number, data);
        self.disk.finish(result)
    }

    /// A file's bytes.
    pub fn read(&mut self, entry: &Entry, part: Part) -> Result<Vec<u8>> {
        if entry.is_dir {
            return Err(FsError::IsDirectory(entry.path.clone()));
        }
        if part == Part::ResourceFork && self.file_system() != FileSystem::ProDos {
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
