//! What every controller card looks like to its host.

mod forward;
pub(crate) mod log;

use alloc::vec::Vec;

pub(crate) use forward::card_methods;
pub use log::{LogLevel, Message};

use crate::drive::events::DriveEvents;
use crate::media::Disk;
use crate::sector::{Cylinder, Side};
use crate::time::Clock;

/// A card's output lines. True means asserted, whatever the polarity on the real connector.
///
/// The Disk II has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lines {
    /// The chip's data request. On a Dragon this drives the cartridge interrupt.
    pub drq: bool,
    /// The chip's interrupt request.
    pub intrq: bool,
    /// The CPU's HALT input.
    pub halt: bool,
    /// The CPU's NMI input. A 6809 acts on its rising edge.
    pub nmi: bool,
}

/// What a front end shows of a drive.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct DriveState {
    /// The controller is connected to this drive.
    pub selected: bool,
    /// The spindle is turning.
    pub motor: bool,
    /// The controller is working on this drive.
    pub active: bool,
    /// The write gate is open.
    pub writing: bool,
    /// The head's cylinder, rounded down.
    pub cylinder: Cylinder,
    /// Quarter tracks beyond `cylinder`, 0 to 3. Only the Disk II has them.
    pub quarter: u8,
    /// The side in use.
    pub side: Side,
    /// How far the disk has turned past the index, from 0 up to 1.
    pub angle: f64,
    /// A disk is in the drive.
    pub loaded: bool,
    /// The disk has unsaved changes.
    pub modified: bool,
    /// The guest has ejected the disk from a 3.5-inch drive, which it now finds empty. The card still
    /// has the disk, with any unsaved changes, until you [take it](Card::eject).
    pub ejected: bool,
}

/// What a debugger shows of a controller.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Inspection {
    /// That of a WD179x, on any board.
    Wd179x(crate::wd179x::Inspection),
    /// That of a Disk II.
    DiskII(crate::diskii::Inspection),
    /// That of an IWM.
    Iwm(crate::iwm::Inspection),
}

/// The card has no drive with that number. The disk that was offered comes back.
#[derive(Debug, thiserror::Error)]
#[error("the card has no drive {drive}")]
#[non_exhaustive]
pub struct NoSuchDrive {
    /// The number asked for.
    pub drive: usize,
    /// The disk that was not inserted.
    pub disk: alloc::boxed::Box<Disk>,
}

pub(crate) mod sealed {
    /// Keeps [`Card`](super::Card) free to grow.
    ///
    /// Its methods are short cuts for the C interface, and no part of the public API. They neither
    /// log nor panic, unless they say so. If one declines, the full call does the same job.
    pub trait Sealed {
        /// A read that changes nothing, and the cycle before which another would give the same, if
        /// no calls but these are made.
        #[doc(hidden)]
        #[inline(always)]
        fn poll(&self, _cycle: u64, _address: u16) -> Option<(u8, u64)> {
            None
        }

        /// The lines while INTRQ is low, as it is after each of these but `advance_in_line`.
        #[doc(hidden)]
        #[inline(always)]
        fn lines_with(&self, _drq: bool) -> super::Lines {
            super::Lines::default()
        }

        /// Either kind of quick read.
        #[doc(hidden)]
        #[inline(always)]
        fn read_without_ado(&mut self, cycle: u64, address: u16) -> Option<u8> {
            let polled = self.poll(cycle, address).map(|(value, _)| value);
            polled.or_else(|| self.read_quickly(cycle, address))
        }

        /// A read that changes nothing but the lines, and leaves DRQ low.
        #[doc(hidden)]
        #[inline(always)]
        fn read_quickly(&mut self, _cycle: u64, _address: u16) -> Option<u8> {
            None
        }

        /// A write that changes nothing but the lines. Says whether it was made.
        #[doc(hidden)]
        #[inline(always)]
        fn write_quickly(&mut self, _cycle: u64, _address: u16, _value: u8) -> bool {
            false
        }

        /// An advance to the next byte of a sector that is being read, which leaves DRQ high.
        #[doc(hidden)]
        #[inline(always)]
        fn advance_reading(&mut self, _cycle: u64) -> bool {
            false
        }

        /// The same for one that is being written.
        #[doc(hidden)]
        #[inline(always)]
        fn advance_writing(&mut self, _cycle: u64) -> bool {
            false
        }

        /// Whether that is worth trying.
        #[doc(hidden)]
        #[inline(always)]
        fn may_advance_writing(&self) -> bool {
            false
        }

        /// Any advance at all, compiled into its caller so that an event costs one stack frame. It may
        /// log. A card with few events declines.
        #[doc(hidden)]
        #[inline(always)]
        fn advance_in_line(&mut self, _cycle: u64) -> bool {
            false
        }
    }
}

/// A floppy controller with its drives.
///
/// Every call that takes a `cycle` first catches up to that point of the host's cycle count. How
/// the host slices time never shows. A cycle earlier than one already acted on counts as that one,
/// and gets a warning: see [`rebase`](Self::rebase).
pub trait Card: sealed::Sealed {
    /// Reads a register. Where [`drives_bus`](Self::drives_bus) is false the result is `FF`.
    fn read(&mut self, cycle: u64, address: u16) -> u8;

    /// What [`read`](Self::read) would return, without its side effects.
    fn peek(&mut self, cycle: u64, address: u16) -> u8;

    /// Writes a register.
    fn write(&mut self, cycle: u64, address: u16, value: u8);

    /// Whether a read of `address` puts anything on the data bus. If not, the host should still
    /// make the call, and use its own floating-bus value.
    fn drives_bus(&self, address: u16) -> bool;

    /// Lets time pass. This is a compare and a return until something is due.
    fn advance(&mut self, cycle: u64);

    /// The next cycle at which [`lines`](Self::lines) could change by themselves, or `None`.
    fn next_event(&self) -> Option<u64>;

    /// The output lines, as of the latest cycle given.
    fn lines(&self) -> Lines;

    /// Whether NMI has risen since this was last asked, even if it has fallen again. A host that
    /// asks between instructions need not look at the lines before each access.
    fn take_nmi(&mut self) -> bool;

    /// Pulses the reset line. Heads and disks stay where they are.
    fn reset(&mut self, cycle: u64);

    /// The rate of the host's cycle count.
    fn clock(&self) -> Clock;

    /// Changes the rate of the host's cycle count from `cycle` on.
    fn set_clock(&mut self, cycle: u64, clock: Clock);

    /// The latest cycle at which the card did anything. Calls with nothing due do not move it.
    fn cycle(&self) -> u64;

    /// Catches up to cycle `from`, and calls that moment cycle `to` from now on.
    ///
    /// Use it when your count wraps, or after restoring a save state without your count:
    /// `card.rebase(card.cycle(), now)`.
    fn rebase(&mut self, from: u64, to: u64);

    /// Puts a disk in a drive, counted from 0, and returns the one that was there.
    fn insert(&mut self, cycle: u64, drive: usize, disk: Disk)
    -> Result<Option<Disk>, NoSuchDrive>;

    /// Takes the disk out of a drive.
    fn eject(&mut self, cycle: u64, drive: usize) -> Option<Disk>;

    /// The disk in a drive, with all that was written up to the latest cycle given.
    fn disk(&self, drive: usize) -> Option<&Disk>;

    /// Covers or uncovers the notch of a drive's disk, whatever its image said, without taking it
    /// out. False if there is no disk there.
    fn set_write_protected(&mut self, cycle: u64, drive: usize, protected: bool) -> bool;

    /// Notes that the host has stored a drive's disk: it has no unsaved changes now.
    fn mark_saved(&mut self, drive: usize);

    /// The state of a drive, or `None` if there is no such drive.
    fn drive_state(&mut self, cycle: u64, drive: usize) -> Option<DriveState>;

    /// What a drive has done since this was last called for it, or `None` if there is no such drive.
    fn take_drive_events(&mut self, cycle: u64, drive: usize) -> Option<DriveEvents>;

    /// Looks into the controller without disturbing it.
    fn inspect(&mut self, cycle: u64) -> Inspection;

    /// Turns the fast disk on or off, at any time. It is off in a new card, and is part of its state.
    ///
    /// It skips the waits for the spindle, the head and the sector, and waits for a guest that is
    /// late. A disk from a WOZ, a NIB, an HFE or a flux capture keeps its real timing.
    fn set_fast(&mut self, cycle: u64, fast: bool);

    /// Starts to keep messages up to a level, or with `None` stops. They are `tracing` events either
    /// way. A restored card keeps none until it is told to.
    fn set_log_level(&mut self, level: Option<LogLevel>);

    /// Starts or stops keeping a warning for each hazard that a WD179x forgives: what the guest did,
    /// and what a real chip would have done. This does not depend on the log's level.
    fn set_hazard_log(&mut self, on: bool);

    /// The messages kept since this was last called, oldest first.
    fn take_messages(&mut self) -> Vec<Message>;
}
