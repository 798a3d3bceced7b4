//! Sectors, their addresses, and the trait that file systems are written against.

mod address;
mod device;
mod geometry;
mod record;

pub use address::{Cylinder, SectorAddress, Side};
pub use device::{Fault, SectorDevice, SectorError};
pub use geometry::{Encoding, Geometry, Medium, TrackPitch, TrackShape};
pub use record::{Sector, SectorId};
