//! From the stored form to a live chip, if it is a possible one.

use crate::card::log::Log;
use crate::drive::shugart::{Drive, DriveSpec};
use crate::encoding::ibm::code::BYTE;
use crate::encoding::ibm::crc::Crc;
use crate::sector::Cylinder;
use crate::state::v1::wd179x as stored;
use crate::state::{Impossible, disk, require, v2};
use crate::time::{Anchor, Instant, Span};
use crate::wd179x::cable::Cable;
use crate::wd179x::edge::Edge;
use crate::wd179x::encoder::Encoder;
use crate::wd179x::engine::Engine;
use crate::wd179x::framer::Framer;
use crate::wd179x::head_load::HeadLoad;
use crate::wd179x::phase::{Phase, TrackWrite};
use crate::wd179x::registers::{Registers, SlowRegister};
use crate::wd179x::requests::Requests;
use crate::wd179x::schedule::Schedule;
use crate::wd179x::separator::{Lock, STRIDES, Separator, Turn};
use crate::wd179x::transfer::{Buffer, MAX_LENGTH, Overrun, Transfer};
use crate::wd179x::{Command, Controller};

type Fdc = stored::Fdc<v2::ShugartDrive>;

const IMPOSSIBLE: Impossible = "the chip is in an impossible state";
/// The turns of the fastest drive and of the slowest.
const SHORTEST_TURN: Span = Span::millis(100);
const LONGEST_TURN: Span = Span::millis(400);

pub fn restore(stored: v2::Wd179x) -> Result<Controller, Impossible> {
    let anchor = Anchor {
        clock: stored.timebase.clock,
        cycle: stored.timebase.cycle,
        time: Instant(stored.timebase.time.0),
        fraction: stored.timebase.fraction,
    };
    let engine = engine(stored.fdc)?;
    require(is_on_schedule(&engine) && is_in_step(&engine), IMPOSSIBLE)?;
    let mut controller = Controller::resume(anchor.into(), engine);
    controller.nmi_edge = Edge {
        level: stored.nmi_level,
        risen: stored.nmi_risen,
    };
    Ok(controller)
}

fn engine(fdc: Fdc) -> Result<Engine, Impossible> {
    let schedule = schedule(&fdc);
    Ok(Engine {
        chip: fdc.chip,
        now: Instant(fdc.now.0),
        registers: Registers {
            command: command(&fdc.command),
            track: slow_register(&fdc.track),
            sector: slow_register(&fdc.sector),
            data: fdc.data,
            status: fdc.latched,
            type1_status: fdc.type1_status,
        },
        requests: requests(&fdc),
        head_load: head_load(&fdc),
        separator: separator(&fdc.separator, fdc.span, schedule.phase())?,
        encoder: Encoder::resume(fdc.word, fdc.last_bit),
        transfer: transfer(&fdc, schedule.phase())?,
        schedule,
        inward: fdc.inward,
        tg43: fdc.tg43,
        index_count: fdc.index_count,
        noise_seed: fdc.noise_seed,
        log: Log::default(),
        cable: cable(fdc.cable)?,
    })
}

/// Nothing is overdue, and every wait ends when it could.
fn is_on_schedule(engine: &Engine) -> bool {
    let Engine { schedule, now, .. } = engine;
    let longest_wait = match schedule.phase() {
        // These can wait for the host or for the index.
        Phase::Idle
        | Phase::Search
        | Phase::Index
        | Phase::ReadTrack(..)
        | Phase::WriteTrack(_) => Span(u64::MAX),
        // The host can set any delay, and may have shortened it since the wait began.
        Phase::HeadLoad => Span(u64::MAX),
        _ => LONGEST_TURN * 2,
    };
    let index_due = schedule.index_due();
    schedule.next_due() >= *now
        && schedule.phase_due() - *now <= longest_wait
        && (index_due == Instant::NEVER || index_due - *now <= LONGEST_TURN)
}

/// A wait that is counted in cells ends when they have passed, on a disk that turns.
fn is_in_step(engine: &Engine) -> bool {
    if !engine.is_on_cells() {
        return true;
    }
    let separator = &engine.separator;
    let turning = engine
        .cable
        .drive()
        .is_some_and(|drive| drive.is_turning(engine.now));
    let end = separator.time(separator.cell() + separator.awaited());
    let due = engine.schedule.phase_due();
    (turning || separator.lock() == Lock::Free) && (due == end || due == Instant::NEVER)
}

fn command(stored: &stored::Command) -> Command {
    Command::new(stored.bits())
}

fn slow_register(stored: &stored::Slow) -> SlowRegister {
    SlowRegister {
        value: stored.value,
        stale: stored.stale,
        until: Instant(stored.until.0),
    }
}

fn schedule(fdc: &Fdc) -> Schedule {
    let mut schedule = Schedule::IDLE;
    schedule.wait_until(phase(&fdc.phase), Instant(fdc.due.0));
    if let Some((pending, start)) = &fdc.pending {
        schedule.set_pending(Some((command(pending), Instant(start.0))));
    }
    schedule.set_index_due(Instant(fdc.index_due.0));
    schedule.set_ready_due(Instant(fdc.ready_due.0));
    schedule
}

fn requests(fdc: &Fdc) -> Requests {
    let mut requests = Requests::new(fdc.was_ready);
    requests.set_conditions(command(&fdc.armed));
    if fdc.requests.contains(stored::Requests::DRQ) {
        requests.raise_drq();
    }
    if fdc.requests.contains(stored::Requests::INTRQ) {
        requests.raise_intrq();
    }
    requests
}

fn head_load(fdc: &Fdc) -> HeadLoad {
    let mut head_load = HeadLoad::default();
    head_load.delay = Span(fdc.head_load_time.0);
    let since = Instant(fdc.head_loaded.0);
    if since != Instant::NEVER {
        head_load.load(since.min(Instant(fdc.now.0)));
    }
    head_load
}

fn separator(
    stored: &stored::Separator,
    awaited: u32,
    phase: Phase,
) -> Result<Separator, Impossible> {
    let turn = Turn {
        start: Instant(stored.turn_start.0),
        period: Span(stored.period.0),
        cells: stored.len,
    };
    require((10_000..=1 << 20).contains(&turn.cells), IMPOSSIBLE)?;
    require(
        (SHORTEST_TURN..=LONGEST_TURN).contains(&turn.period),
        IMPOSSIBLE,
    )?;
    let longest_wait = if phase.is_writing() {
        BYTE
    } else {
        2 * turn.cells
    };
    require(
        stored.cell <= 2 * turn.cells && awaited <= longest_wait,
        IMPOSSIBLE,
    )?;
    let lock = match stored.lock {
        stored::Lock::Free => Lock::Free,
        stored::Lock::Noise => Lock::Noise,
        stored::Lock::Track { stride } if STRIDES.contains(&stride) => Lock::Track { stride },
        stored::Lock::Track { .. } => return Err(IMPOSSIBLE),
    };
    let mut separator = Separator::at_cell(stored.cell, lock, turn);
    separator.await_cells(awaited);
    Ok(separator)
}

fn transfer(fdc: &Fdc, phase: Phase) -> Result<Transfer, Impossible> {
    let buffer = Buffer::try_from(&fdc.field[..]).map_err(|_| IMPOSSIBLE)?;
    require(fdc.length <= MAX_LENGTH, IMPOSSIBLE)?;
    require(
        phase != Phase::ReadByte || fdc.count < fdc.length,
        IMPOSSIBLE,
    )?;
    let mut transfer = Transfer::resume(buffer, fdc.length, fdc.count);
    transfer.crc = Crc(fdc.crc.0);
    transfer.overrun = fdc.overrun.as_ref().map(|overrun| Overrun {
        index: overrun.index,
        deadline: Instant(overrun.deadline.0),
    });
    Ok(transfer)
}

fn cable(stored: stored::Cable<v2::ShugartDrive>) -> Result<Cable, Impossible> {
    let mut cable = Cable::new();
    cable.pins = stored.pins;
    cable.sso = stored.sso;
    for (place, stored) in cable.drives.iter_mut().zip(stored.drives) {
        *place = stored.map(drive).transpose()?;
    }
    Ok(cable)
}

fn drive(stored: v2::ShugartDrive) -> Result<Drive, Impossible> {
    let mut drive = Drive::new(DriveSpec {
        cylinders: stored.spec.cylinders,
        sides: stored.spec.sides,
        rpm: stored.spec.rpm,
        spin_up_us: stored.spec.spin_up_us,
        index_pulse_us: stored.spec.index_pulse_us,
    });
    drive.pitch = stored.pitch.map(disk::restore_pitch);
    drive.disk = stored.disk.map(disk::restore).transpose()?;
    drive.set_cylinder(Cylinder(stored.cylinder.into()));
    drive.at_speed = Instant(stored.at_speed.0);
    drive.start_angle = Span(stored.angle.0);
    Ok(drive)
}

fn phase(phase: &stored::Phase) -> Phase {
    match *phase {
        stored::Phase::Idle => Phase::Idle,
        stored::Phase::Finish => Phase::Finish,
        stored::Phase::Settle => Phase::Settle,
        stored::Phase::HeadLoad => Phase::HeadLoad,
        stored::Phase::Search => Phase::Search,
        stored::Phase::ReadByte => Phase::ReadByte,
        stored::Phase::ReadEnd => Phase::ReadEnd,
        stored::Phase::WriteRequest => Phase::WriteRequest,
        stored::Phase::WriteDeadline => Phase::WriteDeadline,
        stored::Phase::WriteGap => Phase::WriteGap,
        stored::Phase::WriteByte => Phase::WriteByte,
        stored::Phase::Index => Phase::Index,
        stored::Phase::Step { stepped } => Phase::Step { stepped },
        stored::Phase::DataMark(mark) => Phase::DataMark(mark),
        stored::Phase::ReadTrack(ref framer, byte) => {
            let framer = Framer {
                cells: framer.cells,
                bits: framer.bits,
                count: framer.count,
                since_sync: framer.since_sync,
            };
            Phase::ReadTrack(framer, byte)
        }
        stored::Phase::WriteTrack(ref sent) => Phase::WriteTrack(match sent {
            stored::TrackWrite::Byte => TrackWrite::Byte,
            stored::TrackWrite::CrcHigh => TrackWrite::CrcHigh,
            stored::TrackWrite::CrcLow => TrackWrite::CrcLow,
        }),
    }
}
