//! From a file to a disk.

use alloc::string::String;
use alloc::vec::Vec;

use super::error::LoadError;
use super::input::{Contents, Doubt, Input, LoadOptions, Remark, Remarks};
use super::{detect, table};
use crate::media::{Disk, HardDisk};
use crate::sector::TrackPitch;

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
    /// The notes again, each with how much it matters and what overrides it.
    pub remarks: Vec<Remark>,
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
    let mut contents = (table::reader(format).load)(input, &mut remarks)?;
    if let Contents::Floppy(disk) = &mut contents
        && disk.is_double_stepped()
    {
        disk.set_pitch(Some(TrackPitch::Tpi96));
        remarks.note("cylinder n is at position 2n: it needs double steps, or a 48 tpi drive");
    }
    Ok(Loaded {
        contents,
        notes: remarks
            .all
            .iter()
            .map(|remark| remark.text.clone())
            .collect(),
        remarks: remarks.all,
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
