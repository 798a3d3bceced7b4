//! The table of cards, and the cartridges that carry a WD179x.

mod any_card;
mod assembly;
mod cartridge;
mod choice;
mod public;

pub mod coco;
pub mod dragon;

pub(crate) use cartridge::{Cartridge as AnyCartridge, Wiring};
pub use choice::Board;

use crate::card::Card;
use crate::diskii::{self, Sequencer};
use crate::iwm;
use crate::wd179x::{self, Chip};

// Snapshots and traces store these names and their order, so a new card goes at the end.
any_card::cards! {
    /// The CoCo cartridge.
    Coco(coco::Cartridge),
    /// The DragonDOS cartridge.
    Dragon(dragon::Cartridge),
    /// A WD179x with no board.
    Bare(wd179x::Controller),
    /// The Disk II card.
    DiskII(diskii::Controller),
    /// The IWM.
    Iwm(iwm::Controller),
}

impl AnyCard {
    /// The card, if it is of the one kind that the C interface calls directly: the CoCo's, which is
    /// the WD179x board that hubring is chiefly for. It is no part of the public API.
    #[doc(hidden)]
    #[inline(always)]
    pub fn as_commonest(&mut self) -> Option<&mut (impl Card + use<>)> {
        match self {
            Self::Coco(card) => Some(card),
            _ => None,
        }
    }
}

/// Each board's name and usual part. Its place is its number in C, so a new one goes at the end.
const BOARDS: &[(&str, Model)] = &[
    ("bare", Model::Bare(Chip::Wd1793)),
    ("coco", Model::Coco(Chip::Wd1793)),
    ("dragon", Model::Dragon(Chip::Wd2797)),
    ("disk-ii", Model::DiskII(Sequencer::Sixteen)),
    ("disk-ii-13", Model::DiskII(Sequencer::Thirteen)),
    ("iwm", Model::Iwm(())),
];
