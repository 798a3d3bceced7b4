//! Where the model departs from a recording.

use core::fmt;
use core::time::Duration;
use std::string::String;
use std::vec::Vec;

use crate::DriveState;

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
        writeln!(
            f,
            "line {}, at {:.6} s: the {} differs",
            self.line,
            self.time.as_secs_f64(),
            self.difference
        )?;
        writeln!(
            f,
            "  expected  {}\n  actual    {}",
            self.expected, self.actual
        )?;
        if let Some(command) = &self.command {
            writeln!(f, "  command   {command}")?;
        }
        if let Some((line, remark)) = &self.remark {
            writeln!(f, "  remark    {} (line {line})", remark.escape_debug())?;
        }
        match self.drive {
            None => writeln!(f, "  drive     none selected")?,
            Some(DriveState {
                cylinder,
                quarter,
                side,
                angle,
                motor,
                loaded,
                ..
            }) => {
                let fraction = ["", ".25", ".5", ".75"][usize::from(quarter & 3)];
                write!(
                    f,
                    "  drive     head on cylinder {cylinder}{fraction} side {side}, motor {}, ",
                    if motor { "on" } else { "off" }
                )?;
                if loaded {
                    writeln!(f, "disk {:.1} degrees past the index", angle * 360.0)
                } else {
                    writeln!(f, "no disk")
                }?;
            }
        }
        let mut labels = core::iter::once("before").chain(core::iter::repeat(""));
        self.history
            .iter()
            .try_for_each(|event| writeln!(f, "  {:10}{event}", labels.next().unwrap_or_default()))
    }
}
