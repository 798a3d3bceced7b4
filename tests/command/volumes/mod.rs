//! Commands that work on the files of a volume.

mod messages;
mod reading;
mod writing;
