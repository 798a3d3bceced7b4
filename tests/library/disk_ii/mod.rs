//! The Disk II card and its drives.

mod bench;
mod spindle;
mod switches;
mod warnings;
