//! Disk BASIC: a file allocation table (FAT) of nine-sector granules and one directory, both on
//! track 17.

mod binary;
mod check;
mod division;
mod format;
mod joined;
mod layout;
mod open;
mod read;
mod space;
mod structures;
mod write;

use alloc::vec;
use alloc::vec::Vec;

use super::doubt::{Choice, Doubt};
use super::kind::FileSystem;
use super::kit::{
    Feature, Kind, Media, NameRules, Order, Padding, Profile, System, Terms, TextCode, Writer,
    boxed,
};
use crate::basic::Dialect;
use crate::driver::Program;
use crate::layout::Layout;
use crate::sector::Geometry;
pub(super) use division::{Division, SET_TRACKS, division, has_directory, starts_set};
use joined::Next;
use layout::Decb;
pub(super) use write::TOKENISED;

pub(super) const DECB: Profile = Profile {
    kind: FileSystem::Decb,
    name: "decb",
    title: "Disk BASIC",
    features: &[Feature::AsciiFlag],
    names: NameRules::exact(Padding::EachPart),
    text: TextCode::Latin1,
    terms: TERMS,
    basic: Some(Dialect::Coco),
    media: Media {
        program: Program::DiskBasic,
        ..Media::floppy(|_, _| Layout::DSKINI.into())
    },
    open: |disk, _, proof| boxed(open::open(disk, proof)),
    format: |disk, _, _| format::format(disk),
};

const TERMS: Terms = Terms {
    types: &[
        (Kind::Text, "data"),
        (Kind::Text, "text"),
        (Kind::Text, "basic"),
        (Kind::Binary, "binary"),
    ],
    is_text_vague: true,
    ..Terms::NONE
};

impl System for Decb {
    fn kind(&self) -> FileSystem {
        FileSystem::Decb
    }

    fn order(&self) -> Order {
        self.order
    }

    fn header(&self) -> u32 {
        structures::FAT
    }

    fn doubts(&self, geometry: &Geometry) -> Vec<Doubt> {
        let mut doubts = Vec::new();
        if let Some(doubt) = self.next.doubt(geometry) {
            doubts.push(doubt);
        }
        if self.has_second_side {
            let message = "side 1 holds another Disk BASIC volume, and only side 0 is used";
            doubts.push(Doubt::about_space(message.into(), Vec::new()));
        }
        if self.may_span_sides {
            let message = "side 0 was read alone, but its files could run over both sides";
            let choices = vec![Choice::FileSystem(FileSystem::Decb)];
            doubts.push(Doubt::about_everything(message.into(), choices));
        }
        doubts
    }

    fn confirm(&mut self, choice: Choice) {
        match choice {
            Choice::FileSystem(_) => {
                self.is_proven = true;
                self.may_span_sides = false;
            }
            // Joined disks have one side.
            Choice::Sides(1) => {}
            Choice::Sides(_) => self.next = Next::Nothing,
            Choice::Tracks(_) => {
                self.is_size_chosen = true;
                if self.sides == 1 {
                    self.next = Next::Nothing;
                }
            }
        }
    }

    fn writer(&self) -> Option<&dyn Writer> {
        Some(self)
    }
}
