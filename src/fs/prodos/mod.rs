//! ProDOS: 512-byte blocks, linked directory blocks, and files indexed up to two levels deep.

mod boot;
mod check;
mod directory;
mod format;
mod layout;
mod open;
mod read;
mod space;
mod structures;
mod write;

use alloc::string::String;

use super::entry::Node;
use super::error::Result;
use super::kind::FileSystem;
use super::kit::{Feature, Order, Profile, Sectors, System, TextCode, Writer, boxed};
use layout::ProDos;
pub(super) use structures::{ACCESS, Date, TYPES};
pub(super) use write::new_file_info;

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

    fn header(&self) -> u32 {
        structures::sectors_of(structures::ROOT).start
    }

    fn mixed_case_name(&self, disk: &mut Sectors<'_>, node: Node) -> Result<Option<String>> {
        Ok(self.entry(disk, node)?.mixed_case_name())
    }

    fn writer(&self) -> Option<&dyn Writer> {
        Some(self)
    }
}
