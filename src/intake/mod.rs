//! What the files that a user gives are: archives, the streams of one disk, images, traces or none of these.
//!
//! The command and the web page both ask here, so that they agree. The page has `sort` go through
//! whatever was dropped on it. The command reads no more of the host's files than it must, and so
//! takes the same steps one at a time.
//!
//! This is for those two alone. It is not part of the crate's promise, and any release may change it.

mod error;
mod gzip;
mod kind;
mod packing;
mod read;
mod sort;
pub mod streams;
mod zip;

pub use error::UnpackError;
pub use kind::{Kind, has_image_extension, is_recorded, shows_a_disk};
pub use packing::{Packing, gunzip, unpack_if_gzip};
pub use read::{File, read_limited};
pub use sort::{Item, Part, groups, sort};
pub use zip::Zip;

pub use crate::ordering::sort_by_key;
