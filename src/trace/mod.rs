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
mod error;
mod event;
mod exact;
mod fold;
mod header;
mod history;
mod line_times;
mod lines;
mod log;
mod log_header;
mod nibbles;
mod options;
mod paced;
mod playback;
mod recorder;
mod replay;
mod ron_file;
mod series;
mod summary;
mod tap;
mod vcd;

use std::io::{self, BufRead, Read, Write};
use std::vec::Vec;

pub use divergence::{Difference, Divergence};
pub use error::{MAX_EVENTS, MAX_RON_BYTES, TraceError};
use event::Events;
use header::Header;
pub use header::{DiskRef, Origin};
pub use options::ReplayOptions;
pub use playback::{Forgiven, Outcome};
pub use recorder::{Recorder, Recording};
pub use summary::{Activity, ActivityKind};

use crate::Disk;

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
        let (header, events) = if is_ron {
            ron_file::open(&crate::text::decode(&read_whole(input)?))?
        } else {
            log::open(lines::Lines::new(input, utf16))?
        };
        Ok(Self { header, events })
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
        replay::replay(self.header, self.events, disks, options)
    }

    /// Writes the trace as RON, with its loops folded.
    pub fn write_ron(self, mut out: impl Write) -> Result<(), TraceError> {
        let mut folder = fold::Folder::default();
        out.write_all(ron_file::opening(&self.header).as_bytes())?;
        for event in self.events {
            folder.push(event?);
            out.write_all(core::mem::take(&mut folder.text).as_bytes())?;
        }
        out.write_all(folder.finish().as_bytes())?;
        out.write_all(ron_file::CLOSING.as_bytes())?;
        Ok(())
    }

    /// Writes one line for each command, or on a Disk II for each field, seek and write.
    pub fn write_summary(self, out: impl Write) -> Result<(), TraceError> {
        summary::write(&self.header, self.events, out)
    }

    /// What [`write_summary`](Self::write_summary) tells of, in order of time.
    pub fn activities(self) -> Result<Vec<Activity>, TraceError> {
        summary::collect(&self.header, self.events)
    }

    /// Writes the accesses and lines as a Value Change Dump, for a waveform viewer.
    pub fn write_vcd(self, out: impl Write) -> Result<(), TraceError> {
        vcd::write(&self.header, self.events, out)
    }

    pub(crate) fn has_disk_port(&self) -> bool {
        self.header.board.has_disk_port()
    }
}

fn read_whole(input: impl Read) -> Result<Vec<u8>, TraceError> {
    let mut bytes = Vec::new();
    input.take(MAX_RON_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_RON_BYTES {
        return Err(TraceError::TooLarge);
    }
    Ok(bytes)
}

impl core::fmt::Debug for Trace<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Trace")
            .field("header", &self.header)
            .finish_non_exhaustive()
    }
}
