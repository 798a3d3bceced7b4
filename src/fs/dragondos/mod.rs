//! DragonDOS: a map of sectors and one directory on cylinder 20, with a backup on cylinder 16, and
//! files that are lists of extents. An LSN is a logical sector number.

mod check;
mod format;
mod layout;
mod open;
mod read;
mod space;
mod structures;
mod write;

use alloc::vec::Vec;

use super::doubt::Doubt;
use super::entry::Node;
use super::error::{FsError, damaged};
use super::kind::FileSystem;
use super::kit::{
    Feature, Kind, Media, NameRules, Order, Padding, Profile, Sectors, System, Terms, TextCode,
    Writer, boxed,
};
use crate::basic::Dialect;
use crate::driver::Program;
use crate::layout::Layout;
use crate::sector::Geometry;
use layout::DragonDos;
pub(crate) use structures::Header;

pub(super) const DRAGONDOS: Profile = Profile {
    kind: FileSystem::DragonDos,
    name: "dragondos",
    title: "DragonDOS",
    features: &[Feature::Headers],
    names: NameRules::exact(Padding::EachPart),
    text: TextCode::Latin1,
    terms: TERMS,
    basic: Some(Dialect::Dragon),
    media: Media {
        cylinders: 40,
        program: Program::DragonDos,
        ..Media::floppy(|_, _| Layout::DSKINIT.into())
    },
    open: |disk, _, proof| boxed(open::open(disk, proof)),
    format: |disk, _, _| format::format(disk),
};

const TERMS: Terms = Terms {
    types: &[(Kind::Text, "data")],
    lock: &[("protected", true)],
    is_text_vague: true,
    ..Terms::NONE
};

impl System for DragonDos {
    fn kind(&self) -> FileSystem {
        FileSystem::DragonDos
    }

    fn order(&self) -> Order {
        self.numbering()
    }

    fn header(&self) -> u32 {
        self.directory_track().start
    }

    fn doubts(&self, _: &Geometry) -> Vec<Doubt> {
        let message = "part of the directory is lost, and was read from its backup on track 16";
        let doubt = || Doubt::about_space(message.into(), Vec::new());
        self.leans_on_backup.then(doubt).into_iter().collect()
    }

    fn doubt_about(&self, disk: &mut Sectors<'_>, node: Node) -> Option<FsError> {
        let index = layout::sector_of(node.slot);
        let copy = self.leans_on_backup.then(|| self.fallback(disk, index))??;
        let own = disk.read(self.directory_track().start + index);
        let is_borne_out =
            matches!(own, Err(FsError::Sector(error)) if error.data.as_deref() == Some(&copy));
        (!is_borne_out).then(|| damaged!("its entry is from the backup, which may be out of date"))
    }

    fn writer(&self) -> Option<&dyn Writer> {
        Some(self)
    }
}
