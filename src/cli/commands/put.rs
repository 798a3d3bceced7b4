//! `put`

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use clap::Args;
use hubring::basic::Dialect;
use hubring::fs::{Attributes, FileCopy, FsError};
use hubring::intake::sort_by_key;
use walkdir::{DirEntry, WalkDir};

use super::change::AttributeArgs;
use crate::args::{Common, number};
use crate::attributes_file::{self, AttributesFiles, Noted};
use crate::copier::{Clash, Copier};
use crate::failure::{Failure, InFile, Result, Status};
use crate::session::Session;
use crate::{host_file, host_name, host_time, output, select, wildcards};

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
    /// Make a CoCo, Dragon or Applesoft program from its text
    #[arg(long, alias = "tokenize", conflicts_with_all = ["text", "append"])]
    tokenise: bool,
    /// Store the bytes as they are, even if they are AppleSingle, were extracted with --preserve, or
    /// have a name such as GAME#062000
    #[arg(long, conflicts_with_all = ["text", "tokenise"])]
    raw: bool,
    /// Fail unless each file was extracted with --preserve, and keep the type and address of one that
    /// has been edited since. An unchanged file's attributes are restored in any case
    #[arg(long, conflicts_with_all = ["raw", "text", "tokenise", "append"])]
    preserve: bool,
    /// Put what is in a folder, and not the folder itself
    #[arg(long)]
    contents: bool,
    /// Refuse to replace a file
    #[arg(short, long)]
    no_clobber: bool,
    /// Add to the end of a Disk BASIC or OS-9 file
    #[arg(long, conflicts_with = "no_clobber")]
    append: bool,
    #[command(flatten)]
    attributes: AttributeArgs,
    /// The record length of ProDOS text, or of an OASIS direct, indexed or keyed file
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
        let hosts = wildcards::expand(hosts)?;
        Session::change(&self.image, common, |session| {
            let mut copier = Copier::new(select::volume(session, common)?, self.clash());
            let directory = copier.directory(&target, hosts.len())?;
            let mut putter = Putter {
                options: self,
                copier,
                preserved: AttributesFiles::default(),
                is_wholesale: hosts.len() > 1 || hosts.iter().any(|host| host.is_dir()),
            };
            for host in &hosts {
                let place = match &directory {
                    Some(directory) => Place::In(&directory.path),
                    None => Place::At(&target),
                };
                if host.is_dir() {
                    putter.put_folder(host, place)?;
                } else if self.contents {
                    return Err("--contents needs a folder").in_file(host);
                } else {
                    putter.put_file(host, place)?;
                }
            }
            Ok(Status::Done)
        })
    }

    fn clash(&self) -> Clash {
        if self.append {
            Clash::Append
        } else if self.no_clobber {
            Clash::Refuse
        } else {
            Clash::Replace
        }
    }

    /// Whether a file comes with attributes of its own.
    fn restores(&self) -> bool {
        !(self.raw || self.text || self.tokenise || self.append)
    }
}

/// Where a file is to go.
#[derive(Clone, Copy)]
enum Place<'a> {
    /// In this directory, under its own name.
    In(&'a str),
    At(&'a str),
}

impl Place<'_> {
    fn path(self, copier: &Copier<'_>, name: &str) -> Result<String> {
        match self {
            Self::In(directory) => Ok(copier.path_in(directory, name)?),
            Self::At(path) => Ok(path.into()),
        }
    }
}

struct Putter<'a> {
    options: &'a Put,
    copier: Copier<'a>,
    preserved: AttributesFiles,
    /// More than one file was asked for.
    is_wholesale: bool,
}

impl Putter<'_> {
    fn put_folder(&mut self, folder: &Path, top: Place<'_>) -> Result<()> {
        let directory = self.put_directory(folder, top, true)?;
        self.put_contents(folder, &directory)
    }

    /// A link that leads back to a folder above ends at the limit on a directory's depth.
    fn put_contents(&mut self, folder: &Path, directory: &str) -> Result<()> {
        let place = Place::In(directory);
        for item in self.items_in(folder)? {
            let host = item.path();
            if item.file_type().is_dir() {
                let inner = self.put_directory(host, place, false)?;
                self.put_contents(host, &inner)?;
            } else if item.file_type().is_file()
                && item.file_name() != attributes_file::NAME
                && !host_file::is_same_file(host, &self.options.image)
            {
                self.put_file(host, place)?;
            }
        }
        Ok(())
    }

    /// What is in a folder: in the order of the directory that it came from, and the rest by name.
    fn items_in(&mut self, folder: &Path) -> Result<Vec<DirEntry>> {
        let walk = WalkDir::new(folder).min_depth(1).max_depth(1);
        let items = walk.follow_links(true).sort_by_file_name().into_iter();
        let mut items = items
            .map(|item| item.in_file(folder))
            .collect::<Result<Vec<_>>>()?;
        if self.options.restores() {
            let order = self.preserved.order(folder)?;
            let places: HashMap<_, _> = order.iter().map(OsStr::new).zip(0..).collect();
            sort_by_key(&mut items, |item| {
                *places.get(item.file_name()).unwrap_or(&usize::MAX)
            });
        }
        Ok(items)
    }

    /// Gives the directory's path.
    fn put_directory(&mut self, host: &Path, place: Place<'_>, is_top: bool) -> Result<String> {
        let system = self.copier.system();
        // Where there are no directories, a folder's files go in the catalog.
        if let Place::In(directory) = place
            && is_top
            && (self.options.contents || !system.has_directories())
        {
            return Ok(directory.into());
        }
        let mut attributes = Attributes::default();
        attributes.modified = host_time::now();
        let mut directory = FileCopy::new(system, file_name(host)?, Vec::new(), attributes);
        if let Some(noted) = self
            .noted(host)?
            .filter(|noted| noted.is_for(&[]) != Some(false))
        {
            directory = noted.file;
            directory.convert_directory(system);
        }
        let path = place.path(&self.copier, &directory.name)?;
        let made = self.copier.make_directory(&path, &directory);
        made.map_err(|error| Failure::from(error).about(host.display()))?;
        Ok(path)
    }

    fn put_file(&mut self, host: &Path, place: Place<'_>) -> Result<()> {
        let mut file = self.read(host, place)?;
        self.convert(&mut file);
        let with = &mut file.attributes;
        self.options.attributes.apply(with);
        with.record_length = self.options.record_length.or(with.record_length);
        with.key_length = self.options.key_length.or(with.key_length);
        // A name that the user gives is spelt as any other.
        with.is_copy &= matches!(place, Place::In(_)) || self.copier.system().has_directories();
        let path = place.path(&self.copier, &file.name)?;
        if self.is_wholesale && self.copier.passes_over(&path, &file) {
            return Ok(());
        }
        let put = self.copier.put(&path, &file);
        put.map_err(|error| Failure::from(error).about(host.display()))
    }

    /// Puts a file in the volume's terms. If the user gives it another type, nothing that follows
    /// from its own applies.
    fn convert(&self, file: &mut FileCopy) {
        // A number may be another spelling of the same type.
        let is_name = |given: &&str| given.starts_with(|c: char| c.is_ascii_alphabetic());
        let given = self.options.attributes.file_type().filter(is_name);
        let Some(given) = given.filter(|_| file.attributes.file_type.is_some()) else {
            return self.copier.convert(file);
        };
        let contents = file.contents.clone();
        self.copier.convert(file);
        let own = file.attributes.file_type.as_deref();
        if !own.is_some_and(|own| own.eq_ignore_ascii_case(given)) {
            file.contents = contents;
            if own.is_some() {
                file.attributes.load_address = None;
            }
        }
    }

    /// A host file, with whatever attributes it brings.
    fn read(&mut self, host: &Path, place: Place<'_>) -> Result<FileCopy> {
        let is_input = host == Path::new("-");
        let name = match place {
            Place::In(_) if is_input => {
                return Err(Failure::new("give the file from standard input a name"));
            }
            Place::In(_) => file_name(host)?,
            Place::At(path) => path.into(),
        };
        let system = self.copier.system();
        let mut file = FileCopy::new(system, name, host_file::read(host)?, Attributes::default());
        file.attributes.modified = host_time::of_file(host);
        if self.options.text {
            file.contents = system.text_from_host(&file.contents).in_file(host)?;
            file.attributes.text = true;
        } else if self.options.tokenise {
            tokenise(&mut file).map_err(|failure| failure.about(host.display()))?;
        }
        let Some(noted) = self.noted(host)? else {
            if self.options.preserve {
                return Err("it was not extracted with --preserve").in_file(host);
            }
            return self.unrecorded(host, file);
        };
        if noted.is_for(&file.contents) != Some(true) {
            return self.changed(host, file, noted);
        }
        let mut restored = noted.file;
        restored.contents = file.contents;
        Ok(restored)
    }

    fn noted(&mut self, host: &Path) -> Result<Option<Noted>> {
        if !self.options.restores() || host == Path::new("-") {
            return Ok(None);
        }
        self.preserved.noted(host)
    }

    /// A file with the attributes that its own bytes or name give it.
    fn unrecorded(&self, host: &Path, mut file: FileCopy) -> Result<FileCopy> {
        let host_name = host.file_name().unwrap_or_default().to_string_lossy();
        let is_apple = Dialect::of_system(file.system) == Some(Dialect::Applesoft);
        let types = host_name::split_types(&host_name).filter(|_| is_apple && !self.options.raw);
        if let Some((name, ..)) = types {
            file.name = name.into();
        }
        if self.options.restores()
            && let Some(inner) = unwrap_apple_single(&file).in_file(host)?
        {
            return Ok(inner);
        }
        if let Some((_, file_type, aux_type)) = types.filter(|_| !self.options.tokenise) {
            file.set_prodos_types(file_type, aux_type);
        }
        Ok(file)
    }

    /// A file whose attributes were recorded for other bytes. It may be an edited version, or
    /// another file altogether, so only what belongs to its name is kept unless the user says.
    fn changed(&self, host: &Path, file: FileCopy, noted: Noted) -> Result<FileCopy> {
        let keeps_all = self.options.preserve || noted.is_for(&file.contents).is_none();
        let mut old = noted.file;
        let named = FileCopy::new(
            file.system,
            old.name.clone(),
            file.contents,
            file.attributes,
        );
        let inner = unwrap_apple_single(&named).in_file(host)?;
        let has_fork = |file: &FileCopy| {
            file.attributes
                .resource_fork
                .iter()
                .any(|fork| !fork.is_empty())
        };
        let needs_old_fork = has_fork(&old) && !inner.as_ref().is_some_and(has_fork);
        if needs_old_fork && !keeps_all {
            let why = "it has changed since it was extracted with a resource fork; \
                       --preserve keeps the fork, and --raw drops it";
            return Err(why).in_file(host);
        }
        if let Some(mut inner) = inner {
            if needs_old_fork {
                inner.attributes.resource_fork = old.attributes.resource_fork;
            }
            return Ok(inner);
        }
        old.attributes.modified = named.attributes.modified;
        old.replace_contents(named.contents);
        if !keeps_all && let Some(file_type) = forget_type(&mut old.attributes) {
            output::note(format_args!(
                "{}: it has changed since it was extracted, so its type {file_type} and any address \
                 are not restored; --preserve restores them",
                host.display()
            ));
        }
        Ok(old)
    }
}

/// Drops what says how a file's bytes are to be taken, and gives the type if there was one.
fn forget_type(with: &mut Attributes) -> Option<String> {
    with.load_address = None;
    with.aux_type = None;
    with.record_length = None;
    with.key_length = None;
    for flags in [&mut with.set, &mut with.clear] {
        flags.retain(|flag| !["ascii", "direct"].contains(&flag.as_str()));
    }
    with.file_type.take()
}

fn tokenise(file: &mut FileCopy) -> Result<()> {
    let system = file.system;
    let dialect = Dialect::of_system(system)
        .ok_or_else(|| Failure::new(format_args!("hubring knows no BASIC for {system}")))?;
    let program = dialect.tokenise(&file.contents).map_err(Failure::new)?;
    if !program.out_of_order.is_empty() {
        let numbers: Vec<_> = program.out_of_order.iter().map(u16::to_string).collect();
        let numbers = numbers.join(", ");
        output::note(format_args!("{}: lines out of order: {numbers}", file.name));
    }
    file.set_program(program.contents);
    Ok(())
}

/// The file inside, if this one is AppleSingle and is going to DOS or ProDOS.
fn unwrap_apple_single(file: &FileCopy) -> std::result::Result<Option<FileCopy>, FsError> {
    if !file.system.takes_apple_single() {
        return Ok(None);
    }
    let Some(mut inner) = FileCopy::from_apple_single(&file.contents)? else {
        return Ok(None);
    };
    // cc65 gives no name and no date.
    if inner.name.is_empty() {
        inner.name = file.name.strip_suffix(".as").unwrap_or(&file.name).into();
    }
    inner.attributes.modified = inner.attributes.modified.or(file.attributes.modified);
    Ok(Some(inner))
}
