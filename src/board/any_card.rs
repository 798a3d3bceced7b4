//! A card chosen at run time.

use core::ops::RangeInclusive;

use super::AnyCard;
use crate::disk_port::Chip;
use crate::disk_port::engine::FIRST_THREE_INCH;
use crate::sector::Medium;
use crate::wd179x::{self, DriveSpec};
use crate::{Disk, TrackPitch, diskii, iwm};

/// From a list of cards, makes [`AnyCard`], and `Model`, which is all that it takes to make one.
macro_rules! cards {
    ($($(#[$doc:meta])* $variant:ident($card:ty),)*) => {
        use assembly::{Assembly, Part};

        /// Any of the cards. Snapshots and traces are of this.
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        // A plain tag is quicker to tell apart than one that is hidden in a field.
        #[repr(u8)]
        #[allow(clippy::large_enum_variant, reason = "callers match on the cards by value")]
        pub enum AnyCard {
            $($(#[$doc])* $variant($card),)*
        }

        $(impl From<$card> for AnyCard {
            fn from(card: $card) -> Self {
                Self::$variant(card)
            }
        })*

        macro_rules! each {
            ($any:expr, $inner:ident => $call:expr) => {
                match $any {
                    $(AnyCard::$variant($inner) => $call,)*
                }
            };
        }

        /// Lets the C interface compile a call once for each kind of card, given an optional one. It
        /// is no part of the public API.
        #[doc(hidden)]
        #[macro_export]
        macro_rules! match_card {
            ($any:expr, $inner:ident => $call:expr, else $none:expr) => {
                match $any {
                    $(Some($crate::AnyCard::$variant($inner)) => $call,)*
                    _ => $none,
                }
            };
        }

        impl $crate::card::sealed::Sealed for AnyCard {}

        impl $crate::Card for AnyCard {
            $crate::card::card_methods!(each);
        }

        impl AnyCard {
            /// Seeds the noise that the card reads where nothing is recorded, and the drives' drift.
            pub fn set_noise_seed(&mut self, seed: u64) {
                each!(self, card => card.set_noise_seed(seed));
            }

            /// The WD179x, if the card has one.
            pub fn wd179x(&self) -> Option<&wd179x::Controller> {
                each!(self, card => card.wd179x())
            }

            pub(crate) fn wd179x_mut(&mut self) -> Option<&mut wd179x::Controller> {
                each!(self, card => card.wd179x_mut())
            }

            pub(crate) fn disk_port(&mut self) -> Option<&mut dyn $crate::disk_port::DiskPort> {
                each!(self, card => card.disk_port())
            }

            pub(crate) fn model(&self) -> Model {
                match self {
                    $(Self::$variant(card) => Model::$variant(card.part()),)*
                }
            }
        }

        /// A board, and the part on it. A trace's header stores this.
        #[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(rename = "Board")]
        pub(crate) enum Model {
            $($variant(<$card as Assembly>::Part),)*
        }

        impl Model {
            /// An idle card with empty drives.
            pub fn card(self, clock: $crate::Clock) -> AnyCard {
                match self {
                    $(Self::$variant(part) => <$card>::assemble(part, clock).into(),)*
                }
            }

            /// Whether an address is that of one of a WD179x's registers.
            #[cfg_attr(not(feature = "std"), allow(dead_code, reason = "only traces ask"))]
            pub fn is_chip_address(self, address: u16) -> bool {
                match self {
                    $(Self::$variant(_) => <$card>::is_chip_address(address),)*
                }
            }

            /// Whether it has the Apple's soft switches and drives.
            pub fn has_disk_port(self) -> bool {
                match self {
                    $(Self::$variant(_) => <$card>::HAS_DISK_PORT,)*
                }
            }

            fn chip_mut(&mut self) -> Option<&mut wd179x::Chip> {
                match self {
                    $(Self::$variant(part) => part.chip_mut(),)*
                }
            }
        }
    };
}

pub(super) use cards;

impl AnyCard {
    /// As [`wd179x::Controller::set_drive`]. A Disk II or an IWM has one kind of drive in each place, so there this only
    /// [connects](diskii::Controller::set_connected) an empty one or takes it away.
    pub fn set_drive(&mut self, cycle: u64, drive: usize, spec: Option<DriveSpec>) -> Option<Disk> {
        match self.disk_port() {
            Some(port) => port.set_connected(cycle, drive, spec.is_some()),
            None => self.wd179x_mut()?.set_drive(cycle, drive, spec),
        }
    }

    /// As [`wd179x::Controller::set_drive_pitch`]. False if the card has no WD179x.
    pub fn set_drive_pitch(&mut self, cycle: u64, drive: usize, pitch: Option<TrackPitch>) -> bool {
        let Some(controller) = self.wd179x_mut() else {
            return false;
        };
        controller.set_drive_pitch(cycle, drive, pitch);
        true
    }

    /// As [`wd179x::Controller::set_strict`]. Other controllers forgive nothing either way.
    pub fn set_strict(&mut self, strict: bool) {
        if let Some(controller) = self.wd179x_mut() {
            controller.set_strict(strict);
        }
    }

    /// The speeds in rpm that [`set_spindle`](Self::set_spindle) takes.
    pub fn spindle_speeds(&self) -> RangeInclusive<f64> {
        match self.model().has_disk_port() {
            true => 240.0..=360.0,
            false => 150.0..=600.0,
        }
    }

    /// Sets a drive's speed, and whether it drifts. Its disk stays in. False if there is no such drive.
    pub fn set_spindle(&mut self, cycle: u64, drive: usize, rpm: f64, drift: bool) -> bool {
        match self.disk_port() {
            Some(port) => port.set_drive_spec(cycle, drive, diskii::DriveSpec { rpm, drift }),
            None => self
                .wd179x_mut()
                .is_some_and(|controller| controller.set_spindle(cycle, drive, rpm, drift)),
        }
    }

    /// How many drives can be connected.
    pub fn drive_places(&self) -> usize {
        match self {
            Self::DiskII(_) => <diskii::chip::Logic as Chip>::DRIVES,
            Self::Iwm(_) => <iwm::chip::Iwm as Chip>::DRIVES,
            _ => wd179x::cable::DRIVES,
        }
    }

    /// Whether such a disk goes in the drive in that place. An Apple 3.5 Drive takes only its own
    /// disks, and no other drive takes those.
    pub fn fits(&self, drive: usize, medium: Medium) -> bool {
        let places = FIRST_THREE_INCH..self.drive_places();
        let is_three_inch = self.model().has_disk_port() && places.contains(&drive);
        is_three_inch == medium.facts().is_three_inch
    }

    /// Whether it is a WD179x with no board, whose pins are the host's to drive.
    pub fn is_bare(&self) -> bool {
        matches!(self, Self::Bare(_))
    }

    /// The WD179x, if it has no board.
    pub fn bare_mut(&mut self) -> Option<&mut wd179x::Controller> {
        match self {
            Self::Bare(controller) => Some(controller),
            _ => None,
        }
    }

    /// The Disk II, if it is one.
    pub fn disk_ii_mut(&mut self) -> Option<&mut diskii::Controller> {
        match self {
            Self::DiskII(card) => Some(card),
            _ => None,
        }
    }

    /// Exchanges a drive's disk without the card noticing.
    pub(crate) fn swap_unnoticed(&mut self, drive: usize, disk: Option<Disk>) -> Option<Disk> {
        match self.disk_port() {
            Some(port) => port.swap_unnoticed(drive, disk),
            None => self.wd179x_mut()?.swap_unnoticed(drive, disk),
        }
    }
}
