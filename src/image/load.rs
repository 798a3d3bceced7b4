//! From a file to a disk.

use alloc::string::String;
use alloc::vec::Vec;

use super::error::LoadError;
use super::input::{Contents, Doubt, Input, LoadOptions, Remarks};
use super::{detect, table};
use crate::media::{Disk, HardDisk};

/// The largest image file accepted.
pub const MAX_BYTES: usize = HardDisk::MAX_BYTES;

/// A loaded image.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The disk.
    pub contents: Contents,
    /// Every guess made and every defect mended, for a person to read.
    pub notes: Vec<String>,
    /// The guesses that could be wrong. Each is among the notes too.
    pub doubts: Vec<Doubt>,
}

/// Loads an image, going by its contents.
pub fn load(bytes: &[u8], options: &LoadOptions) -> Result<Loaded, LoadError> {
    if bytes.is_empty() {
        return Err(LoadError::Empty);
    }
    if bytes.len() > MAX_BYTES {
        return Err(LoadError::TooLarge);
    }
    let mut remarks = Remarks::default();
    let format = match options.format {
        Some(format) => format,
        None => detect::format(bytes, options, &mut remarks)?,
    };
    let input = Input {
        bytes,
        format,
        options,
    };
    let contents = (table::container(format).load)(input, &mut remarks)?;
    Ok(Loaded {
        contents,
        notes: remarks.notes,
        doubts: remarks.doubts,
    })
}

impl Disk {
    /// Loads a floppy image in any container. [`load`] takes overrides and reports its guesses.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, LoadError> {
        let loaded = load(bytes, &LoadOptions::default())?;
        loaded.contents.into_floppy().ok_or(LoadError::NotAFloppy)
    }
}
