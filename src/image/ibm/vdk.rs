//! VDK: the Dragon's sector image.

use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::plain::{Formatter, Plan};
use crate::image::reader::u16_at;
use crate::image::{Format, LoadError};
use crate::media::{Disk, Source};
use crate::sector::{Geometry, Medium, TrackShape};

const HEADER: usize = 12;
const VERSION: u8 = 0x10;
const CYLINDERS: usize = 8;
const SIDES: usize = 9;

pub(in crate::image) fn is_vdk(bytes: &[u8]) -> bool {
    bytes.starts_with(b"dk") && bytes.len() >= HEADER && (HEADER..=1024).contains(&u16_at(bytes, 2))
}

pub(in crate::image) fn load(bytes: &[u8], notes: &mut Vec<String>) -> Result<Disk, LoadError> {
    if !is_vdk(bytes) || u16_at(bytes, 2) > bytes.len() {
        return Err(LoadError::malformed(
            Format::Vdk,
            "the header is missing or cut short",
        ));
    }
    if bytes[5] > VERSION {
        return Err(LoadError::unsupported(
            Format::Vdk,
            format!("version {:02X}", bytes[5]),
        ));
    }
    if bytes[11] & 7 != 0 {
        return Err(LoadError::unsupported(Format::Vdk, "compression"));
    }
    let (cylinders @ 1.., sides @ 1..=2) = (bytes[CYLINDERS], bytes[SIDES]) else {
        let cause = format!(
            "the header says {} cylinders and {} sides",
            bytes[CYLINDERS], bytes[SIDES]
        );
        return Err(LoadError::malformed(Format::Vdk, cause));
    };
    let mut disk = plan(cylinders, sides, u16_at(bytes, 2)).load(bytes, Format::Vdk, notes)?;
    disk.set_write_protected(bytes[10] & 1 != 0);
    Ok(disk)
}

fn plan(cylinders: u8, sides: u8, header: usize) -> Plan {
    let geometry = Geometry::new(Medium::FiveInch, cylinders.into(), sides, TrackShape::COCO);
    Plan {
        formatter: Formatter::Dragon,
        ..Plan::new(geometry, header)
    }
}

pub(in crate::image) fn save(disk: &Disk, source: Option<&Source>) -> Vec<u8> {
    let Geometry {
        cylinders, sides, ..
    } = disk.geometry();
    let old = source
        .map(|source| &source.bytes)
        .filter(|old| is_vdk(old) && u16_at(old, 2) <= old.len());
    let flags = disk.is_write_protected().into();
    let fresh = vec![
        b'd',
        b'k',
        HEADER as u8,
        0,
        VERSION,
        VERSION,
        b'H',
        1,
        1,
        1,
        flags,
        0,
    ];
    let mut bytes = old.cloned().unwrap_or(fresh);
    let (header, in_place) = (u16_at(&bytes, 2), old.is_some() && sides <= bytes[SIDES]);
    if !in_place {
        bytes.truncate(header);
    }
    bytes[CYLINDERS] = bytes[CYLINDERS].max(cylinders as u8);
    bytes[SIDES] = bytes[SIDES].clamp(sides, 2);
    plan(bytes[CYLINDERS], bytes[SIDES], header).save(disk, bytes, in_place)
}
