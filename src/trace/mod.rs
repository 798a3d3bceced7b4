//! Recording what a machine does to its controller, and replaying it here.
//!
//! A [`Recorder`] wraps a card and yields a RON trace. A [`Trace`] reads one of those or a text log
//! from another emulator, and replays, summarises or converts it. `docs/traces.md` has the formats.
//!
//! ```
//! use hubring::trace::{Recorder, ReplayOptions, Trace};
//! use hubring::{Card, Clock, coco, wd179x::Chip};
//!
//! let mut card = Recorder::new(coco::Cartridge::new(Chip::Wd1793, Clock::COCO_NTSC));
//! card.start(0);
//! card.write(10, 0xFF40, 0x29);
//! card.write(20, 0xFF48, 0x03);
//! card.read(1000, 0xFF48);
//! let ron = card.stop(1000).expect("it was recording").to_ron();
//!
//! let outcome = Trace::open(ron.as_bytes())?.replay(&[], &ReplayOptions::default())?;
//! assert!(outcome.divergences.is_empty());
//! # Ok::<(), hubring::trace::TraceError>(())
//! ```

mod commands;
mod divergence;
mod event;
mod exact;
mod fold;
mod header;
mod lines;
mod log;
mod nibbles;
mod paced;
mod recorder;
mod replay;
mod ron_file;
mod series;
mod summary;
mod vcd;

use std::boxed::Box;
use std::io::{self, BufRead, Read, Write};
use std::string::String;
use std::vec::Vec;

pub use divergence::{Difference, Divergence};
use event::Event;
use header::Header;
pub use header::{DiskRef, Origin};
pub use recorder::{Recorder, Recording};
pub use replay::{Outcome, ReplayOptions};

use crate::Disk;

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

type Events<'a> = Box<dyn Iterator<Item = Result<Event, TraceError>> + 'a>;

/// A trace or a text log, ready to be gone through once.
pub struct Trace<'a> {
    header: Header,
    events: Events<'a>,
}

impl<'a> Trace<'a> {
    /// Reads the header of a RON trace or a text log, in UTF-8 or UTF-16.
    pub fn open(mut input: impl BufRead + 'a) -> Result<Self, TraceError> {
        let mut start = Vec::new();
        input.by_ref().take(4096).read_to_end(&mut start)?;
        let text = crate::text::decode(&start);
        let is_ron = ["Trace", "(", "//", "/*", "#!["]
            .iter()
            .any(|mark| text.trim_start().starts_with(mark));
        let utf16 = crate::text::utf16_order(&start);
        let input = io::Cursor::new(start).chain(input);
        if !is_ron {
            return log::open(lines::Lines::new(input, utf16));
        }
        let mut bytes = Vec::new();
        if input.take(MAX_RON_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_RON_BYTES {
            return Err(TraceError::TooLarge);
        }
        ron_file::open(&crate::text::decode(&bytes))
    }

    /// Who made the recording. Only hubring's own are replayed exactly.
    pub fn origin(&self) -> &Origin {
        &self.header.origin
    }

    /// The disks that the trace starts with or inserts.
    pub fn disks(&self) -> &[DiskRef] {
        &self.header.disks
    }

    /// Runs the trace on a card of the recorded kind, with `disks` in the order of
    /// [`disks`](Self::disks). A disk more than the trace names goes in drive 0.
    pub fn replay(self, disks: &[Disk], options: &ReplayOptions) -> Result<Outcome, TraceError> {
        replay::replay(self, disks, options)
    }

    /// Writes the trace as RON, with its loops folded.
    pub fn write_ron(self, mut out: impl Write) -> Result<(), TraceError> {
        let mut folder = fold::Folder::default();
        out.write_all(ron_file::opening(&self.header).as_bytes())?;
        for event in self.events {
            folder.push(event?);
            out.write_all(core::mem::take(&mut folder.text).as_bytes())?;
        }
        Ok(out.write_all((folder.finish() + ron_file::CLOSING).as_bytes())?)
    }

    /// Writes one line for each command, or on a Disk II for each field, seek and write.
    pub fn write_summary(self, out: impl Write) -> Result<(), TraceError> {
        summary::write(self, out)
    }

    /// Writes the accesses and lines as a Value Change Dump, for a waveform viewer.
    pub fn write_vcd(self, out: impl Write) -> Result<(), TraceError> {
        vcd::write(self, out)
    }

    pub(crate) fn is_disk_ii(&self) -> bool {
        matches!(self.header.board, header::Board::DiskII(_))
    }
}

impl core::fmt::Debug for Trace<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Trace")
            .field("header", &self.header)
            .finish_non_exhaustive()
    }
}
