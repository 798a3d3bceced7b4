//! A disk, to and from its stored form.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::contents::{Reader, Writer};
use super::v1::disk as stored;
use super::{Impossible, each, require, v2};
use crate::encoding::ibm::Track;
use crate::encoding::ibm::layout::Gaps;
use crate::encoding::nibble::{self, Rate, Recording};
use crate::media::apple::{self, AppleSurface};
use crate::media::ibm::{self, IbmSurface, StoredTrack};
use crate::media::{Disk, Format, Source, Surface};
use crate::sector::{Geometry, Medium, Sector, Tags, TrackPitch};

const TRACKS: Impossible = "a disk has too many tracks";

pub(super) fn store(disk: &Disk) -> v2::Disk {
    let source = disk.source.as_deref();
    let mut contents = Writer::new(source.map_or(&[], |source| &source.bytes));
    let surface = match &disk.surface {
        Surface::Ibm(surface) => store_ibm(surface, disk.format(), &mut contents),
        Surface::Apple(surface) => {
            let store_slot = |slot| store_apple_slot(slot, disk.format(), &mut contents);
            let map = surface.map().to_vec();
            let slots = surface.slots().iter().map(store_slot).collect();
            match surface.is_zoned() {
                true => v2::Surface::Zoned { map, slots },
                false => v2::Surface::Apple { map, slots },
            }
        }
    };
    v2::Disk {
        surface,
        contents: contents.finish(),
        source: source.map(store_source),
        declared: disk.declared.map(store_geometry),
        pitch: disk.pitch().map(store_pitch),
        write_protected: disk.is_write_protected(),
        modified: disk.modified,
    }
}

pub(super) fn restore(stored: v2::Disk) -> Result<Disk, Impossible> {
    let file = stored
        .source
        .as_ref()
        .map_or(&[][..], |source| &source.bytes);
    let contents = &mut Reader::new(file, &stored.contents)?;
    let surface = match stored.surface {
        v2::Surface::Ibm {
            medium,
            two_sided,
            cylinders,
        } => {
            require(cylinders.len() <= ibm::MAX_CYLINDERS.into(), TRACKS)?;
            require(medium != Medium::Apple35, "a disk's medium is impossible")?;
            let cylinders = each(cylinders, |[side0, side1]| {
                Ok([
                    restore_ibm_slot(side0, contents)?,
                    restore_ibm_slot(side1, contents)?,
                ])
            })?;
            Surface::Ibm(IbmSurface::with_slots(medium, two_sided, cylinders))
        }
        v2::Surface::Apple { map, slots } => restore_apple(Medium::Apple, map, slots, contents)?,
        v2::Surface::Zoned { map, slots } => restore_apple(Medium::Apple35, map, slots, contents)?,
    };
    let mut disk = Disk::new(surface, stored.source.map(restore_source));
    disk.declared = stored.declared.map(restore_geometry).transpose()?;
    if let Some(declared) = &mut disk.declared {
        declared.continue_side1();
    }
    disk.set_pitch(stored.pitch.map(restore_pitch));
    disk.set_write_protected(stored.write_protected);
    disk.modified = stored.modified;
    disk.last_save.is_in_doubt = true;
    disk.note_origin();
    Ok(disk)
}

pub(super) fn store_pitch(pitch: TrackPitch) -> v2::TrackPitch {
    match pitch {
        TrackPitch::Tpi48 => v2::TrackPitch::Tpi48,
        TrackPitch::Tpi96 => v2::TrackPitch::Tpi96,
    }
}

pub(super) fn restore_pitch(stored: v2::TrackPitch) -> TrackPitch {
    match stored {
        v2::TrackPitch::Tpi48 => TrackPitch::Tpi48,
        v2::TrackPitch::Tpi96 => TrackPitch::Tpi96,
    }
}

fn store_source(source: &Source) -> stored::Source {
    stored::Source {
        format: source.format,
        bytes: source.bytes.clone(),
        data_offset: source.data_offset,
        track0_padding: source.track0_padding,
        attributes: source.attributes,
    }
}

fn restore_source(stored: stored::Source) -> Source {
    let mut source = Source::new(stored.format, &stored.bytes);
    source.data_offset = stored.data_offset;
    source.track0_padding = stored.track0_padding;
    source.attributes = stored.attributes;
    source
}

fn store_geometry(geometry: Geometry) -> stored::Geometry {
    stored::Geometry {
        medium: geometry.medium,
        cylinders: geometry.cylinders,
        sides: geometry.sides,
        track: geometry.track,
        cylinder0: geometry.cylinder0,
        stored_bytes: geometry.stored_bytes,
    }
}

/// Saving goes by this geometry, so a stored state must not be able to make it huge.
fn restore_geometry(stored: stored::Geometry) -> Result<Geometry, Impossible> {
    let mut shapes = stored.cylinder0.iter().chain([&stored.track]);
    let possible = stored.cylinders <= ibm::MAX_CYLINDERS
        && (1..=2).contains(&stored.sides)
        && shapes.all(|shape| shape.sectors <= 256 && shape.bytes() <= 16_384);
    require(possible, "a disk's geometry is impossible")?;
    Ok(Geometry {
        cylinder0: stored.cylinder0,
        stored_bytes: stored.stored_bytes,
        ..Geometry::new(stored.medium, stored.cylinders, stored.sides, stored.track)
    })
}

fn store_sectors(sectors: &[Sector], contents: &mut Writer) -> Vec<v2::Sector> {
    let store = |sector: &Sector| v2::Sector {
        id: sector.id,
        encoding: sector.encoding,
        id_ok: sector.id_ok,
        length: sector
            .data
            .as_ref()
            .map(|data| match sector.encoding.facts().has_tags {
                true => contents.bytes(&sector.tags) + contents.bytes(data),
                false => contents.bytes(data),
            }),
        mark: sector.mark,
        data_ok: sector.data_ok,
        altered_prologue: sector.altered_prologue,
    };
    sectors.iter().map(store).collect()
}

fn restore_sectors(
    sectors: Vec<v2::Sector>,
    contents: &mut Reader,
) -> Result<Vec<Sector>, Impossible> {
    each(sectors, |stored| {
        let mut data = stored
            .length
            .map(|length| contents.bytes(length))
            .transpose()?;
        let mut tags = Tags::default();
        if let Some(bytes) = data.filter(|_| stored.encoding.facts().has_tags) {
            let (first, block) = bytes.split_first_chunk().ok_or("a sector lacks its tags")?;
            (tags, data) = (*first, Some(block));
        }
        Ok(Sector {
            id: stored.id,
            encoding: stored.encoding,
            id_ok: stored.id_ok,
            data: data.map(Vec::from),
            tags,
            mark: stored.mark,
            data_ok: stored.data_ok,
            altered_prologue: stored.altered_prologue,
        })
    })
}

fn store_ibm(surface: &IbmSurface, format: Option<Format>, contents: &mut Writer) -> v2::Surface {
    let mut store_slot = |slot: &ibm::Slot| v2::IbmSlot {
        sectors: slot.stored.as_deref().map(|StoredTrack { gaps, sectors }| {
            (store_gaps(gaps), store_sectors(sectors, contents))
        }),
        cells: slot.cells.as_deref().map(|track| match format {
            Some(Format::Hfe | Format::Hfe3) => contents.reversed(track.cells()),
            Some(Format::Dmk | Format::Sdf) => contents.clocked(track.cells(), 2),
            _ => contents.clocked(track.cells(), 1),
        }),
        weak: slot
            .cells
            .as_deref()
            .and_then(Track::weak)
            .map(|weak| contents.plain(weak)),
        changed: slot.changed,
    };
    let (_, sides) = surface.extent();
    let slots = surface.slots();
    let cylinders = slots
        .iter()
        .map(|sides| sides.each_ref().map(&mut store_slot));
    v2::Surface::Ibm {
        medium: surface.medium(),
        two_sided: sides == 2,
        cylinders: cylinders.collect(),
    }
}

fn restore_ibm_slot(slot: v2::IbmSlot, contents: &mut Reader) -> Result<ibm::Slot, Impossible> {
    let restore_track = |(gaps, sectors)| {
        let gaps = restore_gaps(gaps);
        restore_sectors(sectors, contents).map(|sectors| StoredTrack { gaps, sectors })
    };
    let stored = slot.sectors.map(restore_track).transpose()?;
    let mut restore_cells = |cells: v2::Cells| {
        // That coding takes no bytes for a track of any length.
        let is_flux = matches!(cells.coding, v2::Coding::Flux { .. });
        require(!is_flux, "only a Disk II track can be flux")?;
        contents.cells(cells, &[])
    };
    let cells = slot.cells.map(&mut restore_cells).transpose()?;
    let weak = slot.weak.map(&mut restore_cells).transpose()?;
    let track = match (cells, weak) {
        (cells, None) => cells.map(Track::from),
        (Some(cells), Some(weak)) if cells.len() == weak.len() => {
            Some(Track::with_weak(cells, weak))
        }
        _ => return Err("a track's weak cells do not match it"),
    };
    Ok(ibm::Slot {
        stored: stored.map(Arc::new),
        cells: track.map(Arc::new),
        changed: slot.changed,
    })
}

fn store_gaps(gaps: &Gaps) -> stored::ibm::Gaps {
    stored::ibm::Gaps {
        lead_in: gaps.lead_in.to_vec(),
        id_sync: gaps.id_sync,
        gap2: gaps.gap2,
        data_sync: gaps.data_sync,
        gap3: gaps.gap3,
        gap4: gaps.gap4,
    }
}

fn restore_gaps(gaps: stored::ibm::Gaps) -> Gaps {
    Gaps {
        lead_in: gaps.lead_in.into(),
        id_sync: gaps.id_sync,
        gap2: gaps.gap2,
        data_sync: gaps.data_sync,
        gap3: gaps.gap3,
        gap4: gaps.gap4,
    }
}

fn store_apple_slot(
    slot: &apple::Slot,
    format: Option<Format>,
    contents: &mut Writer,
) -> v2::AppleSlot {
    let sectors = slot.stored.as_deref().map(Vec::as_slice);
    let stored_sectors = sectors.map(|sectors| store_sectors(sectors, contents));
    let store_track = |track: &nibble::Track| match track.recording() {
        Recording::Bits { timing } => {
            let cells = match format {
                Some(Format::Woz1 | Format::Woz2) => contents.plain(&track.cells),
                _ => contents.nibbles(&track.cells, sectors.unwrap_or_default()),
            };
            (cells, v2::Recording::Bits { timing })
        }
        Recording::Capture => (contents.flux(&track.cells), v2::Recording::Capture),
        Recording::Written => (contents.flux(&track.cells), v2::Recording::Written),
    };
    // A 3.5-inch track is laid out from its sectors again.
    let is_needed = |track: &&nibble::Track| sectors.is_none() || track.rate() == Rate::DISK_II;
    v2::AppleSlot {
        sectors: stored_sectors,
        track: slot.cells.as_deref().filter(is_needed).map(store_track),
        changed: slot.changed,
    }
}

fn restore_apple(
    medium: Medium,
    map: Vec<u8>,
    slots: Vec<v2::AppleSlot>,
    contents: &mut Reader,
) -> Result<Surface, Impossible> {
    require(slots.len() <= apple::UNMAPPED.into(), TRACKS)?;
    let blank = AppleSurface::new(medium);
    let slots = each((0..=u8::MAX).zip(slots), |(number, slot)| {
        let position = map.iter().position(|&mapped| mapped == number).unwrap_or(0);
        restore_apple_slot(slot, blank.rate(position as u8), contents)
    })?;
    Ok(Surface::Apple(blank.with_slots(map, slots)))
}

fn restore_apple_slot(
    stored: v2::AppleSlot,
    rate: Rate,
    contents: &mut Reader,
) -> Result<apple::Slot, Impossible> {
    let sectors = stored
        .sectors
        .map(|sectors| restore_sectors(sectors, contents));
    let sectors = sectors.transpose()?;
    let restore_track = |(cells, recording)| {
        let recording = match recording {
            v2::Recording::Bits { timing } => Recording::Bits { timing },
            v2::Recording::Capture => Recording::Capture,
            v2::Recording::Written => Recording::Written,
        };
        let cells = contents.cells(cells, sectors.as_deref().unwrap_or_default())?;
        nibble::Track::at_rate(cells, recording, rate)
            .ok_or("a track's length or timing is impossible")
    };
    Ok(apple::Slot {
        cells: stored.track.map(restore_track).transpose()?.map(Arc::new),
        stored: sectors.map(Arc::new),
        changed: stored.changed,
    })
}
