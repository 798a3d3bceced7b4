//! `convert`

use std::path::{Path, PathBuf};

use clap::Args;
use hubring::fs::{self, Entry, FileSystem, Volume};
use hubring::image::{self, Contents, Format, LoadOptions, Loaded, Loss, SaveError, Saved};
use hubring::{Direct, Disk, Medium, SectorDevice};
use serde_json::{Value, json};

use crate::args::{Common, container};
use crate::failure::{Failure, InFile, Result, Status};
use crate::image_file::{self, Image};
use crate::output::{self, Out};
use crate::{archive, host_file, unused};

#[derive(Args)]
pub struct Convert {
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The new image; its extension picks the container
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The new container, whatever the extension
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = container())]
    to: Option<String>,
    /// Drop the sectors, errors, marks, odd IDs and other data that it cannot hold
    #[arg(long)]
    lossy: bool,
}

impl Convert {
    pub fn run(&self, common: &Common, out: &mut Out) -> Result {
        let common = &Common {
            unwrap: true,
            ..common.clone()
        };
        let is_packed = archive::is_packed(&self.input);
        let _lock = host_file::lock_output(&self.output)?;
        let image = self.load(common)?;
        for note in &image.notes {
            output::note(note);
        }
        let format = container_like(&image, &self.input, &self.output, self.to.as_deref())?;
        self.check_file_system(&image, common)?;
        let mut saved = match part_asked_for(&image, common)? {
            Some(part) => self.save_part(part, format)?,
            None => self.save(image.contents, format)?,
        };
        note_unknown_blocks(&mut saved, format, &self.output);
        // A reading that could be wrong must not replace the only copy.
        // Nor must one image replace its archive.
        let protected: &[&Path] = if image.doubts.is_empty() && !is_packed {
            &[]
        } else {
            &[archive::host_file(&self.input)]
        };
        host_file::write_output(&self.output, &saved.bytes, protected)?;
        for note in &saved.notes {
            output::note(note);
        }
        if common.json {
            let losses: Value = saved.losses.iter().map(loss_to_json).collect();
            out.json(&json!({"container": format.name(), "losses": losses, "notes": saved.notes}))?;
        }
        Ok(Status::Done)
    }

    /// A plain file is read in the shape that the options give, unless it has a shape of its own.
    /// Then they pick a part of it, as in other containers.
    fn load(&self, common: &Common) -> Result<Image> {
        let image = Image::load_in_any_shape(&self.input, common)?;
        let Contents::Floppy(disk) = &image.contents else {
            let shape = [
                ("--tracks", common.tracks.is_some()),
                ("--sides", common.sides.is_some()),
                ("--first-sector", common.first_sector.is_some()),
            ];
            unused::note(
                shape,
                "this image is one row of sectors, and is converted whole",
            );
            return Ok(image);
        };
        let may_be_cut = common.tracks.is_some() && image.format() == Some(Format::Jvc);
        if common.container.is_some() || !(image.overrides_sides || may_be_cut) {
            return Ok(image);
        }
        let as_it_is = Common {
            sides: None,
            tracks: None,
            ..common.clone()
        };
        let whole = Image::load_in_any_shape(&self.input, &as_it_is);
        if image.overrides_sides {
            return whole;
        }
        // What is cut off may look like padding, and yet be in a file.
        let has_more = |whole: &Image| matches!(&whole.contents, Contents::Floppy(all) if readable_files(all) > readable_files(disk));
        Ok(whole.ok().filter(has_more).unwrap_or(image))
    }

    /// `--fs` changes no file system, so it can only be true or not.
    fn check_file_system(&self, image: &Image, common: &Common) -> Result<()> {
        let Some(system) = common.fs else {
            return Ok(());
        };
        let found = match image.contents.clone() {
            Contents::Floppy(disk) => file_systems(&mut Direct::new(disk)),
            Contents::HardDisk(mut disk) => file_systems(&mut disk),
        };
        match found.first() {
            Some(other) if !found.contains(&system) => Err(format!(
                "it has {other}, and --fs {} cannot change that; `cp` copies files to another disk",
                system.name()
            ))
            .in_file(&self.input),
            _ => Ok(()),
        }
    }

    fn save_part(&self, part: Part<'_>, format: Format) -> Result<Saved> {
        let saved = image::save_part(part.disk, format, part.cylinders, part.sides)?;
        if saved.losses.is_empty() {
            return Ok(saved);
        }
        let whole = image::save_lossy(part.disk, format)?;
        if whole.losses == saved.losses {
            // The container is at fault, and that refusal names a better one.
            if !self.lossy {
                return self.save(Contents::Floppy(part.disk.clone()), format);
            }
        } else if has_more_than(&saved, format, &part) {
            return Err(Failure::new(format_args!(
                "a {format} file cannot have so few --tracks or --sides"
            )));
        }
        if !self.lossy {
            image_file::tell("would lose", &saved.losses);
            return Err(Failure::new(
                "with these --tracks and --sides, data would be lost; --lossy converts all the same",
            ));
        }
        image_file::tell("lost", &saved.losses);
        Ok(saved)
    }

    fn save(&self, contents: Contents, format: Format) -> Result<Saved> {
        let saved = image_file::encode(contents, format, self.lossy);
        saved.map_err(|error| match error {
            SaveError::WouldLose { .. } => {
                Failure::new(format_args!("{error}; --lossy converts all the same"))
            }
            _ => error.into(),
        })
    }
}

/// The container for a copy of an image: the one that is named, or else that of the extension.
pub fn container_like(
    image: &Image,
    input: &Path,
    output: &Path,
    to: Option<&str>,
) -> Result<Format> {
    if let Some(name) = to {
        return image.container_named(name);
    }
    let medium = match &image.contents {
        Contents::Floppy(disk) => disk.medium(),
        Contents::HardDisk(_) => Medium::HardDisk,
    };
    let named = image_file::container_for(output, medium, image.format());
    let Some(source) = image.format() else {
        return named;
    };
    let same_extension = image_file::extension(input) == image_file::extension(output);
    match named {
        Err(_) if same_extension => Ok(source),
        // `.dsk` stands for several containers, so between two such names nothing changes.
        Ok(Format::Jvc | Format::Do | Format::Img) if same_extension && source.is_apple() => {
            Ok(source)
        }
        Ok(Format::Jvc) if medium == Medium::HardDisk && source != Format::Jvc => Ok(Format::Po),
        named => named,
    }
}

/// Blocks with no known volume can only be told by their file's name.
pub fn note_unknown_blocks(saved: &mut Saved, format: Format, path: &Path) {
    let mut options = LoadOptions::default();
    options.extension = image_file::extension(path);
    let named = options.extension.as_deref().and_then(Format::from_name);
    let is_known = |loaded: Loaded| image_file::usual_format(&loaded.contents).is_apple();
    if format != Format::Po
        || named == Some(format)
        || image::load(&saved.bytes, &options).is_ok_and(is_known)
    {
        return;
    }
    let advice = "name it .po, or read it with --container po";
    let note = format!("nothing in the new file shows that it is PO: {advice}");
    saved.notes.push(note);
}

fn file_systems(device: &mut dyn SectorDevice) -> Vec<FileSystem> {
    let Ok(mut volume) = Volume::open(device, None) else {
        return Vec::new();
    };
    let mut found = vec![volume.file_system()];
    found.extend(volume.others());
    found
}

fn readable_files(disk: &Disk) -> usize {
    let mut device = Direct::new(disk.clone());
    let Ok(mut volume) = Volume::open(&mut device, None) else {
        return 0;
    };
    let entries = volume.list(&volume.root(), true).entries;
    let is_readable = |entry: &&Entry| volume.read(entry, fs::Part::Contents).is_ok();
    entries.iter().filter(is_readable).count()
}

/// The first cylinders and sides of a disk.
struct Part<'a> {
    disk: &'a Disk,
    cylinders: u16,
    sides: u8,
}

/// Whether a container that has only some sizes has filled out a part with empty sectors.
fn has_more_than(saved: &Saved, format: Format, part: &Part<'_>) -> bool {
    let mut options = LoadOptions::default();
    options.format = Some(format);
    let loaded = image::load(&saved.bytes, &options).map(|loaded| loaded.contents);
    let Ok(Contents::Floppy(copy)) = loaded else {
        return false;
    };
    let geometry = copy.geometry();
    let has_more = geometry.cylinders > part.cylinders || geometry.sides > part.sides;
    // A plain file that is cut short reads as a whole disk.
    has_more && geometry.stored_bytes.is_none() && copy.has_sectors()
}

/// What `--tracks` and `--sides` leave of a disk, if any shape is given. Any other option, and these
/// if they give more than it has, must be true of it.
fn part_asked_for<'a>(image: &'a Image, common: &Common) -> Result<Option<Part<'a>>> {
    /// Every Apple container has so many, recorded or not.
    const FEWEST_APPLE_TRACKS: u16 = 35;
    let disk = match &image.contents {
        Contents::Floppy(disk) if common.has_shape() => disk,
        _ => return image.check_shape(common).map(|()| None),
    };
    let geometry = disk.geometry();
    let fewest = match geometry.medium {
        Medium::Apple => FEWEST_APPLE_TRACKS,
        medium if medium.is_apple() => geometry.cylinders,
        _ => 1,
    };
    let is_no_more = |tracks: &u16| (fewest..=geometry.cylinders).contains(tracks);
    image.check_shape(&Common {
        tracks: common.tracks.filter(|tracks| !is_no_more(tracks)),
        sides: common.sides.filter(|&sides| sides > geometry.sides),
        ..common.clone()
    })?;
    Ok(Some(Part {
        disk,
        cylinders: common.tracks.unwrap_or(u16::MAX),
        sides: common.sides.unwrap_or(u8::MAX),
    }))
}

pub fn loss_to_json(loss: &Loss) -> Value {
    json!({"cylinder": loss.cylinder.0, "side": loss.side.0, "what": loss.what})
}
