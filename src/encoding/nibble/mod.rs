//! The Disk II's tracks: nibble codes, marks, layouts and skews.

pub(crate) mod code;
mod fields;
pub(crate) mod layout;
mod skew;
mod track;

#[cfg(feature = "flux")]
pub(crate) use fields::fields_up_to;
pub(crate) use fields::{Field, Nibble, fields, frame};
pub(crate) use skew::Skew;
pub(crate) use track::{Recording, Track};
