//! ImageDisk: sectors in physical order, with each track's density and data rate.

mod file;

use alloc::borrow::Cow;
use alloc::format;
use alloc::vec::Vec;

use self::file::{END_OF_COMMENT, File, Rate, Record, Stop};
use super::records::tracks;
use super::turn;
use crate::encoding::ibm::Density;
use crate::encoding::ibm::code::BYTE;
use crate::encoding::ibm::layout::{Gaps, Layout};
use crate::image::compare::Written;
use crate::image::error::LoadError;
use crate::image::input::{Contents, Input, Remarks};
use crate::image::left_out::LeftOut;
use crate::media::ibm::{IbmSurface, StoredTrack};
use crate::media::{Disk, Format, Source, Surface};
use crate::sector::{Encoding, Medium, Sector, TrackShape, commonest};

const NEW_HEADER: &[u8] = b"IMD 1.18: 01/01/1980 00:00:00\r\nWritten by hubring\r\n\x1A";

/// Some writers put something other than a space after the signature.
pub(in crate::image) fn recognise(bytes: &[u8]) -> bool {
    bytes.starts_with(b"IMD ") || bytes.starts_with(b"IMD") && has_tracks(bytes)
}

/// Whether a comment is followed by nothing but records, whatever the signature.
pub(in crate::image) fn has_tracks(bytes: &[u8]) -> bool {
    File::parse(bytes)
        .is_ok_and(|file| file.rate().is_some() && (file.stop.is_none() || file.records.len() > 2))
}

/// A shape with as many sectors and as many bytes.
fn shape(sectors: &[Sector]) -> Option<TrackShape> {
    let encoding = sectors.first()?.encoding;
    let total: usize = sectors.iter().map(Sector::size).sum();
    Some(TrackShape {
        encoding,
        sectors: sectors.len() as u16,
        first: 1,
        size: total.div_ceil(sectors.len()) as u16,
    })
}

/// The mode gives the data rate. Both speeds use 500 kbit/s, and only the commonest track can tell
/// them apart.
fn medium(file: &File<'_>, remarks: &mut Remarks) -> Medium {
    let is_fast = file.rate() == Some(Rate::K500);
    let at_that_rate = file
        .records
        .iter()
        .filter(|record| (record.rate == Rate::K500) == is_fast);
    let Some(usual) = commonest(at_that_rate.filter_map(|record| shape(&record.sectors))) else {
        return Medium::FiveInch;
    };
    if !is_fast {
        let cells = usual.bytes() as u32 * BYTE * Density::of(usual.encoding).stride();
        if !turn::is_beyond(Medium::FiveInch, cells) {
            return Medium::FiveInch;
        }
        remarks.note("most tracks hold too much for the data rate given, so 500 kbit/s is assumed");
    }
    let last = file.records.iter().map(|record| record.cylinder.0).max();
    let fits_eight_inch = Layout::fitting(usual, Medium::EightInch).is_some();
    match Medium::for_shape(usual) {
        _ if fits_eight_inch && last == Some(76) => Medium::EightInch,
        Some(Medium::FiveInch | Medium::EightInch) => Medium::EightInch,
        _ => Medium::HighDensity,
    }
}

/// Gaps that fit the sectors into a turn, if any do.
fn fitting_gaps(sectors: &[Sector], medium: Medium) -> Option<Gaps> {
    let shape = shape(sectors)?;
    if sectors
        .iter()
        .any(|sector| sector.encoding != shape.encoding)
    {
        // MFM's longer gap 2 would put an FM data mark out of reach.
        return Some(Layout::IBM_3740.gaps);
    }
    Some(Layout::fitting(shape, medium)?.gaps)
}

pub(in crate::image) fn load(
    input: Input<'_>,
    remarks: &mut Remarks,
) -> Result<Contents, LoadError> {
    let file = File::parse(input.bytes)?;
    let medium = medium(&file, remarks);
    let mut surface = IbmSurface::new(medium);
    let mut overlong = 0;
    let mut used = 0;
    for (cylinder, side) in file.tracks() {
        let records = file.records_of(cylinder, side);
        surface.extend_to(cylinder, side);
        used += records.len();
        let sectors = file.sectors(&records);
        let Some(first) = sectors.first() else {
            continue;
        };
        let gaps = fitting_gaps(&sectors, medium).unwrap_or_else(|| {
            overlong += 1;
            match first.encoding {
                Encoding::Fm => Layout::IBM_3740.gaps,
                _ => Layout::DSKINI.gaps,
            }
        });
        surface.set_sectors(cylinder, side, StoredTrack { gaps, sectors });
    }
    remarks.count(overlong, "tracks have more sectors than fit in a turn");
    remark_on_records(&file, used, remarks);
    Ok(input.floppy(Surface::Ibm(surface), false))
}

fn remark_on_records(file: &File<'_>, used: usize, remarks: &mut Remarks) {
    let formatted = file
        .records
        .iter()
        .filter(|record| !record.sectors.is_empty());
    remarks.count(
        formatted.count() - used,
        "tracks are in the file twice; the later copy is used",
    );
    remarks.count(
        at_other_rates(file),
        "tracks have another data rate, and are read at the disk's",
    );
    let mut impossible = file
        .records
        .iter()
        .filter_map(|r| Some((r, r.impossible.as_ref()?)));
    if let Some((Record { cylinder, side, .. }, why)) = impossible.next() {
        remarks.note(format!(
            "track {cylinder} side {side} has {why}, and counts as unformatted"
        ));
        remarks.count(impossible.count(), "more tracks are impossible too");
    }
    let whole = file.records.len();
    match &file.stop {
        None => remarks.trailing(file.trailing),
        Some(Stop::CutShort) => {
            remarks.note(format!(
                "the file ends within a track, after {whole} whole ones"
            ));
        }
        Some(Stop::Nonsense(cause)) => {
            remarks.note(format!(
                "only the first {whole} tracks can be read: {cause}"
            ));
        }
    }
}

fn at_other_rates(file: &File<'_>) -> usize {
    let is_fast = file.rate() == Some(Rate::K500);
    let is_other = |r: &&Record<'_>| !r.sectors.is_empty() && (r.rate == Rate::K500) != is_fast;
    file.records.iter().filter(is_other).count()
}

pub(in crate::image) fn save(disk: &Disk, surface: &IbmSurface, format: Format) -> Written {
    let old = File::parse(disk.file_in(format)).ok();
    let is_new = old.is_none();
    let old = old.unwrap_or(File {
        header: NEW_HEADER,
        records: Vec::new(),
        trailing: &[],
        stop: None,
    });
    let usual_rate = old.rate().unwrap_or(match surface.medium() {
        Medium::FiveInch => Rate::K250,
        _ => Rate::K500,
    });
    // The bytes that stand for each old record, and the new records that go before each or last.
    let mut kept: Vec<Cow<'_, [u8]>> = old.records.iter().map(|r| r.bytes.into()).collect();
    let mut added = alloc::vec![Vec::new(); kept.len() + 1];

    let (cylinders, sides) = surface.extent();
    for track @ (cylinder, side) in tracks(cylinders, sides) {
        if !is_new && !surface.is_track_changed(cylinder, side) {
            continue;
        }
        let sectors = surface.sectors(cylinder, side);
        let records = &old.records_of(cylinder, side);
        if has_same_fields(&old.sectors(records), &sectors) {
            let mut rest = &sectors[..];
            for &index in records {
                let record = &old.records[index];
                kept[index] = record.patched(rest).into();
                rest = &rest[record.sectors.len()..];
            }
            continue;
        }
        // The track was formatted, so whatever the file had for it is gone.
        let track_of = |record: &Record<'_>| (record.cylinder, record.side);
        let mut rate = usual_rate;
        let mut place = old
            .records
            .iter()
            .position(|record| track_of(record) > track);
        for (index, record) in old.records.iter().enumerate() {
            if track_of(record) == track {
                kept[index] = Cow::Borrowed(&[]);
                place = Some(index);
                if (record.rate == Rate::K500) == (usual_rate == Rate::K500) {
                    rate = record.rate;
                }
            }
        }
        added[place.unwrap_or(kept.len())].extend(file::new_record(rate, cylinder, side, sectors));
    }

    let mut bytes = old.header.to_vec();
    kept.push(old.trailing.into());
    for (added, kept) in added.iter().zip(&kept) {
        bytes.extend_from_slice(added);
        bytes.extend_from_slice(kept);
    }
    bytes.into()
}

/// Whether two tracks differ only in their sectors' contents.
fn has_same_fields(old: &[Sector], new: &[Sector]) -> bool {
    let is_same = |(old, new): (&Sector, &Sector)| {
        let size = 128 << old.id.size_code;
        let fits = new.data.as_ref().is_none_or(|data| data.len() == size);
        old.id == new.id && old.encoding == new.encoding && fits
    };
    old.len() == new.len() && old.iter().zip(new).all(is_same)
}

pub(in crate::image) fn leave_out(_: &Disk, source: &Source, left_out: &mut LeftOut) {
    let Ok(file) = File::parse(&source.bytes) else {
        return;
    };
    let after_date = file
        .header
        .iter()
        .skip_while(|&&byte| !b"\r\n".contains(&byte));
    let mut comment = after_date.filter(|&&byte| byte != END_OF_COMMENT);
    if file.header != NEW_HEADER && comment.any(|byte| !byte.is_ascii_whitespace()) {
        left_out.metadata("the IMD file's date and comment");
    }
    if at_other_rates(&file) > 0 {
        left_out.metadata("the data rates of tracks that differ from the rest");
    }
    for record in &file.records {
        let Record { cylinder, side, .. } = *record;
        let used = file.sectors(&file.records_of(cylinder, side));
        if let Some(why) = &record.impossible {
            left_out.data(cylinder, side, format!("a record with {why}"));
        } else if record.sectors.iter().any(|sector| !used.contains(sector)) {
            left_out.data(cylinder, side, "an earlier copy that differs");
        }
    }
    left_out.trailing(file.trailing);
}
