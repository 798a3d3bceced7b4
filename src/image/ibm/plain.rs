//! Sectors end to end, as in JVC and VDK files.

use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use crate::encoding::ibm::layout::Layout;
use crate::image::{Format, LoadError};
use crate::media::ibm::{IbmSurface, MAX_CYLINDERS, StoredTrack};
use crate::media::{Disk, Source, Surface};
use crate::sector::{Cylinder, Geometry, Sector, Side, TrackShape};

/// JVC attribute bits: what Read Sector's status would be.
const CRC_ERROR: u8 = 0x08;
const NOT_FOUND: u8 = 0x10;
const DELETED: u8 = 0x20;

/// Where each sector is in the file.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plan {
    pub geometry: Geometry,
    pub data_offset: usize,
    /// Bytes left unused after a short track 0.
    pub track0_padding: usize,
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
        let (track0_padding, attributes) = (source.track0_padding as usize, source.attributes);
        Self {
            track0_padding,
            attributes,
            ..Self::new(geometry, source.data_offset as usize)
        }
    }

    fn unit(&self, shape: TrackShape) -> usize {
        usize::from(shape.size) + usize::from(self.attributes)
    }

    /// Each track with its shape and its offset in the file.
    fn tracks(&self) -> impl Iterator<Item = (Cylinder, Side, TrackShape, usize)> {
        self.geometry.tracks().enumerate().scan(
            self.data_offset,
            |next, (number, (cylinder, side))| {
                let (shape, offset) = (self.geometry.shape(cylinder, side), *next);
                *next += self.unit(shape) * usize::from(shape.sectors);
                *next += if number == 0 { self.track0_padding } else { 0 };
                Some((cylinder, side, shape, offset))
            },
        )
    }

    /// Cylinders that hold at least one whole sector of a file this long.
    pub fn cylinders_in(mut self, length: usize) -> u16 {
        self.geometry.cylinders = MAX_CYLINDERS + 1;
        let held = self
            .tracks()
            .take_while(|&(.., shape, offset)| offset + self.unit(shape) <= length);
        held.last().map_or(0, |(cylinder, ..)| cylinder.0 + 1)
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
            Formatter::Dragon => layout.skip = 1,
            Formatter::Unknown => {}
        }
        Some(layout)
    }

    pub fn load(
        mut self,
        bytes: &[u8],
        format: Format,
        notes: &mut Vec<String>,
    ) -> Result<Disk, LoadError> {
        let mut surface = IbmSurface::new(self.geometry.medium);
        let (mut stored, mut missing) = (0, 0);
        let mut layout = Layout::DSKINI;
        for (number, (cylinder, side, shape, offset)) in self.tracks().enumerate() {
            if number == 0 || layout.shape != shape {
                layout = self.layout(shape).ok_or_else(|| {
                    LoadError::malformed(format, format!("{shape} cannot fit on one track"))
                })?;
            }
            let sectors = layout.order(cylinder).into_iter().filter_map(|number| {
                let at = offset + usize::from(number - shape.first) * self.unit(shape);
                let id = layout.id(cylinder, side, number);
                let Some(unit) = bytes.get(at..at + self.unit(shape)) else {
                    missing += 1;
                    return Some(Sector::new(
                        id,
                        shape.encoding,
                        vec![layout.fill; shape.size.into()],
                    ));
                };
                stored += u64::from(shape.size);
                let (attribute, data) = unit.split_at(self.attributes.into());
                with_attribute(Sector::new(id, shape.encoding, data.to_vec()), attribute)
            });
            let track = StoredTrack {
                sectors: sectors.collect(),
                gaps: layout.gaps.clone(),
            };
            surface.set_sectors(cylinder, side, track);
        }
        if missing > 0 {
            notes.push(format!(
                "the file ends early: the last {missing} sectors are not in it"
            ));
            self.geometry.stored_bytes = Some(stored);
        }
        let source = Source {
            data_offset: self.data_offset as u16,
            track0_padding: self.track0_padding as u16,
            attributes: self.attributes,
            ..Source::new(format, bytes)
        };
        let mut disk = Disk::new(Surface::Ibm(surface), Some(source));
        disk.declared = Some(self.geometry);
        Ok(disk)
    }

    /// Stores the disk's sectors in `bytes`, which begin as a header or as the file last loaded.
    pub fn save(&self, disk: &Disk, mut bytes: Vec<u8>, only_changed: bool) -> Vec<u8> {
        let changed = |cylinder, side| {
            disk.ibm()
                .is_some_and(|s| s.is_track_changed(cylinder, side))
        };
        let tracks: Vec<_> = self.tracks().collect();
        let wanted =
            |&(cylinder, side, ..): &(_, _, _, _)| !only_changed || changed(cylinder, side);
        let needed = tracks.iter().rposition(wanted).map_or(0, |last| last + 1);
        for track @ &(cylinder, side, shape, offset) in &tracks[..needed] {
            let (unit, end) = (
                self.unit(shape),
                offset + self.unit(shape) * usize::from(shape.sectors),
            );
            if !wanted(track) && end <= bytes.len() {
                continue;
            }
            bytes.resize(bytes.len().max(end), 0);
            let sectors = disk.sectors(cylinder, side);
            for (number, slot) in shape
                .numbers()
                .zip(bytes[offset..end].chunks_mut(unit.max(1)))
            {
                let sector =
                    Sector::best(&sectors, |s| s.id.sector == number).map(|(_, sector)| sector);
                let (attribute, data) = slot.split_at_mut(self.attributes.into());
                attribute.fill(attribute_of(sector));
                let contents = sector
                    .and_then(|sector| sector.data.as_deref())
                    .unwrap_or_default();
                data.iter_mut()
                    .zip(contents)
                    .for_each(|(to, from)| *to = *from);
            }
        }
        bytes
    }
}

fn with_attribute(mut sector: Sector, attribute: &[u8]) -> Option<Sector> {
    let bits = attribute.first().copied().unwrap_or(0);
    match (bits & NOT_FOUND != 0, bits & CRC_ERROR != 0) {
        (true, false) => return None,
        (true, true) => sector.id_ok = false,
        (false, bad) => sector.data_ok = !bad,
    }
    if bits & DELETED != 0 {
        sector.mark = Sector::DELETED_MARK;
    }
    Some(sector)
}

fn attribute_of(sector: Option<&Sector>) -> u8 {
    let Some(sector) = sector.filter(|sector| sector.data.is_some()) else {
        return NOT_FOUND;
    };
    let flag = |set: bool, bits: u8| if set { bits } else { 0 };
    flag(!sector.id_ok, NOT_FOUND | CRC_ERROR)
        | flag(!sector.data_ok, CRC_ERROR)
        | flag(sector.is_deleted(), DELETED)
}
