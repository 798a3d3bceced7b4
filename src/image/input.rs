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
    pub(super) fn into_floppy(self) -> Option<Disk> {
        match self {
            Self::Floppy(disk) => Some(disk),
            Self::HardDisk(_) => None,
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
    /// The other reading, and the option that chooses.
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

/// What loading has to tell the user.
#[derive(Default)]
pub(super) struct Remarks {
    pub notes: Vec<String>,
    pub doubts: Vec<Doubt>,
}

impl Remarks {
    pub fn note(&mut self, text: impl Into<String>) {
        self.notes.push(text.into());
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

    /// Notes another reading, which agrees with ours on the `agreed` parts of the file.
    pub fn doubt(
        &mut self,
        text: impl Into<String>,
        agreed: impl IntoIterator<Item = Range<usize>>,
    ) {
        let text = text.into();
        self.note(text.clone());
        self.doubts.push(Doubt {
            text,
            agreed: agreed.into_iter().collect(),
        });
    }
}
