//! Reading an SCP file.

use alloc::format;
use alloc::vec::Vec;

use super::extras;
use super::structures::{
    APPLE_II, Header, OTHER_MEDIA, PICOSECONDS, Revolution, STARTS_AT_INDEX, TABLE, TABLE_END,
    TrackHeader, WRITABLE, sum,
};
use crate::flux::{Kind, Take};
use crate::image::bytes;
use crate::image::error::LoadError;
use crate::image::flux::numbering::{Entry, Numbering};
use crate::image::flux::stored::Stored;
use crate::image::input::Remarks;
use crate::media::Format;
use crate::packed::little_endian::U32;
use crate::sector::Side;

/// Revolutions may share their samples, but a small file must not stand for a vast one.
const MOST_REUSE: usize = 8;

/// One track's revolutions, which are a single stream.
struct Track<'a> {
    /// Each one's length in ticks, and its samples.
    revolutions: Vec<(u32, &'a [u8])>,
    sample_bytes: usize,
    picoseconds: u32,
    starts_at_index: bool,
    is_cut: bool,
    /// From its header to the end of its last sample.
    length: usize,
}

pub fn parse<'a>(file: &'a [u8], remarks: &mut Remarks) -> Result<Stored<'a>, LoadError> {
    let header = header(file)?;
    let mut stored = Stored::new();
    let mut budget = file.len().saturating_mul(MOST_REUSE);
    let mut lost = 0;
    let mut tracks_end = 0;
    for (entry, offset) in table(file) {
        let start = bytes::from(file, offset);
        let track = Track::at(start, &header);
        if let Some(track) = &track {
            tracks_end = tracks_end.max(offset.saturating_add(track.length));
        }
        match track {
            Some(track) if track.size() == 0 => lost += usize::from(track.is_cut),
            Some(track) if track.size() <= budget => {
                budget -= track.size();
                stored.add(entry, move || track.take());
            }
            _ if start.is_empty() => lost += 1,
            _ => {
                lost += 1;
                let what = format!("the SCP file's track {}, which cannot be read", entry.0);
                stored.extras.lose_loose(what);
            }
        }
    }
    if stored.takes.is_empty() && (lost > 0 || file.len() < TABLE_END) {
        return Err(LoadError::malformed(
            Format::Scp,
            "none of its tracks is in the file",
        ));
    }
    remarks.count(
        lost,
        "of the tracks in the file's table are missing or damaged",
    );
    extras::find(file, tracks_end, &mut stored.extras);
    let has_sum = header.flags & WRITABLE == 0 && header.sum != 0;
    if lost == 0 && has_sum && header.sum != sum(&file[TABLE..]) {
        remarks.note("the file's checksum is wrong");
    }

    // Old programs number the tracks of one side 0, 1, 2.
    let one_side = Numbering::OneSide(Side((header.sides == 2).into()));
    let has_parity = |parity| stored.takes.keys().any(|entry| entry.0 % 2 == parity);
    stored.numberings = if header.sides != 0 && has_parity(0) && has_parity(1) {
        [one_side, Numbering::TwoSides].into()
    } else {
        [Numbering::TwoSides, one_side].into()
    };
    if header.disk_type == APPLE_II {
        stored.kind = Kind::Apple;
    }
    Ok(stored)
}

fn header(file: &[u8]) -> Result<Header, LoadError> {
    let malformed = |cause| Err(LoadError::malformed(Format::Scp, cause));
    let Some(header) = bytes::read::<Header>(file, 0) else {
        return malformed("its header is cut short");
    };
    if header.signature != *b"SCP" {
        return malformed("it does not start with SCP");
    }
    if header.flags & OTHER_MEDIA != 0 {
        return Err(LoadError::unsupported(Format::Scp, "a hard disk or a tape"));
    }
    if !matches!(header.sample_bits, 0 | 8 | 16) {
        let samples = format!("samples of {} bits", header.sample_bits);
        return Err(LoadError::unsupported(Format::Scp, samples));
    }
    Ok(header)
}

/// Each track and its offset. A short table ends where the first track starts.
fn table(file: &[u8]) -> Vec<(Entry, usize)> {
    let mut tracks = Vec::new();
    let mut end = TABLE_END;
    for (entry, at) in (0..).zip((TABLE..TABLE_END).step_by(size_of::<U32>())) {
        let Some(offset) = bytes::read::<U32>(file, at).filter(|_| at < end) else {
            break;
        };
        let offset = offset.get() as usize;
        if bytes::from(file, offset).starts_with(b"TRK") {
            end = end.min(offset);
        }
        if offset != 0 {
            tracks.push((Entry(entry), offset));
        }
    }
    tracks
}

impl<'a> Track<'a> {
    fn at(start: &'a [u8], header: &Header) -> Option<Self> {
        bytes::read(start, 0).filter(|track: &TrackHeader| track.signature == *b"TRK")?;
        let mut track = Self {
            revolutions: Vec::new(),
            sample_bytes: if header.sample_bits == 8 { 1 } else { 2 },
            picoseconds: PICOSECONDS * (u32::from(header.resolution) + 1),
            starts_at_index: header.flags & STARTS_AT_INDEX != 0,
            is_cut: false,
            length: size_of::<TrackHeader>()
                + usize::from(header.revolutions) * size_of::<Revolution>(),
        };
        for number in 0..usize::from(header.revolutions) {
            let at = size_of::<TrackHeader>() + number * size_of::<Revolution>();
            let revolution: Revolution = bytes::read(start, at)?;
            let length = (revolution.samples.get() as usize).saturating_mul(track.sample_bytes);
            let samples = bytes::up_to(start, revolution.offset.get() as usize, length);
            if length > 0 {
                track.revolutions.push((revolution.ticks.get(), samples));
                let end = (revolution.offset.get() as usize).saturating_add(length);
                track.length = track.length.max(end);
            }
            if samples.len() < length {
                track.is_cut = true;
                break;
            }
        }
        Some(track)
    }

    fn size(&self) -> usize {
        let sizes = self.revolutions.iter().map(|(_, samples)| samples.len());
        sizes.fold(0, usize::saturating_add)
    }

    fn take(&self) -> Take {
        let time = |ticks| Take::time(ticks, self.picoseconds);
        let mut take = Take::with_capacity(self.size() / self.sample_bytes);
        let mut ticks = 0;
        for (_, samples) in &self.revolutions {
            for sample in samples.chunks_exact(self.sample_bytes) {
                let sample = match *sample {
                    [high, low] => u64::from(u16::from_be_bytes([high, low])),
                    _ => u64::from(sample[0]),
                };
                // A zero is no reversal, but a sample's whole range.
                if sample == 0 {
                    ticks += 1 << (8 * self.sample_bytes);
                } else {
                    ticks += sample;
                    take.push(time(ticks));
                }
            }
        }

        // A lone revolution that does not start at the index need not end at it either.
        if self.starts_at_index || self.revolutions.len() > 1 {
            take.indexes.extend(self.starts_at_index.then_some(time(0)));
            let mut ticks = 0;
            let whole = self.revolutions.len() - usize::from(self.is_cut);
            for &(length, _) in &self.revolutions[..whole] {
                ticks += u64::from(length);
                take.indexes.push(time(ticks));
            }
        }
        take.is_damaged = self.is_cut;
        take
    }
}
