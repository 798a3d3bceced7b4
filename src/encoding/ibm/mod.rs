//! IBM-style FM and MFM tracks: the codes, the marks, and the formatters' layouts.

pub(crate) mod code;
pub(crate) mod crc;
mod density;
mod fields;
pub(crate) mod layout;
mod track;
mod writer;

pub(crate) use density::Density;
pub(crate) use fields::{Field, fields};
pub(crate) use track::{Lane, Mark, Track};
pub(crate) use writer::Writer;
