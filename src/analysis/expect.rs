//! Comparing a track with a layout.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::{Problem, SectorReport, TrackReport};
use crate::layout::{DiskLayout, Layout, NibbleLayout};
use crate::{Cylinder, Severity, TrackShape};

/// A write splice moves a field by up to a byte.
const SLACK: u32 = 1;

/// The known formatter that the track matches, whatever its skip factor.
pub(super) fn formatter(track: &TrackReport) -> Option<&'static str> {
    let first = *track.order().iter().min()?;
    let ibm = Layout::KNOWN.iter().find(|&known| {
        let numbered = Layout {
            shape: TrackShape {
                first,
                ..known.shape
            },
            ..known.clone()
        };
        ibm_structure(track, &numbered).is_empty()
    });
    let apple = || {
        NibbleLayout::KNOWN
            .iter()
            .find(|known| apple_structure(track, known).is_empty())
    };
    ibm.map(|known| &*known.name)
        .or_else(|| apple().map(|known| &*known.name))
}

/// Adds an error for each way in which the track departs from the layout.
pub(super) fn compare(track: &mut TrackReport, layout: &DiskLayout) {
    let differences = match layout {
        DiskLayout::Ibm { tracks, track0 } => {
            let layout = track0
                .get(usize::from(track.side.0))
                .filter(|_| track.cylinder == Cylinder(0))
                .unwrap_or(tracks);
            let mut differences = ibm_structure(track, layout);
            differences.extend(differs(
                "the order",
                spaced(&track.order()),
                spaced(&layout.order(track.cylinder)),
            ));
            differences.extend(each(
                track,
                "the data mark",
                |s| format!("{:02X}", s.sector.mark),
                format!("{:02X}", layout.data_mark),
            ));
            differences
        }
        DiskLayout::Apple(layout) => {
            let mut differences = apple_structure(track, layout);
            differences.extend(each(
                track,
                "the volume",
                |s| s.sector.id.side,
                layout.volume,
            ));
            differences
        }
    };
    differences
        .into_iter()
        .for_each(|message| track.add(Severity::Error, Problem::Unexpected, None, message));
}

fn spaced(numbers: &[u8]) -> String {
    numbers
        .iter()
        .map(|number| format!("{number}"))
        .collect::<Vec<_>>()
        .join(" ")
}

fn differs<T: PartialEq + core::fmt::Display>(what: &str, found: T, expected: T) -> Option<String> {
    (found != expected).then(|| format!("{what} is {found}, expected {expected}"))
}

/// The first sector whose `property` is not as expected.
fn each<T: PartialEq + Clone + core::fmt::Display>(
    track: &TrackReport,
    what: &str,
    property: impl Fn(&SectorReport) -> T,
    expected: T,
) -> Option<String> {
    track.sectors.iter().find_map(|s| {
        differs(
            &format!("{what} of sector {}", s.sector.id.sector),
            property(s),
            expected.clone(),
        )
    })
}

/// As `each`, for a length that may be out by the slack.
fn lengths(
    track: &TrackReport,
    what: &str,
    length: impl Fn(&SectorReport) -> Option<u32>,
    expected: u32,
) -> Option<String> {
    each(
        track,
        what,
        |s| {
            length(s)
                .filter(|found| found.abs_diff(expected) > SLACK)
                .unwrap_or(expected)
        },
        expected,
    )
}

fn ibm_structure(track: &TrackReport, layout: &Layout) -> Vec<String> {
    let (shape, gaps) = (layout.shape, &layout.gaps);
    let lead_in: u32 = gaps.lead_in.iter().map(|run| u32::from(run.0)).sum();
    let first_id = |s: &SectorReport| {
        (s.id_cells == track.sectors[0].id_cells).then_some(track.lead_in + s.id_sync)
    };
    // A gap of zeros cannot be told from the sync after it, so the two are measured together.
    let to_next = |s: &SectorReport| {
        let next = track
            .sectors
            .iter()
            .find(|next| next.id_cells.start > s.id_cells.start)?;
        Some(
            (s.gap3.max(0) as u32 + next.id_sync + s.gap2 + s.data_sync)
                .saturating_sub(u32::from(gaps.gap2.0) + u32::from(gaps.data_sync)),
        )
    };
    let sync = |s: &SectorReport| Some(s.id_sync).filter(|_| gaps.gap3.1 != 0);
    let differences = [
        differs(
            "the number of sectors",
            track.sectors.len(),
            shape.sectors.into(),
        ),
        each(track, "the encoding", |s| s.sector.encoding, shape.encoding),
        each(track, "the size", |s| s.sector.size(), shape.size.into()),
        lengths(
            track,
            "the distance from the index to the ID mark",
            first_id,
            lead_in + u32::from(gaps.id_sync),
        ),
        lengths(track, "the ID sync", sync, gaps.id_sync.into()),
        lengths(
            track,
            "gap 2 with its sync",
            |s| s.data_cells.as_ref().map(|_| s.gap2 + s.data_sync),
            u32::from(gaps.gap2.0) + u32::from(gaps.data_sync),
        ),
        lengths(
            track,
            "gap 3 with the next sync",
            |s| to_next(s).filter(|_| s.data_cells.is_some()),
            u32::from(gaps.gap3.0) + u32::from(gaps.id_sync),
        ),
    ];
    differences.into_iter().flatten().collect()
}

/// DOS adjusts its gaps to the drive, and a track has no start, so neither counts.
fn apple_structure(track: &TrackReport, layout: &NibbleLayout) -> Vec<String> {
    let mut order = track.order();
    let start = order
        .iter()
        .position(|number| Some(number) == layout.order.first())
        .unwrap_or(0);
    order.rotate_left(start);
    let standard = NibbleLayout::standard(layout.encoding).prologues[0];
    let show = |[a, b, c]: [u8; 3]| format!("{a:02X} {b:02X} {c:02X}");
    let differences = [
        each(
            track,
            "the encoding",
            |s| s.sector.encoding,
            layout.encoding,
        ),
        differs("the order", spaced(&order), spaced(&layout.order)),
        each(
            track,
            "the prologue",
            |s| show(s.sector.altered_prologue.unwrap_or(standard)),
            show(layout.prologue(track.cylinder)),
        ),
    ];
    differences.into_iter().flatten().collect()
}
