//! Changing and checking a volume.

use alloc::borrow::Cow;
use alloc::format;
use alloc::vec::Vec;
use core::mem::{replace, take};

use super::Volume;
use super::index::Names;
use super::lookup::{Place, entry_in};
use crate::Severity;
use crate::fs::attributes::Attributes;
use crate::fs::entry::Entry;
use crate::fs::error::{FsError, Result, damaged};
use crate::fs::finding::{Finding, Repair};
use crate::fs::intent::Touch;
use crate::fs::kit::{Audit, Filling, Sectors, System, Writer};

fn writer_of(system: &dyn System) -> Result<&dyn Writer> {
    match system.writer() {
        Some(writer) if writer.is_write_protected() => Err(FsError::WriteProtected),
        Some(writer) => Ok(writer),
        None => Err(FsError::Unsupported {
            system: system.kind(),
            what: "writing",
        }),
    }
}

impl<'a> Volume<'a> {
    pub(super) fn writer(&mut self) -> Result<(&dyn Writer, &mut Sectors<'a>)> {
        self.index.clear();
        Ok((writer_of(&*self.system)?, &mut self.disk))
    }

    /// Does all of an operation or none of it.
    pub(super) fn change<T>(
        &mut self,
        operation: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let result = self.change_with_index(operation);
        self.index.clear();
        result
    }

    /// The same, for an operation that keeps the index up.
    fn change_with_index<T>(
        &mut self,
        operation: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        writer_of(&*self.system)?;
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
            self.index.clear();
        }
        result
    }

    /// Marks what files use before anything is allocated, so that a wrong map or a cross-link
    /// cannot cost another file its data.
    pub(super) fn protect(&mut self) -> Result<()> {
        if !self.trusted {
            let mut audit = Audit::new(Repair::Protect);
            self.system.check(&mut self.disk, &mut audit)?;
            self.trusted = !audit.cross_linked;
        }
        Ok(())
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

    /// Writes a file, in the place of its [`occupant`](Self::occupant) if it has one. Names are
    /// upper-cased except on OS-9.
    pub fn put(&mut self, path: &str, data: &[u8], attributes: &Attributes) -> Result<()> {
        self.change_with_index(|volume| volume.create(path, data, attributes))
    }

    /// The same, as part of a change.
    pub(super) fn create(&mut self, path: &str, data: &[u8], with: &Attributes) -> Result<()> {
        let Place {
            directory,
            name,
            existing,
        } = self.place(path, with)?;
        self.intend_to_create(&name, existing.as_ref());
        let mut with = Cow::Borrowed(with);
        if let Some(old) = &existing {
            if old.is_dir {
                return Err(FsError::IsDirectory(old.path.clone()));
            }
            if !with.is_copy && with.mixed_case_name.is_none() {
                let mixed = self.system.mixed_case_name(&mut self.disk, old.node)?;
                if mixed.is_some() {
                    with.to_mut().mixed_case_name = mixed;
                }
            }
            for flag in self.lasting_flags(old)? {
                if with.flag(flag).is_none() {
                    with.to_mut().record_flag(flag, true);
                }
            }
        }
        self.add_entry(&directory, existing.as_ref(), |writer, disk, filling| {
            writer.create(disk, filling, &name, data, &with)
        })
    }

    /// Those of a file's flags that outlast its contents.
    fn lasting_flags(&mut self, file: &Entry) -> Result<Vec<&'static str>> {
        // It only reads, so the index can stay.
        let (writer, disk) = (writer_of(&*self.system)?, &mut self.disk);
        let mut flags = writer.lasting_flags().to_vec();
        let mut old = Attributes::default();
        if !flags.is_empty() {
            // A file that is too damaged to have any can still be replaced.
            let _ = writer.attributes(disk, file.node, &mut old);
        }
        flags.retain(|flag| old.flag(flag) == Some(true));
        Ok(flags)
    }

    /// Has `make` add an entry to a directory, in the slot of an `old` one, and keeps the index up.
    fn add_entry(
        &mut self,
        directory: &Entry,
        old: Option<&Entry>,
        make: impl FnOnce(&dyn Writer, &mut Sectors<'a>, &mut Filling) -> Result<()>,
    ) -> Result<()> {
        let mut index = take(&mut self.index);
        let listed = index.take(directory);
        let is_whole = listed.is_some();
        let mut names = listed.unwrap_or_else(|| Names::new(directory, Vec::new()));
        match old {
            Some(old) => {
                self.unlink(old)?;
                names.remove(old);
            }
            None => self.protect()?,
        }
        let before = names.filling.latest.clone();
        names.filling.vacated = old.map(|old| old.node);
        let (writer, disk) = self.writer()?;
        make(writer, disk, &mut names.filling)?;
        let added = match names.filling.vacated.take() {
            // Slots before the old one's can be free.
            Some(_) => replace(&mut names.filling.latest, before),
            None => names.filling.latest.clone(),
        };
        // Among entries of one name, the new one's place in the order is not known.
        if let Some(added) = added.filter(|added| is_whole && names.like(&added.name).is_empty()) {
            names.add(entry_in(directory, added));
            index.insert(names);
        }
        if self.trusted {
            self.index = index;
        }
        Ok(())
    }

    /// Adds to the end of a Disk BASIC or OS-9 file, which grows as it would on that system.
    pub fn append(&mut self, path: &str, data: &[u8], attributes: &Attributes) -> Result<()> {
        self.change(|volume| {
            let entry = volume.find(path)?;
            if entry.is_dir {
                return Err(FsError::IsDirectory(entry.path));
            }
            volume.intend(Touch::Append(entry.clone()));
            volume.check_unprotected(&entry)?;
            volume.protect()?;
            let (writer, disk) = volume.writer()?;
            writer.append(disk, entry.node, data, attributes)
        })
    }

    /// Makes a directory.
    pub fn make_directory(&mut self, path: &str, attributes: &Attributes) -> Result<()> {
        self.change_with_index(|volume| volume.create_directory(path, attributes))
    }

    /// The same, as part of a change.
    pub(super) fn create_directory(&mut self, path: &str, with: &Attributes) -> Result<()> {
        let Place {
            directory,
            name,
            existing,
        } = self.place(path, with)?;
        if let Some(entry) = existing {
            return Err(FsError::Exists(entry.path));
        }
        self.intend(Touch::Create);
        self.add_entry(&directory, None, |writer, disk, filling| {
            writer.make_directory(disk, filling, &name, with)
        })
    }

    /// Removes a file or an empty directory. Other entries stay good.
    pub fn remove(&mut self, entry: &Entry) -> Result<()> {
        self.change_with_index(|volume| {
            if entry.is_dir && !volume.list(entry, false).entries.is_empty() {
                return Err(FsError::NotEmpty(entry.path.clone()));
            }
            volume.intend(Touch::Remove(entry.clone()));
            let mut index = take(&mut volume.index);
            volume.unlink(entry)?;
            if volume.trusted {
                index.remove(entry);
                volume.index = index;
            }
            Ok(())
        })
    }

    /// Gives a file or directory another path, which must not be in use.
    pub fn rename(&mut self, entry: &Entry, to: &str) -> Result<()> {
        self.change_with_index(|volume| {
            let with = Attributes {
                owner: volume.owner_of(entry),
                ..Attributes::default()
            };
            let Place {
                directory,
                name,
                existing,
            } = volume.place(to, &with)?;
            match existing {
                Some(other) if other.node != entry.node => return Err(FsError::Exists(other.path)),
                Some(same) if same.name == name => return Ok(()),
                _ => {}
            }
            let below = directory.path.strip_prefix(&entry.path);
            let is_inside = below.is_some_and(|rest| rest.is_empty() || rest.starts_with('/'));
            if entry.is_root() || (entry.is_dir && is_inside) {
                return Err(FsError::BadValue(
                    "a directory cannot be moved into itself".into(),
                ));
            }
            volume.index.remove(entry);
            let is_moved = directory.node.id != entry.node.directory;
            volume.add_entry(&directory, None, |writer, disk, filling| {
                filling.vacated = (!is_moved).then_some(entry.node);
                writer.rename(disk, entry.node, filling, &name)
            })?;
            volume.intend_to_move(entry, to);
            Ok(())
        })
    }

    /// Changes a file's attributes. Other entries stay good.
    pub fn set_attributes(&mut self, entry: &Entry, attributes: &Attributes) -> Result<()> {
        self.change(|volume| {
            if entry.is_dir && !volume.file_system().has_directories() {
                return Err(FsError::IsDirectory("/".into()));
            }
            volume.intend(Touch::SetAttributes(entry.clone()));
            volume.check_new_owner(entry, attributes)?;
            let (writer, disk) = volume.writer()?;
            writer.set_attributes(disk, entry.node, attributes)
        })
    }

    /// Where the owner is part of a name, to change it is to rename the file.
    fn check_new_owner(&mut self, entry: &Entry, with: &Attributes) -> Result<()> {
        let owners = self.owner_of(entry).zip(with.owner);
        if let Some((_, owner)) = owners.filter(|(old, new)| old != new)
            && let Some(other) = self.occupant(&entry.path, with)?
        {
            return Err(FsError::Exists(format!("{}@{owner}", other.path)));
        }
        Ok(())
    }

    /// Renames an OS-9, OASIS or ProDOS volume.
    pub fn set_label(&mut self, label: &str) -> Result<()> {
        self.change(|volume| {
            let (writer, disk) = volume.writer()?;
            writer.set_label(disk, label)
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
            self.change(|volume| {
                volume.intend(Touch::Repair);
                run(volume)
            })?;
        }
        Ok(audit.findings)
    }
}
