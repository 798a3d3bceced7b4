//! The card's soft switches, and the host's view of it.

use alloc::boxed::Box;

use bitflags::bitflags;
use serde::{Deserialize, Serialize};
use tracing::debug;

use super::run::Stream;
use super::sequencer::{Sequencer, State};
use super::ticks::{self, Ticks};
use crate::card::{Card, DriveState, Lines, NoSuchDrive, sealed};
use crate::drive::apple::Drive;
use crate::media::Disk;
use crate::sector::{Cylinder, Side};
use crate::time::{Clock, Instant};
use crate::version::Version;

pub(super) const NEVER: u64 = u64::MAX;
/// Phases must hold still for 50 cycles to move the head, so that two switched off one after the
/// other leave it on its quarter track. DOS overlaps them for 149.
const PHASE_SETTLE: u64 = 100;
/// An empty drive reads as a constant for 750 to 2,450 cycles before the noise starts (AppleWin
/// issue 864).
const EMPTY_DRIVE_QUIET: u64 = 3000;

bitflags! {
    /// The eight outputs of the addressable latch.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
    pub(super) struct Switches: u8 {
        const PHASES = 0x0F;
        const PHASE1 = 0x02;
        const MOTOR = 0x10;
        const DRIVE2 = 0x20;
        const Q6 = 0x40;
        const Q7 = 0x80;
    }
}

impl Switches {
    /// The latch after an access to `address`.
    #[inline]
    fn after(self, address: u16) -> Self {
        let output = address >> 1 & 7;
        Self::from_bits_retain(self.bits() & !(1 << output) | ((address & 1) << output) as u8)
    }
}

/// The card and its two drives.
///
/// A clock within 5% of the Apple's is taken to be its bus clock: two sequencer ticks to a cycle,
/// exactly. Any other, such as an accelerator's, is scaled.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Controller {
    version: Version,
    pub(super) sequencer: Sequencer,
    pub(super) ticks: Ticks,
    pub(super) switches: Switches,
    /// The last byte written to the card.
    pub(super) bus: u8,
    pub(super) state: State,
    /// Ticks that have been run.
    #[serde(deserialize_with = "ticks::checked")]
    pub(super) tick: u64,
    /// The tick up to which the selected drive's position has been turned.
    pub(super) turned: u64,
    pub(super) enabled: bool,
    /// When the motor's run-down ends.
    pub(super) off_due: u64,
    /// When the phases have held still for long enough.
    pub(super) step_due: u64,
    pub(super) quiet_until: u64,
    pub(super) noise_seed: u64,
    pub(super) drives: [Option<Drive>; 2],
    #[serde(skip)]
    pub(super) stream: Stream,
}

impl Controller {
    /// A card with two empty drives and every switch off.
    pub fn new(sequencer: Sequencer, clock: Clock) -> Self {
        Self {
            version: Version,
            sequencer,
            ticks: Ticks::new(clock, 0, 0),
            switches: Switches::empty(),
            bus: 0,
            state: State::default(),
            tick: 0,
            turned: 0,
            enabled: false,
            off_due: NEVER,
            step_due: NEVER,
            quiet_until: 0,
            noise_seed: 3470,
            drives: [Some(Drive::default()), Some(Drive::default())],
            stream: Stream::default(),
        }
    }

    /// The state table.
    pub fn sequencer(&self) -> Sequencer {
        self.sequencer
    }

    /// Connects an empty drive 0 or 1, or takes it away. Returns the disk that was there.
    ///
    /// Software can tell the two apart: an empty drive reads as noise and a missing one does not.
    pub fn set_connected(&mut self, cycle: u64, drive: usize, connected: bool) -> Option<Disk> {
        self.settle(cycle);
        let old = core::mem::replace(self.drives.get_mut(drive)?, connected.then(Drive::default));
        old?.swap_disk(None)
    }

    /// Seeds the fake bits.
    pub fn set_noise_seed(&mut self, seed: u64) {
        (self.noise_seed, self.stream) = (seed, Stream::default());
    }

    pub(super) fn selected(&self) -> usize {
        self.switches.contains(Switches::DRIVE2).into()
    }

    #[inline]
    pub(super) fn drive(&self) -> Option<&Drive> {
        self.drives[self.selected()].as_ref()
    }

    pub(super) fn drive_mut(&mut self) -> Option<&mut Drive> {
        self.drives[self.selected()].as_mut()
    }

    /// In an unmodified drive, phase 1 overrides the notch.
    pub(super) fn is_protected(&self) -> bool {
        self.drive().is_some_and(|drive| {
            self.switches.contains(Switches::PHASE1)
                || drive.disk().is_some_and(Disk::is_write_protected)
        })
    }

    pub(super) fn is_writing(&self) -> bool {
        self.enabled && self.switches.contains(Switches::Q7)
    }

    /// Runs right up to `cycle`, so that something can change there.
    fn settle(&mut self, cycle: u64) {
        self.run_exactly(self.ticks.at(cycle));
    }

    pub(crate) fn with_drive<T>(
        &mut self,
        cycle: u64,
        drive: usize,
        change: impl FnOnce(&mut Drive) -> T,
    ) -> Option<T> {
        self.settle(cycle);
        self.commit_turn();
        Some(change(self.drives.get_mut(drive)?.as_mut()?))
    }

    /// Exchanges a drive's disk behind the card's back, to take it out of a snapshot or put it back.
    #[cfg(feature = "std")]
    pub(crate) fn swap_unnoticed(&mut self, drive: usize, disk: Option<Disk>) -> Option<Disk> {
        self.stream = Stream::default();
        self.drives.get_mut(drive)?.as_mut()?.swap_unnoticed(disk)
    }

    /// Runs up to the access, changes the switch, and runs one more tick, which DOS 3.2's
    /// write-protect test depends on. Returns the register.
    #[inline(never)]
    fn access(&mut self, cycle: u64, address: u16, written: Option<u8>) -> u8 {
        let tick = self.ticks.at(cycle);
        let switches = self.switches.after(address);
        let is_phase = address & 8 == 0;
        if switches != self.switches || is_phase || written.is_some() {
            self.run_exactly(tick);
            self.bus = written.unwrap_or(self.bus);
            self.set_switches(switches, is_phase);
        }
        self.register_at(tick + 1)
    }

    fn set_switches(&mut self, switches: Switches, phase_accessed: bool) {
        let (changed, now) = (switches ^ self.switches, self.tick);
        if changed.intersects(Switches::MOTOR | Switches::DRIVE2) {
            self.commit_turn();
        }
        self.switches = switches;
        let starting = switches.contains(Switches::MOTOR) && !self.enabled;
        if changed.contains(Switches::MOTOR) {
            self.enabled |= starting;
            self.off_due = if switches.contains(Switches::MOTOR) {
                NEVER
            } else {
                now.saturating_add(ticks::SECOND)
            };
        }
        if starting || changed.contains(Switches::DRIVE2) {
            // A phase left on does not move a head that is selected or started later.
            (self.step_due, self.quiet_until) = (NEVER, now.saturating_add(EMPTY_DRIVE_QUIET));
            debug!(
                "{}: drive {} selected, motor {}",
                self.time(),
                self.selected() + 1,
                if self.enabled { "on" } else { "off" }
            );
        }
        if phase_accessed
            && self.enabled
            && (changed.intersects(Switches::PHASES) || self.step_due == NEVER)
        {
            self.step_due = now.saturating_add(PHASE_SETTLE);
        }
        if changed.contains(Switches::Q7) && self.is_writing() && self.is_protected() {
            tracing::warn!(
                "{}: write mode has no effect: the disk is protected, or phase 1 is on",
                self.time()
            );
        }
    }

    pub(super) fn time(&self) -> Instant {
        Instant(
            u64::try_from(u128::from(self.tick) * 1_000_000_000 / u128::from(ticks::SECOND))
                .unwrap_or(u64::MAX),
        )
    }
}

impl sealed::Sealed for Controller {}

impl Card for Controller {
    #[inline]
    fn read(&mut self, cycle: u64, address: u16) -> u8 {
        let tick = self.ticks.at(cycle) + 1;
        // The stream runs only with Q6 low, so this access changes nothing.
        if address & 15 == 0xC && tick < self.stream.until {
            return self.streamed_register(tick);
        }
        let register = self.access(cycle, address, None);
        if self.drives_bus(address) {
            register
        } else {
            0xFF
        }
    }

    fn peek(&mut self, cycle: u64, address: u16) -> u8 {
        self.settle(cycle);
        if !self.drives_bus(address) {
            return 0xFF;
        }
        // An even address cannot start the motor, so only the access's one tick is in question.
        let switches = self.switches;
        self.switches = switches.after(address);
        let same_drive =
            self.switches.contains(Switches::DRIVE2) == switches.contains(Switches::DRIVE2);
        let pulse = self.next_pulse(if same_drive { self.unturned() } else { 0 }, same_drive);
        let inputs = self.inputs();
        self.switches = switches;
        let runs = self.enabled && self.tick <= self.ticks.at(cycle);
        if runs {
            self.sequencer.tables().tick(self.state, inputs, pulse)
        } else {
            self.state
        }
        .register()
    }

    #[inline]
    fn write(&mut self, cycle: u64, address: u16, value: u8) {
        self.access(cycle, address, Some(value));
    }

    #[inline]
    fn drives_bus(&self, address: u16) -> bool {
        address & 1 == 0
    }

    /// Reading shows only at an access, so it is put off until then.
    #[inline]
    fn advance(&mut self, cycle: u64) {
        if self.enabled && (self.is_writing() || self.ticks.at(cycle) >= self.next_due()) {
            self.settle(cycle);
        }
    }

    /// The card has no lines, so this is when the head will move or the motor stop.
    fn next_event(&self) -> Option<u64> {
        Some(self.next_due())
            .filter(|&due| self.enabled && due <= ticks::LAST)
            .map(|due| self.ticks.cycle(due))
    }

    #[inline]
    fn lines(&self) -> Lines {
        Lines::default()
    }

    fn reset(&mut self, cycle: u64) {
        self.settle(cycle);
        self.set_switches(Switches::empty(), false);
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
        if self.drives.get(drive).is_none_or(Option::is_none) {
            return Err(NoSuchDrive {
                drive,
                disk: Box::new(disk),
            });
        }
        Ok(self
            .with_drive(cycle, drive, |drive| drive.swap_disk(Some(disk)))
            .flatten())
    }

    fn eject(&mut self, cycle: u64, drive: usize) -> Option<Disk> {
        self.with_drive(cycle, drive, |drive| drive.swap_disk(None))?
    }

    fn disk(&self, drive: usize) -> Option<&Disk> {
        self.drives.get(drive)?.as_ref()?.disk()
    }

    fn mark_saved(&mut self, drive: usize) {
        self.drives
            .get_mut(drive)
            .into_iter()
            .flatten()
            .for_each(Drive::mark_saved);
    }

    fn drive_state(&mut self, cycle: u64, number: usize) -> Option<DriveState> {
        self.settle(cycle);
        let selected = self.selected() == number;
        let (drive, motor) = (self.drives.get(number)?.as_ref()?, selected && self.enabled);
        let position = drive.position_after(if motor { self.unturned() } else { 0 });
        Some(DriveState {
            selected,
            motor,
            active: motor,
            writing: selected && self.is_writing(),
            cylinder: Cylinder((drive.quarter() / 4).into()),
            quarter: drive.quarter() % 4,
            side: Side(0),
            angle: f64::from(position) / f64::from(drive.length()),
            loaded: drive.disk().is_some(),
            modified: drive.disk().is_some_and(Disk::is_modified),
        })
    }
}
