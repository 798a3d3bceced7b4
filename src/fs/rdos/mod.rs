//! SSI's RDOS: a catalog on track 1 of contiguous files, in the order of their sectors.

mod check;
mod format;
mod layout;
mod open;
mod read;
mod structures;
mod write;

use super::entry::Node;
use super::kind::FileSystem;
use super::kit::{
    Kind, Media, NameRules, Order, Padding, Profile, System, Terms, TextCode, Writer, boxed,
};
use crate::basic::Dialect;
use crate::layout::{DiskLayout, NibbleLayout};
use crate::media::Format;
use layout::Rdos;

pub(super) const RDOS32: Profile = Profile {
    kind: FileSystem::Rdos32,
    name: "rdos32",
    title: "RDOS32",
    features: &[],
    names: NameRules::exact(Padding::AtEnd),
    text: TextCode::HighAscii,
    terms: TERMS,
    basic: Some(Dialect::Applesoft),
    media: Media::floppy(thirteen_sectors),
    open: |disk, kind, proof| boxed(open::open(disk, kind, proof)),
    format: |disk, kind, _| format::format(disk, kind),
};

pub(super) const RDOS3: Profile = Profile {
    kind: FileSystem::Rdos3,
    name: "rdos3",
    title: "RDOS3",
    media: Media::APPLE_16,
    ..RDOS32
};

pub(super) const RDOS33: Profile = Profile {
    kind: FileSystem::Rdos33,
    name: "rdos33",
    title: "RDOS33",
    media: Media::APPLE_16,
    ..RDOS32
};

const TERMS: Terms = Terms {
    types: &[
        (Kind::Text, "T"),
        (Kind::Binary, "B"),
        (Kind::Applesoft, "A"),
    ],
    is_text_vague: false,
    lock: &[],
    loaded: &[Kind::Binary, Kind::Applesoft],
    holes: false,
};

/// Only a container of nibbles or cells can keep RDOS's altered marks.
fn thirteen_sectors(container: Option<Format>, _sides: u8) -> DiskLayout {
    Media::apple(match container {
        Some(Format::Woz1 | Format::Woz2 | Format::Nib | Format::Nb2 | Format::TwoMg) => {
            NibbleLayout::RDOS32
        }
        _ => NibbleLayout::DOS32,
    })
}

impl System for Rdos {
    fn kind(&self) -> FileSystem {
        self.kind
    }

    fn order(&self) -> Order {
        self.numbering()
    }

    fn header(&self) -> u32 {
        self.catalog_start()
    }

    /// The first entry covers RDOS and the catalog itself.
    fn is_system_area(&self, node: Node) -> bool {
        node.slot == 0
    }

    fn writer(&self) -> Option<&dyn Writer> {
        Some(self)
    }
}
