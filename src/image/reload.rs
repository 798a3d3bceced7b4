//! What a saved file gives when it is loaded again.

use super::detect;
use super::input::{LoadOptions, Remarks};
use super::load::load;
use crate::media::{Disk, Format};

/// The disk in a file, for a user who names its container.
pub(super) fn as_format(bytes: &[u8], format: Format) -> Option<Disk> {
    let options = LoadOptions {
        format: Some(format),
        ..LoadOptions::default()
    };
    load(bytes, &options).ok()?.contents.into_floppy()
}

/// The extension that a disk's file in some container will have: its old one, if it had one there.
pub(super) fn extension(disk: &Disk, format: Format) -> Option<&str> {
    match disk.source_in(format) {
        // The drive that takes such a disk knows its blocks by their size, whatever their name.
        Some(source) if !disk.medium().facts().is_three_inch => source.extension.as_deref(),
        _ => Some(format.name()),
    }
}

/// The disk in a file, for a user who gives no options.
pub(super) fn unaided(bytes: &[u8], extension: Option<&str>) -> Option<Disk> {
    load(bytes, &named(extension)).ok()?.contents.into_floppy()
}

/// The container that such a user's file is taken to be in.
pub(super) fn guessed_format(bytes: &[u8], extension: Option<&str>) -> Option<Format> {
    detect::format(bytes, &named(extension), &mut Remarks::default()).ok()
}

fn named(extension: Option<&str>) -> LoadOptions {
    LoadOptions {
        extension: extension.map(Into::into),
        ..LoadOptions::default()
    }
}
