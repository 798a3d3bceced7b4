//! Changing and checking a volume.

use alloc::format;
use alloc::vec::Vec;

use super::Volume;
use crate::Severity;
use crate::fs::attributes::Attributes;
use crate::fs::entry::Entry;
use crate::fs::error::{FsError, Result, damaged};
use crate::fs::finding::{Finding, Repair};
use crate::fs::kit::{Audit, Sectors, Writer};

/// Where a path leads.
struct Place<'p> {
    directory: Entry,
    name: &'p str,
    /// Whatever has that name now.
    existing: Option<Entry>,
}

impl<'a> Volume<'a> {
    fn writer(&mut self) -> Result<(&dyn Writer, &mut Sectors<'a>)> {
        let unsupported = FsError::Unsupported {
            system: self.system.kind(),
            what: "writing",
        };
        let writer = self.system.writer().ok_or(unsupported)?;
        if writer.is_write_protected() {
            Err(FsError::WriteProtected)
        } else {
            Ok((writer, &mut self.disk))
        }
    }

    /// Does all of an operation or none of it.
    fn change<T>(&mut self, operation: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.writer()?;
        self.guard.check_system(&mut self.disk)?;
        let doubt = self.doubts().into_iter().find(|doubt| doubt.bars_writing);
        let trusted = self.trusted;
        let result = match (operation(self), doubt) {
            (Ok(_), Some(doubt)) if self.disk.has_changes() => Err(FsError::InDoubt(doubt)),
            (result, _) => result,
        };
        let result = self.disk.finish(result);
        if result.is_err() {
            self.trusted = trusted;
        }
        result
    }

    /// Marks what files use before anything is allocated, so that a wrong map or a cross-link
    /// cannot cost another file its data.
    fn protect(&mut self) -> Result<()> {
        if !self.trusted {
            let mut audit = Audit::new(Repair::Protect);
            self.system.check(&mut self.disk, &mut audit)?;
            self.trusted = !audit.cross_linked;
        }
        Ok(())
    }

    fn place<'p>(&mut self, path: &'p str) -> Result<Place<'p>> {
        let names = self.split(path);
        let Some((name, above)) = names.split_last() else {
            return Err(FsError::IsDirectory("/".into()));
        };
        if above.len() >= Self::MAX_DEPTH {
            let message = format!("directories may nest {} deep at most", Self::MAX_DEPTH);
            return Err(FsError::BadValue(message));
        }
        let Some(directory) = self.descend(above)? else {
            return Err(FsError::NotFound(above.join("/")));
        };
        let existing = self.child(&directory, name)?;
        Ok(Place {
            directory,
            name,
            existing,
        })
    }

    fn check_unprotected(&mut self, entry: &Entry) -> Result<()> {
        let (writer, disk) = self.writer()?;
        // A file whose descriptor is unreadable can still be removed.
        if entry.is_root() || writer.is_protected(disk, entry.node) == Ok(true) {
            return Err(FsError::Protected(entry.path.clone()));
        }
        Ok(())
    }

    fn unlink(&mut self, entry: &Entry) -> Result<()> {
        self.check_unprotected(entry)?;
        self.protect()?;
        let (writer, disk) = self.writer()?;
        writer.remove(disk, entry.node)?;
        self.protect()
    }

    /// Writes a file, in place of any of the same name. Names are upper-cased except on OS-9.
    pub fn put(&mut self, path: &str, data: &[u8], attributes: &Attributes) -> Result<()> {
        self.change(|volume| {
            let Place {
                directory,
                name,
                existing,
            } = volume.place(path)?;
            match existing {
                Some(entry) if entry.is_dir => return Err(FsError::IsDirectory(entry.path)),
                Some(entry) => volume.unlink(&entry)?,
                None => volume.protect()?,
            }
            let (writer, disk) = volume.writer()?;
            let name = writer.spelling(name);
            writer.create(disk, directory.node, &name, data, attributes)
        })
    }

    /// Adds to the end of a Disk BASIC or OS-9 file, which grows as it would on that system.
    pub fn append(&mut self, path: &str, data: &[u8], attributes: &Attributes) -> Result<()> {
        self.change(|volume| {
            let entry = volume.find(path)?;
            if entry.is_dir {
                return Err(FsError::IsDirectory(entry.path));
            }
            volume.check_unprotected(&entry)?;
            volume.protect()?;
            let (writer, disk) = volume.writer()?;
            writer.append(disk, entry.node, data, attributes)
        })
    }

    /// Makes a directory.
    pub fn make_directory(&mut self, path: &str, attributes: &Attributes) -> Result<()> {
        self.change(|volume| {
            let Place {
                directory,
                name,
                existing,
            } = volume.place(path)?;
            if let Some(entry) = existing {
                return Err(FsError::Exists(entry.path));
            }
            volume.protect()?;
            let (writer, disk) = volume.writer()?;
            writer.make_directory(disk, directory.node, name, attributes)
        })
    }

    /// Removes a file or an empty directory. Other entries stay good.
    pub fn remove(&mut self, entry: &Entry) -> Result<()> {
        self.change(|volume| {
            if entry.is_dir && !volume.list(entry, false).entries.is_empty() {
                return Err(FsError::NotEmpty(entry.path.clone()));
            }
            volume.unlink(entry)
        })
    }

    /// Gives a file or directory another path, which must not be in use.
    pub fn rename(&mut self, entry: &Entry, to: &str) -> Result<()> {
        self.change(|volume| {
            let Place {
                directory,
                name,
                existing,
            } = volume.place(to)?;
            if let Some(other) = existing.filter(|other| other.node != entry.node) {
                return Err(FsError::Exists(other.path));
            }
            let below = directory.path.strip_prefix(&entry.path);
            let is_inside = below.is_some_and(|rest| rest.is_empty() || rest.starts_with('/'));
            if entry.is_root() || (entry.is_dir && is_inside) {
                return Err(FsError::BadValue(
                    "a directory cannot be moved into itself".into(),
                ));
            }
            volume.protect()?;
            let (writer, disk) = volume.writer()?;
            writer.rename(disk, entry.node, directory.node, &writer.spelling(name))
        })
    }

    /// Changes a file's attributes. Other entries stay good.
    pub fn set_attributes(&mut self, entry: &Entry, attributes: &Attributes) -> Result<()> {
        self.change(|volume| {
            if entry.is_dir && !volume.file_system().has_directories() {
                return Err(FsError::IsDirectory("/".into()));
            }
            let (writer, disk) = volume.writer()?;
            writer.set_attributes(disk, entry.node, attributes)
        })
    }

    /// Makes the files of a Disk BASIC or OS-9 volume contiguous. Boot files and space that no file
    /// owns stay where they are. A volume with errors is refused.
    pub fn defragment(&mut self) -> Result<()> {
        self.change(|volume| {
            let mut audit = Audit::new(Repair::None);
            volume.system.check(&mut volume.disk, &mut audit)?;
            if let Some(error) = audit
                .findings
                .iter()
                .find(|finding| finding.severity == Severity::Error)
            {
                return Err(damaged!("the volume must be repaired first: {error}"));
            }
            let (writer, disk) = volume.writer()?;
            writer.defragment(disk)
        })
    }

    /// Checks that the volume is consistent, and mends what `repair` allows.
    pub fn check(&mut self, repair: Repair) -> Result<Vec<Finding>> {
        let mut audit = Audit::new(repair);
        audit.shared = self.guard.is_shared(&mut self.disk);
        let mut run = |volume: &mut Self| {
            let result = volume.system.check(&mut volume.disk, &mut audit);
            audit.attempt("", result);
            Ok(())
        };
        if repair == Repair::None {
            run(self)?;
        } else {
            self.change(run)?;
        }
        Ok(audit.findings)
    }
}
