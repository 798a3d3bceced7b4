//! Telling containers apart by their contents.

use alloc::string::String;
use alloc::vec::Vec;

use super::ibm::{dmk, probe, vdk};
use super::{Format, LoadError, LoadOptions, apple};

const SIGNATURES: [(&[u8], Format); 7] = [
    (b"HXCPICFE", Format::Hfe),
    (b"HXCHFEV3", Format::Hfe3),
    (b"SDF1", Format::Sdf),
    (b"IMD ", Format::Imd),
    (b"WOZ1", Format::Woz1),
    (b"WOZ2", Format::Woz2),
    (b"2IMG", Format::TwoMg),
];

const UNPACK: &str = "unpack it first";
const CONVERT: &str = "convert it to HFE, DMK, IMD or WOZ first";
const NO_IMAGE: &str = "it is not a disk image";
const FOREIGN: [(&[u8], &str, &str); 22] = [
    (b"PK\x03\x04", "a zip archive", UNPACK),
    (b"PK\x05\x06", "a zip archive", UNPACK),
    (b"\x1F\x8B\x08", "a gzip file", UNPACK),
    (b"\xFD7zXZ\0", "an xz file", UNPACK),
    (b"BZh9", "a bzip2 file", UNPACK),
    (b"\x28\xB5\x2F\xFD", "a zstd file", UNPACK),
    (b"7z\xBC\xAF\x27\x1C", "a 7-Zip archive", UNPACK),
    (b"Rar!\x1A\x07", "a RAR archive", UNPACK),
    (b"N\xF5F\xE9l\xE5", "a ShrinkIt archive", UNPACK),
    (b"MESSFLOPPYIMAGE", "a MAME floppy image (MFI)", CONVERT),
    (b"MAMEFLOPPYIMAGE", "a MAME floppy image (MFI)", CONVERT),
    (b"TD\0", "a Teledisk image", CONVERT),
    (b"td\0", "a Teledisk image", CONVERT),
    (b"SCP", "a SuperCard Pro flux image", CONVERT),
    (b"A2R", "an Applesauce flux image (A2R)", CONVERT),
    (b"CAPS", "an IPF image", CONVERT),
    (b"EXTENDED CPC DSK", "an Amstrad CPC image", CONVERT),
    (b"MV - CPC", "an Amstrad CPC image", CONVERT),
    (
        b"MOOF",
        "a Macintosh MOOF image",
        "no controller here reads such disks",
    ),
    (b"%PDF-", "a PDF document", NO_IMAGE),
    (b"\x89PNG", "a PNG picture", NO_IMAGE),
    (b"\x7FELF", "an ELF program", NO_IMAGE),
];

pub(super) fn format(
    bytes: &[u8],
    options: &LoadOptions,
    notes: &mut Vec<String>,
) -> Result<Format, LoadError> {
    // A plain image begins with some file's contents, which can be anything.
    let plain = bytes.len().is_multiple_of(256) && probe::has_files(bytes);
    if !plain {
        if let Some(&(_, format)) = SIGNATURES
            .iter()
            .find(|(magic, _)| bytes.starts_with(magic))
        {
            return Ok(format);
        }
        if let Some(&(_, kind, advice)) =
            FOREIGN.iter().find(|(magic, ..)| bytes.starts_with(magic))
        {
            return Err(LoadError::Foreign { kind, advice });
        }
        if vdk::is_vdk(bytes) {
            return Ok(Format::Vdk);
        }
        if dmk::is_dmk(bytes) {
            return Ok(Format::Dmk);
        }
    }
    let apple = apple::probe::format(bytes, options.extension.as_deref(), plain, notes);
    Ok(apple.unwrap_or(Format::Jvc))
}
