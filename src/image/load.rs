//! From a file to a disk.

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::error::LoadError;
use super::input::{Contents, Doubt, Input, LoadOptions, Remark, Remarks};
use super::{detect, table};
use crate::media::{Disk, HardDisk};
use crate::sector::TrackPitch;

/// The largest image file accepted, other than a flux capture.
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

impl Loaded {
    pub(super) fn new(contents: Contents, remarks: Remarks) -> Self {
        let notes = remarks.all.iter().map(|remark| remark.text.clone());
        Self {
            contents,
            notes: notes.collect(),
            remarks: remarks.all,
            doubts: remarks.doubts,
        }
    }
}

/// Loads an image, going by its contents.
pub fn load(bytes: &[u8], options: &LoadOptions) -> Result<Loaded, LoadError> {
    load_file(Cow::Borrowed(bytes), options)
}

/// The same as [`load`], but a hard disk keeps these very bytes, and so needs half the memory.
pub fn load_owned(bytes: Vec<u8>, options: &LoadOptions) -> Result<Loaded, LoadError> {
    load_file(Cow::Owned(bytes), options)
}

fn load_file(file: Cow<'_, [u8]>, options: &LoadOptions) -> Result<Loaded, LoadError> {
    let bytes = &*file;
    if bytes.is_empty() {
        return Err(LoadError::Empty);
    }
    let mut remarks = Remarks::default();
    let format = match options.format {
        // Only a capture can be so large.
        named if bytes.len() > MAX_BYTES => {
            let format = named.or_else(|| table::recognise(bytes));
            format
                .filter(|format| format.is_capture())
                .ok_or(LoadError::TooLarge)?
        }
        Some(format) => format,
        None => detect::format(bytes, options, &mut remarks)?,
    };
    let input = Input {
        bytes,
        format,
        options,
    };
    let mut contents = (table::reader(format).load)(input, &mut remarks)?;
    if let Contents::HardDisk(disk) = &mut contents {
        disk.set_file(file.into_owned());
    }
    if let Contents::Floppy(disk) = &mut contents
        && let Some(source) = &mut disk.source
    {
        Arc::make_mut(source).extension = options.extension.clone();
    }
    if let Contents::Floppy(disk) = &mut contents
        && disk.is_double_stepped()
    {
        disk.set_pitch(Some(TrackPitch::Tpi96));
        remarks.note("cylinder n is at position 2n: it needs double steps, or a 48 tpi drive");
    }
    options.check(&contents)?;
    Ok(Loaded::new(contents, remarks))
}

impl Disk {
    /// Loads a floppy image in any container. [`load`] takes overrides and reports its guesses.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, LoadError> {
        let loaded = load(bytes, &LoadOptions::default())?;
        loaded.contents.into_floppy().ok_or(LoadError::NotAFloppy)
    }
}
