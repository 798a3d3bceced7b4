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
use super::kit::{
    Feature, Kind, Media, NameRules, Order, Padding, Profile, Sectors, System, Terms, TextCode,
    Writer, boxed,
};
use crate::basic::Dialect;
use crate::media::Format;
use layout::ProDos;
pub(super) use structures::{ACCESS, Date, TYPES};
pub(super) use write::new_file_info;

pub(super) const PRODOS: Profile = Profile {
    kind: FileSystem::ProDos,
    name: "prodos",
    title: "ProDOS",
    features: &[
        Feature::Directories,
        Feature::Label,
        Feature::ResourceForks,
        Feature::AppleSingle,
    ],
    names: NameRules {
        ignores_case: true,
        ..NameRules::exact(Padding::None)
    },
    text: TextCode::Ascii,
    terms: TERMS,
    basic: Some(Dialect::Applesoft),
    media: Media {
        hard_disk: &[Format::Jvc, Format::Po, Format::TwoMg, Format::DiskCopy],
        ..Media::APPLE_16
    },
    open: |disk, _, proof| boxed(open::open(disk, proof)),
    format: |disk, _, options| format::format(disk, options),
};

const TERMS: Terms = Terms {
    types: &[
        (Kind::Text, "TXT"),
        (Kind::Binary, "BIN"),
        (Kind::Applesoft, "BAS"),
        (Kind::Integer, "INT"),
        (Kind::Relocatable, "REL"),
        (Kind::Spare(0), "$F2"),
        (Kind::Spare(1), "$F3"),
        (Kind::Spare(2), "$F4"),
    ],
    is_text_vague: false,
    lock: &[("write", false), ("destroy", false), ("rename", false)],
    loaded: &[Kind::Binary, Kind::Applesoft],
    holes: true,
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
