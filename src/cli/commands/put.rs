//! `put`

use std::path::{Path, PathBuf};

use clap::Args;
use hubring::fs::{Attributes, Entry, FsError, Volume};
use walkdir::WalkDir;

use super::change::AttributeArgs;
use crate::args::{Common, number};
use crate::failure::{Failure, InFile, Result, Status};
use crate::session::Session;
use crate::{host_file, host_time, select};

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
    // A path such as `.` has a name only once it is made absolute.
    let absolute = path.canonicalize().in_file(path)?;
    let name = path.file_name().or(absolute.file_name());
    Ok(name.unwrap_or_default().to_string_lossy().into())
}

impl Put {
    pub fn run(&self, common: &Common) -> Result {
        let mut hosts = vec![&self.hostfile];
        let mut target = String::new();
        if let Some((last, more)) = self.path.split_last() {
            hosts.extend(more);
            target = last.to_string_lossy().into();
        }
        Session::change(&self.image, common, |session| {
            let mut volume = select::volume(session, common)?;
            let directory = volume.find(&target).ok().filter(|entry| entry.is_dir);
            if directory.is_none() && (hosts.len() > 1 || target.ends_with('/')) {
                return Err(FsError::NotDirectory(target).into());
            }
            let mut copier = Copier {
                options: self,
                volume,
                written: Vec::new(),
            };
            for host in hosts {
                let path = match &directory {
                    Some(directory) => copier.path_in(directory, host)?,
                    None => target.clone(),
                };
                if host.is_dir() {
                    copier.put_folder(host, &path)?;
                } else {
                    copier.put_file(host, &path)?;
                }
            }
            Ok(Status::Done)
        })
    }

    fn attributes_for(&self, host: &Path) -> Attributes {
        let mut attributes = self.attributes.attributes();
        attributes.record_length = self.record_length;
        attributes.key_length = self.key_length;
        attributes.text = self.text;
        attributes.modified = host_time::of_file(host);
        attributes
    }
}

struct Copier<'a> {
    options: &'a Put,
    volume: Volume<'a>,
    /// The files put so far. Two host files can come to one name on the disk.
    written: Vec<String>,
}

impl Copier<'_> {
    fn path_in(&self, directory: &Entry, host: &Path) -> Result<String> {
        // Where there are no directories, a folder's files go in the catalog.
        if host.is_dir() && !self.volume.file_system().has_directories() {
            return Ok(String::new());
        }
        if host == Path::new("-") {
            return Err(Failure::new("give the file from standard input a name"));
        }
        Ok(select::join(&directory.path, &file_name(host)?))
    }

    fn put_folder(&mut self, folder: &Path, top: &str) -> Result<()> {
        for item in WalkDir::new(folder).follow_links(true).sort_by_file_name() {
            let item = item.in_file(folder)?;
            let host = item.path();
            let mut path = top.to_owned();
            for name in host.strip_prefix(folder).in_file(host)? {
                path = select::join(&path, &name.to_string_lossy());
            }
            if item.file_type().is_dir() {
                self.put_directory(host, &path)?;
            } else if item.file_type().is_file()
                && !host_file::is_same_file(host, &self.options.image)
            {
                self.put_file(host, &path)?;
            }
        }
        Ok(())
    }

    fn put_directory(&mut self, host: &Path, path: &str) -> Result<()> {
        if self.volume.find(path).is_ok_and(|entry| entry.is_dir) {
            return Ok(());
        }
        let mut attributes = Attributes::default();
        attributes.modified = host_time::now();
        let result = self.volume.make_directory(path, &attributes);
        result.map_err(|error| Failure::from(error).about(host.display()))
    }

    fn put_file(&mut self, host: &Path, path: &str) -> Result<()> {
        let mut data = host_file::read(host)?;
        if self.options.text {
            data = self
                .volume
                .file_system()
                .text_from_host(&data)
                .in_file(host)?;
        }
        let attributes = self.options.attributes_for(host);
        let result = match self.volume.find(path) {
            Ok(entry) if self.options.no_clobber || self.written.contains(&entry.path) => {
                Err(FsError::Exists(entry.path))
            }
            Ok(_) if self.options.append => self.volume.append(path, &data, &attributes),
            _ => self.volume.put(path, &data, &attributes),
        };
        result.map_err(|error| Failure::from(error).about(host.display()))?;
        if let Ok(entry) = self.volume.find(path) {
            self.written.push(entry.path);
        }
        Ok(())
    }
}
