//! Why a trace cannot be used, and the limits on its size.

use std::io;
use std::string::String;

/// The largest RON trace, which is read whole. Text logs stream, and have no limit.
pub const MAX_RON_BYTES: u64 = 128 << 20;
/// The most events that a RON trace may unfold to.
pub const MAX_EVENTS: u64 = 50_000_000;

/// Why a trace cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TraceError {
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// A line makes no sense.
    #[error("line {line}: {cause}")]
    Syntax {
        /// The line, from 1.
        line: u64,
        /// What is wrong with it.
        cause: String,
    },
    /// The trace is from a later release.
    #[error("the trace is version {0}, which needs a newer hubring")]
    Newer(u32),
    /// The trace is past [`MAX_RON_BYTES`] or [`MAX_EVENTS`].
    #[error("the trace is too large: the limits are {} MiB of RON and {MAX_EVENTS} events", MAX_RON_BYTES >> 20)]
    TooLarge,
    /// The trace has no events.
    #[error("the trace is empty")]
    Empty,
    /// The trace uses a disk that was not supplied.
    #[error("the trace needs the disk \"{0}\"")]
    MissingDisk(String),
    /// The header describes a card that cannot be built.
    #[error("the trace's header is wrong: {0}")]
    Header(String),
}
