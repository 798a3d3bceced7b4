//! Snapshots, clones and recordings.

use std::ffi::c_char;
use std::ptr;

use hubring::trace::DiskRef;
use hubring::{AnyCard, snapshot};

use crate::bytes::{HubringBytes, borrow, place};
use crate::card::board;
use crate::error::{
    HUBRING_ERROR_LOAD, HUBRING_ERROR_RECORDING, HUBRING_OK, Result, bad, c_string, fail, guard,
    null,
};
use crate::handle::{HubringCard, giving, with};

/// Gives the card's whole state, disks included.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_snapshot(
    card: *mut HubringCard,
    cycle: u64,
    out: *mut HubringBytes,
) -> i32 {
    let call = |card: &mut HubringCard| {
        card.card.advance(cycle);
        Ok(snapshot::save(card.card.card()))
    };
    unsafe { giving(card, out, call) }
}

/// Replaces the card's state and disks with a snapshot's. Put your cycle count back too.
///
/// On failure the card is unchanged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_restore(
    card: *mut HubringCard,
    data: *const u8,
    length: usize,
) -> i32 {
    let call = |card: &mut HubringCard| {
        let restored = snapshot::restore(unsafe { borrow(data, length) }?);
        *card.unrecorded()? = restored.map_err(|error| fail(HUBRING_ERROR_LOAD, error))?;
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}

/// Returns which `HUBRING_BOARD_` a snapshot is of, if it is one that can be restored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_snapshot_board(data: *const u8, length: usize) -> i32 {
    guard(|| {
        let restored = snapshot::restore(unsafe { borrow(data, length) }?);
        board(&restored.map_err(|error| fail(HUBRING_ERROR_LOAD, error))?)
    })
}

unsafe fn cloned(card: *const HubringCard, name: &str) -> Result<AnyCard> {
    let card = unsafe { card.as_ref() }.ok_or_else(|| null(name))?;
    Ok(card.card.card().clone())
}

/// Makes a second card in the same state, with the same disks but no log or recording.
///
/// This is cheap: the two share every track until one writes to it. Free each with `hubring_destroy`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_clone(
    card: *const HubringCard,
    out: *mut *mut HubringCard,
) -> i32 {
    guard(|| {
        let out = unsafe { place(out) }?.write(ptr::null_mut());
        let clone = unsafe { cloned(card, "card") }?;
        *out = Box::into_raw(Box::new(HubringCard::new(clone)));
        Ok(HUBRING_OK)
    })
}

/// Replaces a card's state and disks, saved or not, with those of another, just as cheaply.
///
/// The card keeps its log. Put your cycle count back too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_copy(card: *mut HubringCard, from: *const HubringCard) -> i32 {
    guard(|| {
        // First, since the two may be the same card.
        let clone = unsafe { cloned(from, "from") }?;
        let call = |card: &mut HubringCard| {
            *card.unrecorded()? = clone;
            Ok(HUBRING_OK)
        };
        Ok(unsafe { with(card, call) })
    })
}

/// Starts recording a trace. The card can be in mid-command.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_record_start(card: *mut HubringCard, cycle: u64) -> i32 {
    let call = |card: &mut HubringCard| {
        card.unrecorded()?;
        card.card.start(cycle);
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}

/// Ends the recording, gives its trace as RON, and returns the number of disks that it used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_record_stop(
    card: *mut HubringCard,
    cycle: u64,
    out: *mut HubringBytes,
) -> i32 {
    let mut disks = 0;
    let call = |card: &mut HubringCard| {
        let recording = card
            .card
            .stop(cycle)
            .ok_or_else(|| fail(HUBRING_ERROR_RECORDING, "nothing is being recorded"))?;
        disks = recording.disks().count() as i32;
        Ok(card.recording.insert(recording).to_ron().into_bytes())
    };
    match unsafe { giving(card, out, call) } {
        HUBRING_OK => disks,
        error => error,
    }
}

/// Gives the image that replay needs for one of those disks, counted from 0. A blank disk's is empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_recorded_disk(
    card: *mut HubringCard,
    index: u32,
    out: *mut HubringBytes,
) -> i32 {
    unsafe { giving(card, out, |card| Ok(recorded(card, index)?.1.to_vec())) }
}

/// Gives the file name under which replay looks for that image, beside the trace.
///
/// `name` has room for `size` bytes; 32 are enough. A blank disk's name is empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_recorded_disk_name(
    card: *mut HubringCard,
    index: u32,
    name: *mut c_char,
    size: usize,
) -> i32 {
    let call = |card: &mut HubringCard| {
        if name.is_null() {
            return Err(null("name"));
        }
        let text = c_string(&recorded(card, index)?.0.name);
        let length = text.count_bytes() + 1;
        if length > size {
            return Err(bad(format!("the name needs {length} bytes")));
        }
        unsafe { name.copy_from_nonoverlapping(text.as_ptr(), length) };
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}

fn recorded(card: &HubringCard, index: u32) -> Result<(&DiskRef, &[u8])> {
    let recording = card.recording.as_ref();
    recording
        .and_then(|recording| recording.disks().nth(index as usize))
        .ok_or_else(|| bad(format!("no finished recording has a disk {index}")))
}
