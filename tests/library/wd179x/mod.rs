//! The WD179x and its boards.

mod latches;
mod transfers;
mod searching;
mod whole_tracks;
mod commands;
mod pitch;
pub mod properties;
mod rewiring;
mod rewriting;
mod twin;
mod warnings;
mod weak;
