//! The Disk II card and its drives.

pub mod bench;
mod spindle;
mod switches;
mod warnings;
