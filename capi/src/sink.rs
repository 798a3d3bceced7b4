//! Where a card's messages go.

use std::ffi::{c_char, c_void};

use hubring::LogLevel;

use crate::error::c_string;

/// What went wrong for the guest and why, such as lost data, and doubts about an image.
pub const HUBRING_LOG_WARNING: u32 = 1;
/// Also every command and its result, and ordinary guesses about an image.
pub const HUBRING_LOG_COMMAND: u32 = 2;
/// Also every ID field.
pub const HUBRING_LOG_DETAIL: u32 = 3;

/// Takes one line, which lasts until it returns. It must not throw or jump out.
pub type HubringLog =
    Option<unsafe extern "C" fn(user: *mut c_void, level: u32, message: *const c_char)>;

#[derive(Clone, Copy)]
pub(crate) struct Sink {
    pub level: LogLevel,
    pub callback: unsafe extern "C" fn(*mut c_void, u32, *const c_char),
    pub user: *mut c_void,
}

impl Sink {
    /// No card may be borrowed, since the host can call back in.
    #[cold]
    pub unsafe fn deliver(self, lines: impl IntoIterator<Item = (LogLevel, String)>) {
        for (level, text) in lines {
            let level = match level {
                LogLevel::Warning => HUBRING_LOG_WARNING,
                LogLevel::Command => HUBRING_LOG_COMMAND,
                _ => HUBRING_LOG_DETAIL,
            };
            unsafe { (self.callback)(self.user, level, c_string(text).as_ptr()) };
        }
    }
}
