//! Containers for Disk II disks.

mod nib;
pub(super) mod plain;
pub(super) mod probe;
pub(super) mod two_mg;
pub(super) mod woz;
