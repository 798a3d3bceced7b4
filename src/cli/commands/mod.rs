//! One module a command.

pub mod boot;
pub mod change;
pub mod check;
pub mod convert;
pub mod cp;
pub mod diff;
pub mod extract;
pub mod format;
pub mod info;
pub mod interleave;
pub mod ls;
pub mod merge;
pub mod put;
pub mod replay;
pub mod sector;
pub mod tracks;
pub mod verify;
