//! How bad a finding is.

use core::fmt;

/// How bad a finding about a track or a volume is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// Unusual, or risky.
    Warning,
    /// Data is unreadable or in danger.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Error {
            "error"
        } else {
            "warning"
        })
    }
}
