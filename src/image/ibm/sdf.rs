//! SDF: the CoCo SDC's track image.

use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::track_bytes::{Flattened, Pointer, TrackBytes, flatten};
use super::{track_number, tracks};
use crate::encoding::ibm::Density;
use crate::encoding::ibm::code::ID_MARK;
use crate::image::reader::{put_u16, slice, u16_at};
use crate::image::{self, Format, LoadError};
use crate::media::ibm::IbmSurface;
use crate::media::{Disk, Source, Surface};
use crate::sector::Medium;

const HEADER: usize = 512;
const RECORD: usize = 6656;
const TABLE: usize = 256;
const TRACK: usize = 6250;
const ENTRIES: usize = 31;
const MOST_CYLINDERS: u16 = 80;
const OFFSET: usize = 0x3FFF;
/// In an ID offset, FM; in a data offset, a deleted mark.
const FLAG: usize = 0x4000;
const BAD_CRC: usize = 0x8000;

fn extent(bytes: &[u8]) -> Result<(u16, u8), LoadError> {
    match slice(bytes, 0, HEADER).map(|header| (header[4], header[5])) {
        Some((cylinders, sides @ 1..=2)) => Ok((cylinders.into(), sides)),
        Some((_, sides)) => Err(LoadError::malformed(
            Format::Sdf,
            format!("the header says {sides} sides"),
        )),
        None => Err(LoadError::malformed(Format::Sdf, "the header is cut short")),
    }
}

pub(in crate::image) fn load(bytes: &[u8], notes: &mut Vec<String>) -> Result<Disk, LoadError> {
    let (cylinders, sides) = extent(bytes)?;
    let mut surface = IbmSurface::new(Medium::FiveInch);
    let mut records = bytes[HEADER..].chunks_exact(RECORD);
    let mut absent = 0;
    for (cylinder, side) in tracks(cylinders, sides) {
        surface.extend_to(cylinder, side);
        let Some(record) = records.next() else {
            absent += 1;
            continue;
        };
        let track = TrackBytes {
            bytes: &record[TABLE..TABLE + TRACK],
            doubled: true,
        };
        let entries = record[8..TABLE].chunks(8).take(record[0].into());
        let mut pointers: Vec<_> = entries
            .filter_map(|entry| pointer(u16_at(entry, 0), track.bytes))
            .collect();
        pointers.sort_by_key(|pointer| pointer.at);
        surface.set_cells(
            cylinder,
            side,
            track.rebuild(&pointers, Density::Double).cells,
        );
    }
    notes.extend(
        (absent > 0)
            .then(|| format!("{absent} tracks are not in the file, and count as unformatted")),
    );
    Ok(image::disk(
        Surface::Ibm(surface),
        Source::new(Format::Sdf, bytes),
        bytes[6] == 0xFF,
    ))
}

/// `dmk2sdf` never sets the FM flag, and points at either copy of an FM mark, so the bytes decide.
fn pointer(entry: usize, track: &[u8]) -> Option<Pointer> {
    let at = (entry & OFFSET).checked_sub(TABLE + 1)?;
    let is_mark = |at: Option<usize>| at.and_then(|at| track.get(at)) == Some(&ID_MARK);
    let (before, after) = (is_mark(at.checked_sub(1)), is_mark(Some(at + 1)));
    let synced = at.checked_sub(1).and_then(|at| track.get(at)) == Some(&0xA1);
    let single = !synced && (before || after || entry & FLAG != 0);
    let density = if single {
        Density::Single
    } else {
        Density::Double
    };
    is_mark(Some(at)).then_some(Pointer {
        at: at - usize::from(single && before),
        density,
    })
}

pub(in crate::image) fn save(
    disk: &Disk,
    surface: &IbmSurface,
    source: Option<&Source>,
) -> Vec<u8> {
    let old = source.and_then(|source| Some((extent(&source.bytes).ok()?, &source.bytes)));
    let mut bytes = old.map_or(vec![0; HEADER], |(_, bytes)| bytes[..HEADER].to_vec());
    let (cylinders, sides) = surface.extent();
    let cylinders = cylinders.clamp(1, MOST_CYLINDERS.max(bytes[4].into()));
    if old.is_none() && disk.is_write_protected() {
        bytes[6] = 0xFF;
    }
    bytes[..6].copy_from_slice(&[b'S', b'D', b'F', b'1', cylinders as u8, sides]);
    for (cylinder, side) in tracks(cylinders, sides) {
        let kept = old
            .filter(|_| !surface.is_track_changed(cylinder, side))
            .and_then(|(extent, old)| {
                slice(
                    old,
                    HEADER + track_number(extent, cylinder, side)? * RECORD,
                    RECORD,
                )
            });
        match (kept, surface.track(cylinder, side)) {
            (Some(record), _) => bytes.extend(record),
            (None, None) => bytes.extend([0; RECORD]),
            (None, Some(track)) => {
                let flat = flatten(&track, TRACK, true);
                let nested = flat
                    .sectors
                    .windows(2)
                    .any(|pair| pair[0].field.end() > pair[1].field.id_at);
                bytes[7] |= u8::from(nested);
                bytes.extend(record(&flat));
            }
        }
    }
    bytes
}

fn record(flat: &Flattened) -> Vec<u8> {
    let mut record = vec![0; RECORD];
    record[0] = flat.sectors.len().min(ENTRIES) as u8;
    let flag = |set: bool, bit: usize| if set { bit } else { 0 };
    for (entry, placed) in record[8..TABLE].chunks_mut(8).zip(&flat.sectors) {
        let sector = &placed.field.sector;
        let id_flags = placed.field.density().pick(FLAG, 0) | flag(!sector.id_ok, BAD_CRC);
        let data_flags = flag(sector.is_deleted(), FLAG) | flag(!sector.data_ok, BAD_CRC);
        put_u16(entry, 0, (TABLE + placed.id_mark + 1) | id_flags);
        put_u16(
            entry,
            2,
            placed.data.map_or(0, |at| (TABLE + at) | data_flags),
        );
        entry[4..].copy_from_slice(&[
            sector.id.track,
            sector.id.side,
            sector.id.sector,
            sector.id.size_code,
        ]);
    }
    record[TABLE..TABLE + TRACK].copy_from_slice(&flat.bytes);
    record
}
