//! Disks going in, coming out and being saved, and what a front end shows of a drive.

use std::ffi::c_char;

use hubring::image::{self, Contents, Format, LoadError, LoadOptions};
use hubring::{Disk, DriveState, Medium};

use crate::bytes::{HubringBytes, borrow, place, text};
use crate::error::{
    HUBRING_ERROR_LOAD, HUBRING_ERROR_NO_DISK, HUBRING_ERROR_SAVE, HUBRING_OK, Result, bad, fail,
};
use crate::handle::{HubringCard, giving, with};

/// A 5.25-inch or 3.5-inch disk for a WD179x.
pub const HUBRING_MEDIUM_FIVE_INCH: u32 = 0;
/// An 8-inch disk for a WD179x.
pub const HUBRING_MEDIUM_EIGHT_INCH: u32 = 1;
/// A disk for a Disk II.
pub const HUBRING_MEDIUM_APPLE: u32 = 2;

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
}

fn state(card: &mut HubringCard, cycle: u64, drive: u32) -> Result<DriveState> {
    card.card
        .drive_state(cycle, drive as usize)
        .ok_or_else(|| bad(format!("the card has no drive {drive}")))
}

fn disk(card: &HubringCard, drive: u32) -> Result<&Disk> {
    card.card.disk(drive as usize).ok_or_else(|| {
        fail(
            HUBRING_ERROR_NO_DISK,
            format!("there is no disk in drive {drive}"),
        )
    })
}

fn insert(card: &mut HubringCard, cycle: u64, drive: u32, disk: Disk) -> Result {
    state(card, cycle, drive)?;
    card.check_saved(cycle, drive)?;
    card.card.insert(cycle, drive as usize, disk).map_err(bad)?;
    Ok(HUBRING_OK)
}

/// Puts a copy of an image file in a drive, counted from 0, unless the disk there has unsaved changes.
///
/// `extension`, such as "po", may be null: it only settles what the contents leave open. The disk is
/// protected if `write_protect` or the image says so. Guesses go to the log callback.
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
        let mut options = LoadOptions::default();
        options.extension = unsafe { text(extension) }
            .map(|text| text.trim_start_matches('.').to_ascii_lowercase());
        let loaded = image::load(unsafe { borrow(data, length) }?, &options)
            .map_err(|error| fail(HUBRING_ERROR_LOAD, error))?;
        let Contents::Floppy(mut disk) = loaded.contents else {
            return Err(fail(HUBRING_ERROR_LOAD, LoadError::NotAFloppy));
        };
        for note in &loaded.notes {
            card.say(hubring::LogLevel::Warning, note);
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
    let call = |card: &mut HubringCard| {
        let medium = match medium {
            HUBRING_MEDIUM_FIVE_INCH => Medium::FiveInch,
            HUBRING_MEDIUM_EIGHT_INCH => Medium::EightInch,
            HUBRING_MEDIUM_APPLE => Medium::Apple,
            _ => return Err(bad(format!("there is no medium {medium}"))),
        };
        insert(card, cycle, drive, Disk::blank(medium))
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
/// `container` is a name such as "dmk" or "woz2", or null for the one that the disk came in. Once the
/// file is stored, call `hubring_mark_saved`.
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
        let named = |name: String| {
            Format::from_name(&name).ok_or_else(|| bad(format!("{name:?} is not a container")))
        };
        let saved = match unsafe { text(container) }.map(named).transpose()? {
            Some(format) => image::save(disk(card, drive)?, format).map(|saved| saved.bytes),
            None => disk(card, drive)?.to_bytes(),
        };
        saved.map_err(|error| fail(HUBRING_ERROR_SAVE, error))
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
        });
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}
