//! JVC, and every other file of plain FM or MFM sectors.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::plain::{Formatter, Plan};
use super::probe::{self, Described, TOO_MANY_CYLINDERS};
use crate::encoding::ibm::layout::Layout;
use crate::image::{Contents, Format, LoadError, LoadOptions, Saved, compare, reload};
use crate::media::ibm::MAX_CYLINDERS;
use crate::media::{Disk, HardDisk, Source};
use crate::sector::{Encoding, Geometry, Medium, TrackShape};

/// Sectors a track, sides, size code, first sector, attribute flag.
const DEFAULT_HEADER: [u8; 5] = [18, 1, 1, 1, 0];
/// The smallest CoCo disk. A shorter file is one of these, cut short.
const FEWEST_CYLINDERS: u16 = 35;
/// The smallest usual track: ten sectors of FM.
const SHORTEST: usize = 2560;
const IBM_3740_BYTES: usize = 77 * 26 * 128;

pub(in crate::image) fn load(
    bytes: &[u8],
    options: &LoadOptions,
    notes: &mut Vec<String>,
) -> Result<Contents, LoadError> {
    let (header, data) = bytes.split_at(header_length(bytes, notes));
    if data.len() < SHORTEST && !probe::has_files(data) {
        return Err(LoadError::Unrecognised(format!(
            "it has no known signature, and {} bytes are less than a track",
            bytes.len()
        )));
    }
    let hard = |capacity| {
        Ok(Contents::HardDisk(HardDisk::new(
            Format::Jvc,
            bytes.to_vec(),
            header.len()..bytes.len(),
            capacity,
        )))
    };
    let overridden =
        options.sides.is_some() || options.sectors.is_some() || options.cylinders.is_some();
    let mut guesses = Vec::new();
    let mut plan = match (probe::described(data), header) {
        (Some((Described::Hard(capacity), _)), _) if !overridden => return hard(capacity),
        (Some((Described::Floppy(plan), system)), []) => {
            guesses.push(format!(
                "no header: geometry taken from the {system} volume"
            ));
            plan
        }
        (_, []) => match guess(data, &mut guesses) {
            Some(plan) => plan,
            None if overridden => from_header(&[])?,
            None => return hard(data.len()),
        },
        (Some((Described::Floppy(described), _)), _) => {
            with_volume(from_header(header)?, &described)
        }
        _ => from_header(header)?,
    };
    plan.data_offset = header.len();
    if !apply(options, &mut plan)? {
        notes.append(&mut guesses);
    }
    let cylinders = plan.geometry.cylinders.max(plan.cylinders_in(bytes.len()));
    plan.geometry.cylinders = options.cylinders.unwrap_or(cylinders);
    match plan.geometry.cylinders {
        TOO_MANY_CYLINDERS.. if !overridden => hard(data.len()),
        1..=MAX_CYLINDERS => Ok(Contents::Floppy(plan.load(bytes, Format::Jvc, notes)?)),
        cylinders => Err(LoadError::malformed(
            Format::Jvc,
            format!("a floppy cannot have {cylinders} cylinders"),
        )),
    }
}

/// The header is what is left over after whole sectors, unless the volume shows otherwise.
fn header_length(bytes: &[u8], notes: &mut Vec<String>) -> usize {
    let left_over = bytes.len() % 256;
    if let [
        sectors @ 1..=255,
        sides @ 1..=2,
        code @ 0..=3,
        _,
        1..=255,
        ..,
    ] = *bytes
    {
        let cylinder = usize::from(sectors) * usize::from(sides) * ((128 << code) + 1);
        if (bytes.len() - 5).is_multiple_of(cylinder) && bytes.len() > 5 && !probe::has_files(bytes)
        {
            return 5;
        }
    }
    if left_over >= 128 + 3 && matches!(bytes, [1..=255, 1..=2, 0, ..]) && !probe::has_files(bytes)
    {
        return left_over - 128;
    }
    let evidence = |data: &[u8]| match probe::described(data) {
        Some(_) => usize::MAX,
        None => probe::disk_basic(data, 1).max(probe::disk_basic(data, 2)),
    };
    let (with, without) = (evidence(&bytes[left_over..]), evidence(bytes));
    let implausible = left_over > DEFAULT_HEADER.len() && from_header(&bytes[..left_over]).is_err();
    if left_over > 0 && (without > with || without > 0 && without == with && implausible) {
        notes.push(format!(
            "the last {left_over} bytes are not a whole sector, and are not a header"
        ));
        return 0;
    }
    left_over
}

fn from_header(header: &[u8]) -> Result<Plan, LoadError> {
    let mut fields = DEFAULT_HEADER;
    fields
        .iter_mut()
        .zip(header)
        .for_each(|(field, byte)| *field = *byte);
    let [sectors, sides, code, first, attributes] = fields;
    let cause = match fields {
        [0, ..] => "0 sectors a track".into(),
        [_, 0 | 3..=255, ..] => format!("{sides} sides"),
        [_, _, 4..=255, ..] => format!("sector size code {code}"),
        _ if first.checked_add(sectors - 1).is_none() => {
            format!("{sectors} sectors numbered from {first}")
        }
        _ => {
            let shape = TrackShape {
                sectors: sectors.into(),
                first,
                size: 128 << code,
                ..TrackShape::COCO
            };
            // The header cannot name a faster medium, so only IBM's own formats get one.
            let medium = if Layout::IBM_SYSTEM_34.shape == shape {
                Medium::EightInch
            } else {
                Medium::FiveInch
            };
            if Layout::fitting(shape, medium).is_some() {
                let plan = Plan::new(Geometry::new(medium, FEWEST_CYLINDERS, sides, shape), 0);
                return Ok(Plan {
                    attributes: attributes != 0,
                    ..plan
                });
            }
            format!(
                "{sectors} sectors of {} bytes, more than fit on a track",
                shape.size
            )
        }
    };
    let length = header.len();
    if length > DEFAULT_HEADER.len() {
        let cause = format!(
            "it has no known signature, and as a JVC file its {length}-byte header would say {cause}"
        );
        return Err(LoadError::Unrecognised(cause));
    }
    Err(LoadError::malformed(
        Format::Jvc,
        format!("its {length}-byte header says {cause}"),
    ))
}

/// Adds what a header cannot say, where the volume agrees with the header on the rest.
fn with_volume(mut plan: Plan, volume: &Plan) -> Plan {
    let (ours, theirs) = (plan.geometry, volume.geometry);
    let shape = TrackShape {
        encoding: theirs.track.encoding,
        ..ours.track
    };
    if (ours.sides, shape.sectors, shape.size)
        == (theirs.sides, theirs.track.sectors, theirs.track.size)
    {
        plan.geometry = Geometry::new(theirs.medium, theirs.cylinders, ours.sides, shape);
        plan.formatter = volume.formatter;
    }
    plan
}

/// The geometry of a headerless file that does not describe itself; `None` for a hard disk.
fn guess(data: &[u8], notes: &mut Vec<String>) -> Option<Plan> {
    if data.len() == IBM_3740_BYTES && probe::disk_basic(data, 1) == 0 {
        notes.push("no header: guessed an 8-inch single-density disk from the size".into());
        return probe::floppy(77, 1, Layout::IBM_3740.shape);
    }
    let tracks = data.len().div_ceil(18 * 256);
    let (one, two) = (probe::disk_basic(data, 1), probe::disk_basic(data, 2));
    let usual = tracks == 70 || tracks >= usize::from(TOO_MANY_CYLINDERS);
    let sides = if two > one && tracks >= 70 || two == one && usual {
        2
    } else {
        1
    };
    let ambiguous = if tracks >= 70 {
        " (--sides overrides this)"
    } else {
        ""
    };
    let plural = if sides == 1 { "side" } else { "sides" };
    notes.push(format!(
        "no header: guessed {sides} {plural} of 18 256-byte sectors{ambiguous}"
    ));
    probe::floppy(
        tracks.div_ceil(sides).max(FEWEST_CYLINDERS.into()),
        sides as u8,
        TrackShape::COCO,
    )
}

/// Applies the caller's overrides, and says whether there were any.
fn apply(options: &LoadOptions, plan: &mut Plan) -> Result<bool, LoadError> {
    let old = plan.geometry;
    let shape = TrackShape {
        sectors: options.sectors.map_or(old.track.sectors, u16::from),
        first: options.first_sector.unwrap_or(old.track.first),
        size: options.sector_size.unwrap_or(old.track.size),
        ..old.track
    };
    let sides = options.sides.unwrap_or(old.sides);
    if (shape, sides) == (old.track, old.sides) {
        return Ok(options.sides.is_some());
    }
    let sane = sides > 0
        && [128, 256, 512, 1024].contains(&shape.size)
        && shape.sectors > 0
        && shape.numbers().count() == usize::from(shape.sectors);
    let replanned = probe::floppy(FEWEST_CYLINDERS.into(), sides, shape).filter(|_| sane);
    let cause = || {
        LoadError::malformed(
            Format::Jvc,
            format!("no floppy has {sides} sides of {shape}"),
        )
    };
    (plan.geometry, plan.track0_padding) = (replanned.ok_or_else(cause)?.geometry, 0);
    Ok(true)
}

pub(in crate::image) fn save(disk: &Disk, source: Option<&Source>) -> Saved {
    let geometry = disk.geometry();
    let (Some(source), Some(declared)) = (source, disk.declared) else {
        return save_new(disk, geometry);
    };
    let cylinders = declared.cylinders.max(geometry.cylinders);
    let plan = Plan::of(
        source,
        Geometry {
            cylinders,
            ..declared
        },
    );
    let bytes = plan.save(disk, source.bytes.clone(), true);
    // The filler of a short file depends on who formatted it, so look again.
    let formatter = match bytes.get(plan.data_offset..).and_then(probe::described) {
        Some((Described::Floppy(described), _)) => described.formatter,
        _ => Formatter::Unknown,
    };
    let reloaded = Plan { formatter, ..plan }
        .load(&bytes, Format::Jvc, &mut Vec::new())
        .ok();
    let in_place = compare::saved(disk, bytes, Format::Jvc, reloaded.as_ref());
    if in_place.losses.is_empty() || source.data_offset != 0 {
        return in_place;
    }
    // A guest has formatted the disk afresh. That is fine if the file can stay headerless.
    Some(attempt(disk, geometry, &[]))
        .filter(|saved| saved.losses.is_empty())
        .unwrap_or(in_place)
}

/// Saves with the shortest header that says everything. OS-9 tools want none.
fn save_new(disk: &Disk, geometry: Geometry) -> Saved {
    let bare = attempt(disk, geometry, &[]);
    let standard = (geometry.sides, geometry.track) == (1, TrackShape::COCO);
    let evident = standard
        || geometry.track.encoding == Encoding::Fm
        || probe::described(&bare.bytes).is_some();
    if evident && bare.losses.is_empty() {
        return bare;
    }
    let TrackShape {
        sectors,
        first,
        size,
        ..
    } = geometry.track;
    let fields = [
        sectors as u8,
        geometry.sides,
        (size / 128).max(1).ilog2() as u8,
        first,
        0,
    ];
    let needed = (0..fields.len())
        .rfind(|&i| fields[i] != DEFAULT_HEADER[i])
        .map_or(1, |last| last + 1);
    let uniform = Geometry::new(
        geometry.medium,
        geometry.cylinders,
        geometry.sides,
        geometry.track,
    );
    let headed = attempt(disk, uniform, &fields[..needed]);
    if evident && bare.losses.len() <= headed.losses.len() {
        bare
    } else {
        headed
    }
}

fn attempt(disk: &Disk, geometry: Geometry, header: &[u8]) -> Saved {
    let bytes = Plan::new(geometry, header.len()).save(disk, header.to_vec(), false);
    let reloaded = reload(&bytes, Format::Jvc);
    compare::saved(disk, bytes, Format::Jvc, reloaded.as_ref())
}
