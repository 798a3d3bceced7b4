//! Sorting, without a copy of the standard library's sort for each use.
//!
//! Each copy adds some 10 KB to an emulator, and a third of a second to a build. Collecting into a
//! B-tree makes one too, and each new type of B-tree costs about half as much.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;
use core::cmp::Ordering;

/// A stable sort.
pub fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl FnMut(&T) -> K) {
    let keys: Vec<K> = items.iter().map(key).collect();
    arrange(items, order(keys.len(), &|a, b| keys[a].cmp(&keys[b])));
}

/// Moves each item to the place at which `sources` names it.
fn arrange<T>(items: &mut [T], mut sources: Vec<usize>) {
    for place in 0..items.len() {
        // An item from an earlier place has been swapped away since.
        let mut source = sources[place];
        while source < place {
            source = sources[source];
        }
        sources[place] = source;
        items.swap(place, source);
    }
}

#[inline(never)]
fn order(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut places: Vec<usize> = (0..count).collect();
    places.sort_by(|&a, &b| compare(a, b));
    places
}

/// Items in order, each once. It does for a set that will not change.
pub(crate) struct Distinct<T>(Vec<T>);

impl<T: Ord> Distinct<T> {
    pub fn contains(&self, item: &T) -> bool {
        self.0.binary_search(item).is_ok()
    }

    pub fn iter(&self) -> core::slice::Iter<'_, T> {
        self.0.iter()
    }
}

impl<T> IntoIterator for Distinct<T> {
    type Item = T;
    type IntoIter = alloc::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

pub(crate) trait ToSet: Iterator<Item: Ord> + Sized {
    fn into_set(self) -> BTreeSet<Self::Item> {
        let mut set = BTreeSet::new();
        set.extend(self);
        set
    }

    fn into_distinct(self) -> Distinct<Self::Item> {
        let mut items: Vec<_> = self.collect();
        let sources = order(items.len(), &|a, b| items[a].cmp(&items[b]));
        arrange(&mut items, sources);
        items.dedup();
        Distinct(items)
    }
}

impl<I: Iterator<Item: Ord>> ToSet for I {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::encoding::noise;

    #[test]
    fn it_sorts_as_the_standard_library_does() {
        for length in 0..200 {
            let mut ours: Vec<_> = (0..length).map(|at| (noise(length, at) % 9, at)).collect();
            let mut theirs = ours.clone();
            sort_by_key(&mut ours, |&(key, _)| key);
            theirs.sort_by_key(|&(key, _)| key);
            assert_eq!(ours, theirs);
        }
    }

    #[test]
    fn distinct_items_are_those_of_a_set() {
        for length in 0..200 {
            let items = || (0..length).map(|at| noise(length, at) % 50);
            let (ours, theirs) = (items().into_distinct(), items().into_set());
            assert!(ours.iter().eq(&theirs));
            assert!((0..50).all(|item| ours.contains(&item) == theirs.contains(&item)));
        }
    }
}
