//! `interleave`

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{ArgGroup, Args};
use hubring::analysis::interleave::{self, Comparison, InterleaveError, Row};
use hubring::fs::FileSystem;
use hubring::image::Contents;
use hubring::trace::Trace;
use hubring::{Disk, SectorDevice};
use serde_json::{Value, json};

use super::replay;
use crate::args::{Common, milliseconds};
use crate::failure::{Failure, InFile, Result, Status};
use crate::host_file;
use crate::image_file::Image;
use crate::output::Out;
use crate::session::Session;

const BAR: f64 = 40.0;

#[derive(Args)]
#[command(group = ArgGroup::new("workload").required(true))]
pub struct Interleave {
    /// The workload is this recording, replayed at its own pace
    #[arg(long, group = "workload")]
    trace: Option<PathBuf>,
    /// The workload is reading four tracks in order, with this delay after each sector
    #[arg(long, value_name = "MS", group = "workload", value_parser = milliseconds)]
    delay: Option<Duration>,
    /// The contents [default: the trace's disk, or a blank CoCo disk, or with an Apple --fs a blank Apple one]
    #[arg(long, value_name = "IMAGE")]
    disk: Option<PathBuf>,
}

impl Interleave {
    pub fn run(&self, common: &Common, out: &mut Out) -> Result {
        let given = self
            .disk
            .as_ref()
            .map(|path| Image::load(path, common)?.floppy())
            .transpose()?;
        let compared = if let Some(path) = &self.trace {
            let text = host_file::read(path)?;
            let trace = Trace::open(&text[..]).in_file(path)?;
            let disk = given.map_or_else(
                || replay::find_disks(&trace, path, &[], common).map(|(mut disks, _)| disks.pop()),
                |disk| Ok(Some(disk)),
            )?;
            common
                .record
                .iter()
                .try_for_each(|file| replay::convert(&text, path, file))?;
            interleave::replayed(
                &disk.ok_or_else(|| Failure::new("give the trace's disk with --disk"))?,
                &text,
            )
        } else {
            let (disk, delay) = (
                given.map_or_else(|| blank(common), Ok)?,
                self.delay.unwrap_or_default(),
            );
            if common.record.is_some() || common.stats {
                record(
                    self.disk.as_deref().unwrap_or(Path::new("blank.dsk")),
                    disk.clone(),
                    delay,
                    common,
                )?;
            }
            interleave::sequential(&disk, delay)
        };
        let comparison = compared.map_err(|error| {
            let faulty = matches!(
                error,
                InterleaveError::Sector(_) | InterleaveError::Diverged { .. }
            );
            let message = error
                .to_string()
                .lines()
                .take(3)
                .map(str::trim)
                .collect::<Vec<_>>()
                .join("; ");
            Failure {
                message,
                status: if faulty {
                    Status::Fault
                } else {
                    Status::NothingDone
                },
            }
        })?;
        if common.json {
            let row = |row: &Row| json!({"skip": row.skip, "seconds": row.time.as_secs_f64(), "turns_lost": row.turns_lost, "skew": row.skew});
            out.json(&json!({"best": comparison.best, "rows": comparison.rows.iter().map(row).collect::<Value>()}))?;
        } else {
            print(&comparison, out)?;
        }
        Ok(Status::Done)
    }
}

fn blank(common: &Common) -> Result<Disk> {
    let sectors = match common.fs {
        None | Some(FileSystem::Decb | FileSystem::Os9) => 35 * 18,
        Some(FileSystem::Oasis) => 77 * 13,
        Some(FileSystem::Dos32 | FileSystem::Rdos32) => 35 * 13,
        Some(_) => 35 * 16,
    };
    Disk::from_bytes(&vec![0; sectors * 256]).map_err(Failure::new)
}

/// Runs the sequential workload once more on the disk as it is, for `--record` and `--stats`.
fn record(path: &Path, disk: Disk, delay: Duration, common: &Common) -> Result {
    Session::new(path, Contents::Floppy(disk), common)?.run(|session| {
        let Some(machine) = session.machine() else {
            return Ok(Status::Done);
        };
        let geometry = machine.geometry();
        for at in geometry
            .addresses()
            .take(4 * usize::from(geometry.track.sectors))
        {
            machine.read(at).map_err(Failure::new)?;
            machine.pause(delay);
        }
        Ok(Status::Done)
    })
}

fn print(Comparison { best, rows, .. }: &Comparison, out: &mut Out) -> std::io::Result<()> {
    let slowest = rows
        .iter()
        .map(|row| row.time)
        .max()
        .unwrap_or_default()
        .max(Duration::from_nanos(1));
    let named = if rows.iter().any(|row| row.skew.is_some()) {
        "skew"
    } else {
        ""
    };
    let row = |row: &Row| {
        let bar = "#".repeat((BAR * row.time.div_duration_f64(slowest)).round() as usize)
            + if row.skip == *best { " best" } else { "" };
        vec![
            row.skip.to_string(),
            row.skew.unwrap_or_default().into(),
            format!("{:.3}", row.time.as_secs_f64()),
            format!("{:.1}", row.turns_lost),
            bar,
        ]
    };
    let heading = ["skip", named, "seconds", "turns lost"]
        .map(String::from)
        .to_vec();
    out.table(
        &[heading]
            .into_iter()
            .chain(rows.iter().map(row))
            .collect::<Vec<_>>(),
        &[0, 2, 3],
    )
}
