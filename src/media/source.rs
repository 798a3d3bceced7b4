//! The file that a disk came from.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use serde::{Deserialize, Serialize};

use super::flux::Measured;

/// A container: a way to keep a disk in a file.
// Each variant has a row in `image/table.rs`. Stored disks number them, so add new ones last.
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
    /// Flux, as a SuperCard Pro or a Greaseweazle captures it.
    Scp,
    /// Flux from an Applesauce, versions 2 and 3. It is only read.
    A2r,
    /// Flux in KryoFlux streams, a file for each track. It is only read.
    KryoFlux,
    /// Apple's DiskCopy 4.2: a 720K or 1440K floppy, or the blocks of a 400K or 800K disk.
    DiskCopy,
}

impl Format {
    /// Whether it holds flux. A disk is never saved back to the capture that it came from, and may
    /// be for either controller.
    pub fn is_capture(self) -> bool {
        self.holds() == Holds::Flux
    }

    /// Whether it holds flux, cells or nibbles, and so can carry a protection that is timed.
    pub(crate) fn keeps_timing(self) -> bool {
        self.holds() != Holds::Bytes
    }

    fn holds(self) -> Holds {
        match self {
            Self::Jvc | Self::Vdk | Self::Dmk | Self::Sdf | Self::Imd => Holds::Bytes,
            Self::Do | Self::Po | Self::Img | Self::D13 => Holds::Bytes,
            Self::TwoMg | Self::DiskCopy => Holds::Bytes,
            Self::Nib | Self::Nb2 => Holds::Nibbles,
            Self::Hfe | Self::Hfe3 | Self::Woz1 | Self::Woz2 => Holds::Cells,
            Self::Scp | Self::A2r | Self::KryoFlux => Holds::Flux,
        }
    }
}

/// What a container's tracks are usually made of.
#[derive(PartialEq)]
enum Holds {
    Bytes,
    Nibbles,
    Cells,
    Flux,
}

/// The image file as loaded, so that saving changes only what the guest changed.
#[derive(Clone)]
pub(crate) struct Source {
    pub format: Format,
    /// Empty for a capture.
    pub bytes: Vec<u8>,
    /// Where a sector image's data starts, if that was guessed.
    pub data_offset: u16,
    /// Bytes left unused after a short track 0.
    pub track0_padding: u16,
    /// Each sector follows a JVC attribute byte.
    pub attributes: bool,
    /// The extension that it was loaded with. No save state keeps it.
    pub extension: Option<String>,
    /// What a capture shows of each track. No save state keeps it.
    pub measured: Vec<Measured>,
}

impl Source {
    pub fn new(format: Format, bytes: &[u8]) -> Self {
        Self {
            format,
            bytes: bytes.to_vec(),
            data_offset: 0,
            track0_padding: 0,
            attributes: false,
            extension: None,
            measured: Vec::new(),
        }
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        let layout = |file: &Self| {
            (
                file.format,
                file.data_offset,
                file.track0_padding,
                file.attributes,
            )
        };
        layout(self) == layout(other) && self.bytes == other.bytes
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes of {:?}", self.bytes.len(), self.format)
    }
}
