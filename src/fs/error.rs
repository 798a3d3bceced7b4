//! Why a file operation failed.

use alloc::string::String;

use super::doubt::Doubt;
use super::kind::FileSystem;
use crate::sector::SectorError;

pub(super) type Result<T> = core::result::Result<T, FsError>;

/// Why a file operation failed. Names in it come from the disk, and can hold control characters.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FsError {
    /// No known file system was found.
    #[error("no known file system on this disk")]
    NoFileSystem,
    /// The disk does not hold, or cannot hold, the file system asked for.
    #[error("this is not a disk for {0}")]
    WrongSystem(FileSystem),
    /// A sector could not be read or written.
    #[error(transparent)]
    Sector(#[from] SectorError),
    /// The volume's own structures are wrong.
    #[error("{0}")]
    Damaged(String),
    /// Nothing has that name.
    #[error("{0}: no such file or directory")]
    NotFound(String),
    /// Several names match when case is ignored.
    #[error("{0}: several files match; give the name in its exact case")]
    Ambiguous(String),
    /// Something has that name already.
    #[error("{0} already exists")]
    Exists(String),
    /// A file was wanted.
    #[error("{0} is a directory")]
    IsDirectory(String),
    /// A directory was wanted.
    #[error("{0} is not a directory")]
    NotDirectory(String),
    /// The directory still has entries.
    #[error("{0} is not empty")]
    NotEmpty(String),
    /// The file system does not allow the name.
    #[error("\"{name}\" is not a legal name: {rule}")]
    IllegalName {
        /// The name.
        name: String,
        /// What is allowed.
        rule: &'static str,
    },
    /// There is not enough free space, or not enough in one piece.
    #[error("the disk is full")]
    DiskFull,
    /// There is no free directory entry.
    #[error("the directory is full")]
    DirectoryFull,
    /// The file would need more segments than its descriptor holds.
    #[error(
        "the segment list is full: the file would need more than {0} segments; defrag may help"
    )]
    TooFragmented(usize),
    /// The file is above the file system's limit, given in bytes.
    #[error("the file is larger than this file system's limit of {0} bytes")]
    TooLarge(u64),
    /// The file's own attributes forbid the change.
    #[error("{0} is protected")]
    Protected(String),
    /// The volume's own flag forbids any change.
    #[error("the volume is marked write-protected")]
    WriteProtected,
    /// The file system, or hubring's support for it, lacks the operation.
    #[error("{what} is not available on {system}")]
    Unsupported {
        /// The file system.
        system: FileSystem,
        /// The operation or attribute.
        what: &'static str,
    },
    /// An attribute or option has a value that the file system cannot store.
    #[error("{0}")]
    BadValue(String),
    /// Host text has a character that the disk's character set lacks.
    #[error("line {line} has the character U+{:04X}, which this system's text cannot hold", u32::from(*character))]
    NotText {
        /// The line, from 1.
        line: usize,
        /// The character.
        character: char,
    },
    /// Host text is in some other encoding.
    #[error("line {line} is not UTF-8 or UTF-16; convert the text first")]
    NotUnicode {
        /// The line, from 1.
        line: usize,
    },
    /// The disk holds a file system, named here, that hubring recognises but cannot read.
    #[error("the disk's file system is {0}, which hubring cannot read")]
    Foreign(&'static str),
    /// The disk can be read in two ways, and by one of them the change would destroy data.
    /// [`Volume::confirm`](super::Volume::confirm) settles it.
    #[error("the change would rest on a guess: {0}")]
    InDoubt(Doubt),
    /// Several OASIS owners have a file of this name, and none was chosen.
    #[error("{name}: several owners have such a file; choose one, as in {name}@{owner}")]
    SeveralOwners {
        /// The name.
        name: String,
        /// One of them.
        owner: u16,
    },
}

impl FsError {
    pub(super) fn too_long(length: u64, allocated: u64) -> Self {
        Self::Damaged(alloc::format!(
            "its length is {length} bytes, but only {allocated} are allocated"
        ))
    }

    /// Whether the disk is at fault, rather than the request.
    pub fn is_damage(&self) -> bool {
        match self {
            Self::Sector(error) => error.fault != crate::Fault::WriteProtected,
            other => matches!(other, Self::Damaged(_)),
        }
    }
}

/// An [`FsError::Damaged`] with a formatted message.
macro_rules! damaged {
    ($($message:tt)*) => {
        $crate::fs::FsError::Damaged(alloc::format!($($message)*))
    };
}

pub(super) use damaged;
