//! WOZ 1, 2 and 2.1: bit cells or flux times for each quarter track.

use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use crate::encoding::nibble::Track;
use crate::encoding::{CRC_32, Cells};
use crate::image::reader::{put_u16, put_u32, slice, u16_at, u32_at};
use crate::image::{self, Format, LoadError};
use crate::media::apple::{AppleSurface, QUARTERS, UNMAPPED};
use crate::media::{Disk, Source, Surface, commonest};

const HEADER: usize = 12;
const BLOCK: usize = 512;
const MAP: usize = QUARTERS as usize;
const V1_RECORD: usize = 6656;
const V1_BYTES: usize = 6646;
/// Where a version 2 file's track data starts.
const FIRST_BLOCK: usize = 3;

/// Fields of INFO.
const INFO_SIZE: usize = 60;
const BIT_TIMING: usize = 39;
const LARGEST_TRACK: usize = 44;
const FLUX_BLOCK: usize = 46;
const LARGEST_FLUX: usize = 48;

struct File<'a> {
    bytes: &'a [u8],
    format: Format,
    chunks: Vec<(&'a [u8], &'a [u8])>,
    info: &'a [u8],
    bit_map: &'a [u8],
    flux_map: &'a [u8],
}

impl<'a> File<'a> {
    fn parse(bytes: &'a [u8]) -> Result<Self, LoadError> {
        let format = if bytes.starts_with(b"WOZ1") {
            Format::Woz1
        } else {
            Format::Woz2
        };
        if slice(bytes, 4, 8).is_none_or(|header| header[..4] != *b"\xFF\n\r\n") {
            return Err(LoadError::malformed(
                format,
                "the header is damaged, perhaps by a text-mode transfer",
            ));
        }
        let (mut chunks, mut rest) = (Vec::new(), &bytes[HEADER..]);
        while let Some(head) = rest
            .split_off(..8)
            .filter(|head| head[..4].iter().all(u8::is_ascii_graphic))
        {
            chunks.push((
                &head[..4],
                rest.split_off(..u32_at(head, 4).min(rest.len()))
                    .unwrap_or_default(),
            ));
        }
        let chunk = |id: &str, size: usize| {
            let found = chunks
                .iter()
                .find(|(name, _)| *name == id.as_bytes())
                .and_then(|(_, data)| data.get(..size));
            found.ok_or_else(|| {
                LoadError::malformed(format, format!("the {id} chunk is missing or cut short"))
            })
        };
        let (info, bit_map) = (chunk("INFO", INFO_SIZE)?, chunk("TMAP", MAP)?);
        if info[1] != 1 {
            return Err(LoadError::unsupported(
                format,
                "a 3.5-inch disk, which a Disk II cannot read",
            ));
        }
        let has_flux = format == Format::Woz2
            && info[0] >= 3
            && u16_at(info, FLUX_BLOCK) != 0
            && u16_at(info, LARGEST_FLUX) != 0;
        // The chunk is aligned to a block, so padding can come before it.
        let flux = slice(bytes, u16_at(info, FLUX_BLOCK) * BLOCK, 8 + MAP).filter(|_| has_flux);
        let flux_map = flux
            .and_then(|chunk| chunk.strip_prefix(b"FLUX"))
            .map_or(&[UNMAPPED; MAP][..], |rest| &rest[4..]);
        Ok(Self {
            bytes,
            format,
            chunks,
            info,
            bit_map,
            flux_map,
        })
    }

    fn timing(&self) -> u8 {
        let stated = self.format == Format::Woz2 && self.info[0] >= 2 && self.info[BIT_TIMING] != 0;
        if stated {
            self.info[BIT_TIMING]
        } else {
            Track::STANDARD
        }
    }

    /// A track's bytes, and its count of cells or of flux bytes. `None` if the file lacks them.
    fn stored(&self, index: u8) -> Option<(&'a [u8], usize)> {
        let (_, table) = self.chunks.iter().find(|(id, _)| id == b"TRKS")?;
        if self.format == Format::Woz1 {
            let record = slice(table, usize::from(index) * V1_RECORD, V1_RECORD)?;
            return Some((record, u16_at(record, V1_BYTES + 2)));
        }
        let entry = slice(table, usize::from(index) * 8, 8)?;
        let data = self.bytes.get(u16_at(entry, 0) * BLOCK..)?;
        let count = u32_at(entry, 4);
        Some((
            data.get(
                ..if self.flux_map.contains(&index) {
                    count
                } else {
                    count.div_ceil(8)
                },
            )?,
            count,
        ))
    }

    fn track(&self, index: u8) -> Option<Track> {
        let (data, count) = self.stored(index)?;
        if !self.flux_map.contains(&index) {
            return Track::new(Cells::from_bytes(data, count as u32)?, self.timing());
        }
        let data = Some(data).filter(|data| data.len() <= Cells::MAX_LEN as usize)?;
        let times = data.iter().scan(0, |time, &byte| {
            *time += u32::from(byte);
            Some((byte != 0xFF).then_some(*time))
        });
        Track::from_reversals(
            times.flatten(),
            data.iter().map(|&byte| u32::from(byte)).sum(),
        )
    }
}

pub(in crate::image) fn load(bytes: &[u8], notes: &mut Vec<String>) -> Result<Disk, LoadError> {
    let file = File::parse(bytes)?;
    if ![0, CRC_32.checksum(&bytes[HEADER..]) as usize].contains(&u32_at(bytes, 8)) {
        notes.push("the file's CRC is wrong, so it may be damaged".into());
    }
    let winner = |(&bits, &flux): (&u8, &u8)| if flux == UNMAPPED { bits } else { flux };
    let map: Vec<u8> = file.bit_map.iter().zip(file.flux_map).map(winner).collect();
    let tracks: Vec<_> = (0..QUARTERS)
        .map(|index| map.contains(&index).then(|| file.track(index)).flatten())
        .collect();
    let unusable = (0..QUARTERS)
        .filter(|&index| map.contains(&index) && tracks[usize::from(index)].is_none())
        .count();
    if unusable > 0 {
        notes.push(format!(
            "{unusable} tracks are missing or of impossible length, and count as unformatted"
        ));
    }
    let surface = Surface::Apple(AppleSurface::mapped(map, tracks));
    Ok(image::disk(
        surface,
        Source::new(file.format, bytes),
        file.info[2] == 1,
    ))
}

/// A track as it will be stored.
struct Stored {
    bytes: Vec<u8>,
    count: usize,
    flux: bool,
}

pub(in crate::image) fn save(
    disk: &Disk,
    surface: &AppleSurface,
    format: Format,
    source: Option<&Source>,
) -> Vec<u8> {
    let old = source.and_then(|source| File::parse(&source.bytes).ok());
    let timings = (0..QUARTERS)
        .filter_map(|q| surface.laid(q))
        .filter(|t| !t.is_flux())
        .map(Track::timing);
    let timing = old
        .as_ref()
        .map(File::timing)
        .or(commonest(timings))
        .unwrap_or(Track::STANDARD);
    let mut info = old
        .as_ref()
        .map_or_else(|| new_info(disk, format, timing), |old| old.info.to_vec());

    let (mut maps, mut tracks, mut sources) = ([[UNMAPPED; MAP]; 2], Vec::new(), Vec::new());
    for quarter in 0..QUARTERS {
        let Some(index) = surface.index(quarter) else {
            continue;
        };
        if !sources.contains(&index) {
            let kept = old
                .as_ref()
                .filter(|_| !surface.is_track_changed(quarter))
                .and_then(|old| {
                    let (bytes, count) = old.stored(index)?;
                    Some(Stored {
                        bytes: bytes.to_vec(),
                        count,
                        flux: old.flux_map.contains(&index),
                    })
                });
            let Some(stored) = kept.or_else(|| store(&*surface.track(quarter)?, format, timing))
            else {
                continue;
            };
            tracks.push(stored);
            sources.push(index);
        }
        let position = sources
            .iter()
            .position(|&source| source == index)
            .unwrap_or(0);
        maps[usize::from(tracks[position].flux)][usize::from(quarter)] = position as u8;
    }

    let table = if format == Format::Woz1 {
        v1_tracks(&tracks)
    } else {
        v2_tracks(&tracks, &mut info)
    };
    let mut bytes = [
        if format == Format::Woz1 {
            &b"WOZ1"[..]
        } else {
            b"WOZ2"
        },
        b"\xFF\n\r\n\0\0\0\0",
    ]
    .concat();
    let ours: [(&[u8], &[u8]); 4] = [
        (b"INFO", &info),
        (b"TMAP", &maps[0]),
        (b"TRKS", &table),
        (b"FLUX", &maps[1]),
    ];
    let has_flux = tracks.iter().any(|track| track.flux);
    // WRIT describes the old tracks. Everything else that we do not know is kept.
    let others = old
        .iter()
        .flat_map(|old| &old.chunks)
        .filter(|(id, _)| id != b"WRIT" && ours.iter().all(|(our, _)| our != id));
    for (id, data) in ours[..3 + usize::from(has_flux)].iter().chain(others) {
        bytes.extend([id, &(data.len() as u32).to_le_bytes()[..], data].concat());
    }
    let crc = CRC_32.checksum(&bytes[HEADER..]);
    put_u32(&mut bytes, 8, crc as usize);
    bytes
}

fn store(track: &Track, format: Format, timing: u8) -> Option<Stored> {
    if format == Format::Woz1 || track.timing() == timing {
        let bits = track.bits();
        let (bytes, count) = (bits.to_bytes(), bits.len() as usize);
        return (format == Format::Woz2 || bytes.len() <= V1_BYTES).then_some(Stored {
            bytes,
            count,
            flux: false,
        });
    }
    // The turn is made to start just after its last reversal, so that the times add up to it.
    let (mut bytes, mut previous) = (Vec::new(), track.reversals().last()?);
    for time in track.reversals().map(|time| time + track.length()) {
        bytes.extend(core::iter::repeat_n(
            0xFF,
            ((time - previous) / 0xFF) as usize,
        ));
        bytes.push(((time - previous) % 0xFF) as u8);
        previous = time;
    }
    Some(Stored {
        count: bytes.len(),
        bytes,
        flux: true,
    })
}

fn v1_tracks(tracks: &[Stored]) -> Vec<u8> {
    let record = |track: &Stored| {
        let mut record = track.bytes.clone();
        if record.len() != V1_RECORD {
            record.resize(V1_RECORD, 0);
            put_u16(&mut record, V1_BYTES, track.bytes.len());
            put_u16(&mut record, V1_BYTES + 2, track.count);
            put_u16(&mut record, V1_BYTES + 4, 0xFFFF);
        }
        record
    };
    tracks.iter().flat_map(record).collect()
}

fn v2_tracks(tracks: &[Stored], info: &mut [u8]) -> Vec<u8> {
    let mut table = vec![0; 8 * MAP];
    let (mut block, mut largest) = (FIRST_BLOCK, [0; 2]);
    for (index, track) in tracks.iter().enumerate() {
        let blocks = track.bytes.len().div_ceil(BLOCK);
        put_u16(&mut table, 8 * index, block);
        put_u16(&mut table, 8 * index + 2, blocks);
        put_u32(&mut table, 8 * index + 4, track.count);
        table.extend(
            track
                .bytes
                .iter()
                .copied()
                .chain(core::iter::repeat(0))
                .take(blocks * BLOCK),
        );
        block += blocks;
        largest[usize::from(track.flux)] = largest[usize::from(track.flux)].max(blocks);
    }
    put_u16(info, LARGEST_TRACK, largest[0]);
    put_u16(info, LARGEST_FLUX, largest[1]);
    put_u16(info, FLUX_BLOCK, if largest[1] > 0 { block } else { 0 });
    info[0] = info[0].max(if largest[1] > 0 { 3 } else { 2 });
    table
}

fn new_info(disk: &Disk, format: Format, timing: u8) -> Vec<u8> {
    let mut info = vec![0; INFO_SIZE];
    info[..5].copy_from_slice(&[1, 1, disk.is_write_protected().into(), 0, 1]);
    info[5..37].copy_from_slice(format!("{:32}", "hubring").as_bytes());
    if format == Format::Woz2 {
        (info[37], info[BIT_TIMING]) = (1, timing);
    }
    info
}
