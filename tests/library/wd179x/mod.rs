//! The WD179x and its boards.

mod bugs;
mod commands;
mod pitch;
pub mod properties;
mod rewiring;
mod rewriting;
mod twin;
mod warnings;
mod weak;
