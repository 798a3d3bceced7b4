//! `ls`

use std::path::PathBuf;

use clap::Args;
use hubring::fs::{Entry, FsError, Metadata, Part, Summary, Volume};
use serde_json::{Value, json};

use crate::args::Common;
use crate::failure::{Result, Status};
use crate::output::{self, Out};
use crate::select;
use crate::session::Session;

#[derive(Args)]
pub struct Ls {
    image: PathBuf,
    /// A file, a directory, or a pattern with * and ?
    path: Option<String>,
    /// Show each system's own metadata, and the free space
    #[arg(short)]
    long: bool,
    /// List the directories below too
    #[arg(short = 'R')]
    recursive: bool,
}

pub type Described = (Entry, std::result::Result<Metadata, FsError>);

impl Ls {
    pub fn run(&self, common: &Common, out: &mut Out) -> Result {
        Session::read(&self.image, common, |session| {
            let mut volume = select::volume(session, common)?;
            let path = self.path.as_deref().unwrap_or("");
            let mut named = select::matching(&mut volume, path)?;
            // A directory named alone stands for what is in it.
            let opened = named.pop_if(|entry| entry.is_dir && !select::is_pattern(path));
            let (entries, listed) = expand(&mut volume, opened.as_ref(), named, self.recursive);
            if !self.long && !common.json {
                for entry in &entries {
                    out.line(shown_path(entry))?;
                }
                return Ok(listed);
            }
            let (described, status) = describe(&mut volume, entries);
            if common.json {
                out.json(&described.iter().map(to_json).collect())?;
            } else {
                print_long(&described, out)?;
                let Summary { free, total, .. } = volume.summary()?;
                let files = described.iter().filter(|(entry, _)| !entry.is_dir);
                let files = output::count(files.count(), "file");
                out.line(format_args!("{files}, {free} of {total} bytes free"))?;
            }
            Ok(status.max(listed))
        })
    }
}

/// What is in `directory`, then the `named` entries, each followed with `recursive` by all below
/// it. Reports damage as it goes.
pub fn expand(
    volume: &mut Volume<'_>,
    directory: Option<&Entry>,
    named: Vec<Entry>,
    recursive: bool,
) -> (Vec<Entry>, Status) {
    let mut status = Status::Done;
    let mut inside = |directory: &Entry| {
        let listing = volume.list(directory, recursive);
        for (path, error) in &listing.damage {
            output::note(format_args!("/{path}: {error}"));
            status = Status::Fault;
        }
        listing.entries
    };
    let mut entries = directory.map(&mut inside).unwrap_or_default();
    for entry in named {
        let descends = recursive && entry.is_dir && entries.len() < Volume::MAX_ENTRIES;
        entries.push(entry.clone());
        if descends {
            entries.extend(inside(&entry));
        }
    }
    (entries, status)
}

/// Each entry with its metadata. Reports damage as it goes.
pub fn describe(volume: &mut Volume<'_>, entries: Vec<Entry>) -> (Vec<Described>, Status) {
    let mut described = Vec::new();
    let mut status = Status::Done;
    for entry in entries {
        let metadata = volume.metadata(&entry);
        if let Err(error) = &metadata {
            note_damage(volume, &entry, error);
            status = Status::Fault;
        }
        described.push((entry, metadata));
    }
    (described, status)
}

/// Says why a file cannot be read, and whether `--raw` can still read it.
pub fn note_damage(volume: &mut Volume<'_>, entry: &Entry, error: &FsError) {
    let advice = match volume.read(entry, Part::Raw) {
        Ok(bytes) if !bytes.is_empty() => {
            format!("; --raw gives the {} bytes that it has", bytes.len())
        }
        _ => String::new(),
    };
    output::note(format_args!("{}: {error}{advice}", entry.path));
}

fn shown_path(entry: &Entry) -> String {
    format!("{}{}", entry.path, if entry.is_dir { "/" } else { "" })
}

pub fn print_long(described: &[Described], out: &mut Out) -> std::io::Result<()> {
    /// The owner and the size.
    const RIGHT_ALIGNED: [usize; 2] = [2, 5];
    let rows: Vec<_> = described.iter().map(long_row).collect();
    out.table(&rows, &RIGHT_ALIGNED)
}

fn long_row((entry, metadata): &Described) -> Vec<String> {
    let (known, size) = match metadata {
        Ok(known) => (known.clone(), known.size.to_string()),
        Err(_) => (Metadata::default(), "?".into()),
    };
    let modified = known.modified.map(|time| time.to_string());
    let load_address = known.load_address.map(|address| format!("${address:04X}"));
    vec![
        known.file_type.unwrap_or_default(),
        known.flags,
        known.owner.unwrap_or_default(),
        modified.unwrap_or_default(),
        load_address.unwrap_or_default(),
        size,
        shown_path(entry),
    ]
}

/// A field that the system lacks is left out.
pub fn to_json((entry, metadata): &Described) -> Value {
    let kind = if entry.is_dir { "dir" } else { "file" };
    let mut object = json!({"path": entry.path, "kind": kind, "size": 0});
    let metadata = match metadata {
        Ok(metadata) => metadata,
        Err(error) => {
            object["error"] = json!(error.to_string());
            return object;
        }
    };
    let flags = Some(&metadata.flags).filter(|flags| !flags.is_empty());
    let modified = metadata.modified.map(|time| time.to_string());
    let fields = [
        ("size", json!(metadata.size)),
        ("resource_size", json!(metadata.resource_size)),
        ("type", json!(metadata.file_type)),
        ("flags", json!(flags)),
        ("owner", json!(metadata.owner)),
        ("modified", json!(modified)),
        ("load_address", json!(metadata.load_address)),
    ];
    for (key, value) in fields {
        if !value.is_null() {
            object[key] = value;
        }
    }
    object
}
