//! `verify`

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use hubring::fs::Volume;
use hubring::image::{Contents, Format};
use hubring::{Direct, Disk, SectorAddress, SectorDevice};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use serde_json::json;
use walkdir::WalkDir;

use crate::args::{Common, Via};
use crate::failure::{Failure, InFile, Result, Status};
use crate::image_file::{self, Image};
use crate::output::{self, Out, count};
use crate::session::Session;

/// Images checked between one printing and the next.
const BATCH: usize = 64;

#[derive(Args)]
pub struct Verify {
    /// Images, or folders to search for them
    #[arg(required = true)]
    image: Vec<PathBuf>,
    /// Also fail for a sector that neither way can read
    #[arg(long)]
    strict: bool,
}

#[derive(Default)]
struct Verdict {
    sectors: u64,
    /// Sectors that fail both ways.
    unreadable: u64,
    differences: Vec<String>,
    /// No drive takes it, so it was read one way only.
    direct_only: bool,
}

impl Verify {
    pub fn run(&self, common: &Common, out: &mut Out) -> Result {
        let found = self.image.iter().flat_map(|path| {
            let walked = WalkDir::new(path).sort_by_file_name().into_iter();
            walked
                .filter(|item| {
                    item.as_ref().map_or(true, |item| {
                        !item.path().is_dir() && (item.depth() == 0 || item.path().is_file())
                    })
                })
                .map(move |item| match item {
                    Ok(item) => (item.depth() == 0, item.into_path()),
                    Err(error) => (true, error.path().unwrap_or(path).to_owned()),
                })
        });
        let found: Vec<(bool, PathBuf)> = found.collect();
        if common.record.is_some() && found.len() > 1 {
            return Err(Failure::new("--record takes one image"));
        }
        let common = &Common {
            via: common.via.filter(|&via| via != Via::Direct),
            ..common.clone()
        };
        // It draws only on a terminal.
        let progress = if found.len() > 1 {
            ProgressBar::new(found.len() as u64)
        } else {
            ProgressBar::hidden()
        };
        progress.set_style(
            ProgressStyle::with_template("{wide_bar} {pos}/{len} images, {eta} left")
                .map_err(Failure::new)?,
        );

        let (mut checked, mut faulty, mut failed) = (0, 0, 0);
        for batch in found.chunks(BATCH) {
            let check =
                |(named, path): &(bool, PathBuf)| (verify(path, *named, common), progress.inc(1)).0;
            let verdicts: Vec<_> = if batch.len() == 1 {
                batch.iter().map(check).collect()
            } else {
                batch.par_iter().map(check).collect()
            };
            progress.suspend(|| {
                for ((_, path), verdict) in batch.iter().zip(verdicts) {
                    let Some(verdict) = verdict.transpose() else {
                        continue;
                    };
                    print(path, &verdict, checked + failed == 0, common, out)?;
                    match verdict {
                        Ok(verdict) => {
                            (checked, faulty) = (
                                checked + 1,
                                faulty
                                    + u64::from(
                                        !verdict.differences.is_empty()
                                            || self.strict && verdict.unreadable > 0,
                                    ),
                            )
                        }
                        Err(_) => failed += 1,
                    }
                }
                out.flush()
            })?;
        }
        progress.finish_and_clear();
        if checked + failed == 0 {
            return Err(Failure::new("no disk images found"));
        } else if common.json {
            writeln!(out, "\n]")?;
        } else if checked + failed > 1 {
            out.line(format_args!(
                "{} verified, {faulty} with faults, {failed} not loaded",
                count(checked, "image")
            ))?;
        }
        Ok(if checked == 0 {
            Status::NothingDone
        } else {
            Status::fault_if(faulty + failed > 0)
        })
    }
}

fn print(
    path: &Path,
    verdict: &Result<Verdict>,
    first: bool,
    common: &Common,
    out: &mut Out,
) -> std::io::Result<()> {
    let image = path.to_string_lossy();
    verdict
        .as_ref()
        .err()
        .into_iter()
        .for_each(|failure| output::note(&failure.message));
    if common.json {
        let object = match verdict {
            Ok(v) => {
                json!({"image": image, "sectors": v.sectors, "unreadable": v.unreadable, "differences": v.differences, "direct_only": v.direct_only})
            }
            Err(failure) => json!({"image": image, "error": failure.message}),
        };
        return write!(
            out,
            "{}\n{}",
            if first { "[" } else { "," },
            output::json_text(&object)
        );
    }
    let Ok(Verdict {
        sectors,
        unreadable,
        differences,
        direct_only,
    }) = verdict
    else {
        return Ok(());
    };
    let both_ways = if *unreadable > 0 {
        format!(" ({unreadable} unreadable both ways)")
    } else {
        String::new()
    };
    match differences.len() {
        _ if *direct_only => out.line(format_args!(
            "{image}: {sectors} sectors read directly; no floppy drive takes it"
        )),
        0 => out.line(format_args!("{image}: {sectors} sectors agree{both_ways}")),
        many => out.line(format_args!(
            "{image}: {many} of {sectors} sectors differ{both_ways}"
        )),
    }?;
    differences
        .iter()
        .try_for_each(|difference| out.line(format_args!("  {difference}")))
}

/// `None` for a file in a folder that turns out not to be an image.
fn verify(path: &Path, named: bool, common: &Common) -> Result<Option<Verdict>> {
    let expected = named
        || image_file::extension(path)
            .and_then(|extension| image_file::container_named(&extension, false))
            .is_some();
    let mut image = match Image::load(path, common) {
        Err(_) if !expected => return Ok(None),
        image => image?,
    };
    // Almost anything loads as plain sectors.
    let is_plain = image.format() == Some(Format::Jvc);
    let disk = match &mut image.contents {
        Contents::HardDisk(disk) => {
            if !expected && Volume::open(disk, None).is_err() {
                return Ok(None);
            }
            let sectors = disk
                .geometry()
                .addresses()
                .map_while(|at| disk.read(at).ok())
                .count() as u64;
            return Ok(Some(Verdict {
                sectors,
                direct_only: true,
                ..Verdict::default()
            }));
        }
        Contents::Floppy(disk) => disk.clone(),
    };
    let (mut direct, mut verdict) = (Direct::new(disk.clone()), Verdict::default());
    if !expected && is_plain && Volume::open(&mut direct, None).is_err() {
        return Ok(None);
    }
    let session = Session::new(path, image.contents, common)
        .map_err(|failure| failure.message)
        .in_file(path)?;
    session.run(|session| {
        addresses(&disk, &direct)
            .into_iter()
            .for_each(|at| compare(at, session.device(), &mut direct, &mut verdict));
        Ok(Status::Done)
    })?;
    Ok(Some(verdict))
}

/// Every sector of the geometry, and any others that are there, in an order that loses few turns.
fn addresses(disk: &Disk, direct: &Direct) -> Vec<SectorAddress> {
    let geometry = direct.geometry();
    let on_track = |(cylinder, side)| {
        let present: Vec<u8> = disk
            .sectors(cylinder, side)
            .iter()
            .map(|sector| sector.id.sector)
            .collect();
        let alternate = present
            .iter()
            .step_by(2)
            .chain(present.iter().skip(1).step_by(2))
            .copied();
        let mut seen = [false; 256];
        let numbers = alternate
            .chain(geometry.shape(cylinder, side).numbers())
            .filter(|&n| !std::mem::replace(&mut seen[usize::from(n)], true));
        numbers
            .map(|sector| SectorAddress {
                cylinder,
                side,
                sector,
            })
            .collect::<Vec<_>>()
    };
    geometry.tracks().flat_map(on_track).collect()
}

fn compare(
    at: SectorAddress,
    controller: &mut dyn SectorDevice,
    direct: &mut Direct,
    verdict: &mut Verdict,
) {
    verdict.sectors += 1;
    let (driven, stored) = (controller.read(at), direct.read(at));
    // Of two sectors with one number, the controller takes whichever comes round first.
    let twins = || {
        direct
            .disk()
            .sectors(at.cylinder, at.side)
            .into_iter()
            .filter(|sector| sector.id.sector == at.sector)
            .collect::<Vec<_>>()
    };
    let is_twin = |data: Option<&Vec<u8>>| {
        let twins = twins();
        twins.len() > 1 && twins.iter().any(|twin| twin.data.as_ref() == data)
    };
    let say = |result: &std::result::Result<Vec<u8>, hubring::SectorError>| {
        result
            .as_ref()
            .map_or_else(|error| error.fault.to_string(), |_| "data".into())
    };
    match (&driven, &stored) {
        (Ok(a), Ok(b)) if a == b => {}
        (Err(_), Err(_)) => verdict.unreadable += 1,
        _ if is_twin(
            driven
                .as_ref()
                .map_or_else(|error| error.data.as_ref(), Some),
        ) => {}
        (Ok(_), Ok(_)) => verdict.differences.push(format!("{at}: the data differs")),
        _ => verdict.differences.push(format!(
            "{at}: {} through the controller, {} directly",
            say(&driven),
            say(&stored)
        )),
    }
}
