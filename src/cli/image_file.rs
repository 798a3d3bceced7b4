//! Images named on the command line, and the containers that their names stand for.

use std::path::{Path, PathBuf};

use hubring::image::{
    self, Contents, Doubt, Format, LoadError, LoadOptions, Loaded, Loss, Remark, SaveError, Saved,
    Setting,
};
use hubring::{Disk, Medium};

use crate::args::Common;
use crate::failure::{Failure, InFile, Result};
use crate::output::count;
use crate::{host_file, output};

/// A loaded image.
pub struct Image {
    pub path: PathBuf,
    pub contents: Contents,
    pub notes: Vec<String>,
    pub doubts: Vec<Doubt>,
    /// The notes that tell of those.
    doubt_notes: Vec<String>,
}

impl Image {
    pub fn load(path: &Path, common: &Common) -> Result<Self> {
        Self::parse(path, &host_file::read(path)?, common).in_file(path)
    }

    pub fn parse(
        path: &Path,
        bytes: &[u8],
        common: &Common,
    ) -> std::result::Result<Self, LoadError> {
        let mut options = LoadOptions::default();
        options.extension = extension(path);
        options.cylinders = common.tracks;
        options.sides = common.sides;
        options.sectors = common.sectors;
        options.sector_size = common.sector_size;
        options.first_sector = common.first_sector;
        if let Some(name) = &common.container {
            options.format = container_to_read(name, bytes, &options);
        }
        let loaded = image::load(bytes, &options)?;
        let note = |remark| with_advice(remark, &loaded);
        let doubtful = loaded
            .remarks
            .iter()
            .filter(|remark| is_doubt(remark, &loaded));
        Ok(Self {
            path: path.into(),
            notes: loaded.remarks.iter().map(note).collect(),
            doubt_notes: doubtful.map(note).collect(),
            contents: loaded.contents,
            doubts: loaded.doubts,
        })
    }

    /// Tells the user of each guess that could be wrong.
    pub fn tell_doubts(&self) {
        for doubt in &self.doubt_notes {
            output::note(format_args!("{}: {doubt}", self.path.display()));
        }
    }

    pub fn format(&self) -> Option<Format> {
        match &self.contents {
            Contents::Floppy(disk) => disk.format(),
            Contents::HardDisk(disk) => Some(disk.format()),
        }
    }

    pub fn usual_format(&self) -> Format {
        usual_format(&self.contents)
    }

    pub fn floppy(self) -> Result<Disk> {
        match self.contents {
            Contents::Floppy(disk) => Ok(disk),
            Contents::HardDisk(_) => Err(LoadError::NotAFloppy).in_file(&self.path),
        }
    }
}

fn usual_format(contents: &Contents) -> Format {
    match contents {
        Contents::Floppy(disk) => disk.usual_format(),
        Contents::HardDisk(disk) => disk.format(),
    }
}

fn is_doubt(remark: &Remark, loaded: &Loaded) -> bool {
    loaded
        .doubts
        .iter()
        .any(|doubt| doubt.to_string() == remark.text)
}

/// A remark, and the option that overrides it.
fn with_advice(remark: &Remark, loaded: &Loaded) -> String {
    let text = &remark.text;
    let option = match remark.setting {
        Some(Setting::Accept(format)) => {
            return format!(
                "{text} (--container {} accepts this reading)",
                format.name()
            );
        }
        Some(Setting::Format) => "--container",
        Some(Setting::Cylinders) => "--tracks",
        Some(Setting::Sides) => "--sides",
        Some(Setting::Sectors) => "--sectors",
        _ => return text.clone(),
    };
    if is_doubt(remark, loaded) {
        format!("{text} ({option} chooses)")
    } else {
        format!("{text} ({option} overrides this)")
    }
}

/// The container that `--container` means. For an extension, the file shows which of its containers.
fn container_to_read(name: &str, bytes: &[u8], options: &LoadOptions) -> Option<Format> {
    let named = Format::from_name(name)?;
    if named.name().eq_ignore_ascii_case(name) {
        return Some(named);
    }
    let Ok(loaded) = image::load(bytes, options) else {
        return Some(named);
    };
    let guessed = usual_format(&loaded.contents);
    match (Format::named_like(name, guessed)?, guessed) {
        // `dsk` is used for every order.
        (Format::Do, Format::Po | Format::Img | Format::D13) => Some(guessed),
        (named, _) => Some(named),
    }
}

/// The container that an option means for a new file, whose disk is now in `current`.
pub fn container_named(name: &str, current: Format) -> Result<Format> {
    Format::named_like(name, current)
        .ok_or_else(|| Failure::new(format!("{name} is not a container")))
}

pub fn extension(path: &Path) -> Option<String> {
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}

/// The container for a new file. One of the same family as the source keeps its version.
pub fn container_for(path: &Path, medium: Medium, source: Option<Format>) -> Result<Format> {
    let extension = extension(path).unwrap_or_default();
    let named = Format::from_extension(&extension, medium == Medium::Apple);
    match (named, source) {
        (Some(Format::Woz2), Some(Format::Woz1)) => Ok(Format::Woz1),
        (Some(Format::Hfe), Some(Format::Hfe3)) => Ok(Format::Hfe3),
        (Some(named), _) => Ok(named),
        (None, _) => Err(
            "the extension names no container; try .dsk, .dmk, .vdk, .sdf, .imd, .hfe, .do, .po, .nib, .2mg or .woz",
        )
        .in_file(path),
    }
}

/// A disk's image file, with its losses told to the user.
pub fn encode(disk: &Disk, format: Format, lossy: bool) -> Result<Saved> {
    let saved = if lossy {
        image::save_lossy(disk, format)
    } else {
        image::save(disk, format)
    };
    tell_losses(saved)
}

/// Tells the user what a save lost or, if it failed, what its error has no room for.
pub fn tell_losses(saved: std::result::Result<Saved, SaveError>) -> Result<Saved> {
    match &saved {
        Ok(saved) => tell("lost", &saved.losses),
        Err(SaveError::WouldLose { losses, .. }) => {
            // The error gives the first, and counts the rest.
            let others = losses.iter().filter(|loss| loss.what != losses[0].what);
            tell("would also lose", &others.cloned().collect::<Vec<_>>());
        }
        Err(_) => {}
    }
    saved.map_err(Failure::new)
}

/// Lists the first few kinds of loss, each once however many tracks it is on.
fn tell(verb: &str, losses: &[Loss]) {
    const MOST_KINDS: usize = 3;
    let mut rest: Vec<&Loss> = losses.iter().collect();
    let mut kinds = Vec::new();
    while let Some(&first) = rest.first()
        && kinds.len() < MOST_KINDS
    {
        let before = rest.len();
        rest.retain(|loss| loss.what != first.what);
        kinds.push(match before - rest.len() - 1 {
            0 => first.to_string(),
            more => format!("{first} (and the same on {})", count(more, "more track")),
        });
    }
    if !rest.is_empty() {
        kinds.push(format!("more on {}", count(rest.len(), "track")));
    }
    if !kinds.is_empty() {
        output::note(format_args!("{verb} {}", kinds.join("; ")));
    }
}
