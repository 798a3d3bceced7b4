//! Looking a file system up in the table.

use core::fmt;

use super::PROFILES;
use super::kind::FileSystem;
use super::kit::{Feature, Profile};
use crate::basic::Dialect;

const _: () = {
    let mut row = 0;
    while row < PROFILES.len() {
        assert!(PROFILES[row].kind as usize == row, "a row is out of order");
        row += 1;
    }
};

pub(super) fn profile(kind: FileSystem) -> &'static Profile {
    &PROFILES[kind as usize]
}

impl FileSystem {
    /// Every file system.
    pub fn all() -> impl Iterator<Item = Self> {
        PROFILES.iter().map(|profile| profile.kind)
    }

    /// Its name in the command and in JSON.
    pub fn name(self) -> &'static str {
        profile(self).name
    }

    /// The file system with that [`name`](Self::name), in either case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|system| system.name().eq_ignore_ascii_case(name))
    }

    /// Whether it has directories. Where it has none, `/` can be part of a name.
    pub fn has_directories(self) -> bool {
        profile(self).has(Feature::Directories)
    }

    /// Whether each owner has names of its own, which a path gives as `NAME@OWNER`.
    pub fn has_owners(self) -> bool {
        profile(self).names.has_owner
    }

    /// Whether a file can come to it [as AppleSingle](super::FileCopy::from_apple_single).
    pub fn takes_apple_single(self) -> bool {
        profile(self).has(Feature::AppleSingle)
    }

    pub(crate) fn basic(self) -> Option<Dialect> {
        profile(self).basic
    }
}

impl fmt::Display for FileSystem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(profile(*self).title)
    }
}
