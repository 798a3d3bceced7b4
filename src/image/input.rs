//! What a container is given to load, and what it reports.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use crate::media::{Disk, Format, HardDisk, Source, Surface};

/// What an image file holds.
#[derive(Clone, Debug)]
pub enum Contents {
    /// A disk for one of the controllers.
    Floppy(Disk),
    /// Sectors that no floppy drive takes.
    HardDisk(HardDisk),
}

impl Contents {
    /// The floppy, or the one that a hard disk [can be](HardDisk::to_floppy).
    pub fn into_floppy(self) -> Option<Disk> {
        match self {
            Self::Floppy(disk) => Some(disk),
            Self::HardDisk(disk) => disk.to_floppy(),
        }
    }
}

/// Answers to what [`load`](super::load) would otherwise guess.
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
    /// Forgets a MacBinary wrapper, so that the image is saved without it.
    pub unwrap: bool,
    /// When a file of 400K or 800K is an Apple 3.5-inch floppy. A WOZ file says so itself.
    pub three_inch: ThreeInch,
}

/// When 400K or 800K of blocks load as the floppy that they [can be](HardDisk::to_floppy).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ThreeInch {
    /// They load as a hard disk.
    #[default]
    Never,
    /// If they are in a PO, 2MG or DiskCopy file.
    IfBlocks,
    /// The file is for an Apple 3.5 Drive, so one of that size with no header is PO, whatever its name.
    BySize,
}

/// A file, and the container that it is in.
#[derive(Clone, Copy)]
pub(super) struct Input<'a> {
    pub bytes: &'a [u8],
    pub format: Format,
    pub options: &'a LoadOptions,
}

impl Input<'_> {
    /// The floppy disk that has these tracks and came from this file.
    pub fn floppy(&self, surface: Surface, write_protected: bool) -> Contents {
        let mut disk = Disk::new(surface, Some(Source::new(self.format, self.bytes)));
        disk.set_write_protected(write_protected);
        Contents::Floppy(disk)
    }
}

impl Disk {
    /// What the disk came from, if that was in this container.
    pub(super) fn source_in(&self, format: Format) -> Option<&Source> {
        self.source
            .as_deref()
            .filter(|source| source.format == format)
    }

    /// The same disk, as if it had begun blank.
    pub(super) fn without_source(&self) -> Self {
        let mut disk = self.clone();
        disk.source = None;
        disk
    }

    /// The same file's bytes, or none.
    pub(super) fn file_in(&self, format: Format) -> &[u8] {
        self.source_in(format).map_or(&[], |source| &source.bytes)
    }
}

/// A second way to read an image, which its contents do not rule out.
///
/// A change made under the wrong reading lands in the wrong place. Before replacing the file, ask
/// whether the doubt [`permits`](Self::permits) it, or settle it in [`LoadOptions`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Doubt {
    /// The other reading.
    text: String,
    /// The parts of the file that both readings take for the same sectors.
    agreed: Vec<Range<usize>>,
}

impl Doubt {
    /// Whether the file `new` differs from `old` only where both readings agree.
    pub fn permits(&self, old: &[u8], new: &[u8]) -> bool {
        (0..old.len().max(new.len()))
            .filter(|&at| old.get(at) != new.get(at))
            .all(|at| self.agreed.iter().any(|range| range.contains(&at)))
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// What in [`LoadOptions`] takes the place of a guess.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setting {
    /// `format`, which chooses among containers.
    Format,
    /// `format`, set to this container, which accepts the file as it was read.
    Accept(Format),
    /// `cylinders`.
    Cylinders,
    /// `sides`.
    Sides,
    /// `sectors`.
    Sectors,
}

/// Something that loading has to tell the user.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remark {
    /// For a person to read.
    pub text: String,
    /// It tells of a defect or a real doubt, and not of what is usual for such a file.
    pub is_warning: bool,
    /// What overrides it, if it is a guess that the user may want to.
    pub setting: Option<Setting>,
}

/// All that loading has to tell.
#[derive(Default)]
pub(super) struct Remarks {
    pub all: Vec<Remark>,
    pub doubts: Vec<Doubt>,
}

impl Remarks {
    /// Notes something odd about the file.
    pub fn note(&mut self, text: impl Into<String>) {
        self.all.push(Remark {
            text: text.into(),
            is_warning: true,
            setting: None,
        });
    }

    /// Notes the reading that is usual for such a file.
    pub fn usual(&mut self, text: impl Into<String>, setting: Option<Setting>) {
        self.all.push(Remark {
            text: text.into(),
            is_warning: false,
            setting,
        });
    }

    /// Warns that a setting has taken the place of what the file says.
    pub fn overridden(&mut self, text: String, setting: Setting) {
        self.all.push(Remark {
            text,
            is_warning: true,
            setting: Some(setting),
        });
    }

    /// Notes how many there were of something, if there were any.
    pub fn count(&mut self, count: usize, what: &str) {
        if count > 0 {
            self.note(format!("{count} {what}"));
        }
    }

    /// Notes the bytes at the end of a file that are no part of its disk.
    pub fn trailing(&mut self, bytes: &[u8]) {
        self.count(bytes.len(), "bytes follow the last track");
    }

    /// Warns of another reading, which agrees with ours on the `agreed` parts of the file.
    pub fn doubt(
        &mut self,
        text: impl Into<String>,
        setting: Setting,
        agreed: impl IntoIterator<Item = Range<usize>>,
    ) {
        let text = text.into();
        self.all.push(Remark {
            text: text.clone(),
            is_warning: true,
            setting: Some(setting),
        });
        self.doubt_quietly(text, agreed);
    }

    /// Allows for a wrapper that puts the image so many bytes into its file.
    pub fn move_doubts(&mut self, by: usize) {
        for range in self.doubts.iter_mut().flat_map(|doubt| &mut doubt.agreed) {
            *range = range.start + by..range.end + by;
        }
    }

    /// Adds a doubt with no remark.
    pub fn doubt_quietly(&mut self, text: String, agreed: impl IntoIterator<Item = Range<usize>>) {
        self.doubts.push(Doubt {
            text,
            agreed: agreed.into_iter().collect(),
        });
    }
}
