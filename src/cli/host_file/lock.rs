//! Taking turns at a file on Unix, through a lock on the file itself.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::open::{open_for_change, read_file};

/// Waits until no other command is changing a file. The turn lasts until the result is dropped.
pub fn lock(path: &Path) -> io::Result<File> {
    loop {
        // NFS gives an exclusive lock only on a file that is open for writing: see flock(2).
        let file = open_for_change(path)?;
        let locked = match file.lock().and_then(|()| file.metadata()) {
            // Another NFS client has replaced the file while we waited.
            Err(error) if error.kind() == ErrorKind::StaleNetworkFileHandle => continue,
            result => result?,
        };
        // Whoever held the lock may have put a new file in this one's place.
        if identity(&locked) == identity(&fs::metadata(path)?) {
            return Ok(file);
        }
    }
}

/// The [`lock`], and the file's contents once it is held.
pub fn lock_and_read(path: &Path) -> io::Result<(File, Vec<u8>)> {
    let file = lock(path)?;
    // On SMB, no other handle may read a locked file.
    let bytes = read_file(&file)?;
    Ok((file, bytes))
}

/// Whether two paths lead to one file, by any kind of link.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    match (fs::metadata(a), fs::metadata(b)) {
        (Ok(a), Ok(b)) => identity(&a) == identity(&b),
        _ => false,
    }
}

fn identity(metadata: &Metadata) -> (u64, u64) {
    (metadata.dev(), metadata.ino())
}
