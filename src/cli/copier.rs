//! Taking files off a volume whole, and putting them on one.

use std::collections::HashSet;

use hubring::fs::{Entry, FileCopy, FileSystem, FsError, Part, Volume};

use crate::{output, select};

/// Sparse files let a small disk hold gigabytes.
pub const MOST_BYTES: u64 = 512 << 20;

/// A file or directory with all its attributes.
pub fn copy_of(volume: &mut Volume<'_>, entry: &Entry) -> Result<FileCopy, FsError> {
    let contents = if entry.is_dir {
        Vec::new()
    } else {
        volume.read(entry, Part::Contents)?
    };
    let attributes = volume.attributes(entry)?;
    let name = entry.name.clone();
    Ok(FileCopy::new(
        volume.file_system(),
        name,
        contents,
        attributes,
    ))
}

/// What to do if a file of that name is there.
#[derive(Clone, Copy, PartialEq)]
pub enum Clash {
    Replace,
    Refuse,
    Append,
}

pub struct Copier<'a> {
    volume: Volume<'a>,
    clash: Clash,
    /// The files put so far. Two can come to one name on the disk.
    written: HashSet<Entry>,
}

impl<'a> Copier<'a> {
    pub fn new(volume: Volume<'a>, clash: Clash) -> Self {
        Self {
            volume,
            clash,
            written: HashSet::new(),
        }
    }

    pub fn system(&self) -> FileSystem {
        self.volume.file_system()
    }

    /// The directory that `target` names. Otherwise it is a new name, which only one file can take.
    pub fn directory(&mut self, target: &str, files: usize) -> Result<Option<Entry>, FsError> {
        let directory = self.volume.find(target).ok().filter(|entry| entry.is_dir);
        if directory.is_none() && (files > 1 || target.ends_with('/')) {
            return Err(FsError::NotDirectory(target.into()));
        }
        Ok(directory)
    }

    /// The path of a file that keeps its name. On DOS, or in AppleSingle, that can have a slash.
    pub fn path_in(&self, directory: &str, name: &str) -> Result<String, FsError> {
        if self.system().has_directories() && name.contains('/') {
            return Err(FsError::IllegalName {
                name: name.into(),
                rule: "a slash would put the file in another directory",
            });
        }
        Ok(select::join(directory, name))
    }

    /// Puts a file in the volume's terms, and tells what that loses.
    pub fn convert(&self, file: &mut FileCopy) {
        let system = self.system();
        let lost = file.convert(system);
        if !lost.is_empty() {
            let lost = lost.join(" or ");
            output::note(format_args!(
                "{}: {system} has no place for its {lost}",
                file.name
            ));
        }
    }

    /// Whether a file that comes with others is to be left out, as it stands for a volume's own
    /// structures. One that has lost its attributes is known by its name and size.
    pub fn passes_over(&mut self, path: &str, file: &FileCopy) -> bool {
        let mut is_area = file.attributes.is_system_area;
        if let Ok(Some(entry)) = self.volume.occupant(path, &file.attributes)
            && self
                .volume
                .attributes(&entry)
                .is_ok_and(|with| with.is_system_area)
        {
            let size = self.volume.metadata(&entry).map(|metadata| metadata.size);
            is_area |= size == Ok(file.contents.len() as u64);
        }
        if is_area {
            let name = &file.name;
            output::note(format_args!(
                "{name}: not copied, as it is its disk's own catalog and system"
            ));
        }
        is_area
    }

    pub fn make_directory(&mut self, path: &str, directory: &FileCopy) -> Result<(), FsError> {
        match self.volume.occupant(path, &directory.attributes)? {
            Some(entry) if entry.is_dir => Ok(()),
            _ => self.volume.make_directory(path, &directory.attributes),
        }
    }

    pub fn put(&mut self, path: &str, file: &FileCopy) -> Result<(), FsError> {
        let FileCopy {
            contents,
            attributes,
            ..
        } = file;
        let occupant = self.volume.occupant(path, attributes)?;
        let is_new = occupant.is_none();
        let namesake = self.volume.find(path).ok();
        match occupant {
            Some(entry) if self.clash == Clash::Refuse || self.written.contains(&entry) => {
                return Err(FsError::Exists(entry.path));
            }
            Some(entry) if self.clash == Clash::Append => {
                self.volume.append(&entry.path, contents, attributes)?
            }
            _ => self.volume.put(path, contents, attributes)?,
        }
        if is_new && let Some(other) = namesake.filter(|other| !self.written.contains(other)) {
            self.tell_of(&other, path);
        }
        self.written.extend(self.volume.occupant(path, attributes)?);
        Ok(())
    }

    /// Tells of a file that the user may have meant to replace, but which has another case or owner.
    fn tell_of(&mut self, other: &Entry, path: &str) {
        let name = &other.path;
        match self
            .volume
            .metadata(other)
            .ok()
            .and_then(|other| other.owner)
        {
            Some(owner) => output::note(format_args!(
                "{path}: owner {owner}'s {name} is another file, and is kept"
            )),
            None => output::note(format_args!("{path}: {name} is another file, and is kept")),
        }
    }
}
