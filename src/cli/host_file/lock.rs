//! Taking turns at a file on Unix, through a lock on the file itself.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::open::open_for_change;

/// Waits until no other command is changing a file. The turn lasts until the result is dropped.
/// There is none to be had on a file system without locks.
pub fn acquire(path: &Path) -> io::Result<Option<File>> {
    loop {
        // NFS gives an exclusive lock only on a file that is open for writing: see flock(2).
        let file = open_for_change(path)?;
        let locked = match file.lock().and_then(|()| file.metadata()) {
            Ok(locked) => locked,
            // Another NFS client has replaced the file while we waited.
            Err(error) if error.kind() == ErrorKind::StaleNetworkFileHandle => continue,
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            // Each kind of share has its own error for this.
            Err(_) => return Ok(None),
        };
        // Whoever held the lock may have put a new file in this one's place.
        if identity(&locked) == identity(&fs::metadata(path)?) {
            return Ok(Some(file));
        }
    }
}

/// The same for a folder, if it can be locked.
pub fn acquire_folder(path: &Path) -> Option<File> {
    let folder = File::open(path).ok()?;
    folder.lock().ok()?;
    Some(folder)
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
