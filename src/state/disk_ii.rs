//! The Disk II card, to and from its stored form.

use super::v1::disk_ii as stored;
use super::{Impossible, disk, require};
use crate::diskii::Controller;
use crate::diskii::engine::Engine;
use crate::diskii::sequencer::State;
use crate::diskii::switches::Switches;
use crate::diskii::ticks::{self, Ticks};
use crate::diskii::timers::Timers;
use crate::drive::apple::Drive;

pub(super) fn store(Controller { ticks, engine }: &Controller) -> stored::Controller {
    let (cycle, tick) = ticks.origin();
    stored::Controller {
        version: 1,
        sequencer: engine.sequencer,
        ticks: (ticks.clock, cycle, tick),
        switches: stored::Switches::from_bits_retain(engine.switches.bits()),
        bus: engine.bus,
        state: stored::State(engine.state.0),
        tick: engine.tick,
        turned: engine.turned,
        enabled: engine.timers.is_running(),
        off_due: engine.timers.off_due(),
        step_due: engine.timers.step_due(),
        quiet_until: engine.quiet_until,
        noise_seed: engine.noise_seed,
        drives: engine
            .drives
            .each_ref()
            .map(|drive| drive.as_ref().map(store_drive)),
    }
}

pub(super) fn restore(stored: stored::Controller) -> Result<Controller, Impossible> {
    require(
        stored.version == 1,
        "the state's version is not one that this hubring reads",
    )?;
    require(
        stored.tick <= ticks::LAST + 1,
        "the card's time is impossible",
    )?;
    let mut engine = Engine::new(stored.sequencer);
    engine.switches = Switches::from_bits_retain(stored.switches.bits());
    engine.bus = stored.bus;
    engine.state = State(stored.state.0);
    engine.tick = stored.tick;
    engine.turned = stored.turned;
    if stored.enabled {
        engine.timers = Timers::running(stored.off_due, stored.step_due);
    }
    engine.quiet_until = stored.quiet_until;
    engine.noise_seed = stored.noise_seed;
    for (place, drive) in engine.drives.iter_mut().zip(stored.drives) {
        *place = drive.map(restore_drive).transpose()?;
    }
    let (clock, cycle, tick) = stored.ticks;
    Ok(Controller {
        ticks: Ticks::new(clock, cycle, tick),
        engine,
    })
}

fn store_drive(drive: &Drive) -> stored::Drive {
    stored::Drive {
        disk: drive.disk().map(disk::store),
        quarter: drive.quarter(),
        position: drive.position(),
    }
}

fn restore_drive(stored: stored::Drive) -> Result<Drive, Impossible> {
    let disk = stored.disk.map(disk::restore).transpose()?;
    Ok(Drive::resume(disk, stored.quarter, stored.position))
}
