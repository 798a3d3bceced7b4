//! Commands that work on whole images.

mod convert;
mod format;
mod guesses;
