//! What a save has to tell, other than its losses.

use alloc::string::String;

/// Something that a new file does not keep, though every sound sector is there.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// What it is about.
    pub kind: NoteKind,
    /// For a person to read.
    pub text: String,
}

/// What a [`Note`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoteKind {
    /// The order of sectors on a track.
    SectorOrder,
    /// Something else that a guest could notice, such as gaps or a volume number.
    Recording,
    /// A sector that was left half written.
    TornSector,
    /// Something of the file's own, such as a comment.
    Metadata,
}
