//! A new Disk BASIC volume.

use super::layout::{Decb, has_usual_tracks};
use super::structures::{DIRECTORY_TRACK, FAT, FREE, TRACK_SECTORS};
use crate::fs::error::{FsError, Result};
use crate::fs::kind::FileSystem;
use crate::fs::kit::{Data, SECTOR, Sectors};

/// What DSKINI fills every sector with. That alone is an empty volume.
const BLANK: Data = [0xFF; SECTOR];
const FEWEST_BYTES: u64 = 35 * TRACK_SECTORS as u64 * SECTOR as u64;

pub(super) fn format(disk: &mut Sectors<'_>) -> Result<()> {
    if !has_usual_tracks(&disk.geometry) || disk.geometry.bytes() < FEWEST_BYTES {
        return Err(FsError::WrongSystem(FileSystem::Decb));
    }
    let decb = Decb::new(&disk.geometry);
    disk.order = decb.order;
    let mut was_blank = true;
    for number in DIRECTORY_TRACK {
        if disk.read(number) != Ok(BLANK) {
            was_blank = false;
            disk.write(number, &BLANK)?;
        }
    }
    if was_blank {
        return Ok(());
    }
    // Old data may remain in the granules, and a cleared FAT shows that they are free.
    disk.write(FAT, &[FREE; SECTOR][..decb.usable().into()])
}
