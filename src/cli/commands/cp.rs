//! `cp`

use std::path::{Path, PathBuf};

use clap::Args;
use hubring::fs::{FileCopy, FileSystem, Volume};

use super::ls;
use crate::args::{Common, file_system};
use crate::copier::{Clash, Copier, MOST_BYTES, copy_of};
use crate::failure::{Failure, Result, Status};
use crate::select;
use crate::session::Session;

#[derive(Args)]
pub struct Cp {
    /// The image to copy from, which the common options describe
    image: PathBuf,
    /// A file, a directory with all that is in it, or a pattern with * and ?
    path: String,
    /// The image to copy to, which may be the same
    to_image: PathBuf,
    /// The new path, or a directory to copy into [default: the root]
    to_path: Option<String>,
    /// Refuse to replace a file
    #[arg(short, long)]
    no_clobber: bool,
    /// The volume to copy to, if that image has several
    #[arg(long, value_name = "N")]
    to_volume: Option<u8>,
    /// The file system to copy to
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = file_system())]
    to_fs: Option<FileSystem>,
}

/// A file or directory on its way.
struct Item {
    /// Directories between it and the entry that was named.
    depth: usize,
    is_dir: bool,
    file: FileCopy,
}

impl Cp {
    pub fn run(&self, common: &Common) -> Result {
        let mut items = Vec::new();
        let status = Session::read(&self.image, common, |session| {
            self.gather(&mut select::volume(session, common)?, &mut items)
        })?;
        // One file is read in one way, and its volumes have one offset.
        let mut described = Common::default();
        if is_same_file(&self.image, &self.to_image) {
            described = common.clone();
        }
        let to = &Common {
            fs: self.to_fs,
            volume: self.to_volume,
            via: common.via,
            stats: common.stats,
            record: None,
            ..described
        };
        let clash = if self.no_clobber {
            Clash::Refuse
        } else {
            Clash::Replace
        };
        Session::change(&self.to_image, to, |session| {
            self.deliver(Copier::new(select::volume(session, to)?, clash), items)?;
            Ok(status)
        })
    }

    /// Reads what is to be copied, depth first. A damaged file is reported and left out.
    fn gather(&self, volume: &mut Volume<'_>, items: &mut Vec<Item>) -> Result {
        let mut named = select::matching(volume, &self.path)?;
        if named == [volume.root()] {
            named = select::matching(volume, "*")?;
        }
        let top = named.first().map_or(0, |entry| entry.depth);
        let (entries, mut status) = ls::expand(volume, None, named, true);
        let mut bytes = 0;
        for entry in entries {
            if volume.metadata(&entry).is_ok_and(|file| file.is_art) {
                continue;
            }
            let file = match copy_of(volume, &entry) {
                Ok(file) => file,
                Err(error) if error.is_damage() && !entry.is_dir => {
                    ls::note_damage(volume, &entry, &error);
                    status = Status::Fault;
                    continue;
                }
                Err(error) => return Err(Failure::new(error).about(&entry.path)),
            };
            let besides = file
                .attributes
                .resource_fork
                .iter()
                .chain(&file.attributes.tail);
            bytes += (file.contents.len() + besides.map(Vec::len).sum::<usize>()) as u64;
            if bytes > MOST_BYTES {
                return Err(Failure::new("the files come to more than any volume holds"));
            }
            items.push(Item {
                depth: entry.depth - top,
                is_dir: entry.is_dir,
                file,
            });
        }
        Ok(status)
    }

    fn deliver(&self, mut copier: Copier<'_>, items: Vec<Item>) -> Result<()> {
        let target = self.to_path.as_deref().unwrap_or("");
        let named = items.iter().filter(|item| item.depth == 0).count();
        let directory = copier.directory(target, named)?;
        let is_wholesale = named > 1 || self.path == "/" || select::is_pattern(&self.path);
        // The directories that lead to the latest item.
        let mut above: Vec<String> = Vec::new();
        for mut item in items {
            let file = &mut item.file;
            above.truncate(item.depth);
            let path = match above.last().or(directory.as_ref().map(|d| &d.path)) {
                Some(directory) => copier.path_in(directory, &file.name)?,
                None => {
                    // A name that the user gives is spelt as any other.
                    file.attributes.is_copy &= copier.system().has_directories();
                    target.into()
                }
            };
            if is_wholesale && !item.is_dir && copier.passes_over(&path, file) {
                continue;
            }
            let result = if item.is_dir {
                file.convert_directory(copier.system());
                above.push(path.clone());
                copier.make_directory(&path, file)
            } else {
                copier.convert(file);
                copier.put(&path, file)
            };
            result.map_err(|error| Failure::from(error).about(&file.name))?;
        }
        Ok(())
    }
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    matches!((one.canonicalize(), other.canonicalize()), (Ok(one), Ok(other)) if one == other)
}
