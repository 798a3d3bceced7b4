//! WOZ 1, 2 and 2.1: bit cells or flux times for each quarter track.

mod editor;
mod exact;
mod file;
mod flux;

use alloc::borrow::Cow;
use alloc::format;
use alloc::vec::Vec;

use zerocopy::{FromZeros, IntoBytes};

use self::editor::{Editor, chunk};
use self::file::{
    Chunk, EMPTY_MAP, FIVE_INCH, FLUX, GUARD, Header, INFO, Index, Info, NO_SPLICE, TMAP, TRKS,
    V1Record, VERSION_1, VERSION_2, WRIT,
};
use crate::encoding::nibble::Track;
use crate::image::bytes;
use crate::image::compare::Written;
use crate::image::error::LoadError;
use crate::image::input::{Contents, Input, Remarks};
use crate::image::left_out::{LeftOut, is_padding};
use crate::media::apple::{AppleSurface, QUARTERS};
use crate::media::{Disk, Format, Source, Surface};
use crate::sector::commonest;

const CREATOR: [u8; 32] = *b"hubring                         ";

pub(in crate::image) fn is_version_1(bytes: &[u8]) -> bool {
    bytes.starts_with(&VERSION_1)
}

pub(in crate::image) fn is_version_2(bytes: &[u8]) -> bool {
    bytes.starts_with(&VERSION_2)
}

pub(in crate::image) fn load(
    input: Input<'_>,
    remarks: &mut Remarks,
) -> Result<Contents, LoadError> {
    let bytes = input.bytes;
    let index = Index::parse(bytes)?;
    let stated_crc = bytes::read::<Header>(bytes, 0).map_or(0, |header| header.crc.get());
    if stated_crc != 0 && stated_crc != file::crc(bytes) {
        remarks.note("the file's CRC is wrong, so it may be damaged");
    }
    let map = index.map();
    let placings = index.chunks.iter().find(|chunk| chunk.id == exact::ID);
    let mut tracks = Vec::new();
    let mut unusable = 0;
    for number in 0..QUARTERS {
        let mut track = None;
        if let Some(quarter) = map.iter().position(|&mapped| mapped == number) {
            track = index.track(bytes, number);
            if let (Some(chunk), Some(loaded)) = (placings, &track) {
                track = exact::restore(&bytes[chunk.data.clone()], quarter, loaded).or(track);
            }
            unusable += usize::from(track.is_none());
        }
        tracks.push(track);
    }
    remarks.count(
        unusable,
        "tracks are missing or of impossible length, and count as unformatted",
    );
    let surface = Surface::Apple(AppleSurface::mapped(map.to_vec(), tracks));
    let input = Input {
        format: index.format,
        ..input
    };
    Ok(input.floppy(surface, index.info.write_protected == 1))
}

/// Tracks are stored as cells, in TMAP, unless the file already has them as flux: many readers know
/// only TMAP.
pub(in crate::image) fn save(disk: &Disk, surface: &AppleSurface, format: Format) -> Written {
    let Some(mut editor) = Editor::new(disk.file_in(format).to_vec()) else {
        return save_new(disk, surface, format, false).into();
    };
    for Placed {
        number,
        quarters,
        track,
    } in tracks(surface, |q| surface.is_track_changed(q))
    {
        if editor.has(quarters[0], number) {
            editor.replace(number, &track);
        } else {
            editor.add(&quarters, &track, false);
        }
    }
    editor.drop_write_hints(|quarter| surface.is_track_changed(quarter));
    editor.finish().into()
}

/// A new file. With `keep_flux`, which needs version 2, every track keeps its timing.
pub(in crate::image) fn save_new(
    disk: &Disk,
    surface: &AppleSurface,
    format: Format,
    keep_flux: bool,
) -> Vec<u8> {
    let mut empty = empty_file(disk, surface, format);
    if keep_flux {
        empty.extend(chunk(exact::ID, &exact::chunk_data(surface)));
    }
    let Some(mut editor) = Editor::new(empty) else {
        return Vec::new();
    };
    for Placed {
        quarters, track, ..
    } in tracks(surface, |_| true)
    {
        let as_flux = keep_flux && track.timing() != editor.index.timing();
        editor.add(&quarters, &track, as_flux);
    }
    editor.finish()
}

/// A track, and the head positions that find it.
struct Placed<'a> {
    number: u8,
    quarters: Vec<u8>,
    track: Cow<'a, Track>,
}

/// Each track once, if its first head position is `wanted`.
fn tracks(surface: &AppleSurface, wanted: impl Fn(u8) -> bool) -> impl Iterator<Item = Placed<'_>> {
    (0..QUARTERS).filter_map(move |quarter| {
        let number = surface.index(quarter)?;
        let quarters: Vec<u8> = (0..QUARTERS)
            .filter(|&q| surface.index(q) == Some(number))
            .collect();
        if quarters[0] != quarter || !wanted(quarter) {
            return None;
        }
        let track = surface.track(quarter)?;
        Some(Placed {
            number,
            quarters,
            track,
        })
    })
}

/// A file with no tracks yet. It takes what it can from a file of the other version.
fn empty_file(disk: &Disk, surface: &AppleSurface, format: Format) -> Vec<u8> {
    let mut info = Info {
        version: 1,
        disk_type: FIVE_INCH,
        write_protected: disk.is_write_protected().into(),
        cleaned: 1,
        creator: CREATOR,
        ..Info::new_zeroed()
    };
    let mut signature = VERSION_1;
    let mut other_version = disk.file_in(Format::Woz2);
    if format == Format::Woz2 {
        signature = VERSION_2;
        other_version = disk.file_in(Format::Woz1);
        let tracks = (0..QUARTERS).filter_map(|quarter| surface.laid(quarter));
        let timings = tracks.filter(|track| !track.is_flux()).map(Track::timing);
        info.version = 2;
        info.sides = 1;
        info.bit_timing = commonest(timings).unwrap_or(Track::STANDARD);
    }
    let mut carried = Vec::new();
    if let Ok(other) = Index::parse(other_version) {
        info.synchronised = other.info.synchronised;
        info.cleaned = other.info.cleaned;
        info.creator = other.info.creator;
        for Chunk { id, data } in other
            .chunks
            .into_iter()
            .filter(|chunk| is_free_standing(chunk.id))
        {
            carried.extend(chunk(id, &other_version[data]));
        }
    }
    let header = Header {
        signature,
        guard: GUARD,
        crc: 0.into(),
    };
    [
        header.as_bytes(),
        &chunk(INFO, info.as_bytes()),
        &chunk(TMAP, &EMPTY_MAP),
        &chunk(TRKS, &[]),
        &carried,
    ]
    .concat()
}

/// Whether a chunk, such as META, means the same whatever the file's version and tracks.
fn is_free_standing(id: [u8; 4]) -> bool {
    ![INFO, TMAP, TRKS, FLUX, WRIT, exact::ID].contains(&id)
}

pub(in crate::image) fn leave_out(_: &Disk, source: &Source, left_out: &mut LeftOut) {
    let bytes = &source.bytes;
    let Ok(index) = Index::parse(bytes) else {
        return;
    };
    leave_out_metadata(bytes, &index, left_out);
    for number in 0..QUARTERS {
        let has_bits = index
            .stored(bytes, number)
            .is_some_and(|(data, count)| count > 0 && !is_padding(data));
        if has_bits && !index.is_mapped(number) {
            left_out.loose_data(format!(
                "the file's track {number}, which is at no head position"
            ));
        } else if has_bits && index.track(bytes, number).is_none() {
            left_out.loose_data(format!(
                "the file's track {number}, which has an impossible length"
            ));
        }
    }
    left_out.trailing(bytes::from(bytes, index.end()));
}

fn leave_out_metadata(bytes: &[u8], index: &Index, left_out: &mut LeftOut) {
    let is_woz = matches!(left_out.target, Format::Woz1 | Format::Woz2);
    let info = index.info;
    for Chunk { id, .. } in &index.chunks {
        if *id == WRIT || is_free_standing(*id) && !is_woz {
            left_out.metadata(&format!("the WOZ file's {} chunk", id.escape_ascii()));
        }
    }
    if !is_woz && (info.creator != CREATOR || info.synchronised != 0) {
        left_out.metadata("the WOZ file's creator and flags");
    }
    if info.version >= 2 && (info.boot_format != 0 || info.machines != 0 || info.memory != 0) {
        left_out.metadata("the boot format, machines and memory that the disk needs");
    }
    if index.timing() != Track::STANDARD || index.flux_map != EMPTY_MAP {
        left_out.metadata("the timing of the cells");
    }
    let has_splice = |number| {
        let record = index.record::<V1Record>(bytes, number);
        record.is_some_and(|record| record.splice_cell != NO_SPLICE)
    };
    if index.format == Format::Woz1 && (0..QUARTERS).any(has_splice) {
        left_out.metadata("the tracks' splice points");
    }
}
