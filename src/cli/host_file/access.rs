//! Keeping who may use a file on Unix: its owner, group, mode and access control list (ACL).

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Seek};
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::Path;

use tempfile::{TempDir, TempPath};
use xattr::FileExt;

use super::rename;
use super::sync::sync;

/// Gives `new` the access rights and extended attributes of the file `old`. If that fails, as it
/// does unless the user is root or `old`'s owner, `new` still gets as much as it can.
pub fn copy(old: &Path, new: &File) -> io::Result<()> {
    let wanted = fs::metadata(old)?;
    // The group is set by itself, since any of its members may do that.
    let mut owners = Ok(());
    if new.metadata()?.gid() != wanted.gid() {
        owners = fchown(new, None, Some(wanted.gid()));
    }
    if new.metadata()?.uid() != wanted.uid() {
        owners = owners.and(fchown(new, Some(wanted.uid()), None));
    }
    if new.metadata()?.mode() != wanted.mode() {
        new.set_permissions(wanted.permissions())?;
    }
    copy_attributes(old, new).and(owners)
}

/// Linux keeps a file's ACL among its extended attributes.
fn copy_attributes(old: &Path, new: &File) -> io::Result<()> {
    // A file system that cannot list them has none.
    let wanted: Vec<OsString> = xattr::list(old).map(Vec::from_iter).unwrap_or_default();
    let inherited: Vec<OsString> = new.list_xattr().map(Vec::from_iter).unwrap_or_default();
    for name in inherited {
        if !wanted.contains(&name) {
            new.remove_xattr(name)?;
        }
    }
    for name in wanted {
        let value = xattr::get(old, &name)?.unwrap_or_default();
        if new.get_xattr(&name)?.as_ref() != Some(&value) {
            new.set_xattr(name, &value)?;
        }
    }
    Ok(())
}

/// A file whose rights cannot be copied, and which therefore has to be rewritten and kept.
///
/// It gets a second name. Its replacement then stands in for it while it is rewritten, and it is
/// renamed back. So the first name always leads to a whole file.
pub struct Original {
    file: File,
    /// Holds the second name. In a sticky folder, we could not remove a link to another's file.
    folder: TempDir,
}

impl Original {
    const NAME: &str = "original";

    /// Gives the file its second name, in a new folder inside `folder`.
    pub fn set_aside(path: &Path, folder: &Path) -> io::Result<Self> {
        let folder = tempfile::Builder::new()
            .prefix(".hubring")
            .tempdir_in(folder)?;
        let second_name = folder.path().join(Self::NAME);
        fs::hard_link(path, &second_name)?;
        let file = File::options().write(true).open(second_name)?;
        Ok(Self { file, folder })
    }

    /// Gives the file the contents of its stand-in, and takes its place at `path` again.
    pub fn put_back(mut self, path: &Path, mut stand_in: File) -> io::Result<()> {
        stand_in.rewind()?;
        let length = io::copy(&mut stand_in, &mut self.file)?;
        self.file.set_len(length)?;
        sync(&self.file)?;
        let second_name = TempPath::try_from_path(self.folder.path().join(Self::NAME))?;
        let mut stand_in = Some(stand_in);
        let renamed = rename::over(second_name, path, || drop(stand_in.take()));
        // If the stand-in has gone, this folder has the only copy.
        self.folder.disable_cleanup(!path.exists());
        renamed
    }
}
