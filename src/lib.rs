//! Cycle-exact floppy disk controllers: the WD179x family and the Apple Disk II.
//!
//! To link one into an emulator, make a [`coco::Cartridge`], [`dragon::Cartridge`],
//! [`wd179x::Controller`] or [`diskii::Controller`], give it a [`Disk`], and call the methods of
//! [`Card`] with your cycle count. `docs/embedding.md` is the guide.
//!
//! To work on files, put a [`driver`] on the card and open an [`fs::Volume`] on that:
//!
//! ```
//! use hubring::fs::{Part, Volume};
//! use hubring::{Card, Clock, Disk, coco, driver::Driver, wd179x::Chip};
//!
//! let disk = Disk::from_bytes(&std::fs::read("samples/hello.dsk")?)?;
//! let geometry = disk.geometry();
//! let mut fdc = coco::Cartridge::new(Chip::Wd1793, Clock::COCO_NTSC);
//! fdc.insert(0, 0, disk)?;
//!
//! let mut driver = Driver::disk_basic(fdc, Chip::Wd1793, geometry);
//! let mut volume = Volume::open(&mut driver, None)?;
//! let file = volume.find("TRACKS.BAS")?;
//! assert!(volume.read(&file, Part::Contents)?.starts_with(b"10 FOR"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! With no features the crate is `no_std` with `alloc`. `std` adds traces and layouts in RON, and
//! `cli`, the default, builds the command.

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

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct Guide;
