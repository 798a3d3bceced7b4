//! `verify`

mod cross_check;
mod verdict;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use hubring::image::Contents;
use hubring::intake::{self, streams};
use hubring::{Disk, HardDisk, SectorDevice, analysis};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;
use walkdir::WalkDir;

use crate::args::{Common, Via};
use crate::failure::{Failure, InFile, Result, Status};
use crate::image_file::{self, Image};
use crate::output::{self, Out, count};
use crate::session::Session;
use crate::{archive, wildcards};
use cross_check::cross_check;
use verdict::Verdict;

/// Images checked between one printing and the next.
const BATCH: usize = 64;

#[derive(Args)]
pub struct Verify {
    /// Images, or folders and zip files to search for them
    #[arg(required = true)]
    image: Vec<PathBuf>,
    /// Also fail for a sector that neither way can read
    #[arg(long)]
    strict: bool,
}

/// A file to verify.
struct Candidate {
    path: PathBuf,
    /// The user named it, so it is no use pleading that it is not an image.
    is_named: bool,
}

impl Candidate {
    /// The file itself or, for a zip file, those in it.
    fn in_file(file: &walkdir::DirEntry) -> Vec<Self> {
        let is_named = file.depth() == 0;
        // Loading an archive that cannot be listed will say why.
        let paths = archive::members(file.path()).unwrap_or_else(|_| vec![file.path().into()]);
        let candidate = |path: PathBuf| Self {
            is_named: path == file.path() && (is_named || is_zip(&path)),
            path,
        };
        paths.into_iter().map(candidate).collect()
    }
}

fn is_zip(path: &Path) -> bool {
    image_file::extension(path).is_some_and(|extension| extension == "zip")
}

/// Images, by how they fared.
#[derive(Default)]
struct Totals {
    verified: u64,
    /// Of those verified.
    faulty: u64,
    not_loaded: u64,
}

impl Totals {
    fn images(&self) -> u64 {
        self.verified + self.not_loaded
    }
}

impl Verify {
    pub fn run(&self, common: &Common, out: &mut Out) -> Result {
        let candidates = self.candidates()?;
        if common.record.is_some() && candidates.len() > 1 {
            return Err(Failure::new("--record takes one image"));
        }
        let common = &Common {
            via: common.via.filter(|&via| via != Via::Direct),
            ..common.clone()
        };
        let progress = progress_bar(candidates.len())?;
        let check = |candidate: &Candidate| {
            let verdict = verify(candidate, common).transpose();
            progress.inc(1);
            verdict
        };

        let mut totals = Totals::default();
        for batch in candidates.chunks(BATCH) {
            let mut verdicts: Vec<_> = batch.iter().map(|_| None).collect();
            match batch {
                [only] => verdicts[0] = check(only),
                _ => rayon_core::scope(|scope| {
                    for (candidate, verdict) in batch.iter().zip(&mut verdicts) {
                        scope.spawn(|_| *verdict = check(candidate));
                    }
                }),
            }
            progress.suspend(|| {
                for (candidate, verdict) in batch.iter().zip(verdicts) {
                    let Some(verdict) = verdict else { continue };
                    print(&candidate.path, &verdict, totals.images() == 0, common, out)?;
                    match verdict {
                        Ok(verdict) => {
                            totals.verified += 1;
                            totals.faulty += u64::from(verdict.is_fault(self.strict));
                        }
                        Err(_) => totals.not_loaded += 1,
                    }
                }
                out.flush()
            })?;
        }
        progress.finish_and_clear();
        conclude(&totals, common, out)
    }

    /// The files that were named, and those in the folders that were.
    fn candidates(&self) -> Result<Vec<Candidate>> {
        let mut candidates = Vec::new();
        for root in &wildcards::expand(&self.image)? {
            for item in WalkDir::new(root).sort_by_file_name() {
                match item {
                    Ok(item) if item.path().is_dir() => {}
                    Ok(item) if item.depth() > 0 && !item.path().is_file() => {}
                    Ok(item) => candidates.extend(Candidate::in_file(&item)),
                    // Loading it will fail too, and say why.
                    Err(error) => candidates.push(Candidate {
                        is_named: true,
                        path: error.path().unwrap_or(root).to_owned(),
                    }),
                }
            }
        }
        candidates.dedup_by(|one, other| streams::is_same_set(&one.path, &other.path));
        Ok(candidates)
    }
}

/// It draws only on a terminal.
fn progress_bar(images: usize) -> Result<ProgressBar> {
    if images <= 1 {
        return Ok(ProgressBar::hidden());
    }
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} images, {eta} left");
    Ok(ProgressBar::new(images as u64).with_style(style.map_err(Failure::new)?))
}

fn conclude(totals: &Totals, common: &Common, out: &mut Out) -> Result {
    if totals.images() == 0 {
        return Err(Failure::new("no disk images found"));
    }
    if common.json {
        writeln!(out, "\n]")?;
    } else if totals.images() > 1 {
        out.line(format_args!(
            "{} verified, {} with faults, {} not loaded",
            count(totals.verified, "image"),
            totals.faulty,
            totals.not_loaded
        ))?;
    }
    if totals.verified == 0 {
        return Ok(Status::NothingDone);
    }
    Ok(Status::fault_if(totals.faulty + totals.not_loaded > 0))
}

fn print(
    path: &Path,
    verdict: &Result<Verdict>,
    is_first: bool,
    common: &Common,
    out: &mut Out,
) -> io::Result<()> {
    let image = path.to_string_lossy();
    if let Err(failure) = verdict {
        output::note(&failure.message);
    }
    if common.json {
        let object = match verdict {
            Ok(verdict) => verdict.to_json(&image),
            Err(failure) => json!({"image": image, "error": failure.message}),
        };
        let before = if is_first { "[" } else { "," };
        return write!(out, "{before}\n{}", output::json_text(&object));
    }
    if let Ok(verdict) = verdict {
        out.line(format_args!("{image}: {verdict}"))?;
        for difference in verdict.describe_differences() {
            out.line(format_args!("  {difference}"))?;
        }
        if verdict.has_readable_sectors() {
            verdict.unreadable.print("  ", out)?;
        }
    }
    Ok(())
}

/// `None` for a file in a folder that turns out not to be an image.
fn verify(candidate: &Candidate, common: &Common) -> Result<Option<Verdict>> {
    let path = &candidate.path;
    let is_expected = candidate.is_named || intake::has_image_extension(path);
    let mut image = match Image::load(path, common) {
        Err(_) if !is_expected && !may_hold_an_image(path, common) => return Ok(None),
        image => image?,
    };
    if !is_expected && !intake::shows_a_disk(&mut image.contents) {
        return Ok(None);
    }
    image.tell_doubts();
    let mut verdict = match &mut image.contents {
        Contents::HardDisk(disk) => {
            if common.record.is_some() {
                return Err("--record needs a controller, and no floppy drive takes this image")
                    .in_file(path);
            }
            read_directly(disk)
        }
        Contents::Floppy(disk) => read_both_ways(path, disk, common)?,
    };
    if verdict.has_readable_sectors() {
        if let Contents::Floppy(disk) = &image.contents {
            let lost = analysis::lost_contents(&image.contents, common.fs);
            // Finding the geometry decodes every track.
            if !lost.is_empty() {
                verdict.add_lost(&lost, &analysis::formatted_geometry(disk));
            }
        }
        let unreadable = verdict.unreadable.addresses();
        verdict.unreadable.holders = analysis::holders(&image.contents, common.fs, unreadable);
        verdict.fingerprint = common.json.then(|| analysis::fingerprint(&image.contents));
    }
    Ok(Some(verdict))
}

/// Whether a file that does not load is, by its contents, an image or an archive all the same.
fn may_hold_an_image(path: &Path, common: &Common) -> bool {
    archive::read(path).is_ok_and(|file| {
        Image::parse(&file.name, file.bytes, common).is_err_and(|error| error.may_hide_a_disk())
    })
}

fn read_directly(disk: &mut HardDisk) -> Verdict {
    let addresses = disk.geometry().addresses();
    let sectors = addresses.take_while(|&at| disk.read(at).is_ok()).count();
    Verdict {
        sectors: sectors as u64,
        direct_only: true,
        ..Verdict::default()
    }
}

fn read_both_ways(path: &Path, disk: &Disk, common: &Common) -> Result<Verdict> {
    let session = Session::new(path, Contents::Floppy(disk.clone()), common)
        .map_err(|failure| failure.message)
        .in_file(path)?;
    let mut verdict = Verdict::default();
    session.run(|session| {
        let machine = session.machine().ok_or("no controller reads it");
        verdict = cross_check(disk, machine.in_file(path)?);
        Ok(Status::Done)
    })?;
    Ok(verdict)
}
