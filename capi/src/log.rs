//! The library's `tracing` events, as calls to the host.

use std::ffi::{CStr, c_char, c_void};
use std::rc::Rc;

use tracing::Level;
use tracing_subscriber::filter::LevelFilter;

use crate::error::{HUBRING_OK, bad};
use crate::handle::{HubringCard, with};
use crate::sink::Sink;

/// What went wrong for the guest and why, such as lost data, and guesses about an image.
pub const HUBRING_LOG_WARNING: u32 = 1;
/// Also every command and its result.
pub const HUBRING_LOG_COMMAND: u32 = 2;
/// Also every ID field.
pub const HUBRING_LOG_DETAIL: u32 = 3;

/// Takes one line, which lasts until it returns. It must not throw or jump out.
pub type HubringLog =
    Option<unsafe extern "C" fn(user: *mut c_void, level: u32, message: *const c_char)>;

/// Sends this card's messages, up to a `HUBRING_LOG_` level, to `callback`. Null turns them off.
///
/// The callback runs just before the call that caused the message returns.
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
        let filter = match level {
            HUBRING_LOG_WARNING => LevelFilter::WARN,
            HUBRING_LOG_COMMAND => LevelFilter::DEBUG,
            HUBRING_LOG_DETAIL => LevelFilter::TRACE,
            _ => return Err(bad(format!("there is no log level {level}"))),
        };
        let deliver = move |level: Level, text: &CStr| {
            let level = match level {
                Level::TRACE => HUBRING_LOG_DETAIL,
                Level::DEBUG => HUBRING_LOG_COMMAND,
                _ => HUBRING_LOG_WARNING,
            };
            unsafe { callback(user, level, text.as_ptr()) };
        };
        card.log = Some(Rc::new(Sink::new(filter, Box::new(deliver))));
        Ok(HUBRING_OK)
    };
    unsafe { with(card, call) }
}
