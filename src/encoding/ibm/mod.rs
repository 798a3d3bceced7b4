//! IBM-style FM and MFM tracks: the codes, the marks, and the formatters' layouts.

pub(crate) mod code;
pub(crate) mod crc;
mod density;
mod fields;
mod hints;
mod hiss;
pub(crate) mod layout;
mod track;
mod writer;

pub(crate) use density::Density;
#[cfg(feature = "flux")]
pub(crate) use fields::fields_up_to;
pub(crate) use fields::{Field, fields};
pub(crate) use hints::{BLOCK, Indexed};
pub(crate) use hiss::Hiss;
pub(crate) use track::{Lane, Mark, Track};
pub(crate) use writer::Writer;
