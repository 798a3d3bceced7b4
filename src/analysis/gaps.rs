//! Judging a measured track's gaps and length.

use alloc::format;
use alloc::string::String;

use super::report::{Problem, SectorReport, TrackReport};
use crate::Disk;
use crate::Severity::{Error, Warning};
use crate::encoding::ibm::Density;
use crate::encoding::ibm::layout::nominal_cells;
use crate::media::Format;
use crate::sector::Encoding;

/// A sector formatted 1.5% slow and rewritten 1.5% fast is 3% longer.
const SPEED_SPREAD_PERCENT: u32 = 3;
const TIGHT: &str = "a rewrite at 1.5% off speed would reach the next sector";
/// RWTS refuses to format with less.
const LEAST_APPLE_GAP: i32 = 5;
/// A write splice can take a byte from a gap.
const SPLICE: u32 = 1;

const CRC_AND_TRAILER: u16 = 3;

/// The least lengths that the WD179x data sheet allows, in bytes.
struct Minimums {
    gap1: u32,
    id_sync: u32,
    gap2_with_sync: u32,
    gap3: u32,
    gap4: u32,
}

const FM: Minimums = Minimums {
    gap1: 16,
    id_sync: 4,
    gap2_with_sync: 17,
    gap3: 10,
    gap4: 16,
};
const MFM: Minimums = Minimums {
    gap1: 32,
    id_sync: 8,
    gap2_with_sync: 34,
    gap3: 24,
    gap4: 16,
};

fn minimums(report: &SectorReport) -> &'static Minimums {
    match report.sector.encoding {
        Encoding::Fm => &FM,
        _ => &MFM,
    }
}

fn with_spread(length: u32) -> u32 {
    length + length * SPEED_SPREAD_PERCENT / 100
}

pub(super) fn examine(track: &mut TrackReport, disk: &Disk) {
    if track.sectors.is_empty() {
        return;
    }
    if track.is_apple() {
        apple_gaps(track);
        // A nibble image gives every track one length, whatever the disk had.
        let format = disk.format();
        if !matches!(format, Some(Format::Nib | Format::Nb2 | Format::TwoMg)) {
            apple_length(track, disk);
        }
        return;
    }
    // A sector image has no gaps. Those measured are our own, and say nothing of the disk.
    let is_rewritten = disk
        .ibm()
        .is_some_and(|surface| surface.is_track_changed(track.cylinder, track.side));
    let has_gaps =
        is_rewritten || !matches!(disk.format(), Some(Format::Jvc | Format::Vdk | Format::Imd));
    if has_gaps {
        short_gaps(track);
    }
    let is_too_long = ibm_length(track, nominal_cells(disk.medium()));
    if has_gaps {
        if !is_too_long {
            short_gap4(track);
        }
        tight_rewrites(track);
    }
}

fn too_short(what: &str, least: u32) -> String {
    format!("{what} is under the data sheet's {least}")
}

fn short_gaps(track: &mut TrackReport) {
    let least = minimums(&track.sectors[0]);

    let slots = track.slots(|s| s.id_sync < minimums(s).id_sync);
    let what = too_short("the ID sync", least.id_sync);
    track.add_for(&slots, Warning, Problem::ShortGap, &what);

    let slots = track.slots(|s| {
        s.data_cells.is_some() && s.gap2 + s.data_sync + SPLICE < minimums(s).gap2_with_sync
    });
    let what = too_short("gap 2 with its sync", least.gap2_with_sync);
    track.add_for(&slots, Warning, Problem::ShortGap, &what);

    let mut slots = track.slots(|s| {
        // Write Sector puts its field a byte later than a formatter would.
        let moved = u32::from(s.gap2 + s.data_sync > minimums(s).gap2_with_sync);
        s.gap3 >= 0 && s.gap3 as u32 + moved + SPLICE < minimums(s).gap3
    });
    slots.retain(|&slot| slot != track.sectors.len() - 1);
    let what = too_short("gap 3", least.gap3);
    track.add_for(&slots, Warning, Problem::ShortGap, &what);

    if track.lead_in + SPLICE < least.gap1 {
        let message = too_short("gap 1", least.gap1);
        track.add(Warning, Problem::ShortGap, None, message);
    }
}

fn short_gap4(track: &mut TrackReport) {
    let last = &track.sectors[track.sectors.len() - 1];
    let least = minimums(last).gap4;
    if (track.cells - last.end()) / last.unit < least {
        track.add(Warning, Problem::ShortGap, None, too_short("gap 4", least));
    }
}

/// Says whether the last sector ends past one turn.
fn ibm_length(track: &mut TrackReport, nominal: u32) -> bool {
    let slot = track.sectors.len() - 1;
    let last = &track.sectors[slot];
    let turn = nominal.min(track.cells);
    if last.end() <= turn {
        return false;
    }
    // A track that was written from elsewhere than the index, or on a slow drive, is still whole.
    let length = last.end() - track.sectors[0].id_cells.start;
    let is_whole = length <= with_spread(nominal).min(track.cells);
    let severity = if is_whole { Warning } else { Error };
    let message = format!(
        "too long for one turn: the last sector ends at byte {} of {}",
        last.end() / last.unit,
        turn / last.unit
    );
    track.add(severity, Problem::TooLong, Some(slot), message);
    true
}

/// Write Sector puts the field at a fixed distance from the ID, wherever the old one was.
fn tight_rewrites(track: &mut TrackReport) {
    let slots = track.slots(|s| {
        if s.gap3 < 0 || s.data_cells.is_none() {
            return false;
        }
        let room = (s.end() - s.id_cells.end) / s.unit + s.gap3 as u32;
        let format = Density::of(s.sector.encoding).format();
        let overhead = format.rewritten_at() + format.mark_bytes() + CRC_AND_TRAILER;
        room < with_spread(u32::from(overhead) + s.sector.size() as u32)
    });
    track.add_for(&slots, Warning, Problem::TightRewrite, TIGHT);
}

fn apple_gaps(track: &mut TrackReport) {
    let slots = track.slots(|s| (0..LEAST_APPLE_GAP).contains(&s.gap3));
    let what = format!("gap 3 is under the {LEAST_APPLE_GAP} sync nibbles that DOS needs");
    track.add_for(&slots, Warning, Problem::ShortGap, &what);

    let slots = track.slots(|s| {
        let cells = s.data_cells.as_ref().map_or(0, |data| data.len() as u32);
        let spread = (with_spread(cells) - cells) / s.unit;
        (0..spread as i32).contains(&s.gap3)
    });
    track.add_for(&slots, Warning, Problem::TightRewrite, TIGHT);
}

/// Some duplicators wrote short cells, and drives read them, so this is no error.
fn apple_length(track: &mut TrackReport, disk: &Disk) {
    let Some(surface) = disk.apple() else {
        return;
    };
    let position = surface.position(track.cylinder, track.side);
    let nominal = surface.rate(position).bits();
    if track.cells > with_spread(nominal) {
        let message = format!(
            "{} cells are more than the {nominal} that a drive writes in one turn",
            track.cells
        );
        track.add(Warning, Problem::TooLong, None, message);
    }
}
