//! `put`

use std::path::{Path, PathBuf};

use clap::Args;
use hubring::fs::{FsError, Volume};
use walkdir::WalkDir;

use super::change::AttributeArgs;
use crate::args::{Common, number};
use crate::failure::{Failure, InFile, Result, Status};
use crate::host_file;

use crate::select;
use crate::session::Session;

#[derive(Args)]
pub struct Put {
    image: PathBuf,
    /// A file or a folder, or - for standard input
    hostfile: PathBuf,
    /// Its path on the disk, or a directory to put it in. With more host files, the last is the
    /// directory (/ for the root)
    path: Vec<PathBuf>,
    /// Convert from host text
    #[arg(long)]
    text: bool,
    /// Refuse to replace a file
    #[arg(short, long)]
    no_clobber: bool,
    /// Add to the end of a Disk BASIC or OS-9 file
    #[arg(long, conflicts_with = "no_clobber")]
    append: bool,
    #[command(flatten)]
    attributes: AttributeArgs,
    /// The record length of an OASIS direct, indexed or keyed file
    #[arg(long, value_name = "N", value_parser = number::<u16>)]
    record_length: Option<u16>,
    /// The key length of an OASIS indexed or keyed file
    #[arg(long, value_name = "N", value_parser = number::<u8>)]
    key_length: Option<u8>,
}

fn file_name(path: &Path) -> Result<String> {
    let absolute = path.canonicalize().in_file(path)?;
    Ok(path
        .file_name()
        .or(absolute.file_name())
        .unwrap_or_default()
        .to_string_lossy()
        .into())
}

impl Put {
    pub fn run(&self, common: &Common) -> Result {
        let (target, more) = self
            .path
            .split_last()
            .map_or((String::new(), &[][..]), |(last, more)| {
                (last.to_string_lossy().into(), more)
            });
        Session::change(&self.image, common, |session| {
            let mut volume = select::volume(session, common)?;
            let directory = volume.find(&target).ok().filter(|entry| entry.is_dir);
            if directory.is_none() && (!more.is_empty() || target.ends_with('/')) {
                return Err(FsError::NotDirectory(target).into());
            }
            let mut written = Vec::new();
            for host in [&self.hostfile].into_iter().chain(more) {
                let path = match &directory {
                    // Where there are no directories, a folder's files go in the catalog.
                    Some(_) if host.is_dir() && !volume.file_system().has_directories() => {
                        String::new()
                    }
                    Some(_) if host == Path::new("-") => {
                        return Err(Failure::new("give the file from standard input a name"));
                    }
                    Some(directory) => select::join(&directory.path, &file_name(host)?),
                    None => target.clone(),
                };
                if host.is_dir() {
                    self.put_folder(&mut volume, host, &path, &mut written)
                } else {
                    self.put_file(&mut volume, host, &path, &mut written)
                }?;
            }
            Ok(Status::Done)
        })
    }

    fn put_folder(
        &self,
        volume: &mut Volume<'_>,
        folder: &Path,
        path: &str,
        written: &mut Vec<String>,
    ) -> Result<()> {
        for item in WalkDir::new(folder).follow_links(true).sort_by_file_name() {
            let item = item.in_file(folder)?;
            let names = item.path().strip_prefix(folder).into_iter().flatten();
            let path = names.fold(path.to_owned(), |path, name| {
                select::join(&path, &name.to_string_lossy())
            });
            if !item.file_type().is_dir() {
                if item.file_type().is_file() && !host_file::is_same_file(item.path(), &self.image)
                {
                    self.put_file(volume, item.path(), &path, written)?;
                }
            } else if !volume.find(&path).is_ok_and(|entry| entry.is_dir) {
                let mut attributes = hubring::fs::Attributes::default();
                attributes.modified = crate::host_time::now();
                volume
                    .make_directory(&path, &attributes)
                    .map_err(|error| Failure::from(error).about(item.path().display()))?;
            }
        }
        Ok(())
    }

    fn put_file(
        &self,
        volume: &mut Volume<'_>,
        host: &Path,
        path: &str,
        written: &mut Vec<String>,
    ) -> Result<()> {
        let mut data = host_file::read(host)?;
        if self.text {
            data = volume.file_system().text_from_host(&data).in_file(host)?;
        }
        let mut attributes = self.attributes.attributes();
        (
            attributes.record_length,
            attributes.key_length,
            attributes.text,
        ) = (self.record_length, self.key_length, self.text);
        attributes.modified = crate::host_time::of_file(host);

        let existing = volume.find(path).ok();
        // Two host files can come to one name on the disk.
        if let Some(entry) = existing
            .as_ref()
            .filter(|entry| self.no_clobber || written.contains(&entry.path))
        {
            return Err(FsError::Exists(entry.path.clone())).in_file(host);
        }
        if self.append && existing.is_some() {
            volume.append(path, &data, &attributes)
        } else {
            volume.put(path, &data, &attributes)
        }
        .map_err(|error| Failure::from(error).about(host.display()))?;
        written.extend(volume.find(path).ok().map(|entry| entry.path));
        Ok(())
    }
}
