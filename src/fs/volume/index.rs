//! The directories that have been searched, so that finding or adding one entry of thousands does
//! not mean listing them all again.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

use crate::fs::entry::Entry;
use crate::fs::kit::Filling;

/// By each directory's `id`. It has to be cleared by any change that does not keep it up.
#[derive(Default)]
pub(super) struct Index(BTreeMap<u32, Names>);

/// A directory that was listed without damage.
pub(super) struct Names {
    /// The path by which it was reached, and so by which its entries go.
    path: String,
    /// By name in upper case, and then in catalog order.
    entries: BTreeMap<String, Vec<Entry>>,
    pub filling: Filling,
}

impl Index {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// A directory can have moved since it was listed, and on a damaged volume be at two paths.
    pub fn take(&mut self, directory: &Entry) -> Option<Names> {
        if !directory.is_dir {
            return None;
        }
        let mut names = self.0.remove(&directory.node.id)?;
        names.filling.node = directory.node;
        (names.path == directory.path).then_some(names)
    }

    pub fn insert(&mut self, names: Names) {
        self.0.insert(names.filling.node.id, names);
    }

    /// Notes that an entry has left its directory.
    pub fn remove(&mut self, entry: &Entry) {
        if let Some(names) = self.0.get_mut(&entry.node.directory) {
            names.remove(entry);
            // Its slot may be the first that is free.
            names.filling.latest = None;
        }
        if entry.is_dir {
            self.0.remove(&entry.node.id);
        }
    }
}

impl Names {
    pub fn new(directory: &Entry, entries: Vec<Entry>) -> Self {
        let mut names = Self {
            path: directory.path.clone(),
            entries: BTreeMap::new(),
            filling: Filling::new(directory.node),
        };
        for entry in entries {
            names.add(entry);
        }
        names
    }

    /// The entries that have this name in any case.
    pub fn like(&self, name: &str) -> &[Entry] {
        let entries = self.entries.get(&name.to_ascii_uppercase());
        entries.map_or(&[], Vec::as_slice)
    }

    pub fn add(&mut self, entry: Entry) {
        let name = entry.name.to_ascii_uppercase();
        self.entries.entry(name).or_default().push(entry);
    }

    pub fn remove(&mut self, entry: &Entry) {
        if let Some(alike) = self.entries.get_mut(&entry.name.to_ascii_uppercase()) {
            alike.retain(|other| other.node != entry.node);
        }
    }
}
