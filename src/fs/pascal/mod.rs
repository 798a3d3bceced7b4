//! Apple Pascal: one directory of contiguous files, sorted by their first block. The free space is
//! whatever lies between them.

mod check;
mod format;
mod layout;
mod open;
mod read;
mod structures;

use super::kind::FileSystem;
use super::kit::{Feature, Order, Profile, System, TextCode, boxed};
use layout::Pascal;

pub(super) const PASCAL: Profile = Profile {
    kind: FileSystem::Pascal,
    name: "pascal",
    title: "Apple Pascal",
    features: &[Feature::Label],
    text: TextCode::Pascal,
    open: |disk, _, proof| boxed(open::open(disk, proof)),
    format: |disk, _, options| format::format(disk, options),
};

impl System for Pascal {
    fn kind(&self) -> FileSystem {
        FileSystem::Pascal
    }

    fn order(&self) -> Order {
        self.order
    }

    fn header(&self) -> u32 {
        structures::DIRECTORY_SECTOR.into()
    }
}
