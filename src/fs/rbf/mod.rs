//! OS-9's random block file manager (RBF), for the 6809 and the 68000: a map of clusters, file
//! descriptors with lists of segments, and directories that are files. An LSN is a logical sector
//! number.

mod boot;
mod check;
mod cobbler;
mod defrag;
mod directory;
mod format;
mod layout;
mod open;
mod read;
mod space;
mod structures;
mod write;

use super::kind::FileSystem;
use super::kit::{Feature, Order, Profile, System, TextCode, Writer, boxed};
use crate::sector::Geometry;
use layout::Rbf;
pub(super) use open::length;

pub(super) const OS9: Profile = Profile {
    kind: FileSystem::Os9,
    name: "os9",
    title: "OS-9 RBF",
    features: &[Feature::Directories, Feature::Label, Feature::Clusters],
    text: TextCode::Latin1,
    open: |disk, _, proof| boxed(open::open(disk, proof)),
    format: |disk, _, options| format::format(disk, options),
};

impl System for Rbf {
    fn kind(&self) -> FileSystem {
        FileSystem::Os9
    }

    fn order(&self) -> Order {
        self.order
    }

    fn header(&self) -> u32 {
        0
    }

    fn fills(&self, geometry: &Geometry) -> bool {
        let bytes = self.bytes_in(self.lsn0.total.into());
        matches!(self.order, Order::Linear(tracks) if tracks.capacity(geometry.cylinders) == bytes)
    }

    fn writer(&self) -> Option<&dyn Writer> {
        Some(self)
    }
}
