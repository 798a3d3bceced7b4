//! 2MG: a header, a headerless file, and perhaps a comment.

use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::plain::{self, USUAL_VOLUME};
use crate::image::reader::{put_u16, put_u32, slice, u32_at};
use crate::image::{Contents, Format, LoadError};
use crate::media::apple::AppleSurface;
use crate::media::{Disk, HardDisk, Source};
use crate::sector::{Cylinder, Encoding};

const INNER_FORMATS: [Format; 3] = [Format::Do, Format::Po, Format::Nib];
const HEADER: usize = 64;
const INNER: usize = 12;
const FLAGS: usize = 16;
const BLOCKS: usize = 20;
const DATA_OFFSET: usize = 24;
const DATA_SIZE: usize = 28;
/// The offsets of the comment and of the creator's data.
const TRAILERS: [usize; 2] = [32, 40];
const LOCKED: usize = 1 << 31;
const HAS_VOLUME: usize = 1 << 8;

/// The inner format, and the part of its data that the file has.
fn parse(bytes: &[u8]) -> Result<(Format, Range<usize>), LoadError> {
    let bad = |cause: String| LoadError::malformed(Format::TwoMg, cause);
    let header = slice(bytes, 0, 48).ok_or_else(|| bad("the header is cut short".into()))?;
    let code = u32_at(header, INNER);
    let inner = *INNER_FORMATS
        .get(code)
        .ok_or_else(|| bad(format!("the data format is {code}")))?;
    let (offset, size) = (u32_at(header, DATA_OFFSET), u32_at(header, DATA_SIZE));
    if !(header.len()..bytes.len()).contains(&offset) {
        return Err(bad(format!("the data offset is {offset}")));
    }
    let size = if size == 0 {
        u32_at(header, BLOCKS).saturating_mul(512)
    } else {
        size
    };
    Ok((inner, offset..offset.saturating_add(size).min(bytes.len())))
}

pub(in crate::image) fn load(bytes: &[u8], notes: &mut Vec<String>) -> Result<Contents, LoadError> {
    let (inner, data) = parse(bytes)?;
    let flags = u32_at(bytes, FLAGS);
    if plain::is_too_large(inner, data.len()) {
        let mut disk = HardDisk::new(Format::TwoMg, bytes.to_vec(), data, 0);
        disk.write_protected = flags & LOCKED != 0;
        return Ok(Contents::HardDisk(disk));
    }
    let volume = if flags & HAS_VOLUME != 0 {
        flags as u8
    } else {
        USUAL_VOLUME
    };
    let mut disk = plain::disk(
        &bytes[data],
        inner,
        volume,
        Source::new(Format::TwoMg, bytes),
        notes,
    )?;
    disk.set_write_protected(flags & LOCKED != 0);
    Ok(Contents::Floppy(disk))
}

pub(in crate::image) fn save(
    disk: &Disk,
    surface: &AppleSurface,
    source: Option<&Source>,
) -> Vec<u8> {
    let parsed = source.and_then(|source| Some((parse(&source.bytes).ok()?, source.bytes.clone())));
    let ((inner, range), mut bytes) = parsed.unwrap_or_else(|| fresh(disk, surface));
    let data = plain::data(
        surface,
        inner,
        Some(&bytes[range.clone()]).filter(|old| !old.is_empty()),
    );
    if data.len() != range.len() {
        put_u32(&mut bytes, DATA_SIZE, data.len());
        put_u32(
            &mut bytes,
            BLOCKS,
            if inner == Format::Po {
                data.len() / 512
            } else {
                0
            },
        );
        for field in TRAILERS {
            if let Some(beyond) = u32_at(&bytes, field).checked_sub(range.end) {
                put_u32(
                    &mut bytes,
                    field,
                    (range.start + data.len()).wrapping_add(beyond),
                );
            }
        }
    }
    bytes.splice(range, data);
    bytes
}

/// A header with no data yet. Only nibbles can hold 13 sectors or altered marks.
fn fresh(disk: &Disk, surface: &AppleSurface) -> ((Format, Range<usize>), Vec<u8>) {
    let sectors = surface.sectors(Cylinder(1));
    let standard = sectors.len() == 16
        && sectors
            .iter()
            .all(|s| s.encoding == Encoding::SixAndTwo && s.altered_prologue.is_none());
    let code = if standard { 1 } else { 2 };
    let volume = sectors
        .first()
        .map(|sector| sector.id.side)
        .filter(|&volume| volume != USUAL_VOLUME);
    let locked = if disk.is_write_protected() { LOCKED } else { 0 };
    let mut header = vec![0; HEADER];
    header[..8].copy_from_slice(b"2IMGhubr");
    put_u16(&mut header, 8, HEADER);
    put_u16(&mut header, 10, 1);
    put_u32(&mut header, INNER, code);
    put_u32(
        &mut header,
        FLAGS,
        locked | volume.map_or(0, |volume| HAS_VOLUME | usize::from(volume)),
    );
    put_u32(&mut header, DATA_OFFSET, HEADER);
    ((INNER_FORMATS[code], HEADER..HEADER), header)
}
