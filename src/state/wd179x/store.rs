//! From the live chip to its stored form.

use crate::drive::shugart::Drive;
use crate::state::v1::wd179x as stored;
use crate::state::{disk, v2};
use crate::time::Instant;
use crate::wd179x::engine::Engine;
use crate::wd179x::phase::{Phase, TrackWrite};
use crate::wd179x::registers::SlowRegister;
use crate::wd179x::separator::{Lock, Separator};
use crate::wd179x::{Command, Controller};

pub fn store(controller: &Controller) -> v2::Wd179x {
    let anchor = controller.timebase().anchor();
    v2::Wd179x {
        timebase: stored::Anchor {
            clock: anchor.clock,
            cycle: anchor.cycle,
            time: instant(anchor.time),
            fraction: anchor.fraction,
        },
        fdc: engine(controller.engine()),
        nmi_level: controller.nmi_edge.level,
        nmi_risen: controller.nmi_edge.risen,
    }
}

fn engine(engine: &Engine) -> stored::Fdc<v2::ShugartDrive> {
    let Engine {
        cable,
        schedule,
        registers,
        requests,
        head_load,
        encoder,
        transfer,
        ..
    } = engine;
    let mut lines = stored::Requests::empty();
    lines.set(stored::Requests::DRQ, requests.drq());
    lines.set(stored::Requests::INTRQ, requests.intrq());
    stored::Fdc {
        chip: engine.chip,
        cable: stored::Cable {
            pins: cable.pins,
            sso: cable.sso,
            drives: cable
                .drives
                .each_ref()
                .map(|place| place.as_ref().map(drive)),
        },
        head_load_time: stored::Span(head_load.delay.0),
        now: instant(engine.now),
        command: command(registers.command),
        track: slow_register(registers.track),
        sector: slow_register(registers.sector),
        data: registers.data,
        latched: registers.status,
        type1_status: registers.type1_status,
        requests: lines,
        armed: command(requests.conditions()),
        inward: engine.inward,
        tg43: engine.tg43,
        head_loaded: instant(head_load.since().unwrap_or(Instant::NEVER)),
        was_ready: requests.is_ready(),
        index_count: engine.index_count,
        phase: phase(schedule.phase()),
        due: instant(schedule.phase_due()),
        pending: schedule
            .pending()
            .map(|(pending, start)| (command(pending), instant(start))),
        index_due: instant(schedule.index_due()),
        ready_due: instant(schedule.ready_due()),
        other_due: instant(schedule.other_due()),
        separator: separator(&engine.separator),
        span: engine.separator.awaited(),
        field: transfer.buffer().to_vec(),
        length: transfer.length(),
        count: transfer.count(),
        crc: stored::Crc(transfer.crc.0),
        word: encoder.cells(),
        last_bit: encoder.last_bit(),
        overrun: transfer.overrun.map(|overrun| stored::Overrun {
            index: overrun.index,
            deadline: instant(overrun.deadline),
        }),
        noise_seed: engine.noise_seed,
    }
}

fn instant(Instant(nanos): Instant) -> stored::Instant {
    stored::Instant(nanos)
}

fn command(command: Command) -> stored::Command {
    stored::Command::from_bits_retain(command.bits())
}

fn slow_register(register: SlowRegister) -> stored::Slow {
    stored::Slow {
        value: register.value,
        stale: register.stale,
        until: instant(register.until),
    }
}

fn drive(drive: &Drive) -> v2::ShugartDrive {
    let spec = drive.spec();
    v2::ShugartDrive {
        spec: stored::DriveSpec {
            cylinders: spec.cylinders,
            sides: spec.sides,
            rpm: spec.rpm,
            spin_up_us: spec.spin_up_us,
            index_pulse_us: spec.index_pulse_us,
        },
        pitch: drive.pitch.map(disk::store_pitch),
        disk: drive.disk.as_ref().map(disk::store),
        cylinder: drive.cylinder().0 as u8,
        at_speed: instant(drive.at_speed),
        angle: stored::Span(drive.start_angle.0),
    }
}

fn separator(separator: &Separator) -> stored::Separator {
    let turn = separator.turn();
    stored::Separator {
        lock: match separator.lock() {
            Lock::Free => stored::Lock::Free,
            Lock::Noise => stored::Lock::Noise,
            Lock::Track { stride } => stored::Lock::Track { stride },
        },
        cell: separator.cell(),
        turn_start: instant(turn.start),
        period: stored::Span(turn.period.0),
        len: turn.cells,
        cell_time: separator.cell_time(),
    }
}

fn phase(phase: Phase) -> stored::Phase {
    match phase {
        Phase::Idle => stored::Phase::Idle,
        Phase::Finish => stored::Phase::Finish,
        Phase::Settle => stored::Phase::Settle,
        Phase::HeadLoad => stored::Phase::HeadLoad,
        Phase::Search => stored::Phase::Search,
        Phase::ReadByte => stored::Phase::ReadByte,
        Phase::ReadEnd => stored::Phase::ReadEnd,
        Phase::WriteRequest => stored::Phase::WriteRequest,
        Phase::WriteDeadline => stored::Phase::WriteDeadline,
        Phase::WriteGap => stored::Phase::WriteGap,
        Phase::WriteByte => stored::Phase::WriteByte,
        Phase::Index => stored::Phase::Index,
        Phase::Step { stepped } => stored::Phase::Step { stepped },
        Phase::DataMark(mark) => stored::Phase::DataMark(mark),
        Phase::ReadTrack(framer, byte) => {
            let framer = stored::Framer {
                cells: framer.cells,
                bits: framer.bits,
                count: framer.count,
                since_sync: framer.since_sync,
            };
            stored::Phase::ReadTrack(framer, byte)
        }
        Phase::WriteTrack(sent) => stored::Phase::WriteTrack(match sent {
            TrackWrite::Byte => stored::TrackWrite::Byte,
            TrackWrite::CrcHigh => stored::TrackWrite::CrcHigh,
            TrackWrite::CrcLow => stored::TrackWrite::CrcLow,
        }),
    }
}
