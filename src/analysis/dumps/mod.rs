//! Comparing and combining the dumps of a disk, by their sectors alone.

mod diff;
mod dump;
mod files;
#[cfg(feature = "std")]
mod fingerprint;
mod merge;
mod rebuild;
mod vote;

pub use diff::{Diff, Difference, diff};
pub use files::{FilePath, holders, lost_contents};
#[cfg(feature = "std")]
pub use fingerprint::fingerprint;
pub use merge::{Disagreement, MergeError, Merged, merge};
