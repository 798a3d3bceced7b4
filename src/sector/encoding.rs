//! The codes in which sectors are recorded, with a row of facts for each.

use core::fmt;

use serde::{Deserialize, Serialize};

/// How bytes become bit cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Encoding {
    /// Single density.
    Fm,
    /// Double density.
    Mfm,
    /// Apple's 13-sector nibble code.
    FiveAndThree,
    /// Apple's 16-sector nibble code.
    SixAndTwo,
    /// The nibble code of Apple's 3.5-inch disks, with 12 bytes of tags before each 512.
    Apple35,
}

pub(crate) struct Facts {
    name: &'static str,
    /// It is read as nibbles, by a Disk II or an IWM.
    pub is_nibbles: bool,
    /// An ID's side byte is the disk's volume.
    pub has_volume: bool,
    /// Bytes in every sector, if an ID has a format byte in place of a size code.
    pub fixed_size: Option<usize>,
    /// A data field starts with tags.
    pub has_tags: bool,
}

const FM: Facts = Facts {
    name: "FM",
    is_nibbles: false,
    has_volume: false,
    fixed_size: None,
    has_tags: false,
};

const SIX_AND_TWO: Facts = Facts {
    name: "6-and-2",
    is_nibbles: true,
    has_volume: true,
    fixed_size: None,
    has_tags: false,
};

impl Encoding {
    pub(crate) const fn facts(self) -> &'static Facts {
        match self {
            Self::Fm => &FM,
            Self::Mfm => &Facts { name: "MFM", ..FM },
            Self::FiveAndThree => &Facts {
                name: "5-and-3",
                ..SIX_AND_TWO
            },
            Self::SixAndTwo => &SIX_AND_TWO,
            Self::Apple35 => &Facts {
                name: "3.5 GCR",
                is_nibbles: true,
                has_volume: false,
                fixed_size: Some(512),
                has_tags: true,
            },
        }
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.facts().name)
    }
}
