//! A disk, to and from its stored form.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::v1::disk as stored;
use super::{Impossible, each, require};
use crate::encoding::ibm::layout::Gaps;
use crate::encoding::{Cells, nibble};
use crate::media::apple::{self, AppleSurface};
use crate::media::ibm::{self, IbmSurface, StoredTrack};
use crate::media::{Disk, Source, Surface};
use crate::sector::{Geometry, Sector};

pub(super) fn store(disk: &Disk) -> stored::Disk {
    stored::Disk {
        version: 1,
        surface: match &disk.surface {
            Surface::Ibm(surface) => stored::Surface::Ibm(store_ibm(surface)),
            Surface::Apple(surface) => stored::Surface::Apple(store_apple(surface)),
        },
        source: disk.source.as_deref().map(store_source),
        declared: disk.declared.map(store_geometry),
        write_protected: disk.is_write_protected(),
        modified: disk.modified,
    }
}

pub(super) fn restore(stored: stored::Disk) -> Result<Disk, Impossible> {
    require(
        stored.version == 1,
        "the state's version is not one that this hubring reads",
    )?;
    let surface = match stored.surface {
        stored::Surface::Ibm(surface) => Surface::Ibm(restore_ibm(surface)?),
        stored::Surface::Apple(surface) => Surface::Apple(restore_apple(surface)?),
    };
    let mut disk = Disk::new(surface, stored.source.map(restore_source));
    disk.declared = stored.declared.map(restore_geometry).transpose()?;
    disk.set_write_protected(stored.write_protected);
    disk.modified = stored.modified;
    Ok(disk)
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

fn store_apple(surface: &AppleSurface) -> stored::apple::AppleSurface {
    let store_track = |track: &nibble::Track| (store_cells(&track.cells), track.timing());
    let store_slot = |slot: &apple::Slot| stored::apple::Slot {
        stored: slot.stored.as_deref().map(|sectors| store_sectors(sectors)),
        track: slot.track.as_deref().map(store_track),
        changed: slot.changed,
    };
    stored::apple::AppleSurface {
        map: surface.map().to_vec(),
        slots: surface.slots().iter().map(store_slot).collect(),
    }
}

fn restore_apple(stored: stored::apple::AppleSurface) -> Result<AppleSurface, Impossible> {
    let restore_track = |(cells, timing)| {
        nibble::Track::new(restore_cells(cells)?, timing)
            .ok_or("a track's length or timing is impossible")
    };
    let slots = each(stored.slots, |slot| {
        Ok(apple::Slot {
            stored: slot.stored.map(restore_sectors).map(Arc::new),
            track: slot.track.map(restore_track).transpose()?.map(Arc::new),
            changed: slot.changed,
        })
    })?;
    Ok(AppleSurface::with_slots(stored.map, slots))
}
