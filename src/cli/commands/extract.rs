//! `cat` and `extract`

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use hubring::fs::{Entry, FsError, Part, Timestamp, Volume};
use serde_json::json;

use super::ls;
use crate::args::Common;
use crate::failure::{Failure, InFile, Result, Status};
use crate::host_file::is_same_file;
use crate::host_name::Names;
use crate::host_time;
use crate::output::{self, Out};
use crate::select;
use crate::session::Session;

/// Sparse files let a small disk hold gigabytes.
const MOST_BYTES: u64 = 512 << 20;

#[derive(Args)]
#[group(multiple = false)]
struct Form {
    /// Everything that is allocated, not only the contents
    #[arg(long)]
    raw: bool,
    /// As host text: LF line ends, no high bits, no padding
    #[arg(long)]
    text: bool,
    /// The resource fork of a ProDOS file
    #[arg(long)]
    resource: bool,
}

/// Reads files in one form, and stops once the total is absurd.
struct Reader<'a> {
    form: &'a Form,
    total: u64,
}

impl Reader<'_> {
    fn read(
        &mut self,
        volume: &mut Volume<'_>,
        entry: &Entry,
    ) -> Result<std::result::Result<Vec<u8>, FsError>> {
        let part = match self.form {
            Form { raw: true, .. } => Part::Raw,
            Form { resource: true, .. } => Part::ResourceFork,
            _ => Part::Contents,
        };
        let bytes = match volume.read(entry, part) {
            Err(error) if !error.is_damage() => return Err(error.into()),
            bytes => bytes,
        };
        self.total += bytes.as_ref().map_or(0, |bytes| bytes.len() as u64);
        if self.total > MOST_BYTES {
            let message = format!(
                "stopped at {}: the files come to more than the limit of {} MiB",
                entry.path,
                MOST_BYTES >> 20
            );
            return Err(Failure {
                message,
                status: Status::Fault,
            });
        }
        let bytes = match bytes {
            Ok(bytes) => bytes,
            Err(error) => {
                ls::note_damage(volume, entry, &error);
                return Ok(Err(error));
            }
        };
        if part == Part::Contents && volume.metadata(entry).is_ok_and(|file| file.has_more_text) {
            output::note(format_args!(
                "{}: more follows the zero that ends its text; --raw gives it all",
                entry.path
            ));
        }
        if self.form.text {
            return Ok(Ok(volume.file_system().text_to_host(&bytes).into_bytes()));
        }
        Ok(Ok(bytes))
    }
}

#[derive(Args)]
pub struct Cat {
    image: PathBuf,
    /// Files, or patterns with * and ?
    #[arg(required = true)]
    path: Vec<String>,
    #[command(flatten)]
    form: Form,
}

impl Cat {
    pub fn run(&self, common: &Common, out: &mut Out) -> Result {
        Session::read(&self.image, common, |session| {
            let mut volume = select::volume(session, common)?;
            let (mut reader, mut status) = (
                Reader {
                    form: &self.form,
                    total: 0,
                },
                Status::Done,
            );
            let mut entries = select::all_matching(&mut volume, &self.path)?;
            if entries.iter().any(|entry| !entry.is_dir) {
                entries.retain(|entry| !entry.is_dir);
            }
            for entry in entries {
                match reader.read(&mut volume, &entry)? {
                    Ok(bytes) => out.write_all(&bytes)?,
                    Err(_) => status = Status::Fault,
                }
            }
            Ok(status)
        })
    }
}

#[derive(Args)]
pub struct Extract {
    image: PathBuf,
    /// The folder to put them in; it is made if need be
    dir: PathBuf,
    /// Only these files and directories; * and ? are wildcards
    path: Vec<String>,
    #[command(flatten)]
    form: Form,
}

impl Extract {
    pub fn run(&self, common: &Common, out: &mut Out) -> Result {
        Session::read(&self.image, common, |session| {
            let mut volume = select::volume(session, common)?;
            let mut named = select::all_matching(&mut volume, &self.path)?;
            let root = Some(volume.root()).filter(|root| named.is_empty() || named.contains(root));
            named.retain(|_| root.is_none());
            let (entries, listed) = ls::expand(&mut volume, root.as_ref(), named, true);
            fs::create_dir_all(&self.dir).in_file(&self.dir)?;
            Ok(self
                .extract(&mut volume, &entries, common, out)?
                .max(listed))
        })
    }

    fn extract(
        &self,
        volume: &mut Volume<'_>,
        entries: &[Entry],
        common: &Common,
        out: &mut Out,
    ) -> Result {
        let (mut reader, mut status) = (
            Reader {
                form: &self.form,
                total: 0,
            },
            Status::Done,
        );
        // The folders that lead to the current entry, each with its path on the disk.
        let mut folders = vec![(String::new(), self.dir.clone(), Names::default())];
        let (mut dated, mut report, mut files) = (Vec::new(), Vec::new(), 0);
        for entry in entries {
            let holds = |path: &str| {
                entry
                    .path
                    .strip_suffix(&entry.name)
                    .and_then(|above| above.strip_suffix('/'))
                    == Some(path)
            };
            folders.truncate(
                1 + folders
                    .iter()
                    .rposition(|(path, ..)| holds(path))
                    .unwrap_or(0),
            );
            let Some((_, folder, names)) = folders.last_mut() else {
                break;
            };
            let metadata = volume.metadata(entry).unwrap_or_default();
            if metadata.is_art {
                continue;
            }
            let target = folder.join(names.unique(&entry.name));
            let written = if entry.is_dir {
                make_folder(&target).in_file(&target)?;
                folders.push((entry.path.clone(), target.clone(), Names::default()));
                dated.extend(metadata.modified.map(|time| (target, time)));
                continue;
            } else if is_same_file(&target, &self.image) {
                return Err("this file would overwrite the image").in_file(&target);
            } else {
                reader
                    .read(volume, entry)?
                    .map(|bytes| write(&target, &bytes, metadata.modified))
            };
            report.extend(common.json.then(|| match &written {
                Ok(_) => json!({"path": entry.path, "file": target.to_string_lossy()}),
                Err(error) => json!({"path": entry.path, "error": error.to_string()}),
            }));
            match written {
                Ok(result) => files += result.in_file(&target).map(|()| 1)?,
                Err(_) => status = Status::Fault,
            }
            if metadata.resource_size.is_some_and(|size| size > 0) && !self.form.resource {
                output::note(format_args!(
                    "{} also has a resource fork, which --resource extracts",
                    entry.path
                ));
            }
        }
        // Not every host can date a folder.
        dated.into_iter().for_each(|(folder, time)| {
            drop(
                File::open(folder).and_then(|folder| folder.set_modified(host_time::to_host(time))),
            )
        });
        if common.json {
            out.json(&report.into())?;
        } else {
            output::note(format_args!(
                "{} extracted to {}",
                output::count(files, "file"),
                self.dir.display()
            ));
        }
        Ok(status)
    }
}

/// A symbolic link in the way could lead out of the extraction folder, so none is followed.
fn make_folder(path: &Path) -> io::Result<()> {
    match fs::symlink_metadata(path) {
        Ok(existing) if existing.is_dir() => Ok(()),
        _ => fs::create_dir(path),
    }
}

fn write(path: &Path, bytes: &[u8], modified: Option<Timestamp>) -> io::Result<()> {
    if fs::symlink_metadata(path).is_ok() {
        fs::remove_file(path)?;
    }
    let mut file = File::create_new(path)?;
    file.write_all(bytes)?;
    modified.map_or(Ok(()), |time| file.set_modified(host_time::to_host(time)))
}
