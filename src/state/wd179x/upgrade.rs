//! From a chip of version 1 or 2, which followed the data sheet's flow charts, to today's.
//!
//! Each of its phases has a like place in the program, and its wait ends there at about the same
//! time. The command then goes on with the die's timing, and forgives.

use super::bounds::{self, IMPOSSIBLE};
use super::parts;
use crate::encoding::ibm::code::BYTE;
use crate::encoding::ibm::crc::Crc;
use crate::state::v1::wd179x::{self as stored, Phase, TrackWrite};
use crate::state::{Impossible, require, v2};
use crate::time::{Instant, Span};
use crate::wd179x::agenda::Alarm;
use crate::wd179x::beat::LAG;
use crate::wd179x::edge::Edge;
use crate::wd179x::engine::{Engine, ID_BYTES, Sensed};
use crate::wd179x::finder::{Finder, Stage};
use crate::wd179x::requests::Requests;
use crate::wd179x::separator::Turn;
use crate::wd179x::step::Step;
use crate::wd179x::timing::{WordNumber, Words};
use crate::wd179x::transfer::{Buffer, MAX_LENGTH};
use crate::wd179x::wait::{Wait, open_words, words};
use crate::wd179x::{Command, Controller, Kind, Status};

type Fdc = stored::Fdc<v2::ShugartDrive>;

/// Those versions did not count words. This leaves room before it for the longest field.
const FIRST_WORD: WordNumber = WordNumber(10_000);
/// No wait of theirs that had an end was longer, but for HLT.
const LONGEST_WAIT: Span = Span::millis(800);

pub fn upgrade(stored: v2::Wd179x) -> Result<Controller, Impossible> {
    let mut old = stored.fdc;
    let mut engine = Engine::new(old.chip);
    engine.now = Instant(old.now.0);
    engine.noise_seed = old.noise_seed;
    cable(&mut engine, &mut old)?;
    outputs(&mut engine, &old);
    registers(&mut engine, &old);
    data_path(&mut engine, &old)?;
    engine.beat.word = FIRST_WORD;
    engine.beat.align(engine.now, engine.word_time());
    engine.wait = Upgrade::new(&mut engine, &old)?.wait();
    if let Some((command, _)) = &old.pending {
        engine.latch.command = command.bits();
        engine.latch.command_written = FIRST_WORD;
        engine.agenda.set(Alarm::LoadCommand, FIRST_WORD + Words(1));
    }
    bounds::resume(&mut engine)?;

    let mut controller = Controller::resume(parts::timebase(&stored.timebase), engine);
    controller.nmi_edge = Edge {
        level: stored.nmi_level,
        risen: stored.nmi_risen,
    };
    Ok(controller)
}

fn cable(engine: &mut Engine, old: &mut Fdc) -> Result<(), Impossible> {
    engine.cable.pins = old.cable.pins;
    for (place, stored) in engine.cable.drives.iter_mut().zip(&mut old.cable.drives) {
        let drive = stored.take().map(|drive| parts::drive(drive, 0, false));
        *place = drive.transpose()?;
    }
    engine.head_load.delay = Span(old.head_load_time.0);
    engine.sensed = Sensed::of(&engine.cable, engine.chip, engine.now);
    Ok(())
}

fn outputs(engine: &mut Engine, old: &Fdc) {
    engine.requests = Requests::from_bits_truncate(old.requests.bits());
    let since = Instant(old.head_loaded.0);
    if since != Instant::NEVER {
        engine.head_load.load(since.min(engine.now));
    }
    engine.inward = old.inward;
    engine.tg43 = old.tg43;
    engine.cable.sso = old.cable.sso;
}

fn registers(engine: &mut Engine, old: &Fdc) {
    let is_idle = matches!(old.phase, Phase::Idle);
    let command = Command::new(old.command.bits());
    let registers = &mut engine.registers;
    // Force Interrupt's conditions were kept apart from the command register.
    registers.command = if is_idle && (command.is_force_interrupt() || !old.armed.is_empty()) {
        Command::new(0xD0 | old.armed.bits() & 0x0F)
    } else {
        command
    };
    registers.earlier_command = registers.command;
    registers.track = old.track.value;
    registers.sector = old.sector.value;
    registers.data = old.data;
    registers.status = old.latched;
    registers.status.set(Status::BUSY, !is_idle);
    registers.type1_status = old.type1_status;
    // Pulses were counted up.
    let pulses: u8 = if is_idle { 15 } else { 6 };
    engine.index_count = pulses.saturating_sub(old.index_count).max(1);
}

fn data_path(engine: &mut Engine, old: &Fdc) -> Result<(), Impossible> {
    let turn = Turn {
        start: Instant(old.separator.turn_start.0),
        period: Span(old.separator.period.0),
        cells: old.separator.len,
    };
    engine.separator = parts::separator(&old.separator.lock, turn)?;
    require(
        old.separator.cell.max(old.span) <= 2 * turn.cells,
        IMPOSSIBLE,
    )?;
    require(old.length <= MAX_LENGTH, IMPOSSIBLE)?;
    let buffer = Buffer::try_from(&old.field[..]).map_err(|_| IMPOSSIBLE)?;
    let transfer = &mut engine.transfer;
    *transfer.buffer = buffer;
    transfer.length = old.length;
    transfer.count = old.count;
    transfer.crc = Crc(old.crc.0);
    transfer.overrun = old.overrun.as_ref().map(parts::overrun);
    Ok(())
}

struct Upgrade<'a> {
    engine: &'a mut Engine,
    old: &'a Fdc,
    kind: Kind,
    /// What was left of the wait, in words and at least one.
    left: u32,
    /// The cells that it was for, if it was counted in cells.
    from: i32,
    to: i32,
}

impl<'a> Upgrade<'a> {
    fn new(engine: &'a mut Engine, old: &'a Fdc) -> Result<Self, Impossible> {
        let due = Instant(old.due.0);
        let span = match old.phase {
            Phase::HeadLoad => Span(0),
            _ if due == Instant::NEVER => Span(0),
            _ => due - engine.now,
        };
        require(due >= engine.now && span <= LONGEST_WAIT, IMPOSSIBLE)?;
        let from = old.separator.cell as i32;
        Ok(Self {
            kind: engine.registers.command.kind(),
            left: span.0.div_ceil(engine.word_time().0).max(1) as u32,
            from,
            to: from + old.span as i32,
            engine,
            old,
        })
    }

    fn wait(&mut self) -> Wait {
        let rest = open_words(self.left);
        let is_seeking = matches!(self.kind, Kind::Restore | Kind::Seek);
        match self.old.phase {
            Phase::Idle => Wait::IDLE,
            Phase::Step { .. } if is_seeking => rest.then(Step::TakeTarget),
            Phase::Step { stepped: true } => rest.then(Step::TestVerify),
            Phase::Step { stepped: false } => rest.then(Step::TestUpdate),
            Phase::Finish => rest.then(Step::Finish),
            Phase::Settle | Phase::HeadLoad => rest.then(Step::Settled),
            Phase::Search => self.search(None),
            Phase::DataMark(_) => self.search(Some(self.from)),
            Phase::ReadByte => self.read_byte(),
            Phase::ReadEnd => self.read_end(),
            Phase::WriteRequest => {
                self.engine.registers.is_written = true;
                self.aim_gate(0);
                rest.then(Step::RequestFirstByte)
            }
            Phase::WriteDeadline if self.kind == Kind::WriteTrack => {
                rest.then(Step::TestTrackByteAgain)
            }
            Phase::WriteDeadline => {
                self.aim_gate(2);
                rest.then(Step::TestFirstByte)
            }
            Phase::WriteGap => {
                self.engine.aim_gate(self.to);
                self.engine.index_count = 3;
                rest.then(Step::OpenSector)
            }
            Phase::WriteByte => self.write_byte(),
            Phase::Index if self.kind == Kind::WriteTrack => Engine::AWAIT_INDEX_TO_WRITE,
            Phase::Index => {
                self.engine.lock_on();
                Engine::READ_TRACK
            }
            Phase::ReadTrack(_, byte) => self.read_track(byte),
            Phase::WriteTrack(ref sent) => self.write_track(sent),
        }
    }

    /// Makes the latest word one that read, and that ended at this boundary of the old turn. The old
    /// separator moved on to a new turn whenever it was about to need it, so it is started again.
    fn read_from(&mut self, cell: i32) -> i32 {
        let engine = &mut *self.engine;
        engine.beat.is_on_disk = true;
        engine.beat.origin = Instant(0);
        engine.beat.cell = cell;
        engine.lock_on();
        engine.beat.cell - cell
    }

    /// An ID whose mark is passing is taken only if the old search was about to end with it.
    fn search(&mut self, id_end: Option<i32>) -> Wait {
        let shift = self.read_from(self.engine.separator.boundary(self.engine.now));
        let is_ending = self.old.due.0 != u64::MAX && self.left <= 12 * 8;
        let engine = &mut *self.engine;
        engine.finder = match id_end {
            None if is_ending => Finder::for_id(engine.beat.cell - 4 * BYTE as i32),
            None => Finder::for_id(engine.beat.cell + BYTE as i32),
            Some(id_end) => Finder {
                stage: Stage::Hunt,
                pause: 0,
                ..Finder::for_data(engine.density(), id_end + shift)
            },
        };
        Engine::FIND_MARK
    }

    fn read_byte(&mut self) -> Wait {
        self.read_from(self.to + LAG - BYTE as i32);
        let transfer = &mut self.engine.transfer;
        transfer.framed = WordNumber(FIRST_WORD.0.saturating_sub(8 * u64::from(transfer.count)));
        if self.kind != Kind::ReadAddress {
            return open_words(8).reading().then(Step::ReadByte);
        }
        self.take_address();
        words(8).reading().then(Step::AddressByte)
    }

    fn read_end(&mut self) -> Wait {
        if self.kind != Kind::ReadAddress {
            return words(self.left).then(Step::CheckData);
        }
        self.take_address();
        words(self.left).then(Step::CheckAddress)
    }

    /// The old length took in the CRC, and the sector register changed last.
    fn take_address(&mut self) {
        self.engine.transfer.length = ID_BYTES;
        self.engine.registers.sector = self.engine.transfer.buffer[0];
    }

    fn read_track(&mut self, byte: Option<u8>) -> Wait {
        let Some(byte) = byte else {
            self.read_from(self.engine.separator.boundary(self.engine.now));
            return Engine::TRACK_BYTE;
        };
        self.read_from(self.to + LAG - 2);
        self.engine.beat.bit_count = 7;
        self.engine.framer.bits = byte;
        let last_word = open_words(1).reading();
        last_word
            .or_at_index(Step::EndReadTrack)
            .then(Step::ReadTrackByte)
    }

    /// The wait began so many bytes after the ID field.
    fn aim_gate(&mut self, bytes: u16) {
        let gate = self.engine.density().format().write_gate;
        self.engine
            .aim_gate(self.from + i32::from(gate - bytes) * BYTE as i32);
    }

    fn open_gate(&mut self) {
        self.engine.aim_gate(self.from);
        let gate = &mut self.engine.gate;
        gate.is_open = true;
        gate.cells = self.old.word;
        gate.count = self.old.span.min(BYTE) as u8;
        gate.since = FIRST_WORD;
        gate.last_bit = self.old.last_bit;
        gate.last_clock = Some(false);
    }

    /// One count ran from the first zero to the trailer.
    fn write_byte(&mut self) -> Wait {
        self.open_gate();
        let format = self.engine.density().format();
        let (sent, length) = (self.old.count, self.old.length);
        let data = format.sync_zeros + format.mark_bytes();
        let (step, count) = match sent.checked_sub(data) {
            None if sent < format.sync_zeros => (Step::WriteZeros, sent),
            None => (Step::WriteSync, sent - format.sync_zeros),
            Some(bytes) if bytes <= length => (Step::WriteByte, bytes),
            Some(bytes) if bytes == length + 1 => (Step::WriteCrcLow, length),
            Some(bytes) if bytes == length + 2 => (Step::WriteTrailer, length),
            Some(_) => (Step::EndWrite, length),
        };
        self.engine.transfer.count = count;
        self.engine.index_count = format.sync_marks as u8;
        open_words(self.left).writing().then(step)
    }

    fn write_track(&mut self, sent: &TrackWrite) -> Wait {
        self.open_gate();
        let cells = self.engine.separator.turn().cells;
        // With no end to its wait, it had written the whole turn or had lost its disk.
        let has_ended = self.old.due.0 == u64::MAX;
        let room = self.engine.gate.place.map(|place| cells - place);
        self.engine.gate.room = if has_ended { Some(0) } else { room };
        let step = match sent {
            TrackWrite::Byte => Step::WriteTrackByte,
            TrackWrite::CrcHigh => Step::WriteTrackCrcLow,
            TrackWrite::CrcLow => Step::WriteAfterCrc,
        };
        let byte = open_words(self.left).writing();
        byte.or_at_index(Step::EndWriteTrack).then(step)
    }
}
