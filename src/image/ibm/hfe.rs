//! HFE: the bit cells themselves, earliest in the lowest bit. Version 3 mixes opcodes in.

use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::tracks;
use crate::encoding::ibm::layout::nominal_cells;
use crate::encoding::{Cells, noise};
use crate::image::reader::{put_u16, slice, u16_at};
use crate::image::{self, Format, LoadError};
use crate::media::ibm::IbmSurface;
use crate::media::{Disk, Source, Surface, commonest};
use crate::sector::{Cylinder, Medium, Side};

const BLOCK: usize = 512;
const HALF: usize = 256;
/// The track list gives both sides' length in 16 bits.
const LONGEST_STREAM: usize = 0x7FFF;
const WRITE_ALLOWED: usize = 20;

/// Version 3 opcodes, with the earliest cell in the top bit.
const NOTHING: u8 = 0xF0;
const INDEX: u8 = 0xF1;
const BIT_RATE: u8 = 0xF2;
const SKIP: u8 = 0xF3;
const WEAK: u8 = 0xF4;

fn format_of(bytes: &[u8]) -> Format {
    if bytes.starts_with(b"HXCHFEV3") {
        Format::Hfe3
    } else {
        Format::Hfe
    }
}

/// One side's bytes, with the earliest cell in the top bit. `None` if the file lacks them.
fn stream(bytes: &[u8], cylinder: Cylinder, side: Side) -> Option<Vec<u8>> {
    let header = slice(bytes, 0, BLOCK)
        .filter(|header| cylinder.0 < header[9].into() && side.0 < header[10])?;
    let entry = slice(
        bytes,
        u16_at(header, 18) * BLOCK + 4 * usize::from(cylinder.0),
        4,
    )?;
    let start = u16_at(entry, 0) * BLOCK + usize::from(side.0) * HALF;
    (0..u16_at(entry, 2) / 2)
        .map(|i| {
            Some(
                bytes
                    .get(start + i / HALF * BLOCK + i % HALF)?
                    .reverse_bits(),
            )
        })
        .collect()
}

pub(in crate::image) fn load(bytes: &[u8], notes: &mut Vec<String>) -> Result<Disk, LoadError> {
    let format = format_of(bytes);
    let bad = |cause: String| LoadError::malformed(format, cause);
    let header = slice(bytes, 0, BLOCK).ok_or_else(|| bad("the header is cut short".into()))?;
    let (cylinders, sides) = (header[9], header[10]);
    if header[8] != 0 {
        return Err(LoadError::unsupported(
            format,
            format!("revision {}", header[8]),
        ));
    }
    if !(1..=2).contains(&sides) || u16_at(header, 12) == 0 {
        return Err(bad(format!(
            "the header says {sides} sides and {} kbit/s",
            u16_at(header, 12)
        )));
    }
    let (mut found, mut absent, mut weak) = (Vec::new(), 0, false);
    for (cylinder, side) in tracks(cylinders.into(), sides) {
        let stream = stream(bytes, cylinder, side).unwrap_or_else(|| {
            absent += 1;
            Vec::new()
        });
        let cells = if format == Format::Hfe3 {
            interpret(&stream, &mut weak)
                .map_err(|cause| bad(format!("track {cylinder} side {side} {cause}")))?
        } else {
            Cells::from_bytes(&stream, stream.len() as u32 * 8).unwrap_or_default()
        };
        found.push((cylinder, side, cells));
    }
    let medium = |cells: &Cells| match cells.len() {
        ..133_000 => Medium::FiveInch,
        133_000..183_000 => Medium::EightInch,
        _ => Medium::HighDensity,
    };
    let recorded = found
        .iter()
        .map(|(.., cells)| cells)
        .filter(|cells| cells.len() > 0);
    let mut surface = IbmSurface::new(commonest(recorded.map(medium)).unwrap_or(Medium::FiveInch));
    found
        .into_iter()
        .for_each(|(cylinder, side, cells)| surface.set_cells(cylinder, side, cells));
    notes.extend(
        (absent > 0)
            .then(|| format!("{absent} tracks are not in the file, and count as unformatted")),
    );
    notes.extend(
        weak.then(|| "weak cells are given one random value, the same on every turn".into()),
    );
    Ok(image::disk(
        Surface::Ibm(surface),
        Source::new(format, bytes),
        header[WRITE_ALLOWED] == 0,
    ))
}

/// Runs a version 3 stream. Changes of bit rate are evened out over the turn.
fn interpret(stream: &[u8], weak: &mut bool) -> Result<Cells, &'static str> {
    let (mut cells, mut index, mut keep) = (Cells::default(), 0, 8);
    let mut bytes = stream.iter().copied();
    while let Some(byte) = bytes.next() {
        let mut operand = || {
            bytes
                .next()
                .filter(|&n| n != 0)
                .ok_or("has an opcode with no operand")
        };
        match byte {
            INDEX => index = cells.len(),
            BIT_RATE => drop(operand()?),
            SKIP => {
                keep = 8_u32
                    .checked_sub(operand()?.into())
                    .filter(|&n| n > 0)
                    .ok_or("skips a whole byte")?
            }
            WEAK => {
                *weak = true;
                cells.push(
                    noise(0, cells.len().into()) & 0x55,
                    core::mem::replace(&mut keep, 8),
                );
            }
            NOTHING.. if keep == 8 => {}
            _ => cells.push(byte.into(), core::mem::replace(&mut keep, 8)),
        }
    }
    let mut from_index = Cells::with_capacity(cells.len());
    (0..cells.len())
        .step_by(64)
        .for_each(|at| from_index.push(cells.window(index + at), 64));
    from_index.resize(cells.len());
    Ok(from_index)
}

/// A version 3 stream. Cells that would read as an opcode go three at a time.
fn escape(cells: &Cells) -> Vec<u8> {
    let (mut stream, mut at) = (Vec::new(), 0);
    while at < cells.len() {
        let byte = (cells.window(at) >> 56) as u8;
        let count = (cells.len() - at).min(if byte >= NOTHING { 3 } else { 8 });
        if count < 8 {
            stream.extend([SKIP, 8 - count as u8]);
        }
        stream.push(byte >> (8 - count));
        at += count;
    }
    stream
}

pub(in crate::image) fn save(
    disk: &Disk,
    surface: &IbmSurface,
    format: Format,
    source: Option<&Source>,
) -> Vec<u8> {
    let old = source.map(|source| &source.bytes[..]);
    let mut bytes = old
        .and_then(|old| slice(old, 0, BLOCK))
        .map_or_else(|| header(disk, format), <[u8]>::to_vec);
    let (cylinders, sides) = surface.extent();
    let cylinders = cylinders.max(1);
    (bytes[9], bytes[10]) = (cylinders as u8, sides);
    put_u16(&mut bytes, 18, 1);
    bytes.resize(
        BLOCK + (4 * usize::from(cylinders)).next_multiple_of(BLOCK),
        0xFF,
    );

    for cylinder in (0..cylinders).map(Cylinder) {
        let streams = [Side(0), Side(1)].map(|side| {
            let kept = old.filter(|_| !surface.is_track_changed(cylinder, side));
            kept.and_then(|old| stream(old, cylinder, side))
                .or_else(|| {
                    let track = surface.track(cylinder, side)?;
                    Some(if format == Format::Hfe3 {
                        escape(track.cells())
                    } else {
                        track.cells().to_bytes()
                    })
                })
        });
        let blank = nominal_cells(surface.medium()) as usize / 8;
        let length = streams
            .iter()
            .flatten()
            .map(Vec::len)
            .max()
            .unwrap_or(blank)
            .min(LONGEST_STREAM);
        let start = bytes.len();
        put_u16(
            &mut bytes,
            BLOCK + 4 * usize::from(cylinder.0),
            start / BLOCK,
        );
        put_u16(
            &mut bytes,
            BLOCK + 4 * usize::from(cylinder.0) + 2,
            2 * length,
        );
        bytes.resize(start + length.div_ceil(HALF) * BLOCK, 0);
        for (side, stream) in streams.into_iter().enumerate() {
            let padding = core::iter::repeat(if format == Format::Hfe3 && stream.is_some() {
                NOTHING
            } else {
                0
            });
            for (i, byte) in stream
                .into_iter()
                .flatten()
                .chain(padding)
                .take(length)
                .enumerate()
            {
                bytes[start + side * HALF + i / HALF * BLOCK + i % HALF] = byte.reverse_bits();
            }
        }
    }
    bytes
}

fn header(disk: &Disk, format: Format) -> Vec<u8> {
    const GENERIC_SHUGART: u8 = 7;
    let mut header = vec![0xFF; BLOCK];
    header[..8].copy_from_slice(if format == Format::Hfe3 {
        b"HXCHFEV3"
    } else {
        b"HXCPICFE"
    });
    (header[8], header[11], header[16], header[17]) = (0, 0, GENERIC_SHUGART, 0);
    put_u16(
        &mut header,
        12,
        if disk.medium() == Medium::FiveInch {
            250
        } else {
            500
        },
    );
    put_u16(
        &mut header,
        14,
        if disk.medium() == Medium::EightInch {
            360
        } else {
            300
        },
    );
    header[WRITE_ALLOWED] = if disk.is_write_protected() { 0 } else { 0xFF };
    header
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_that_look_like_opcodes_survive() {
        let cells = Cells::from_bytes(&[0x44, 0xF1, 0xFF, 0xF3, 0x89, 0xF8], 45).unwrap();
        assert_eq!(interpret(&escape(&cells), &mut false), Ok(cells));
    }

    #[test]
    fn opcodes_follow_hxc() {
        // Eight cells, the index, a rate change, then the last three cells of a byte.
        let cells = interpret(
            &[0xAA, NOTHING, INDEX, BIT_RATE, 72, SKIP, 5, 0x46],
            &mut false,
        )
        .unwrap();
        assert_eq!(
            (cells.len(), cells.to_bytes()),
            (11, vec![0b1101_0101, 0b0100_0000])
        );
        assert!(interpret(&[0xAA, BIT_RATE], &mut false).is_err());
        assert!(interpret(&[BIT_RATE, 0], &mut false).is_err());
    }
}
