//! FLEX: every sector links to the next, in each file, in the directory and in the free space.

mod check;
mod format;
mod layout;
mod open;
mod read;
mod structures;

use super::kind::FileSystem;
use super::kit::{Feature, Order, Profile, System, TextCode, boxed};
use layout::Flex;

pub(super) const FLEX: Profile = Profile {
    kind: FileSystem::Flex,
    name: "flex",
    title: "FLEX",
    features: &[Feature::Label],
    text: TextCode::Flex,
    open: |disk, _, proof| boxed(open::open(disk, proof)),
    format: |disk, _, options| format::format(disk, options),
};

impl System for Flex {
    fn kind(&self) -> FileSystem {
        FileSystem::Flex
    }

    fn order(&self) -> Order {
        Order::Linear(self.tracks)
    }

    fn header(&self) -> u32 {
        structures::RECORD
    }
}
