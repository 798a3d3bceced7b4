//! What the changes to a volume were meant to touch.

use alloc::string::String;
use alloc::vec::Vec;

use super::doubt::Choice;
use super::entry::Entry;
use super::kind::FileSystem;

pub(super) enum Touch {
    /// One new file or directory.
    Create,
    Remove(Entry),
    /// It goes, and a new file takes its name.
    Replace(Entry),
    /// It gets this path, and keeps all else.
    Move(Entry, String),
    /// It gets more bytes at its end, and perhaps other attributes.
    Append(Entry),
    SetAttributes(Entry),
    /// The faults that a check finds.
    Repair,
    /// What the disk boots from.
    Boot,
}

/// A change that touches none of this, such as defragmenting, must leave every file as it was.
#[derive(Default)]
pub(super) struct Intent {
    /// The file system that was opened.
    pub system: Option<FileSystem>,
    pub choices: Vec<Choice>,
    pub touches: Vec<Touch>,
    /// So many of those are of changes that were made.
    made: usize,
}

impl Intent {
    /// Ends a change. One that failed has touched nothing.
    pub fn finish(&mut self, is_made: bool) {
        if is_made {
            self.made = self.touches.len();
        }
        self.touches.truncate(self.made);
    }

    pub fn repairs(&self) -> bool {
        (self.touches.iter()).any(|touch| matches!(touch, Touch::Repair))
    }

    /// The entries that were removed or replaced.
    pub fn gone(&self) -> impl Iterator<Item = &Entry> {
        self.touches.iter().filter_map(|touch| match touch {
            Touch::Remove(entry) | Touch::Replace(entry) => Some(entry),
            _ => None,
        })
    }
}
