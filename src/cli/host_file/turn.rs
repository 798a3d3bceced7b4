//! The files at which it is this command's turn.
//!
//! They are listed in one place, since a lock has a bearing on every other use of its file.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::lock::acquire;
use super::open::{read_file, resolve};

enum Turn {
    Locked(File),
    /// The file system has no locks. All that can be done is to notice another command's change.
    Unlocked(Stamp),
}

/// What a change to a file alters.
#[derive(PartialEq)]
struct Stamp {
    length: u64,
    times: [Option<SystemTime>; 2],
}

impl Stamp {
    fn of(path: &Path) -> io::Result<Self> {
        let metadata = fs::metadata(path)?;
        Ok(Self {
            length: metadata.len(),
            times: [metadata.modified().ok(), metadata.created().ok()],
        })
    }
}

thread_local! {
    /// By path, with links followed.
    static TURNS: RefCell<BTreeMap<PathBuf, Turn>> = const { RefCell::new(BTreeMap::new()) };
}

/// Ends a turn when it is dropped. It has no path if the command had the turn already.
pub struct Lock(Option<PathBuf>);

impl Drop for Lock {
    fn drop(&mut self) {
        if let Some(target) = &self.0 {
            end(target);
        }
    }
}

/// Waits until no other command is changing a file.
pub fn lock(path: &Path) -> io::Result<Lock> {
    let target = resolve(path);
    if TURNS.with_borrow(|turns| turns.contains_key(&target)) {
        return Ok(Lock(None));
    }
    let turn = match acquire(path)? {
        Some(file) => Turn::Locked(file),
        None => Turn::Unlocked(Stamp::of(path)?),
    };
    TURNS.with_borrow_mut(|turns| turns.insert(target.clone(), turn));
    Ok(Lock(Some(target)))
}

/// The [`lock`], and the file's contents once it is held.
pub fn lock_and_read(path: &Path) -> io::Result<(Lock, Vec<u8>)> {
    let lock = lock(path)?;
    Ok((lock, read(path)?))
}

/// A file's contents. On SMB, no other handle may read a file than the one that has locked it.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    TURNS.with_borrow_mut(|turns| match turns.get_mut(&resolve(path)) {
        // On Windows, what is locked is another file.
        Some(Turn::Locked(file)) if cfg!(unix) => {
            if file.metadata()?.is_file() {
                file.rewind()?;
            }
            read_file(file)
        }
        _ => read_file(&File::open(path)?),
    })
}

/// Fails if a file that could not be locked has changed since the turn began.
pub fn check_undisturbed(target: &Path) -> io::Result<()> {
    TURNS.with_borrow(|turns| match turns.get(target) {
        Some(Turn::Unlocked(stamp)) if *stamp != Stamp::of(target)? => Err(io::Error::other(
            "its file system has no locks, and another program has changed it meanwhile; try again",
        )),
        _ => Ok(()),
    })
}

/// Ends the turn at a file, if there is one, and closes the file.
pub fn end(target: &Path) {
    TURNS.with_borrow_mut(|turns| turns.remove(target));
}
