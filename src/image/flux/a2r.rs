//! A2R 2 and 3: the Applesauce's captures.

use alloc::format;
use alloc::vec::Vec;

use super::extras::Extras;
use super::numbering::{Entry, Numbering};
use super::stored::Stored;
use crate::flux::{Kind, Take};
use crate::image::bytes;
use crate::image::error::LoadError;
use crate::image::input::Remarks;
use crate::image::left_out::is_padding;
use crate::media::Format;
use crate::ordering::ToSet;
use crate::packed::little_endian::{U16, U32};
use crate::packed::{Packed, Pod, Zeroable};
use crate::time::{Instant, Span};

const HEADER: usize = 8;
const APPLE_DRIVE: u8 = 1;
/// A record of this kind holds bits, and not times.
const BITS: u8 = 2;
/// In place of a location.
const END_OF_STREAMS: u8 = 0xFF;
const VERSION_2_PICOSECONDS: u32 = 125_000;
/// No drive has more quarter tracks, or cylinders and sides.
const LOCATIONS: u16 = 200;
/// Far more than any description needs. Every save state of the disk has a copy.
const LONGEST_META: usize = 1 << 16;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Chunk {
    name: [u8; 4],
    length: U32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Info {
    version: u8,
    creator: [u8; 32],
    drive: u8,
    write_protected: u8,
    /// Each take starts at the same angle.
    synchronised: u8,
}

/// A record of version 2's `STRM`, before its data.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Stream {
    location: u8,
    kind: u8,
    length: U32,
    turn: U32,
}

/// The start of version 3's `RWCP` and `SLVD`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Resolution {
    version: u8,
    picoseconds: U32,
    spare: [u8; 11],
}

/// A record of `RWCP`, after its `C` and before its indexes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Raw {
    kind: u8,
    location: U16,
}

/// A record of `SLVD`, after its `T` and before its indexes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Solved {
    location: U16,
    /// How many more locations have the same flux, towards track 0 and away from it.
    outward: u8,
    inward: u8,
    spare: [u8; 6],
}

/// One take, still packed.
#[derive(Clone, Copy)]
struct Record<'a> {
    location: u16,
    data: &'a [u8],
    picoseconds: u32,
    indexes: &'a [U32],
    /// In ticks. `None` if the indexes tell.
    turn: Option<u64>,
    /// A solved track's mirror distances, outward and inward.
    mirrors: Option<(u8, u8)>,
    is_bits: bool,
    is_cut: bool,
}

impl Record<'_> {
    fn take(self) -> Take {
        let time = |ticks| Take::time(ticks, self.picoseconds);
        let mut take = Take::with_capacity(self.data.len());
        let mut ticks = 0;
        for &byte in self.data {
            ticks += u64::from(byte);
            // The largest byte adds to the next.
            if byte != u8::MAX {
                take.push(time(ticks));
            }
        }
        take.indexes = self
            .indexes
            .iter()
            .map(|at| time(at.get().into()))
            .collect();
        // A capture starts at an index pulse, which it does not list.
        let turn = self.turn.map(time).or(take.indexes.first().copied());
        take.stated_turn = turn.map(|Instant(end)| Span(end));
        take.is_damaged = self.is_cut;
        take
    }
}

pub(super) fn parse<'a>(file: &'a [u8], remarks: &mut Remarks) -> Result<Stored<'a>, LoadError> {
    match file.get(3..HEADER) {
        Some([b'2' | b'3', 0xFF, b'\n', b'\r', b'\n']) => {}
        Some([version, 0xFF, b'\n', b'\r', b'\n']) => {
            let version = format!("version {}", version.escape_ascii());
            return Err(LoadError::unsupported(Format::A2r, version));
        }
        _ => {
            let cause = "its header is cut short, or was changed by a transfer as text";
            return Err(LoadError::malformed(Format::A2r, cause));
        }
    }
    let mut stored = Stored::new();
    let extras = &mut stored.extras;
    let mut info: Option<Info> = None;
    let mut records = Vec::new();
    let mut rest = &file[HEADER..];
    let mut is_whole = true;
    while let Some(Chunk { name, length }) = next(&mut rest) {
        let (mut body, is_cut) = data(&mut rest, length);
        is_whole &= !is_cut;
        match &name {
            b"INFO" => info = read_info(body, extras),
            b"STRM" => {
                records.extend(core::iter::from_fn(|| stream(&mut body)));
                leave_unread(body, name, extras);
            }
            b"RWCP" | b"SLVD" => {
                is_whole &= version_3(&mut body, &mut records).is_some();
                leave_unread(body, name, extras);
            }
            b"META" if extras.meta.is_empty() && body.len() <= LONGEST_META => {
                extras.meta = body.to_vec();
            }
            // It is no chunk, but whatever follows some damage.
            _ if is_cut => leave_unread(body, name, extras),
            _ if is_padding(&name) && is_padding(body) => {}
            _ => extras.describe(format!("the A2R file's {} chunk", name.escape_ascii())),
        }
    }
    if !is_whole {
        remarks.note("the file is cut short or damaged; the tracks before that are read");
    }

    keep_readable(&mut records, extras);
    if records.is_empty() {
        return Err(LoadError::malformed(
            Format::A2r,
            "it has no track with flux",
        ));
    }
    if info.as_ref().is_some_and(|info| info.synchronised == 1) {
        // A solved turn can start anywhere, so only an index gives its angle.
        let has_angle =
            |record: &Record<'_>| record.mirrors.is_none() || !record.indexes.is_empty();
        extras.is_synchronised = records.iter().all(has_angle);
        if !extras.is_synchronised {
            extras.describe("the A2R file's synchronised flag, as some tracks have no index");
        }
    }
    if info.as_ref().is_none_or(|info| info.drive == APPLE_DRIVE) {
        stored.kind = Kind::Apple;
        stored.numberings = [Numbering::Quarters].into();
    }
    stored.write_protected = info.is_some_and(|info| info.write_protected == 1);
    for record in records {
        let at = record.location;
        if let Some((outward, inward)) = record.mirrors {
            let reach = at.saturating_sub(outward.into())..=at + u16::from(inward);
            stored.solved.insert(Entry(at), reach);
        }
        stored.add(Entry(at), move || record.take());
    }
    Ok(stored)
}

fn read_info(mut body: &[u8], extras: &mut Extras) -> Option<Info> {
    let info: Info = next(&mut body)?;
    if info.creator.iter().any(|byte| !matches!(byte, 0 | b' ')) {
        extras.describe("the A2R file's creator");
    }
    // Version 3 adds this.
    if next(&mut body).is_some_and(|hard_sectors: u8| hard_sectors != 0) {
        extras.describe("the A2R file's count of hard sectors");
    }
    Some(info)
}

/// What a chunk has after its last sound record may be more flux.
fn leave_unread(bytes: &[u8], chunk: [u8; 4], extras: &mut Extras) {
    if !is_padding(bytes) {
        let (count, chunk) = (bytes.len(), chunk.escape_ascii());
        extras.lose_loose(format!(
            "{count} bytes of the A2R file's {chunk} chunk, which cannot be read"
        ));
    }
}

/// Leaves the records that have times, from a place that a drive has.
fn keep_readable(records: &mut Vec<Record<'_>>, extras: &mut Extras) {
    records.retain(|record| !record.data.is_empty());
    let locations =
        |records: &[Record<'_>]| records.iter().map(|record| record.location).into_distinct();
    let all = locations(records);
    if records.iter().any(|record| record.is_bits) {
        extras.describe("the A2R file's records of packed bits");
    }
    records.retain(|record| record.location < LOCATIONS && !record.is_bits);
    let read = locations(records);
    for location in all.into_iter().filter(|location| !read.contains(location)) {
        let why = match location {
            ..LOCATIONS => "has only packed bits",
            _ => "no drive has",
        };
        extras.lose_loose(format!("the A2R file's location {location}, which {why}"));
    }
}

/// The next record of `STRM`.
fn stream<'a>(rest: &mut &'a [u8]) -> Option<Record<'a>> {
    if let [END_OF_STREAMS, after @ ..] = *rest {
        *rest = after;
        return None;
    }
    let stream: Stream = next(rest)?;
    let (data, is_cut) = data(rest, stream.length);
    Some(Record {
        location: stream.location.into(),
        data,
        picoseconds: VERSION_2_PICOSECONDS,
        indexes: &[],
        turn: Some(stream.turn.get().into()),
        mirrors: None,
        is_bits: stream.kind == BITS,
        is_cut,
    })
}

/// Adds the records of `RWCP` or `SLVD`. `None` if the chunk has no proper end.
fn version_3<'a>(rest: &mut &'a [u8], records: &mut Vec<Record<'a>>) -> Option<()> {
    let Resolution { picoseconds, .. } = next(rest)?;
    loop {
        let (location, is_bits, mirrors) = match next(rest)? {
            b'C' => {
                let raw: Raw = next(rest)?;
                (raw.location, raw.kind == BITS, None)
            }
            b'T' => {
                let solved: Solved = next(rest)?;
                (
                    solved.location,
                    false,
                    Some((solved.outward, solved.inward)),
                )
            }
            mark => return (mark == b'X').then_some(()),
        };
        let count: u8 = next(rest)?;
        let indexes = U32::all_in(rest).get(..count.into())?;
        *rest = &rest[size_of_val(indexes)..];
        let length = next(rest)?;
        let (data, is_cut) = data(rest, length);
        // A solved track is exactly one turn.
        let all = |_| data.iter().copied().map(u64::from).sum();
        records.push(Record {
            location: location.get(),
            data,
            picoseconds: picoseconds.get(),
            indexes,
            turn: mirrors.map(all),
            mirrors,
            is_bits,
            is_cut,
        });
    }
}

/// Takes a structure off the front of `rest`.
fn next<T: Pod>(rest: &mut &[u8]) -> Option<T> {
    let value = bytes::read(rest, 0)?;
    *rest = &rest[size_of::<T>()..];
    Some(value)
}

/// Takes `length` bytes, and says whether there were fewer.
fn data<'a>(rest: &mut &'a [u8], length: U32) -> (&'a [u8], bool) {
    let data = bytes::up_to(rest, 0, length.get() as usize);
    *rest = &rest[data.len()..];
    (data, data.len() < length.get() as usize)
}
