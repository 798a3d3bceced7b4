//! `tracks`

mod json;

use std::io;
use std::path::PathBuf;

use clap::Args;
use hubring::Severity;
use hubring::analysis::{self, SectorReport, TrackReport};
use hubring::intake::sort_by_key;
use serde_json::{Value, json};

use super::format::{load_layout, set_skip};
use crate::archive;
use crate::args::Common;
use crate::failure::{Result, Status};
use crate::host_file;
use crate::image_file::Image;
use crate::output::{self, Out, count};

const HEADING: [&str; 13] = [
    "track",
    "side",
    "code",
    "sectors",
    "skip",
    "skew",
    "gap 1",
    "sync",
    "gap 2",
    "sync",
    "gap 3",
    "formatter",
    "order",
];
const NUMBER_COLUMNS: [usize; 9] = [0, 1, 4, 5, 6, 7, 8, 9, 10];
const FLUX_HEADING: [&str; 11] = [
    "track",
    "side",
    "turns",
    "rpm",
    "cell ns",
    "spread",
    "jitter ns",
    "splices",
    "weak",
    "marginal",
    "rewritten",
];
const FLUX_NUMBER_COLUMNS: [usize; 8] = [0, 1, 2, 3, 4, 5, 6, 7];

#[derive(Args)]
pub struct Tracks {
    image: PathBuf,
    /// Draw the disk
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Fail unless every track is as this says: a known formatter's name, or a RON file
    #[arg(long, value_name = "LAYOUT")]
    expect: Option<PathBuf>,
    /// The skip factor to expect, instead of the layout's
    #[arg(long, value_name = "N", requires = "expect")]
    skip: Option<u8>,
}

impl Tracks {
    pub fn run(&self, common: &Common, out: &mut Out) -> Result {
        let mut expected = self.expect.as_deref().map(load_layout).transpose()?;
        if let (Some(layout), Some(skip)) = (&mut expected, self.skip) {
            set_skip(layout, skip)?;
        }
        let image = Image::load(&self.image, common)?;
        for note in &image.notes {
            output::note(note);
        }
        let tracks = analysis::tracks(&image.floppy()?, expected.as_ref());
        if let Some(file) = &self.svg {
            let title = self.image.file_name().unwrap_or_default();
            let picture = analysis::svg(&title.to_string_lossy(), &tracks);
            host_file::write_output(file, picture.as_bytes(), &[archive::host_file(&self.image)])?;
        }
        let errors = count_findings(&tracks, Severity::Error);
        let warnings = count_findings(&tracks, Severity::Warning);
        if common.json {
            let tracks: Value = tracks.iter().map(json::to_json).collect();
            out.json(&json!({"errors": errors, "warnings": warnings, "tracks": tracks}))?;
        } else {
            print(&tracks, out)?;
            out.line(format_args!(
                "{}, {}, {}",
                count(tracks.len(), "track"),
                count(errors, "error"),
                count(warnings, "warning")
            ))?;
        }
        Ok(Status::fault_if(errors > 0))
    }
}

fn count_findings(tracks: &[TrackReport], severity: Severity) -> usize {
    let findings = tracks.iter().flat_map(|track| &track.findings);
    findings.filter(|f| f.severity == severity).count()
}

fn print(tracks: &[TrackReport], out: &mut Out) -> io::Result<()> {
    let mut rows = vec![HEADING.map(String::from).to_vec()];
    rows.extend(tracks.iter().map(row));
    out.table(&rows, &NUMBER_COLUMNS)?;
    let mut rows = vec![FLUX_HEADING.map(String::from).to_vec()];
    rows.extend(tracks.iter().filter_map(flux_row));
    if rows.len() > 1 {
        out.line("")?;
        out.table(&rows, &FLUX_NUMBER_COLUMNS)?;
    }
    for track in tracks {
        let place = format!("track {} side {}", position(track), track.side);
        for finding in &track.findings {
            out.line(format_args!(
                "{}: {place}: {}",
                finding.severity, finding.message
            ))?;
        }
    }
    Ok(())
}

fn position(track: &TrackReport) -> f64 {
    f64::from(track.cylinder.0) + f64::from(track.quarter) / 4.0
}

/// A length that the sectors all have, or the range of theirs.
fn spread(sectors: &[SectorReport], length: fn(&SectorReport) -> i64) -> Option<String> {
    let least = sectors.iter().map(length).min()?;
    let most = sectors.iter().map(length).max()?;
    if least == most {
        Some(least.to_string())
    } else {
        Some(format!("{least}..{most}"))
    }
}

fn row(track: &TrackReport) -> Vec<String> {
    let all = &track.sectors[..];
    let but_last = &all[..all.len().saturating_sub(1)];
    let order: Vec<String> = track.order().iter().map(u8::to_string).collect();
    let cells = [
        Some(position(track).to_string()),
        Some(track.side.to_string()),
        track.encoding.map(|encoding| encoding.to_string()),
        spread(all, |s| s.sector.stated_size() as i64)
            .map(|size| format!("{} x {size}", all.len())),
        track.skip.map(|skip| skip.to_string()),
        track.skew.map(|skew| skew.to_string()),
        all.first().map(|_| track.lead_in.to_string()),
        spread(all, |s| s.id_sync.into()),
        spread(all, |s| s.gap2.into()),
        spread(all, |s| s.data_sync.into()),
        spread(but_last, |s| s.gap3.into()),
        track.formatter.map(String::from),
        Some(order.join(" ")),
    ];
    cells.map(|cell| cell.unwrap_or("-".into())).to_vec()
}

/// What a capture shows of a track. Sectors are listed by their numbers.
fn flux_row(track: &TrackReport) -> Option<Vec<String>> {
    let flux = track.flux.as_ref()?;
    let sectors = |test: fn(&SectorReport) -> bool| {
        let picked = track.sectors.iter().filter(|report| test(report));
        let mut numbers: Vec<u8> = picked.map(|report| report.sector.id.sector).collect();
        sort_by_key(&mut numbers, |&number| number);
        match numbers.len() {
            0 => "-".into(),
            all if all == track.sectors.len() => "all".into(),
            _ => Vec::from_iter(numbers.iter().map(u8::to_string)).join(" "),
        }
    };
    let spread = (flux.cell_range_ns.end - flux.cell_range_ns.start) / flux.cell_ns;
    Some(vec![
        position(track).to_string(),
        track.side.to_string(),
        format!("{:.1}", flux.turns),
        flux.rpm().map_or("-".into(), |rpm| format!("{rpm:.1}")),
        format!("{:.0}", flux.cell_ns),
        format!("{:.1}%", 100.0 * spread),
        format!("{:.0}", flux.jitter_ns),
        flux.splices.len().to_string(),
        sectors(|report| report.is_weak),
        sectors(SectorReport::is_marginal),
        sectors(|report| report.flux.is_some_and(|flux| flux.rewritten == Some(true))),
    ])
}
