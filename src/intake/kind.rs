//! What one file is, once it is out of its archive.

use std::path::Path;
use std::string::{String, ToString};
use std::vec::Vec;

use super::error::UnpackError;
use super::packing::{Packing, is_tar, without_gz};
use super::read::File;
use super::streams::file_name;
use crate::fs::{Part, Volume};
use crate::image::{self, Capture, Contents, Format, LoadOptions, SaveError};
use crate::trace::{DiskRef, Trace, TraceError};
use crate::{Direct, Disk, SectorDevice};

/// The smallest sector.
const SECTOR: usize = 128;
/// An AppleDouble file, such as `._game.dsk`, is what macOS keeps about another file (RFC 1740).
const APPLE_DOUBLE: (&str, &[u8]) = ("._", b"\0\x05\x16\x07");

/// What a file is, or a set of them.
#[derive(Debug, PartialEq)]
pub enum Kind {
    /// A disk image, or a capture in one file.
    Image,
    /// The KryoFlux streams of one disk.
    Streams,
    /// A trace or a text log, and the disks that it names.
    Trace(Vec<DiskRef>),
    /// It is meant for one of those, or for an archive. This is why it cannot be read.
    Unusable(String),
    /// Something else, such as a picture or a letter.
    Other,
}

fn extension(path: &Path) -> Option<String> {
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}

/// Whether a file is named as an image is, packed with gzip or not.
pub fn has_image_extension(path: &Path) -> bool {
    extension(&without_gz(path)).is_some_and(|name| Format::from_extension(&name, false).is_some())
}

/// Whether what was loaded from a file proves that file to be an image. Almost anything loads as
/// plain sectors, so those count only if they hold a file system.
pub fn shows_a_disk(contents: &mut Contents) -> bool {
    match contents {
        Contents::HardDisk(disk) if matches!(disk.format(), Format::DiskCopy | Format::TwoMg) => {
            true
        }
        Contents::HardDisk(disk) => {
            let length = disk.as_bytes().len();
            has_volume(disk, length)
        }
        Contents::Floppy(disk) if disk.format() == Some(Format::Jvc) => {
            let length = disk.to_bytes().map_or(0, |bytes| bytes.len());
            has_volume(&mut Direct::new(disk.clone()), length)
        }
        Contents::Floppy(_) => true,
    }
}

/// One text in 150 has what could be FLEX's header. So a file must also be of whole sectors, as a
/// badly damaged disk still is, or else have a sound directory or file.
fn has_volume(device: &mut dyn SectorDevice, length: usize) -> bool {
    let Ok(mut volume) = Volume::open(device, None) else {
        return false;
    };
    if length.is_multiple_of(2 * SECTOR) {
        return true;
    }
    let listing = volume.list(&volume.root(), false);
    let is_sound = |entry| (volume.read(entry, Part::Contents)).is_ok_and(|file| !file.is_empty());
    listing.damage.is_empty() || listing.entries.iter().any(is_sound)
}

/// Whether a disk is from the very file that a trace was recorded on, as far as the trace says.
pub fn is_recorded(named: &DiskRef, disk: &Disk) -> Result<bool, SaveError> {
    if disk.usual_format().is_capture() {
        return Ok(named.matches_capture(disk));
    }
    Ok(named.matches(&disk.to_bytes()?))
}

impl Kind {
    /// With `is_alone`, the user gave only this file, and so is believed if it could be sectors.
    pub(super) fn of(file: &File, is_alone: bool) -> Self {
        let is_named_as_image = has_image_extension(&file.name);
        let (prefix, magic) = APPLE_DOUBLE;
        if file_name(&file.name).starts_with(prefix) && file.bytes.starts_with(magic) {
            return Self::Other;
        }
        // A tar file is whole sectors, and those of a disk in it would be read from the wrong places.
        if !is_named_as_image && is_tar(&file.bytes) {
            return Self::Unusable(UnpackError::Tar.to_string());
        }
        if Packing::of_bytes(&file.bytes) != Packing::Plain {
            return Self::Unusable(UnpackError::Nested.to_string());
        }
        // To decode a capture takes seconds, so that waits until it is wanted.
        if is_named_as_image && Capture::recognise(&file.bytes).is_some()
            || Capture::new(&file.bytes).is_ok()
        {
            return Self::Image;
        }
        if !is_named_as_image && let Some(trace) = Self::of_trace(file) {
            return trace;
        }
        if !is_named_as_image && is_text(&file.bytes) {
            return Self::Other;
        }
        let options = LoadOptions {
            extension: extension(&file.name),
            ..LoadOptions::default()
        };
        let is_expected = is_named_as_image || is_alone && file.bytes.len().is_multiple_of(SECTOR);
        match image::load(&file.bytes, &options).map(|loaded| loaded.contents) {
            Ok(_) if is_expected => Self::Image,
            Ok(mut contents) => match shows_a_disk(&mut contents) {
                true => Self::Image,
                false => Self::Other,
            },
            Err(error) if is_named_as_image || error.may_hide_a_disk() => {
                Self::Unusable(error.to_string())
            }
            Err(_) => Self::Other,
        }
    }

    /// `None` if the file was never meant for a trace.
    fn of_trace(file: &File) -> Option<Self> {
        match Trace::open(&file.bytes[..]) {
            Ok(trace) => Some(Self::Trace(trace.disks().to_vec())),
            Err(TraceError::Syntax { .. } | TraceError::Empty) if !resembles_trace(file) => None,
            Err(error) => Some(Self::Unusable(error.to_string())),
        }
    }
}

fn is_text(bytes: &[u8]) -> bool {
    bytes.contains(&b'\n') && !bytes.contains(&0) && str::from_utf8(bytes).is_ok()
}

/// Whether a file has a trace's name or first word, or a line near its start that a log could have.
fn resembles_trace(file: &File) -> bool {
    let start = crate::text::decode(file.bytes.get(..4096).unwrap_or(&file.bytes));
    matches!(extension(&file.name).as_deref(), Some("ron" | "trace"))
        || start.trim_start().starts_with("Trace(")
        || start
            .lines()
            .any(|line| Trace::open(line.as_bytes()).is_ok())
}
