//! Files on the host. A change reaches one whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::path::Path;

use hubring::image::{self, LoadError};

use crate::failure::{InFile, Result};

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

pub fn read_from(input: impl Read) -> io::Result<Vec<u8>> {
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
