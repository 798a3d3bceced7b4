//! What a file system on a plain sector image says about the image's geometry.

use core::cmp::Ordering;

pub(super) use super::claims::described;
use super::plain::{Formatter, Plan};
use crate::encoding::ibm::layout::Layout;
use crate::image::bytes;
use crate::image::left_out::is_padding;
use crate::sector::{Encoding, Geometry, Medium, TrackShape};
use crate::signature::decb;
use crate::signature::dragondos::{self, MapSector, Shape};
use crate::signature::fat::{BootSector, Media};
use crate::signature::flex::{self, DirectorySector, InformationRecord};
use crate::signature::oasis::OasisHeader;
use crate::signature::os9::{
    DescriptorHead, DirEntry, DriveOptions, Identification, Lsn0, Segment,
};

/// More cylinders than any floppy drive has.
pub(super) const TOO_MANY_CYLINDERS: u16 = 85;
/// Disk BASIC's directory track.
pub(super) const DIRECTORY_TRACK: usize = 17;
/// Where LSN 0 is in a dump of a whole OS-9/68000 universal disk: on cylinder 1.
const UNIVERSAL_LSN0: usize = 8192;

pub(super) const FAT: &str = "FAT";
pub(super) const DRAGON_DOS: &str = "DragonDOS";

/// A volume's own account of its disk.
pub(super) enum Described {
    Floppy(Volume),
    Hard {
        /// In bytes.
        capacity: usize,
    },
}

impl Described {
    pub fn wants_no_header(self) -> bool {
        match self {
            Self::Floppy(volume) => volume.wants_no_header,
            Self::Hard { .. } => true,
        }
    }
}

pub(super) struct Volume {
    /// The operating system's name.
    pub system: &'static str,
    pub plan: Plan,
    /// Nothing shows whether the file leaves a hole after a short track 0. The plan has none.
    pub may_have_hole: bool,
    /// The system's own tools find the geometry in the volume too, and expect no JVC header.
    pub wants_no_header: bool,
}

impl Volume {
    /// An Atari ST can squeeze in 11 sectors, with gaps shorter than any layout here has.
    pub fn is_squeezed(&self) -> bool {
        let track = self.plan.geometry.track;
        self.system == FAT && (track.sectors, track.size) == (11, 512)
    }
}

/// Whether the bytes are plain sectors with a volume that is more than blank filler.
pub(in crate::image) fn has_files(data: &[u8]) -> bool {
    has_header(data) || disk_basic(data, 1) > 1 || disk_basic(data, 2) > 1
}

/// The same for one that describes its disk, which Disk BASIC's does not.
pub(in crate::image) fn has_header(data: &[u8]) -> bool {
    described(data).is_some()
}

/// What each system would take for a volume, and where in the file it shows itself. A header at the
/// start comes first, since the others lie where that system keeps files.
pub(super) fn descriptions(data: &[u8]) -> [(usize, Option<Described>); 6] {
    [
        (0, os9(data, 0)),
        (256, oasis(data)),
        (0, fat(data)),
        (flex::RECORD as usize * 256, flex(data)),
        (UNIVERSAL_LSN0, os9(data, UNIVERSAL_LSN0)),
        dragon_dos(data).map_or((0, None), |(header, volume)| (header, Some(volume))),
    ]
}

/// Where Disk BASIC's FAT and directory would be on the file's `track`th track: sectors 2, and 3 to 11.
pub(super) fn fat_and_directory(data: &[u8], track: usize) -> Option<(&[u8], &[u8])> {
    let sectors = bytes::slice(data, (track * 18 + 1) * 256, 10 * 256)?;
    Some(sectors.split_at(256))
}

/// How much the image looks like a Disk BASIC disk with that many sides, by [`decb::likeness`].
pub(super) fn disk_basic(data: &[u8], sides: usize) -> usize {
    match fat_and_directory(data, DIRECTORY_TRACK * sides) {
        Some((fat, directory)) => decb::likeness(fat, directory),
        None => 0,
    }
}

/// The OS-9 volume whose LSN 0 is at `start`.
fn os9(data: &[u8], start: usize) -> Option<Described> {
    let sector = bytes::slice(data, start, 256)?;
    let lsn0 = Lsn0::parse(sector).filter(Lsn0::is_consistent)?;
    let id: Identification = bytes::read(sector, 0)?;
    let volume_bytes = (lsn0.total as usize).saturating_mul(lsn0.size as usize);
    let hard = Described::Hard {
        capacity: volume_bytes.saturating_add(start),
    };
    Some(os9_floppy(data, start, &id, &lsn0).map_or(hard, Described::Floppy))
}

fn os9_floppy(data: &[u8], start: usize, id: &Identification, lsn0: &Lsn0) -> Option<Volume> {
    let per_track = id.sectors_per_track.get();
    let drive = id.drive();
    let is_type = |bit: u8| drive.map(|drive| drive.drive_type & bit != 0);
    let is_possible = (1..=64).contains(&per_track) && [256, 512, 1024].contains(&lsn0.size);
    if !is_possible || is_type(DriveOptions::HARD_DISK) == Some(true) {
        return None;
    }
    let short_track0 = drive
        .map(|drive| drive.track0_sectors)
        .filter(|sectors| start == 0 && (1..per_track).contains(sectors));
    // Only the standard format has a short track 0, and it numbers its sectors from 0.
    let is_standard =
        short_track0.is_some() || !lsn0.is_68k && is_type(DriveOptions::COCO_FORMAT) == Some(false);
    let is_fm = id.format & Identification::MFM == 0 && per_track <= 16;
    let shape = TrackShape {
        encoding: if is_fm { Encoding::Fm } else { Encoding::Mfm },
        sectors: per_track,
        first: if is_standard { 0 } else { 1 },
        size: lsn0.size as u16,
    };
    let short_by = usize::from(per_track - short_track0.unwrap_or(per_track));
    let sectors = lsn0.total as usize + short_by + start / lsn0.size as usize;
    let cylinders = sectors.div_ceil(usize::from(per_track) * usize::from(id.sides()));
    let mut plan = floppy(cylinders, id.sides(), shape)?;
    let interleave = drive
        .map(|drive| drive.interleave)
        .filter(|&interleave| (1..per_track).contains(&interleave.into()));
    plan.formatter = Formatter::Os9 {
        skip: interleave.unwrap_or(3) - 1,
    };

    let mut may_have_hole = false;
    if let Some(sectors) = short_track0 {
        let track0 = &mut plan.geometry.cylinder0[0];
        track0.sectors = sectors;
        let in_fm = TrackShape {
            encoding: Encoding::Fm,
            ..*track0
        };
        if Layout::fitting(in_fm, plan.geometry.medium).is_some() {
            *track0 = in_fm;
        }
        match has_hole(data, lsn0, sectors.into(), short_by) {
            Some(true) => plan.track0_padding = short_by * lsn0.size as usize,
            Some(false) => {}
            None => may_have_hole = true,
        }
    }
    Some(Volume {
        system: "OS-9",
        plan,
        may_have_hole,
        wants_no_header: true,
    })
}

/// ToolShed leaves a `hole` of so many sectors after a short track 0; dumps do not. A whole file's
/// size tells them apart. Failing that, see which way more of the root's entries lead to a file.
fn has_hole(data: &[u8], lsn0: &Lsn0, on_track0: usize, hole: usize) -> Option<bool> {
    let size = lsn0.size as usize;
    let packed = lsn0.total as usize * size;
    if data.len() == packed || data.len() == packed + hole * size {
        return Some(data.len() != packed);
    }
    let files_found = |hole: usize| {
        let sector = |lsn: u32| {
            let lsn = lsn as usize;
            let index = if lsn < on_track0 { lsn } else { lsn + hole };
            bytes::slice(data, index.checked_mul(size)?, 256)
        };
        let first_segment: Segment = bytes::read(sector(lsn0.root)?, size_of::<DescriptorHead>())?;
        let is_file = |entry: &[u8]| {
            let entry: DirEntry = bytes::read(entry, 0)?;
            let head: DescriptorHead = bytes::read(sector(entry.descriptor.get())?, 0)?;
            Some((1..=2).contains(&head.links) && head.size.get() < 1 << 24)
        };
        let entries = sector(first_segment.start.get())?.chunks(size_of::<DirEntry>());
        Some(entries.filter(|entry| is_file(entry) == Some(true)).count())
    };
    match files_found(hole).cmp(&files_found(0)) {
        Ordering::Equal => None,
        order => Some(order == Ordering::Greater),
    }
}

fn oasis(data: &[u8]) -> Option<Described> {
    let sector = bytes::slice(data, 256, 256)?;
    let header = OasisHeader::parse(sector).filter(OasisHeader::is_consistent)?;
    let small_fm = |sectors: u8| TrackShape {
        encoding: Encoding::Fm,
        sectors: sectors.into(),
        first: 1,
        size: 128,
    };
    let shape = match header.sectors {
        // The header counts logical sectors of 256 bytes.
        13 => small_fm(26),
        sectors => TrackShape {
            sectors: sectors.into(),
            ..TrackShape::COCO
        },
    };
    let Some(mut plan) = floppy(header.cylinders.into(), header.heads, shape) else {
        let capacity = header.blocks() as usize * 1024;
        return Some(Described::Hard { capacity });
    };
    if header.flags & OasisHeader::FM_CYLINDER0 != 0 && shape.encoding == Encoding::Mfm {
        plan.geometry.cylinder0 = [small_fm(header.sectors); 2];
    }
    Some(Described::Floppy(Volume {
        system: "OASIS",
        plan,
        may_have_hole: false,
        wants_no_header: true,
    }))
}

/// What DragonDOS's directory track says of the volume, if the image has so many sides.
pub(super) fn dragon_shape(data: &[u8], sides: u8) -> Option<Shape> {
    let lsn = dragondos::start_of(dragondos::DIRECTORY_CYLINDER, sides);
    let shape = bytes::read::<MapSector>(data, lsn as usize * 256)?.shape;
    (shape.is_valid() && shape.sides() <= sides).then_some(shape)
}

/// The place of the directory track tells the sides. If a file imitates it in the other place, the
/// image's size decides.
fn dragon_dos(data: &[u8]) -> Option<(usize, Described)> {
    let reading = |sides| {
        let cylinders = dragon_shape(data, sides)?.cylinders;
        floppy(cylinders.into(), sides, TrackShape::COCO)
    };
    let readings = [1, 2].into_iter().filter_map(reading);
    let mut plan = readings.min_by_key(|plan| plan.end().abs_diff(data.len()))?;
    plan.formatter = Formatter::Dskinit;
    let header = dragondos::start_of(dragondos::DIRECTORY_CYLINDER, plan.geometry.sides);
    let volume = Volume {
        system: DRAGON_DOS,
        plan,
        may_have_hole: false,
        wants_no_header: false,
    };
    Some((header as usize * 256, Described::Floppy(volume)))
}

/// A FAT volume's parameter block or, with none, its media byte.
fn fat(data: &[u8]) -> Option<Described> {
    let boot: BootSector = bytes::read(data, 0)?;
    let plan = if boot.is_plausible() && boot.has_floppy_tracks() {
        let shape = TrackShape {
            sectors: boot.track_sectors.get(),
            size: boot.sector_size.get(),
            ..TrackShape::COCO
        };
        let total = usize::from(boot.total_sectors.get());
        let sides = boot.sides.get();
        let cylinders = total.div_ceil((shape.sectors * sides).into());
        let Some(plan) = floppy(cylinders, sides as u8, shape) else {
            let capacity = total * usize::from(shape.size);
            return Some(Described::Hard { capacity });
        };
        plan
    } else {
        fat_by_media(data)?
    };
    Some(Described::Floppy(Volume {
        system: FAT,
        plan,
        may_have_hole: false,
        wants_no_header: true,
    }))
}

/// One byte is little to go on, so the FAT must have its copy, and the file the right size.
fn fat_by_media(data: &[u8]) -> Option<Plan> {
    let media = Media::of(bytes::from(data, Media::SECTOR))?;
    let length = usize::from(media.table_sectors) * Media::SECTOR;
    let (table, copy) = bytes::slice(data, Media::SECTOR, 2 * length)?.split_at(length);
    let shape = TrackShape {
        sectors: media.track_sectors.into(),
        size: Media::SECTOR as u16,
        ..TrackShape::COCO
    };
    let plan = floppy(media.cylinders.into(), media.sides, shape)?;
    (table == copy && !is_padding(table) && plan.end() == data.len()).then_some(plan)
}

/// FLEX counts the sectors of both sides together. Most files pad track 0 to the length of the rest.
fn flex(data: &[u8]) -> Option<Described> {
    let record: InformationRecord = bytes::read(data, flex::RECORD as usize * 256)?;
    let directory = bytes::read(data, flex::DIRECTORY as usize * 256)?;
    // A disk that is Disk BASIC's too has its tracks.
    if !record.is_plausible(&directory) || disk_basic(data, 1) > 1 {
        return None;
    }
    let cylinders = usize::from(record.highest_track) + 1;
    let per_cylinder = u16::from(record.highest_sector);
    let hard = Described::Hard {
        capacity: cylinders * usize::from(per_cylinder) * 256,
    };
    let (encoding, sides) = match per_cylinder {
        10 | 15 => (Encoding::Fm, 1),
        20 | 30 => (Encoding::Fm, 2),
        16..=18 | 26 => (Encoding::Mfm, 1),
        32 | 34 | 36 | 52 => (Encoding::Mfm, 2),
        _ => return Some(hard),
    };
    let shape = |encoding, sectors: u16, side: u16| TrackShape {
        encoding,
        sectors,
        first: (1 + side * sectors) as u8,
        size: 256,
    };
    let per_side = per_cylinder / u16::from(sides);
    let Some(mut plan) = floppy(cylinders, sides, shape(encoding, per_side, 0)) else {
        return Some(hard);
    };
    let in_fm = if per_side > 18 { 15 } else { 10 };
    let is_short = has_short_track0(data, &record, &directory, in_fm * u16::from(sides));
    let (encoding0, per_side0) = if is_short {
        (Encoding::Fm, in_fm)
    } else {
        (encoding, per_side)
    };
    plan.geometry.cylinder0 =
        [0, u16::from(sides) - 1].map(|side| shape(encoding0, per_side0, side));
    plan.geometry.continue_side1();
    Some(Described::Floppy(Volume {
        system: "FLEX",
        plan,
        may_have_hole: false,
        wants_no_header: true,
    }))
}

/// Whether a FLEX image has only `short` sectors before track 1. Its size may not tell, since a dump
/// can have more tracks than its volume, or fewer. So see which way more files end as they should.
fn has_short_track0(
    data: &[u8],
    record: &InformationRecord,
    directory: &DirectorySector,
    short: u16,
) -> bool {
    let per_track = usize::from(record.highest_sector);
    let files_ending = |on_track0: usize| {
        let ends_well = |entry: &flex::DirEntry| {
            let tracks = usize::from(entry.last.track).checked_sub(1)?;
            let sectors = usize::from(entry.last.sector).checked_sub(1)?;
            let last = bytes::read(data, (on_track0 + tracks * per_track + sectors) * 256)?;
            Some(entry.ends_in(&last))
        };
        let entries = directory.entries.iter();
        entries
            .filter(|entry| ends_well(entry) == Some(true))
            .count()
    };
    match files_ending(short.into()).cmp(&files_ending(per_track)) {
        Ordering::Equal => {
            data.len() == (usize::from(short) + record.data_sectors() as usize) * 256
        }
        order => order == Ordering::Greater,
    }
}

/// A disk of that shape on the smallest medium that takes it.
pub(super) fn floppy(cylinders: usize, sides: u8, shape: TrackShape) -> Option<Plan> {
    if cylinders >= TOO_MANY_CYLINDERS.into() || sides > 2 {
        return None;
    }
    let geometry = Geometry::new(Medium::for_shape(shape)?, cylinders as u16, sides, shape);
    Some(Plan::new(geometry, 0))
}
