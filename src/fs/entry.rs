//! What a volume says of itself and its files.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use super::error::FsError;
use super::timestamp::Timestamp;

/// Where a file's directory entry is. Each system gives the numbers their meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    /// The `id` of the directory in which the entry was found.
    pub directory: u32,
    /// The directory, or the part of it, that holds the entry.
    pub parent: u32,
    pub slot: usize,
    /// The file's own first structure. No two directories share one.
    pub id: u32,
}

impl Node {
    /// An entry of a system with one directory.
    pub fn slot(slot: usize) -> Self {
        Self {
            slot,
            ..Self::default()
        }
    }
}

/// A file or directory. It is good until the volume next changes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Entry {
    /// From the root, with `/` between directories. Empty for the root.
    pub path: String,
    /// As stored, without padding or marker bits; each byte is one character. It can hold anything.
    pub name: String,
    /// Directories above it, not counting the root.
    pub depth: usize,
    /// Whether it is a directory.
    pub is_dir: bool,
    pub(super) node: Node,
}

impl Entry {
    pub(super) fn is_root(&self) -> bool {
        self.is_dir && self.path.is_empty()
    }
}

/// Entries in catalog order, depth first, and what could not be listed.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Listing {
    /// What was found.
    pub entries: Vec<Entry>,
    /// The path of each directory that could not be read to its end, and why.
    pub damage: Vec<(String, FsError)>,
}

/// Which bytes of a file to read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The contents, as `docs/filesystems.md` defines them for each system.
    #[default]
    Contents,
    /// Everything that is allocated, with holes as zeros.
    Raw,
    /// A ProDOS file's resource fork.
    ResourceFork,
}

/// A file's metadata, in its own system's terms.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Metadata {
    /// Bytes of [`Part::Contents`].
    pub size: u64,
    /// Bytes of [`Part::ResourceFork`], if there is one.
    pub resource_size: Option<u64>,
    /// The type.
    pub file_type: Option<String>,
    /// The flags, as the system shows them.
    pub flags: String,
    /// The owner.
    pub owner: Option<String>,
    /// When it was last changed, if the date is a real one.
    pub modified: Option<Timestamp>,
    /// Where it loads in memory.
    pub load_address: Option<u16>,
    /// Where it lies, in 256-byte sectors from the start of the volume.
    pub extents: Vec<Range<u32>>,
    /// Other facts, each with a label.
    pub details: Vec<(&'static str, String)>,
    /// The entry is directory art: it is there to draw something in a listing, and has no data.
    pub is_art: bool,
    /// The file is text that ends at its first zero, but more follows that might be records.
    /// [`Part::Raw`] has it all.
    pub has_more_text: bool,
}

impl Metadata {
    pub(super) fn art() -> Self {
        Self {
            is_art: true,
            ..Self::default()
        }
    }
}

/// A volume's name and space.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The volume's name, where the system has one.
    pub label: Option<String>,
    /// Bytes that the system manages.
    pub total: u64,
    /// Bytes that are free.
    pub free: u64,
    /// Other facts, each with a label.
    pub details: Vec<(&'static str, String)>,
}
