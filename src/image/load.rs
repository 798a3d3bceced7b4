//! From a file to a disk.

use alloc::borrow::Cow;
use alloc::format;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::error::LoadError;
use super::input::{Contents, Doubt, Input, LoadOptions, Remark, Remarks, ThreeInch};
use super::mac_binary::{self, Wrapper};
use super::{detect, table};
use crate::media::{Disk, Format, HardDisk};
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
    pub(super) fn new(mut contents: Contents, remarks: Remarks) -> Self {
        if let Contents::Floppy(disk) = &mut contents {
            disk.note_origin();
        }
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

fn load_file(mut file: Cow<'_, [u8]>, options: &LoadOptions) -> Result<Loaded, LoadError> {
    let mut remarks = Remarks::default();
    let mut options = options.clone();
    let mut image = 0..file.len();
    if let Some(wrapper) = Wrapper::parse(&file) {
        let names_container = |extension: &String| Format::from_name(extension).is_some();
        options.extension = (options.extension.filter(names_container)).or(wrapper.extension());
        image = wrapper.image;
        if options.unwrap {
            remarks.note(format!("left out {}", mac_binary::CONTENTS));
            file = file[image].to_vec().into();
            image = 0..file.len();
        } else {
            remarks.usual("the image is in a MacBinary wrapper", None);
        }
    }
    let mut contents = load_image(&file[image.clone()], &options, &mut remarks)?;
    remarks.move_doubts(image.start);
    match &mut contents {
        Contents::HardDisk(disk) => disk.set_file(file.into_owned(), image),
        Contents::Floppy(disk) => {
            if let Some(source) = disk.source.as_mut().map(Arc::make_mut) {
                source.extension = options.extension.clone();
                if image.len() < file.len() && !source.format.is_capture() {
                    source.bytes = file.into_owned();
                }
            }
            if disk.is_double_stepped() {
                disk.set_pitch(Some(TrackPitch::Tpi96));
                remarks
                    .note("cylinder n is at position 2n: it needs double steps, or a 48 tpi drive");
            }
        }
    }
    if options.three_inch != ThreeInch::Never
        && let Contents::HardDisk(blocks) = &contents
        && let Some(floppy) = blocks.to_floppy()
    {
        contents = Contents::Floppy(floppy);
    }
    // A host may give one shape for all its plain images, and still load other files.
    if let Err(contradiction) = options.check(&contents) {
        remarks.note(format!("{contradiction}"));
    }
    Ok(Loaded::new(contents, remarks))
}

fn load_image(
    bytes: &[u8],
    options: &LoadOptions,
    remarks: &mut Remarks,
) -> Result<Contents, LoadError> {
    if bytes.is_empty() {
        return Err(LoadError::Empty);
    }
    let format = match options.format {
        // Only a capture can be so large.
        named if bytes.len() > MAX_BYTES => {
            let format = named.or_else(|| table::recognise(bytes));
            format
                .filter(|format| format.is_capture())
                .ok_or(LoadError::TooLarge)?
        }
        Some(format) => format,
        None => detect::format(bytes, options, remarks)?,
    };
    let input = Input {
        bytes,
        format,
        options,
    };
    (table::reader(format).load)(input, remarks)
}

impl Disk {
    /// Loads a floppy image in any container. [`load`] takes overrides and reports its guesses.
    ///
    /// The blocks of an Apple 3.5-inch disk count as a hard disk: see [`ThreeInch`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, LoadError> {
        match load(bytes, &LoadOptions::default())?.contents {
            Contents::Floppy(disk) => Ok(disk),
            Contents::HardDisk(_) => Err(LoadError::NotAFloppy),
        }
    }
}
