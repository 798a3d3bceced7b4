//! `tracks`

use std::path::PathBuf;

use clap::Args;
use hubring::analysis::{self, SectorReport, TrackReport};
use hubring::layout::DiskLayout;
use hubring::{Sector, Severity};
use serde_json::{Value, json};

use super::format::{load_layout, set_skip};
use crate::args::Common;
use crate::failure::{Result, Status};
use crate::host_file;
use crate::image_file::Image;
use crate::output::{self, Out, count};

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
        let mut expected: Option<DiskLayout> =
            self.expect.as_deref().map(load_layout).transpose()?;
        expected
            .as_mut()
            .zip(self.skip)
            .map_or(Ok(()), |(layout, skip)| set_skip(layout, skip))?;
        let image = Image::load(&self.image, common)?;
        image.notes.iter().for_each(output::note);
        let tracks = analysis::tracks(&image.floppy()?, expected.as_ref());
        if let Some(file) = &self.svg {
            let picture = analysis::svg(
                &self.image.file_name().unwrap_or_default().to_string_lossy(),
                &tracks,
            );
            host_file::write_output(file, picture.as_bytes(), &[&self.image])?;
        }
        let graded = |severity| {
            tracks
                .iter()
                .flat_map(|track| &track.findings)
                .filter(|finding| finding.severity == severity)
                .count()
        };
        let (errors, warnings) = (graded(Severity::Error), graded(Severity::Warning));
        if common.json {
            out.json(&json!({"errors": errors, "warnings": warnings, "tracks": tracks.iter().map(to_json).collect::<Value>()}))?;
        } else {
            let heading = [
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
            let rows: Vec<_> = [heading.map(String::from).to_vec()]
                .into_iter()
                .chain(tracks.iter().map(row))
                .collect();
            out.table(&rows, &[0, 1, 4, 5, 6, 7, 8, 9, 10])?;
            for track in &tracks {
                track.findings.iter().try_for_each(|f| {
                    out.line(format_args!(
                        "{}: track {} side {}: {}",
                        f.severity,
                        position(track),
                        track.side,
                        f.message
                    ))
                })?;
            }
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

fn position(track: &TrackReport) -> f64 {
    f64::from(track.cylinder.0) + f64::from(track.quarter) / 4.0
}

fn row(track: &TrackReport) -> Vec<String> {
    let or_dash = |value: Option<String>| value.unwrap_or_else(|| "-".into());
    let spread = |sectors: &[SectorReport], length: fn(&SectorReport) -> i64| {
        let (least, most) = (
            sectors.iter().map(length).min()?,
            sectors.iter().map(length).max()?,
        );
        Some(if least == most {
            least.to_string()
        } else {
            format!("{least}..{most}")
        })
    };
    let (all, but_last) = (
        &track.sectors[..],
        &track.sectors[..track.sectors.len().saturating_sub(1)],
    );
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
        Some(
            track
                .order()
                .iter()
                .map(u8::to_string)
                .collect::<Vec<_>>()
                .join(" "),
        ),
    ];
    cells.map(or_dash).to_vec()
}

fn to_json(track: &TrackReport) -> Value {
    let sector = |report: &SectorReport| {
        let SectorReport {
            sector:
                Sector {
                    id,
                    encoding,
                    id_ok,
                    data,
                    mark,
                    data_ok,
                    altered_prologue,
                    ..
                },
            id_sync,
            gap2,
            data_sync,
            gap3,
            ..
        } = report;
        json!({
            "id": [id.track, id.side, id.sector, id.size_code], "encoding": encoding.to_string(), "id_ok": id_ok,
            "size": data.as_ref().map(Vec::len), "mark": data.as_ref().map(|_| mark), "data_ok": data_ok, "altered_prologue": altered_prologue,
            "cell": report.id_cells.start, "id_sync": id_sync, "gap2": gap2, "data_sync": data_sync, "gap3": gap3,
        })
    };
    let finding = |finding: &analysis::Finding| {
        let number = finding
            .slot
            .map(|slot| track.sectors[slot].sector.id.sector);
        json!({"severity": finding.severity.to_string(), "problem": finding.problem.name(), "sector": number, "message": finding.message})
    };
    json!({
        "cylinder": track.cylinder.0, "quarter": track.quarter, "side": track.side.0, "order": track.order(),
        "encoding": track.encoding.map(|encoding| encoding.to_string()), "cells": track.cells, "skip": track.skip, "skew": track.skew,
        "lead_in": track.lead_in, "index_mark": track.index_mark, "formatter": track.formatter,
        "sectors": track.sectors.iter().map(sector).collect::<Value>(), "findings": track.findings.iter().map(finding).collect::<Value>(),
    })
}
