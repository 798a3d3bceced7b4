//! Image files: bytes to a [`Disk`] and back.
//!
//! ```
//! use hubring::image::{self, Format};
//! use hubring::Disk;
//!
//! let disk = Disk::from_bytes(&[0xFF; 161_280])?;
//! assert_eq!(disk.format(), Some(Format::Jvc));
//! let dmk = image::save(&disk, Format::Dmk)?.bytes;
//! assert_eq!(Disk::from_bytes(&dmk)?.geometry(), disk.geometry());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod apple;
mod compare;
mod detect;
mod error;
mod ibm;
mod reader;

use alloc::string::String;
use alloc::vec::Vec;

pub use error::{LoadError, Loss, SaveError};

pub use crate::media::Format;
use crate::media::{Disk, HardDisk, Source, Surface};
use crate::sector::Medium;

/// What an image file holds.
#[derive(Clone, Debug)]
pub enum Contents {
    /// A disk for one of the controllers.
    Floppy(Disk),
    /// Sectors that no floppy drive takes.
    HardDisk(HardDisk),
}

/// A loaded image.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The disk.
    pub contents: Contents,
    /// Every guess made and every defect mended, for a person to read.
    pub notes: Vec<String>,
}

/// Answers to what [`load`] would otherwise guess.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// The container, which for an Apple sector image includes the sector order.
    pub format: Option<Format>,
    /// The file name's extension. It only settles what the contents leave open.
    pub extension: Option<String>,
    /// Cylinders in a plain sector image.
    pub cylinders: Option<u16>,
    /// Sides in a plain sector image.
    pub sides: Option<u8>,
    /// Sectors a track in a plain sector image.
    pub sectors: Option<u8>,
    /// Bytes a sector in a plain sector image.
    pub sector_size: Option<u16>,
    /// The lowest sector number in a plain sector image.
    pub first_sector: Option<u8>,
}

/// An image file, and what the container could not keep.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Saved {
    /// The file.
    pub bytes: Vec<u8>,
    /// Sectors, errors, marks and odd IDs that were dropped. Only [`save_lossy`] drops any.
    pub losses: Vec<Loss>,
    /// What the container never stores, such as gaps or sector order.
    pub notes: Vec<String>,
}

/// The largest image file accepted.
pub const MAX_BYTES: usize = HardDisk::MAX_BYTES;

/// Loads an image, going by its contents.
pub fn load(bytes: &[u8], options: &LoadOptions) -> Result<Loaded, LoadError> {
    if bytes.is_empty() {
        return Err(LoadError::Empty);
    }
    if bytes.len() > MAX_BYTES {
        return Err(LoadError::TooLarge);
    }
    let mut notes = Vec::new();
    let format = match options.format {
        Some(format) => format,
        None => detect::format(bytes, options, &mut notes)?,
    };
    let contents = match format {
        Format::Jvc => ibm::jvc::load(bytes, options, &mut notes)?,
        Format::Vdk => Contents::Floppy(ibm::vdk::load(bytes, &mut notes)?),
        Format::Dmk => Contents::Floppy(ibm::dmk::load(bytes, &mut notes)?),
        Format::Sdf => Contents::Floppy(ibm::sdf::load(bytes, &mut notes)?),
        Format::Imd => Contents::Floppy(ibm::imd::load(bytes, &mut notes)?),
        Format::Hfe | Format::Hfe3 => Contents::Floppy(ibm::hfe::load(bytes, &mut notes)?),
        Format::Woz1 | Format::Woz2 => Contents::Floppy(apple::woz::load(bytes, &mut notes)?),
        Format::TwoMg => apple::two_mg::load(bytes, &mut notes)?,
        _ => apple::plain::load(bytes, format, &mut notes)?,
    };
    Ok(Loaded { contents, notes })
}

/// Saves a disk, or says what the container could not hold.
///
/// In the container that the disk came from, only the tracks that were written change.
pub fn save(disk: &Disk, format: Format) -> Result<Saved, SaveError> {
    let saved = save_lossy(disk, format)?;
    if saved.losses.is_empty() {
        return Ok(saved);
    }
    let holds_all = |&format: &Format| save_lossy(disk, format).is_ok_and(|s| s.losses.is_empty());
    let instead = Some(Format::Dmk)
        .filter(holds_all)
        .unwrap_or(exact_format(disk));
    Err(SaveError::WouldLose {
        format,
        losses: saved.losses,
        instead,
    })
}

/// Saves as much of a disk as the container can hold, and lists the rest.
pub fn save_lossy(disk: &Disk, format: Format) -> Result<Saved, SaveError> {
    let source = disk
        .source
        .as_deref()
        .filter(|source| source.format == format);
    if let Some(source) = source.filter(|_| !disk.is_changed()) {
        return Ok(Saved {
            bytes: source.bytes.clone(),
            ..Saved::default()
        });
    }
    let wrong_medium = SaveError::WrongMedium {
        format,
        medium: disk.medium(),
        instead: exact_format(disk),
    };
    let bytes = match (&disk.surface, format) {
        (Surface::Ibm(_), Format::Jvc) => return Ok(ibm::jvc::save(disk, source)),
        (Surface::Ibm(_), Format::Vdk | Format::Sdf) if disk.medium() != Medium::FiveInch => {
            return Err(wrong_medium);
        }
        (Surface::Ibm(_), Format::Vdk) => ibm::vdk::save(disk, source),
        (Surface::Ibm(surface), Format::Dmk) => ibm::dmk::save(disk, surface, source),
        (Surface::Ibm(surface), Format::Sdf) => ibm::sdf::save(disk, surface, source),
        (Surface::Ibm(surface), Format::Imd) => ibm::imd::save(surface, source),
        (Surface::Ibm(surface), Format::Hfe | Format::Hfe3) => {
            ibm::hfe::save(disk, surface, format, source)
        }
        (Surface::Apple(surface), Format::Woz1 | Format::Woz2) => {
            apple::woz::save(disk, surface, format, source)
        }
        (Surface::Apple(surface), Format::TwoMg) => apple::two_mg::save(disk, surface, source),
        (Surface::Apple(surface), _) if format.is_apple() => {
            apple::plain::save(surface, format, source)
        }
        _ => return Err(wrong_medium),
    };
    let reloaded = reload(&bytes, format);
    Ok(compare::saved(disk, bytes, format, reloaded.as_ref()))
}

fn reload(bytes: &[u8], format: Format) -> Option<Disk> {
    match load(
        bytes,
        &LoadOptions {
            format: Some(format),
            ..LoadOptions::default()
        },
    )
    .ok()?
    .contents
    {
        Contents::Floppy(disk) => Some(disk),
        Contents::HardDisk(_) => None,
    }
}

/// A container that keeps every cell of the disk.
pub(crate) fn exact_format(disk: &Disk) -> Format {
    if disk.medium() == Medium::Apple {
        Format::Woz2
    } else {
        Format::Hfe3
    }
}

/// A loaded disk.
fn disk(surface: Surface, source: Source, write_protected: bool) -> Disk {
    let mut disk = Disk::new(surface, Some(source));
    disk.set_write_protected(write_protected);
    disk
}

impl Disk {
    /// Loads a floppy image in any container. [`load`] takes overrides and reports its guesses.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, LoadError> {
        match load(bytes, &LoadOptions::default())?.contents {
            Contents::Floppy(disk) => Ok(disk),
            Contents::HardDisk(_) => Err(LoadError::NotAFloppy),
        }
    }

    /// The image file, in the container that the disk came from. A disk that began blank is saved
    /// as DMK or WOZ 2.
    pub fn to_bytes(&self) -> Result<Vec<u8>, SaveError> {
        let fresh = if self.medium() == Medium::Apple {
            Format::Woz2
        } else {
            Format::Dmk
        };
        Ok(save(self, self.format().unwrap_or(fresh))?.bytes)
    }
}
