//! Snapshots and recordings.

use hubring::snapshot;

use crate::bytes::{HubringBytes, borrow};
use crate::error::{HUBRING_ERROR_LOAD, HUBRING_ERROR_RECORDING, HUBRING_OK, bad, fail};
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
    let call = |card: &mut HubringCard| {
        let found = card
            .recording
            .as_ref()
            .and_then(|recording| recording.disks().nth(index as usize));
        let (_, image) =
            found.ok_or_else(|| bad(format!("no finished recording has a disk {index}")))?;
        Ok(image.to_vec())
    };
    unsafe { giving(card, out, call) }
}
