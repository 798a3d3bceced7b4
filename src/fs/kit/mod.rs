//! What the file systems are built from.
//!
//! Each system has a folder with these files, of which each uses only those above it:
//!
//! | File | Holds |
//! |---|---|
//! | `structures.rs` | The on-disk structures, or for those in `crate::signature`, what their fields mean |
//! | `layout.rs` | The open volume: where its parts are, and how to follow a file |
//! | `open.rs` | Recognising a volume |
//! | `read.rs` | [`Reader`] |
//! | `check.rs` | [`Checker`] |
//! | `write.rs` | [`Writer`], if the system can be written |
//! | `format.rs` | Making an empty volume |
//! | `mod.rs` | [`System`], and the [`Profile`] that goes in the table |

mod audit;
mod bitmap;
mod fields;
mod media;
mod names;
mod order;
mod plan;
mod sectors;
mod system;
mod terms;

pub(super) use audit::Audit;
pub(super) use bitmap::Bitmap;
pub(super) use fields::{
    dotted_name, extents, flag_letters, is_printable, join, pad, padded_name, single, type_name,
    zero_padded_name,
};
pub(super) use media::Media;
pub(super) use names::{NameRules, Padding};
pub(super) use order::{Order, SECTOR, Tracks};
pub(super) use plan::{Linked, Plan, strictly};
pub(super) use sectors::{Data, Sectors};
pub(super) use system::{
    Checker, Child, Feature, Filling, MAX_DEPTH, MAX_ENTRIES, Profile, Proof, Reader, System,
    TextCode, Writer, boxed,
};
pub(super) use terms::{Kind, Terms};
