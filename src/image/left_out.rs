//! What a file holds besides its disk, and a conversion therefore leaves out.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::error::Loss;
use super::note::{Note, NoteKind};
use crate::media::Format;
use crate::sector::{Cylinder, Side};

/// What a change of container leaves out. Data is a loss, and anything else gets a note.
pub(super) struct LeftOut {
    /// The new container.
    pub target: Format,
    /// Where to report what belongs to no track.
    last_track: (Cylinder, Side),
    pub losses: Vec<Loss>,
    pub notes: Vec<Note>,
}

impl LeftOut {
    pub fn new(target: Format, (cylinders, sides): (u16, u8)) -> Self {
        Self {
            target,
            last_track: (Cylinder(cylinders.saturating_sub(1)), Side(sides - 1)),
            losses: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// Something that describes the disk, such as a comment.
    pub fn metadata(&mut self, what: &str) {
        self.unstored(NoteKind::Metadata, what);
    }

    /// Something that the new container never stores.
    pub fn unstored(&mut self, kind: NoteKind, what: &str) {
        let text = format!("{} does not store {what}", self.target);
        let note = Note { kind, text };
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    pub fn note(&mut self, kind: NoteKind, text: String) {
        self.notes.push(Note { kind, text });
    }

    /// Data that belongs to a track.
    pub fn data(&mut self, cylinder: Cylinder, side: Side, what: impl Into<String>) {
        self.losses.push(Loss {
            cylinder,
            side,
            what: what.into(),
        });
    }

    /// Data that belongs to no track.
    pub fn loose_data(&mut self, what: String) {
        let (cylinder, side) = self.last_track;
        self.data(cylinder, side, what);
    }

    /// Bytes of the file that are in no track. `place` says where they are.
    pub fn bytes(&mut self, bytes: &[u8], place: &str) {
        let count = bytes.len();
        if !is_padding(bytes) {
            self.loose_data(format!("the {count} bytes {place}"));
        } else if count > 0 {
            self.metadata(&format!("the {count} bytes of padding {place}"));
        }
    }

    pub fn trailing(&mut self, bytes: &[u8]) {
        self.bytes(bytes, "after the last track");
    }
}

/// Whether the bytes, if any, repeat one that formatters or transfer programs fill with.
pub(super) fn is_padding(bytes: &[u8]) -> bool {
    const FILLERS: [u8; 5] = [0x00, 0x1A, 0xE5, 0xF6, 0xFF];
    FILLERS
        .iter()
        .any(|filler| bytes.iter().all(|byte| byte == filler))
}
