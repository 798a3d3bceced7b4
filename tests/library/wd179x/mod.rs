//! The WD179x and its boards.

mod commands;
mod latches;
mod pitch;
pub mod properties;
mod rewiring;
mod rewriting;
mod searching;
mod transfers;
mod twin;
mod warnings;
mod weak;
mod whole_tracks;
