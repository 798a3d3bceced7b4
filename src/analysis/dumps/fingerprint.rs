//! A hash by which two images of one disk are known.

use sha2::{Digest, Sha256};

use super::dump::{Dump, filled_readings, tracks};
use crate::image::Contents;

/// A SHA-256 hash of the sectors that can be read. Tags aside, it is the same for two floppies or two
/// hard disks just when [`diff`](super::diff()) finds no difference. `docs/damaged.md` defines it.
pub fn fingerprint(contents: &Contents) -> [u8; 32] {
    let dumps = [Dump::new(contents)];
    let mut hash = Sha256::new();
    for (cylinder, side) in tracks(&dumps) {
        for (name, reading) in filled_readings(&dumps[0].sectors(cylinder, side)) {
            for (data, is_deleted) in reading {
                hash.update(cylinder.0.to_be_bytes());
                hash.update([side.0, name.sector, name.track, is_deleted.into()]);
                hash.update((data.len() as u16).to_be_bytes());
                hash.update(data);
            }
        }
    }
    hash.finalize().into()
}
