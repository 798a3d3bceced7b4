//! Telling containers apart by their contents.

use alloc::format;

use super::error::LoadError;
use super::ibm::{claims, imd, probe, sdf};
use super::input::{LoadOptions, Remarks, Setting, ThreeInch};
use super::{apple, foreign, table};
use crate::media::Format;
use crate::signature::mac;

/// A plain image begins with some file's contents, which can look like any header.
pub(super) fn is_plain(bytes: &[u8]) -> bool {
    // A file on an Apple disk can look like a CoCo's directory, too.
    bytes.len().is_multiple_of(256)
        && probe::has_files(bytes)
        && !mac::has_volume(bytes)
        && (claims::fills(bytes) || !apple::probe::fills(bytes))
        // SDF has a multiple of 256 bytes too, and keeps a track's bytes as they are.
        && !sdf::is_whole(bytes)
}

/// The container that a file is in.
pub(super) fn format(
    bytes: &[u8],
    options: &LoadOptions,
    remarks: &mut Remarks,
) -> Result<Format, LoadError> {
    let extension = options.extension.as_deref().unwrap_or_default();
    let named = Format::from_extension(extension, false);
    let has_size_of_blocks = apple::blocks::sides(bytes).is_some();
    let is_for_drive = has_size_of_blocks && options.three_inch == ThreeInch::BySize;
    // Disk BASIC has no header, and a file among the blocks can look like its directory.
    let is_named_as_blocks =
        has_size_of_blocks && named == Some(Format::Po) && !probe::has_header(bytes);
    if is_plain(bytes) && !is_for_drive && !is_named_as_blocks {
        return Ok(Format::Jvc);
    }
    if let Some(format) = table::recognise(bytes) {
        return Ok(format);
    }
    if let Some(refusal) = foreign::refusal(bytes, options) {
        return Err(refusal);
    }
    if is_for_drive || has_size_of_blocks && mac::has_volume(bytes) {
        return Ok(Format::Po);
    }
    if named == Some(Format::Imd) && imd::has_tracks(bytes) {
        return Ok(Format::Imd);
    }
    let apple_named = Format::from_extension(extension, true).filter(|named| named.is_apple());
    let is_vague = apple_named != named;
    let format =
        apple::probe::format(bytes, apple_named, is_vague, remarks)?.unwrap_or(Format::Jvc);
    if let Some(named) = named.filter(|&named| table::has_header(named)) {
        let text = format!("read as {format}, but it may be a damaged {named} file");
        remarks.doubt(text, Setting::Format, []);
    }
    Ok(format)
}
