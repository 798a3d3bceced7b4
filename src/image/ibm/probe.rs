//! What a file system on a plain sector image says about the image's geometry.

use super::plain::{Formatter, Plan};
use crate::encoding::ibm::layout::Layout;
use crate::image::reader::slice;
use crate::sector::{Encoding, Geometry, Medium, TrackShape};
use crate::signature::{self, Lsn0, OasisHeader, big_endian};

/// More cylinders than any floppy drive has.
pub(super) const TOO_MANY_CYLINDERS: u16 = 85;
/// Where LSN 0 is in a dump of a whole OS-9/68000 universal disk: on cylinder 1.
const UNIVERSAL_LSN0: usize = 8192;

/// A volume's own account of its disk.
pub(super) enum Described {
    Floppy(Plan),
    /// A hard disk of so many bytes.
    Hard(usize),
}

/// Whether the bytes are plain sectors with a volume that is more than blank filler.
pub(in crate::image) fn has_files(data: &[u8]) -> bool {
    described(data).is_some() || [1, 2].into_iter().any(|sides| disk_basic(data, sides) > 1)
}

/// The geometry that an OS-9 or OASIS volume declares, and the system's name.
pub(super) fn described(data: &[u8]) -> Option<(Described, &'static str)> {
    let os9 = os9(data, 0).or_else(|| os9(data, UNIVERSAL_LSN0));
    os9.map(|found| (found, "OS-9"))
        .or_else(|| Some((oasis(data)?, "OASIS")))
}

/// How much the image looks like a Disk BASIC disk with that many sides.
pub(super) fn disk_basic(data: &[u8], sides: usize) -> usize {
    slice(data, (17 * sides * 18 + 1) * 256, 10 * 256).map_or(0, |track| {
        signature::disk_basic(&track[..256], &track[256..])
    })
}

fn os9(data: &[u8], at: usize) -> Option<Described> {
    let lsn0 = slice(data, at, 256)?;
    let Lsn0 {
        total,
        root,
        size,
        is_68k,
        ..
    } = Lsn0::parse(lsn0).filter(Lsn0::is_consistent)?;
    let (total, root, size) = (total as usize, root as usize, size as usize);
    let be = |at: usize, length: usize| big_endian(&lsn0[at..at + length]) as usize;
    let per_track = be(0x11, 2);
    let hard = Some(Described::Hard(
        total.saturating_mul(size).saturating_add(at),
    ));
    if !(1..=64).contains(&per_track) || ![256, 512, 1024].contains(&size) {
        return hard;
    }

    // The options describe the formatting drive, and count only where they agree with the rest.
    let options = if is_68k {
        [0x49, 0x4B, 0x4F]
    } else {
        [0x48, 0x4A, 0x4C]
    };
    let hinted = be(options[0], 2) == per_track;
    let on_track0 =
        Some(be(options[1], 2)).filter(|&n| hinted && at == 0 && (1..per_track).contains(&n));
    let interleave = Some(be(options[2], 1)).filter(|&k| hinted && (1..per_track).contains(&k));
    // Only the standard format has a short track 0, and it numbers its sectors from 0.
    let from_zero = on_track0.is_some() || !is_68k && hinted && lsn0[0x42] & 0x20 == 0;
    if hinted && lsn0[0x42] & 0x80 != 0 {
        return hard;
    }

    let sides = 1 + (lsn0[0x10] & 1);
    let encoding = if lsn0[0x10] & 2 == 0 && per_track <= 16 {
        Encoding::Fm
    } else {
        Encoding::Mfm
    };
    let shape = TrackShape {
        encoding,
        sectors: per_track as u16,
        first: (!from_zero).into(),
        size: size as u16,
    };
    let short_by = per_track - on_track0.unwrap_or(per_track);
    let cylinders = (total + short_by + at / size).div_ceil(per_track * usize::from(sides));
    let Some(mut plan) = floppy(cylinders, sides, shape) else {
        return hard;
    };
    if let Some(sectors) = on_track0 {
        let track0 = TrackShape {
            encoding: Encoding::Fm,
            sectors: sectors as u16,
            ..shape
        };
        let fits = Layout::fitting(track0, plan.geometry.medium).is_some();
        plan.geometry.cylinder0[0] = TrackShape {
            encoding: if fits { Encoding::Fm } else { encoding },
            ..track0
        };
        // ToolShed leaves a hole after a short track 0; dumps do not.
        let padded = (total + short_by) * size;
        if data.len() == padded
            || data.len() != total * size && has_hole(data, root, size, sectors, short_by)
        {
            plan.track0_padding = short_by * size;
        }
    }
    plan.formatter = Formatter::Os9 {
        skip: interleave.unwrap_or(3) as u8 - 1,
    };
    Some(Described::Floppy(plan))
}

/// Whether more of the root directory's entries lead to a file descriptor with the hole than without.
fn has_hole(data: &[u8], root: usize, size: usize, on_track0: usize, hole: usize) -> bool {
    let score = |hole: usize| {
        let sector = |lsn: usize| {
            slice(
                data,
                (lsn + if lsn < on_track0 { 0 } else { hole }).checked_mul(size)?,
                256,
            )
        };
        let lsn = |bytes: &[u8]| big_endian(&bytes[..3]) as usize;
        let directory = sector(lsn(&sector(root)?[0x10..]))?;
        let descriptors = directory
            .chunks(32)
            .filter_map(|entry| sector(lsn(&entry[29..])));
        Some(
            descriptors
                .filter(|fd| (1..=2).contains(&fd[8]) && fd[9] == 0)
                .count(),
        )
    };
    score(hole) > score(0)
}

fn oasis(data: &[u8]) -> Option<Described> {
    let header = OasisHeader::parse(slice(data, 256, 256)?).filter(OasisHeader::is_consistent)?;
    let OasisHeader {
        heads,
        cylinders,
        sectors,
        ..
    } = header;
    let half = |sectors: u8| TrackShape {
        encoding: Encoding::Fm,
        sectors: sectors.into(),
        first: 1,
        size: 128,
    };
    let shape = match sectors {
        13 => half(26),
        _ => TrackShape {
            sectors: sectors.into(),
            ..TrackShape::COCO
        },
    };
    let Some(mut plan) = floppy(cylinders.into(), heads, shape) else {
        return Some(Described::Hard(header.blocks() as usize * 1024));
    };
    if header.flags & OasisHeader::FM_CYLINDER0 != 0 && shape.encoding == Encoding::Mfm {
        plan.geometry.cylinder0 = [half(sectors); 2];
    }
    Some(Described::Floppy(plan))
}

/// A disk of that shape on the smallest medium that takes it.
pub(super) fn floppy(cylinders: usize, sides: u8, shape: TrackShape) -> Option<Plan> {
    let cylinders = u16::try_from(cylinders)
        .ok()
        .filter(|&n| n < TOO_MANY_CYLINDERS && sides <= 2)?;
    let media = [Medium::FiveInch, Medium::EightInch, Medium::HighDensity];
    let medium = media
        .into_iter()
        .find(|&medium| Layout::fitting(shape, medium).is_some())?;
    Some(Plan::new(Geometry::new(medium, cylinders, sides, shape), 0))
}
