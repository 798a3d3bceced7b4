//! Disks going in, coming out and being saved, and what a front end shows of a drive.

use std::ffi::c_char;
use std::ptr;

use hubring::{Disk, DriveState, LogLevel, Medium};

use crate::bytes::{HubringBytes, place};
use crate::containers::{self, ContainerName};
use crate::disk_handle::{HubringDisk, blank};
use crate::error::{
    Failure, HUBRING_ERROR_LOAD, HUBRING_ERROR_NO_DISK, HUBRING_OK, Result, bad, fail, null,
};
use crate::handle::{HubringCard, giving, with};

/// What a front end shows of a drive.
#[repr(C)]
pub struct HubringDriveState {
    /// How far the disk has turned past the index, from 0 up to 1.
    pub angle: f64,
    /// The head's cylinder, rounded down.
    pub cylinder: u16,
    /// Quarter tracks beyond that, on a Disk II.
    pub quarter: u8,
    /// The side in use.
    pub side: u8,
    /// The controller is connected to this drive.
    pub selected: bool,
    /// The spindle is turning.
    pub motor: bool,
    /// The controller is working on this drive.
    pub active: bool,
    /// The write gate is open.
    pub writing: bool,
    /// A disk is in the drive.
    pub loaded: bool,
    /// The disk is write-protected.
    pub write_protected: bool,
    /// The disk has unsaved changes.
    pub modified: bool,
    /// The guest has ejected the disk from a 3.5-inch drive. It is still `loaded`, with any unsaved
    /// changes, until you take it out.
    pub ejected: bool,
}

pub(crate) fn state(card: &mut HubringCard, cycle: u64, drive: u32) -> Result<DriveState> {
    card.card
        .drive_state(cycle, drive as usize)
        .ok_or_else(|| bad(format!("the card has no drive {drive}")))
}

pub(crate) fn disk(card: &HubringCard, drive: u32) -> Result<&Disk> {
    card.card.disk(drive as usize).ok_or_else(|| no_disk(drive))
}

fn no_disk(drive: u32) -> Failure {
    fail(
        HUBRING_ERROR_NO_DISK,
        format!("there is no disk in drive {drive}"),
    )
}

fn insert(card: &mut HubringCard, cycle: u64, drive: u32, disk: Disk) -> Result {
    state(card, cycle, drive)?;
    if !card.card.card().fits(drive as usize, disk.medium()) {
        let cause = format!("drive {drive} does not take this {} disk", disk.medium());
        return Err(fail(HUBRING_ERROR_LOAD, cause));
    }
    card.check_saved(cycle, drive)?;
    card.card.insert(cycle, drive as usize, disk).map_err(bad)?;
    Ok(HUBRING_OK)
}

/// Puts a copy of an image file in a drive, counted from 0, unless the disk there has unsaved changes.
///
/// `extension`, such as "po", may be null: it only settles what the contents leave open. The disk is
/// protected if `write_protect` or the image says so. Guesses and defects go to the log. An Apple 3.5-inch
/// disk goes only in an IWM's drive 2 or 3, and those take no other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_insert(
    card: *mut HubringCard,
    cycle: u64,
    drive: u32,
    data: *const u8,
    length: usize,
    extension: *const c_char,
    write_protect: bool,
) -> i32 {
    let call = |card: &mut HubringCard| {
        let three_inch = card.card.card().fits(drive as usize, Medium::Apple35);
        let (mut disk, lines) = unsafe { containers::load(data, length, extension, three_inch) }?;
        for (level, text) in lines {
            card.say(level, text);
        }
        disk.set_write_protected(write_protect || disk.is_write_protected());
        insert(card, cycle, drive, disk)
    };
    unsafe { with(card, call) }
}

/// Likewise puts in an unformatted disk of a `HUBRING_MEDIUM_` kind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_insert_blank(
    card: *mut HubringCard,
    cycle: u64,
    drive: u32,
    medium: u32,
) -> i32 {
    unsafe { with(card, |card| insert(card, cycle, drive, blank(medium)?)) }
}

/// Likewise moves `*disk` into a drive, with any unsaved changes.
///
/// On success the card owns the disk, and `*disk` becomes null. On failure it is still yours.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_insert_disk(
    card: *mut HubringCard,
    cycle: u64,
    drive: u32,
    disk: *mut *mut HubringDisk,
) -> i32 {
    let call = |card: &mut HubringCard| {
        let handle = unsafe { disk.as_mut() }.ok_or_else(|| null("disk"))?;
        let HubringDisk(disk) = unsafe { handle.as_ref() }.ok_or_else(|| null("disk"))?;
        insert(card, cycle, drive, disk.clone())?;
        drop(unsafe { Box::from_raw(*handle) });
        *handle = ptr::null_mut();
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}

/// Runs a call that gives the caller a drive's disk. The caller's pointer is null if it fails.
unsafe fn giving_disk(
    card: *mut HubringCard,
    out: *mut *mut HubringDisk,
    call: impl FnOnce(&mut HubringCard) -> Result<Disk>,
) -> i32 {
    let out = unsafe { place(out) }.map(|out| out.write(ptr::null_mut()));
    let give = |card: &mut HubringCard| {
        let out = out?;
        *out = HubringDisk::give(call(card)?);
        Ok(HUBRING_OK)
    };
    unsafe { with(card, give) }
}

/// Takes the disk out of a drive, with any unsaved changes. It is then yours.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_eject_disk(
    card: *mut HubringCard,
    cycle: u64,
    drive: u32,
    out: *mut *mut HubringDisk,
) -> i32 {
    let call = |card: &mut HubringCard| {
        state(card, cycle, drive)?;
        disk(card, drive)?;
        card.card
            .eject(cycle, drive as usize)
            .ok_or_else(|| no_disk(drive))
    };
    unsafe { giving_disk(card, out, call) }
}

/// Gives you a cheap copy of a drive's disk, which stays where it is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_clone_disk(
    card: *mut HubringCard,
    cycle: u64,
    drive: u32,
    out: *mut *mut HubringDisk,
) -> i32 {
    let call = |card: &mut HubringCard| {
        state(card, cycle, drive)?;
        disk(card, drive).cloned()
    };
    unsafe { giving_disk(card, out, call) }
}

/// Covers or uncovers the notch of a drive's disk, whatever its image said, without taking it out.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_set_write_protected(
    card: *mut HubringCard,
    cycle: u64,
    drive: u32,
    write_protected: bool,
) -> i32 {
    let call = |card: &mut HubringCard| {
        state(card, cycle, drive)?;
        disk(card, drive)?;
        card.card
            .set_write_protected(cycle, drive as usize, write_protected);
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}

/// Empties a drive, unless its disk has unsaved changes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_eject(card: *mut HubringCard, cycle: u64, drive: u32) -> i32 {
    let call = |card: &mut HubringCard| {
        state(card, cycle, drive)?;
        card.check_saved(cycle, drive)?;
        card.card.eject(cycle, drive as usize);
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}

/// Gives a drive's disk as an image file, or fails if the container would lose something.
///
/// `container` is a name or extension such as "dmk" or "dsk", or null for the one that the disk came
/// in. The log is warned of anything else that is not kept, such as an Apple volume number. Once the
/// file is stored, call `hubring_mark_saved`. To replace the file that the disk came from, prefer
/// `hubring_write_back`. For a lossy save, see `hubring_disk_save`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_save_disk(
    card: *mut HubringCard,
    cycle: u64,
    drive: u32,
    container: *const c_char,
    out: *mut HubringBytes,
) -> i32 {
    let call = |card: &mut HubringCard| {
        state(card, cycle, drive)?;
        let saved = unsafe { ContainerName::new(container) }?.save(disk(card, drive)?, false)?;
        for note in saved.notes {
            card.say(LogLevel::Warning, note);
        }
        Ok(saved.bytes)
    };
    unsafe { giving(card, out, call) }
}

/// Notes that a drive's disk has been stored, or that its changes are not wanted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_mark_saved(card: *mut HubringCard, drive: u32) -> i32 {
    let call = |card: &mut HubringCard| {
        disk(card, drive)?;
        card.card.mark_saved(drive as usize);
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}

/// Gives the state of a drive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_drive_state(
    card: *mut HubringCard,
    cycle: u64,
    drive: u32,
    out: *mut HubringDriveState,
) -> i32 {
    let call = |card: &mut HubringCard| {
        let out = unsafe { place(out) }?;
        let state = state(card, cycle, drive)?;
        out.write(HubringDriveState {
            angle: state.angle,
            cylinder: state.cylinder.0,
            quarter: state.quarter,
            side: state.side.0,
            selected: state.selected,
            motor: state.motor,
            active: state.active,
            writing: state.writing,
            loaded: state.loaded,
            write_protected: card
                .card
                .disk(drive as usize)
                .is_some_and(Disk::is_write_protected),
            modified: state.modified,
            ejected: state.ejected,
        });
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}
