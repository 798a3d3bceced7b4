//! The kinds of disk, with a row of facts for each.

use core::fmt;

use serde::{Deserialize, Serialize};

use super::Cylinder;

/// The kind of disk, which decides the drive and the controller that can read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Medium {
    /// 5.25 or 3.5 inches, 250 kbit/s MFM at 300 rpm.
    FiveInch,
    /// 8 inches, 500 kbit/s MFM at 360 rpm.
    EightInch,
    /// 3.5 inches, 500 kbit/s MFM at 300 rpm.
    HighDensity,
    /// 5.25 inches, for the Disk II.
    Apple,
    /// Numbered sectors that no floppy drive takes.
    HardDisk,
    /// 3.5 inches and 400K or 800K, for the IWM. Its tracks have 12 sectors, and one fewer every 16 cylinders.
    Apple35,
}

pub(crate) struct Facts {
    name: &'static str,
    is_apple: bool,
    /// Cylinders on a new disk, unless its formatter has a number of its own.
    pub usual_cylinders: u16,
    /// If its tracks get shorter towards the hub.
    pub zones: Option<Zones>,
    /// It goes in an Apple 3.5 Drive, and in no other.
    pub is_three_inch: bool,
}

/// Bands of cylinders, each with one sector a track fewer than the last.
#[derive(Clone, Copy)]
pub(crate) struct Zones {
    pub count: u16,
    /// Cylinders in each.
    pub cylinders: u16,
}

impl Zones {
    /// The outermost is 0.
    pub fn of(self, cylinder: Cylinder) -> u16 {
        (cylinder.0 / self.cylinders).min(self.count - 1)
    }
}

const FIVE_INCH: Facts = Facts {
    name: "5.25-inch",
    is_apple: false,
    usual_cylinders: 35,
    zones: None,
    is_three_inch: false,
};

impl Medium {
    pub(crate) const fn facts(self) -> &'static Facts {
        match self {
            Self::FiveInch => &FIVE_INCH,
            Self::EightInch => &Facts {
                name: "8-inch",
                usual_cylinders: 77,
                ..FIVE_INCH
            },
            Self::HighDensity => &Facts {
                name: "high-density",
                usual_cylinders: 80,
                ..FIVE_INCH
            },
            Self::Apple => &Facts {
                name: "Apple 5.25-inch",
                is_apple: true,
                ..FIVE_INCH
            },
            Self::HardDisk => &Facts {
                name: "hard disk",
                ..FIVE_INCH
            },
            Self::Apple35 => &Facts {
                name: "Apple 3.5-inch",
                is_apple: true,
                usual_cylinders: 80,
                zones: Some(Zones {
                    count: 5,
                    cylinders: 16,
                }),
                is_three_inch: true,
            },
        }
    }

    /// Whether it holds nibbles, for a Disk II or an IWM.
    pub fn is_apple(self) -> bool {
        self.facts().is_apple
    }
}

impl fmt::Display for Medium {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.facts().name)
    }
}
