//! The file that a disk came from.

use alloc::vec::Vec;
use core::fmt;

use serde::{Deserialize, Serialize};

/// A container: a way to keep a disk in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Format {
    /// Plain sectors after an optional JVC header: most CoCo, OS-9 and OASIS images.
    Jvc,
    /// The Dragon's sector image.
    Vdk,
    /// Track bytes with a table of ID fields.
    Dmk,
    /// The CoCo SDC's track image.
    Sdf,
    /// ImageDisk.
    Imd,
    /// HxC bit cells, version 1.
    Hfe,
    /// HxC bit cells, version 3.
    Hfe3,
    /// Apple sectors in DOS 3.3 order.
    Do,
    /// Apple sectors in ProDOS order.
    Po,
    /// Apple sectors in physical order.
    Img,
    /// Apple sectors, 13 a track.
    D13,
    /// Apple nibbles, 6656 a track.
    Nib,
    /// Apple nibbles, 6384 a track.
    Nb2,
    /// Apple sectors or nibbles after a `2IMG` header.
    TwoMg,
    /// Apple bit cells, version 1.
    Woz1,
    /// Apple bit cells or flux, versions 2 and 2.1.
    Woz2,
}

const NAMES: [(Format, &str); 16] = [
    (Format::Jvc, "jvc"),
    (Format::Vdk, "vdk"),
    (Format::Dmk, "dmk"),
    (Format::Sdf, "sdf"),
    (Format::Imd, "imd"),
    (Format::Hfe, "hfe"),
    (Format::Hfe3, "hfe3"),
    (Format::Do, "do"),
    (Format::Po, "po"),
    (Format::Img, "img"),
    (Format::D13, "d13"),
    (Format::Nib, "nib"),
    (Format::Nb2, "nb2"),
    (Format::TwoMg, "2mg"),
    (Format::Woz1, "woz1"),
    (Format::Woz2, "woz2"),
];

impl Format {
    /// Every container.
    pub fn all() -> impl Iterator<Item = Self> {
        NAMES.iter().map(|&(format, _)| format)
    }

    /// The container's name in the command and in JSON.
    pub fn name(self) -> &'static str {
        NAMES[self as usize].1
    }

    /// The container with that [`name`](Self::name), in either case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|format| format.name().eq_ignore_ascii_case(name))
    }

    /// Whether it holds Disk II disks.
    pub fn is_apple(self) -> bool {
        use Format::{Dmk, Hfe, Hfe3, Imd, Jvc, Sdf, Vdk};
        !matches!(self, Jvc | Vdk | Dmk | Sdf | Imd | Hfe | Hfe3)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name().to_ascii_uppercase())
    }
}

/// The image file as loaded, so that saving changes only what the guest changed.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Source {
    pub format: Format,
    pub bytes: Vec<u8>,
    /// Where a sector image's data starts, if that was guessed.
    pub data_offset: u16,
    /// Bytes left unused after a short track 0.
    pub track0_padding: u16,
    /// Each sector follows a JVC attribute byte.
    pub attributes: bool,
}

impl Source {
    pub fn new(format: Format, bytes: &[u8]) -> Self {
        Self {
            format,
            bytes: bytes.to_vec(),
            data_offset: 0,
            track0_padding: 0,
            attributes: false,
        }
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes of {}", self.bytes.len(), self.format)
    }
}
