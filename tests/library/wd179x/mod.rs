//! The WD179x and its boards.

mod bugs;
mod commands;
pub mod properties;
mod twin;
