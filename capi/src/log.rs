//! Setting a card's log.

use std::ffi::c_void;

use hubring::LogLevel;

use crate::error::{HUBRING_OK, bad};
use crate::handle::{HubringCard, with};
use crate::sink::{HUBRING_LOG_COMMAND, HUBRING_LOG_DETAIL, HUBRING_LOG_WARNING, HubringLog, Sink};

/// Sends this card's messages, up to a `HUBRING_LOG_` level, to `callback`. Null turns them off.
///
/// The callback runs just before the call that caused the message returns. Until there is a
/// message, having one costs nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_set_log(
    card: *mut HubringCard,
    level: u32,
    callback: HubringLog,
    user: *mut c_void,
) -> i32 {
    let call = |card: &mut HubringCard| {
        let Some(callback) = callback else {
            card.log = None;
            return Ok(HUBRING_OK);
        };
        let level = match level {
            HUBRING_LOG_WARNING => LogLevel::Warning,
            HUBRING_LOG_COMMAND => LogLevel::Command,
            HUBRING_LOG_DETAIL => LogLevel::Detail,
            _ => return Err(bad(format!("there is no log level {level}"))),
        };
        card.log = Some(Sink {
            level,
            callback,
            user,
        });
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}

/// Adds to the log a warning for each hazard that a WD179x forgives: the time, what the guest did,
/// and what a real chip would have done. While it is off, which is the default, it costs nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_set_hazard_log(card: *mut HubringCard, on: bool) -> i32 {
    let call = |card: &mut HubringCard| {
        card.logs_hazards = on;
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}
