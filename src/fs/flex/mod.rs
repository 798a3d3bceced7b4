//! FLEX: every sector links to the next, in each file, in the directory and in the free space.

mod check;
mod format;
mod layout;
mod open;
mod read;
mod structures;

use super::kind::FileSystem;
use super::kit::{
    Feature, Kind, Media, NameRules, Order, Padding, Profile, System, Terms, TextCode, boxed,
};
use crate::layout::Layout;
use layout::Flex;

pub(super) const FLEX: Profile = Profile {
    kind: FileSystem::Flex,
    name: "flex",
    title: "FLEX",
    features: &[Feature::Label],
    names: NameRules::exact(Padding::EachPart),
    text: TextCode::Flex,
    terms: TERMS,
    basic: None,
    media: Media {
        numbers_across_sides: true,
        ..Media::floppy(|_, _| Layout::DSKINI.into())
    },
    open: |disk, _, proof| boxed(open::open(disk, proof)),
    format: |disk, _, options| format::format(disk, options),
};

/// The directory does not say which files are text.
const TERMS: Terms = Terms {
    types: &[(Kind::Binary, "sequential")],
    ..Terms::NONE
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
