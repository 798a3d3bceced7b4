//! Reading files for `cat` and `extract`, in the form that was asked for and within their limits.

use clap::Args;
use hubring::basic;
use hubring::fs::{Attributes, Entry, FsError, Part, Salvaged, Volume};

use crate::args::Common;
use crate::commands::ls;
use crate::copier::{MOST_BYTES, copy_of};
use crate::failure::{Failure, Result, Status};
use crate::session::Session;
use crate::{damage, output, select};

#[derive(Args, Default)]
#[group(multiple = false)]
pub struct Form {
    /// Everything that is allocated, not only the contents
    #[arg(long)]
    raw: bool,
    /// As host text: BASIC listed, LF line ends, no high bits, no padding
    #[arg(long)]
    text: bool,
    /// The resource fork of a ProDOS file
    #[arg(long)]
    pub resource: bool,
    /// As AppleSingle, with its type, dates and both forks
    #[arg(long)]
    pub apple_single: bool,
}

/// A file's bytes, or the damage that withholds them.
pub type Bytes = std::result::Result<Salvaged, FsError>;

/// An attributes file must stay within the size of file that `put` reads.
const MOST_PRESERVED_BYTES: u64 = 128 << 20;

/// The volume to read, and whether it has a fault already.
pub fn open<'s>(
    session: &'s mut Session<'_>,
    common: &Common,
    salvages: bool,
) -> Result<(Volume<'s>, Status)> {
    if !salvages {
        return Ok((select::volume(session, common)?, Status::Done));
    }
    let (mut volume, believed) = Volume::open_damaged(session.device(), common.fs)?;
    select::confirm(&mut volume, common);
    select::notes(&mut volume).iter().for_each(output::note);
    for error in &believed {
        output::note(format_args!("the directory is taken as read from {error}"));
    }
    Ok((volume, Status::fault_if(!believed.is_empty())))
}

/// Reads files in one form, and stops once the total is absurd.
pub struct Reader<'a> {
    form: &'a Form,
    salvages: bool,
    total: u64,
    /// Of the total, the bytes that go in attributes files.
    preserved: u64,
    /// [`Status::Fault`] once a file has been withheld or salvaged.
    status: Status,
}

impl<'a> Reader<'a> {
    pub fn new(form: &'a Form, salvages: bool) -> Self {
        Self {
            form,
            salvages,
            total: 0,
            preserved: 0,
            status: Status::Done,
        }
    }

    /// Damage is reported here, and does not stop the command.
    pub fn read(&mut self, volume: &mut Volume<'_>, entry: &Entry) -> Result<Bytes> {
        let part = match self.form {
            Form { raw: true, .. } => Part::Raw,
            Form { resource: true, .. } => Part::ResourceFork,
            _ => Part::Contents,
        };
        let mut file = match self.read_part(volume, entry, part) {
            Ok(file) => file,
            Err(error) if error.is_damage() => {
                ls::note_damage(volume, entry, &error);
                self.status = Status::Fault;
                return Ok(Err(error));
            }
            Err(error) => return Err(error.into()),
        };
        let path = &entry.path;
        self.count(path, file.bytes.len() as u64)?;
        for line in damage::lines(&file) {
            output::note(format_args!("{path}: {line}"));
            self.status = Status::Fault;
        }
        if part == Part::Contents && file.metadata.has_more_text {
            output::note(format_args!(
                "{path}: more follows the zero that ends its text; --raw gives it all"
            ));
        }
        if self.form.text {
            let listing = basic::as_text(volume.file_system(), &file.metadata, &file.bytes);
            if listing.unlisted > 0 {
                let rest = output::count(listing.unlisted, "byte");
                output::note(format_args!(
                    "{path}: not listed: {rest} after its last line"
                ));
            }
            // Text can be many times longer than its tokens and counts of spaces.
            self.count(
                path,
                listing.text.len().saturating_sub(file.bytes.len()) as u64,
            )?;
            file.bytes = listing.text.into_bytes();
        }
        Ok(Ok(file))
    }

    fn read_part(&self, volume: &mut Volume<'_>, entry: &Entry, part: Part) -> Bytes {
        if self.salvages {
            let file = volume.salvage(entry, part)?;
            // An empty file would be taken for the real one.
            return match file.doubts.first() {
                Some(doubt) if file.bytes.is_empty() && volume.read(entry, part).is_err() => {
                    Err(doubt.clone())
                }
                _ => Ok(file),
            };
        }
        let mut file = Salvaged::default();
        file.bytes = if self.form.apple_single {
            copy_of(volume, entry)?.into_apple_single()?
        } else {
            volume.read(entry, part)?
        };
        file.metadata = volume.metadata(entry).unwrap_or_default();
        Ok(file)
    }

    fn count(&mut self, path: &str, bytes: u64) -> Result<()> {
        self.total += bytes;
        check_limit(path, "the files", self.total, MOST_BYTES)
    }

    /// Counts what an attributes file is to hold of a file, as the JSON numbers that it becomes.
    pub fn count_preserved(&mut self, path: &str, with: &Attributes) -> Result<()> {
        let width = |byte: &u8| 2 + u64::from(byte.checked_ilog10().unwrap_or(0));
        let kept = with.resource_fork.iter().chain(&with.tail).flatten();
        let bytes = kept.map(width).sum();
        self.preserved += bytes;
        let what = "the resource forks and other data to preserve";
        check_limit(path, what, self.preserved, MOST_PRESERVED_BYTES)?;
        self.count(path, bytes)
    }

    /// The exit status. Tells of `--salvage` if a file was withheld without it.
    pub fn finish(self) -> Status {
        if self.status == Status::Fault && !self.salvages {
            output::note("--salvage gives all that can be read of a damaged file");
        }
        self.status
    }
}

fn check_limit(path: &str, what: &str, bytes: u64, limit: u64) -> Result<()> {
    if bytes <= limit {
        return Ok(());
    }
    let limit = limit >> 20;
    Err(Failure {
        message: format!("stopped at {path}: {what} come to more than the limit of {limit} MiB"),
        status: Status::Fault,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As JSON, each byte here takes three digits and a comma.
    #[test]
    fn resource_forks_count_towards_the_limit_at_the_size_that_they_are_stored() {
        let form = Form::default();
        let mut reader = Reader::new(&form, false);
        let mut with = Attributes::default();
        with.resource_fork = Some(vec![200; 16_000_000]);
        let allowed = [0; 3].map(|_| reader.count_preserved("F", &with).is_ok());
        assert_eq!(allowed, [true, true, false]);
        assert_eq!(reader.total, 128_000_000);
    }
}
