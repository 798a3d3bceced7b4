//! Commands that work on whole images.

mod convert;
