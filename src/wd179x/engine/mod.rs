//! The engine that runs commands, in emulated time.
//!
//! A command is a chain of short steps. Each does what the data sheet's flow chart does up to its
//! next wait, and puts that wait on the [`Schedule`]. This file starts commands, ends them, and
//! calls the next step when a wait is over. The steps are in the other files, one to a flow chart.

mod diagnostics;
mod force_interrupt;
mod gate;
mod head;
mod overrun;
mod read_sector;
mod read_track;
mod search;
mod seek;
mod short_cuts;
mod write_sector;
mod write_track;

use super::cable::{Cable, Pins};
use super::chip::Chip;
use super::command::{Command, Kind};
use super::encoder::Encoder;
use super::head_load::HeadLoad;
use super::phase::Phase;
use super::registers::{Register, Registers, SlowRegister};
use super::requests::Requests;
use super::schedule::{Event, Schedule};
use super::separator::{Lock, Separator, Turn};
use super::status::Status;
use super::timing::{Micros, Timing};
use super::transfer::Transfer;
use crate::card::log::{Log, say};
use crate::time::{Instant, Span};

/// Index pulses after which an idle chip unloads the head.
const UNLOAD_PULSES: u8 = 15;

/// The chip's parts, and the drives on its cable.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Engine {
    pub chip: Chip,
    pub cable: Cable,
    /// The time of the latest event or timed access.
    pub now: Instant,
    pub schedule: Schedule,
    pub registers: Registers,
    pub requests: Requests,
    pub head_load: HeadLoad,
    pub separator: Separator,
    pub encoder: Encoder,
    pub transfer: Transfer,
    /// The DIRC output.
    pub inward: bool,
    /// The TG43 output.
    pub tg43: bool,
    /// Index pulses since the search began, or since the chip became idle.
    pub index_count: u8,
    pub noise_seed: u64,
    pub log: Log,
}

impl Engine {
    pub fn new(chip: Chip) -> Self {
        let turn = Turn {
            start: Instant(0),
            period: Span::millis(200),
            cells: 100_000,
        };
        Self {
            chip,
            cable: Cable::new(),
            now: Instant(0),
            schedule: Schedule::IDLE,
            registers: Registers::new(),
            requests: Requests::new(false),
            head_load: HeadLoad::default(),
            separator: Separator::at_cell(0, Lock::Free, turn),
            encoder: Encoder::default(),
            transfer: Transfer::new(),
            inward: false,
            tg43: false,
            index_count: 0,
            noise_seed: 1793,
            log: Log::default(),
        }
    }

    pub fn is_busy(&self) -> bool {
        let starting = self
            .schedule
            .pending()
            .is_some_and(|(command, _)| command.kind() != Kind::ForceInterrupt);
        starting || !self.is_idle()
    }

    pub fn is_writing(&self) -> bool {
        self.schedule.phase().is_writing()
    }

    fn is_idle(&self) -> bool {
        matches!(self.schedule.phase(), Phase::Idle)
    }

    /// The kind of the running command.
    fn kind(&self) -> Kind {
        self.registers.command.kind()
    }

    /// Whether the running command has a flag.
    fn has_flag(&self, flag: Command) -> bool {
        self.registers.command.contains(flag)
    }

    fn timing(&self) -> &'static Timing {
        self.chip.variant().timing
    }

    /// How long that takes with the chip's clock.
    fn micros(&self, Micros(micros): Micros) -> Span {
        let two_mhz = self.cable.pins.contains(Pins::TWO_MHZ) && self.chip.variant().two_mhz;
        let nanos_each = if two_mhz { 500 } else { 1000 };
        Span(micros * nanos_each)
    }

    /// A time that is given for MFM and doubles in FM.
    fn density_micros(&self, micros: Micros) -> Span {
        self.micros(micros) * self.cable.density().stride().into()
    }

    pub fn peek(&self, now: Instant, register: Register) -> u8 {
        match register {
            Register::Command => self.status(now).bits(),
            Register::Track => self.registers.track.read(now),
            Register::Sector => self.registers.sector.read(now),
            Register::Data => self.registers.data,
        }
    }

    fn status(&self, now: Instant) -> Status {
        let mut status = self.registers.status;
        status.set(Status::BUSY, self.is_busy());
        status.set(Status::NOT_READY, !self.requests.is_ready());
        if self.registers.type1_status {
            let index = self.cable.drive().is_some_and(|drive| drive.index(now));
            status.set(Status::WRITE_PROTECT, self.cable.protected());
            status.set(Status::HEAD_LOADED, self.head_load.is_loaded(now));
            status.set(Status::TRACK_0, self.cable.track0());
            status.set(Status::INDEX, index);
        } else {
            status.set(Status::DRQ, self.requests.drq());
        }
        status
    }

    /// The host has read the status.
    pub fn acknowledge(&mut self) {
        self.requests.acknowledge();
        self.watch_index();
    }

    pub fn write(&mut self, register: Register, value: u8) {
        let delay = self.density_micros(self.timing().register);
        match register {
            Register::Command => self.write_command(Command::new(value)),
            Register::Track => self.registers.track.write(self.now, delay, value),
            Register::Sector => self.registers.sector.write(self.now, delay, value),
            Register::Data => self.registers.data = value,
        }
    }

    fn write_command(&mut self, command: Command) {
        let now = self.now;
        // As seen on a WD1772, any command disarms D8 but INTRQ stays up until the next access.
        self.requests.acknowledge();
        self.requests.set_conditions(Command::empty());
        if let Some((replaced, _)) = self.schedule.pending() {
            say!(
                self.log,
                Command,
                "{now}: {replaced} had not started when {command} replaced it"
            );
        }
        let delay = if command.kind() == Kind::ForceInterrupt {
            Some(self.timing().force_interrupt)
        } else if self.is_idle() {
            Some(self.timing().command)
        } else {
            let running = self.registers.command;
            say!(
                self.log,
                Warning,
                "{now}: {command} ignored: {running} is still running"
            );
            None
        };
        let pending = delay.map(|delay| (command, now + self.density_micros(delay)));
        self.schedule.set_pending(pending);
        self.watch_index();
    }

    /// MR rises: a Restore runs, whatever READY says.
    pub fn reset(&mut self) {
        self.stop();
        self.registers.sector = SlowRegister::holding(1);
        self.requests = Requests::new(self.requests.is_ready());
        self.cable.sso = false;
        self.schedule.set_pending(None);
        self.start(Command::RESTORE);
        self.watch_index();
    }

    fn start(&mut self, command: Command) {
        self.describe_start(command);
        if command.kind() == Kind::ForceInterrupt {
            return self.force_interrupt(command);
        }
        self.registers.load(command);
        self.transfer.overrun = None;
        self.requests.clear_drq();
        if command.kind().is_type1() {
            self.start_type1();
        } else {
            self.start_transfer();
        }
    }

    /// The start of every Type II and Type III command. READY is tested only here.
    fn start_transfer(&mut self) {
        if !self.requests.is_ready() {
            return self.finish(Status::empty());
        }
        if self.chip.variant().side_output {
            self.cable.sso = self.has_flag(Command::SIDE_OUTPUT);
        }
        self.load_head(self.has_flag(Command::SETTLE));
    }

    /// Ends the command with these status bits and an interrupt.
    fn finish(&mut self, status: Status) {
        self.registers.status |= status;
        self.stop();
        // A formatter fails if DRQ outlives Write Track (MAME pull request 12414).
        if self.kind().writes() {
            self.requests.clear_drq();
        }
        self.requests.raise_intrq();
        self.describe_end();
    }

    /// Ends the command where it is.
    fn stop(&mut self) {
        self.close_gate();
        self.separator.pass(0);
        self.schedule.wait_in(Phase::Idle);
        self.index_count = 0;
    }

    fn wait(&mut self, phase: Phase, span: Span) {
        self.schedule.wait_until(phase, self.now + span);
    }

    /// Waits for `cells` more cells to pass the head.
    #[inline]
    fn wait_cells(&mut self, phase: Phase, cells: u32) {
        let due = self.separator.await_cells(cells);
        self.schedule.wait_until(phase, due);
    }

    /// Acts on the earliest event.
    pub fn fire(&mut self) {
        self.now = self.schedule.next_due().max(self.now);
        match self.schedule.take_next() {
            Event::PhaseEnd(phase) => self.end_phase(phase),
            Event::IndexPulse => self.index_pulse(),
            Event::DriveReady => self.rewire(|_| ()),
            Event::Start(command) => self.start(command),
        }
        self.watch_index();
    }

    fn end_phase(&mut self, phase: Phase) {
        match phase {
            Phase::Idle | Phase::Index => {}
            Phase::Step { stepped } => self.step(stepped),
            Phase::Finish => self.finish(Status::empty()),
            Phase::Settle => self.await_head(),
            Phase::HeadLoad => self.head_is_ready(),
            Phase::Search => self.id_field(),
            Phase::DataMark(mark) => self.data_mark(mark),
            Phase::ReadByte => self.read_byte(),
            Phase::ReadEnd => self.read_end(),
            Phase::WriteRequest => self.write_request(),
            Phase::WriteDeadline => self.write_deadline(),
            Phase::WriteGap => self.open_gate(),
            Phase::WriteByte => self.write_byte(),
            Phase::ReadTrack(framer, byte) => self.read_track_byte(framer, byte),
            Phase::WriteTrack(sent) => self.write_track_byte(sent),
        }
    }

    fn index_pulse(&mut self) {
        self.index_count = self.index_count.saturating_add(1);
        if self.requests.awaits_index() {
            self.requests.raise_intrq();
        }
        match self.schedule.phase() {
            Phase::Idle if self.index_count >= UNLOAD_PULSES => self.head_load.unload(),
            Phase::Search if self.is_out_of_time() => self.give_up(),
            Phase::Search => self.search_weak_track_again(),
            Phase::Index if self.kind() == Kind::WriteTrack => self.start_write_track(),
            Phase::Index => self.start_read_track(),
            Phase::ReadTrack(..) | Phase::WriteTrack(_) => self.finish(Status::empty()),
            _ => {}
        }
    }

    /// Schedules the next index pulse if it can have an effect, so that an idle chip has no events.
    fn watch_index(&mut self) {
        let wanted = !self.is_idle() || self.head_load.hld() || self.requests.awaits_index();
        if !wanted {
            self.schedule.set_index_due(Instant::NEVER);
        } else if self.schedule.index_due() == Instant::NEVER
            && let Some(drive) = self.cable.drive()
        {
            self.schedule.set_index_due(drive.next_index(self.now));
        }
    }
}
