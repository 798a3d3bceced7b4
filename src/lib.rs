//! Cycle-exact floppy disk controllers.

#![no_std]
#![forbid(unsafe_code)]
#![warn(missing_docs)]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod any_card;
mod board;
mod card;
mod drive;
mod encoding;
mod media;
mod sector;
mod severity;
mod signature;
#[cfg(test)]
mod testing;
mod text;
mod time;
mod version;

pub mod analysis;
pub mod diskii;
pub mod driver;
pub mod fs;
pub mod image;
pub mod layout;
pub mod snapshot;
#[cfg(feature = "std")]
pub mod trace;
pub mod wd179x;

pub use any_card::AnyCard;
pub use board::{coco, dragon};
pub use card::{Card, DriveState, Lines, NoSuchDrive};
pub use media::{Direct, Disk, HardDisk};
pub use sector::{
    Cylinder, Encoding, Fault, Geometry, Medium, Sector, SectorAddress, SectorDevice, SectorError,
    SectorId, Side, TrackShape,
};
pub use severity::Severity;
pub use time::Clock;
