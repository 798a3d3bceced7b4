//! JVC, and every other file of plain FM or MFM sectors.

mod guess;
mod header;
mod save;

use alloc::format;

use self::guess::FEWEST_CYLINDERS;
use self::header::Header;
pub(in crate::image) use self::save::save;
use super::plain::Plan;
use super::probe::{self, Described, TOO_MANY_CYLINDERS};
use crate::image::bytes;
use crate::image::error::LoadError;
use crate::image::input::{Contents, Input, LoadOptions, Remarks, Setting};
use crate::image::left_out::{LeftOut, is_padding};
use crate::media::ibm::MAX_CYLINDERS;
use crate::media::{Disk, Format, HardDisk, Source};
use crate::sector::{Geometry, TrackShape};

/// The smallest usual track: ten sectors of FM.
const SHORTEST: usize = 2560;

pub(in crate::image) fn load(
    input: Input<'_>,
    remarks: &mut Remarks,
) -> Result<Contents, LoadError> {
    let Input { bytes, options, .. } = input;
    let (header, data) = bytes.split_at(header::length(input, remarks));
    if data.len() < SHORTEST && !probe::has_files(data) {
        return Err(LoadError::Unrecognised(format!(
            "it has no known signature, and {} bytes are less than a track",
            bytes.len()
        )));
    }
    let hard_disk = |mut capacity: usize| {
        // The last disk of an HDB-DOS set may stop early.
        if probe::disk_basic(data, 1) > 0 {
            capacity = capacity.next_multiple_of(guess::JOINED_DISK);
        }
        let sectors = header.len()..bytes.len();
        Contents::HardDisk(HardDisk::new(Format::Jvc, bytes.len(), sectors, capacity))
    };
    let is_floppy =
        options.sides.is_some() || options.sectors.is_some() || options.cylinders.is_some();
    if header.is_empty() {
        super::claims::doubt_rivals(data, options, remarks);
    }
    let volume = match probe::described(data) {
        Some(Described::Hard { capacity }) if !is_floppy => return Ok(hard_disk(capacity)),
        Some(Described::Floppy(volume)) => Some(volume),
        _ => None,
    };
    let mut plan = match &volume {
        Some(volume) if header.is_empty() => from_volume(volume, options, remarks),
        Some(volume) => with_volume(header::plan(header)?, &volume.plan),
        None if !header.is_empty() => header::plan(header)?,
        None => match guess::plan(data, options, remarks) {
            Some(plan) => plan,
            None if is_floppy => header::plan(&[])?,
            None => return Ok(hard_disk(data.len())),
        },
    };
    plan.data_offset = header.len();
    let stated = plan.geometry.sides;
    override_shape(&mut plan, options)?;
    if plan.geometry.sides != stated && (volume.is_some() || !header.is_empty()) {
        let text =
            format!("read with the sides that were given, but the file itself says {stated}");
        remarks.overridden(text, Setting::Sides);
    }
    let cylinders = options
        .cylinders
        .unwrap_or_else(|| cylinders(plan, bytes, volume.is_some()));
    if cylinders >= TOO_MANY_CYLINDERS && !is_floppy && !plan.attributes {
        return Ok(hard_disk(data.len()));
    }
    if !(1..=MAX_CYLINDERS).contains(&cylinders) {
        let cause = format!("a floppy cannot have {cylinders} cylinders");
        return Err(LoadError::malformed(Format::Jvc, cause));
    }
    let is_one_coco_side = plan.geometry.sides == 1 && plan.geometry.track == TrackShape::COCO;
    if is_one_coco_side && volume.is_none() && options.cylinders.is_none() {
        guess::doubt_joined(data, header.len(), remarks);
    }
    let disk = plan
        .with_cylinders(cylinders)
        .load(bytes, Format::Jvc, remarks)?;
    Ok(Contents::Floppy(disk))
}

fn from_volume(volume: &probe::Volume, options: &LoadOptions, remarks: &mut Remarks) -> Plan {
    if options.sides.is_none() && options.sectors.is_none() {
        let text = format!(
            "no header: geometry taken from the {} volume",
            volume.system
        );
        remarks.usual(text, None);
    }
    if volume.is_squeezed() {
        remarks.note("11 sectors do not fit a double-density track here, so it has twice the rate");
    }
    if volume.may_have_hole && options.format.is_none() {
        let text = "read with track 1 straight after the short track 0, but the file may have \
                    a hole between them";
        remarks.doubt(
            text,
            Setting::Accept(Format::Jvc),
            Some(0..volume.plan.end_of_track0()),
        );
    }
    volume.plan
}

/// Adds what a header cannot say, where the volume agrees with the header on the rest.
fn with_volume(mut plan: Plan, volume: &Plan) -> Plan {
    let ours = plan.geometry;
    let theirs = volume.geometry;
    let agree = ours.sides == theirs.sides
        && ours.track.sectors == theirs.track.sectors
        && ours.track.size == theirs.track.size;
    if agree {
        let shape = TrackShape {
            encoding: theirs.track.encoding,
            ..ours.track
        };
        plan.geometry = Geometry::new(theirs.medium, theirs.cylinders, ours.sides, shape);
        plan.formatter = volume.formatter;
    }
    plan
}

/// Applies the caller's sides and sectors.
fn override_shape(plan: &mut Plan, options: &LoadOptions) -> Result<(), LoadError> {
    let old = plan.geometry;
    let shape = TrackShape {
        sectors: options.sectors.map_or(old.track.sectors, u16::from),
        first: options.first_sector.unwrap_or(old.track.first),
        size: options.sector_size.unwrap_or(old.track.size),
        ..old.track
    };
    let sides = options.sides.unwrap_or(old.sides);
    if shape == old.track && sides == old.sides {
        return Ok(());
    }
    let is_sane = sides > 0
        && [128, 256, 512, 1024].contains(&shape.size)
        && shape.sectors > 0
        && shape.numbers().count() == usize::from(shape.sectors);
    match probe::floppy(FEWEST_CYLINDERS.into(), sides, shape) {
        Some(new) if is_sane => {
            plan.geometry = new.geometry;
            plan.track0_padding = 0;
            Ok(())
        }
        _ => {
            let cause = format!("no floppy has {sides} sides of {shape}");
            Err(LoadError::malformed(Format::Jvc, cause))
        }
    }
}

/// The plan's cylinders, or as many more as the file has. A few spare sectors after a whole disk
/// do not begin another cylinder.
fn cylinders(plan: Plan, file: &[u8], is_described: bool) -> u16 {
    let begun = plan.cylinders_in(file.len());
    if begun <= plan.geometry.cylinders.min(FEWEST_CYLINDERS) {
        return plan.geometry.cylinders;
    }
    let whole = begun - 1;
    let is_partial = plan.with_cylinders(begun).end() > file.len();
    let is_spare = if is_described {
        whole >= plan.geometry.cylinders
    } else {
        [35, 40, 77, 80].contains(&whole)
            && is_padding(plan.with_cylinders(whole).trailing(file))
            && !guess::is_used_beyond(&file[plan.data_offset..], whole.into())
    };
    if is_partial && is_spare {
        whole
    } else {
        begun.max(plan.geometry.cylinders)
    }
}

pub(in crate::image) fn leave_out(disk: &Disk, source: &Source, left_out: &mut LeftOut) {
    let header = bytes::up_to(&source.bytes, 0, source.data_offset.into());
    if !is_padding(bytes::from(header, Header::LENGTH)) {
        left_out.metadata("the extra bytes in the JVC header");
    }
    if let Some(declared) = disk.declared {
        Plan::of(source, declared).leave_out(&source.bytes, left_out);
    }
}
