//! What a volume's entries should have become, going by what the changes were to touch.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use crate::fs::entry::Entry;
use crate::fs::intent::{Intent, Touch};
use crate::ordering::ToSet;

/// An entry, and the index of its directory among the others. That comes earlier.
pub(super) type Listed = (Entry, Option<usize>);

/// An entry of the old volume.
pub(super) struct Item {
    pub entry: Entry,
    directory: Option<usize>,
    /// Where it should now be.
    pub path: String,
    pub is_gone: bool,
    pub may_grow: bool,
    pub may_have_other_attributes: bool,
}

pub(super) struct Expected {
    pub items: Vec<Item>,
    /// How many other entries there may be.
    pub made: usize,
    /// The present path and the index of each item. A damaged volume can repeat a path.
    paths: BTreeSet<(String, usize)>,
}

impl Expected {
    pub fn new(listed: Vec<Listed>, intent: &Intent) -> Self {
        let item = |(entry, directory): Listed| Item {
            path: entry.path.clone(),
            entry,
            directory,
            is_gone: false,
            may_grow: false,
            may_have_other_attributes: false,
        };
        let items: Vec<_> = listed.into_iter().map(item).collect();
        let paths = items.iter().map(|item| item.path.clone()).zip(0..);
        let mut expected = Self {
            paths: paths.into_set(),
            items,
            made: 0,
        };
        for touch in &intent.touches {
            expected.apply(touch);
        }
        expected.spread_over_links();
        expected
    }

    fn at(&self, path: &str) -> impl Iterator<Item = usize> {
        let same = self
            .paths
            .range((path.into(), 0)..(path.into(), usize::MAX));
        same.map(|&(_, index)| index)
    }

    /// The item that an entry stands for. There is none if an earlier change made the entry.
    fn find(&self, entry: &Entry) -> Option<usize> {
        let is_it = |&index: &usize| self.items[index].entry.node == entry.node;
        let exact = self.at(&entry.path).find(is_it);
        exact.or_else(|| self.at(&entry.path).next())
    }

    fn apply(&mut self, touch: &Touch) {
        match touch {
            Touch::Create => self.made += 1,
            Touch::Remove(entry) | Touch::Replace(entry) => {
                if let Some(index) = self.find(entry) {
                    self.items[index].is_gone = true;
                    self.paths.remove(&(entry.path.clone(), index));
                }
            }
            Touch::Move(entry, to) => self.rename(entry, to),
            Touch::Append(entry) | Touch::SetAttributes(entry) => {
                if let Some(index) = self.find(entry) {
                    self.items[index].may_have_other_attributes = true;
                    self.items[index].may_grow |= matches!(touch, Touch::Append(_));
                }
            }
            Touch::Repair | Touch::Boot => {}
        }
    }

    fn rename(&mut self, entry: &Entry, to: &str) {
        let own = self.find(entry);
        let mut moved = Vec::from_iter(own);
        if entry.is_dir {
            let twins: Vec<_> = self.at(&entry.path).filter(|&i| Some(i) != own).collect();
            // `0` is the character after `/`.
            let inside = (format!("{}/", entry.path), 0)..(format!("{}0", entry.path), 0);
            let inside = self.paths.range(inside).map(|&(_, index)| index);
            moved.extend(inside.filter(|&index| !self.is_in_any(index, &twins)));
        }
        for index in moved {
            let item = &mut self.items[index];
            let path = format!("{to}{}", &item.path[entry.path.len()..]);
            let old = core::mem::replace(&mut item.path, path.clone());
            self.paths.remove(&(old, index));
            self.paths.insert((path, index));
        }
    }

    fn is_in_any(&self, index: usize, directories: &[usize]) -> bool {
        let mut above = core::iter::successors(Some(index), |&index| self.items[index].directory);
        above.any(|index| directories.contains(&index))
    }

    /// What is done to an OS-9 file under one name is done under all.
    fn spread_over_links(&mut self) {
        let mut altered = BTreeMap::new();
        for item in &self.items {
            if item.may_have_other_attributes && item.entry.node.id != 0 {
                *altered.entry(item.entry.node.id).or_insert(false) |= item.may_grow;
            }
        }
        for item in &mut self.items {
            if let Some(&may_grow) = altered.get(&item.entry.node.id) {
                item.may_have_other_attributes = true;
                item.may_grow = may_grow;
            }
        }
    }
}
