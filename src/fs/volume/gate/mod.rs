//! The gate: a changed image is opened afresh, and compared with the old one, before it is kept.

mod boot;
mod expected;
mod files;
mod findings;
mod record;
mod refusal;
mod versions;
mod volumes;

use alloc::vec::Vec;

use super::Volume;
use crate::fs::doubt::Choice;
use crate::fs::error::FsError;
use crate::fs::intent::Intent;
use crate::fs::kind::FileSystem;
use crate::fs::partition::Partition;
use crate::image::{self, Contents, Format, LoadOptions, ThreeInch};
use crate::sector::{Geometry, SectorDevice};
pub use refusal::Refusal;
use versions::{Old, Versions, shape_of};

/// Lets a changed image through only if it differs from the old one as was meant.
///
/// A volume that is opened through the gate tells it what each change is to touch. The new file must
/// then have the same container, geometry and file system; every other file must have the same bytes
/// and attributes; the disk must still boot if it did; and a check must find nothing new.
///
/// ```
/// use hubring::Direct;
/// use hubring::fs::{Attributes, Gate};
/// use hubring::image::{self, Contents, LoadOptions};
///
/// let options = LoadOptions::default();
/// let mut contents = image::load(&[0xFF; 161_280], &options)?.contents;
/// let mut gate = Gate::new(&mut contents, &options);
/// let Contents::Floppy(disk) = contents else { unreachable!() };
///
/// let mut device = Direct::new(disk);
/// gate.open(&mut device, None)?.put("A", b"B", &Attributes::default())?;
/// let file = gate.pass(Contents::Floppy(device.disk().clone()), None)?;
/// assert_eq!(file.len(), 161_280);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Gate {
    old: Old,
    format: Option<Format>,
    geometry: Geometry,
    /// As the caller gave them.
    options: LoadOptions,
    /// Without those, the old file is misread or in doubt. So the new one may need them too.
    needs_options: bool,
    is_raw: bool,
    intent: Intent,
}

impl Gate {
    /// Takes note of an image that has just been loaded with these options, and is to be changed.
    pub fn new(contents: &mut Contents, options: &LoadOptions) -> Self {
        let (format, geometry) = shape_of(contents);
        Self {
            needs_options: needs_options(contents, options),
            old: Old::of(contents),
            format,
            geometry,
            options: options.clone(),
            is_raw: false,
            intent: Intent::default(),
        }
    }

    /// [`Volume::open`], for the volume that is to be changed.
    pub fn open<'a>(
        &'a mut self,
        device: &'a mut dyn SectorDevice,
        system: Option<FileSystem>,
    ) -> Result<Volume<'a>, FsError> {
        let mut volume = Volume::open(device, system)?;
        self.intent.system = Some(volume.file_system());
        volume.disk.intent = Some(&mut self.intent);
        if let Some(kind) = system {
            volume.confirm(Choice::FileSystem(kind));
        }
        Ok(volume)
    }

    /// Says that sectors are to be written whatever they belong to. The file must then only stay in
    /// its container, and a change to one partition must not reach another.
    pub fn allow_raw_writes(&mut self) {
        self.is_raw = true;
    }

    /// The new image file, for the same contents once they are changed. `partition` is the volume
    /// that was opened, if it was one of several.
    pub fn pass(self, changed: Contents, partition: Option<Partition>) -> Result<Vec<u8>, Refusal> {
        let (_, grown) = shape_of(&changed);
        let (file, overwritten) = match changed {
            Contents::Floppy(disk) => (disk.to_bytes().map_err(Refusal::Save)?, Vec::new()),
            Contents::HardDisk(mut disk) => {
                let overwritten = disk.take_overwritten();
                (disk.into_bytes(), overwritten)
            }
        };
        // A hard disk is too large to copy, and gives its file back.
        let copy = matches!(self.old, Old::Floppy(_)).then(|| file.clone());
        let new = self.reopen(file)?;
        let (_, geometry) = shape_of(&new);
        let is_same = is_alike(geometry, self.geometry) || is_alike(geometry, grown);
        if !is_same && !self.is_raw {
            return Err(Refusal::Geometry(geometry));
        }
        if is_same {
            let versions = Versions::new(&self.old, self.geometry, &new, &overwritten);
            self.compare(&versions, partition)?;
        }
        match (copy, new) {
            (Some(file), _) => Ok(file),
            (None, Contents::HardDisk(disk)) => Ok(disk.into_bytes()),
            (None, Contents::Floppy(disk)) => disk.to_bytes().map_err(Refusal::Save),
        }
    }

    /// Loads the new file as its next user will.
    fn reopen(&self, file: Vec<u8>) -> Result<Contents, Refusal> {
        let mut options = if self.needs_options || self.is_raw {
            self.options.clone()
        } else {
            plain(&self.options)
        };
        if matches!(self.old, Old::Floppy(_)) {
            options.three_inch = ThreeInch::IfBlocks;
        }
        let loaded = image::load_owned(file, &options).map_err(Refusal::Load)?;
        match shape_of(&loaded.contents) {
            (Some(format), _) if self.format.is_some_and(|old| old != format) => {
                Err(Refusal::Container(format))
            }
            _ => Ok(loaded.contents),
        }
    }

    fn compare(&self, versions: &Versions<'_>, own: Option<Partition>) -> Result<(), Refusal> {
        // To give the shape is to say that the file is one disk.
        let is_one_disk = self.options.cylinders.is_some() || self.options.sides.is_some();
        if own.is_some() || !(self.is_raw || is_one_disk) {
            volumes::check_partitions(versions, own, self.is_raw)?;
        }
        if self.is_raw {
            return Ok(());
        }
        volumes::check_own(versions, own, &self.intent)
    }
}

impl core::fmt::Debug for Gate {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "Gate({})", self.geometry)
    }
}

/// What a user with no options gives: only the file's name.
fn plain(options: &LoadOptions) -> LoadOptions {
    LoadOptions {
        extension: options.extension.clone(),
        ..LoadOptions::default()
    }
}

fn needs_options(contents: &Contents, options: &LoadOptions) -> bool {
    let counts = options.sides.or(options.sectors).or(options.first_sector);
    let sizes = options.cylinders.or(options.sector_size);
    if options.format.is_none() && counts.is_none() && sizes.is_none() {
        return false;
    }
    let file = match contents {
        Contents::Floppy(disk) => disk.to_bytes().ok(),
        Contents::HardDisk(disk) => Some(disk.as_bytes().to_vec()),
    };
    let loaded = file.and_then(|file| image::load_owned(file, &plain(options)).ok());
    loaded.is_none_or(|loaded| {
        !loaded.doubts.is_empty() || shape_of(&loaded.contents) != shape_of(contents)
    })
}

/// A file that ends early may grow.
fn is_alike(one: Geometry, other: Geometry) -> bool {
    let stored_bytes = other.stored_bytes;
    Geometry {
        stored_bytes,
        ..one
    } == other
}
