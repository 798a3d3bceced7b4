//! Writing a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::open::resolve;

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
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".hubring")
            .make_in(folder_of(&target), |path| options.open(path))
            .map_err(|error| explain("cannot make a file in its folder", &error))?
            .into_parts();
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
            rename_over(file, temporary, &self.target)?;
        } else {
            file.sync_all()?;
            drop(file);
            if overwrite {
                temporary.persist(&self.target)?;
            } else {
                temporary.persist_noclobber(&self.target)?;
            }
        }
        // Not every system can sync a folder, and the file is whole either way.
        let _ = sync_folder(&self.target);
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

#[cfg(unix)]
fn rename_over(file: File, temporary: TempPath, target: &Path) -> io::Result<()> {
    use super::access::{self, Original};

    let rename = |temporary: TempPath| {
        file.sync_all()?;
        let renamed = temporary.persist(target);
        renamed.map_err(|failed| explain("cannot replace it in its folder", &failed.error))
    };
    if access::copy(target, &file).is_ok() {
        return rename(temporary);
    }
    let original = Original::set_aside(target, folder_of(target))
        .map_err(|error| explain("cannot keep its owner and access rights", &error))?;
    // A command that comes upon the stand-in has to wait too.
    file.lock()?;
    rename(temporary)?;
    // The first rename must reach the disk before the original is touched.
    let _ = sync_folder(target);
    if let Err(error) = original.put_back(target, &file) {
        crate::output::note(format_args!(
            "{}: saved, but it has lost its owner or access rights: {error}",
            target.display()
        ));
    }
    Ok(())
}

/// A reader or a virus scanner that has the target open holds the rename up, so it is tried for a
/// while.
#[cfg(windows)]
fn rename_over(file: File, mut temporary: TempPath, target: &Path) -> io::Result<()> {
    use std::time::{Duration, Instant};

    file.sync_all()?;
    drop(file);
    let deadline = Instant::now() + Duration::from_secs(3);
    loop {
        let Err(failed) = temporary.persist(target) else {
            return Ok(());
        };
        if Instant::now() >= deadline {
            let what = "cannot replace it; another program may have it open";
            return Err(explain(what, &failed.error));
        }
        temporary = failed.path;
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn folder_of(file: &Path) -> &Path {
    match file.parent() {
        Some(parent) if parent != Path::new("") => parent,
        _ => Path::new("."),
    }
}

fn sync_folder(file: &Path) -> io::Result<()> {
    File::open(folder_of(file))?.sync_all()
}

fn explain(what: &str, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{what}: {error}"))
}
