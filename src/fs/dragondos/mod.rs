//! DragonDOS: a map of sectors and one directory on cylinder 20, with a backup on cylinder 16, and
//! files that are lists of extents. An LSN is a logical sector number.

mod check;
mod format;
mod layout;
mod open;
mod read;
mod space;
mod structures;
mod write;

use super::kind::FileSystem;
use super::kit::{Order, Profile, System, TextCode, Writer, boxed};
use layout::DragonDos;
pub(crate) use structures::Header;

pub(super) const DRAGONDOS: Profile = Profile {
    kind: FileSystem::DragonDos,
    name: "dragondos",
    title: "DragonDOS",
    features: &[],
    text: TextCode::Latin1,
    open: |disk, _, proof| boxed(open::open(disk, proof)),
    format: |disk, _, _| format::format(disk),
};

impl System for DragonDos {
    fn kind(&self) -> FileSystem {
        FileSystem::DragonDos
    }

    fn order(&self) -> Order {
        self.numbering()
    }

    fn header(&self) -> u32 {
        self.directory_track().start
    }

    fn writer(&self) -> Option<&dyn Writer> {
        Some(self)
    }
}
