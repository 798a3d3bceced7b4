//! From the stored form to a live chip, if it is a possible one.

use alloc::boxed::Box;

use super::bounds::{self, IMPOSSIBLE};
use super::parts;
use crate::encoding::ibm::Density;
use crate::encoding::ibm::crc::Crc;
use crate::state::{Impossible, v3};
use crate::time::{Instant, Span};
use crate::wd179x::agenda::{ALARMS, Agenda};
use crate::wd179x::beat::{Beat, StepTimer};
use crate::wd179x::edge::Edge;
use crate::wd179x::engine::{Engine, Sensed};
use crate::wd179x::finder::{Field, Finder, Heard, Stage};
use crate::wd179x::framer::Framer;
use crate::wd179x::gate::Gate;
use crate::wd179x::registers::{InputLatch, Registers};
use crate::wd179x::requests::Requests;
use crate::wd179x::separator::Turn;
use crate::wd179x::serial::{Operation, Serial};
use crate::wd179x::step::Step;
use crate::wd179x::timing::{Ticks, WordNumber};
use crate::wd179x::transfer::{Buffer, Transfer};
use crate::wd179x::wait::{Until, Wait, Work};
use crate::wd179x::{Command, Controller, Fast, Register, Status};

pub fn restore(stored: v3::Wd179x) -> Result<Controller, Impossible> {
    let mut engine = Engine::new(stored.chip);
    engine.is_strict = stored.strict;
    engine.wants_strict = stored.wants_strict;
    engine.noise_seed = stored.noise_seed;
    engine.now = Instant(stored.now.0);
    cable(&mut engine, stored.cable)?;
    outputs(&mut engine, &stored.outputs);
    program(&mut engine, &stored.program)?;
    engine.registers = registers(&stored.registers);
    engine.latch = latch(&stored.registers);
    engine.serial = serial(&stored.serial);
    let turn = Turn {
        start: Instant(stored.separator.turn_start.0),
        period: Span(stored.separator.period.0),
        cells: stored.separator.cells,
    };
    engine.separator = parts::separator(&stored.separator.lock, turn)?;
    engine.finder = finder(&stored.finder)?;
    engine.framer = framer(&stored.framer);
    engine.transfer = transfer(&stored.transfer)?;
    engine.gate = gate(&stored.gate);
    bounds::resume(&mut engine)?;

    let mut controller = Controller::resume(parts::timebase(&stored.timebase), engine);
    controller.nmi_edge = Edge {
        level: stored.outputs.nmi_level,
        risen: stored.outputs.nmi_risen,
    };
    if let Some((held, held_for)) = stored.fast {
        controller.fast = Fast {
            is_on: true,
            held: Instant(held.0),
            held_for: Span(held_for.0),
        };
    }
    Ok(controller)
}

fn cable(engine: &mut Engine, stored: v3::Cable) -> Result<(), Impossible> {
    engine.cable.pins = stored.pins;
    let drive =
        |stored: v3::Drive| parts::drive(stored.drive, stored.rpm_thousandths, stored.drift);
    for (place, stored) in engine.cable.drives.iter_mut().zip(stored.drives) {
        *place = stored.map(drive).transpose()?;
    }
    engine.head_load.delay = Span(stored.head_load_time.0);
    engine.sensed = Sensed {
        ready: stored.ready,
        track0: stored.track0,
        fault: stored.fault,
        density: if stored.fm {
            Density::Single
        } else {
            Density::Double
        },
    };
    Ok(())
}

fn outputs(engine: &mut Engine, stored: &v3::Outputs) {
    engine.requests.set(Requests::DRQ, stored.drq);
    engine.requests.set(Requests::INTRQ, stored.intrq);
    if let Some(since) = &stored.head_loaded {
        engine.head_load.load(Instant(since.0));
    }
    engine.inward = stored.inward;
    engine.tg43 = stored.tg43;
    engine.cable.sso = stored.sso;
}

fn program(engine: &mut Engine, stored: &v3::Program) -> Result<(), Impossible> {
    let beat = Beat {
        word: WordNumber(stored.word),
        bit_count: stored.bit_count,
        ..Beat::POWER_ON
    };
    engine.beat = match stored.next_from {
        v3::Origin::Clock { ref time, parity } => Beat {
            origin: Instant(time.0),
            parity,
            ..beat
        },
        v3::Origin::Disk { cell } => Beat {
            is_on_disk: true,
            cell,
            ..beat
        },
    };
    engine.timer = StepTimer {
        offset: stored.timer_offset,
    };
    engine.index_count = stored.index_count;
    engine.target = stored.target;
    engine.wait = wait(stored)?;
    let alarms = <[u64; ALARMS]>::try_from(&stored.alarms[..]).map_err(|_| IMPOSSIBLE)?;
    engine.agenda = Agenda::resume(alarms.map(WordNumber));
    Ok(())
}

fn wait(stored: &v3::Program) -> Result<Wait, Impossible> {
    let step = |place: u8| Step::ALL.get(usize::from(place)).copied().ok_or(IMPOSSIBLE);
    Ok(Wait {
        work: match stored.work {
            v3::Work::Plain => Work::Plain,
            v3::Work::Reading => Work::Reading,
            v3::Work::Writing => Work::Writing,
        },
        closed: stored.closed,
        open: match stored.open {
            v3::Until::Words(words) => Until::Words(words),
            v3::Until::Ticks(ticks) => Until::Ticks(Ticks(ticks.into())),
            v3::Until::Mark => Until::Mark,
            v3::Until::Byte => Until::Byte,
            v3::Until::Index => Until::Index,
            v3::Until::Host => Until::Host,
            v3::Until::Command => Until::Command,
        },
        closed_again: stored.closed_again,
        at_index: stored.at_index.map(step).transpose()?,
        step: step(stored.step)?,
    })
}

fn registers(stored: &v3::Registers) -> Registers {
    Registers {
        command: Command::new(stored.command),
        earlier_command: Command::new(stored.earlier_command),
        command_loaded: WordNumber(stored.command_loaded),
        track: stored.track,
        sector: stored.sector,
        data: stored.data,
        is_written: stored.is_written,
        served: WordNumber(stored.served),
        status: Status::from_bits_retain(stored.status),
        crc_flash: stored.crc_flash,
        type1_status: stored.type1_status,
    }
}

fn latch(stored: &v3::Registers) -> InputLatch {
    InputLatch {
        value: stored.latch,
        command: stored.latched_command,
        command_written: WordNumber(stored.command_written),
        loads: stored.loads.map(WordNumber),
    }
}

fn serial(stored: &v3::Serial) -> Serial {
    Serial {
        register: Register::at(stored.address.into()),
        operation: match stored.operation {
            v3::Operation::Compare => Operation::Compare,
            v3::Operation::Fill(byte) => Operation::Fill(byte),
            v3::Operation::Add => Operation::Add,
            v3::Operation::Subtract => Operation::Subtract,
        },
        start: WordNumber(stored.start),
        done: stored.done,
        carry: stored.carry,
        passed: stored.passed,
    }
}

fn finder(stored: &v3::Finder) -> Result<Finder, Impossible> {
    Ok(Finder {
        field: if stored.is_for_data {
            Field::Data
        } else {
            Field::Id
        },
        stage: *Stage::ALL
            .get(usize::from(stored.stage))
            .ok_or(IMPOSSIBLE)?,
        pause: stored.pause,
        left: stored.left,
        hunt_left: stored.hunt_left,
        syncs: stored.syncs,
        is_listening: stored.is_listening,
        heard: stored
            .heard
            .map(|(end, sets_parity)| Heard { end, sets_parity }),
        crc: stored.crc.map(Crc),
        watershed: stored.watershed,
        wants_data: stored.wants_data,
        was_blind: stored.was_blind,
        was_late: stored.was_late,
    })
}

fn framer(stored: &v3::Framer) -> Framer {
    Framer {
        bits: stored.bits,
        deaf: stored.deaf,
        is_listening: stored.is_listening,
        heard: stored.heard,
        is_hasty: stored.is_hasty,
    }
}

fn transfer(stored: &v3::Transfer) -> Result<Transfer, Impossible> {
    let buffer = Buffer::try_from(&stored.buffer[..]).map_err(|_| IMPOSSIBLE)?;
    Ok(Transfer {
        buffer: Box::new(buffer),
        base: stored.base,
        framed: WordNumber(stored.framed),
        length: stored.length,
        count: stored.count,
        crc: Crc(stored.crc),
        overrun: stored.overrun.as_ref().map(parts::overrun),
    })
}

fn gate(stored: &v3::Gate) -> Gate {
    Gate {
        is_open: stored.is_open,
        cells: stored.cells,
        count: stored.count,
        zeros: stored.zeros,
        since: WordNumber(stored.since),
        place: stored.place,
        room: stored.room,
        last_bit: stored.last_bit,
        last_clock: stored.last_clock,
    }
}
