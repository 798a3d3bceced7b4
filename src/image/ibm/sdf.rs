//! SDF: the CoCo SDC's track image.

use alloc::format;
use alloc::vec::Vec;

use super::flatten::{Flattened, Placed};
use super::records::Records;
use super::track_bytes::{Pointer, TrackBytes};
use super::turn;
use crate::encoding::Cells;
use crate::encoding::ibm::code::ID_MARK;
use crate::encoding::ibm::{Density, Track};
use crate::image::bytes;
use crate::image::compare::Written;
use crate::image::error::LoadError;
use crate::image::input::{Contents, Input, Remarks};
use crate::image::left_out::LeftOut;
use crate::media::ibm::IbmSurface;
use crate::media::{Disk, Format, Source, Surface};
use crate::packed::little_endian::U16;
use crate::packed::{Packed, Pod, Zeroable};
use crate::sector::{Medium, sort_few};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    signature: [u8; 4],
    cylinders: u8,
    sides: u8,
    write_protect: u8,
    /// Not zero if some sector lies inside another.
    nested_sectors: u8,
    reserved: [u8; 504],
}

const SIGNATURE: [u8; 4] = *b"SDF1";
const PROTECTED: u8 = 0xFF;
const MOST_CYLINDERS: u16 = 80;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Record {
    entries_used: u8,
    reserved: [u8; 7],
    entries: [Entry; 31],
    /// FM bytes are always stored twice.
    track: [u8; TRACK],
    padding: [u8; 150],
}

const TRACK: usize = 6250;
const TRACK_START: usize = core::mem::offset_of!(Record, track);

/// Where a sector is, counted from the start of the record.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    /// The byte after the ID mark.
    id_offset: U16,
    /// The first data byte, or 0 if there is no data field.
    data_offset: U16,
    /// A copy of the ID field.
    id: [u8; 4],
}

// Bits of the offsets.
const OFFSET: u16 = 0x3FFF;
const ID_IS_FM: u16 = 0x4000;
const DATA_IS_DELETED: u16 = 0x4000;
const BAD_CRC: u16 = 0x8000;

impl Header {
    fn parse(bytes: &[u8]) -> Result<Self, LoadError> {
        let header: Self = bytes::read(bytes, 0)
            .ok_or_else(|| LoadError::malformed(Format::Sdf, "the header is cut short"))?;
        if !(1..=2).contains(&header.sides) {
            let cause = format!("the header says {} sides", header.sides);
            return Err(LoadError::malformed(Format::Sdf, cause));
        }
        Ok(header)
    }

    fn records<'a>(&self, file: &'a [u8]) -> Records<'a> {
        Records {
            bytes: bytes::from(file, size_of::<Self>()),
            cylinders: self.cylinders.into(),
            sides: self.sides,
            length: size_of::<Record>(),
        }
    }
}

impl Entry {
    fn new(placed: &Placed) -> Self {
        let sector = &placed.field.sector;
        let flag = |set: bool, bit: u16| if set { bit } else { 0 };
        let is_fm = placed.field.density() == Density::Single;
        let id_flags = flag(is_fm, ID_IS_FM) | flag(!sector.id_ok, BAD_CRC);
        let data_flags =
            flag(sector.is_deleted(), DATA_IS_DELETED) | flag(!sector.data_ok, BAD_CRC);
        let in_record = |at: usize| (TRACK_START + at) as u16;
        Self {
            id_offset: U16::new(in_record(placed.id_mark + 1) | id_flags),
            data_offset: U16::new(placed.data.map_or(0, |at| in_record(at) | data_flags)),
            id: [
                sector.id.track,
                sector.id.side,
                sector.id.sector,
                sector.id.size_code,
            ],
        }
    }

    /// `dmk2sdf` never sets the FM flag, and points at either copy of an FM mark, so the bytes decide.
    fn pointer(&self, track: &[u8]) -> Option<Pointer> {
        let at = usize::from(self.id_offset.get() & OFFSET).checked_sub(TRACK_START + 1)?;
        if track.get(at) != Some(&ID_MARK) {
            return None;
        }
        let before = track[..at].last().copied();
        let is_second_copy = before == Some(ID_MARK);
        let is_first_copy = track.get(at + 1) == Some(&ID_MARK);
        let is_flagged = self.id_offset.get() & ID_IS_FM != 0;
        let is_fm = before != Some(0xA1) && (is_second_copy || is_first_copy || is_flagged);
        Some(Pointer {
            at: at - usize::from(is_second_copy),
            density: if is_fm {
                Density::Single
            } else {
                Density::Double
            },
        })
    }
}

impl Record {
    fn parse(record: &[u8]) -> Self {
        bytes::read(record, 0).unwrap_or_else(Self::zeroed)
    }

    fn cells(&self) -> Cells {
        let entries = self.entries.iter().take(self.entries_used.into());
        let mut pointers: Vec<_> = entries
            .filter_map(|entry| entry.pointer(&self.track))
            .collect();
        sort_few(&mut pointers, |pointer| pointer.at);
        let track = TrackBytes {
            bytes: &self.track,
            doubled: true,
        };
        track.rebuild(&pointers, Density::Double).cells
    }

    /// Changes only what differs in a track whose ID marks have not moved. Says whether that did it.
    fn patch(&mut self, track: &Track, flat: &Flattened) -> bool {
        let before = Track::from(self.cells());
        if before.len() == 0 {
            return false;
        }
        let before = Flattened::new(&before, TRACK, true);
        if !flat.patch(&before, &mut self.track) {
            return false;
        }
        for (old, new) in before.sectors.iter().zip(&flat.sectors) {
            let is_its = |entry: &&mut Entry| {
                entry
                    .pointer(&self.track)
                    .is_some_and(|pointer| pointer.at == new.id_mark)
            };
            if Entry::new(old) != Entry::new(new)
                && let Some(entry) = self.entries.iter_mut().find(is_its)
            {
                *entry = Entry::new(new);
            }
        }
        turn::sectors(&self.cells().into()) == turn::sectors(track)
    }

    fn replace(&mut self, flat: &Flattened) {
        self.entries_used = flat.sectors.len().min(self.entries.len()) as u8;
        self.entries = Zeroable::zeroed();
        for (entry, placed) in self.entries.iter_mut().zip(&flat.sectors) {
            *entry = Entry::new(placed);
        }
        self.track.copy_from_slice(&flat.bytes);
    }
}

pub(in crate::image) fn recognise(bytes: &[u8]) -> bool {
    bytes.starts_with(&SIGNATURE)
}

/// Whether the file is just as long as its header says. No SDF file that a disk holds is that long.
pub(in crate::image) fn is_whole(file: &[u8]) -> bool {
    recognise(file) && Header::parse(file).is_ok_and(|header| header.records(file).fill_file())
}

pub(in crate::image) fn load(
    input: Input<'_>,
    remarks: &mut Remarks,
) -> Result<Contents, LoadError> {
    let header = Header::parse(input.bytes)?;
    let records = header.records(input.bytes);
    let mut surface = IbmSurface::new(Medium::FiveInch);
    for (cylinder, side) in records.tracks() {
        let record = Record::parse(&records.get(cylinder, side));
        surface.set_cells(cylinder, side, record.cells());
    }
    records.remark(remarks);
    Ok(input.floppy(Surface::Ibm(surface), header.write_protect == PROTECTED))
}

pub(in crate::image) fn save(disk: &Disk, surface: &IbmSurface, format: Format) -> Written {
    let old = disk.file_in(format);
    let mut header = Header::parse(old).unwrap_or_else(|_| Header {
        signature: SIGNATURE,
        write_protect: if disk.is_write_protected() {
            PROTECTED
        } else {
            0
        },
        ..Header::zeroed()
    });
    let (cylinders, sides) = surface.extent();
    let cylinders = cylinders.clamp(1, MOST_CYLINDERS.max(header.cylinders.into()));
    let mut nested = false;
    let records = header
        .records(old)
        .updated(surface, cylinders, sides, |track, old| {
            let flat = Flattened::new(track, TRACK, true);
            let mut record = Record::parse(old);
            if !record.patch(track, &flat) {
                record.replace(&flat);
                let overlap = |pair: &[Placed]| pair[0].field.end() > pair[1].field.id_at;
                nested |= flat.sectors.windows(2).any(overlap);
            }
            record.as_bytes().to_vec()
        });
    header.cylinders = cylinders as u8;
    header.sides = sides;
    header.nested_sectors = header.nested_sectors.max(nested.into());
    [header.as_bytes(), &records].concat().into()
}

pub(in crate::image) fn leave_out(_: &Disk, source: &Source, left_out: &mut LeftOut) {
    let Ok(header) = Header::parse(&source.bytes) else {
        return;
    };
    if header.reserved.iter().any(|&byte| byte != 0) {
        left_out.metadata("the SDF header's reserved bytes");
    }
    left_out.trailing(header.records(&source.bytes).trailing());
}
