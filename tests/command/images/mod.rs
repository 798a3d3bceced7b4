//! Commands that work on whole images.

mod captures;
mod convert;
mod double_step;
mod format;
mod guesses;
mod options;
