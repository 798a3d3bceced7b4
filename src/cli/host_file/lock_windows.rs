//! Taking turns at a file on Windows, through a lock file beside it.
//!
//! Windows does not rename over a file that is open, so neither the command whose turn it is nor
//! one that waits can keep the file itself open.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::windows::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::Duration;

use super::open::{open_for_change, resolve};

const ERROR_SHARING_VIOLATION: i32 = 32;
const FILE_ATTRIBUTE_HIDDEN: u32 = 0x2;
/// The system deletes the lock file, even if the command is killed.
const FILE_FLAG_DELETE_ON_CLOSE: u32 = 0x0400_0000;

const PAUSE: Duration = Duration::from_millis(10);
/// Access is denied for a moment while a lock file is being deleted, and for good in a folder
/// that the user may not write. This many denials in a row tell them apart.
const MOST_DENIALS: u32 = 100;

/// Waits until no other command is changing a file. The turn lasts until the result is dropped.
pub fn acquire(path: &Path) -> io::Result<Option<File>> {
    let lock = take_turn(&lock_file(&resolve(path)))?;
    open_for_change(path)?;
    Ok(Some(lock))
}

/// The same for a folder, if it can be locked.
pub fn acquire_folder(path: &Path) -> Option<File> {
    take_turn(&path.join(".hubring.lock")).ok()
}

/// Whether `a` leads to the file `b`. Its lock file counts as part of it.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    match (a.canonicalize(), b.canonicalize()) {
        (Ok(a), Ok(b)) => a == b || a == lock_file(&b),
        _ => false,
    }
}

fn lock_file(target: &Path) -> PathBuf {
    let mut name = OsString::from(".hubring-");
    name.push(target.file_name().unwrap_or_default());
    name.push(".lock");
    target.with_file_name(name)
}

fn take_turn(lock_file: &Path) -> io::Result<File> {
    let mut options = File::options();
    options.write(true).create(true).share_mode(0);
    options.attributes(FILE_ATTRIBUTE_HIDDEN);
    options.custom_flags(FILE_FLAG_DELETE_ON_CLOSE);
    let mut denials = 0;
    loop {
        match options.open(lock_file) {
            Err(error) if error.raw_os_error() == Some(ERROR_SHARING_VIOLATION) => denials = 0,
            Err(error) if error.kind() == ErrorKind::PermissionDenied && denials < MOST_DENIALS => {
                denials += 1;
            }
            result => return result,
        }
        sleep(PAUSE);
    }
}
