//! Is this disk formatted properly, and which skip factor loads fastest?
//!
//! ```
//! use hubring::Disk;
//! use hubring::analysis;
//!
//! let tracks = analysis::tracks(&Disk::from_bytes(&[0xFF; 161_280])?, None);
//! assert_eq!((tracks[0].skip, tracks[0].formatter), (Some(4), Some("dskini")));
//! assert!(tracks.iter().all(|track| track.findings.is_empty()));
//! # Ok::<(), hubring::image::LoadError>(())
//! ```

mod expect;
mod findings;
pub mod interleave;
mod measure;
mod report;
mod svg;

use alloc::vec::Vec;

pub use report::{Finding, Problem, SectorReport, TrackReport};
pub use svg::svg;

use crate::layout::DiskLayout;
use crate::media::apple::{AppleSurface, quarter_of};
use crate::media::commonest;
use crate::sector::{Cylinder, Geometry, Side, TrackShape};
use crate::{Disk, Medium};

/// Measures and validates every track. With `expected`, any departure from that layout is an error too.
pub fn tracks(disk: &Disk, expected: Option<&DiskLayout>) -> Vec<TrackReport> {
    let mut geometry = disk.geometry();
    geometry.cylinders = geometry.cylinders.max(1);
    let mut reports: Vec<_> = geometry
        .tracks()
        .map(|(cylinder, side)| measure::track(disk, cylinder, side, quarter_of(cylinder)))
        .collect();
    let between = disk
        .apple()
        .map(|surface| surface.unkept_quarters(&AppleSurface::default()))
        .unwrap_or_default();
    reports.extend(
        between
            .into_iter()
            .map(|quarter| measure::track(disk, Cylinder((quarter / 4).into()), Side(0), quarter)),
    );
    reports.sort_by_key(|report| (report.cylinder, report.quarter, report.side));

    // RDOS formats only 13 sectors in the 16-sector code.
    if geometry.medium == Medium::Apple
        && commonest(
            reports
                .iter()
                .map(|report| report.sectors.len())
                .filter(|&count| count > 0),
        ) == Some(13)
    {
        geometry = Geometry::new(
            Medium::Apple,
            geometry.cylinders,
            1,
            TrackShape {
                sectors: 13,
                ..geometry.track
            },
        );
    }
    let mut first_slots = [None; 2];
    for report in &mut reports {
        report.formatter = expect::formatter(report);
        let (slot, count) = (report.first_slot(), report.sectors.len());
        let previous = core::mem::replace(
            &mut first_slots[usize::from(report.side.0 & 1)],
            slot.zip(Some(count)),
        );
        report.skew = previous
            .filter(|&(_, before)| before == count)
            .zip(slot)
            .map(|((old, _), new)| ((new + count - old) % count) as u8);
        findings::examine(report, &geometry);
        expected
            .into_iter()
            .for_each(|layout| expect::compare(report, layout));
    }
    reports
}
