//! `rm`, `mv`, `mkdir`, `attr`, `label` and `defrag`

use std::path::PathBuf;

use clap::Args;
use hubring::fs::{Attributes, FsError};
use hubring::intake::sort_by_key;
use serde_json::json;

use super::ls;
use crate::args::{Common, number};
use crate::failure::{Failure, Result, Status};
use crate::output::{Out, printable};
use crate::session::Session;
use crate::{host_time, select};

/// What `put` and `attr` can set.
#[derive(Args)]
pub struct AttributeArgs {
    /// The file type. Disk BASIC: basic, data, binary, text. OASIS: sequential, direct, indexed, keyed,
    /// relocatable, absolute. RDOS: A, B, T. DOS: T, I, A, B, S, R. ProDOS: TXT, BIN, BAS, SYS and
    /// others, or a number
    #[arg(long = "type", value_name = "TYPE")]
    file_type: Option<String>,
    /// Flags to turn on. Disk BASIC: ascii, direct. OS-9: r, w, e, pr, pw, pe, s. DragonDOS: protected.
    /// OASIS: read-protect, write-protect, delete-protect. DOS and ProDOS: locked, sparse. ProDOS:
    /// read, write, rename, destroy, backup, invisible
    #[arg(long, value_name = "FLAGS", value_delimiter = ',')]
    set: Vec<String>,
    /// Flags to turn off
    #[arg(long, value_name = "FLAGS", value_delimiter = ',')]
    clear: Vec<String>,
    /// The owner, on OS-9 (GROUP.USER for the 68000) and OASIS
    #[arg(long, value_name = "N", value_parser = owner)]
    owner: Option<u16>,
    /// The load address, on DOS, ProDOS, RDOS and DragonDOS, and for an OASIS absolute file
    #[arg(long, value_name = "ADDRESS", value_parser = number::<u16>)]
    load: Option<u16>,
    /// ProDOS's auxiliary type
    #[arg(long, value_name = "N", value_parser = number::<u16>, conflicts_with = "load")]
    aux_type: Option<u16>,
}

fn owner(text: &str) -> std::result::Result<u16, String> {
    match text.split_once('.') {
        Some((group, user)) => Ok(u16::from_be_bytes([number(group)?, number(user)?])),
        None => number(text),
    }
}

impl AttributeArgs {
    pub fn file_type(&self) -> Option<&str> {
        self.file_type.as_deref()
    }

    /// Sets what the user gave, over whatever a file brings.
    pub fn apply(&self, attributes: &mut Attributes) {
        if self.file_type.is_some() {
            attributes.file_type = self.file_type.clone();
        }
        let is_set = |flag: &String| self.set.iter().any(|set| set.eq_ignore_ascii_case(flag));
        attributes.clear.retain(|flag| !is_set(flag));
        // On ProDOS, this one stands for three others.
        let is_lock = |flag: &String| flag.eq_ignore_ascii_case("locked");
        if self.set.iter().chain(&self.clear).any(is_lock) {
            for flags in [&mut attributes.set, &mut attributes.clear] {
                flags.retain(|flag| !["write", "rename", "destroy"].contains(&flag.as_str()));
            }
        }
        attributes.set.extend(self.set.iter().cloned());
        attributes.clear.extend(self.clear.iter().cloned());
        attributes.owner = self.owner.or(attributes.owner);
        // ProDOS keeps the two in one place.
        if self.load.is_some() || self.aux_type.is_some() {
            attributes.load_address = self.load;
            attributes.aux_type = self.aux_type;
        }
    }
}

#[derive(Args)]
pub struct Rm {
    image: PathBuf,
    /// Files, empty directories, or patterns with * and ?
    #[arg(required = true)]
    path: Vec<String>,
    /// Remove directories with all that is in them
    #[arg(short, short_alias = 'R', long)]
    recursive: bool,
}

impl Rm {
    pub fn run(&self, common: &Common) -> Result {
        Session::change(&self.image, common, |session| {
            let mut volume = select::volume(session, common)?;
            let named = select::all_matching(&mut volume, &self.path)?;
            let (mut entries, status) = ls::expand(&mut volume, None, named, self.recursive);
            if status != Status::Done {
                return Err(Failure::new(
                    "a directory is damaged, so nothing was removed",
                ));
            }
            // The deepest go first, and one that was reached twice goes once.
            sort_by_key(&mut entries, |entry| std::cmp::Reverse(entry.depth));
            select::drop_repeats(&mut entries);
            for entry in &entries {
                volume.remove(entry)?;
            }
            Ok(Status::Done)
        })
    }
}

#[derive(Args)]
pub struct Mv {
    image: PathBuf,
    /// A file or directory, or a pattern with * and ?
    from: String,
    /// The new path, or a directory to move into
    to: String,
}

impl Mv {
    pub fn run(&self, common: &Common) -> Result {
        Session::change(&self.image, common, |session| {
            let mut volume = select::volume(session, common)?;
            let entries = select::matching(&mut volume, &self.from)?;
            match (volume.find(&self.to), &entries[..]) {
                (Ok(directory), _) if directory.is_dir && !entries.contains(&directory) => {
                    for entry in &entries {
                        volume.rename(entry, &select::join(&directory.path, &entry.name))?;
                    }
                }
                (_, [only]) => volume.rename(only, &self.to)?,
                _ => return Err(FsError::NotDirectory(self.to.clone()).into()),
            }
            Ok(Status::Done)
        })
    }
}

#[derive(Args)]
pub struct Mkdir {
    image: PathBuf,
    #[arg(required = true)]
    path: Vec<String>,
    /// Make the directories above it too, and accept one that exists
    #[arg(short, long)]
    parents: bool,
}

impl Mkdir {
    pub fn run(&self, common: &Common) -> Result {
        let mut attributes = Attributes::default();
        attributes.modified = host_time::now();
        Session::change(&self.image, common, |session| {
            let mut volume = select::volume(session, common)?;
            for path in &self.path {
                if !self.parents {
                    volume.make_directory(path, &attributes)?;
                    continue;
                }
                let above = path.match_indices('/').map(|(at, _)| &path[..at]);
                for path in above.chain([path.as_str()]) {
                    match volume.occupant(path, &attributes) {
                        Ok(Some(entry)) if entry.is_dir => {}
                        // It is the root.
                        Err(FsError::IsDirectory(_)) => {}
                        _ => volume.make_directory(path, &attributes)?,
                    }
                }
            }
            Ok(Status::Done)
        })
    }
}

#[derive(Args)]
pub struct Attr {
    image: PathBuf,
    /// Files, or patterns with * and ?
    #[arg(required = true)]
    path: Vec<String>,
    #[command(flatten)]
    attributes: AttributeArgs,
}

impl Attr {
    pub fn run(&self, common: &Common, out: &mut Out) -> Result {
        let mut attributes = Attributes::default();
        self.attributes.apply(&mut attributes);
        if attributes == Attributes::default() {
            return self.show(common, out);
        }
        Session::change(&self.image, common, |session| {
            let mut volume = select::volume(session, common)?;
            for entry in select::all_matching(&mut volume, &self.path)? {
                volume.set_attributes(&entry, &attributes)?;
            }
            Ok(Status::Done)
        })
    }

    fn show(&self, common: &Common, out: &mut Out) -> Result {
        Session::read(&self.image, common, |session| {
            let mut volume = select::volume(session, common)?;
            let entries = select::all_matching(&mut volume, &self.path)?;
            let (described, status) = ls::describe(&mut volume, entries);
            if common.json {
                out.json(&described.iter().map(ls::to_json).collect())?;
            } else {
                ls::print_long(&described, out)?;
            }
            Ok(status)
        })
    }
}

#[derive(Args)]
pub struct Label {
    image: PathBuf,
    /// The new name
    name: Option<String>,
}

impl Label {
    pub fn run(&self, common: &Common, out: &mut Out) -> Result {
        if let Some(name) = &self.name {
            return Session::change(&self.image, common, |session| {
                select::volume(session, common)?.set_label(name)?;
                Ok(Status::Done)
            });
        }
        Session::read(&self.image, common, |session| {
            let mut volume = select::volume(session, common)?;
            let label = volume.summary()?.label.ok_or(FsError::Unsupported {
                system: volume.file_system(),
                what: "a volume name",
            })?;
            if common.json {
                out.json(&json!({ "label": label }))?;
            } else {
                out.line(printable(&label))?;
            }
            Ok(Status::Done)
        })
    }
}

#[derive(Args)]
pub struct Defrag {
    image: PathBuf,
}

impl Defrag {
    pub fn run(&self, common: &Common) -> Result {
        Session::change(&self.image, common, |session| {
            select::volume(session, common)?.defragment()?;
            Ok(Status::Done)
        })
    }
}
