//! A cartridge: a WD179x, and a latch that drives its pins. A board says how the two are wired.

use alloc::vec::Vec;

use crate::card::{
    Card, DriveState, Inspection, Lines, LogLevel, Message, NoSuchDrive, sealed::Sealed,
};
use crate::drive::events::DriveEvents;
use crate::media::Disk;
use crate::time::Clock;
use crate::wd179x::{Chip, Controller, Pins, Register};

/// A board's wiring. The type itself is what the board remembers of its latch.
pub(crate) trait Wiring: Copy {
    /// The latch after a reset.
    const CLEAR: Self;

    /// Whether an address is the chip's. Any other is the latch's, which cannot be read.
    fn is_chip_address(address: u16) -> bool;

    /// Takes a write to the latch. Gives the chip's inputs, unless they are sure to be as they were.
    fn write(&mut self, value: u8) -> Option<Pins>;

    /// The chip's inputs after a reset.
    fn clear_pins() -> Pins;

    /// The CPU's lines, given the chip's.
    fn lines(self, drq: bool, intrq: bool) -> Lines;

    /// What INTRQ does to the latch while it is high.
    #[inline]
    fn hold_intrq(&mut self) {}
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cartridge<W> {
    pub latch: W,
    pub controller: Controller,
}

impl<W: Wiring> Cartridge<W> {
    pub fn new(chip: Chip, clock: Clock) -> Self {
        let mut controller = Controller::new(chip, clock);
        controller.set_pins(0, W::clear_pins());
        Self {
            latch: W::CLEAR,
            controller,
        }
    }

    /// INTRQ can only fall through an access, so it is enough to look around each of those.
    #[inline]
    fn catch_up(&mut self, cycle: u64) {
        self.controller.catch_up(cycle);
        if self.controller.lines().intrq {
            self.latch.hold_intrq();
            self.note_nmi();
        }
    }

    /// The same goes for NMI.
    #[inline]
    fn note_nmi(&mut self) {
        let level = self.lines().nmi;
        self.controller.nmi_edge.note(level);
    }

    #[inline(never)]
    fn read_plainly(&mut self, cycle: u64, address: u16) -> u8 {
        self.catch_up(cycle);
        if !W::is_chip_address(address) {
            return 0xFF;
        }
        let register = Register::at(address);
        let value = self.controller.read_register(cycle, register);
        if register == Register::Command {
            self.note_nmi();
        }
        value
    }

    #[inline(never)]
    fn write_plainly(&mut self, cycle: u64, address: u16, value: u8) {
        self.catch_up(cycle);
        if W::is_chip_address(address) {
            self.controller
                .write_register(cycle, Register::at(address), value);
        } else {
            self.write_latch(cycle, value);
        }
        self.note_nmi();
    }

    #[inline]
    fn write_latch(&mut self, cycle: u64, value: u8) {
        if let Some(pins) = self.latch.write(value) {
            self.controller.set_latched_pins(cycle, pins);
        }
        self.catch_up(cycle);
    }
}

impl<W: Wiring> Card for Cartridge<W> {
    #[inline(always)]
    fn read(&mut self, cycle: u64, address: u16) -> u8 {
        match self.read_without_ado(cycle, address) {
            Some(value) => value,
            None => self.read_plainly(cycle, address),
        }
    }

    fn peek(&mut self, cycle: u64, address: u16) -> u8 {
        self.controller.catch_up(cycle);
        if !W::is_chip_address(address) {
            return 0xFF;
        }
        self.controller.peek_register(cycle, Register::at(address))
    }

    #[inline]
    fn write(&mut self, cycle: u64, address: u16, value: u8) {
        if !self.write_quickly(cycle, address, value) {
            self.write_plainly(cycle, address, value);
        }
    }

    #[inline]
    fn drives_bus(&self, address: u16) -> bool {
        W::is_chip_address(address)
    }

    #[inline(always)]
    fn lines(&self) -> Lines {
        let Lines { drq, intrq, .. } = self.controller.lines();
        self.latch.lines(drq, intrq)
    }

    #[inline]
    fn take_nmi(&mut self) -> bool {
        self.note_nmi();
        self.controller.nmi_edge.take()
    }

    fn reset(&mut self, cycle: u64) {
        self.catch_up(cycle);
        self.latch = W::CLEAR;
        self.controller.set_latched_pins(cycle, W::clear_pins());
        self.controller.reset(cycle);
        self.note_nmi();
    }

    #[inline]
    fn advance(&mut self, cycle: u64) {
        self.controller.advance(cycle);
    }

    #[inline]
    fn next_event(&self) -> Option<u64> {
        self.controller.next_event()
    }

    fn clock(&self) -> Clock {
        self.controller.clock()
    }

    fn set_clock(&mut self, cycle: u64, clock: Clock) {
        self.controller.set_clock(cycle, clock);
    }

    fn cycle(&self) -> u64 {
        self.controller.cycle()
    }

    fn rebase(&mut self, from: u64, to: u64) {
        self.controller.rebase(from, to);
    }

    fn insert(
        &mut self,
        cycle: u64,
        drive: usize,
        disk: Disk,
    ) -> Result<Option<Disk>, NoSuchDrive> {
        self.controller.insert(cycle, drive, disk)
    }

    fn eject(&mut self, cycle: u64, drive: usize) -> Option<Disk> {
        self.controller.eject(cycle, drive)
    }

    fn disk(&self, drive: usize) -> Option<&Disk> {
        self.controller.disk(drive)
    }

    fn set_write_protected(&mut self, cycle: u64, drive: usize, protected: bool) -> bool {
        self.controller.set_write_protected(cycle, drive, protected)
    }

    fn mark_saved(&mut self, drive: usize) {
        self.controller.mark_saved(drive);
    }

    fn drive_state(&mut self, cycle: u64, drive: usize) -> Option<DriveState> {
        self.controller.drive_state(cycle, drive)
    }

    fn take_drive_events(&mut self, cycle: u64, drive: usize) -> Option<DriveEvents> {
        self.controller.take_drive_events(cycle, drive)
    }

    fn inspect(&mut self, cycle: u64) -> Inspection {
        self.controller.inspect(cycle)
    }

    fn set_fast(&mut self, cycle: u64, fast: bool) {
        self.controller.set_fast(cycle, fast);
    }

    fn set_log_level(&mut self, level: Option<LogLevel>) {
        self.controller.set_log_level(level);
    }

    fn set_hazard_log(&mut self, on: bool) {
        self.controller.set_hazard_log(on);
    }

    #[inline]
    fn take_messages(&mut self) -> Vec<Message> {
        self.controller.take_messages()
    }
}

impl<W: Wiring> Sealed for Cartridge<W> {
    #[inline(always)]
    fn poll(&self, cycle: u64, address: u16) -> Option<(u8, u64)> {
        if !W::is_chip_address(address) {
            return None;
        }
        self.controller.poll_register(cycle, Register::at(address))
    }

    #[inline(always)]
    fn lines_with(&self, drq: bool) -> Lines {
        self.latch.lines(drq, false)
    }

    #[inline(always)]
    fn read_quickly(&mut self, cycle: u64, address: u16) -> Option<u8> {
        if !W::is_chip_address(address) {
            return None;
        }
        self.controller
            .read_register_quickly(cycle, Register::at(address))
    }

    /// A CoCo's transfer loop writes its latch for every byte, and changes only HALT.
    #[inline(always)]
    fn write_quickly(&mut self, cycle: u64, address: u16, value: u8) -> bool {
        if W::is_chip_address(address) {
            return self
                .controller
                .write_register_quickly(cycle, Register::at(address), value);
        }
        let mut latch = self.latch;
        let is_quick = self.controller.is_calm(cycle) && latch.write(value).is_none();
        if is_quick {
            self.latch = latch;
        }
        is_quick
    }

    #[inline(always)]
    fn advance_reading(&mut self, cycle: u64) -> bool {
        self.controller.advance_reading(cycle)
    }

    #[inline(always)]
    fn advance_writing(&mut self, cycle: u64) -> bool {
        self.controller.advance_writing(cycle)
    }

    #[inline(always)]
    fn may_advance_writing(&self) -> bool {
        self.controller.may_advance_writing()
    }

    #[inline(always)]
    fn advance_in_line(&mut self, cycle: u64) -> bool {
        self.controller.advance_in_line(cycle)
    }
}
