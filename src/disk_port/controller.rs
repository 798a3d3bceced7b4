//! The card as the host sees it. This turns host cycles into the ticks of the [`Engine`].

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::Chip;
use super::engine::Engine;
use super::switches::DISK_REGISTER;
use super::ticks::{self, Ticks};
use crate::card::log::went_back;
use crate::card::{
    Card, DriveState, Inspection, Lines, LogLevel, Message, NoSuchDrive, sealed::Sealed,
};
use crate::drive::apple::{Drive, DriveSpec};
use crate::drive::events::DriveEvents;
use crate::media::Disk;
use crate::time::Clock;

/// A chip and its drives.
#[derive(Clone, Debug)]
pub(crate) struct Controller<C: Chip> {
    pub ticks: Ticks,
    pub engine: Engine<C>,
    /// The host's count has gone back, and the log has said so.
    is_behind: bool,
}

/// What can be done to the drives of either controller.
pub(crate) trait DiskPort {
    /// Connects an empty drive, or takes it away. Returns the disk that was there.
    fn set_connected(&mut self, cycle: u64, drive: usize, connected: bool) -> Option<Disk>;

    /// A connected drive, to be changed at `cycle`.
    fn drive_at(&mut self, cycle: u64, drive: usize) -> Option<&mut Drive>;

    /// Exchanges a drive's disk behind the card's back, to take it out of a snapshot or put it back.
    fn swap_unnoticed(&mut self, drive: usize, disk: Option<Disk>) -> Option<Disk>;

    #[cfg(feature = "std")]
    fn is_fast(&self) -> bool;

    #[cfg(test)]
    fn turn_short_cuts_off(&mut self);

    /// False if there is no such drive, or it governs its own speed.
    fn set_drive_spec(&mut self, cycle: u64, drive: usize, spec: DriveSpec) -> bool {
        let drive = self
            .drive_at(cycle, drive)
            .filter(|drive| drive.three_inch.is_none());
        drive.map(|drive| drive.spindle.set_spec(spec)).is_some()
    }
}

impl<C: Chip> DiskPort for Controller<C> {
    fn set_connected(&mut self, cycle: u64, drive: usize, connected: bool) -> Option<Disk> {
        let mut new = Engine::<C>::new_drive(drive, self.engine.noise_seed()).filter(|_| connected);
        if let Some(drive) = new.as_mut().filter(|drive| drive.three_inch.is_some()) {
            drive.set_side(self.engine.switches.side());
        }
        let place = self.engine.change_drive(self.ticks.at(cycle), drive)?;
        core::mem::replace(place, new)?.swap_disk(None)
    }

    fn drive_at(&mut self, cycle: u64, drive: usize) -> Option<&mut Drive> {
        let place = self.engine.change_drive(self.ticks.at(cycle), drive)?;
        place.as_mut()
    }

    fn swap_unnoticed(&mut self, drive: usize, disk: Option<Disk>) -> Option<Disk> {
        self.engine.run(0);
        self.drive_mut(drive)?.swap_unnoticed(disk)
    }

    #[cfg(feature = "std")]
    fn is_fast(&self) -> bool {
        self.engine.fast.is_on
    }

    #[cfg(test)]
    fn turn_short_cuts_off(&mut self) {
        self.engine.short_cuts = crate::short_cuts::ShortCuts::OFF;
    }
}

impl<C: Chip> Controller<C> {
    /// With two empty drives and every switch off.
    pub fn new(chip: C, clock: Clock) -> Self {
        Self::resume(Ticks::new(clock, 0, 0), Engine::new(chip))
    }

    pub fn resume(ticks: Ticks, engine: Engine<C>) -> Self {
        Self {
            ticks,
            engine,
            is_behind: false,
        }
    }

    #[inline]
    fn is_disk_register(address: u16) -> bool {
        C::HAS_THREE_INCH && address == DISK_REGISTER
    }

    /// Puts a disk or none in a drive, and gives what was there.
    fn load(&mut self, cycle: u64, drive: usize, disk: Option<Disk>) -> Option<Disk> {
        self.settle(cycle);
        let now = self.engine.tick;
        self.drive_at(cycle, drive)?.load(disk, now)
    }

    /// Any access but a poll that has been worked out ahead.
    #[inline(never)]
    fn access(&mut self, cycle: u64, address: u16, written: Option<u8>) -> u8 {
        if !self.ticks.is_native() && self.engine.is_timed_by_bus(address) {
            self.ticks.round_to_bus(cycle);
        }
        let tick = self.ticks.at(cycle);
        let is_behind = tick + 1 < self.engine.now() || cycle < self.ticks.origin().0;
        if is_behind && !self.is_behind {
            let reached = self.cycle();
            went_back(&mut self.engine.log, reached, cycle);
        }
        self.is_behind = is_behind;
        if Self::is_disk_register(address) {
            return self.engine.access_disk_register(tick, written);
        }
        if !self.engine.waits_for_guest() {
            return self.engine.access(tick, address, written);
        }
        let (register, skipped) = self.engine.access_fast(tick, address, written);
        if skipped > 0 {
            self.ticks.skip(cycle.max(self.ticks.origin().0), skipped);
        }
        register
    }

    /// Runs right up to `cycle`, so that something can change there.
    fn settle(&mut self, cycle: u64) {
        self.engine.run(self.ticks.at(cycle));
    }

    pub fn drive(&self, drive: usize) -> Option<&Drive> {
        self.engine.drives.get(drive)?.as_ref()
    }

    fn drive_mut(&mut self, drive: usize) -> Option<&mut Drive> {
        self.engine.drives.get_mut(drive)?.as_mut()
    }
}

impl<C: Chip> PartialEq for Controller<C> {
    fn eq(&self, other: &Self) -> bool {
        self.ticks == other.ticks && self.engine.settled() == other.engine.settled()
    }
}

impl<C: Chip> Sealed for Controller<C> {
    #[inline(always)]
    fn read_quickly(&mut self, cycle: u64, address: u16) -> Option<u8> {
        if address & 15 != 0xC || self.engine.fast.is_on {
            return None;
        }
        self.engine.poll(self.ticks.at(cycle))
    }
}

impl<C: Chip> Card for Controller<C> {
    #[inline(always)]
    fn read(&mut self, cycle: u64, address: u16) -> u8 {
        if let Some(register) = self.read_quickly(cycle, address) {
            return register;
        }
        let register = self.access(cycle, address, None);
        if self.drives_bus(address) {
            register
        } else {
            0xFF
        }
    }

    fn peek(&mut self, cycle: u64, address: u16) -> u8 {
        if Self::is_disk_register(address) {
            return self.engine.switches.disk_register();
        }
        let register = self.engine.peek(self.ticks.at(cycle), address);
        if self.drives_bus(address) {
            register
        } else {
            0xFF
        }
    }

    #[inline]
    fn write(&mut self, cycle: u64, address: u16, value: u8) {
        self.access(cycle, address, Some(value));
    }

    #[inline]
    fn drives_bus(&self, address: u16) -> bool {
        address & 1 == 0 || Self::is_disk_register(address)
    }

    /// Reading shows only at an access, so it is put off until then.
    #[inline]
    fn advance(&mut self, cycle: u64) {
        let timers = &self.engine.timers;
        let can_wait = self.engine.short_cuts.are_on()
            && !self.engine.is_writing()
            && self.ticks.at(cycle) < timers.next_due();
        if timers.is_running() && !can_wait {
            self.settle(cycle);
        }
    }

    /// The card has no lines, so this is when a moving head is next looked at, or the motor stops.
    #[inline]
    fn next_event(&self) -> Option<u64> {
        let due = self.engine.timers.next_due();
        let cycle = (due <= ticks::LAST).then(|| self.ticks.cycle(due))?;
        // The last cycle stands for any that the host's count cannot reach.
        (cycle != u64::MAX).then_some(cycle)
    }

    #[inline]
    fn lines(&self) -> Lines {
        Lines::default()
    }

    fn reset(&mut self, cycle: u64) {
        self.settle(cycle);
        self.engine.reset();
    }

    fn clock(&self) -> Clock {
        self.ticks.clock
    }

    fn set_clock(&mut self, cycle: u64, clock: Clock) {
        self.ticks = Ticks::new(clock, cycle, self.ticks.at(cycle));
    }

    fn insert(
        &mut self,
        cycle: u64,
        drive: usize,
        disk: Disk,
    ) -> Result<Option<Disk>, NoSuchDrive> {
        if self.drive(drive).is_none() {
            return Err(NoSuchDrive {
                drive,
                disk: Box::new(disk),
            });
        }
        Ok(self.load(cycle, drive, Some(disk)))
    }

    fn eject(&mut self, cycle: u64, drive: usize) -> Option<Disk> {
        self.load(cycle, drive, None)
    }

    fn disk(&self, drive: usize) -> Option<&Disk> {
        self.drive(drive)?.disk()
    }

    /// An access runs one tick into its cycle.
    fn cycle(&self) -> u64 {
        self.ticks.cycle(self.engine.now().saturating_sub(1))
    }

    fn rebase(&mut self, from: u64, to: u64) {
        self.settle(from);
        self.ticks.rebase(from, to);
    }

    fn take_nmi(&mut self) -> bool {
        false
    }

    fn set_write_protected(&mut self, cycle: u64, drive: usize, protected: bool) -> bool {
        self.settle(cycle);
        let Some(disk) = self.drive_mut(drive).and_then(Drive::disk_mut) else {
            return false;
        };
        disk.set_write_protected(protected);
        true
    }

    fn take_drive_events(&mut self, cycle: u64, drive: usize) -> Option<DriveEvents> {
        match self.engine.is_running_on() {
            true => self.settle(cycle),
            false => self.advance(cycle),
        }
        Some(self.drive_mut(drive)?.tally.take())
    }

    fn inspect(&mut self, cycle: u64) -> Inspection {
        self.settle(cycle);
        self.engine.inspect()
    }

    fn set_fast(&mut self, cycle: u64, fast: bool) {
        self.settle(cycle);
        self.engine.set_fast(fast);
    }

    fn set_log_level(&mut self, level: Option<LogLevel>) {
        self.engine.log.level = level;
    }

    /// These chips forgive nothing.
    fn set_hazard_log(&mut self, _: bool) {}

    #[inline]
    fn take_messages(&mut self) -> Vec<Message> {
        self.engine.log.take()
    }

    fn mark_saved(&mut self, drive: usize) {
        if let Some(drive) = self.drive_mut(drive) {
            drive.mark_saved();
        }
    }

    fn drive_state(&mut self, cycle: u64, number: usize) -> Option<DriveState> {
        self.settle(cycle);
        let drive = self.drive(number)?;
        let selected = self.engine.selected() == number;
        let active = selected && self.engine.timers.is_running();
        let (cylinder, side) = drive.cylinder_and_side();
        Some(DriveState {
            selected,
            motor: drive.three_inch.map_or(active, |logic| logic.motor),
            active,
            writing: selected && self.engine.is_writing(),
            cylinder,
            quarter: drive.three_inch.map_or(drive.quarter() % 4, |_| 0),
            side,
            angle: drive.spindle.angle.turns(),
            loaded: drive.disk().is_some(),
            modified: drive.disk().is_some_and(Disk::is_modified),
            ejected: drive.is_ejected(),
        })
    }
}
