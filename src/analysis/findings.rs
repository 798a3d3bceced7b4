//! Judging a measured track's sectors: their fields, marks and numbers.

use alloc::format;
use alloc::vec::Vec;

use super::extent::formatted_geometry;
use super::report::{Problem, SectorReport, TrackReport};
use crate::Disk;
use crate::Severity::{self, Error, Warning};
use crate::encoding::nibble::layout::EPILOGUE;
use crate::layout::{DiskLayout, NibbleLayout};
use crate::sector::{Encoding, Geometry, Medium, Sector, TrackShape, commonest};
use crate::text::ranges;

/// A writer cuts an Apple field's last nibble off, so the next field may start that much early.
const APPLE_OVERLAP: i32 = 2;

/// What is usual on a disk.
pub(super) struct Norm {
    pub geometry: Geometry,
    /// If the disk has no sound ID field, its geometry is only a default.
    has_sectors: bool,
    /// The commonest second byte of an address, which on an Apple disk is the volume number.
    volume: Option<u8>,
    /// The formatter leaves the data fields to whoever first writes them, as DOS 3.2 and RDOS do.
    leaves_data_out: bool,
}

impl Norm {
    pub fn of(disk: &Disk, tracks: &[TrackReport], expected: Option<&DiskLayout>) -> Self {
        let geometry = formatted_geometry(disk);
        let leaves_data_out = match expected {
            Some(DiskLayout::Apple(layout)) if !layout.data_fields => true,
            _ => geometry.track.sectors == 13,
        };
        let readable = tracks.iter().flat_map(TrackReport::readable_ids);
        Self {
            geometry,
            has_sectors: disk.has_sectors(),
            volume: commonest(readable.map(|sector| sector.id.side))
                .filter(|_| geometry.medium == Medium::Apple),
            leaves_data_out,
        }
    }

    fn is_unwritten(&self, sector: &Sector) -> bool {
        let may_be = sector.encoding == Encoding::FiveAndThree
            || sector.encoding == Encoding::SixAndTwo && self.leaves_data_out;
        may_be && sector.data.is_none()
    }
}

/// A track past the last that was formatted. Whatever it holds is no fault of the disk.
pub(super) fn examine_spare(track: &mut TrackReport) {
    if !track.sectors.is_empty() {
        let message = "stray sectors beyond the last formatted track";
        track.add(Warning, Problem::Misnumbered, None, message.into());
    }
}

pub(super) fn examine(track: &mut TrackReport, norm: &Norm) {
    let is_whole = track.quarter == 0;
    if track.sectors.is_empty() {
        let severity = if is_whole { Error } else { Warning };
        let message = if track.cells == 0 {
            "not formatted"
        } else {
            "not formatted: it has flux, but no ID fields"
        };
        return track.add(severity, Problem::Unformatted, None, message.into());
    }
    let shape = norm.geometry.shape(track.cylinder, track.side);
    let has_all = shape
        .numbers()
        .all(|number| track.readable_ids().any(|s| s.id.sector == number));
    for slot in 0..track.sectors.len() {
        // A damaged ID beside a full set of good ones is a leftover, and costs no data.
        let is_leftover = has_all && !track.sectors[slot].sector.id_ok;
        let severity = if is_leftover { Warning } else { Error };
        fields(track, slot, severity, norm);
    }
    let unwritten = track.slots(|s| norm.is_unwritten(&s.sector));
    let what = "never written, so there is no data field";
    track.add_for(&unwritten, Warning, Problem::NoData, what);
    if is_whole && norm.has_sectors {
        missing(track, shape);
        track_and_side(track);
        unusual(track, shape);
        duplicates(track);
    }
    if track.is_apple() {
        apple_marks(track, norm);
    }
}

/// One sector's own faults. `severity` is that of those which make it unreadable.
fn fields(track: &mut TrackReport, slot: usize, severity: Severity, norm: &Norm) {
    let SectorReport { sector, gap3, .. } = track.sectors[slot].clone();
    let is_apple = track.is_apple();
    let sum = if is_apple { "checksum" } else { "CRC" };
    let mut add = |severity, problem, what: &str| {
        let message = format!("sector {} {what}", sector.id.sector);
        track.add(severity, problem, Some(slot), message);
    };
    if !sector.id_ok {
        add(severity, Problem::BadId, &format!("has a bad ID {sum}"));
    }
    if !sector.data_ok {
        add(severity, Problem::BadData, &format!("has a bad data {sum}"));
    }
    if sector.data.is_none() && !norm.is_unwritten(&sector) {
        add(severity, Problem::NoData, "has no data field");
    }
    if sector.mark != Sector::NORMAL_MARK {
        let deleted = if sector.is_deleted() { "deleted " } else { "" };
        let what = format!("has the {deleted}data mark {:02X}", sector.mark);
        add(Warning, Problem::OddMark, &what);
    }
    let harmless = if is_apple { APPLE_OVERLAP } else { 0 };
    if gap3 < -harmless {
        add(severity, Problem::Overlap, "overlaps the next");
    }
}

fn missing(track: &mut TrackReport, shape: TrackShape) {
    let present = track.order();
    let missing: Vec<u8> = shape.numbers().filter(|n| !present.contains(n)).collect();
    let noun = match missing.len() {
        0 => return,
        1 => "sector",
        _ => "sectors",
    };
    let message = format!("missing {noun} {}", ranges(missing.into_iter()));
    track.add(Error, Problem::Missing, None, message);
}

/// IDs that name another place than where they are.
fn track_and_side(track: &mut TrackReport) {
    let cylinder = track.cylinder.0;
    let slots = track.slots(|s| s.sector.id_ok && u16::from(s.sector.id.track) != cylinder);
    let said = ranges(slots.iter().map(|&n| track.sectors[n].sector.id.track));
    let what = format!("the ID says track {said}");
    track.add_for(&slots, Error, Problem::Misnumbered, &what);

    if !track.encoding.is_some_and(|code| code.facts().has_volume) {
        let side = track.side.0;
        let slots = track.slots(|s| s.sector.id_ok && s.sector.id.side != side);
        let said = ranges(slots.iter().map(|&n| track.sectors[n].sector.id.side));
        let what = format!("the ID says side {said}");
        track.add_for(&slots, Warning, Problem::Misnumbered, &what);
    }
}

/// Numbers, sizes and encodings that the disk's other tracks do not have.
fn unusual(track: &mut TrackReport, shape: TrackShape) {
    let is_usual = |number: u8| shape.numbers().any(|usual| usual == number);
    let slots = track.slots(|s| s.sector.id_ok && !is_usual(s.sector.id.sector));
    let what = format!("not among the disk's usual {}", ranges(shape.numbers()));
    track.add_for(&slots, Error, Problem::Misnumbered, &what);

    let TrackShape { size, encoding, .. } = shape;
    let is_usual = |s: &Sector| s.size() == usize::from(size) && s.encoding == encoding;
    let slots = track.slots(|s| s.sector.id_ok && !is_usual(&s.sector));
    let what = format!("not the disk's usual {size} bytes of {encoding}");
    track.add_for(&slots, Warning, Problem::Misnumbered, &what);
}

/// A disk that boots on two systems has a first sector for each. No program mistakes one for the
/// other, since their encodings or marks differ.
fn duplicates(track: &mut TrackReport) {
    let mut seen = Vec::new();
    let slots = track.slots(|SectorReport { sector, .. }| {
        let name = (sector.id.sector, sector.encoding, sector.altered_prologue);
        let is_duplicate = sector.id_ok && seen.contains(&name);
        if sector.id_ok {
            seen.push(name);
        }
        is_duplicate
    });
    track.add_for(&slots, Error, Problem::Duplicate, "duplicate number");
}

/// What DOS tests beside the checksums. Our readers are more lenient.
fn apple_marks(track: &mut TrackReport, norm: &Norm) {
    let slots = track.slots(|s| s.sector.altered_prologue.is_some());
    let what = "the address prologue is altered";
    track.add_for(&slots, Warning, Problem::OddMark, what);

    let is_standard = |epilogue: [u8; 2]| EPILOGUE.starts_with(&epilogue);
    // On a real RDOS 3.3 disk, only the first nibble is constant.
    let rdos = NibbleLayout::RDOS33.address_epilogue[0];
    let is_known = |epilogue: [u8; 2]| is_standard(epilogue) || epilogue[0] == rdos;
    let slots = track.slots(|s| s.sector.id_ok && !s.address_epilogue.is_none_or(is_known));
    let what = "the address epilogue is altered or damaged";
    track.add_for(&slots, Warning, Problem::OddMark, what);

    let slots = track.slots(|s| s.sector.data_ok && !s.data_epilogue.is_none_or(is_standard));
    let what = "the data epilogue is altered or damaged";
    track.add_for(&slots, Warning, Problem::OddMark, what);

    if let Some(usual) = norm.volume {
        let slots = track.slots(|s| s.sector.id_ok && s.sector.id.side != usual);
        let said = ranges(slots.iter().map(|&n| track.sectors[n].sector.id.side));
        let what = format!("the address says volume {said}, not the disk's usual {usual}");
        track.add_for(&slots, Warning, Problem::Misnumbered, &what);
    }
}
