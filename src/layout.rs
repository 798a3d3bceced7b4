//! Track formats as data: what a formatter writes.
//!
//! Start from a known one and change its fields, or read one from RON (see `docs/formats.md`).
//!
//! ```
//! use hubring::Cylinder;
//! use hubring::layout::Layout;
//!
//! let mut layout = Layout::DSKINI;
//! layout.skip = 2;
//! assert_eq!(layout.order(Cylinder(0))[..6], [1, 7, 13, 2, 8, 14]);
//! ```

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::encoding::ibm::Density;
use crate::encoding::ibm::code::{BYTE, INDEX_MARK, WRITE_C2, is_data_mark};
use crate::encoding::ibm::layout::nominal_cells;
pub use crate::encoding::ibm::layout::{Gaps, Layout, Run};
pub use crate::encoding::nibble::layout::NibbleLayout;
use crate::encoding::nibble::{Track, layout, zoned};
use crate::sector::{Cylinder, Encoding, Geometry, Medium, TrackShape};

pub(crate) const APPLE_35: &str = "apple35";

/// The format of every track on a disk.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum DiskLayout {
    /// For a WD179x.
    Ibm {
        /// Most tracks.
        tracks: Layout,
        /// Cylinder 0's side 0, and then its side 1, where they differ from the rest.
        #[serde(default)]
        track0: Vec<Layout>,
    },
    /// For the Disk II.
    Apple(NibbleLayout),
    /// For the Apple 3.5 Drive, with the gaps of a IIgs.
    Apple35 {
        /// Each sector is so many places after the last: 1 to 11, and usually 2 or 4.
        interleave: u8,
    },
}

/// Why a layout cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LayoutError {
    /// The text is not a layout.
    #[error("not a layout: {0}")]
    Syntax(String),
    /// The layout is for the other controller.
    #[error("the layout is for the other controller")]
    WrongController,
    /// A track does not fit in one turn.
    #[error("a track takes {needed} cells, and a turn has {available}")]
    TooLong {
        /// Cells that the track takes.
        needed: u64,
        /// Cells in a turn.
        available: u64,
    },
    /// A value cannot be written by the controller.
    #[error("the layout cannot be written: {0}")]
    Unwritable(String),
}

impl From<Layout> for DiskLayout {
    fn from(tracks: Layout) -> Self {
        Self::Ibm {
            tracks,
            track0: Vec::new(),
        }
    }
}

impl From<NibbleLayout> for DiskLayout {
    fn from(layout: NibbleLayout) -> Self {
        Self::Apple(layout)
    }
}

impl DiskLayout {
    /// A known formatter's layout, by its name in either case.
    pub fn named(name: &str) -> Option<Self> {
        let zoned = Self::Apple35 {
            interleave: zoned::layout::USUAL_INTERLEAVE,
        };
        let mut layouts = Self::known().chain([zoned]);
        layouts.find(|layout| layout.name().eq_ignore_ascii_case(name))
    }

    /// Every known formatter's layout for any number of cylinders. That leaves out `apple35`, which has 80.
    pub fn known() -> impl Iterator<Item = Self> {
        let apple = NibbleLayout::KNOWN.iter().cloned().map(Self::from);
        Layout::KNOWN.iter().cloned().map(Self::from).chain(apple)
    }

    /// What it is called.
    pub fn name(&self) -> &str {
        match self {
            Self::Ibm { tracks, .. } => &tracks.name,
            Self::Apple(layout) => &layout.name,
            Self::Apple35 { .. } => APPLE_35,
        }
    }

    /// Reads a layout file, in UTF-8 or UTF-16.
    #[cfg(feature = "std")]
    pub fn from_ron(bytes: &[u8]) -> Result<Self, LayoutError> {
        let text = crate::text::decode(bytes);
        ron::from_str(&text).map_err(|error| LayoutError::Syntax(format!("{error}")))
    }

    /// The geometry of a disk formatted this way, on the smallest medium that takes it.
    pub fn geometry(&self, cylinders: u16, sides: u8) -> Geometry {
        match self {
            Self::Apple35 { .. } => Geometry {
                cylinders,
                ..Geometry::apple_35(sides)
            },
            Self::Apple(layout) => {
                let thirteen = layout.encoding == Encoding::FiveAndThree;
                Geometry::new(
                    Medium::Apple,
                    cylinders,
                    1,
                    if thirteen {
                        TrackShape::APPLE_13
                    } else {
                        TrackShape::APPLE_16
                    },
                )
            }
            Self::Ibm { tracks, track0 } => {
                // A layout that is only a little too long is meant for the smaller disk, and fails.
                let eight_inch = cells(tracks) > u64::from(nominal_cells(Medium::FiveInch)) * 4 / 3;
                let medium = if eight_inch {
                    Medium::EightInch
                } else {
                    Medium::FiveInch
                };
                let mut geometry = Geometry::new(medium, cylinders, sides, tracks.shape);
                for (shape, layout) in geometry.cylinder0.iter_mut().zip(track0) {
                    *shape = layout.shape;
                }
                geometry
            }
        }
    }

    /// The same with the usual number of cylinders, and on a high-density disk if that suits it better.
    pub fn usual_geometry(&self, sides: u8) -> Geometry {
        let mut geometry = self.geometry(1, sides);
        if geometry.medium == Medium::EightInch
            && Medium::for_shape(geometry.track) == Some(Medium::HighDensity)
        {
            geometry.medium = Medium::HighDensity;
        }
        geometry.cylinders = match geometry.medium {
            Medium::FiveInch if self.name() == Layout::DSKINIT.name => 40,
            medium => medium.facts().usual_cylinders,
        };
        geometry
    }

    /// Whether the controller can write this on a disk of that geometry.
    pub(crate) fn check(&self, geometry: &Geometry) -> Result<(), LayoutError> {
        match self {
            Self::Apple(layout) => check_nibbles(layout, geometry),
            Self::Apple35 { interleave } => {
                require((1..=11).contains(interleave), || {
                    format!("an interleave of {interleave}")
                })?;
                let is_whole = [1, 2].map(Geometry::apple_35).contains(geometry);
                require(is_whole, || format!("{geometry}"))
            }
            Self::Ibm { tracks, track0 } => track0
                .iter()
                .chain([tracks])
                .try_for_each(|layout| check_ibm(layout, geometry)),
        }
    }
}

/// Cells that a layout takes on the track.
fn cells(layout: &Layout) -> u64 {
    layout.length() * u64::from(BYTE * Density::of(layout.shape.encoding).stride())
}

fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Result<(), LayoutError> {
    if holds {
        Ok(())
    } else {
        Err(LayoutError::Unwritable(otherwise()))
    }
}

fn fit(needed: u64, available: u32) -> Result<(), LayoutError> {
    let available = available.into();
    if needed <= available {
        Ok(())
    } else {
        Err(LayoutError::TooLong { needed, available })
    }
}

fn check_ibm(layout: &Layout, geometry: &Geometry) -> Result<(), LayoutError> {
    let Layout { shape, gaps, .. } = layout;
    require(
        matches!(shape.encoding, Encoding::Fm | Encoding::Mfm),
        || format!("a WD179x has no {}", shape.encoding),
    )?;
    require([128, 256, 512, 1024].contains(&shape.size), || {
        format!("sectors of {} bytes", shape.size)
    })?;
    require(
        shape.sectors > 0 && shape.numbers().count() == shape.sectors.into(),
        || format!("{shape}"),
    )?;
    require(is_data_mark(layout.data_mark), || {
        format!("{:02X} is not a data mark", layout.data_mark)
    })?;
    require(
        (1..=2).contains(&geometry.sides) && (1..=0xF5).contains(&geometry.cylinders),
        || format!("{geometry}"),
    )?;

    let special = |byte: &u8| {
        (0xF5..=0xF7).contains(byte)
            || shape.encoding == Encoding::Fm && matches!(byte, 0xF8..=0xFC | 0xFE)
    };
    let index_mark = if shape.encoding == Encoding::Fm {
        INDEX_MARK
    } else {
        WRITE_C2
    };
    let lead_in = gaps
        .lead_in
        .iter()
        .map(|run| run.1)
        .filter(|&byte| byte != index_mark);
    let mut bytes =
        shape
            .numbers()
            .chain(lead_in)
            .chain([layout.fill, gaps.gap2.1, gaps.gap3.1, gaps.gap4]);
    if let Some(byte) = bytes.find(special) {
        return Err(LayoutError::Unwritable(format!(
            "Write Track gives the byte {byte:02X} a special meaning"
        )));
    }
    fit(cells(layout), nominal_cells(geometry.medium))
}

fn check_nibbles(layout: &NibbleLayout, geometry: &Geometry) -> Result<(), LayoutError> {
    let recognised = |&prologue| NibbleLayout::announced(prologue) == Some(layout.encoding);
    require(layout.prologues.iter().all(recognised), || {
        format!("the prologues are not ones of {}", layout.encoding)
    })?;
    require(
        layout.address_epilogue.iter().all(|&nibble| nibble >= 0x80),
        || "a nibble must have its top bit set".into(),
    )?;
    require((1..=16).contains(&layout.order.len()), || {
        format!("{} sectors", layout.order.len())
    })?;
    require((1..=40).contains(&geometry.cylinders), || {
        format!("{} tracks", geometry.cylinders)
    })?;
    let sync = |count: u16| u64::from(count) * u64::from(8 + layout::sync_zeros(layout.encoding));
    let fields = NibbleLayout {
        gap1: 0,
        gap2: 0,
        gap3: 0,
        ..layout.clone()
    };
    let fields = layout::cells(fields.nibbles(&layout.fresh(Cylinder(0)))).len();
    let gaps =
        sync(layout.gap1) + (sync(layout.gap2) + sync(layout.gap3)) * layout.order.len() as u64;
    fit(u64::from(fields) + gaps, Track::NOMINAL_CELLS)
}
