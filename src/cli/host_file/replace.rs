//! Writing a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use tempfile::TempPath;

use super::open::{folder_of, resolve};
use super::sync::{sync, sync_folder};
use super::{explain, rename, turn};

/// A file's new contents. They go to a temporary file beside it, until
/// [`commit`](Self::commit) renames that.
pub struct Replacement {
    out: BufWriter<File>,
    /// `None` for a device or a pipe, which cannot be replaced and is written to directly.
    temporary: Option<TempPath>,
    /// With symbolic links followed, so that a link stays a link.
    target: PathBuf,
}

impl Replacement {
    pub fn begin(path: &Path) -> io::Result<Self> {
        let old = fs::metadata(path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return Ok(Self {
                out: BufWriter::new(File::create(path)?),
                temporary: None,
                target: path.into(),
            });
        }
        let mut options = File::options();
        options.read(true).write(true).create_new(true);
        // It stays private until it gets the old file's rights.
        #[cfg(unix)]
        if old.is_some() {
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        let target = resolve(path);
        let (file, temporary) = temporary_beside(&target, &options)?;
        Ok(Self {
            out: BufWriter::new(file),
            temporary: Some(temporary),
            target,
        })
    }

    /// Puts the new contents in place. Without `overwrite`, that fails if a file is there.
    pub fn commit(self, overwrite: bool) -> io::Result<()> {
        let file = self.out.into_inner()?;
        let Some(temporary) = self.temporary else {
            return Ok(());
        };
        if overwrite && self.target.exists() {
            take_place_of(file, temporary, &self.target)?;
        } else {
            sync(&file)?;
            drop(file);
            if overwrite {
                temporary.persist(&self.target)?;
            } else {
                rename::to_new(temporary, &self.target)?;
            }
        }
        sync_folder(&self.target);
        Ok(())
    }
}

impl Write for Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Gives a name to a new file, which owes nothing to any that had the name. A symbolic link could
/// lead anywhere, so it is replaced and not followed.
pub fn replace_name(path: &Path, bytes: &[u8], modified: Option<SystemTime>) -> io::Result<()> {
    // Windows renames by a long path only in its canonical form.
    let path = &resolve(folder_of(path)).join(path.file_name().unwrap_or_default());
    let (mut file, temporary) =
        temporary_beside(path, File::options().write(true).create_new(true))?;
    file.write_all(bytes)?;
    if let Some(time) = modified {
        file.set_modified(time)?;
    }
    // A sync is slow, and with no old file a crash can cost nothing.
    if fs::symlink_metadata(path).is_err() {
        drop(file);
        return Ok(temporary.persist(path)?);
    }
    sync(&file)?;
    drop(file);
    rename::over(temporary, path, || {})
}

fn temporary_beside(target: &Path, options: &fs::OpenOptions) -> io::Result<(File, TempPath)> {
    let made = tempfile::Builder::new()
        .prefix(".hubring")
        .make_in(folder_of(target), |path| options.open(path));
    let made = made.map_err(|error| explain("cannot make a file in its folder", &error))?;
    Ok(made.into_parts())
}

#[cfg(unix)]
fn take_place_of(file: File, temporary: TempPath, target: &Path) -> io::Result<()> {
    use super::access::{self, Original};

    let has_rights = access::copy(target, &file).is_ok();
    sync(&file)?;
    turn::check_undisturbed(target)?;
    if has_rights {
        drop(file);
        return rename::over(temporary, target, || {});
    }
    let original = Original::set_aside(target, folder_of(target))
        .map_err(|error| explain("cannot keep its owner and access rights", &error))?;
    // A command that comes upon the stand-in has to wait too, where there are locks.
    let _ = file.lock();
    rename::over(temporary, target, || {})?;
    // The first rename must reach the disk before the original is touched.
    sync_folder(target);
    match original.put_back(target, file) {
        Err(error) if target.exists() => crate::output::note(format_args!(
            "{}: saved, but it has lost its owner or access rights: {error}",
            target.display()
        )),
        result => result?,
    }
    Ok(())
}

#[cfg(windows)]
fn take_place_of(file: File, temporary: TempPath, target: &Path) -> io::Result<()> {
    sync(&file)?;
    drop(file);
    turn::check_undisturbed(target)?;
    rename::over(temporary, target, || {})
}
