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
use super::kit::{Order, Profile, System, TextCode, Writer, boxed};
use layout::Rdos;

pub(super) const RDOS32: Profile = Profile {
    kind: FileSystem::Rdos32,
    name: "rdos32",
    title: "RDOS32",
    features: &[],
    text: TextCode::HighAscii,
    open: |disk, kind, proof| boxed(open::open(disk, kind, proof)),
    format: |disk, kind, _| format::format(disk, kind),
};

pub(super) const RDOS3: Profile = Profile {
    kind: FileSystem::Rdos3,
    name: "rdos3",
    title: "RDOS3",
    ..RDOS32
};

pub(super) const RDOS33: Profile = Profile {
    kind: FileSystem::Rdos33,
    name: "rdos33",
    title: "RDOS33",
    ..RDOS32
};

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
