//! What the three containers have in common.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::format;
use alloc::vec::Vec;
use core::ops::RangeInclusive;

use super::extras::Extras;
use super::numbering::{Entry, Numbering};
use crate::flux::{Kind, Take};

/// A take that is still in its file. Unpacked, all of a disk's would be four times the file's size.
pub(super) type StoredTake<'a> = Box<dyn Fn() -> Take + Send + Sync + 'a>;

/// The entries that the file's maker has solved, each with all those at which its flux is found.
pub(super) type Solutions = BTreeMap<Entry, RangeInclusive<u16>>;

/// A capture's tracks, and what its header says of them.
pub(super) struct Stored<'a> {
    pub takes: BTreeMap<Entry, Vec<StoredTake<'a>>>,
    /// The ways in which the entries may be numbered, the likeliest first.
    pub numberings: Vec<Numbering>,
    pub kind: Kind,
    pub write_protected: bool,
    pub solved: Solutions,
    pub extras: Extras,
}

impl<'a> Stored<'a> {
    /// More takes of one track than anyone makes.
    const MOST_TAKES: usize = 16;

    pub fn new() -> Self {
        Self {
            takes: BTreeMap::new(),
            numberings: [Numbering::TwoSides].into(),
            kind: Kind::Ibm,
            write_protected: false,
            solved: Solutions::new(),
            extras: Extras::default(),
        }
    }

    pub fn add(&mut self, entry: Entry, take: impl Fn() -> Take + Send + Sync + 'a) {
        let takes = self.takes.entry(entry).or_default();
        if takes.len() < Self::MOST_TAKES {
            takes.push(Box::new(take));
        } else {
            let most = Self::MOST_TAKES;
            let what = format!("a track's takes after the first {most}, which were not read");
            self.extras.describe(what);
        }
    }
}
