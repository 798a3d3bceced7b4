//! `tracks`

use std::io;
use std::path::PathBuf;

use clap::Args;
use hubring::Severity;
use hubring::analysis::{self, SectorReport, TrackReport};
use serde_json::{Value, json};

use super::format::{load_layout, set_skip};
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
            host_file::write_output(file, picture.as_bytes(), &[&self.image])?;
        }
        let errors = count_findings(&tracks, Severity::Error);
        let warnings = count_findings(&tracks, Severity::Warning);
        if common.json {
            let tracks: Value = tracks.iter().map(to_json).collect();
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
        spread(all, |s| 128 << (s.sector.id.size_code & 3))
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

fn to_json(track: &TrackReport) -> Value {
    let sectors: Value = track.sectors.iter().map(sector_to_json).collect();
    let finding = |finding: &analysis::Finding| {
        let sector = finding.slot.map(|slot| &track.sectors[slot].sector);
        json!({
            "severity": finding.severity.to_string(),
            "problem": finding.problem.name(),
            "sector": sector.map(|sector| sector.id.sector),
            "message": finding.message,
        })
    };
    let findings: Value = track.findings.iter().map(finding).collect();
    json!({
        "cylinder": track.cylinder.0,
        "quarter": track.quarter,
        "side": track.side.0,
        "order": track.order(),
        "encoding": track.encoding.map(|encoding| encoding.to_string()),
        "cells": track.cells,
        "skip": track.skip,
        "skew": track.skew,
        "lead_in": track.lead_in,
        "index_mark": track.index_mark,
        "formatter": track.formatter,
        "sectors": sectors,
        "findings": findings,
    })
}

fn sector_to_json(report: &SectorReport) -> Value {
    let sector = &report.sector;
    let id = sector.id;
    json!({
        "id": [id.track, id.side, id.sector, id.size_code],
        "encoding": sector.encoding.to_string(),
        "id_ok": sector.id_ok,
        "size": sector.data.as_ref().map(Vec::len),
        "mark": sector.data.as_ref().map(|_| sector.mark),
        "data_ok": sector.data_ok,
        "altered_prologue": sector.altered_prologue,
        "cell": report.id_cells.start,
        "id_sync": report.id_sync,
        "gap2": report.gap2,
        "data_sync": report.data_sync,
        "gap3": report.gap3,
    })
}
