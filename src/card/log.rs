//! What a card tells someone who is debugging a disk driver.
//!
//! Every message is a `tracing` event. A card can also keep its own for the host to take, which
//! needs no subscriber.

use alloc::string::String;
use alloc::vec::Vec;

/// A host that never takes its messages loses the later ones, rather than its memory.
const MOST_KEPT: usize = 10_000;

/// How much a card says. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum LogLevel {
    /// What went wrong for the guest, and why.
    Warning,
    /// Every command and its result; on the Disk II, the motor and the head.
    Command,
    /// Every ID field.
    Detail,
}

/// A line of a card's log.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// The least level at which it is kept.
    pub level: LogLevel,
    /// The emulated time, and what happened.
    pub text: String,
    /// If it tells of a hazard that a WD179x forgave, that hazard's name.
    pub hazard: Option<&'static str>,
}

/// It is no part of a card's state: it is not stored, and never makes two cards differ.
#[derive(Clone, Debug, Default)]
pub(crate) struct Log {
    pub level: Option<LogLevel>,
    /// Forgiven hazards are kept too, whatever the level.
    pub has_hazards: bool,
    messages: Vec<Message>,
}

impl Log {
    #[inline]
    pub fn keeps(&self, level: LogLevel) -> bool {
        self.level >= Some(level) && self.messages.len() < MOST_KEPT
    }

    pub fn keep(&mut self, level: LogLevel, text: String) {
        self.messages.push(Message {
            level,
            text,
            hazard: None,
        });
    }

    pub fn keep_hazard(&mut self, name: &'static str, text: String) {
        tracing::warn!("{text}");
        if self.messages.len() < MOST_KEPT {
            self.messages.push(Message {
                level: LogLevel::Warning,
                text,
                hazard: Some(name),
            });
        }
    }

    #[inline]
    pub fn take(&mut self) -> Vec<Message> {
        if self.messages.is_empty() {
            return Vec::new();
        }
        core::mem::take(&mut self.messages)
    }
}

impl PartialEq for Log {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// `say!(log, Warning, "format", ...)`. The arguments are worked out only if someone is listening.
macro_rules! say {
    ($log:expr, Warning, $($text:tt)+) => { $crate::card::log::say!(@ $log, Warning, warn, $($text)+) };
    ($log:expr, Command, $($text:tt)+) => { $crate::card::log::say!(@ $log, Command, debug, $($text)+) };
    ($log:expr, Detail, $($text:tt)+) => { $crate::card::log::say!(@ $log, Detail, trace, $($text)+) };
    (@ $log:expr, $level:ident, $event:ident, $($text:tt)+) => {{
        tracing::$event!($($text)+);
        if $log.keeps($crate::LogLevel::$level) {
            let text = alloc::format!($($text)+);
            $log.keep($crate::LogLevel::$level, text);
        }
    }};
}

pub(crate) use say;

/// The warning for a cycle count that has gone back.
pub(crate) fn went_back(log: &mut Log, from: u64, to: u64) {
    say!(
        log,
        Warning,
        "the host's cycle count went back from {from} to {to}; the card stands still until it catches up or is rebased"
    );
}
