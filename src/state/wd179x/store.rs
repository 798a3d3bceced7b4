//! From the live chip to its stored form.

use crate::drive::shugart::Drive;
use crate::encoding::ibm::Density;
use crate::state::v1::wd179x as v1;
use crate::state::{disk, v2, v3};
use crate::time::Instant;
use crate::wd179x::Controller;
use crate::wd179x::engine::Engine;
use crate::wd179x::finder::{Field, Finder};
use crate::wd179x::framer::Framer;
use crate::wd179x::gate::Gate;
use crate::wd179x::separator::{Lock, Separator};
use crate::wd179x::serial::{Operation, Serial};
use crate::wd179x::timing::Ticks;
use crate::wd179x::transfer::Transfer;
use crate::wd179x::wait::{Until, Work};

pub fn store(controller: &Controller) -> v3::Wd179x {
    let (anchor, engine) = (controller.timebase().anchor(), controller.engine());
    let fast = controller.fast;
    v3::Wd179x {
        timebase: v1::Anchor {
            clock: anchor.clock,
            cycle: anchor.cycle,
            time: instant(anchor.time),
            fraction: anchor.fraction,
        },
        chip: engine.chip,
        strict: engine.is_strict,
        wants_strict: engine.wants_strict,
        noise_seed: engine.noise_seed,
        now: instant(engine.now),
        cable: cable(engine),
        outputs: v3::Outputs {
            drq: engine.requests.drq(),
            intrq: engine.requests.intrq(),
            head_loaded: engine.head_load.since().map(instant),
            inward: engine.inward,
            tg43: engine.tg43,
            sso: engine.cable.sso,
            nmi_level: controller.nmi_edge.level,
            nmi_risen: controller.nmi_edge.risen,
        },
        program: program(engine),
        registers: registers(engine),
        serial: serial(&engine.serial),
        separator: separator(&engine.separator),
        finder: finder(&engine.finder),
        framer: framer(&engine.framer),
        transfer: transfer(&engine.transfer),
        gate: gate(&engine.gate),
        fast: fast
            .is_on
            .then_some((instant(fast.held), v1::Span(fast.held_for.0))),
    }
}

fn instant(Instant(nanos): Instant) -> v1::Instant {
    v1::Instant(nanos)
}

fn cable(engine: &Engine) -> v3::Cable {
    let drives = engine.cable.drives.each_ref();
    v3::Cable {
        pins: engine.cable.pins,
        drives: drives.map(|place| place.as_ref().map(drive)),
        head_load_time: v1::Span(engine.head_load.delay.0),
        ready: engine.sensed.ready,
        track0: engine.sensed.track0,
        fault: engine.sensed.fault,
        fm: engine.sensed.density == Density::Single,
    }
}

fn drive(drive: &Drive) -> v3::Drive {
    let spec = drive.spec();
    v3::Drive {
        drive: v2::ShugartDrive {
            spec: v1::DriveSpec {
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
            angle: v1::Span(drive.start_angle.0),
        },
        rpm_thousandths: spec.rpm_thousandths,
        drift: spec.drift,
    }
}

fn program(engine: &Engine) -> v3::Program {
    let Engine { beat, wait, .. } = engine;
    v3::Program {
        word: beat.word.0,
        bit_count: beat.bit_count,
        next_from: if beat.is_on_disk {
            v3::Origin::Disk { cell: beat.cell }
        } else {
            v3::Origin::Clock {
                time: instant(beat.origin),
                parity: beat.parity,
            }
        },
        timer_offset: engine.timer.offset,
        index_count: engine.index_count,
        target: engine.target,
        work: match wait.work {
            Work::Plain => v3::Work::Plain,
            Work::Reading => v3::Work::Reading,
            Work::Writing => v3::Work::Writing,
        },
        closed: wait.closed,
        open: match wait.open {
            Until::Words(words) => v3::Until::Words(words),
            Until::Ticks(Ticks(ticks)) => v3::Until::Ticks(ticks as u8),
            Until::Mark => v3::Until::Mark,
            Until::Byte => v3::Until::Byte,
            Until::Index => v3::Until::Index,
            Until::Host => v3::Until::Host,
            Until::Command => v3::Until::Command,
        },
        closed_again: wait.closed_again,
        at_index: wait.at_index.map(|step| step as u8),
        step: wait.step as u8,
        alarms: engine.agenda.words().iter().map(|word| word.0).collect(),
    }
}

fn registers(engine: &Engine) -> v3::Registers {
    let Engine {
        registers, latch, ..
    } = engine;
    v3::Registers {
        command: registers.command.bits(),
        earlier_command: registers.earlier_command.bits(),
        command_loaded: registers.command_loaded.0,
        track: registers.track,
        sector: registers.sector,
        data: registers.data,
        is_written: registers.is_written,
        served: registers.served.0,
        status: registers.status.bits(),
        crc_flash: registers.crc_flash,
        type1_status: registers.type1_status,
        latch: latch.value,
        latched_command: latch.command,
        command_written: latch.command_written.0,
        loads: latch.loads.map(|word| word.0),
    }
}

fn serial(serial: &Serial) -> v3::Serial {
    v3::Serial {
        address: serial.register as u8,
        operation: match serial.operation {
            Operation::Compare => v3::Operation::Compare,
            Operation::Fill(byte) => v3::Operation::Fill(byte),
            Operation::Add => v3::Operation::Add,
            Operation::Subtract => v3::Operation::Subtract,
        },
        start: serial.start.0,
        done: serial.done,
        carry: serial.carry,
        passed: serial.passed,
    }
}

fn separator(separator: &Separator) -> v3::Separator {
    let turn = separator.turn();
    v3::Separator {
        lock: match separator.lock() {
            Lock::Free => v1::Lock::Free,
            Lock::Noise => v1::Lock::Noise,
            Lock::Track { stride } => v1::Lock::Track { stride },
        },
        turn_start: instant(turn.start),
        period: v1::Span(turn.period.0),
        cells: turn.cells,
    }
}

fn finder(finder: &Finder) -> v3::Finder {
    v3::Finder {
        is_for_data: finder.field == Field::Data,
        stage: finder.stage as u8,
        pause: finder.pause,
        left: finder.left,
        hunt_left: finder.hunt_left,
        syncs: finder.syncs,
        is_listening: finder.is_listening,
        heard: finder.heard.map(|heard| (heard.end, heard.sets_parity)),
        crc: finder.crc.map(|crc| crc.0),
        watershed: finder.watershed,
        wants_data: finder.wants_data,
        was_blind: finder.was_blind,
        was_late: finder.was_late,
    }
}

fn framer(framer: &Framer) -> v3::Framer {
    v3::Framer {
        bits: framer.bits,
        deaf: framer.deaf,
        is_listening: framer.is_listening,
        heard: framer.heard,
        is_hasty: framer.is_hasty,
    }
}

fn transfer(transfer: &Transfer) -> v3::Transfer {
    v3::Transfer {
        buffer: transfer.buffer.to_vec(),
        base: transfer.base,
        framed: transfer.framed.0,
        length: transfer.length,
        count: transfer.count,
        crc: transfer.crc.0,
        overrun: transfer.overrun.map(|overrun| v1::Overrun {
            index: overrun.index,
            deadline: instant(overrun.deadline),
        }),
    }
}

fn gate(gate: &Gate) -> v3::Gate {
    v3::Gate {
        is_open: gate.is_open,
        cells: gate.cells,
        count: gate.count,
        zeros: gate.zeros,
        since: gate.since.0,
        place: gate.place,
        room: gate.room,
        last_bit: gate.last_bit,
        last_clock: gate.last_clock,
    }
}
