//! The chip as the host sees it. This turns host cycles into the emulated time of the [`Engine`].

mod fast;
mod short_cuts;

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::time::Duration;

use super::agenda::Alarm;
use super::cable::{Cable, Pins};
use super::chip::Chip;
use super::edge::Edge;
use super::engine::Engine;
use super::lull::Lull;
use super::registers::Register;
use super::requests::Requests;
use super::wait::Work;
use crate::card::log::went_back;
use crate::card::{
    Card, DriveState, Inspection, Lines, LogLevel, Message, NoSuchDrive, sealed::Sealed,
};
use crate::drive::events::DriveEvents;
use crate::drive::shugart::{Drive, DriveSpec};
use crate::media::Disk;
use crate::sector::TrackPitch;
use crate::time::{Clock, Instant, Ruler, Timebase};
pub(crate) use fast::Fast;
use short_cuts::Known;

/// The chip's outputs beyond DRQ and INTRQ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outputs {
    /// HLD.
    pub head_load: bool,
    /// DIRC: the last step was towards the hub.
    pub inward: bool,
    /// WG.
    pub write_gate: bool,
    /// STEP, which is high for one word of the chip's: 4 µs in MFM at 1 MHz.
    pub step: bool,
    /// TG43: the track register was above 43 at the last verify, or Type II or III command.
    pub track_above_43: bool,
    /// SSO, on an x795 or x797.
    pub side_select: bool,
}

/// A chip and four drives, with no board.
///
/// Addresses repeat every eight: 0 is command and status, 1 track, 2 sector and 3 data. Writes to
/// 4 and 5 set the low and high bytes of the [`Pins`].
#[derive(Clone, Debug)]
pub struct Controller {
    lull: Lull,
    known: Known,
    /// For the bytes of the latest stream.
    ruler: Ruler,
    /// The chip's, kept at hand.
    bus_mask: u8,
    timebase: Timebase,
    engine: Engine,
    pub(crate) fast: Fast,
    /// For the board, if it has an NMI.
    pub(crate) nmi_edge: Edge,
}

impl PartialEq for Controller {
    fn eq(&self, other: &Self) -> bool {
        self.timebase == other.timebase
            && self.engine == other.engine
            && self.fast == other.fast
            && self.nmi_edge == other.nmi_edge
    }
}

impl Controller {
    /// An idle chip, with four empty [default](DriveSpec::TRACKS_80) drives and no pin asserted.
    ///
    /// [`reset`](Card::reset) runs the Restore that follows power-on.
    pub fn new(chip: Chip, clock: Clock) -> Self {
        Self::resume(Timebase::new(clock), Engine::new(chip))
    }

    pub(crate) fn resume(timebase: Timebase, engine: Engine) -> Self {
        let wake = timebase.cycle(engine.schedule.next_due());
        let reached = timebase.cycle(engine.now);
        let mut controller = Self {
            lull: Lull::new(reached, wake),
            known: Known::default(),
            ruler: Ruler::default(),
            bus_mask: engine.chip.bus_mask(),
            timebase,
            engine,
            fast: Fast::default(),
            nmi_edge: Edge::default(),
        };
        controller.learn();
        controller
    }

    pub(crate) fn timebase(&self) -> &Timebase {
        &self.timebase
    }

    #[cfg(test)]
    pub(crate) fn turn_short_cuts_off(&mut self) {
        self.adjust(|engine| engine.short_cuts = crate::short_cuts::ShortCuts::OFF);
    }

    pub(crate) fn engine(&self) -> &Engine {
        &self.engine
    }

    /// The part.
    pub fn chip(&self) -> Chip {
        self.engine.chip
    }

    /// The inputs.
    #[inline]
    pub fn pins(&self) -> Pins {
        self.engine.cable.pins
    }

    /// Changes the inputs. A running command sees them at once.
    #[inline]
    pub fn set_pins(&mut self, cycle: u64, pins: Pins) {
        self.catch_up(cycle);
        if pins != self.pins() {
            self.change_pins(cycle, pins);
        }
    }

    /// Sets the pins that a cartridge has. Replay may have taken over two others.
    pub(crate) fn set_latched_pins(&mut self, cycle: u64, pins: Pins) {
        let kept = self.pins() & (Pins::READY_LOW | Pins::TWO_MHZ);
        self.set_pins(cycle, pins | kept);
    }

    fn change_pins(&mut self, cycle: u64, pins: Pins) {
        self.act(cycle, |engine| engine.set_pins(pins));
    }

    /// The outputs that [`Lines`] leaves out, as of the latest cycle given.
    pub fn outputs(&self) -> Outputs {
        Outputs {
            head_load: self.engine.head_load.hld(),
            inward: self.engine.inward,
            write_gate: self.engine.gate.is_open,
            step: self.engine.agenda.is_set(Alarm::EndPulse),
            track_above_43: self.engine.tg43,
            side_select: self.engine.cable.sso,
        }
    }

    /// Sets how long HLT stays low after HLD rises. The default, zero, is HLT tied high.
    pub fn set_head_load_time(&mut self, time: Duration) {
        self.adjust(|engine| engine.head_load.delay = time.into());
    }

    /// Makes the chip forgive nothing, or go back to forgiving, which is the default.
    ///
    /// Either way it has the timing of the FD1793's die. Some of what that die does would break
    /// guests and hosts that other emulators run, such as giving two registers the same value if
    /// they are written within 8 µs. `docs/accuracy.md` lists these hazards, and
    /// [`set_hazard_log`](Card::set_hazard_log) tells of each that is forgiven.
    pub fn set_strict(&mut self, strict: bool) {
        self.adjust(|engine| engine.set_strict(strict));
    }

    /// Whether the chip forgives nothing.
    #[allow(clippy::misnamed_getters, reason = "the host is told what it has set")]
    pub fn is_strict(&self) -> bool {
        self.engine.wants_strict
    }

    /// Changes a setting, which takes no cycle. The engine's time is that of its last event and the
    /// host's may be later, so the change must not bring the next event forward.
    fn adjust(&mut self, change: impl FnOnce(&mut Engine)) {
        change(&mut self.engine);
        self.engine.plan();
        self.settle(self.lull.start());
    }

    /// Sets a drive's speed, from 150 to 600 rpm, and whether it [drifts](DriveSpec::drift). Its
    /// disk stays in. False if there is no such drive.
    pub fn set_spindle(&mut self, cycle: u64, drive: usize, rpm: f64, drift: bool) -> bool {
        let rpm = if rpm.is_nan() { 300.0 } else { rpm };
        self.with_drive(cycle, drive, |drive, now| {
            drive.set_spindle(now, rpm, drift)
        })
        .is_some()
    }

    /// The kind of drive at a position on the cable, if there is one.
    pub fn drive_spec(&self, drive: usize) -> Option<DriveSpec> {
        Some(self.drive(drive)?.spec())
    }

    /// Replaces drive 0 to 3 with an empty one of another kind, or with none. Returns the disk
    /// that the old one held.
    pub fn set_drive(&mut self, cycle: u64, drive: usize, spec: Option<DriveSpec>) -> Option<Disk> {
        let seed = self.engine.noise_seed;
        self.with_cable(cycle, drive, |cable, now| {
            let old = core::mem::replace(cable.drives.get_mut(drive)?, spec.map(Drive::new));
            cable.set_seed(seed);
            cable.set_pins(now, cable.pins);
            old?.disk
        })
    }

    /// How far a drive steps, if that has been set.
    pub fn drive_pitch(&self, drive: usize) -> Option<TrackPitch> {
        self.drive(drive)?.pitch
    }

    /// Says how far a drive steps. If its disk has [another pitch](Disk::set_pitch), a 96 tpi drive
    /// needs two steps for each cylinder, and a 48 tpi drive reaches only the even ones. If either
    /// has none, which is the default, each step is one cylinder of the image.
    pub fn set_drive_pitch(&mut self, cycle: u64, drive: usize, pitch: Option<TrackPitch>) {
        self.with_drive(cycle, drive, |drive, _| drive.pitch = pitch);
    }

    /// Seeds the noise that weak cells and unformatted tracks read as, and the drives' drift.
    pub fn set_noise_seed(&mut self, seed: u64) {
        self.adjust(|engine| engine.set_noise_seed(seed));
    }

    fn drive(&self, drive: usize) -> Option<&Drive> {
        self.engine.cable.drives.get(drive)?.as_ref()
    }

    /// Changes one drive, which disturbs the chip only if it is selected.
    fn with_cable<T>(
        &mut self,
        cycle: u64,
        drive: usize,
        change: impl FnOnce(&mut Cable, Instant) -> T,
    ) -> T {
        self.act(cycle, |engine| {
            let now = engine.now;
            if drive == engine.cable.selected() {
                engine.rewire(|cable| change(cable, now))
            } else {
                change(&mut engine.cable, now)
            }
        })
    }

    pub(crate) fn with_drive<T>(
        &mut self,
        cycle: u64,
        drive: usize,
        change: impl FnOnce(&mut Drive, Instant) -> T,
    ) -> Option<T> {
        self.with_cable(cycle, drive, |cable, now| {
            Some(change(cable.drives.get_mut(drive)?.as_mut()?, now))
        })
    }

    /// Catches up, does something that may change the next event, and catches up with that.
    fn act<T>(&mut self, cycle: u64, action: impl FnOnce(&mut Engine) -> T) -> T {
        self.engine.now = self.now(cycle);
        let result = action(&mut self.engine);
        self.engine.plan();
        self.skip_wait();
        self.settle(cycle);
        self.catch_up(cycle);
        result
    }

    /// Notes that the engine has changed, and has nothing to do from `cycle` until its next event.
    #[inline]
    fn settle(&mut self, cycle: u64) {
        self.lull = Lull::new(cycle, self.next_due());
        self.learn();
    }

    /// Catches up, and gives the time.
    #[inline]
    fn now(&mut self, cycle: u64) -> Instant {
        self.catch_up(cycle);
        // An event in the very last cycle counts as never, so time must stop short of it.
        let now = self.timebase.instant(cycle);
        now.min(self.engine.schedule.next_due())
            .max(self.engine.now)
    }

    /// The cycle of the next event, or `u64::MAX` if there is none.
    #[inline]
    fn next_due(&self) -> u64 {
        self.timebase.cycle(self.engine.schedule.next_due())
    }

    /// The same, as it was last worked out.
    #[inline(always)]
    fn wake(&self) -> u64 {
        if self.engine.short_cuts.are_on() {
            self.lull.end()
        } else {
            self.next_due()
        }
    }

    /// Acts on all that is due by `cycle`, and warns if that is before the last.
    #[inline(always)]
    fn run_events(&mut self, cycle: u64) {
        if cycle < self.lull.start() {
            went_back(&mut self.engine.log, self.lull.start(), cycle);
        }
        // A call with nothing due leaves no mark, so that how the host slices time never shows.
        let start = if self.lull.contains(cycle) {
            self.lull.start()
        } else {
            cycle
        };
        let mut wake = self.wake();
        while wake <= cycle && wake != u64::MAX {
            if self.wait_for_guest(wake) {
                wake = self.next_due();
                continue;
            }
            let due = self.engine.fire();
            self.skip_wait();
            wake = self.timebase.cycle(due);
        }
        self.learn();
        self.lull = Lull::new(start, wake);
    }

    /// The same, by a short cut if there is one.
    #[inline]
    pub(crate) fn catch_up(&mut self, cycle: u64) {
        if !self.is_quiet(cycle) {
            crate::short_cuts::cold_path();
            self.run(cycle);
        }
    }

    #[inline(never)]
    fn run(&mut self, cycle: u64) {
        if !self.advance_reading(cycle) && !self.advance_writing(cycle) {
            self.run_events(cycle);
        }
    }

    /// Whether an address is the chip's, and not that of the pins.
    #[inline(always)]
    pub(crate) fn is_register(address: u16) -> bool {
        address & 4 == 0
    }

    pub(crate) fn read_register(&mut self, cycle: u64, register: Register) -> u8 {
        let now = self.now(cycle);
        let value = self.engine.peek(now, register);
        if self.engine.log.has_hazards {
            self.engine.describe_read(now, register);
        }
        if !self.engine.is_harmless_to_read(register) {
            self.act(cycle, |engine| engine.finish_read(register));
        } else if register == Register::Data {
            self.engine.requests.remove(Requests::DRQ);
        } else if register == Register::Command {
            self.remember_status(now, value);
        }
        value ^ self.bus_mask
    }

    pub(crate) fn peek_register(&mut self, cycle: u64, register: Register) -> u8 {
        let now = self.now(cycle);
        self.engine.peek(now, register) ^ self.bus_mask
    }

    pub(crate) fn write_register(&mut self, cycle: u64, register: Register, value: u8) {
        let value = value ^ self.bus_mask;
        self.catch_up(cycle);
        let is_data = register == Register::Data;
        if is_data && self.engine.log.has_hazards && self.engine.requests.drq() {
            let now = self.now(cycle);
            self.engine.describe_service(now, true);
        }
        if is_data && self.engine.takes_data_at_once() {
            self.engine.give_data(value);
        } else {
            self.act(cycle, |engine| engine.write(register, value));
        }
    }

    /// Exchanges a drive's disk behind the chip's back, to take it out of a snapshot or put it back.
    pub(crate) fn swap_unnoticed(&mut self, drive: usize, disk: Option<Disk>) -> Option<Disk> {
        let is_under_head = disk.is_some() && drive == self.engine.cable.selected();
        let old = core::mem::replace(
            &mut self.engine.cable.drives.get_mut(drive)?.as_mut()?.disk,
            disk,
        );
        self.engine.cable.lay_out();
        if is_under_head {
            self.engine.find_disk();
        }
        self.adjust(Engine::resume);
        old
    }

    /// Puts another part in the socket, in the same state.
    #[cfg(feature = "std")]
    pub(crate) fn refit(&mut self, chip: Chip) {
        self.adjust(|engine| engine.refit(chip));
        self.bus_mask = chip.bus_mask();
    }

    /// Says what a read would be forgiven, without making it.
    #[cfg(feature = "std")]
    pub(crate) fn describe_read(&mut self, cycle: u64, register: Register) {
        let now = self.now(cycle);
        self.engine.describe_read(now, register);
    }

    #[cfg(feature = "std")]
    pub(crate) fn shows_type1_status(&self) -> bool {
        self.engine.registers.type1_status
    }

    #[cfg(feature = "std")]
    pub(crate) fn running_command(&self) -> Option<super::Command> {
        let command = self.engine.starting_command();
        let command = command.unwrap_or(self.engine.registers.command);
        (self.is_busy() && !command.is_force_interrupt()).then_some(command)
    }

    /// A command is running or about to.
    #[cfg(feature = "std")]
    pub(crate) fn is_busy(&self) -> bool {
        self.engine.is_busy()
    }
}

impl Card for Controller {
    #[inline]
    fn read(&mut self, cycle: u64, address: u16) -> u8 {
        if let Some(value) = self.read_without_ado(cycle, address) {
            return value;
        }
        self.catch_up(cycle);
        if self.drives_bus(address) {
            self.read_register(cycle, Register::at(address))
        } else {
            0xFF
        }
    }

    fn peek(&mut self, cycle: u64, address: u16) -> u8 {
        self.catch_up(cycle);
        if self.drives_bus(address) {
            self.peek_register(cycle, Register::at(address))
        } else {
            0xFF
        }
    }

    #[inline]
    fn write(&mut self, cycle: u64, address: u16, value: u8) {
        if self.write_quickly(cycle, address, value) {
            return;
        }
        let [high, low] = self.pins().bits().to_be_bytes();
        let pins = match address & 7 {
            0..=3 => return self.write_register(cycle, Register::at(address), value),
            4 => [high, value],
            5 => [value, low],
            _ => [high, low],
        };
        self.set_pins(cycle, Pins::from_bits_truncate(u16::from_be_bytes(pins)));
    }

    #[inline]
    fn drives_bus(&self, address: u16) -> bool {
        Self::is_register(address)
    }

    #[inline]
    fn advance(&mut self, cycle: u64) {
        self.catch_up(cycle);
    }

    #[inline]
    fn next_event(&self) -> Option<u64> {
        Some(self.wake()).filter(|&wake| wake != u64::MAX)
    }

    #[inline(always)]
    fn lines(&self) -> Lines {
        Lines {
            drq: self.engine.requests.drq(),
            intrq: self.engine.requests.intrq(),
            halt: false,
            nmi: false,
        }
    }

    fn reset(&mut self, cycle: u64) {
        self.act(cycle, Engine::reset);
    }

    fn clock(&self) -> Clock {
        self.timebase.clock()
    }

    fn set_clock(&mut self, cycle: u64, clock: Clock) {
        self.catch_up(cycle);
        self.timebase.set_clock(cycle, clock);
        self.act(cycle, |_| ());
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
        // Two steps, so that READY falls when one disk replaces another.
        let old = self.eject(cycle, drive);
        self.with_drive(cycle, drive, |drive, _| drive.disk = Some(disk));
        Ok(old)
    }

    fn eject(&mut self, cycle: u64, drive: usize) -> Option<Disk> {
        self.with_drive(cycle, drive, |drive, _| drive.disk.take())?
    }

    fn disk(&self, drive: usize) -> Option<&Disk> {
        self.drive(drive)?.disk.as_ref()
    }

    fn cycle(&self) -> u64 {
        self.timebase.cycle(self.engine.now)
    }

    fn rebase(&mut self, from: u64, to: u64) {
        self.catch_up(from);
        self.timebase.rebase(from, to);
        self.settle(to);
    }

    /// Only a board has an NMI.
    fn take_nmi(&mut self) -> bool {
        false
    }

    /// The chip tests WPRT only as a command starts, but the drive holds the write current off.
    fn set_write_protected(&mut self, cycle: u64, drive: usize, protected: bool) -> bool {
        self.catch_up(cycle);
        let Some(Some(Drive {
            disk: Some(disk), ..
        })) = self.engine.cable.drives.get_mut(drive)
        else {
            return false;
        };
        disk.set_write_protected(protected);
        self.learn();
        true
    }

    fn take_drive_events(&mut self, cycle: u64, drive: usize) -> Option<DriveEvents> {
        self.catch_up(cycle);
        Some(
            self.engine
                .cable
                .drives
                .get_mut(drive)?
                .as_mut()?
                .tally
                .take(),
        )
    }

    fn inspect(&mut self, cycle: u64) -> Inspection {
        let now = self.now(cycle);
        Inspection::Wd179x(self.engine.inspect(now))
    }

    fn set_fast(&mut self, cycle: u64, fast: bool) {
        self.catch_up(cycle);
        if fast != self.fast.is_on {
            self.fast = Fast {
                is_on: fast,
                ..Fast::default()
            };
            self.act(cycle, |_| ());
        }
    }

    fn set_log_level(&mut self, level: Option<LogLevel>) {
        self.engine.log.level = level;
    }

    fn set_hazard_log(&mut self, on: bool) {
        if core::mem::replace(&mut self.engine.log.has_hazards, on) != on {
            self.learn();
        }
    }

    #[inline]
    fn take_messages(&mut self) -> Vec<Message> {
        self.engine.log.take()
    }

    fn mark_saved(&mut self, drive: usize) {
        if let Some(Some(drive)) = self.engine.cable.drives.get_mut(drive)
            && let Some(disk) = &mut drive.disk
        {
            disk.mark_saved();
        }
    }

    fn drive_state(&mut self, cycle: u64, number: usize) -> Option<DriveState> {
        let now = self.now(cycle);
        let drive = self.drive(number)?;
        let selected = self.engine.cable.selected() == number;
        let (angle, period) = drive.place(now);
        Some(DriveState {
            ejected: false,
            selected,
            motor: drive.motor(),
            active: selected && self.engine.is_busy(),
            writing: selected && self.engine.wait.work == Work::Writing,
            cylinder: drive.cylinder(),
            quarter: 0,
            side: drive.head(self.engine.cable.side_select()),
            angle: angle.0 as f64 / period.0 as f64,
            loaded: drive.disk.is_some(),
            modified: drive.disk.as_ref().is_some_and(Disk::is_modified),
        })
    }
}
