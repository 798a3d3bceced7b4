//! File systems, over any [`SectorDevice`](crate::SectorDevice).
//!
//! Disk BASIC, OS-9 RBF, DragonDOS, OASIS, RDOS, DOS 3.x and ProDOS can be read, written, checked and
//! repaired. FLEX and Apple Pascal can be read and checked.
//!
//! ```
//! use hubring::fs::{Attributes, Part, Volume};
//! use hubring::{Direct, Disk};
//!
//! let mut device = Direct::new(Disk::from_bytes(&[0xFF; 161_280])?);
//! let mut volume = Volume::open(&mut device, None)?;
//! volume.put("HELLO.TXT", b"HELLO\r", &Attributes::default())?;
//!
//! let entry = volume.find("hello.txt")?;
//! assert_eq!(volume.read(&entry, Part::Contents)?, b"HELLO\r");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// What callers see. `Volume` finds each system through `table`.
mod attributes;
mod copy;
mod doubt;
mod entry;
mod error;
mod finding;
mod intent;
mod kind;
mod partition;
mod table;
mod text;
mod timestamp;
mod usual;
mod volume;

// The systems, and what they are built from.
mod decb;
mod dos3;
mod dragondos;
mod flex;
mod kit;
mod oasis;
mod pascal;
mod prodos;
mod rbf;
mod rdos;

pub use attributes::{Attributes, FormatOptions};
pub use copy::FileCopy;
pub use doubt::{Choice, Doubt};
pub(crate) use dragondos::Header as DragonHeader;
pub use entry::{Entry, Listing, Metadata, Part, Summary};
pub use error::FsError;
pub use finding::{Finding, Repair};
pub use kind::FileSystem;
pub use partition::Partition;
pub use timestamp::Timestamp;
pub use volume::salvage::{Gap, Salvaged};
pub use volume::{Gate, Refusal, Volume};

/// In the order of [`FileSystem`], which is also the order of preference on a disk that holds two.
const PROFILES: &[kit::Profile] = &[
    rbf::OS9,
    decb::DECB,
    oasis::OASIS,
    dos3::DOS32,
    dos3::DOS33,
    prodos::PRODOS,
    rdos::RDOS32,
    rdos::RDOS3,
    rdos::RDOS33,
    dragondos::DRAGONDOS,
    flex::FLEX,
    pascal::PASCAL,
];
