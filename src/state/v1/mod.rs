//! Version 1. Frozen: no name, type or order in this module may change.
//!
//! Some public types appear as themselves. Those cannot gain fields, and their serde form is
//! promised too.

pub mod disk;
pub mod disk_ii;
pub mod wd179x;
