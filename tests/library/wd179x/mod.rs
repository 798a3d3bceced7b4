//! The WD179x and its boards.

mod bugs;
mod commands;
mod properties;
mod twin;
