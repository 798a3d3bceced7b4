//! ImageDisk: sectors in physical order, with each track's density and data rate.

use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::tracks;
use crate::encoding::ibm::layout::Layout;
use crate::image::reader::u16_at;
use crate::image::{self, Format, LoadError};
use crate::media::ibm::{IbmSurface, MAX_CYLINDERS, StoredTrack};
use crate::media::{Disk, Source, Surface, commonest};
use crate::sector::{Cylinder, Encoding, Medium, Sector, SectorId, Side, TrackShape};

const NEW_HEADER: &[u8] = b"IMD 1.18: 01/01/1980 00:00:00\r\nWritten by hubring\r\n\x1A";
const CYLINDER_MAP: u8 = 0x80;
const HEAD_MAP: u8 = 0x40;
const SIZE_TABLE: u8 = 0xFF;
/// Bits of a sector's type less one.
const COMPRESSED: u8 = 1;
const DELETED: u8 = 2;
const DATA_ERROR: u8 = 4;
/// More than any track holds.
const MOST_TRACK_BYTES: usize = 16_384;

struct Record<'a> {
    bytes: &'a [u8],
    cylinder: Cylinder,
    side: Side,
    sectors: Vec<Sector>,
}

impl Record<'_> {
    /// 0 is 500 kbit/s, 1 is 300 and 2 is 250.
    fn rate(&self) -> u8 {
        self.bytes[0] % 3
    }

    /// A shape with as many sectors and as many bytes.
    fn shape(&self) -> Option<TrackShape> {
        let size = self
            .sectors
            .iter()
            .map(Sector::size)
            .sum::<usize>()
            .div_ceil(self.sectors.len().max(1));
        let encoding = self.sectors.first()?.encoding;
        Some(TrackShape {
            encoding,
            sectors: self.sectors.len() as u16,
            first: 1,
            size: size as u16,
        })
    }
}

fn bad(cause: impl Into<String>) -> LoadError {
    LoadError::malformed(Format::Imd, cause)
}

/// The header with its comment, and the track records. Notes a last record that is cut short.
fn parse<'a>(
    bytes: &'a [u8],
    notes: &mut Vec<String>,
) -> Result<(&'a [u8], Vec<Record<'a>>), LoadError> {
    let end = bytes
        .iter()
        .position(|&byte| byte == 0x1A)
        .ok_or_else(|| bad("the comment has no end"))?;
    let (header, mut rest) = bytes.split_at(end + 1);
    let mut records = Vec::new();
    // Transfer programs pad with 1A or zeros.
    while !rest
        .iter()
        .all(|&byte| byte == rest[0] && matches!(byte, 0 | 0x1A))
    {
        if records.len() == 2 * usize::from(MAX_CYLINDERS) {
            return Err(bad("it has more tracks than a disk can"));
        }
        let Some(record) = parse_record(rest).transpose()? else {
            notes.push(format!(
                "the file ends within a track, after {} whole ones",
                records.len()
            ));
            break;
        };
        rest = &rest[record.bytes.len()..];
        records.push(record);
    }
    Ok((header, records))
}

/// `None` if the bytes run out.
fn parse_record(bytes: &[u8]) -> Option<Result<Record<'_>, LoadError>> {
    let mut rest = bytes;
    let mut take = |count: usize| rest.split_off(..count);
    let &[mode, cylinder, head, count, size_code] = take(5)? else {
        return None;
    };
    let fault = |what: String| {
        Some(Err(bad(format!(
            "track {cylinder} side {} has {what}",
            head & 1
        ))))
    };
    if mode > 5 || size_code > 6 && size_code != SIZE_TABLE || u16::from(cylinder) >= MAX_CYLINDERS
    {
        return fault(format!("mode {mode} and size code {size_code}"));
    }
    let count = usize::from(count);
    let numbers = take(count)?;
    let cylinders = take(if head & CYLINDER_MAP != 0 { count } else { 0 })?;
    let heads = take(if head & HEAD_MAP != 0 { count } else { 0 })?;
    let sizes = take(if size_code == SIZE_TABLE {
        2 * count
    } else {
        0
    })?;
    let encoding = if mode < 3 {
        Encoding::Fm
    } else {
        Encoding::Mfm
    };
    let (mut sectors, mut total) = (Vec::new(), 0);
    for (i, &number) in numbers.iter().enumerate() {
        let size = if sizes.is_empty() {
            128 << size_code
        } else {
            u16_at(sizes, 2 * i)
        };
        total += size;
        if total > MOST_TRACK_BYTES || size < 128 || !size.is_power_of_two() {
            return fault(format!("{count} sectors of {size} bytes"));
        }
        let (track, side) = (
            *cylinders.get(i).unwrap_or(&cylinder),
            *heads.get(i).unwrap_or(&(head & 1)),
        );
        let id = SectorId {
            track,
            side,
            sector: number,
            size_code: (size / 128).ilog2() as u8,
        };
        let mut sector = Sector::without_data(id, encoding);
        match take(1)?[0].checked_sub(1) {
            None => {}
            Some(kind @ 8..) => return fault(format!("a sector of type {}", u16::from(kind) + 1)),
            Some(kind) => {
                sector.data = Some(if kind & COMPRESSED != 0 {
                    vec![take(1)?[0]; size]
                } else {
                    take(size)?.to_vec()
                });
                sector.data_ok = kind & DATA_ERROR == 0;
                sector.mark = if kind & DELETED != 0 {
                    Sector::DELETED_MARK
                } else {
                    Sector::NORMAL_MARK
                };
            }
        }
        sectors.push(sector);
    }
    let bytes = &bytes[..bytes.len() - rest.len()];
    Some(Ok(Record {
        bytes,
        cylinder: Cylinder(cylinder.into()),
        side: Side(head & 1),
        sectors,
    }))
}

pub(in crate::image) fn load(bytes: &[u8], notes: &mut Vec<String>) -> Result<Disk, LoadError> {
    let (_, records) = parse(bytes, notes)?;
    let fast = commonest(
        records
            .iter()
            .filter(|r| !r.sectors.is_empty())
            .map(|r| r.rate() == 0),
    ) == Some(true);
    let fits = |medium| {
        records
            .iter()
            .filter_map(Record::shape)
            .all(|s| Layout::fitting(s, medium).is_some())
    };
    let media = [Medium::FiveInch, Medium::EightInch, Medium::HighDensity];
    let medium = media
        .into_iter()
        .skip(fast.into())
        .find(|&medium| fits(medium));
    let medium = medium.ok_or_else(|| bad("a track has more sectors than fit in a turn"))?;
    let mut surface = IbmSurface::new(medium);
    for record in records {
        surface.extend_to(record.cylinder, record.side);
        if let Some(Layout { gaps, .. }) = record
            .shape()
            .and_then(|shape| Layout::fitting(shape, medium))
        {
            surface.set_sectors(
                record.cylinder,
                record.side,
                StoredTrack {
                    gaps,
                    sectors: record.sectors,
                },
            );
        }
    }
    Ok(image::disk(
        Surface::Ibm(surface),
        Source::new(Format::Imd, bytes),
        false,
    ))
}

pub(in crate::image) fn save(surface: &IbmSurface, source: Option<&Source>) -> Vec<u8> {
    let parsed = source.and_then(|source| parse(&source.bytes, &mut Vec::new()).ok());
    let (header, old) = parsed.unwrap_or((NEW_HEADER, Vec::new()));
    let usual_rate = if surface.medium() == Medium::FiveInch {
        2
    } else {
        0
    };
    let rate = commonest(old.iter().map(Record::rate)).unwrap_or(usual_rate);
    let mut bytes = header.to_vec();
    let (cylinders, sides) = surface.extent();
    for (cylinder, side) in tracks(cylinders, sides) {
        let kept = old
            .iter()
            .rfind(|record| (record.cylinder, record.side) == (cylinder, side));
        match kept.filter(|_| !surface.is_track_changed(cylinder, side)) {
            Some(record) => bytes.extend(record.bytes),
            None => write_record(
                &mut bytes,
                rate,
                cylinder.0 as u8,
                side,
                surface.sectors(cylinder, side),
            ),
        }
    }
    bytes
}

fn write_record(
    bytes: &mut Vec<u8>,
    rate: u8,
    cylinder: u8,
    Side(side): Side,
    mut sectors: Vec<Sector>,
) {
    let kind = |sector: &Sector| (sector.encoding, sector.size());
    sectors.retain(|sector| sector.id_ok);
    let Some((encoding, size)) = commonest(sectors.iter().map(kind)) else {
        return;
    };
    sectors.retain(|sector| kind(sector) == (encoding, size));
    sectors.truncate(255);

    let cylinder_map = sectors.iter().any(|sector| sector.id.track != cylinder);
    let head_map = sectors.iter().any(|sector| sector.id.side != side);
    let flag = |set: bool, bit: u8| if set { bit } else { 0 };
    let head = side | flag(cylinder_map, CYLINDER_MAP) | flag(head_map, HEAD_MAP);
    let mode = rate + flag(encoding == Encoding::Mfm, 3);
    bytes.extend([
        mode,
        cylinder,
        head,
        sectors.len() as u8,
        (size / 128).max(1).ilog2() as u8,
    ]);
    bytes.extend(sectors.iter().map(|sector| sector.id.sector));
    bytes.extend(
        sectors
            .iter()
            .filter(|_| cylinder_map)
            .map(|sector| sector.id.track),
    );
    bytes.extend(
        sectors
            .iter()
            .filter(|_| head_map)
            .map(|sector| sector.id.side),
    );
    for sector in &sectors {
        let Some(data @ [first, ..]) = sector.data.as_deref() else {
            bytes.push(0);
            continue;
        };
        let uniform = data.iter().all(|byte| byte == first);
        bytes.push(
            1 + flag(uniform, COMPRESSED)
                + flag(sector.is_deleted(), DELETED)
                + flag(!sector.data_ok, DATA_ERROR),
        );
        bytes.extend(if uniform { &data[..1] } else { data });
    }
}
