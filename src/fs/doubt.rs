//! What a disk's contents leave open, and how a caller settles it.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use super::kind::FileSystem;

/// A fact about a disk that its contents may not prove.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Choice {
    /// This is the file system to use, and it lies as it was read.
    FileSystem(FileSystem),
    /// The disk has so many sides.
    Sides(u8),
    /// It is one disk, with so many tracks on a side.
    Tracks(u16),
}

/// Another way in which the disk could be read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Doubt {
    /// What is open, and which reading was taken.
    pub message: String,
    /// Any of these would settle it.
    pub choices: Vec<Choice>,
    /// Whether the readings disagree about every change, and not only about some of the space.
    pub(super) bars_writing: bool,
}

impl Doubt {
    pub(super) fn about_everything(message: String, choices: Vec<Choice>) -> Self {
        Self {
            message,
            choices,
            bars_writing: true,
        }
    }

    pub(super) fn about_space(message: String, choices: Vec<Choice>) -> Self {
        Self {
            message,
            choices,
            bars_writing: false,
        }
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
