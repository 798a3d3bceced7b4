//! What a C caller's card pointer leads to, and the ways in which calls reach it.

use std::fmt::Display;

use hubring::trace::Recording;
use hubring::{AnyCard, Card, LogLevel, Message};

use crate::access::Entries;
use crate::bytes::{HubringBytes, place};
use crate::error::{
    HUBRING_ERROR_RECORDING, HUBRING_ERROR_UNSAVED, HUBRING_OK, Result, fail, guard, null,
};
use crate::head::{HubringCardHead, Poll};
use crate::sink::Sink;
use crate::slot::Slot;

/// A controller with its drives and their disks.
///
/// cbindgen:no-export
#[repr(C)]
pub struct HubringCard {
    /// First, for the header's inline functions. Every call brings it up to date.
    pub(crate) head: HubringCardHead,
    pub(crate) poll: Poll,
    pub(crate) entries: Entries,
    pub(crate) card: Slot,
    /// The latest finished recording.
    pub(crate) recording: Option<Recording>,
    pub(crate) log: Option<Sink>,
    pub(crate) logs_hazards: bool,
    /// Lines from the C interface itself, for the log.
    said: Vec<(LogLevel, String)>,
}

impl HubringCard {
    pub(crate) fn new(mut card: AnyCard) -> Self {
        card.set_log_level(None);
        card.set_hazard_log(false);
        let card = Slot::Plain(card);
        Self {
            head: HubringCardHead::of(&*card, card.cycle()),
            poll: Poll::NONE,
            entries: Entries::of(&card),
            card,
            recording: None,
            log: None,
            logs_hazards: false,
            said: Vec::new(),
        }
    }

    /// Adds a line to the log, if that wants it.
    pub(crate) fn say(&mut self, level: LogLevel, text: impl Display) {
        if self.log.is_some_and(|log| log.level >= level) {
            self.said.push((level, text.to_string()));
        }
    }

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
pub(crate) unsafe fn with(
    card: *mut HubringCard,
    call: impl FnOnce(&mut HubringCard) -> Result,
) -> i32 {
    guard(|| {
        let result = call(unsafe { card.as_mut() }.ok_or_else(|| null("card"))?);
        unsafe { finish(card) };
        result
    })
}

/// What follows any call. That may have put another card in the slot, or changed the log.
unsafe fn finish(card: *mut HubringCard) {
    let card = unsafe { &mut *card };
    card.head = HubringCardHead::of(&*card.card, card.card.cycle());
    card.poll = Poll::NONE;
    card.entries = Entries::of(&card.card);
    card.card.set_log_level(card.log.map(|log| log.level));
    card.card
        .set_hazard_log(card.logs_hazards && card.log.is_some());
    let mut lines = std::mem::take(&mut card.said);
    lines.extend(card.card.take_messages().into_iter().map(line));
    if let Some(log) = card.log
        && !lines.is_empty()
    {
        unsafe { log.deliver(lines) };
    }
}

pub(crate) fn line(message: Message) -> (LogLevel, String) {
    (message.level, message.text)
}

/// The same, for a call that cannot fail.
pub(crate) unsafe fn act(card: *mut HubringCard, call: impl FnOnce(&mut dyn Card)) -> i32 {
    let call = |card: &mut HubringCard| {
        call(&mut *card.card);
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
