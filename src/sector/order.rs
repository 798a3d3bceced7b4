//! Putting the things on one track in order.
//!
//! There are at most a few hundred, and each use of the standard library's sort or B-tree adds some
//! 10 KB to an emulator.

use alloc::vec::Vec;

/// A stable insertion sort.
pub(crate) fn sort_few<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    for end in 1..items.len() {
        let mut at = end;
        while at > 0 && key(&items[at]) < key(&items[at - 1]) {
            items.swap(at, at - 1);
            at -= 1;
        }
    }
}

/// The item that occurs most often. Of several, the greatest.
pub(crate) fn commonest<T: Ord>(items: impl Iterator<Item = T>) -> Option<T> {
    let mut counts: Vec<(usize, T)> = Vec::new();
    for item in items {
        match counts.iter_mut().find(|(_, counted)| *counted == item) {
            Some((count, _)) => *count += 1,
            None => counts.push((1, item)),
        }
    }
    counts.into_iter().max().map(|(_, item)| item)
}
