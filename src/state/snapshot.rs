//! A card's whole state as bytes: chip, drives and disks, changed or not.
//!
//! Cards also implement serde's traits, for a host that has a save format of its own, and `Clone`,
//! for rewind. All three work at any cycle.
//!
//! ```
//! use hubring::{AnyCard, Clock, coco, snapshot, wd179x::Chip};
//!
//! let card = AnyCard::from(coco::Cartridge::new(Chip::Wd1793, Clock::COCO_NTSC));
//! let bytes = snapshot::save(&card);
//! assert_eq!(snapshot::restore(&bytes)?, card);
//! # Ok::<(), snapshot::SnapshotError>(())
//! ```

use alloc::vec::Vec;

use crate::AnyCard;
use crate::encoding::CRC_32;

const MAGIC: &[u8; 8] = b"HUBRSNAP";
/// The newest version that any card is stored in.
const VERSION: u16 = 3;

/// Why a snapshot cannot be restored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SnapshotError {
    /// The bytes do not start as a snapshot does.
    #[error("not a hubring snapshot")]
    NotASnapshot,
    /// The snapshot is from a later release.
    #[error("the snapshot is version {0}, which needs a newer hubring")]
    Newer(u16),
    /// The checksum is wrong.
    #[error("the snapshot is damaged or cut short")]
    Damaged,
    /// The checksum is right, but the state is not one that a card can be in.
    #[error("the snapshot holds an impossible state")]
    Impossible,
}

/// The card's state.
pub fn save(card: &AnyCard) -> Vec<u8> {
    let header = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
    // Writing plain data to a vector cannot fail.
    let mut bytes = postcard::to_extend(card, header).unwrap_or_default();
    bytes.extend(CRC_32.checksum(&bytes).to_le_bytes());
    bytes
}

/// The card that was saved. It goes on from the same cycle count.
pub fn restore(bytes: &[u8]) -> Result<AnyCard, SnapshotError> {
    let rest = bytes
        .strip_prefix(MAGIC)
        .ok_or(SnapshotError::NotASnapshot)?;
    let (version, rest) = rest.split_first_chunk().ok_or(SnapshotError::Damaged)?;
    let version = u16::from_le_bytes(*version);
    if version > VERSION {
        return Err(SnapshotError::Newer(version));
    }
    let (state, crc) = rest.split_last_chunk().ok_or(SnapshotError::Damaged)?;
    if CRC_32.checksum(&bytes[..bytes.len() - crc.len()]) != u32::from_le_bytes(*crc) {
        return Err(SnapshotError::Damaged);
    }
    postcard::from_bytes(state).map_err(|_| SnapshotError::Impossible)
}
