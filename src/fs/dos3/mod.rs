//! Apple DOS 3.2 and 3.3: a volume table of contents (VTOC), a chain of catalog sectors, and for
//! each file a chain of track/sector lists.

mod boot;
mod check;
mod format;
mod layout;
mod open;
mod read;
mod space;
mod structures;
mod write;

use super::attributes::LOCKED;
use super::kind::FileSystem;
use super::kit::{
    Feature, Kind, Media, NameRules, Order, Padding, Profile, System, Terms, TextCode, Writer,
    boxed,
};
use crate::basic::Dialect;
use layout::Dos3;

pub(super) const DOS32: Profile = Profile {
    kind: FileSystem::Dos32,
    name: "dos32",
    title: "DOS 3.2",
    features: &[Feature::AppleSingle],
    names: NameRules::exact(Padding::AtEnd),
    text: TextCode::HighAscii,
    terms: TERMS,
    basic: Some(Dialect::Applesoft),
    media: Media::APPLE_13,
    open: |disk, kind, proof| boxed(open::open(disk, kind, proof)),
    format: |disk, kind, _| format::format(disk, kind),
};

pub(super) const DOS33: Profile = Profile {
    kind: FileSystem::Dos33,
    name: "dos33",
    title: "DOS 3.3",
    media: Media::APPLE_16,
    ..DOS32
};

const TERMS: Terms = Terms {
    types: &[
        (Kind::Text, "T"),
        (Kind::Binary, "B"),
        (Kind::Applesoft, "A"),
        (Kind::Integer, "I"),
        (Kind::Relocatable, "R"),
        (Kind::Spare(0), "S"),
        (Kind::Spare(1), "a"),
        (Kind::Spare(2), "b"),
    ],
    is_text_vague: false,
    lock: &[(LOCKED, true)],
    loaded: &[Kind::Binary],
    holes: true,
};

impl System for Dos3 {
    fn kind(&self) -> FileSystem {
        self.kind
    }

    fn order(&self) -> Order {
        self.order
    }

    fn header(&self) -> u32 {
        self.number(structures::VTOC_TRACK, 0)
    }

    fn writer(&self) -> Option<&dyn Writer> {
        Some(self)
    }
}
