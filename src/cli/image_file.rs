//! Images named on the command line, and the containers that their names stand for.

use std::fs::File;
use std::path::{Path, PathBuf};

use hubring::image::{self, Contents, Format, LoadError, LoadOptions, Saved};
use hubring::{Disk, Medium};

use crate::args::Common;
use crate::failure::{Failure, InFile, Result};
use crate::{host_file, output};

/// A loaded image.
pub struct Image {
    pub path: PathBuf,
    pub contents: Contents,
    pub notes: Vec<String>,
    /// Held from loading to saving, so that two commands take turns.
    pub lock: Option<File>,
}

impl Image {
    pub fn load(path: &Path, common: &Common) -> Result<Self> {
        Self::parse(path, &host_file::read(path)?, common).in_file(path)
    }

    /// Loads an image that is going to be changed.
    pub fn load_locked(path: &Path, common: &Common) -> Result<Self> {
        let lock = host_file::lock(path).in_file(path)?;
        let bytes = host_file::read_from(&lock).in_file(path)?;
        Ok(Self {
            lock: Some(lock),
            ..Self::parse(path, &bytes, common).in_file(path)?
        })
    }

    pub fn parse(
        path: &Path,
        bytes: &[u8],
        common: &Common,
    ) -> std::result::Result<Self, LoadError> {
        let mut options = LoadOptions::default();
        (options.format, options.extension) = (common.container, extension(path));
        (options.cylinders, options.sides, options.sectors) =
            (common.tracks, common.sides, common.sectors);
        (options.sector_size, options.first_sector) = (common.sector_size, common.first_sector);
        let loaded = image::load(bytes, &options)?;
        Ok(Self {
            path: path.into(),
            contents: loaded.contents,
            notes: loaded.notes,
            lock: None,
        })
    }

    pub fn format(&self) -> Option<Format> {
        match &self.contents {
            Contents::Floppy(disk) => disk.format(),
            Contents::HardDisk(disk) => Some(disk.format()),
        }
    }

    pub fn floppy(self) -> Result<Disk> {
        match self.contents {
            Contents::Floppy(disk) => Ok(disk),
            Contents::HardDisk(_) => Err(LoadError::NotAFloppy).in_file(&self.path),
        }
    }
}

pub fn extension(path: &Path) -> Option<String> {
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}

/// The container that an extension stands for, for an Apple disk or another.
pub fn container_named(extension: &str, apple: bool) -> Option<Format> {
    match extension {
        "dsk" if apple => Some(Format::Do),
        "img" if apple => Some(Format::Img),
        "dsk" | "img" | "os9" | "vhd" | "raw" => Some(Format::Jvc),
        "woz" => Some(Format::Woz2),
        "hdv" => Some(Format::Po),
        "2img" => Some(Format::TwoMg),
        other => Format::from_name(other),
    }
}

/// The container for a new file. One of the same family as the source keeps its version.
pub fn container_for(path: &Path, medium: Medium, source: Option<Format>) -> Result<Format> {
    let named =
        extension(path).and_then(|extension| container_named(&extension, medium == Medium::Apple));
    match (named, source) {
        (Some(Format::Woz2), Some(Format::Woz1)) | (Some(Format::Hfe), Some(Format::Hfe3)) => source,
        _ => named,
    }
    .ok_or("the extension names no container; try .dsk, .dmk, .vdk, .sdf, .imd, .hfe, .do, .po, .nib, .2mg or .woz")
    .in_file(path)
}

/// A disk's image file, with its notes and losses told to the user.
pub fn encode(disk: &Disk, format: Format, lossy: bool) -> Result<Saved> {
    let saved = if lossy {
        image::save_lossy(disk, format)
    } else {
        image::save(disk, format)
    };
    let saved = saved.map_err(|error| {
        if let image::SaveError::WouldLose { losses, .. } = &error {
            losses
                .iter()
                .skip(1)
                .take(20)
                .for_each(|loss| output::note(format_args!("would also lose {loss}")));
        }
        Failure::new(error)
    })?;
    saved
        .losses
        .iter()
        .for_each(|loss| output::note(format_args!("lost {loss}")));
    Ok(saved)
}
