//! Where the model departs from a recording.

use core::fmt;
use core::time::Duration;
use std::format;
use std::string::String;
use std::vec::Vec;

use crate::DriveState;
use crate::time::Span;

/// What differs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Difference {
    /// A byte or nibble from the disk.
    Data,
    /// The status register, or on a Disk II the write-protect sense.
    Status,
    /// The track, sector or data register outside a transfer.
    Register,
    /// An output line.
    Line,
    /// How long a command or a search took.
    Duration,
    /// How fast the disk turns.
    Speed,
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["data", "status", "register", "line", "duration", "speed"][*self as usize])
    }
}

/// One difference, with what a person needs to act on it. Its `Display` is the full report.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Divergence {
    /// What differs.
    pub difference: Difference,
    /// The line of the trace, from 1.
    pub line: u64,
    /// The recording's time there.
    pub time: Duration,
    /// What the recording has.
    pub expected: String,
    /// What hubring did.
    pub actual: String,
    /// The command in progress, or the last one.
    pub command: Option<String>,
    /// The latest remark in the trace, and its line.
    pub remark: Option<(u64, String)>,
    /// The selected drive.
    pub drive: Option<DriveState>,
    /// The events before it, oldest first.
    pub history: Vec<String>,
}

impl fmt::Display for Divergence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let seconds = self.time.as_secs_f64();
        let Self {
            line, difference, ..
        } = self;
        writeln!(
            f,
            "line {line}, at {seconds:.6} s: the {difference} differs"
        )?;
        writeln!(f, "  expected  {}", self.expected)?;
        writeln!(f, "  actual    {}", self.actual)?;
        if let Some(command) = &self.command {
            writeln!(f, "  command   {command}")?;
        }
        if let Some((line, remark)) = &self.remark {
            writeln!(f, "  remark    {} (line {line})", remark.escape_debug())?;
        }
        match &self.drive {
            Some(drive) => writeln!(f, "  drive     {}", describe(drive))?,
            None => writeln!(f, "  drive     none selected")?,
        }
        for (index, event) in self.history.iter().enumerate() {
            let label = if index == 0 { "before" } else { "" };
            writeln!(f, "  {label:10}{event}")?;
        }
        Ok(())
    }
}

fn describe(drive: &DriveState) -> String {
    let DriveState { cylinder, side, .. } = drive;
    let fraction = ["", ".25", ".5", ".75"][usize::from(drive.quarter & 3)];
    let motor = if drive.motor { "on" } else { "off" };
    let disk = if drive.loaded {
        format!("disk {:.1} degrees past the index", drive.angle * 360.0)
    } else {
        "no disk".into()
    };
    format!("head on cylinder {cylinder}{fraction} side {side}, motor {motor}, {disk}")
}

/// A duration, as reports give it.
pub(super) fn millis(span: Span) -> String {
    format!("{:.3} ms", span.0 as f64 / 1e6)
}
