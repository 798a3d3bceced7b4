//! Giving a finished temporary file its name, on file systems that lack one thing or another.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::{Duration, Instant};

use tempfile::TempPath;

use super::{explain, turn};

/// How long a rename is tried for, where another program's open file can hold it up.
const PATIENCE: Duration = Duration::from_secs(3);
const PAUSE: Duration = Duration::from_millis(10);

fn is_gone(target: &Path) -> bool {
    fs::symlink_metadata(target).is_err()
}

/// Renames a file over one that exists. If that fails and costs the old file, the new one is kept.
///
/// On Windows, a reader or a virus scanner that has the target open holds the rename up. Before
/// Linux 6.17, a rename over an open file on an SMB share fails and removes that file, whose name
/// is free once all have closed it. `close` closes any handle that the caller has.
pub fn over(mut temporary: TempPath, target: &Path, mut close: impl FnMut()) -> io::Result<()> {
    let deadline = Instant::now() + PATIENCE;
    let mut was_gone = false;
    loop {
        let Err(failed) = temporary.persist(target) else {
            return Ok(());
        };
        temporary = failed.path;
        was_gone |= is_gone(target);
        if was_gone {
            temporary.disable_cleanup(true);
            turn::end(target);
            close();
        }
        if (was_gone || cfg!(windows)) && Instant::now() < deadline {
            std::thread::sleep(PAUSE);
            continue;
        }
        let what = if was_gone {
            let kept = temporary.display();
            format!("the file system removed it; rename {kept}, which has its new contents")
        } else if cfg!(windows) {
            "cannot replace it; another program may have it open".into()
        } else {
            "cannot replace it in its folder".into()
        };
        return Err(explain(&what, &failed.error));
    }
}

/// Renames a file, unless another has the name.
pub fn to_new(temporary: TempPath, target: &Path) -> io::Result<()> {
    let temporary = match temporary.persist_noclobber(target) {
        Ok(()) => return Ok(()),
        Err(failed) if failed.error.kind() == ErrorKind::AlreadyExists => return Err(failed.error),
        Err(failed) => failed.path,
    };
    // That takes a special rename or a hard link. With neither, an empty file claims the name.
    drop(File::create_new(target)?);
    temporary.persist(target).map_err(|failed| {
        let _ = fs::remove_file(target);
        failed.error
    })
}
