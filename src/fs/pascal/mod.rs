//! Apple Pascal: one directory of contiguous files, sorted by their first block. The free space is
//! whatever lies between them.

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
use layout::Pascal;

pub(super) const PASCAL: Profile = Profile {
    kind: FileSystem::Pascal,
    name: "pascal",
    title: "Apple Pascal",
    features: &[Feature::Label],
    names: NameRules::exact(Padding::None),
    text: TextCode::Pascal,
    terms: TERMS,
    basic: None,
    media: Media::APPLE_16,
    open: |disk, _, proof| boxed(open::open(disk, proof)),
    format: |disk, _, options| format::format(disk, options),
};

const TERMS: Terms = Terms {
    types: &[(Kind::Text, "text"), (Kind::Binary, "data")],
    ..Terms::NONE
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
