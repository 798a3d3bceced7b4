//! Sectors end to end, as in JVC and VDK files.

use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

use crate::encoding::ibm::layout::Layout;
use crate::image::bytes;
use crate::image::error::LoadError;
use crate::image::input::Remarks;
use crate::image::left_out::{LeftOut, is_padding};
use crate::media::ibm::{IbmSurface, MAX_CYLINDERS, StoredTrack};
use crate::media::{Disk, Format, Source, Surface};
use crate::sector::{Cylinder, Geometry, Sector, Side, TrackShape};

// JVC attribute bits: what Read Sector's status would be.
const CRC_ERROR: u8 = 0x08;
const NOT_FOUND: u8 = 0x10;
const DELETED: u8 = 0x20;
const KNOWN_ATTRIBUTES: u8 = CRC_ERROR | NOT_FOUND | DELETED;

/// Where each sector is in the file.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plan {
    pub geometry: Geometry,
    pub data_offset: usize,
    /// Bytes left unused after a short track 0.
    pub track0_padding: usize,
    /// Each sector follows an attribute byte.
    pub attributes: bool,
    pub formatter: Formatter,
}

/// Who made the disk, which decides its gaps and sector order.
#[derive(Clone, Copy, Debug)]
pub(super) enum Formatter {
    Unknown,
    Os9 {
        skip: u8,
    },
    /// Interleave 2, according to XRoar and FlashFloppy.
    Dragon,
    /// The disk has a DragonDOS volume.
    Dskinit,
}

/// Where one track is in the file.
struct Place {
    cylinder: Cylinder,
    side: Side,
    shape: TrackShape,
    start: usize,
    /// Bytes that a sector takes, with its attribute.
    slot_size: usize,
}

impl Place {
    fn end(&self) -> usize {
        self.start + self.slot_size * usize::from(self.shape.sectors)
    }

    fn slot(&self, number: u8) -> Range<usize> {
        let start = self.start + usize::from(number - self.shape.first) * self.slot_size;
        start..start + self.slot_size
    }
}

impl Plan {
    pub fn new(geometry: Geometry, data_offset: usize) -> Self {
        Self {
            geometry,
            data_offset,
            track0_padding: 0,
            attributes: false,
            formatter: Formatter::Unknown,
        }
    }

    /// The plan that `source` was loaded with.
    pub fn of(source: &Source, geometry: Geometry) -> Self {
        Self {
            track0_padding: source.track0_padding.into(),
            attributes: source.attributes,
            ..Self::new(geometry, source.data_offset.into())
        }
    }

    pub fn with_cylinders(mut self, cylinders: u16) -> Self {
        self.geometry.cylinders = cylinders;
        self
    }

    fn places(&self) -> Vec<Place> {
        let mut places = Vec::new();
        let mut start = self.data_offset;
        for (cylinder, side) in self.geometry.tracks() {
            let shape = self.geometry.shape(cylinder, side);
            let place = Place {
                cylinder,
                side,
                shape,
                start,
                slot_size: usize::from(shape.size) + usize::from(self.attributes),
            };
            start = place.end();
            if places.is_empty() {
                start += self.track0_padding;
            }
            places.push(place);
        }
        places
    }

    /// Where the first track ends.
    pub fn end_of_track0(&self) -> usize {
        self.places().first().map_or(self.data_offset, Place::end)
    }

    /// Where the last track ends.
    pub fn end(&self) -> usize {
        self.places().last().map_or(self.data_offset, Place::end)
    }

    pub fn trailing<'a>(&self, file: &'a [u8]) -> &'a [u8] {
        bytes::from(file, self.end())
    }

    /// Cylinders that hold at least one whole sector of a file this long.
    pub fn cylinders_in(self, length: usize) -> u16 {
        let places = self.with_cylinders(MAX_CYLINDERS + 1).places();
        let last = places
            .iter()
            .rfind(|place| place.start + place.slot_size <= length);
        last.map_or(0, |place| place.cylinder.0 + 1)
    }

    fn layout(&self, shape: TrackShape) -> Option<Layout> {
        let mut layout = Layout::fitting(shape, self.geometry.medium)?;
        match self.formatter {
            Formatter::Os9 { skip }
                if layout.gaps == Layout::DSKINI.gaps && shape.sectors == 18 =>
            {
                layout = Layout {
                    shape,
                    skip,
                    ..Layout::NITROS9
                };
            }
            Formatter::Os9 { skip } => layout.skip = skip,
            Formatter::Dskinit if shape == TrackShape::COCO => layout = Layout::DSKINIT,
            Formatter::Dragon | Formatter::Dskinit => layout.skip = 1,
            Formatter::Unknown => {}
        }
        Some(layout)
    }

    /// A slot's attribute, or 0, and its data.
    fn split<'a>(&self, slot: &'a [u8]) -> (u8, &'a [u8]) {
        match slot {
            [attribute, data @ ..] if self.attributes => (*attribute, data),
            data => (0, data),
        }
    }

    /// The disk in `file`. What the file lacks is as the formatter left it.
    pub fn load(
        mut self,
        file: &[u8],
        format: Format,
        remarks: &mut Remarks,
    ) -> Result<Disk, LoadError> {
        let mut surface = IbmSurface::new(self.geometry.medium);
        let mut stored_bytes = 0;
        let mut missing = 0;
        let mut partial = false;
        let mut layout = Layout::DSKINI;
        for (index, place) in self.places().into_iter().enumerate() {
            let Place {
                cylinder,
                side,
                shape,
                ..
            } = place;
            if index == 0 || layout.shape != shape {
                layout = self.layout(shape).ok_or_else(|| {
                    LoadError::malformed(format, format!("{shape} cannot fit on one track"))
                })?;
            }
            let mut sectors = Vec::new();
            for number in layout.order(cylinder) {
                let slot = bytes::up_to(file, place.slot(number).start, place.slot_size);
                if slot.len() == place.slot_size {
                    stored_bytes += u64::from(shape.size);
                } else {
                    missing += 1;
                    partial |= !slot.is_empty();
                }
                let (attribute, data) = self.split(slot);
                let mut data = data.to_vec();
                data.resize(shape.size.into(), layout.fill);
                let sector = Sector::new(layout.id(cylinder, side, number), shape.encoding, data);
                sectors.extend(with_attribute(sector, attribute));
            }
            let gaps = layout.gaps.clone();
            surface.set_sectors(cylinder, side, StoredTrack { gaps, sectors });
        }
        if missing > 0 {
            let but = if partial {
                ", but for the start of one"
            } else {
                ""
            };
            remarks.note(format!(
                "the file ends early: the last {missing} sectors are not in it{but}"
            ));
            self.geometry.stored_bytes = Some(stored_bytes);
        }
        remarks.trailing(self.trailing(file));
        let source = Source {
            data_offset: self.data_offset as u16,
            track0_padding: self.track0_padding as u16,
            attributes: self.attributes,
            ..Source::new(format, file)
        };
        let mut disk = Disk::new(Surface::Ibm(surface), Some(source));
        disk.declared = Some(self.geometry);
        Ok(disk)
    }

    /// Stores every track in a file that has only its header.
    pub fn write(&self, disk: &Disk, file: &mut Vec<u8>) {
        for place in self.places() {
            self.write_track(disk, &place, file);
        }
    }

    /// Stores the tracks that have changed. A short file grows to the end of the last one's cylinder.
    pub fn update(&self, disk: &Disk, file: &mut Vec<u8>) {
        let is_changed = |place: &Place| {
            disk.ibm()
                .is_some_and(|surface| surface.is_track_changed(place.cylinder, place.side))
        };
        let places = self.places();
        let Some(last) = places.iter().rfind(|place| is_changed(place)) else {
            return;
        };
        for place in places
            .iter()
            .filter(|place| place.cylinder <= last.cylinder)
        {
            if is_changed(place) || place.end() > file.len() {
                self.write_track(disk, place, file);
            }
        }
    }

    fn write_track(&self, disk: &Disk, place: &Place, file: &mut Vec<u8>) {
        file.resize(file.len().max(place.end()), 0);
        let sectors = disk.sectors(place.cylinder, place.side);
        for number in place.shape.numbers() {
            let sector = Sector::best(&sectors, |sector| sector.id.sector == number);
            let sector = sector.map(|(_, sector)| sector);
            let (attribute, data) = file[place.slot(number)].split_at_mut(self.attributes.into());
            if let [attribute] = attribute {
                *attribute = updated_attribute(*attribute, sector);
            }
            if let Some(contents) = sector.and_then(|sector| sector.data.as_deref()) {
                let length = contents.len().min(data.len());
                data[..length].copy_from_slice(&contents[..length]);
            }
        }
    }

    /// Reports the bytes of `file` that are in no sector of the disk.
    pub fn leave_out(&self, file: &[u8], left_out: &mut LeftOut) {
        for place in self.places().iter().filter(|_| self.attributes) {
            for number in place.shape.numbers() {
                let slot = bytes::up_to(file, place.slot(number).start, place.slot_size);
                let (attribute, data) = self.split(slot);
                if is_absent(attribute) && !is_padding(data) {
                    let what =
                        format!("the bytes of sector {number}, which is marked as not found");
                    left_out.data(place.cylinder, place.side, what);
                }
                if attribute & !KNOWN_ATTRIBUTES != 0 {
                    left_out.metadata("undefined bits in the sectors' attributes");
                }
            }
        }
        let hole = bytes::up_to(file, self.end_of_track0(), self.track0_padding);
        left_out.bytes(hole, "after track 0");
        left_out.trailing(self.trailing(file));
    }
}

fn is_absent(attribute: u8) -> bool {
    attribute & (NOT_FOUND | CRC_ERROR) == NOT_FOUND
}

fn with_attribute(mut sector: Sector, attribute: u8) -> Option<Sector> {
    if is_absent(attribute) {
        return None;
    }
    if attribute & NOT_FOUND != 0 {
        sector.id_ok = false;
    } else if attribute & CRC_ERROR != 0 {
        sector.data_ok = false;
    }
    if attribute & DELETED != 0 {
        sector.mark = Sector::DELETED_MARK;
    }
    Some(sector)
}

/// The attribute of a sector, with whatever else the `old` one held.
fn updated_attribute(old: u8, sector: Option<&Sector>) -> u8 {
    let Some(sector) = sector.filter(|sector| sector.data.is_some()) else {
        return old & !CRC_ERROR | NOT_FOUND;
    };
    let flag = |set: bool, bits: u8| if set { bits } else { 0 };
    old & !KNOWN_ATTRIBUTES
        | flag(!sector.id_ok, NOT_FOUND | CRC_ERROR)
        | flag(!sector.data_ok, CRC_ERROR)
        | flag(sector.is_deleted(), DELETED)
}
