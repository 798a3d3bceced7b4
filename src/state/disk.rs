//! A disk, to and from its stored form.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::v1::disk as stored;
use super::{Impossible, each, require, v2};
use crate::encoding::Cells;
use crate::encoding::ibm::layout::Gaps;
use crate::encoding::nibble::{self, Recording};
use crate::media::apple::{self, AppleSurface};
use crate::media::ibm::{self, IbmSurface, StoredTrack};
use crate::media::{Disk, Source, Surface};
use crate::sector::{Geometry, Sector, TrackPitch};

pub(super) fn store(disk: &Disk) -> v2::Disk {
    v2::Disk {
        surface: match &disk.surface {
            Surface::Ibm(surface) => v2::Surface::Ibm(store_ibm(surface)),
            Surface::Apple(surface) => v2::Surface::Apple {
                map: surface.map().to_vec(),
                slots: surface.slots().iter().map(store_apple_slot).collect(),
            },
        },
        source: disk.source.as_deref().map(store_source),
        declared: disk.declared.map(store_geometry),
        pitch: disk.pitch().map(store_pitch),
        write_protected: disk.is_write_protected(),
        modified: disk.modified,
    }
}

pub(super) fn restore(stored: v2::Disk) -> Result<Disk, Impossible> {
    let surface = match stored.surface {
        v2::Surface::Ibm(surface) => Surface::Ibm(restore_ibm(surface)?),
        v2::Surface::Apple { map, slots } => Surface::Apple(AppleSurface::with_slots(
            map,
            each(slots, restore_apple_slot)?,
        )),
    };
    let mut disk = Disk::new(surface, stored.source.map(restore_source));
    disk.declared = stored.declared.map(restore_geometry).transpose()?;
    disk.set_pitch(stored.pitch.map(restore_pitch));
    disk.set_write_protected(stored.write_protected);
    disk.modified = stored.modified;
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

fn store_sectors(sectors: &[Sector]) -> Vec<stored::Sector> {
    let store = |sector: &Sector| stored::Sector {
        id: sector.id,
        encoding: sector.encoding,
        id_ok: sector.id_ok,
        data: sector.data.clone(),
        mark: sector.mark,
        data_ok: sector.data_ok,
        altered_prologue: sector.altered_prologue,
    };
    sectors.iter().map(store).collect()
}

fn restore_sectors(sectors: Vec<stored::Sector>) -> Vec<Sector> {
    let restore = |stored: stored::Sector| Sector {
        id: stored.id,
        encoding: stored.encoding,
        id_ok: stored.id_ok,
        data: stored.data,
        mark: stored.mark,
        data_ok: stored.data_ok,
        altered_prologue: stored.altered_prologue,
    };
    sectors.into_iter().map(restore).collect()
}

fn store_cells(cells: &Cells) -> stored::Packed {
    stored::Packed {
        len: cells.len(),
        bytes: cells.to_bytes(),
    }
}

fn restore_cells(stored: stored::Packed) -> Result<Cells, Impossible> {
    Cells::from_bytes(&stored.bytes, stored.len).ok_or("a track's length is impossible")
}

fn store_ibm(surface: &IbmSurface) -> stored::ibm::IbmSurface {
    let store_slot = |slot: &ibm::Slot| stored::ibm::Slot {
        stored: slot.stored.as_deref().map(store_ibm_sectors),
        cells: slot
            .cells
            .as_deref()
            .map(|track| store_cells(track.cells())),
        changed: slot.changed,
    };
    let (_, sides) = surface.extent();
    let cylinders = surface
        .slots()
        .iter()
        .map(|sides| sides.each_ref().map(store_slot));
    stored::ibm::IbmSurface {
        medium: surface.medium(),
        two_sided: sides == 2,
        cylinders: cylinders.collect(),
    }
}

fn restore_ibm(stored: stored::ibm::IbmSurface) -> Result<IbmSurface, Impossible> {
    let restore_slot = |slot: stored::ibm::Slot| -> Result<_, Impossible> {
        let cells = slot.cells.map(restore_cells).transpose()?;
        Ok(ibm::Slot {
            stored: slot.stored.map(restore_ibm_sectors).map(Arc::new),
            cells: cells.map(|cells| Arc::new(cells.into())),
            changed: slot.changed,
        })
    };
    let cylinders = each(stored.cylinders, |[side0, side1]| {
        Ok([restore_slot(side0)?, restore_slot(side1)?])
    })?;
    Ok(IbmSurface::with_slots(
        stored.medium,
        stored.two_sided,
        cylinders,
    ))
}

fn store_ibm_sectors(StoredTrack { gaps, sectors }: &StoredTrack) -> stored::ibm::StoredTrack {
    stored::ibm::StoredTrack {
        gaps: stored::ibm::Gaps {
            lead_in: gaps.lead_in.to_vec(),
            id_sync: gaps.id_sync,
            gap2: gaps.gap2,
            data_sync: gaps.data_sync,
            gap3: gaps.gap3,
            gap4: gaps.gap4,
        },
        sectors: store_sectors(sectors),
    }
}

fn restore_ibm_sectors(
    stored::ibm::StoredTrack { gaps, sectors }: stored::ibm::StoredTrack,
) -> StoredTrack {
    StoredTrack {
        gaps: Gaps {
            lead_in: gaps.lead_in.into(),
            id_sync: gaps.id_sync,
            gap2: gaps.gap2,
            data_sync: gaps.data_sync,
            gap3: gaps.gap3,
            gap4: gaps.gap4,
        },
        sectors: restore_sectors(sectors),
    }
}

fn store_apple_slot(slot: &apple::Slot) -> v2::AppleSlot {
    let store_track = |track: &nibble::Track| {
        let recording = match track.recording() {
            Recording::Bits { timing } => v2::Recording::Bits { timing },
            Recording::Capture => v2::Recording::Capture,
            Recording::Written => v2::Recording::Written,
        };
        (store_cells(&track.cells), recording)
    };
    v2::AppleSlot {
        sectors: slot.stored.as_deref().map(|sectors| store_sectors(sectors)),
        track: slot.track.as_deref().map(store_track),
        changed: slot.changed,
    }
}

fn restore_apple_slot(stored: v2::AppleSlot) -> Result<apple::Slot, Impossible> {
    let restore_track = |(cells, recording)| {
        let recording = match recording {
            v2::Recording::Bits { timing } => Recording::Bits { timing },
            v2::Recording::Capture => Recording::Capture,
            v2::Recording::Written => Recording::Written,
        };
        nibble::Track::recorded(restore_cells(cells)?, recording)
            .ok_or("a track's length or timing is impossible")
    };
    Ok(apple::Slot {
        stored: stored.sectors.map(restore_sectors).map(Arc::new),
        track: stored.track.map(restore_track).transpose()?.map(Arc::new),
        changed: stored.changed,
    })
}
