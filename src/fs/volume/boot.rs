//! Making an OS-9 volume bootable from files, as `os9 gen` does.

use super::Volume;
use crate::fs::entry::Entry;
use crate::fs::error::{FsError, Result};
use crate::fs::intent::Touch;

impl Volume<'_> {
    /// Writes and reserves the CoCo's boot track on an OS-9 floppy: up to 18 sectors, which start with
    /// `OS`. It fails if a file lies there.
    pub fn write_boot_track(&mut self, kernel: &[u8]) -> Result<()> {
        self.change(|volume| {
            volume.intend(Touch::Boot);
            volume.protect()?;
            let (writer, disk) = volume.writer()?;
            writer.write_boot_track(disk, kernel)
        })
    }

    /// Makes a file the one that OS-9 boots. It must be in one piece, of up to 65,535 bytes, unless the
    /// volume already boots through a descriptor.
    pub fn link_boot_file(&mut self, entry: &Entry) -> Result<()> {
        self.change(|volume| {
            if entry.is_dir {
                return Err(FsError::IsDirectory(entry.path.clone()));
            }
            volume.intend(Touch::Boot);
            let (writer, disk) = volume.writer()?;
            writer.link_boot_file(disk, entry.node)
        })
    }
}
