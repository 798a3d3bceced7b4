//! Tracks as a fixed number of nibbles, with no sync lengths.

mod load;
mod store;

pub(super) use load::to_track;
pub(super) use store::store;

const SYNC: u8 = 0xFF;
/// Nibbles from an address field to a data field that is written for the first time.
const GAP2: usize = 6;
