//! Sectors, their addresses, and the trait that file systems are written against.

mod address;
mod device;
mod encoding;
mod geometry;
mod medium;
mod order;
mod record;

pub use address::{Cylinder, SectorAddress, Side};
pub use device::{Fault, SectorDevice, SectorError};
pub use encoding::Encoding;
pub use geometry::{Geometry, TrackPitch, TrackShape};
pub use medium::Medium;
pub(crate) use medium::Zones;
pub(crate) use order::{commonest, sort_few};
pub(crate) use record::Tags;
pub use record::{Sector, SectorId};
