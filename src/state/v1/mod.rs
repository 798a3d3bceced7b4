//! Version 1. Frozen: no name, type or order in this module may change.
//!
//! Some public types appear as themselves. Those cannot gain fields, and their serde form is
//! promised too.

pub mod disk;
pub mod disk_ii;
pub mod wd179x;

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
#[expect(clippy::large_enum_variant, reason = "it is only passed through")]
pub enum AnyCard {
    Coco(wd179x::coco::Cartridge),
    Dragon(wd179x::dragon::Cartridge),
    Bare(wd179x::Controller),
    DiskII(disk_ii::Controller),
}
