//! A sector as it is recorded on a track.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::encoding::Encoding;

/// What an ID field (on an Apple disk, an address field) says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SectorId {
    /// The track byte.
    pub track: u8,
    /// The side byte; on a Disk II disk, the volume.
    pub side: u8,
    /// The sector number.
    pub sector: u8,
    /// The size is 128 shifted left by this. Always 1 on a Disk II disk. On an Apple 3.5-inch one it
    /// is the format: 20 in hexadecimal for two sides, plus the interleave.
    pub size_code: u8,
}

pub(crate) type Tags = [u8; 12];

/// A sector as it lies on a track, faults included.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sector {
    /// Its ID field.
    pub id: SectorId,
    /// How it is recorded.
    pub encoding: Encoding,
    /// Whether the ID's CRC or checksum is right.
    pub id_ok: bool,
    /// The data field, if there is one.
    pub data: Option<Vec<u8>>,
    /// The data mark: `FB` is normal and `F8` deleted. Always `FB` on an Apple disk.
    pub mark: u8,
    /// Whether the data's CRC or checksum is right. True if there is no data field.
    pub data_ok: bool,
    /// On an Apple disk, the address prologue if it is not the standard one.
    pub altered_prologue: Option<[u8; 3]>,
    /// On an Apple 3.5-inch disk, the bytes before the data. The serde form leaves them out.
    #[serde(skip)]
    pub tags: [u8; 12],
}

impl Sector {
    pub(crate) const NORMAL_MARK: u8 = 0xFB;
    pub(crate) const DELETED_MARK: u8 = 0xF8;

    /// A sector with no faults.
    pub(crate) fn new(id: SectorId, encoding: Encoding, data: Vec<u8>) -> Self {
        Self {
            data: Some(data),
            ..Self::without_data(id, encoding)
        }
    }

    pub(crate) fn without_data(id: SectorId, encoding: Encoding) -> Self {
        let mark = Self::NORMAL_MARK;
        Self {
            id,
            encoding,
            id_ok: true,
            data: None,
            mark,
            data_ok: true,
            altered_prologue: None,
            tags: Tags::default(),
        }
    }

    /// The bytes that a controller would read, going by the ID.
    pub fn stated_size(&self) -> usize {
        let by_code = 128 << (self.id.size_code & 3);
        self.encoding.facts().fixed_size.unwrap_or(by_code)
    }

    /// The size of the data field or, with none, the stated one.
    pub(crate) fn size(&self) -> usize {
        self.data.as_ref().map_or(self.stated_size(), Vec::len)
    }

    /// Whether it has both fields, and each is good.
    pub(crate) fn is_sound(&self) -> bool {
        self.id_ok && self.data.is_some() && self.data_ok
    }

    /// Whether it is as DOS 3.2's INIT leaves a sector, with an address and no data field.
    pub(crate) fn is_unwritten(&self) -> bool {
        self.encoding == Encoding::FiveAndThree && self.id_ok && self.data.is_none()
    }

    /// The soundest of the sectors that answer to `number`: its index, and itself.
    pub(crate) fn best(sectors: &[Self], number: impl Fn(&Self) -> bool) -> Option<(usize, &Self)> {
        let named = sectors
            .iter()
            .enumerate()
            .filter(|(_, sector)| number(sector));
        named.min_by_key(|(_, sector)| (!sector.id_ok, sector.data.is_none(), !sector.data_ok))
    }

    /// Whether a WD179x reports the data mark as deleted, which it does for `F8` and `F9`.
    pub fn is_deleted(&self) -> bool {
        self.mark & 0x02 == 0
    }
}
