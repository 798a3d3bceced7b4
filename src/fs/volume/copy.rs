//! Copying files and operating systems from one volume to another.

use super::Volume;
use crate::fs::attributes::Attributes;
use crate::fs::entry::{Entry, Part};
use crate::fs::error::{FsError, Result};
use crate::fs::intent::Touch;

impl Volume<'_> {
    /// The attributes with which [`put`](Self::put) or [`make_directory`](Self::make_directory)
    /// makes the same entry on another volume of this system. [`FileCopy`](crate::fs::FileCopy)
    /// converts them for other systems.
    pub fn attributes(&mut self, entry: &Entry) -> Result<Attributes> {
        let metadata = self.metadata(entry)?;
        let mut attributes = Attributes {
            file_type: metadata.file_type,
            load_address: metadata.load_address,
            modified: metadata.modified,
            is_copy: true,
            ..Attributes::default()
        };
        if !entry.is_root() {
            self.system
                .attributes(&mut self.disk, entry.node, &mut attributes)?;
            attributes.mixed_case_name = self.system.mixed_case_name(&mut self.disk, entry.node)?;
            attributes.is_system_area = self.system.is_system_area(entry.node);
        }
        Ok(attributes)
    }

    /// Makes an empty volume bootable, with the operating system of another of the same kind:
    /// OS-9, DOS or ProDOS.
    pub fn copy_system(&mut self, source: &mut Volume<'_>) -> Result<()> {
        if source.file_system() != self.file_system() {
            return Err(FsError::WrongSystem(self.file_system()));
        }
        let result = self.change(|volume| {
            if !volume.list(&volume.root(), false).entries.is_empty() {
                return Err(FsError::NotEmpty("the volume".into()));
            }
            // The system's writer may make one file itself.
            volume.intend(Touch::Create);
            volume.intend(Touch::Boot);
            volume.protect()?;
            let (writer, disk) = volume.writer()?;
            let paths = writer.copy_system(disk, &*source.system, &mut source.disk)?;
            volume.reopen()?;
            for path in paths {
                volume.copy_path(source, &path)?;
            }
            Ok(())
        });
        if result.is_err() {
            self.reopen()?;
        }
        result
    }

    /// Copies a file, and the directories that lead to it, as part of a change.
    fn copy_path(&mut self, source: &mut Volume<'_>, path: &str) -> Result<()> {
        let ends = path.match_indices('/').map(|(end, _)| end);
        for end in ends.chain([path.len()]) {
            let entry = source.find(&path[..end])?;
            let attributes = source.attributes(&entry)?;
            if !entry.is_dir {
                self.create(
                    &entry.path,
                    &source.read(&entry, Part::Contents)?,
                    &attributes,
                )?;
            } else if self.find(&entry.path).is_err() {
                self.create_directory(&entry.path, &attributes)?;
            }
        }
        Ok(())
    }
}
