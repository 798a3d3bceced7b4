//! A card chosen at run time.

use alloc::vec::Vec;

use crate::card::{Card, DriveState, Lines, LogLevel, Message, NoSuchDrive, sealed};
use crate::{Clock, Disk, coco, diskii, dragon, wd179x};

/// Any of the cards. Snapshots and traces are of this.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[expect(
    clippy::large_enum_variant,
    reason = "callers match on the cards by value"
)]
pub enum AnyCard {
    /// The CoCo cartridge.
    Coco(coco::Cartridge),
    /// The DragonDOS cartridge.
    Dragon(dragon::Cartridge),
    /// A WD179x with no board.
    Bare(wd179x::Controller),
    /// The Disk II card.
    DiskII(diskii::Controller),
}

macro_rules! conversions {
    ($($variant:ident($card:ty)),*) => {$(
        impl From<$card> for AnyCard {
            fn from(card: $card) -> Self {
                Self::$variant(card)
            }
        }
    )*};
}

conversions!(
    Coco(coco::Cartridge),
    Dragon(dragon::Cartridge),
    Bare(wd179x::Controller),
    DiskII(diskii::Controller)
);

macro_rules! each {
    ($any:expr, $card:ident => $call:expr) => {
        match $any {
            AnyCard::Coco($card) => $call,
            AnyCard::Dragon($card) => $call,
            AnyCard::Bare($card) => $call,
            AnyCard::DiskII($card) => $call,
        }
    };
}

impl AnyCard {
    /// Seeds the noise that the card reads where nothing is recorded, and the Disk II's drift.
    pub fn set_noise_seed(&mut self, seed: u64) {
        each!(self, card => card.set_noise_seed(seed));
    }

    /// The WD179x, if the card has one.
    pub fn wd179x(&self) -> Option<&wd179x::Controller> {
        match self {
            Self::Coco(card) => Some(card.controller()),
            Self::Dragon(card) => Some(card.controller()),
            Self::Bare(controller) => Some(controller),
            Self::DiskII(_) => None,
        }
    }

    #[cfg(feature = "std")]
    pub(crate) fn wd179x_mut(&mut self) -> Option<&mut wd179x::Controller> {
        match self {
            Self::Coco(card) => Some(&mut card.controller),
            Self::Dragon(card) => Some(&mut card.controller),
            Self::Bare(controller) => Some(controller),
            Self::DiskII(_) => None,
        }
    }

    /// Exchanges a drive's disk without the card noticing.
    #[cfg(feature = "std")]
    pub(crate) fn swap_unnoticed(&mut self, drive: usize, disk: Option<Disk>) -> Option<Disk> {
        match self {
            Self::DiskII(card) => card.swap_unnoticed(drive, disk),
            other => other.wd179x_mut()?.swap_unnoticed(drive, disk),
        }
    }
}

impl sealed::Sealed for AnyCard {}

impl Card for AnyCard {
    #[inline]
    fn read(&mut self, cycle: u64, address: u16) -> u8 {
        each!(self, card => card.read(cycle, address))
    }

    fn peek(&mut self, cycle: u64, address: u16) -> u8 {
        each!(self, card => card.peek(cycle, address))
    }

    #[inline]
    fn write(&mut self, cycle: u64, address: u16, value: u8) {
        each!(self, card => card.write(cycle, address, value));
    }

    #[inline]
    fn drives_bus(&self, address: u16) -> bool {
        each!(self, card => card.drives_bus(address))
    }

    #[inline]
    fn advance(&mut self, cycle: u64) {
        each!(self, card => card.advance(cycle));
    }

    #[inline]
    fn next_event(&self) -> Option<u64> {
        each!(self, card => card.next_event())
    }

    #[inline]
    fn lines(&self) -> Lines {
        each!(self, card => card.lines())
    }

    fn reset(&mut self, cycle: u64) {
        each!(self, card => card.reset(cycle));
    }

    fn clock(&self) -> Clock {
        each!(self, card => card.clock())
    }

    fn set_clock(&mut self, cycle: u64, clock: Clock) {
        each!(self, card => card.set_clock(cycle, clock));
    }

    fn insert(
        &mut self,
        cycle: u64,
        drive: usize,
        disk: Disk,
    ) -> Result<Option<Disk>, NoSuchDrive> {
        each!(self, card => card.insert(cycle, drive, disk))
    }

    fn eject(&mut self, cycle: u64, drive: usize) -> Option<Disk> {
        each!(self, card => card.eject(cycle, drive))
    }

    fn disk(&self, drive: usize) -> Option<&Disk> {
        each!(self, card => card.disk(drive))
    }

    fn cycle(&self) -> u64 {
        each!(self, card => card.cycle())
    }

    fn set_write_protected(&mut self, cycle: u64, drive: usize, protected: bool) -> bool {
        each!(self, card => card.set_write_protected(cycle, drive, protected))
    }

    fn set_log_level(&mut self, level: Option<LogLevel>) {
        each!(self, card => card.set_log_level(level));
    }

    #[inline]
    fn take_messages(&mut self) -> Vec<Message> {
        each!(self, card => card.take_messages())
    }

    fn rebase(&mut self, from: u64, to: u64) {
        each!(self, card => card.rebase(from, to));
    }

    #[inline]
    fn take_nmi(&mut self) -> bool {
        each!(self, card => card.take_nmi())
    }

    fn mark_saved(&mut self, drive: usize) {
        each!(self, card => card.mark_saved(drive));
    }

    fn drive_state(&mut self, cycle: u64, drive: usize) -> Option<DriveState> {
        each!(self, card => card.drive_state(cycle, drive))
    }
}
