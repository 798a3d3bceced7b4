//! DMK: each track's bytes, after a table of where its ID marks are.

use alloc::format;
use alloc::vec::Vec;

use super::flatten::Flattened;
use super::records::{Records, tracks};
use super::track_bytes::{Pointer, TrackBytes};
use super::turn;
use crate::encoding::Cells;
use crate::encoding::ibm::code::{BYTE, ID_MARK};
use crate::encoding::ibm::layout::nominal_cells;
use crate::encoding::ibm::{Density, Track};
use crate::image::bytes;
use crate::image::compare::Written;
use crate::image::error::LoadError;
use crate::image::input::{Contents, Input, Remarks};
use crate::image::left_out::LeftOut;
use crate::media::ibm::IbmSurface;
use crate::media::{Disk, Format, Source, Surface};
use crate::packed::little_endian::{U16, U32};
use crate::packed::{Packed, Pod, Zeroable};
use crate::sector::{Medium, commonest, sort_few};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    write_protect: u8,
    cylinders: u8,
    /// Bytes in a track's record, its table included.
    record_length: U16,
    flags: u8,
    reserved: [u8; 6],
    /// XRoar keeps write protection here, and takes the first byte to mean "do not save".
    xroar_write_protect: u8,
    /// [`REAL_DRIVE`] in a stub that stands for a drive.
    native: U32,
}

const HEADER: usize = size_of::<Header>();
const PROTECTED: u8 = 0xFF;
const REAL_DRIVE: u32 = 0x1234_5678;
// Bits of `Header::flags`. With either of the last two, an FM byte is stored once and not twice.
const ONE_SIDE: u8 = 0x10;
const FM_SIZED: u8 = 0x40;
const IGNORE_DENSITY: u8 = 0x80;

/// The start of a record: where each ID mark is, counted from the table's own start.
type Table = [U16; 64];

const TABLE: usize = size_of::<Table>();
// Bits of a table's entry.
const OFFSET: u16 = 0x3FFF;
const MFM: u16 = 0x8000;

/// A record as cells, and what was wrong with it.
struct Decoded {
    cells: Cells,
    has_sectors: bool,
    stray_pointers: usize,
    mended_marks: usize,
}

impl Header {
    fn parse(bytes: &[u8]) -> Result<Self, LoadError> {
        let header: Self = bytes::read(bytes, 0)
            .ok_or_else(|| LoadError::malformed(Format::Dmk, "the header is cut short"))?;
        if header.native == REAL_DRIVE {
            let feature = "a stub that names a real drive";
            return Err(LoadError::unsupported(Format::Dmk, feature));
        }
        let length = header.record_length.get();
        if !(TABLE as u16 + 256..=OFFSET).contains(&length) {
            let cause = format!("the track length is {length}");
            return Err(LoadError::malformed(Format::Dmk, cause));
        }
        Ok(header)
    }

    /// A header for no tracks yet, with records long enough for every sector of `surface`.
    fn new(surface: &IbmSurface, write_protected: bool) -> Self {
        let turn = nominal_cells(surface.medium()).div_ceil(BYTE) as usize;
        let mut length = (TABLE + turn).next_multiple_of(64);
        let (cylinders, sides) = surface.extent();
        for track in tracks(cylinders, sides).filter_map(|(c, s)| surface.laid(c, s)) {
            let holding = |cells: u32| TABLE + cells.div_ceil(BYTE) as usize;
            if holding(track.len()) > length {
                length = length.max(holding(turn::used(track).min(track.len())));
            }
        }
        Self {
            write_protect: if write_protected { PROTECTED } else { 0 },
            record_length: U16::new(length.min(OFFSET.into()) as u16),
            ..Self::zeroed()
        }
    }

    fn is_write_protected(&self) -> bool {
        self.write_protect == PROTECTED || self.xroar_write_protect == PROTECTED
    }

    fn is_fm_doubled(&self) -> bool {
        self.flags & (FM_SIZED | IGNORE_DENSITY) == 0
    }

    /// The density of a track with no ID mark.
    fn default_density(&self) -> Density {
        if self.flags & FM_SIZED != 0 {
            Density::Single
        } else {
            Density::Double
        }
    }

    fn records<'a>(&self, file: &'a [u8]) -> Records<'a> {
        Records {
            bytes: bytes::from(file, HEADER),
            cylinders: self.cylinders.into(),
            sides: if self.flags & ONE_SIDE != 0 { 1 } else { 2 },
            length: self.record_length.get().into(),
        }
    }

    fn decode(&self, record: &[u8]) -> Decoded {
        let table: Table = bytes::read(record, 0).unwrap_or_else(Table::zeroed);
        // xtrs also ends the table with the highest offset.
        let entries = table
            .map(U16::get)
            .into_iter()
            .take_while(|&entry| entry != 0 && entry & OFFSET != OFFSET);
        let mut pointers = Vec::new();
        let mut stray_pointers = 0;
        for entry in entries {
            let offset = usize::from(entry & OFFSET);
            if offset < TABLE || record.get(offset) != Some(&ID_MARK) {
                stray_pointers += 1;
                continue;
            }
            let density = if entry & MFM != 0 {
                Density::Double
            } else {
                Density::Single
            };
            pointers.push(Pointer {
                at: offset - TABLE,
                density,
            });
        }
        sort_few(&mut pointers, |pointer| pointer.at);
        let track = TrackBytes {
            bytes: &record[TABLE..],
            doubled: self.is_fm_doubled(),
        };
        let rebuilt = track.rebuild(&pointers, self.default_density());
        Decoded {
            cells: rebuilt.cells,
            has_sectors: !pointers.is_empty(),
            stray_pointers,
            mended_marks: rebuilt.mended,
        }
    }

    /// The header gives no data rate, and a record may be far longer than a turn. So a long record
    /// means a faster disk only if most tracks' sectors need it, or there are 77 cylinders.
    fn medium(&self, tracks: &[Decoded]) -> Medium {
        let formatted = || tracks.iter().filter(|track| track.has_sectors);
        let stored = u32::from(self.record_length.get()) - TABLE as u32;
        let room = commonest(formatted().map(|track| track.cells.len()))
            .unwrap_or(stored * BYTE * self.default_density().stride());
        let by_room = turn::medium_holding(room);
        if by_room == Medium::FiveInch {
            return by_room;
        }
        if self.cylinders == 77 {
            return Medium::EightInch;
        }
        let needs_more = |track: &Decoded| {
            turn::is_beyond(Medium::FiveInch, turn::used(&track.cells.clone().into()))
        };
        match commonest(formatted().map(needs_more)) {
            Some(false) => Medium::FiveInch,
            _ => by_room,
        }
    }

    /// A track's record, which keeps as much of its `old` one as it can.
    fn encode(&self, track: &Track, old: &[u8], medium: Medium) -> Vec<u8> {
        let flatten =
            |track: &Track| Flattened::new(track, old.len() - TABLE, self.is_fm_doubled());
        let load = |record: &[u8]| Track::from(one_turn(self.decode(record).cells, medium));
        let flat = flatten(track);
        let before = load(old);
        let mut record = old.to_vec();
        if before.len() > 0
            && flat.patch(&flatten(&before), &mut record[TABLE..])
            && turn::sectors(&load(&record)) == turn::sectors(track)
        {
            return record;
        }
        let mut table = Table::zeroed();
        for (entry, sector) in table.iter_mut().zip(&flat.sectors) {
            entry.set((TABLE + sector.id_mark) as u16);
            if sector.field.density() == Density::Double {
                entry.set(entry.get() | MFM);
            }
        }
        [table.as_bytes(), &flat.bytes].concat()
    }
}

/// A record within a twentieth of a turn is taken for exactly one.
fn one_turn(cells: Cells, medium: Medium) -> Cells {
    let nominal = nominal_cells(medium);
    if cells.len() == 0 || cells.len().abs_diff(nominal) <= nominal / 20 {
        return cells;
    }
    turn::fit(cells, medium)
}

/// DMK has no signature, so the header must be sane and the size or the first pointer must fit it.
pub(in crate::image) fn recognise(file: &[u8]) -> bool {
    let Some(header) = bytes::read::<Header>(file, 0) else {
        return false;
    };
    let is_usual = matches!(header.write_protect, 0 | PROTECTED)
        && header.flags & !(ONE_SIDE | FM_SIZED | IGNORE_DENSITY) == 0
        && header.reserved == [0; 6];
    if header.native == REAL_DRIVE {
        return is_usual;
    }
    if Header::parse(file).is_err() {
        return false;
    }
    let size_fits = header.records(file).fill_file();
    let first_id = bytes::read::<U16>(file, HEADER)
        .and_then(|entry| file.get(HEADER + usize::from(entry.get() & OFFSET)));
    let pointer_fits = first_id == Some(&ID_MARK);
    if !is_usual || header.native != 0 {
        return size_fits && pointer_fits;
    }
    size_fits || pointer_fits || file.len() % 256 == HEADER && header.cylinders > 0
}

pub(in crate::image) fn load(
    input: Input<'_>,
    remarks: &mut Remarks,
) -> Result<Contents, LoadError> {
    let header = Header::parse(input.bytes)?;
    let records = header.records(input.bytes);
    let decoded: Vec<_> = records
        .tracks()
        .map(|(cylinder, side)| header.decode(&records.get(cylinder, side)))
        .collect();
    records.remark(remarks);
    remarks.count(
        decoded.iter().map(|track| track.stray_pointers).sum(),
        "ID pointers lead to no ID mark, and were skipped",
    );
    remarks.count(
        decoded.iter().map(|track| track.mended_marks).sum(),
        "data marks had no sync bytes before them, and were mended",
    );
    let medium = header.medium(&decoded);
    let mut surface = IbmSurface::new(medium);
    for ((cylinder, side), track) in records.tracks().zip(decoded) {
        surface.set_cells(cylinder, side, one_turn(track.cells, medium));
    }
    Ok(input.floppy(Surface::Ibm(surface), header.is_write_protected()))
}

pub(in crate::image) fn save(disk: &Disk, surface: &IbmSurface, format: Format) -> Written {
    let (cylinders, sides) = surface.extent();
    let mut surface = surface.clone();
    let old = disk.file_in(format);
    let mut header = Header::parse(old).unwrap_or_else(|_| {
        for (cylinder, side) in tracks(cylinders, sides) {
            surface.lay_out(cylinder, side);
        }
        Header::new(&surface, disk.is_write_protected())
    });
    let cylinders = cylinders.max(1);
    let encode = |track: &Track, old: &[u8]| header.encode(track, old, surface.medium());
    let records = header
        .records(old)
        .updated(&surface, cylinders, sides, encode);
    header.cylinders = cylinders as u8;
    header.flags &= !ONE_SIDE;
    if sides == 1 {
        header.flags |= ONE_SIDE;
    }
    [header.as_bytes(), &records].concat().into()
}

pub(in crate::image) fn leave_out(_: &Disk, source: &Source, left_out: &mut LeftOut) {
    let Ok(header) = Header::parse(&source.bytes) else {
        return;
    };
    if header.reserved != [0; 6] || header.native != 0 {
        left_out.metadata("the DMK header's reserved bytes");
    }
    left_out.trailing(header.records(&source.bytes).trailing());
}
