//! `ls`

use std::path::PathBuf;

use clap::Args;
use hubring::fs::{Entry, FsError, Metadata, Part, Volume};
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
            let mut named = select::matching(&mut volume, self.path.as_deref().unwrap_or(""))?;
            // A directory named alone stands for what is in it.
            let opened = named.pop_if(|entry| {
                entry.is_dir
                    && !self
                        .path
                        .as_ref()
                        .is_some_and(|path| path.contains(['*', '?']))
            });
            let (entries, mut status) = expand(&mut volume, opened.as_ref(), named, self.recursive);
            if !self.long && !common.json {
                entries
                    .iter()
                    .try_for_each(|entry| out.line(shown_path(entry)))?;
                return Ok(status);
            }
            let described = describe(&mut volume, entries, &mut status);
            if common.json {
                out.json(&described.iter().map(to_json).collect())?;
                return Ok(status);
            }
            print_long(&described, out)?;
            let summary = volume.summary()?;
            let files = output::count(
                described.iter().filter(|(entry, _)| !entry.is_dir).count(),
                "file",
            );
            out.line(format_args!(
                "{files}, {} of {} bytes free",
                summary.free, summary.total
            ))?;
            Ok(status)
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
        let below = if recursive && entry.is_dir && entries.len() < Volume::MAX_ENTRIES {
            inside(&entry)
        } else {
            Vec::new()
        };
        entries.extend([entry].into_iter().chain(below));
    }
    (entries, status)
}

pub fn describe(
    volume: &mut Volume<'_>,
    entries: Vec<Entry>,
    status: &mut Status,
) -> Vec<Described> {
    let with_metadata = |entry: Entry| {
        let metadata = volume.metadata(&entry).inspect_err(|error| {
            note_damage(volume, &entry, error);
            *status = Status::Fault;
        });
        (entry, metadata)
    };
    entries.into_iter().map(with_metadata).collect()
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
    let row = |(entry, metadata): &Described| {
        let unknown = Metadata::default();
        let known = metadata.as_ref().unwrap_or(&unknown);
        vec![
            known.file_type.clone().unwrap_or_default(),
            known.flags.clone(),
            known.owner.clone().unwrap_or_default(),
            known
                .modified
                .map(|time| time.to_string())
                .unwrap_or_default(),
            known
                .load_address
                .map(|address| format!("${address:04X}"))
                .unwrap_or_default(),
            if metadata.is_ok() {
                known.size.to_string()
            } else {
                "?".into()
            },
            shown_path(entry),
        ]
    };
    out.table(&described.iter().map(row).collect::<Vec<_>>(), &[2, 5])
}

pub fn to_json((entry, metadata): &Described) -> Value {
    let mut object =
        json!({"path": entry.path, "kind": if entry.is_dir { "dir" } else { "file" }, "size": 0});
    let fields = match metadata {
        Err(error) => vec![("error", json!(error.to_string()))],
        Ok(metadata) => vec![
            ("size", json!(metadata.size)),
            ("resource_size", json!(metadata.resource_size)),
            ("type", json!(metadata.file_type)),
            (
                "flags",
                json!(Some(&metadata.flags).filter(|flags| !flags.is_empty())),
            ),
            ("owner", json!(metadata.owner)),
            (
                "modified",
                json!(metadata.modified.map(|time| time.to_string())),
            ),
            ("load_address", json!(metadata.load_address)),
        ],
    };
    fields
        .into_iter()
        .filter(|(_, value)| !value.is_null())
        .for_each(|(key, value)| object[key] = value);
    object
}
