//! Choosing among the readings that several dumps have of a sector.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::dump::{Name, Reading};
use crate::sector::{Sector, Tags};

/// Dumps, by their index.
pub(super) struct Votes {
    /// Those that have the best sound reading.
    pub taken: Vec<usize>,
    /// Those that have another.
    pub rejected: Vec<usize>,
}

/// `found` has each dump's sectors of one track, and `all` their readings.
///
/// A hard disk's sector is half of a block. With `is_in_blocks` the whole block is chosen, or a merge
/// could make one that no dump has.
pub(super) fn vote(
    found: &[Vec<Sector>],
    all: &[BTreeMap<Name, Reading<'_>>],
    name: Name,
    is_in_blocks: bool,
) -> Votes {
    let other_half = is_in_blocks.then_some(Name {
        sector: name.sector ^ 1,
        ..name
    });
    let own = |index: usize| all[index].get(&name).filter(|reading| !reading.is_empty());
    let whole = |index: usize| {
        (
            own(index),
            other_half.and_then(|half| all[index].get(&half)),
        )
    };
    let sound: Vec<_> = (0..all.len()).filter(|&n| own(n).is_some()).collect();
    let alike = |index: usize| {
        sound
            .iter()
            .copied()
            .filter(move |&n| whole(n) == whole(index))
    };
    let best = sound.iter().copied().max_by_key(|&index| {
        let (first, second) = whole(index);
        let copies = || first.into_iter().chain(second).flatten();
        let is_varied = |data: &[u8]| data.iter().any(|byte| *byte != data[0]);
        let has_data = copies().any(|(data, _)| is_varied(data));
        (
            alike(index).count(),
            has_data,
            copies().count(),
            Reverse(index),
        )
    });
    let mut taken: Vec<_> = best.into_iter().flat_map(alike).collect();

    // Blank tags are no vote, since many containers drop them.
    let tags = |index: usize| tags_of(&found[index], name);
    let support = |own: Tags| taken.iter().filter(|&&n| tags(n) == Some(own)).count();
    let tagged = taken.iter().filter_map(|&n| Some((n, tags(n)?)));
    let best_tags = tagged.max_by_key(|&(index, own)| (support(own), Reverse(index)));
    let has_other_tags =
        |index: usize| tags(index).is_some_and(|own| best_tags.is_none_or(|(_, best)| own != best));
    taken.retain(|&index| !has_other_tags(index));

    let differs = |&index: &usize| own(index) != best.and_then(own) || has_other_tags(index);
    let rejected = sound.iter().copied().filter(differs).collect();
    Votes { taken, rejected }
}

/// The tags of a track's sound sector, unless they are blank.
pub(super) fn tags_of(track: &[Sector], name: Name) -> Option<Tags> {
    let copies = track.iter().filter(|s| s.is_sound() && Name::of(s) == name);
    copies.map(|s| s.tags).find(|tags| *tags != Tags::default())
}
