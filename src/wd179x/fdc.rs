//! The chip's state, its registers, and the dispatch of its events.

use alloc::boxed::Box;
use alloc::vec;

use bitflags::bitflags;
use serde::{Deserialize, Serialize};
use tracing::{debug, warn};

use super::cable::{Cable, Pins};
use super::diagnostics::Overrun;
use super::framer::Framer;
use super::separator::{Lock, Separator};
use super::type3::TrackWrite;
use super::{Chip, Command, Kind, Register, Status};
use crate::encoding::ibm::crc::Crc;
use crate::time::{Instant, Span};

/// The longest field with its CRC.
const FIELD_BYTES: usize = 1024 + 2;
/// Index pulses after which an idle chip unloads the head.
const UNLOAD_PULSES: u8 = 15;

bitflags! {
    /// The two request lines. They share a byte, so that a host polls both with one load.
    #[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
    pub(super) struct Requests: u8 {
        const DRQ = 1;
        const INTRQ = 2;
    }
}

/// What the running command is waiting for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Phase {
    Idle,
    /// The next pass through the Type I loop.
    Step {
        stepped: bool,
    },
    /// Nothing but the time to raise INTRQ.
    Finish,
    Settle,
    /// HLT.
    HeadLoad,
    /// An ID field: its end, or for Read Address its start.
    Search,
    /// The end of this data mark, or with none the end of the time allowed for one.
    DataMark(Option<u8>),
    /// The end of a byte for the host.
    ReadByte,
    /// The end of the CRC.
    ReadEnd,
    /// Write Sector: the moment for the first DRQ.
    WriteRequest,
    /// The deadline for the first byte of a write.
    WriteDeadline,
    /// Write Sector: the end of gap 2.
    WriteGap,
    /// The end of a byte of Write Sector.
    WriteByte,
    /// The index that starts Read Track or Write Track.
    Index,
    /// The end of this byte of Read Track, if it is to be delivered.
    ReadTrack(Framer, Option<u8>),
    /// The end of a byte of Write Track.
    WriteTrack(TrackWrite),
}

/// The track or sector register, which shows its old value for a moment after a write.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Slow {
    pub value: u8,
    stale: u8,
    until: Instant,
}

impl Slow {
    fn read(self, now: Instant) -> u8 {
        if now < self.until {
            self.stale
        } else {
            self.value
        }
    }

    fn write(&mut self, now: Instant, delay: Span, value: u8) {
        *self = Self {
            value,
            stale: self.read(now),
            until: now + delay,
        };
    }
}

/// The chip with its drives, in emulated time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Fdc {
    pub chip: Chip,
    pub cable: Cable,
    /// From HLD to HLT: the board's one-shot.
    pub head_load_time: Span,
    /// The time of the latest event or timed access.
    pub now: Instant,

    pub command: Command,
    pub track: Slow,
    pub sector: Slow,
    pub data: u8,
    /// The status bits that do not follow a pin.
    pub latched: Status,
    pub type1_status: bool,
    pub requests: Requests,
    /// The conditions of a Force Interrupt.
    pub armed: Command,
    pub inward: bool,
    pub tg43: bool,
    /// When HLD rose; never while it is low.
    pub head_loaded: Instant,
    pub was_ready: bool,
    pub index_count: u8,

    pub phase: Phase,
    /// When `phase` ends.
    pub due: Instant,
    /// A command that has been written, and when it starts.
    pub pending: Option<(Command, Instant)>,
    /// The next index pulse, if anything is counting.
    pub index_due: Instant,
    /// When the selected drive reaches full speed.
    pub ready_due: Instant,
    /// The earliest of the three above.
    pub other_due: Instant,

    pub separator: Separator,
    /// Cells from the separator's position until `due`.
    pub span: u32,
    /// The field being read, decoded ahead of the head.
    pub field: Box<[u8]>,
    /// Data bytes in the field.
    pub length: u16,
    /// Bytes of the field that have passed.
    pub count: u16,
    pub crc: Crc,
    /// The cells being written, from the separator's position on.
    pub word: u16,
    pub last_bit: bool,
    pub overrun: Option<Overrun>,
    pub noise_seed: u64,
}

impl Fdc {
    pub fn new(chip: Chip) -> Self {
        Self {
            chip,
            cable: Cable::new(),
            head_load_time: Span(0),
            now: Instant(0),
            command: Command::new(0x03),
            track: Slow::default(),
            sector: Slow {
                value: 1,
                ..Slow::default()
            },
            data: 0,
            latched: Status::empty(),
            type1_status: true,
            requests: Requests::empty(),
            armed: Command::empty(),
            inward: false,
            tg43: false,
            head_loaded: Instant::NEVER,
            was_ready: false,
            index_count: 0,
            phase: Phase::Idle,
            due: Instant::NEVER,
            pending: None,
            index_due: Instant::NEVER,
            ready_due: Instant::NEVER,
            other_due: Instant::NEVER,
            separator: Separator::new(Instant(0), Span(0), Span::millis(200), Lock::Free, 100_000),
            span: 0,
            field: vec![0; FIELD_BYTES].into(),
            length: 0,
            count: 0,
            crc: Crc::START,
            word: 0,
            last_bit: false,
            overrun: None,
            noise_seed: 1793,
        }
    }

    /// Whether a snapshot's values are within the bounds that the code relies on.
    pub fn is_sound(&self) -> bool {
        // Each value is bounded before anything is computed from it.
        self.separator.is_sound()
            && self.span
                <= if self.is_gate_open() {
                    16
                } else {
                    2 * self.separator.len()
                }
            && self.field.len() == FIELD_BYTES
            && self.length <= 1024
            && (self.phase != Phase::ReadByte || self.count < self.length)
            && self.other_due == self.earliest_other()
            && self.next_due() >= self.now
            && (self.index_due == Instant::NEVER || self.index_due - self.now <= Span::millis(400))
            && (!self.is_on_cells() || self.is_in_step())
    }

    fn is_in_step(&self) -> bool {
        let turning = self
            .cable
            .drive()
            .is_some_and(|drive| drive.is_turning(self.now));
        (turning || self.separator.lock == Lock::Free)
            && [
                Instant::NEVER,
                self.separator.time(self.separator.cell + self.span),
            ]
            .contains(&self.due)
    }

    /// A time that the data sheet gives for a 1 MHz clock.
    #[inline]
    pub fn micros(&self, micros: u64) -> Span {
        let fast = self.cable.pins.contains(Pins::TWO_MHZ) && self.chip.variant().two_mhz;
        Span(micros * if fast { 500 } else { 1000 })
    }

    /// A time that is given for MFM and doubles in FM.
    pub fn density_micros(&self, micros: u64) -> Span {
        self.micros(micros) * self.cable.density().pick(2, 1)
    }

    #[inline]
    pub fn drq(&self) -> bool {
        self.requests.contains(Requests::DRQ)
    }

    #[inline]
    pub fn intrq(&self) -> bool {
        self.requests.contains(Requests::INTRQ)
    }

    /// Raises a request if `wanted`, and otherwise leaves it as it is.
    #[inline]
    pub fn raise_if(&mut self, request: Requests, wanted: bool) {
        if wanted {
            self.requests |= request;
        }
    }

    pub fn is_busy(&self) -> bool {
        !matches!(self.phase, Phase::Idle)
            || self
                .pending
                .is_some_and(|(command, _)| command.kind() != Kind::ForceInterrupt)
    }

    pub fn peek(&self, now: Instant, register: Register) -> u8 {
        match register {
            Register::Command => self.status(now).bits(),
            Register::Track => self.track.read(now),
            Register::Sector => self.sector.read(now),
            Register::Data => self.data,
        }
    }

    pub fn status(&self, now: Instant) -> Status {
        let mut status = self.latched;
        status.set(Status::BUSY, self.is_busy());
        status.set(Status::NOT_READY, !self.was_ready);
        if self.type1_status {
            status.set(Status::WRITE_PROTECT, self.cable.protected());
            status.set(Status::HEAD_LOADED, now >= self.head_ready() && self.hld());
            status.set(Status::TRACK_0, self.cable.track0());
            status.set(
                Status::INDEX,
                self.cable.drive().is_some_and(|drive| drive.index(now)),
            );
        } else {
            status.set(Status::DRQ, self.drq());
        }
        status
    }

    /// A status read or a command write clears INTRQ, unless D8 is holding it.
    pub fn acknowledge(&mut self) {
        if self.intrq() && !self.armed.contains(Command::IMMEDIATE) {
            self.requests -= Requests::INTRQ;
            self.watch_index();
        }
    }

    /// Writes any register but data.
    pub fn write(&mut self, register: Register, value: u8) {
        let delay = self.density_micros(self.chip.variant().register_delay);
        match register {
            Register::Track => self.track.write(self.now, delay, value),
            Register::Sector => self.sector.write(self.now, delay, value),
            _ => self.write_command(Command::new(value)),
        }
    }

    fn write_command(&mut self, command: Command) {
        // As seen on a WD1772, any command disarms D8 but INTRQ stays up until the next access.
        self.acknowledge();
        self.armed = Command::empty();
        if let Some((replaced, _)) = self.pending.take() {
            debug!(
                "{}: {replaced} had not started when {command} replaced it",
                self.now
            );
        }
        if command.kind() == Kind::ForceInterrupt {
            self.pending = Some((command, self.now + self.density_micros(16)));
        } else if matches!(self.phase, Phase::Idle) {
            let delay = self.density_micros(self.chip.variant().command_delay);
            self.pending = Some((command, self.now + delay));
        } else {
            warn!(
                "{}: {command} ignored: {} is still running",
                self.now, self.command
            );
        }
        self.watch_index();
    }

    /// MR rises: a Restore runs, whatever READY says.
    pub fn reset(&mut self) {
        self.stop();
        self.sector = Slow {
            value: 1,
            ..Slow::default()
        };
        (self.requests, self.cable.sso) = (Requests::empty(), false);
        (self.armed, self.pending) = (Command::empty(), None);
        self.start(Command::new(0x03));
        self.watch_index();
    }

    fn start(&mut self, command: Command) {
        self.describe_start(command);
        if command.kind() == Kind::ForceInterrupt {
            return self.force_interrupt(command);
        }
        self.command = command;
        self.type1_status = command.kind().is_type1();
        (self.latched, self.overrun) = (Status::empty(), None);
        self.requests -= Requests::DRQ;
        if self.type1_status {
            self.start_type1()
        } else {
            self.start_transfer()
        }
    }

    /// Ends the command with these status bits and an interrupt.
    pub fn finish(&mut self, status: Status) {
        self.latched |= status;
        self.stop();
        // A formatter fails if DRQ outlives Write Track (MAME pull request 12414).
        if self.command.kind().writes() {
            self.requests -= Requests::DRQ;
        }
        self.requests |= Requests::INTRQ;
        self.describe_end();
    }

    /// Ends the command where it is.
    pub fn stop(&mut self) {
        self.close_gate();
        self.wait_for(Phase::Idle);
        (self.index_count, self.span) = (0, 0);
    }

    pub fn wait(&mut self, phase: Phase, span: Span) {
        (self.phase, self.due) = (phase, self.now + span);
    }

    /// Waits for something other than time.
    pub fn wait_for(&mut self, phase: Phase) {
        (self.phase, self.due) = (phase, Instant::NEVER);
    }

    /// Waits for `cells` more cells to pass the head.
    #[inline]
    pub fn wait_cells(&mut self, phase: Phase, cells: u32) {
        (self.phase, self.span) = (phase, cells);
        self.due = self.separator.time(self.separator.cell + cells);
    }

    #[inline]
    pub fn next_due(&self) -> Instant {
        self.due.min(self.other_due)
    }

    /// Acts on the earliest event.
    pub fn fire(&mut self) {
        self.now = self.next_due().max(self.now);
        if self.due <= self.other_due {
            self.end_phase();
        } else if self.index_due == self.other_due {
            self.index_due = Instant::NEVER;
            self.index_pulse();
        } else if self.ready_due == self.other_due {
            self.rewire(|_| ());
        } else if let Some((command, _)) = self.pending.take() {
            self.start(command);
        }
        self.watch_index();
    }

    fn end_phase(&mut self) {
        match self.phase {
            Phase::Idle | Phase::Index => self.due = Instant::NEVER,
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
            Phase::WriteTrack(state) => self.write_track_byte(state),
        }
    }

    fn index_pulse(&mut self) {
        self.index_count = self.index_count.saturating_add(1);
        self.raise_if(Requests::INTRQ, self.armed.contains(Command::ON_INDEX));
        match self.phase {
            Phase::Idle if self.index_count >= UNLOAD_PULSES => self.set_hld(false),
            Phase::Search if self.is_out_of_time() => self.give_up(),
            Phase::Index => self.start_track(),
            Phase::ReadTrack(..) | Phase::WriteTrack(_) => self.finish(Status::empty()),
            _ => {}
        }
    }

    /// Schedules the next index pulse if it can have an effect, so that an idle chip has no events.
    pub fn watch_index(&mut self) {
        let wanted = !matches!(self.phase, Phase::Idle)
            || self.hld()
            || self.armed.contains(Command::ON_INDEX) && !self.intrq();
        if !wanted {
            self.index_due = Instant::NEVER;
        } else if self.index_due == Instant::NEVER {
            self.index_due = self
                .cable
                .drive()
                .map_or(Instant::NEVER, |d| d.next_index(self.now));
        }
        self.other_due = self.earliest_other();
    }

    fn earliest_other(&self) -> Instant {
        let pending = self.pending.map_or(Instant::NEVER, |(_, at)| at);
        pending.min(self.index_due).min(self.ready_due)
    }
}
