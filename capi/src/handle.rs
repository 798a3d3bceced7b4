//! What a C caller's card pointer leads to, and the ways in which calls reach it.

use std::rc::Rc;

use hubring::trace::{Recorder, Recording};
use hubring::{AnyCard, Card};

use crate::bytes::{HubringBytes, place};
use crate::error::{
    HUBRING_ERROR_RECORDING, HUBRING_ERROR_UNSAVED, HUBRING_OK, Result, fail, guard, null,
};
use crate::sink::Sink;

/// A controller with its drives and their disks.
pub struct HubringCard {
    pub(crate) card: Recorder<AnyCard>,
    /// The latest finished recording.
    pub(crate) recording: Option<Recording>,
    /// Shared, so that it outlasts a callback that destroys the card or changes its log.
    pub(crate) log: Option<Rc<Sink>>,
}

impl HubringCard {
    /// The card, for a change that a trace could not show.
    pub(crate) fn unrecorded(&mut self) -> Result<&mut AnyCard> {
        self.card
            .card_mut()
            .ok_or_else(|| fail(HUBRING_ERROR_RECORDING, "stop the recording first"))
    }

    /// Fails if the disk in a drive has unsaved changes.
    pub(crate) fn check_saved(&mut self, cycle: u64, drive: u32) -> Result<()> {
        let state = self.card.drive_state(cycle, drive as usize);
        if state.is_some_and(|state| state.modified) {
            let message = format!(
                "the disk in drive {drive} has unsaved changes; hubring_mark_saved lets it go"
            );
            return Err(fail(HUBRING_ERROR_UNSAVED, message));
        }
        Ok(())
    }
}

/// Runs a call on a card, then hands its messages to the log callback.
#[inline]
pub(crate) unsafe fn with(
    card: *mut HubringCard,
    call: impl FnOnce(&mut HubringCard) -> Result,
) -> i32 {
    guard(|| {
        let borrowed = unsafe { card.as_mut() }.ok_or_else(|| null("card"))?;
        match &borrowed.log {
            None => call(borrowed),
            Some(log) => Rc::clone(log).around(|| call(unsafe { &mut *card })),
        }
    })
}

/// The same, for a call that cannot fail.
#[inline]
pub(crate) unsafe fn act(card: *mut HubringCard, call: impl FnOnce(&mut Recorder<AnyCard>)) -> i32 {
    let call = |card: &mut HubringCard| {
        call(&mut card.card);
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}

/// The same, for a call that gives bytes. The caller's structure is emptied first, so that freeing
/// it after a failure does no harm.
pub(crate) unsafe fn giving(
    card: *mut HubringCard,
    out: *mut HubringBytes,
    call: impl FnOnce(&mut HubringCard) -> Result<Vec<u8>>,
) -> i32 {
    let out = unsafe { place(out) }.map(|out| out.write(HubringBytes::NONE));
    let give = |card: &mut HubringCard| {
        let out = out?;
        *out = HubringBytes::new(call(card)?);
        Ok(HUBRING_OK)
    };
    unsafe { with(card, give) }
}
