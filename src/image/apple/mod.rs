//! Containers for Disk II disks.

mod evidence;
pub(super) mod framing;
mod nib;
mod overlay;
pub(super) mod plain;
pub(super) mod probe;
pub(super) mod two_mg;
pub(super) mod woz;
