//! Where a sector is.

use core::fmt;

use serde::{Deserialize, Serialize};

/// A head position, counted from the outer edge. On an Apple disk, a whole track.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(transparent)]
pub struct Cylinder(pub u16);

impl fmt::Display for Cylinder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A side of a disk: 0 or 1.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(transparent)]
pub struct Side(pub u8);

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Where a sector is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SectorAddress {
    /// The head position.
    pub cylinder: Cylinder,
    /// The side.
    pub side: Side,
    /// The number in the sector's ID field. On an Apple disk, the physical sector.
    pub sector: u8,
}

impl SectorAddress {
    /// An address from plain numbers.
    pub const fn new(cylinder: u16, side: u8, sector: u8) -> Self {
        Self {
            cylinder: Cylinder(cylinder),
            side: Side(side),
            sector,
        }
    }
}

impl fmt::Display for SectorAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "cylinder {} side {} sector {}",
            self.cylinder, self.side, self.sector
        )
    }
}
