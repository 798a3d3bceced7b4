//! OASIS and THEOS 8: a map of 1 KB blocks, a hashed directory, and six file formats.

mod check;
mod format;
mod layout;
mod open;
mod read;
mod structures;
mod write;

use super::kind::FileSystem;
use super::kit::{
    Feature, Kind, Media, NameRules, Order, Padding, Profile, System, Terms, TextCode, Writer,
    boxed,
};
use crate::layout::{DiskLayout, Layout};
use crate::media::Format;
use crate::sector::Geometry;
use layout::Oasis;
use structures::BLOCK;

pub(super) const OASIS: Profile = Profile {
    kind: FileSystem::Oasis,
    name: "oasis",
    title: "OASIS",
    features: &[Feature::Label],
    names: NameRules {
        has_owner: true,
        ..NameRules::exact(Padding::EachPart)
    },
    text: TextCode::Latin1,
    terms: TERMS,
    basic: None,
    media: Media {
        hard_disk: &[Format::Jvc],
        ..Media::floppy(eight_inch)
    },
    open: |disk, _, proof| boxed(open::open(disk, proof)),
    format: |disk, _, options| format::format(disk, options),
};

const TERMS: Terms = Terms {
    types: &[(Kind::Text, "sequential"), (Kind::Binary, "absolute")],
    is_text_vague: true,
    lock: &[("write-protect", true), ("delete-protect", true)],
    loaded: &[Kind::Binary],
    holes: false,
};

/// A disk with two sides is double density, apart from cylinder 0.
fn eight_inch(_container: Option<Format>, sides: u8) -> DiskLayout {
    match sides {
        2 => DiskLayout::Ibm {
            tracks: Layout::IBM_SYSTEM_34,
            track0: [Layout::IBM_3740; 2].into(),
        },
        _ => Layout::IBM_3740.into(),
    }
}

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
