//! Image files on the host. A change reaches one whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use hubring::image::{self, Contents, Format, LoadError, LoadOptions, Saved};
use hubring::{Disk, Medium};

use crate::args::Common;
use crate::failure::{Failure, InFile, Result};
use crate::output;

/// A loaded image.
pub struct Image {
    pub path: PathBuf,
    pub contents: Contents,
    pub notes: Vec<String>,
    /// Held from loading to saving, so that two commands take turns.
    pub lock: Option<File>,
}

impl Image {
    pub fn load(path: &Path, common: &Common) -> Result<Self> {
        Self::parse(path, &read(path)?, common).in_file(path)
    }

    /// Loads an image that is going to be changed.
    pub fn load_locked(path: &Path, common: &Common) -> Result<Self> {
        let lock = lock(path).in_file(path)?;
        let bytes = read_from(&lock).in_file(path)?;
        Ok(Self {
            lock: Some(lock),
            ..Self::parse(path, &bytes, common).in_file(path)?
        })
    }

    pub fn parse(
        path: &Path,
        bytes: &[u8],
        common: &Common,
    ) -> std::result::Result<Self, LoadError> {
        let mut options = LoadOptions::default();
        (options.format, options.extension) = (common.container, extension(path));
        (options.cylinders, options.sides, options.sectors) =
            (common.tracks, common.sides, common.sectors);
        (options.sector_size, options.first_sector) = (common.sector_size, common.first_sector);
        let loaded = image::load(bytes, &options)?;
        Ok(Self {
            path: path.into(),
            contents: loaded.contents,
            notes: loaded.notes,
            lock: None,
        })
    }

    pub fn format(&self) -> Option<Format> {
        match &self.contents {
            Contents::Floppy(disk) => disk.format(),
            Contents::HardDisk(disk) => Some(disk.format()),
        }
    }

    pub fn floppy(self) -> Result<Disk> {
        match self.contents {
            Contents::Floppy(disk) => Ok(disk),
            Contents::HardDisk(_) => Err(LoadError::NotAFloppy).in_file(&self.path),
        }
    }
}

/// A host file, or with `-` standard input, up to the size of the largest image.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    if path == Path::new("-") {
        read_from(io::stdin())
    } else {
        open(path).and_then(read_from)
    }
    .in_file(path)
}

fn open(path: &Path) -> io::Result<File> {
    if fs::metadata(path)?.len() > image::MAX_BYTES as u64 {
        return Err(io::Error::other(LoadError::TooLarge));
    }
    File::open(path)
}

fn read_from(input: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let length = input
        .take(image::MAX_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    if length > image::MAX_BYTES {
        Err(io::Error::other(LoadError::TooLarge))
    } else {
        Ok(bytes)
    }
}

/// Opens a file for a change, once no other command is changing it.
pub fn lock(path: &Path) -> io::Result<File> {
    loop {
        // The owner's wish counts even for root.
        if fs::metadata(path)?.permissions().readonly() {
            return Err(io::Error::other("the file is read-only"));
        }
        let file = open(path)?;
        file.lock()?;
        // Whoever held the lock has put a new file in this one's place.
        if identity(&file.metadata()?) == identity(&fs::metadata(path)?) {
            return Ok(file);
        }
    }
}

#[cfg(unix)]
fn identity(metadata: &Metadata) -> impl PartialEq + use<> {
    use std::os::unix::fs::MetadataExt;
    (metadata.dev(), metadata.ino())
}

#[cfg(not(unix))]
fn identity(metadata: &Metadata) -> impl PartialEq + use<> {
    (metadata.modified().ok(), metadata.len())
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

/// Writes a temporary file beside the target, syncs it, and renames it. The target keeps its
/// permissions, and a symbolic link to it stays a link.
pub fn replace(path: &Path, bytes: &[u8], overwrite: bool) -> io::Result<()> {
    let dangling = || path.read_link().map(|target| path.with_file_name(target));
    let target = path
        .canonicalize()
        .or_else(|_| dangling())
        .unwrap_or_else(|_| path.into());
    let old = fs::metadata(&target).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe cannot be replaced, only written to.
        return fs::write(path, bytes);
    }
    let folder = target
        .parent()
        .filter(|parent| *parent != Path::new(""))
        .unwrap_or(Path::new("."));
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    let mut temporary = tempfile::Builder::new()
        .prefix(".hubring")
        .make_in(folder, create)?;
    if let Some(old) = &old {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only root may give a file away, and for anyone else this changes nothing.
            let _ = fchown(temporary.as_file(), Some(old.uid()), Some(old.gid()));
        }
        temporary.as_file().set_permissions(old.permissions())?;
    }
    temporary.as_file_mut().write_all(bytes)?;
    temporary.as_file().sync_all()?;
    if overwrite {
        temporary.persist(&target)
    } else {
        temporary.persist_noclobber(&target)
    }?;
    // Not every system can sync a folder, and the file is whole either way.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Writes a command's output file, which must not be one of its inputs or read-only.
pub fn write_output(path: &Path, bytes: &[u8], inputs: &[&Path]) -> Result<()> {
    if inputs.iter().any(|input| is_same_file(path, input)) {
        return Err("the output would overwrite an input").in_file(path);
    }
    let _lock = path
        .is_file()
        .then(|| lock(path))
        .transpose()
        .in_file(path)?;
    replace(path, bytes, true).in_file(path)
}

pub fn extension(path: &Path) -> Option<String> {
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}

/// The container that an extension stands for, for an Apple disk or another.
pub fn container_named(extension: &str, apple: bool) -> Option<Format> {
    match extension {
        "dsk" if apple => Some(Format::Do),
        "img" if apple => Some(Format::Img),
        "dsk" | "img" | "os9" | "vhd" | "raw" => Some(Format::Jvc),
        "woz" => Some(Format::Woz2),
        "hdv" => Some(Format::Po),
        "2img" => Some(Format::TwoMg),
        other => Format::from_name(other),
    }
}

/// The container for a new file. One of the same family as the source keeps its version.
pub fn container_for(path: &Path, medium: Medium, source: Option<Format>) -> Result<Format> {
    let named =
        extension(path).and_then(|extension| container_named(&extension, medium == Medium::Apple));
    match (named, source) {
        (Some(Format::Woz2), Some(Format::Woz1)) | (Some(Format::Hfe), Some(Format::Hfe3)) => source,
        _ => named,
    }
    .ok_or("the extension names no container; try .dsk, .dmk, .vdk, .sdf, .imd, .hfe, .do, .po, .nib, .2mg or .woz")
    .in_file(path)
}

/// A disk's image file, with its notes and losses told to the user.
pub fn encode(disk: &Disk, format: Format, lossy: bool) -> Result<Saved> {
    let saved = if lossy {
        image::save_lossy(disk, format)
    } else {
        image::save(disk, format)
    };
    let saved = saved.map_err(|error| {
        if let image::SaveError::WouldLose { losses, .. } = &error {
            losses
                .iter()
                .skip(1)
                .take(20)
                .for_each(|loss| output::note(format_args!("would also lose {loss}")));
        }
        Failure::new(error)
    })?;
    saved
        .losses
        .iter()
        .for_each(|loss| output::note(format_args!("lost {loss}")));
    Ok(saved)
}
