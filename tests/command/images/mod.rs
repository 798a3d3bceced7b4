//! Commands that work on whole images.

mod convert;
mod double_step;
mod format;
mod guesses;
