//! Kinds of drive: size, speed and track pitch.

use hubring::wd179x::DriveSpec;
use hubring::{Card, TrackPitch};

use crate::error::{Failure, HUBRING_OK, Result, bad};
use crate::handle::{HubringCard, with};

/// Replaces a drive with an empty one of another kind, or with `cylinders` 0 takes it away.
///
/// A WD179x starts with four drives of 80 cylinders, 2 sides and 300 rpm. A Disk II or an IWM
/// looks only at whether `cylinders` is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_set_drive(
    card: *mut HubringCard,
    cycle: u64,
    drive: u32,
    cylinders: u32,
    sides: u32,
    rpm: u32,
) -> i32 {
    let call = |card: &mut HubringCard| {
        card.check_saved(cycle, drive)?;
        let card = card.unrecorded()?;
        let drive = drive as usize;
        if drive >= card.drive_places() {
            return Err(bad(format!("the card has no place for drive {drive}")));
        }
        let spec = match cylinders {
            0 => None,
            _ if card.wd179x().is_none() => Some(DriveSpec::default()),
            _ => Some(spec(cylinders, sides, rpm)?),
        };
        card.set_drive(cycle, drive, spec);
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}

fn spec(cylinders: u32, sides: u32, rpm: u32) -> Result<DriveSpec> {
    if !matches!((cylinders, sides, rpm), (1..=250, 1..=2, 150..=600)) {
        return Err(bad(
            "a drive has up to 250 cylinders, 1 or 2 sides, and 150 to 600 rpm",
        ));
    }
    let mut spec = DriveSpec::default();
    spec.cylinders = cylinders as u8;
    spec.sides = sides as u8;
    spec.rpm = rpm as u16;
    Ok(spec)
}

/// Sets the speed of a drive, and whether it drifts by up to 0.3%. Its disk stays in.
///
/// A Disk II's turns at 240 to 360 rpm, and starts with drift: some programs never load without it.
/// A WD179x's turns at 150 to 600, and starts steady. At exactly 300 rpm, an interrupt of 30 or 60 Hz
/// meets the same sector on every turn.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_set_spindle(
    card: *mut HubringCard,
    cycle: u64,
    drive: u32,
    rpm: f64,
    drift: bool,
) -> i32 {
    let call = |card: &mut HubringCard| {
        let card = card.unrecorded()?;
        let speeds = card.spindle_speeds();
        if !speeds.contains(&rpm) {
            let (least, most) = (*speeds.start() as u32, *speeds.end() as u32);
            return Err(bad(format!(
                "this card's drives turn at {least} to {most} rpm"
            )));
        }
        if !card.set_spindle(cycle, drive as usize, rpm, drift) {
            return Err(match card.fits(drive as usize, hubring::Medium::Apple35) {
                true => bad("a 3.5-inch drive sets its own speed"),
                false => no_drive(drive),
            });
        }
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}

/// Says how far a WD179x drive steps: 48 or 96 tracks an inch, or 0 for the default.
///
/// If its disk has another pitch, a 96 tpi drive needs two steps for each cylinder, and a 48 tpi
/// drive reaches only the even ones. If either has 0, each step is one cylinder of the image.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_set_drive_pitch(
    card: *mut HubringCard,
    cycle: u64,
    drive: u32,
    tpi: u32,
) -> i32 {
    let call = |card: &mut HubringCard| {
        let pitch = pitch(tpi)?;
        let card = card.unrecorded()?;
        card.drive_state(cycle, drive as usize)
            .ok_or_else(|| no_drive(drive))?;
        if !card.set_drive_pitch(cycle, drive as usize, pitch) {
            return Err(bad("only a WD179x's drives have this setting"));
        }
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}

/// Says how closely the tracks of a drive's disk lie: 48 or 96 to an inch, or 0 for unknown.
///
/// The disk is taken out and put back, with any unsaved changes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_set_disk_pitch(
    card: *mut HubringCard,
    cycle: u64,
    drive: u32,
    tpi: u32,
) -> i32 {
    let call = |card: &mut HubringCard| {
        let pitch = pitch(tpi)?;
        let ejected = card.card.eject(cycle, drive as usize);
        let mut disk = ejected.ok_or_else(|| bad(format!("there is no disk in drive {drive}")))?;
        disk.set_pitch(pitch);
        card.card
            .insert(cycle, drive as usize, disk)
            .map_err(|_| no_drive(drive))?;
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}

pub(crate) fn pitch(tpi: u32) -> Result<Option<TrackPitch>> {
    match tpi {
        0 => Ok(None),
        48 => Ok(Some(TrackPitch::Tpi48)),
        96 => Ok(Some(TrackPitch::Tpi96)),
        _ => Err(bad("a pitch is 48 or 96 tracks an inch, or 0")),
    }
}

pub(crate) fn no_drive(drive: u32) -> Failure {
    bad(format!("the card has no drive {drive}"))
}
