//! That every other file has the same bytes and attributes.

use alloc::collections::{BTreeMap, BTreeSet, VecDeque};
use alloc::string::String;
use alloc::vec::Vec;

use super::expected::{Expected, Item, Listed};
use super::refusal::Refusal;
use crate::fs::attributes::Attributes;
use crate::fs::entry::{Entry, Metadata, Part};
use crate::fs::intent::Intent;
use crate::fs::kit::{Audit, MAX_ENTRIES};
use crate::fs::volume::Volume;
use crate::ordering::ToSet;

/// Compares every file. `audit` is of the old volume.
pub(super) fn compare_all(
    old: &mut Volume<'_>,
    new: &mut Volume<'_>,
    intent: &Intent,
    audit: &Audit,
) -> Result<(), Refusal> {
    let mut expected = Expected::new(walk(old, |_| true), intent);
    let mut faulty = BTreeSet::new();
    if intent.repairs() {
        faulty.extend(audit.findings.iter().map(|finding| &finding.path));
    }
    if audit.has_errors() && intent.repairs() {
        // A directory that is mended can give back its entries.
        expected.made = usize::MAX;
    }
    for (item, entry) in pair(&expected, walk(new, |_| true))? {
        // Art has no data of its own, and shows whatever it points at.
        if !audit.is_art(&item.entry.path) {
            compare_file(old, new, item, &entry, faulty.contains(&item.entry.path))?;
        }
    }
    Ok(())
}

/// The part of a large volume that a change can have reached.
///
/// It is enough to know who owns each written sector afterwards. A file that has lost a sector did so
/// by a write to its own structures, or to a directory above it.
pub(super) struct Scope {
    /// The units of space that were written.
    units: BTreeSet<u32>,
    /// The paths of their owners.
    owners: BTreeSet<String>,
    /// Those, and the directories that lead to them.
    reached: BTreeSet<String>,
}

impl Scope {
    /// `None` unless `audit`, of the new volume, shows whose each sector is.
    pub fn of(volume: &Volume<'_>, audit: &Audit, written: &[u32]) -> Option<Self> {
        let size = volume.system.sectors_in_unit()?;
        if audit.has_errors() || audit.cross_linked || audit.is_full() {
            return None;
        }
        let units = written.iter().map(|sector| sector / size).into_set();
        let owners = units
            .iter()
            .filter_map(|&unit| audit.owner(unit))
            .into_distinct();
        let mut reached = BTreeSet::new();
        for path in owners.iter() {
            let ends = path.match_indices('/').map(|(end, _)| end);
            reached.extend(ends.chain([path.len()]).map(|end| path[..end].into()));
        }
        Some(Self {
            units,
            owners: owners.into_iter().map(String::from).into_set(),
            reached,
        })
    }
}

/// A short cut, which says whether all is well. If not, [`compare_all`] decides.
pub(super) fn compare_some(
    old: &mut Volume<'_>,
    new: &mut Volume<'_>,
    intent: &Intent,
    scope: &Scope,
) -> bool {
    let mut entered = BTreeSet::new();
    let listed = walk(new, |directory| {
        let is_reached = scope.reached.contains(&directory.path);
        entered.extend(is_reached.then_some(directory.node.id));
        is_reached
    });
    let expected = Expected::new(walk(old, |dir| entered.contains(&dir.node.id)), intent);
    let Ok(pairs) = pair(&expected, listed) else {
        return false;
    };
    pairs.into_iter().all(|(item, entry)| {
        let is_in_place = item.entry.node.id == entry.node.id;
        let holder = new.system.unit_of_attributes(entry.node);
        let is_untouched = is_in_place
            && item.entry.is_dir == entry.is_dir
            && item.entry.node == entry.node
            && !scope.owners.contains(&entry.path);
        if entry.is_dir && !is_in_place {
            false
        } else if is_untouched && holder.is_none_or(|unit| !scope.units.contains(&unit)) {
            true
        } else {
            // With the same sectors, none of them written, it has the same bytes.
            let is_same = |one: Metadata| new.metadata(&entry) == Ok(one);
            is_untouched && old.metadata(&item.entry).is_ok_and(is_same)
                || compare_file(old, new, item, &entry, false).is_ok()
        }
    })
}

/// The entries of the root, and of the directories below it that `enters` picks.
fn walk(volume: &mut Volume<'_>, mut enters: impl FnMut(&Entry) -> bool) -> Vec<Listed> {
    let root = volume.root();
    let mut visited = [root.node.id].into_iter().into_set();
    let mut listed = Vec::new();
    let mut queue = VecDeque::from([(root, None)]);
    while let Some((directory, index)) = queue.pop_front()
        && listed.len() < MAX_ENTRIES
    {
        for entry in volume.list(&directory, false).entries {
            if entry.is_dir && enters(&entry) && visited.insert(entry.node.id) {
                queue.push_back((entry.clone(), Some(listed.len())));
            }
            listed.push((entry, index));
        }
    }
    listed
}

/// Finds each item that should remain among the new entries.
fn pair(expected: &Expected, listed: Vec<Listed>) -> Result<Vec<(&Item, Entry)>, Refusal> {
    let mut by_path: BTreeMap<String, VecDeque<Entry>> = BTreeMap::new();
    for (entry, _) in listed {
        let same = by_path.entry(entry.path.clone()).or_default();
        same.push_back(entry);
    }
    let mut pairs = Vec::new();
    for item in expected.items.iter().filter(|item| !item.is_gone) {
        let entry = by_path.get_mut(&item.path).and_then(|same| {
            let in_place = same.iter().position(|entry| entry.node == item.entry.node);
            same.remove(in_place.unwrap_or(0))
        });
        let entry = entry.ok_or_else(|| Refusal::Lost(item.entry.path.clone()))?;
        pairs.push((item, entry));
    }
    match by_path.into_values().flatten().nth(expected.made) {
        Some(entry) => Err(Refusal::Appeared(entry.path)),
        None => Ok(pairs),
    }
}

/// A file that `is_mended` may have another length, but keeps the bytes that could be read.
fn compare_file(
    old: &mut Volume<'_>,
    new: &mut Volume<'_>,
    item: &Item,
    entry: &Entry,
    is_mended: bool,
) -> Result<(), Refusal> {
    let path = || item.entry.path.clone();
    let (before, after) = (old.metadata(&item.entry), new.metadata(entry));
    let is_retyped = item.may_have_other_attributes
        && matches!((&before, &after), (Ok(one), Ok(other)) if one.file_type != other.file_type);
    let is_kept = if item.entry.is_dir || entry.is_dir {
        // An entry that leads nowhere is neither a file nor a directory.
        item.entry.is_dir == entry.is_dir || before.is_err()
    } else if is_retyped || item.may_have_other_attributes && after.is_err() {
        survives_retyping(old, new, item, entry)
    } else {
        keeps_bytes(old, new, item, entry, is_mended)
    };
    if !is_kept {
        return Err(Refusal::Contents(path()));
    }
    if item.may_have_other_attributes || is_mended {
        return Ok(());
    }
    let shown = |file: Metadata| (file.flags, file.owner);
    let is_shown_alike = before.is_err() || before.map(shown) == after.map(shown);
    // Which letters are small is part of a name.
    let but_for_name = |mut with: Attributes| {
        with.mixed_case_name
            .take_if(|_| item.path != item.entry.path);
        with
    };
    let attributes = old.attributes(&item.entry).map(but_for_name);
    if !is_shown_alike
        || attributes.is_ok() && attributes != new.attributes(entry).map(but_for_name)
    {
        return Err(Refusal::Attributes(path()));
    }
    Ok(())
}

/// Whether part of a file is as it was. `None` if it could not be read before.
fn keeps(
    old: &mut Volume<'_>,
    new: &mut Volume<'_>,
    item: &Item,
    entry: &Entry,
    part: Part,
) -> Option<bool> {
    let before = old.read(&item.entry, part).ok()?;
    let is_kept = |after: Vec<u8>| after == before || item.may_grow && after.starts_with(&before);
    Some(new.read(entry, part).is_ok_and(is_kept))
}

/// A type says which of a file's bytes are its contents, and on DOS what header they have.
fn survives_retyping(
    old: &mut Volume<'_>,
    new: &mut Volume<'_>,
    item: &Item,
    entry: &Entry,
) -> bool {
    let Ok(contents) = old.read(&item.entry, Part::Contents) else {
        return true;
    };
    let has_them = |part| (new.read(entry, part)).is_ok_and(|bytes| bytes.starts_with(&contents));
    [Part::Contents, Part::Raw].into_iter().any(has_them)
        || keeps(old, new, item, entry, Part::Raw) == Some(true)
}

/// Of a damaged file, whatever is legible counts.
fn keeps_bytes(
    old: &mut Volume<'_>,
    new: &mut Volume<'_>,
    item: &Item,
    entry: &Entry,
    is_mended: bool,
) -> bool {
    let extents = old.metadata(&item.entry).map(|file| file.extents);
    let extents = extents.unwrap_or_default();
    if let Some(own) = old.system.structures_in(item.entry.node) {
        let mut sectors = extents.into_iter().flatten();
        return sectors.all(|number| own.contains(&number) || is_sector_kept(old, new, number));
    }
    if let Some(is_kept) = keeps(old, new, item, entry, Part::Contents) {
        return is_kept;
    }
    if !is_mended && let Some(is_kept) = keeps(old, new, item, entry, Part::Raw) {
        return is_kept;
    }
    // Extents can be far longer than the disk.
    let most = (old.disk.geometry.bytes() / 256) as usize;
    let mut sectors = extents.into_iter().flatten().take(most);
    sectors.all(|number| is_sector_kept(old, new, number))
}

/// Whether a sector has the same bytes, if it could be read before.
pub(super) fn is_sector_kept(old: &mut Volume<'_>, new: &mut Volume<'_>, number: u32) -> bool {
    let before = old.read_sector(number);
    before.is_err() || before == new.read_sector(number)
}
