//! Images named on the command line, and the containers that their names stand for.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use hubring::image::{
    self, Capture, Contents, Doubt, Format, LoadError, LoadOptions, Loaded, Loss, Remark,
    SaveError, Saved, Setting, ThreeInch,
};
use hubring::intake::File;
use hubring::{Disk, HardDisk, Medium};

use crate::args::{Common, Via};
use crate::failure::{Failure, InFile, Result};
use crate::output::count;
use crate::{archive, capture, output};

/// A loaded image.
pub struct Image {
    pub path: PathBuf,
    pub contents: Contents,
    pub notes: Vec<String>,
    pub doubts: Vec<Doubt>,
    /// `--sides` has taken the place of what a plain image's header or volume says.
    pub overrides_sides: bool,
    /// The notes that tell of the doubts.
    doubt_notes: Vec<String>,
}

impl Image {
    /// An image that is only to be read. If its file has another shape than the user gave, that is told.
    pub fn load(path: &Path, common: &Common) -> Result<Self> {
        let image = Self::load_in_any_shape(path, common)?;
        if let Some(option) = unmet_option(&image.contents, common) {
            let path = path.display();
            output::note(format_args!("{path}: read as it is, not with {option}"));
        }
        Ok(image)
    }

    /// Only a plain sector image takes the user's shape. See [`check_shape`](Self::check_shape).
    pub fn load_in_any_shape(path: &Path, common: &Common) -> Result<Self> {
        // Streams are `.raw` files, as plain sectors can be.
        let names_streams = |name: &String| {
            name.eq_ignore_ascii_case("raw") || Format::from_name(name) == Some(Format::KryoFlux)
        };
        if common.container.as_ref().is_none_or(names_streams)
            && let Some(loaded) = capture::load_streams(path)?
        {
            return Ok(Self::new(path, loaded));
        }
        let File { name, bytes } = archive::read(path)?;
        Self::parse(&name, bytes, common).in_file(path)
    }

    pub fn parse(
        path: &Path,
        bytes: Vec<u8>,
        common: &Common,
    ) -> std::result::Result<Self, LoadError> {
        let mut options = common.shape();
        options.extension = extension(path);
        options.unwrap = common.unwrap;
        // Unless a controller is asked for, a 400K or 800K disk's blocks are reached directly.
        if matches!(common.via, Some(Via::Controller | Via::Iwm)) {
            options.three_inch = ThreeInch::IfBlocks;
        }
        if let Some(name) = &common.container {
            options.format = container_to_read(name, &bytes, &options);
        }
        // Plain sectors can start as a capture does, and then the library knows better.
        let is_capture = Capture::recognise(&bytes)
            .is_some_and(|found| options.format.unwrap_or(found) == found);
        if is_capture && let Ok(capture) = Capture::new(&bytes) {
            return Ok(Self::new(path, capture::load(capture)));
        }
        let mut loaded = image::load_owned(bytes, &options)?;
        // Each command has its own answer to a shape that is not the file's.
        if let Err(contradiction) = options.check(&loaded.contents) {
            let text = contradiction.to_string();
            loaded.remarks.retain(|remark| remark.text != text);
        }
        if common.volume.is_some() {
            accept_joined(&mut loaded);
        }
        Ok(Self::new(path, loaded))
    }

    fn new(path: &Path, loaded: Loaded) -> Self {
        let note = |remark| with_advice(remark, &loaded);
        let doubtful = loaded
            .remarks
            .iter()
            .filter(|remark| is_doubt(remark, &loaded));
        Self {
            path: path.into(),
            notes: loaded.remarks.iter().map(note).collect(),
            overrides_sides: loaded
                .remarks
                .iter()
                .any(|remark| is_override(remark, &loaded)),
            doubt_notes: doubtful.map(note).collect(),
            contents: loaded.contents,
            doubts: loaded.doubts,
        }
    }

    /// Fails unless the disk has the shape that the user gave.
    pub fn check_shape(&self, common: &Common) -> Result<()> {
        match unmet_option(&self.contents, common) {
            Some(option) => Err(format!("it cannot be taken with {option}")).in_file(&self.path),
            None => Ok(()),
        }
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

    /// The container that an option means for a copy of this image.
    pub fn container_named(&self, name: &str) -> Result<Format> {
        match &self.contents {
            Contents::Floppy(disk) => container_named(name, disk),
            Contents::HardDisk(disk) => known(name, Format::named_like(name, disk.format())),
        }
    }

    /// Fails if the image is a flux capture, which no command replaces.
    pub fn check_not_captured(&self) -> Result<()> {
        let Contents::Floppy(disk) = &self.contents else {
            return Ok(());
        };
        if !disk.usual_format().is_capture() {
            return Ok(());
        }
        let copy = if disk.medium() == Medium::Apple {
            "copy.woz"
        } else {
            "copy.hfe3"
        };
        let path = self.path.display();
        let advice = format!("`hubring convert {path} {copy}` makes a copy that can be");
        Err(format!("a flux capture is never changed; {advice}")).in_file(&self.path)
    }

    /// The file as it was loaded.
    pub fn bytes(&self) -> Result<Vec<u8>> {
        match &self.contents {
            Contents::Floppy(disk) => disk.to_bytes().in_file(&self.path),
            Contents::HardDisk(disk) => Ok(disk.as_bytes().to_vec()),
        }
    }

    pub fn floppy(self) -> Result<Disk> {
        let floppy = self.contents.into_floppy();
        floppy.ok_or(LoadError::NotAFloppy).in_file(&self.path)
    }
}

/// The first of the user's options that is not true of a disk, and what is.
pub fn unmet_option(contents: &Contents, common: &Common) -> Option<String> {
    let Err(LoadError::Contradicted {
        option,
        given,
        found,
        ..
    }) = common.shape().check(contents)
    else {
        return None;
    };
    let name = option.replace("cylinders", "tracks").replace('_', "-");
    Some(format!("--{name} {given}, as it is {found}"))
}

pub fn usual_format(contents: &Contents) -> Format {
    match contents {
        Contents::Floppy(disk) => disk.usual_format(),
        Contents::HardDisk(disk) => disk.format(),
    }
}

/// To pick a volume is to say that the file holds several, and not one long disk.
fn accept_joined(loaded: &mut Loaded) {
    let is_about_length = |remark: &Remark| remark.setting == Some(Setting::Cylinders);
    for remark in loaded.remarks.iter().filter(|r| is_about_length(r)) {
        loaded
            .doubts
            .retain(|doubt| doubt.to_string() != remark.text);
    }
    loaded.remarks.retain(|remark| !is_about_length(remark));
}

fn is_doubt(remark: &Remark, loaded: &Loaded) -> bool {
    loaded
        .doubts
        .iter()
        .any(|doubt| doubt.to_string() == remark.text)
}

fn is_override(remark: &Remark, loaded: &Loaded) -> bool {
    remark.is_warning && remark.setting == Some(Setting::Sides) && !is_doubt(remark, loaded)
}

/// A remark, and the option that overrides it.
fn with_advice(remark: &Remark, loaded: &Loaded) -> String {
    let text = &remark.text;
    let option = match remark.setting {
        _ if is_override(remark, loaded) => return text.clone(),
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

/// The container that an option means for a disk's new file.
pub fn container_named(name: &str, disk: &Disk) -> Result<Format> {
    known(name, disk.format_named(name))
}

fn known(name: &str, format: Option<Format>) -> Result<Format> {
    format.ok_or_else(|| Failure::new(format!("{name} is not a container")))
}

pub fn extension(path: &Path) -> Option<String> {
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}

/// The container for a new file. One of the same family as the source keeps its version.
pub fn container_for(path: &Path, medium: Medium, source: Option<Format>) -> Result<Format> {
    let extension = extension(path).unwrap_or_default();
    let named = Disk::blank(medium).format_named(&extension);
    match (named, source) {
        (Some(Format::Woz2), Some(Format::Woz1)) => Ok(Format::Woz1),
        (Some(Format::Hfe), Some(Format::Hfe3)) => Ok(Format::Hfe3),
        (Some(named), _) => Ok(named),
        (None, _) => {
            let extensions = Format::all()
                .filter(|format| !format.is_capture())
                .flat_map(Format::extensions);
            let mut known = BTreeSet::new();
            known.extend(extensions.map(|extension| format!(".{extension}")));
            let known = output::one_of(known.iter());
            Err(format!("the extension names no container; try {known}")).in_file(path)
        }
    }
}

type Encoded = std::result::Result<Saved, SaveError>;

/// An image file, with its losses told to the user.
pub fn encode(contents: Contents, format: Format, lossy: bool) -> Encoded {
    match contents {
        Contents::Floppy(disk) => encode_floppy(&disk, format, lossy),
        Contents::HardDisk(disk) => encode_hard_disk(disk, format, lossy),
    }
}

pub fn encode_floppy(disk: &Disk, format: Format, lossy: bool) -> Encoded {
    let saved = if lossy {
        image::save_lossy(disk, format)
    } else {
        image::save(disk, format)
    };
    tell_losses(saved)
}

/// In its own container, a hard disk's file takes no copy.
fn encode_hard_disk(disk: HardDisk, format: Format, lossy: bool) -> Encoded {
    if format == disk.format() {
        let mut saved = Saved::default();
        saved.bytes = disk.into_bytes();
        return Ok(saved);
    }
    let saved = if lossy {
        image::save_hard_disk_lossy(&disk, format)
    } else {
        image::save_hard_disk(&disk, format)
    };
    tell_losses(saved)
}

/// Tells the user what a save lost or, if it failed, what its error has no room for.
fn tell_losses(saved: Encoded) -> Encoded {
    match &saved {
        Ok(saved) => tell("lost", &saved.losses),
        Err(SaveError::WouldLose { losses, .. }) => {
            // The error gives the first, and counts the rest.
            let others = losses.iter().filter(|loss| loss.what != losses[0].what);
            tell("would also lose", &others.cloned().collect::<Vec<_>>());
        }
        Err(_) => {}
    }
    saved
}

/// Lists the first few kinds of loss, each once however many tracks it is on.
pub fn tell(verb: &str, losses: &[Loss]) {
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
