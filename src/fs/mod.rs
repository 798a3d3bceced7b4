//! File systems, over any [`SectorDevice`](crate::SectorDevice).
//!
//! Disk BASIC, OS-9 RBF, OASIS and RDOS can be read, written, checked and repaired. DOS 3.x and
//! ProDOS can be formatted, read and checked.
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

mod audit;
mod bitmap;
mod change;
mod decb;
mod detect;
mod dos3;
mod doubt;
mod entry;
mod error;
mod foreign;
mod guard;
mod kind;
mod oasis;
mod order;
mod prodos;
mod rbf;
mod rdos;
mod sectors;
mod system;
mod text;
mod timestamp;
mod volume;

pub use audit::{Finding, Repair};
pub use doubt::{Choice, Doubt};
pub use entry::{Attributes, Entry, FormatOptions, Listing, Metadata, Part, Summary};
pub use error::FsError;
pub use kind::FileSystem;
pub use timestamp::Timestamp;
pub use volume::Volume;
