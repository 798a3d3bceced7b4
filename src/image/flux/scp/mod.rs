//! SCP: the SuperCard Pro's captures, which the Greaseweazle also makes and writes.

mod extras;
mod read;
mod structures;
mod write;

pub(super) use read::parse;
pub(in crate::image) use write::{is_ours, save};
