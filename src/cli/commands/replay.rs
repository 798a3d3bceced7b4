//! `replay`

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor};
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use clap::Args;
use hubring::trace::{DiskRef, Divergence, Forgiven, Outcome, ReplayOptions, Trace};
use hubring::{Card, Disk, intake};
use serde_json::{Value, json};

use crate::args::{Common, milliseconds};
use crate::failure::{Failure, InFile, Result, Status};
use crate::host_file;
use crate::image_file::{self, Image};
use crate::output::{self, Out, count};
use crate::{unused, wildcards};

#[derive(Args)]
pub struct Replay {
    /// A RON trace or a text log, or - for standard input
    trace: PathBuf,
    /// The trace's disks, in order [default: the files that it names, beside it]
    #[arg(long, value_name = "IMAGE")]
    disk: Vec<PathBuf>,
    /// Save the first drive's disk afterwards
    #[arg(long, value_name = "IMAGE")]
    save: Option<PathBuf>,
    /// By how much a command's duration may differ [default: 2]
    #[arg(long, value_name = "MS", value_parser = milliseconds)]
    tolerance: Option<Duration>,
    /// And by what part of it more [default: 2]
    #[arg(long, value_name = "PERCENT", value_parser = clap::value_parser!(u8))]
    relative_tolerance: Option<u8>,
    /// And by how much more for a seek [default: 32]
    #[arg(long, value_name = "MS", value_parser = milliseconds)]
    seek_tolerance: Option<Duration>,
    /// Report every command that differs, not only the first
    #[arg(long)]
    keep_going: bool,
    /// Pace even one of hubring's own recordings, as is needed on another image of its disk
    #[arg(long)]
    paced: bool,
    /// List what the WD179x forgave, and a real one would not have
    #[arg(long, conflicts_with = "strict_chip")]
    hazards: bool,
    /// Instead of replaying, print one line for each command
    #[arg(long, conflicts_with_all = ["save", "vcd", "convert"])]
    summary: bool,
    /// Instead of replaying, write the lines for a waveform viewer
    #[arg(long, value_name = "FILE", conflicts_with_all = ["save", "convert"])]
    vcd: Option<PathBuf>,
    /// Instead of replaying, write it as a RON trace
    #[arg(long, value_name = "FILE", conflicts_with = "save")]
    convert: Option<PathBuf>,
}

fn open(path: &Path) -> Result<Box<dyn BufRead>> {
    let mut input: Box<dyn BufRead> = if path == Path::new("-") {
        Box::new(io::stdin().lock())
    } else {
        Box::new(BufReader::new(File::open(path).in_file(path)?))
    };
    match Disk::from_bytes(input.fill_buf().in_file(path)?) {
        Err(foreign @ hubring::image::LoadError::Foreign { .. }) => Err(foreign).in_file(path),
        _ => Ok(input),
    }
}

/// Writes a trace that is in memory as RON.
pub fn convert(text: &[u8], path: &Path, file: &Path) -> Result<()> {
    let mut ron = Vec::new();
    Trace::open(text)
        .and_then(|trace| trace.write_ron(&mut ron))
        .in_file(path)?;
    host_file::write_output(file, &ron, &[path])
}

/// The file that a trace names, in the trace's folder or one of the two above.
fn find_beside(trace: &Path, named: &DiskRef) -> Option<PathBuf> {
    let name = Path::new(&named.name);
    // A trace is not trusted to name files outside its own surroundings.
    let is_plain = |part| matches!(part, Component::Normal(_));
    if !name.components().all(is_plain) {
        return None;
    }
    let folders = trace.ancestors().skip(1).take(3);
    folders
        .map(|folder| folder.join(name))
        .find(|file| file.is_file())
}

/// The trace's disks, and whether they are all the files that it was recorded with.
pub fn find_disks(
    trace: &Trace<'_>,
    path: &Path,
    given: &[PathBuf],
    common: &Common,
) -> Result<(Vec<Disk>, bool)> {
    let mut disks = Vec::new();
    let mut same = true;
    for index in 0..trace.disks().len().max(given.len()) {
        let named = trace.disks().get(index).cloned().unwrap_or_default();
        let file = match (given.get(index), named.blank) {
            (Some(file), _) => file.clone(),
            (None, Some(medium)) => {
                disks.push(Disk::blank(medium));
                continue;
            }
            (None, None) => find_beside(path, &named).ok_or_else(|| {
                Failure::new(format_args!(
                    "the trace needs the disk {}; give it with --disk",
                    named.name
                ))
            })?,
        };
        let (disk, is_recorded) = load_disk(&file, &named, common)?;
        disks.push(disk);
        if !is_recorded {
            output::note(format_args!(
                "{} is not the file that was recorded: its SHA-256 should be {}",
                file.display(),
                named.sha256
            ));
            same = false;
        }
    }
    Ok((disks, same))
}

/// A disk, and whether it is the one that was recorded.
fn load_disk(file: &Path, named: &DiskRef, common: &Common) -> Result<(Disk, bool)> {
    let disk = Image::load(file, common)?.floppy()?;
    let is_recorded = intake::is_recorded(named, &disk).in_file(file)?;
    Ok((disk, is_recorded))
}

impl Replay {
    pub fn run(&self, common: &Common, out: &mut Out) -> Result {
        let path = &self.trace;
        let mut input = open(path)?;
        if let Some(file) = &common.record {
            let mut text = Vec::new();
            input.read_to_end(&mut text).in_file(path)?;
            convert(&text, path, file)?;
            input = Box::new(Cursor::new(text));
        }
        let trace = Trace::open(input).in_file(path)?;
        if self.summary || self.vcd.is_some() || self.convert.is_some() {
            unused::note(self.for_replaying(common), "the trace is not replayed");
        }
        if self.summary {
            trace.write_summary(out).in_file(path)?;
        } else if let Some(file) = self.vcd.as_ref().or(self.convert.as_ref()) {
            host_file::stream_output(file, &[path], |output| {
                let written = if self.vcd.is_some() {
                    trace.write_vcd(output)
                } else {
                    trace.write_ron(output)
                };
                written.in_file(path)
            })?;
        } else {
            return self.replay(trace, common, out);
        }
        Ok(Status::Done)
    }

    fn for_replaying(&self, common: &Common) -> [unused::Given; 11] {
        [
            ("--chip", common.chip.is_some()),
            ("--strict-chip", common.strict_chip),
            ("--hazards", self.hazards),
            ("--json", common.json),
            ("--stats", common.stats),
            ("--disk", !self.disk.is_empty()),
            ("--tolerance", self.tolerance.is_some()),
            ("--relative-tolerance", self.relative_tolerance.is_some()),
            ("--seek-tolerance", self.seek_tolerance.is_some()),
            ("--keep-going", self.keep_going),
            ("--paced", self.paced),
        ]
    }

    fn options(&self, common: &Common) -> ReplayOptions {
        let mut options = ReplayOptions::default();
        options.tolerance = self.tolerance.unwrap_or(options.tolerance);
        options.seek_tolerance = self.seek_tolerance.unwrap_or(options.seek_tolerance);
        if let Some(percent) = self.relative_tolerance {
            options.relative_tolerance = f64::from(percent) / 100.0;
        }
        options.keep_going = self.keep_going;
        options.paced = self.paced;
        options.chip = common.chip;
        options.strict = common.strict_chip;
        options.hazards = self.hazards;
        options
    }

    fn replay(&self, trace: Trace<'_>, common: &Common, out: &mut Out) -> Result {
        // The image to save may be one that is about to be read.
        let _lock = self
            .save
            .as_deref()
            .map(host_file::lock_output)
            .transpose()?;
        let given = wildcards::expand(&self.disk)?;
        let (disks, same_disks) = find_disks(&trace, &self.trace, &given, common)?;
        let outcome = trace
            .replay(&disks, &self.options(common))
            .in_file(&self.trace)?;
        if outcome.card.wd179x().is_none() {
            let options = [
                ("--chip", common.chip.is_some()),
                ("--strict-chip", common.strict_chip),
                ("--hazards", self.hazards),
            ];
            unused::note(options, "the trace is of a Disk II");
        }
        // An exact replay vouches only for the very disks that were recorded.
        let agrees = outcome.divergences.is_empty() && (same_disks || !outcome.exact);
        if common.json {
            let divergences: Value = outcome.divergences.iter().map(to_json).collect();
            let mut report = json!({
                "agrees": agrees,
                "exact": outcome.exact,
                "same_disks": same_disks,
                "events": outcome.events,
                "commands": outcome.commands,
                "divergences": divergences,
            });
            if self.hazards {
                report["hazards"] = outcome.hazards.iter().map(hazard_to_json).collect();
            }
            out.json(&report)?;
        } else {
            print(&outcome, agrees, out)?;
            if self.hazards {
                print_hazards(&outcome.hazards, out)?;
            }
        }
        if common.stats {
            output::note(format_args!(
                "events {}, commands {}",
                outcome.events, outcome.commands
            ));
        }
        if let Some(file) = &self.save {
            self.save(&outcome, file)?;
        }
        Ok(Status::fault_if(!agrees))
    }

    fn save(&self, outcome: &Outcome, file: &Path) -> Result<()> {
        let Some(disk) =
            (0..outcome.card.drive_places()).find_map(|drive| outcome.card.disk(drive))
        else {
            return Err("every drive is empty, so there is nothing to save").in_file(file);
        };
        let container = image_file::container_for(file, disk.medium(), disk.format())?;
        let saved = image_file::encode_floppy(disk, container, false)?;
        saved.notes.iter().for_each(output::note);
        host_file::write_output(file, &saved.bytes, &[&self.trace])
    }
}

fn print(outcome: &Outcome, agrees: bool, out: &mut Out) -> io::Result<()> {
    for divergence in &outcome.divergences {
        for line in divergence.to_string().lines() {
            out.line(line)?;
        }
    }
    if !outcome.divergences.is_empty() {
        return Ok(());
    }
    let events = count(outcome.events, "event");
    let commands = count(outcome.commands, "command");
    let how = if outcome.exact {
        "exactly"
    } else {
        "at the recording's pace"
    };
    let but = if agrees { "" } else { ", but on another disk" };
    out.line(format_args!(
        "{events}, {commands} replayed {how}: no divergence{but}"
    ))
}

fn print_hazards(hazards: &[Forgiven], out: &mut Out) -> io::Result<()> {
    if hazards.is_empty() {
        return out.line("no hazard was forgiven");
    }
    for hazard in hazards {
        let times = count(hazard.times, "time");
        out.line(format_args!(
            "{}, {times}, first at line {}",
            hazard.name, hazard.line
        ))?;
        out.line(format_args!("  {}", hazard.text))?;
    }
    Ok(())
}

fn hazard_to_json(hazard: &Forgiven) -> Value {
    json!({
        "name": hazard.name,
        "times": hazard.times,
        "line": hazard.line,
        "text": hazard.text,
    })
}

fn to_json(divergence: &Divergence) -> Value {
    let drive = divergence.drive.map(|state| {
        json!({
            "cylinder": state.cylinder.0,
            "quarter": state.quarter,
            "side": state.side.0,
            "angle": state.angle,
        })
    });
    json!({
        "difference": divergence.difference.to_string(),
        "line": divergence.line,
        "seconds": divergence.time.as_secs_f64(),
        "expected": divergence.expected,
        "actual": divergence.actual,
        "command": divergence.command,
        "remark": divergence.remark.as_ref().map(|(_, text)| text),
        "drive": drive,
        "history": divergence.history,
    })
}
