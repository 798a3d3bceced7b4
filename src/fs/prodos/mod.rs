//! ProDOS: 512-byte blocks, linked directory blocks, and files indexed up to two levels deep.

mod check;
mod format;
mod layout;
mod open;
mod read;
mod structures;

use super::kind::FileSystem;
use super::kit::{Feature, Order, Profile, System, TextCode, boxed};
use layout::ProDos;

pub(super) const PRODOS: Profile = Profile {
    kind: FileSystem::ProDos,
    name: "prodos",
    title: "ProDOS",
    features: &[Feature::Directories, Feature::Label, Feature::ResourceForks],
    text: TextCode::Ascii,
    open: |disk, _, proof| boxed(open::open(disk, proof)),
    format: |disk, _, options| format::format(disk, options),
};

impl System for ProDos {
    fn kind(&self) -> FileSystem {
        FileSystem::ProDos
    }

    fn order(&self) -> Order {
        self.order
    }
}
