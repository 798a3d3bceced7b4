//! The engine that runs the sequencer against the turning disk, in ticks.
//!
//! This file takes accesses and acts on the timers. Between those, nothing changes but the disk's
//! position, and `spin` runs the sequencer.

mod spin;

use tracing::{debug, warn};

use super::sequencer::{Inputs, Sequencer, State};
use super::switches::Switches;
use super::ticks;
use super::timers::{Event, Timers};
use crate::drive::apple::Drive;
use crate::media::Disk;
use crate::time::Instant;
use spin::Stream;

/// An empty drive reads as a constant for 750 to 2,450 cycles before the noise starts (AppleWin
/// issue 864).
const EMPTY_DRIVE_QUIET: u64 = 3000;

/// The card's parts, and its drives.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Engine {
    pub sequencer: Sequencer,
    pub state: State,
    pub switches: Switches,
    /// The last byte written to the card.
    pub bus: u8,
    /// Ticks that have been run.
    pub tick: u64,
    pub timers: Timers,
    pub drives: [Option<Drive>; 2],
    /// The tick up to which the selected drive's position has been turned.
    pub turned: u64,
    pub quiet_until: u64,
    pub noise_seed: u64,
    stream: Stream,
}

impl Engine {
    pub fn new(sequencer: Sequencer) -> Self {
        Self {
            sequencer,
            state: State::default(),
            switches: Switches::empty(),
            bus: 0,
            tick: 0,
            timers: Timers::STILL,
            drives: [Some(Drive::default()), Some(Drive::default())],
            turned: 0,
            quiet_until: 0,
            noise_seed: 3470,
            stream: Stream::default(),
        }
    }

    pub fn selected(&self) -> usize {
        self.switches.contains(Switches::DRIVE2).into()
    }

    #[inline]
    fn drive(&self) -> Option<&Drive> {
        self.drives[self.selected()].as_ref()
    }

    fn drive_mut(&mut self) -> Option<&mut Drive> {
        self.drives[self.selected()].as_mut()
    }

    /// In an unmodified drive, phase 1 overrides the notch.
    fn is_protected(&self) -> bool {
        let Some(drive) = self.drive() else {
            return false;
        };
        self.switches.contains(Switches::PHASE1)
            || drive.disk().is_some_and(Disk::is_write_protected)
    }

    pub fn is_writing(&self) -> bool {
        self.timers.is_running() && self.switches.contains(Switches::Q7)
    }

    fn inputs(&self) -> Inputs {
        Inputs {
            q6: self.switches.contains(Switches::Q6),
            q7: self.switches.contains(Switches::Q7),
            protected: self.is_protected(),
            bus: self.bus,
        }
    }

    fn time(&self) -> Instant {
        ticks::instant(self.tick)
    }

    /// Runs up to the access, changes the switch, and runs one more tick, which DOS 3.2's
    /// write-protect test depends on. Returns the register.
    #[inline(never)]
    pub fn access(&mut self, tick: u64, address: u16, written: Option<u8>) -> u8 {
        let switches = self.switches.after(address);
        let is_phase = address & 8 == 0;
        if switches != self.switches || is_phase || written.is_some() {
            self.run_exactly(tick);
            self.bus = written.unwrap_or(self.bus);
            self.set_switches(switches, is_phase);
        }
        self.run(tick + 1, false);
        self.poll(tick).unwrap_or(self.state.register())
    }

    /// What a read of an even address would return. That cannot start the motor, so only the
    /// access's one tick is in question.
    pub fn peek(&mut self, tick: u64, address: u16) -> u8 {
        self.run_exactly(tick);
        if !self.timers.is_running() || self.tick > tick {
            return self.state.register();
        }
        let before = self.switches;
        self.switches = before.after(address);
        let same_drive = !(self.switches ^ before).contains(Switches::DRIVE2);
        let unturned = if same_drive { self.unturned() } else { 0 };
        let pulse = self.next_pulse(unturned, same_drive);
        let inputs = self.inputs();
        self.switches = before;
        self.sequencer
            .tables()
            .tick(self.state, inputs, pulse)
            .register()
    }

    pub fn set_switches(&mut self, switches: Switches, phase_accessed: bool) {
        let now = self.tick;
        let changed = switches ^ self.switches;
        if changed.intersects(Switches::MOTOR | Switches::DRIVE2) {
            self.commit_turn();
        }
        self.switches = switches;
        let starting = switches.contains(Switches::MOTOR) && !self.timers.is_running();
        if switches.contains(Switches::MOTOR) {
            self.timers.motor_on();
        } else if changed.contains(Switches::MOTOR) {
            self.timers.motor_off(now);
        }
        if starting || changed.contains(Switches::DRIVE2) {
            // A phase left on does not move a head that is selected or started later.
            self.timers.cancel_step();
            self.quiet_until = now.saturating_add(EMPTY_DRIVE_QUIET);
            let motor = if self.timers.is_running() {
                "on"
            } else {
                "off"
            };
            debug!(
                "{}: drive {} selected, motor {motor}",
                self.time(),
                self.selected() + 1
            );
        }
        if phase_accessed {
            self.timers
                .access_phases(now, changed.intersects(Switches::PHASES));
        }
        if changed.contains(Switches::Q7) && self.is_writing() && self.is_protected() {
            warn!(
                "{}: write mode has no effect: the disk is protected, or phase 1 is on",
                self.time()
            );
        }
    }

    /// Runs until exactly `tick` ticks have passed.
    pub fn run_exactly(&mut self, tick: u64) {
        self.run(tick, true);
    }

    /// Unless `exactly`, this may leave up to a cell's ticks to the stream.
    fn run(&mut self, tick: u64, exactly: bool) {
        while self.timers.next_due() <= tick {
            self.spin(self.timers.next_due(), true);
            self.commit_turn();
            match self.timers.take_next() {
                Event::Step => self.step(),
                Event::MotorOff => debug!("{}: the motor has run down", self.time()),
            }
        }
        if self.timers.is_running() {
            self.spin(tick, exactly);
        } else {
            self.tick = self.tick.max(tick);
            self.forget_stream();
        }
    }

    fn step(&mut self) {
        let phases = self.switches.bits();
        let time = self.time();
        let Some(drive) = self.drive_mut() else {
            return;
        };
        let before = drive.quarter();
        drive.pull(phases);
        let quarter = drive.quarter();
        if quarter != before {
            debug!(
                "{time}: head at track {}.{:02}",
                quarter / 4,
                quarter % 4 * 25
            );
        }
    }
}
