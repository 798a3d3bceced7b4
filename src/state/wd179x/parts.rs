//! Restoring the parts that every version stores in the same way.

use super::bounds::IMPOSSIBLE;
use crate::drive::shugart::{Drive, DriveSpec};
use crate::sector::Cylinder;
use crate::state::v1::wd179x as stored;
use crate::state::{Impossible, disk, require, v2};
use crate::time::{Anchor, Instant, Span, Timebase};
use crate::wd179x::separator::{Lock, STRIDES, Separator, Turn};
use crate::wd179x::transfer::Overrun;

/// The turns of the fastest drive and of the slowest, with room for drift.
const TURNS: core::ops::RangeInclusive<Span> = Span::millis(99)..=Span::millis(402);

pub fn timebase(stored: &stored::Anchor) -> Timebase {
    let anchor = Anchor {
        clock: stored.clock,
        cycle: stored.cycle,
        time: Instant(stored.time.0),
        fraction: stored.fraction,
    };
    anchor.into()
}

pub fn drive(
    stored: v2::ShugartDrive,
    rpm_thousandths: u16,
    drift: bool,
) -> Result<Drive, Impossible> {
    let mut drive = Drive::new(DriveSpec {
        cylinders: stored.spec.cylinders,
        sides: stored.spec.sides,
        rpm: stored.spec.rpm,
        rpm_thousandths,
        drift,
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

pub fn separator(lock: &stored::Lock, turn: Turn) -> Result<Separator, Impossible> {
    require((10_000..=1 << 20).contains(&turn.cells), IMPOSSIBLE)?;
    require(TURNS.contains(&turn.period), IMPOSSIBLE)?;
    let lock = match *lock {
        stored::Lock::Free => Lock::Free,
        stored::Lock::Noise => Lock::Noise,
        stored::Lock::Track { stride } if STRIDES.contains(&stride) => Lock::Track { stride },
        stored::Lock::Track { .. } => return Err(IMPOSSIBLE),
    };
    Ok(Separator::new(lock, turn))
}

pub fn overrun(stored: &stored::Overrun) -> Overrun {
    Overrun {
        index: stored.index,
        deadline: Instant(stored.deadline.0),
    }
}
