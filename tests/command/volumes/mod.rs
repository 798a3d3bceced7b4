//! Commands that work on the files of a volume.

mod messages;
mod names;
mod reading;
mod safety;
mod writing;
