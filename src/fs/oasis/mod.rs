//! OASIS and THEOS 8: a map of 1 KB blocks, a hashed directory, and six file formats.

mod check;
mod format;
mod layout;
mod open;
mod read;
mod structures;
mod write;

use super::kind::FileSystem;
use super::kit::{Feature, Order, Profile, System, TextCode, Writer, boxed};
use crate::sector::Geometry;
use layout::Oasis;
use structures::BLOCK;

pub(super) const OASIS: Profile = Profile {
    kind: FileSystem::Oasis,
    name: "oasis",
    title: "OASIS",
    features: &[Feature::Label],
    text: TextCode::Latin1,
    open: |disk, _, proof| boxed(open::open(disk, proof)),
    format: |disk, _, options| format::format(disk, options),
};

impl System for Oasis {
    fn kind(&self) -> FileSystem {
        FileSystem::Oasis
    }

    fn order(&self) -> Order {
        Order::Linear(self.tracks)
    }

    fn header(&self) -> u32 {
        structures::HEADER
    }

    fn fills(&self, geometry: &Geometry) -> bool {
        self.tracks.capacity(geometry.cylinders) / BLOCK as u64 == self.blocks.into()
    }

    fn writer(&self) -> Option<&dyn Writer> {
        Some(self)
    }
}
