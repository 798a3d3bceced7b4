//! Commands that work on the files of a volume.

mod reading;
mod writing;
