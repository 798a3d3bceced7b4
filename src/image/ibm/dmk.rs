//! DMK: each track's bytes, after a table of where its ID marks are.

use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::track_bytes::{Pointer, TrackBytes, flatten};
use super::{track_number, tracks};
use crate::encoding::Cells;
use crate::encoding::ibm::code::{BYTE, ID_MARK};
use crate::encoding::ibm::layout::nominal_cells;
use crate::encoding::ibm::{self, Density, Track};
use crate::image::reader::{put_u16, slice, u16_at};
use crate::image::{self, Format, LoadError};
use crate::media::ibm::IbmSurface;
use crate::media::{Disk, Source, Surface};
use crate::sector::Medium;

const HEADER: usize = 16;
const TABLE: usize = 128;
const OFFSET: usize = 0x3FFF;
const MFM: usize = 0x8000;
const ONE_SIDE: u8 = 0x10;
const FM_SIZED: u8 = 0x40;
const NOT_DOUBLED: u8 = FM_SIZED | 0x80;
const REAL_DRIVE: [u8; 4] = [0x78, 0x56, 0x34, 0x12];

struct Header {
    extent: (u16, u8),
    record: usize,
    flags: u8,
}

impl Header {
    fn parse(bytes: &[u8]) -> Result<Self, LoadError> {
        let bad = |cause: String| LoadError::malformed(Format::Dmk, cause);
        let header =
            slice(bytes, 0, HEADER).ok_or_else(|| bad("the header is cut short".into()))?;
        if header[12..] == REAL_DRIVE {
            return Err(LoadError::unsupported(
                Format::Dmk,
                "a stub that names a real drive",
            ));
        }
        let (record, flags) = (u16_at(header, 2), header[4]);
        if !(TABLE + 256..=OFFSET).contains(&record) {
            return Err(bad(format!("the track length is {record}")));
        }
        Ok(Self {
            extent: (header[1].into(), 2 - u8::from(flags & ONE_SIDE != 0)),
            record,
            flags,
        })
    }

    fn doubled(&self) -> bool {
        self.flags & NOT_DOUBLED == 0
    }

    fn size(&self) -> usize {
        HEADER + usize::from(self.extent.0) * usize::from(self.extent.1) * self.record
    }
}

/// DMK has no signature, so the header must be sane and the size or the first pointer must fit it.
pub(in crate::image) fn is_dmk(bytes: &[u8]) -> bool {
    let Some(
        &[
            0 | 0xFF,
            _,
            _,
            _,
            flags,
            0,
            0,
            0,
            0,
            0,
            0,
            _,
            ref native @ ..,
        ],
    ) = slice(bytes, 0, HEADER)
    else {
        return false;
    };
    let first_id =
        slice(bytes, HEADER, 2).and_then(|p| bytes.get(HEADER + (u16_at(p, 0) & OFFSET)));
    let fits = |header: Header| {
        header.size() == bytes.len()
            || first_id == Some(&ID_MARK)
            || bytes.len() % 256 == HEADER && bytes[1] > 0
    };
    flags & 0x2F == 0
        && (native == REAL_DRIVE || native == [0; 4] && Header::parse(bytes).is_ok_and(fits))
}

pub(in crate::image) fn load(bytes: &[u8], notes: &mut Vec<String>) -> Result<Disk, LoadError> {
    let header = Header::parse(bytes)?;
    let fm_sized = header.flags & FM_SIZED != 0;
    let medium = match (header.record - TABLE) << u8::from(fm_sized) {
        ..8000 => Medium::FiveInch,
        8000..11_500 => Medium::EightInch,
        _ => Medium::HighDensity,
    };
    let mut surface = IbmSurface::new(medium);
    let mut records = bytes[HEADER..].chunks_exact(header.record);
    let (mut absent, mut stray, mut mended) = (0, 0, 0);
    for (cylinder, side) in tracks(header.extent.0, header.extent.1) {
        surface.extend_to(cylinder, side);
        let Some(record) = records.next() else {
            absent += 1;
            continue;
        };
        let entries = (0..TABLE).step_by(2).map(|at| u16_at(record, at));
        let mut pointers = Vec::new();
        for entry in entries.take_while(|&entry| entry != 0 && entry & OFFSET != OFFSET) {
            let density = if entry & MFM != 0 {
                Density::Double
            } else {
                Density::Single
            };
            match (entry & OFFSET)
                .checked_sub(TABLE)
                .filter(|at| record.get(TABLE + at) == Some(&ID_MARK))
            {
                Some(at) => pointers.push(Pointer { at, density }),
                None => stray += 1,
            }
        }
        pointers.sort_by_key(|pointer| pointer.at);
        let track = TrackBytes {
            bytes: &record[TABLE..],
            doubled: header.doubled(),
        };
        let rebuilt = track.rebuild(
            &pointers,
            if fm_sized {
                Density::Single
            } else {
                Density::Double
            },
        );
        mended += rebuilt.mended;
        surface.set_cells(
            cylinder,
            side,
            to_one_turn(rebuilt.cells, nominal_cells(medium)),
        );
    }
    let mut note =
        |count: usize, what: &str| notes.extend((count > 0).then(|| format!("{count} {what}")));
    note(
        absent,
        "tracks are not in the file, and count as unformatted",
    );
    note(stray, "ID pointers lead to no ID mark, and were skipped");
    note(
        mended,
        "data marks had no sync bytes before them, and were mended",
    );
    Ok(image::disk(
        Surface::Ibm(surface),
        Source::new(Format::Dmk, bytes),
        bytes[0] == 0xFF,
    ))
}

/// Records can be far longer or shorter than a turn. The sectors stay; the last gap gives.
fn to_one_turn(mut cells: Cells, nominal: u32) -> Cells {
    if cells.len() > 0 && cells.len().abs_diff(nominal) > nominal / 20 {
        let used = ibm::fields(&Track::from(cells.clone()))
            .iter()
            .map(ibm::Field::end)
            .max();
        cells.resize(used.unwrap_or(0).clamp(nominal, cells.len().max(nominal)));
    }
    cells
}

pub(in crate::image) fn save(
    disk: &Disk,
    surface: &IbmSurface,
    source: Option<&Source>,
) -> Vec<u8> {
    let (cylinders, sides) = surface.extent();
    let old = source.and_then(|source| Some((Header::parse(&source.bytes).ok()?, &source.bytes)));
    let mut bytes = old
        .as_ref()
        .map_or(vec![0; HEADER], |(_, bytes)| bytes[..HEADER].to_vec());
    if old.is_none() {
        let longest = tracks(cylinders, sides)
            .filter_map(|(c, s)| surface.laid(c, s))
            .map(Track::len)
            .max();
        let usual =
            (nominal_cells(surface.medium()).div_ceil(BYTE) as usize + TABLE).next_multiple_of(64);
        let needed = (longest.unwrap_or(0) / BYTE) as usize + TABLE;
        bytes[0] = if disk.is_write_protected() { 0xFF } else { 0 };
        put_u16(&mut bytes, 2, usual.max(needed).min(OFFSET));
    }
    bytes[1] = cylinders.max(1) as u8;
    bytes[4] = bytes[4] & !ONE_SIDE | if sides == 1 { ONE_SIDE } else { 0 };
    let (length, doubled) = (u16_at(&bytes, 2), bytes[4] & NOT_DOUBLED == 0);

    for (cylinder, side) in tracks(cylinders.max(1), sides) {
        let kept = old
            .as_ref()
            .filter(|_| !surface.is_track_changed(cylinder, side))
            .and_then(|(header, old)| {
                slice(
                    old,
                    HEADER + track_number(header.extent, cylinder, side)? * length,
                    length,
                )
            });
        match kept {
            Some(record) => bytes.extend(record),
            None => bytes.extend(record(
                surface.track(cylinder, side).as_deref(),
                length,
                doubled,
            )),
        }
    }
    bytes
}

fn record(track: Option<&Track>, length: usize, doubled: bool) -> Vec<u8> {
    let mut record = vec![0; length];
    let Some(flat) = track.map(|track| flatten(track, length - TABLE, doubled)) else {
        return record;
    };
    for (at, sector) in (0..TABLE).step_by(2).zip(&flat.sectors) {
        put_u16(
            &mut record,
            at,
            (TABLE + sector.id_mark) | sector.field.density().pick(0, MFM),
        );
    }
    record[TABLE..].copy_from_slice(&flat.bytes);
    record
}
