//! Judging a measured track.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::{Problem, SectorReport, TrackReport};
use crate::Severity::{self, Error, Warning};
use crate::encoding::ibm::Density;
use crate::encoding::ibm::layout::nominal_cells;
use crate::encoding::nibble::Track;
use crate::sector::{Geometry, Sector, SectorId, TrackShape};
use crate::wd179x::ranges;

/// A sector formatted 1.5% slow and rewritten 1.5% fast is 3% longer.
const SPEED_SPREAD_PERCENT: u32 = 3;
/// RWTS refuses to format with less.
const LEAST_APPLE_GAP: i32 = 5;

pub(super) fn examine(track: &mut TrackReport, geometry: &Geometry) {
    let whole = track.quarter == 0;
    if track.sectors.is_empty() {
        let message = if track.cells == 0 {
            "not formatted"
        } else {
            "not formatted: it has flux, but no ID fields"
        };
        return track.add(
            if whole { Error } else { Warning },
            Problem::Unformatted,
            None,
            message.into(),
        );
    }
    for slot in 0..track.sectors.len() {
        for (severity, problem, what) in field_faults(&track.sectors[slot], track.is_apple()) {
            track.add(
                severity,
                problem,
                Some(slot),
                format!("sector {} {what}", track.sectors[slot].sector.id.sector),
            );
        }
    }
    if whole {
        numbering(track, geometry.shape(track.cylinder, track.side));
    }
    if track.is_apple() {
        apple_gaps(track)
    } else {
        ibm_gaps(track, nominal_cells(geometry.medium))
    }
}

fn field_faults(report: &SectorReport, apple: bool) -> Vec<(Severity, Problem, String)> {
    let (sector, sum) = (&report.sector, if apple { "checksum" } else { "CRC" });
    let mut faults = Vec::new();
    let mut fault = |applies: bool, severity, problem, what| {
        faults.extend(applies.then_some((severity, problem, what)))
    };
    fault(
        !sector.id_ok,
        Error,
        Problem::BadId,
        format!("has a bad ID {sum}"),
    );
    fault(
        !sector.data_ok,
        Error,
        Problem::BadData,
        format!("has a bad data {sum}"),
    );
    // DOS 3.2 and RDOS write no data fields when they format.
    fault(
        sector.data.is_none(),
        if apple { Warning } else { Error },
        Problem::NoData,
        "has no data field".into(),
    );
    let deleted = if sector.is_deleted() { "deleted " } else { "" };
    fault(
        sector.mark != Sector::NORMAL_MARK,
        Warning,
        Problem::OddMark,
        format!("has the {deleted}data mark {:02X}", sector.mark),
    );
    fault(
        report.gap3 < -2 * i32::from(apple),
        Error,
        Problem::Overlap,
        "overlaps the next".into(),
    );
    faults
}

/// One finding for all the sectors that `test` picks, if it picks any.
fn group(
    track: &mut TrackReport,
    severity: Severity,
    problem: Problem,
    what: &str,
    test: impl Fn(usize, &SectorReport) -> bool,
) {
    let slots: Vec<usize> = (0..track.sectors.len())
        .filter(|&slot| test(slot, &track.sectors[slot]))
        .collect();
    let numbers = ranges(
        slots
            .iter()
            .map(|&slot| track.sectors[slot].sector.id.sector),
    );
    match slots[..] {
        [] => {}
        [only] => track.add(
            severity,
            problem,
            Some(only),
            format!("sector {numbers}: {what}"),
        ),
        _ => track.add(
            severity,
            problem,
            None,
            format!("sectors {numbers}: {what}"),
        ),
    }
}

fn numbering(track: &mut TrackReport, shape: TrackShape) {
    let ids: Vec<Option<SectorId>> = track
        .sectors
        .iter()
        .map(|s| Some(s.sector.id).filter(|_| s.sector.id_ok))
        .collect();
    let (cylinder, side, apple) = (track.cylinder.0, track.side.0, track.is_apple());
    let missing = ranges(
        shape
            .numbers()
            .filter(|&number| !track.order().contains(&number)),
    );
    if !missing.is_empty() {
        let plural = if missing.contains(['-', ',']) {
            "s"
        } else {
            ""
        };
        track.add(
            Error,
            Problem::Missing,
            None,
            format!("missing sector{plural} {missing}"),
        );
    }
    let said = ranges(
        ids.iter()
            .flatten()
            .map(|id| id.track)
            .filter(|&said| u16::from(said) != cylinder),
    );
    let id_says = |test: fn(SectorId, u16, u8) -> bool| {
        let ids = &ids;
        move |slot: usize, _: &SectorReport| ids[slot].is_some_and(|id| test(id, cylinder, side))
    };
    group(
        track,
        Error,
        Problem::Misnumbered,
        &format!("the ID says track {said}"),
        id_says(|id, cylinder, _| u16::from(id.track) != cylinder),
    );
    if !apple {
        group(
            track,
            Warning,
            Problem::Misnumbered,
            "the ID names the other side",
            id_says(|id, _, side| id.side != side),
        );
    }
    let outside = format!("not among the disk's usual {}", ranges(shape.numbers()));
    group(track, Error, Problem::Misnumbered, &outside, |_, s| {
        s.sector.id_ok && !shape.numbers().any(|n| n == s.sector.id.sector)
    });
    let unusual = format!(
        "not the disk's usual {} bytes of {}",
        shape.size, shape.encoding
    );
    group(track, Warning, Problem::Misnumbered, &unusual, |_, s| {
        s.sector.id_ok
            && (s.sector.size(), s.sector.encoding) != (shape.size.into(), shape.encoding)
    });
    let is_twin = |slot: usize, _: &SectorReport| {
        ids[slot].is_some_and(|id| {
            ids[..slot]
                .iter()
                .flatten()
                .any(|other| other.sector == id.sector)
        })
    };
    group(
        track,
        Error,
        Problem::Duplicate,
        "duplicate number",
        is_twin,
    );
}

fn ibm_gaps(track: &mut TrackReport, nominal: u32) {
    let density = |report: &SectorReport| Density::of(report.sector.encoding);
    let (first, last) = (track.sectors[0].clone(), track.sectors.len() - 1);
    let short = |what: &str, fm: u32, mfm: u32| {
        format!(
            "{what} is under the data sheet's {}",
            density(&first).pick(fm, mfm)
        )
    };
    let has_data = |report: &SectorReport| report.data_cells.is_some();
    group(
        track,
        Warning,
        Problem::ShortGap,
        &short("the ID sync", 4, 8),
        |_, s| s.id_sync < density(s).pick(4, 8),
    );
    // A write splice can take a byte from either.
    group(
        track,
        Warning,
        Problem::ShortGap,
        &short("gap 2 with its sync", 17, 34),
        |_, s| has_data(s) && s.gap2 + s.data_sync + 1 < density(s).pick(17, 34),
    );
    group(
        track,
        Warning,
        Problem::ShortGap,
        &short("gap 3", 10, 24),
        |slot, s| slot != last && (0..density(s).pick(9, 23)).contains(&s.gap3),
    );
    if track.lead_in + 1 < density(&first).pick(16, 32) {
        track.add(Warning, Problem::ShortGap, None, short("gap 1", 16, 32));
    }

    let (end, unit) = (track.sectors[last].end(), track.sectors[last].unit);
    if end > nominal.min(track.cells) {
        let message = format!(
            "too long for one turn: the last sector ends at byte {} of {}",
            end / unit,
            nominal.min(track.cells) / unit
        );
        // A track written from elsewhere than the index still fits if its end misses its start.
        let fits = end - first.id_cells.start <= nominal && end > track.cells;
        track.add(
            if fits { Warning } else { Error },
            Problem::TooLong,
            Some(last),
            message,
        );
    } else if (track.cells - end) / unit < 16 {
        track.add(Warning, Problem::ShortGap, None, short("gap 4", 16, 16));
    }

    // Write Sector puts the field at a fixed distance from the ID, wherever the old one was.
    let too_tight = |_, s: &SectorReport| {
        let written = density(s).pick(21, 41) + s.sector.size() as u32;
        let room = i64::from((s.end() - s.id_cells.end) / s.unit) + i64::from(s.gap3);
        s.gap3 >= 0 && has_data(s) && room < (written + written * SPEED_SPREAD_PERCENT / 100).into()
    };
    group(
        track,
        Warning,
        Problem::TightRewrite,
        "a rewrite at 1.5% off speed would reach the next sector",
        too_tight,
    );
}

fn apple_gaps(track: &mut TrackReport) {
    group(
        track,
        Warning,
        Problem::OddMark,
        "the address prologue is altered",
        |_, s| s.sector.altered_prologue.is_some(),
    );
    group(
        track,
        Warning,
        Problem::ShortGap,
        "gap 3 is under the 5 sync nibbles that DOS needs",
        |_, s| (0..LEAST_APPLE_GAP).contains(&s.gap3),
    );
    let too_tight = |_, s: &SectorReport| {
        let spread = s.data_cells.as_ref().map_or(0, |data| {
            data.len() as u32 * SPEED_SPREAD_PERCENT / 100 / s.unit
        });
        (0..spread as i32).contains(&s.gap3)
    };
    group(
        track,
        Warning,
        Problem::TightRewrite,
        "a rewrite at 1.5% off speed would reach the next sector",
        too_tight,
    );
    // NIB files have no sync lengths and always come out long, so this is no error.
    if track.cells > Track::NOMINAL_CELLS * (100 + SPEED_SPREAD_PERCENT) / 100 {
        let message = format!(
            "{} cells are more than the {} that a drive writes in one turn",
            track.cells,
            Track::NOMINAL_CELLS
        );
        track.add(Warning, Problem::TooLong, None, message);
    }
}
