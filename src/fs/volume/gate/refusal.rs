//! Why the gate stopped a change.

use alloc::string::String;

use crate::fs::finding::Finding;
use crate::fs::kind::FileSystem;
use crate::image::{Format, LoadError, SaveError};
use crate::sector::Geometry;

/// Why a [`Gate`](super::Gate) did not let a change through.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The container cannot hold the changed disk.
    #[error(transparent)]
    Save(SaveError),
    /// The new file does not load.
    #[error("the image could no longer be opened: {0}")]
    Load(LoadError),
    /// The new file is taken for this other container.
    #[error("the image would then be taken for the container {}", .0.name())]
    Container(Format),
    /// The new file is taken to have this other geometry.
    #[error("the image would then be read in another shape ({0})")]
    Geometry(Geometry),
    /// This file system is no longer the one that is found.
    #[error("the disk would no longer be recognised as {0}")]
    FileSystem(FileSystem),
    /// Another of the image's volumes, with this number, is altered or no longer found.
    #[error("volume {0} would be altered, or no longer be found")]
    Partition(u8),
    /// A file of this other system on the same disk is harmed.
    #[error("{1}, a file of the {0} volume on the same disk, would be harmed")]
    OtherSystem(FileSystem, String),
    /// The entry with this path has gone.
    #[error("{0} would be lost")]
    Lost(String),
    /// The file with this path has other bytes.
    #[error("the contents of {0} would be altered")]
    Contents(String),
    /// The entry with this path has other attributes.
    #[error("the attributes of {0} would be altered")]
    Attributes(String),
    /// More entries have appeared than were made. This is the path of one.
    #[error("more entries would appear than were made, among them {0}")]
    Appeared(String),
    /// What the disk boots from is altered, or no longer found.
    #[error("the disk would no longer boot")]
    Boot,
    /// A check finds this, and found less of its kind before.
    #[error("a check would find something new: {0}")]
    Finding(Finding),
}
