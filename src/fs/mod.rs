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
mod name;
mod partition;
mod table;
mod text;
mod timestamp;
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
