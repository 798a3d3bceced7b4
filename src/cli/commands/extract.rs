//! `cat` and `extract`

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use hubring::basic;
use hubring::fs::{Entry, FileCopy, FsError, Part, Timestamp, Volume};
use serde_json::{Value, json};

use super::ls;
use crate::archive;
use crate::args::Common;
use crate::attributes_file::{self, AttributesFiles};
use crate::copier::{MOST_BYTES, copy_of};
use crate::failure::{Failure, InFile, Result, Status};
use crate::host_file::is_same_file;
use crate::host_name::Names;
use crate::host_time;
use crate::output::{self, Out};
use crate::select;
use crate::session::Session;

#[derive(Args)]
#[group(multiple = false)]
struct Form {
    /// Everything that is allocated, not only the contents
    #[arg(long)]
    raw: bool,
    /// As host text: BASIC listed, LF line ends, no high bits, no padding
    #[arg(long)]
    text: bool,
    /// The resource fork of a ProDOS file
    #[arg(long)]
    resource: bool,
    /// As AppleSingle, with its type, dates and both forks
    #[arg(long)]
    apple_single: bool,
}

/// A file's bytes, or the damage that withholds them.
type Bytes = std::result::Result<Vec<u8>, FsError>;

/// Reads files in one form, and stops once the total is absurd.
struct Reader<'a> {
    form: &'a Form,
    total: u64,
    /// [`Status::Fault`] once a file has been withheld.
    status: Status,
}

impl<'a> Reader<'a> {
    fn new(form: &'a Form) -> Self {
        Self {
            form,
            total: 0,
            status: Status::Done,
        }
    }

    /// Damage is reported here, and does not stop the command.
    fn read(&mut self, volume: &mut Volume<'_>, entry: &Entry) -> Result<Bytes> {
        let part = match self.form {
            Form { raw: true, .. } => Part::Raw,
            Form { resource: true, .. } => Part::ResourceFork,
            _ => Part::Contents,
        };
        let read = if self.form.apple_single {
            copy_of(volume, entry).and_then(FileCopy::into_apple_single)
        } else {
            volume.read(entry, part)
        };
        let bytes = match read {
            Ok(bytes) => bytes,
            Err(error) if error.is_damage() => {
                ls::note_damage(volume, entry, &error);
                self.status = Status::Fault;
                return Ok(Err(error));
            }
            Err(error) => return Err(error.into()),
        };
        let path = &entry.path;
        self.total += bytes.len() as u64;
        if self.total > MOST_BYTES {
            let limit = MOST_BYTES >> 20;
            return Err(Failure {
                message: format!(
                    "stopped at {path}: the files come to more than the limit of {limit} MiB"
                ),
                status: Status::Fault,
            });
        }
        let metadata = volume.metadata(entry).unwrap_or_default();
        if part == Part::Contents && metadata.has_more_text {
            output::note(format_args!(
                "{path}: more follows the zero that ends its text; --raw gives it all"
            ));
        }
        if self.form.text {
            let listing = basic::as_text(volume.file_system(), &metadata, &bytes);
            if listing.unlisted > 0 {
                let rest = output::count(listing.unlisted, "byte");
                output::note(format_args!(
                    "{path}: not listed: {rest} after its last line"
                ));
            }
            return Ok(Ok(listing.text.into_bytes()));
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
            let mut entries = select::all_matching(&mut volume, &self.path)?;
            // A directory is an error only if no file was named with it.
            if entries.iter().any(|entry| !entry.is_dir) {
                entries.retain(|entry| !entry.is_dir);
            }
            let mut reader = Reader::new(&self.form);
            for entry in entries {
                if let Ok(bytes) = reader.read(&mut volume, &entry)? {
                    out.write_all(&bytes)?;
                }
            }
            Ok(reader.status)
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
    /// Keep names, types, flags and dates in a hidden file in each folder, for `put` to restore
    #[arg(long, conflicts_with = "Form")]
    preserve: bool,
}

impl Extract {
    pub fn run(&self, common: &Common, out: &mut Out) -> Result {
        Session::read(&self.image, common, |session| {
            let mut volume = select::volume(session, common)?;
            let named = select::all_matching(&mut volume, &self.path)?;
            let root = volume.root();
            let (entries, listed) = if named.is_empty() || named.contains(&root) {
                ls::expand(&mut volume, Some(&root), Vec::new(), true)
            } else {
                ls::expand(&mut volume, None, named, true)
            };
            fs::create_dir_all(&self.dir).in_file(&self.dir)?;
            let mut reader = Reader::new(&self.form);
            let report = self.extract(&mut volume, &entries, &mut reader)?;
            if common.json {
                out.json(&report.into())?;
            } else {
                let written = report.iter().filter(|file| file.get("error").is_none());
                let files = output::count(written.count(), "file");
                output::note(format_args!("{files} extracted to {}", self.dir.display()));
            }
            Ok(reader.status.max(listed))
        })
    }

    /// Writes the entries, which are in depth-first order, and says what became of each file.
    fn extract(
        &self,
        volume: &mut Volume<'_>,
        entries: &[Entry],
        reader: &mut Reader<'_>,
    ) -> Result<Vec<Value>> {
        let image = archive::host_file(&self.image);
        let mut folders = Folders::new(&self.dir);
        let mut preserved = AttributesFiles::default();
        let mut dated = Vec::new();
        let mut report = Vec::new();
        for entry in entries {
            let metadata = volume.metadata(entry).unwrap_or_default();
            if metadata.is_art {
                continue;
            }
            let mut target = folders.place(entry);
            if self.form.apple_single && !entry.is_dir {
                target.add_extension("as");
            }
            // A file that cannot be read is reported below.
            if self.preserve
                && let Ok(file) = copy_of(volume, entry)
            {
                preserved.record(&target, file)?;
            }
            if entry.is_dir {
                make_folder(&target).in_file(&target)?;
                if let Some(time) = metadata.modified {
                    dated.push((target, time));
                }
                continue;
            }
            if is_same_file(&target, image) {
                return Err("this file would overwrite the image").in_file(&target);
            }
            let path = &entry.path;
            match reader.read(volume, entry)? {
                Ok(bytes) => {
                    write(&target, &bytes, metadata.modified).in_file(&target)?;
                    preserved.forget(&target, &bytes);
                    report.push(json!({"path": path, "file": target.to_string_lossy()}));
                }
                Err(error) => report.push(json!({"path": path, "error": error.to_string()})),
            }
            let keeps_fork = self.form.resource || self.form.apple_single || self.preserve;
            if metadata.resource_size.is_some_and(|size| size > 0) && !keeps_fork {
                output::note(format_args!(
                    "{path} also has a resource fork, which --resource extracts"
                ));
            }
        }
        for file in preserved.files() {
            let (path, text) = file?;
            write(&path, &text, None).in_file(&path)?;
        }
        // This comes last, as writing in a folder changes its time. Not every host can set one.
        for (folder, time) in dated {
            if let Ok(folder) = File::open(folder) {
                let _ = folder.set_modified(host_time::to_host(time));
            }
        }
        Ok(report)
    }
}

struct Folder {
    on_disk: String,
    on_host: PathBuf,
    names: Names,
}

/// The host's folders that lead to the latest entry, from the outermost, which is always there.
struct Folders(Vec<Folder>);

impl Folders {
    fn new(outermost: &Path) -> Self {
        let mut folders = Self(Vec::new());
        folders.enter("", outermost);
        folders
    }

    fn enter(&mut self, on_disk: &str, on_host: &Path) {
        let mut names = Names::default();
        // No file from a disk may pass for this one.
        names.unique(attributes_file::NAME);
        self.0.push(Folder {
            on_disk: on_disk.into(),
            on_host: on_host.into(),
            names,
        });
    }

    /// Chooses an entry's path on the host. One that was named without its directory goes in the
    /// outermost folder.
    fn place(&mut self, entry: &Entry) -> PathBuf {
        let above = entry.path.strip_suffix(&entry.name);
        let directory = above.and_then(|above| above.strip_suffix('/'));
        let holds_it = |folder: &Folder| Some(folder.on_disk.as_str()) == directory;
        let index = self.0.iter().rposition(holds_it).unwrap_or(0);
        self.0.truncate(index + 1);
        let folder = &mut self.0[index];
        let target = folder.on_host.join(folder.names.unique(&entry.name));
        if entry.is_dir {
            self.enter(&entry.path, &target);
        }
        target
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
    if let Some(time) = modified {
        file.set_modified(host_time::to_host(time))?;
    }
    Ok(())
}
