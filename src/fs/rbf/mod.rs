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
use super::kit::{
    Feature, Media, NameRules, Order, Padding, Profile, System, Terms, TextCode, Writer, boxed,
};
use crate::driver::Program;
use crate::layout::{DiskLayout, Layout, NibbleLayout};
use crate::media::Format;
use crate::sector::Geometry;
use layout::Rbf;
pub(super) use open::length;

pub(super) const OS9: Profile = Profile {
    kind: FileSystem::Os9,
    name: "os9",
    title: "OS-9 RBF",
    features: &[Feature::Directories, Feature::Label, Feature::Clusters],
    names: NameRules {
        ignores_case: true,
        ..NameRules::exact(Padding::None)
    },
    text: TextCode::Latin1,
    terms: TERMS,
    basic: None,
    media: Media {
        fm_track0: Some(standard_layout),
        program: Program::NitrOs9,
        hard_disk: &[Format::Jvc],
        ..Media::floppy(usual_layout)
    },
    open: |disk, _, proof| boxed(open::open(disk, proof)),
    format: |disk, _, options| format::format(disk, options),
};

const TERMS: Terms = Terms {
    lock: &[("w", false)],
    ..Terms::NONE
};

/// OS-9 also ran on the Apple, with a 6809 card.
fn usual_layout(container: Option<Format>, _sides: u8) -> DiskLayout {
    if container.is_some_and(|format| format.is_apple() && format != Format::Img) {
        Media::apple(NibbleLayout::DOS33)
    } else {
        Layout::NITROS9.into()
    }
}

fn standard_layout() -> DiskLayout {
    DiskLayout::Ibm {
        tracks: Layout::OS9_MFM,
        track0: [Layout::OS9_FM].into(),
    }
}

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
