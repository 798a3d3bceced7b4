//! Headerless Apple files: DO, PO, IMG, D13, NIB and NB2.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::nib;
use crate::encoding::nibble::Skew;
use crate::encoding::nibble::layout::NibbleLayout;
use crate::image::{self, Contents, Format, LoadError};
use crate::media::apple::{AppleSurface, QUARTERS, quarter_of};
use crate::media::{Disk, HardDisk, Source, Surface};
use crate::sector::{Cylinder, Geometry, Medium, Sector, TrackShape};

const FEWEST_TRACKS: usize = 35;
pub(super) const MOST_TRACKS: usize = QUARTERS as usize / 4;
pub(super) const USUAL_VOLUME: u8 = 254;

/// Bytes that a container gives each track.
pub(super) fn track_bytes(format: Format) -> usize {
    match format {
        Format::D13 => 13 * 256,
        Format::Nib => 6656,
        Format::Nb2 => 6384,
        _ => 16 * 256,
    }
}

/// The order of sectors in the file, or `None` if it holds nibbles.
pub(super) fn skew(format: Format) -> Option<Skew> {
    match format {
        Format::Do => Some(Skew::Dos),
        Format::Po => Some(Skew::ProDos),
        Format::Nib | Format::Nb2 => None,
        _ => Some(Skew::Physical),
    }
}

/// Whether so many bytes in ProDOS order are a 3.5-inch or hard-disk volume.
pub(super) fn is_too_large(format: Format, length: usize) -> bool {
    format == Format::Po && length >= (MOST_TRACKS + 1) * track_bytes(format)
}

pub(in crate::image) fn load(
    bytes: &[u8],
    format: Format,
    notes: &mut Vec<String>,
) -> Result<Contents, LoadError> {
    if is_too_large(format, bytes.len()) {
        return Ok(Contents::HardDisk(HardDisk::new(
            format,
            bytes.to_vec(),
            0..bytes.len(),
            0,
        )));
    }
    Ok(Contents::Floppy(disk(
        bytes,
        format,
        USUAL_VOLUME,
        Source::new(format, bytes),
        notes,
    )?))
}

/// The disk in `data`, which is laid out as `format` says.
pub(super) fn disk(
    data: &[u8],
    format: Format,
    volume: u8,
    source: Source,
    notes: &mut Vec<String>,
) -> Result<Disk, LoadError> {
    let whole = data.len() / track_bytes(format);
    if !(1..=MOST_TRACKS).contains(&whole) {
        return Err(LoadError::malformed(
            source.format,
            format!("{} bytes make {whole} tracks", data.len()),
        ));
    }
    let tracks = whole.max(FEWEST_TRACKS);
    let expected = tracks * track_bytes(format);
    if data.len() != expected {
        notes.push(format!(
            "{} bytes of data, where {tracks} tracks take {expected}",
            data.len()
        ));
    }
    let mut surface = AppleSurface::default();
    let mut declared = None;
    if let Some(skew) = skew(format) {
        let shape = if format == Format::D13 {
            TrackShape::APPLE_13
        } else {
            TrackShape::APPLE_16
        };
        let layout = NibbleLayout {
            volume,
            data_fields: true,
            ..NibbleLayout::standard(shape.encoding).clone()
        };
        for track in (0..tracks as u16).map(Cylinder) {
            let mut sectors = layout.fresh(track);
            for sector in &mut sectors {
                let at = usize::from(track.0) * track_bytes(format)
                    + 256 * usize::from(skew.logical(sector.id.sector));
                sector.data = data
                    .get(at..at + 256)
                    .map(<[u8]>::to_vec)
                    .or(sector.data.take());
            }
            surface.set_sectors(track, sectors);
        }
        let stored_bytes = (whole < tracks).then_some((whole * track_bytes(format)) as u64);
        declared = Some(Geometry {
            stored_bytes,
            ..Geometry::new(Medium::Apple, tracks as u16, 1, shape)
        });
    } else {
        for (track, nibbles) in (0..)
            .map(Cylinder)
            .zip(data.chunks_exact(track_bytes(format)))
        {
            nib::to_track(nibbles)
                .into_iter()
                .for_each(|cells| surface.set_track(track, cells));
        }
    }
    let mut disk = image::disk(Surface::Apple(surface), source, false);
    disk.declared = declared;
    Ok(disk)
}

pub(in crate::image) fn save(
    surface: &AppleSurface,
    format: Format,
    source: Option<&Source>,
) -> Vec<u8> {
    data(surface, format, source.map(|source| &source.bytes[..]))
}

/// The disk laid out as `format` says, changing no more of `old` than it must.
pub(super) fn data(surface: &AppleSurface, format: Format, old: Option<&[u8]>) -> Vec<u8> {
    let (mut bytes, length) = (old.unwrap_or_default().to_vec(), track_bytes(format));
    for track in (0..surface.tracks()).map(Cylinder) {
        if old.is_some() && !surface.is_track_changed(quarter_of(track)) {
            continue;
        }
        let start = usize::from(track.0) * length;
        bytes.resize(bytes.len().max(start + length), 0);
        let record = &mut bytes[start..start + length];
        let Some(skew) = skew(format) else {
            record.copy_from_slice(&nib::from_track(
                surface.track(quarter_of(track)).as_deref(),
                length,
            ));
            continue;
        };
        let sectors = surface.sectors(track);
        for (logical, slot) in (0..).zip(record.chunks_mut(256)) {
            let sector = Sector::best(&sectors, |sector| {
                sector.id.sector == skew.physical(logical)
            });
            let data = sector
                .and_then(|(_, sector)| sector.data.as_deref())
                .unwrap_or_default();
            slot.iter_mut().zip(data).for_each(|(to, from)| *to = *from);
        }
    }
    bytes
}
