//! Bit cells, and the codes that put bytes on them.

mod cells;
pub(crate) mod ibm;
pub(crate) mod nibble;
mod noise;

pub(crate) use cells::{Cells, ones};
pub(crate) use noise::noise;

/// The CRC of zlib, which WOZ files and snapshots carry.
pub(crate) static CRC_32: crc::Crc<u32, crc::Table<16>> =
    crc::Crc::<u32, crc::Table<16>>::new(&crc::CRC_32_ISO_HDLC);
