//! Listing directories, and finding files by path.

use alloc::collections::BTreeSet;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};

use super::Volume;
use super::index::Names;
use crate::fs::attributes::Attributes;
use crate::fs::entry::{Entry, Listing};
use crate::fs::error::{FsError, Result, damaged};
use crate::fs::kit::NameRules;
use crate::fs::kit::{Child, MAX_DEPTH, MAX_ENTRIES, join};
use crate::fs::table::profile;

/// Where a new entry would go.
pub(super) struct Place {
    pub directory: Entry,
    /// As it would be stored.
    pub name: String,
    /// Whatever has that name now.
    pub existing: Option<Entry>,
}

impl Volume<'_> {
    /// The root directory.
    pub fn root(&self) -> Entry {
        Entry {
            path: String::new(),
            name: String::new(),
            depth: 0,
            is_dir: true,
            node: self.system.root(),
        }
    }

    /// A directory's entries, and with `recursive` those of the directories below it.
    pub fn list(&mut self, directory: &Entry, recursive: bool) -> Listing {
        let mut listing = Listing::default();
        let mut visited = BTreeSet::new();
        let mut stack = self.children(directory, &mut visited, &mut listing);
        while let Some(entry) = stack.pop() {
            if listing.entries.len() + stack.len() >= MAX_ENTRIES {
                let error = damaged!("more than {MAX_ENTRIES} entries");
                listing.damage.push((directory.path.clone(), error));
                break;
            }
            if recursive && entry.is_dir {
                stack.append(&mut self.children(&entry, &mut visited, &mut listing));
            }
            listing.entries.push(entry);
        }
        listing
    }

    /// A directory's entries, last first. Its damage goes in the listing.
    fn children(
        &mut self,
        directory: &Entry,
        visited: &mut BTreeSet<u32>,
        listing: &mut Listing,
    ) -> Vec<Entry> {
        let mut children = Vec::new();
        let result = if !directory.is_dir {
            Err(FsError::NotDirectory(directory.path.clone()))
        } else if !visited.insert(directory.node.id) {
            Err(damaged!(
                "this directory was reached before by another path"
            ))
        } else if directory.depth >= MAX_DEPTH {
            Err(damaged!("directories nest more than {MAX_DEPTH} deep"))
        } else {
            self.system
                .list(&mut self.disk, directory.node, &mut children)
        };
        if let Err(error) = result {
            listing.damage.push((directory.path.clone(), error));
        }
        let entries = children.into_iter().map(|child| entry_in(directory, child));
        entries.rev().collect()
    }

    /// The entry at a path.
    ///
    /// Case is ignored when only one name fits. Among entries of the same name, `NAME~2` is the second.
    /// On OASIS, `NAME@2` is owner 2's; a name that several owners have is otherwise owner 0's.
    pub fn find(&mut self, path: &str) -> Result<Entry> {
        let names = self.split(path);
        let entry = self.descend(&names)?;
        entry.ok_or_else(|| FsError::NotFound(path.into()))
    }

    /// The entry that has the name which [`put`](Self::put) would give a file, and that it would
    /// therefore replace. Unlike [`find`](Self::find), this takes the last name of the path literally.
    pub fn occupant(&mut self, path: &str, attributes: &Attributes) -> Result<Option<Entry>> {
        Ok(self.place(path, attributes)?.existing)
    }

    /// Where a path leads, for an entry that is to have these attributes.
    pub(super) fn place(&mut self, path: &str, with: &Attributes) -> Result<Place> {
        let along = self.split(path);
        let Some((&given, above)) = along.split_last() else {
            return Err(FsError::IsDirectory("/".into()));
        };
        if above.len() >= MAX_DEPTH {
            let message = format!("directories may nest {MAX_DEPTH} deep at most");
            return Err(FsError::BadValue(message));
        }
        let Some(directory) = self.descend(above)? else {
            return Err(FsError::NotFound(above.join("/")));
        };
        let rules = self.name_rules();
        let owner = rules.has_owner.then_some(with.owner.unwrap_or(0));
        let mut name = match with.is_copy {
            true => rules.unpadded(given),
            false => self.normal_form(given),
        };
        let existing = self.search(&directory, |volume, names| {
            // A name that is on the disk just as it was given stays so, whatever its case.
            if let Some(entry) = volume.first_owned(named(names, given), owner) {
                name = given.into();
                Ok(Some(entry))
            } else if rules.ignores_case {
                in_any_case(names, &name, given)
            } else {
                Ok(volume.first_owned(named(names, &name), owner))
            }
        })?;
        Ok(Place {
            directory,
            name,
            existing,
        })
    }

    pub(super) fn name_rules(&self) -> NameRules {
        profile(self.file_system()).names
    }

    /// A name that a user has typed, as it would be listed once stored.
    fn normal_form(&self, name: &str) -> String {
        self.name_rules().unpadded(&self.system.spelling(name))
    }

    /// An entry's owner, on a system where that is part of its name.
    pub(super) fn owner_of(&mut self, entry: &Entry) -> Option<u16> {
        if !self.name_rules().has_owner {
            return None;
        }
        let mut with = Attributes::default();
        let read = self
            .system
            .attributes(&mut self.disk, entry.node, &mut with);
        read.ok().and(with.owner)
    }

    fn first_owned<'n>(
        &mut self,
        entries: impl IntoIterator<Item = &'n Entry>,
        owner: Option<u16>,
    ) -> Option<Entry> {
        let mut entries = entries.into_iter();
        entries.find(|entry| self.owner_of(entry) == owner).cloned()
    }

    /// The names along a path.
    pub(super) fn split<'p>(&self, path: &'p str) -> Vec<&'p str> {
        if self.file_system().has_directories() {
            let names = path.split('/');
            return names.filter(|name| !matches!(*name, "" | ".")).collect();
        }
        match path {
            "" | "/" => Vec::new(),
            _ => vec![path],
        }
    }

    /// Follows names from the root.
    pub(super) fn descend(&mut self, names: &[&str]) -> Result<Option<Entry>> {
        let mut entry = self.root();
        for name in names {
            match self.child(&entry, name)? {
                Some(child) => entry = child,
                None => return Ok(None),
            }
        }
        Ok(Some(entry))
    }

    pub(super) fn child(&mut self, directory: &Entry, name: &str) -> Result<Option<Entry>> {
        self.search(directory, |volume, names| volume.pick(names, name))
    }

    /// Has `pick` choose among a directory's entries, which are listed only once.
    fn search(
        &mut self,
        directory: &Entry,
        pick: impl FnOnce(&mut Self, &Names) -> Result<Option<Entry>>,
    ) -> Result<Option<Entry>> {
        let (names, damage) = match self.index.take(directory) {
            Some(names) => (names, None),
            None => {
                let Listing { entries, damage } = self.list(directory, false);
                (Names::new(directory, entries), damage.into_iter().next())
            }
        };
        let found = pick(self, &names);
        match damage {
            // It could be in the part that cannot be read.
            Some((_, error)) if found == Ok(None) => return Err(error),
            Some(_) => {}
            None => self.index.insert(names),
        }
        found
    }

    /// The entry that a user means by a name.
    fn pick(&mut self, names: &Names, name: &str) -> Result<Option<Entry>> {
        let exact = named(names, name).next().cloned();
        if exact.is_none()
            && let Some(entry) = self.by_number(names, name)
        {
            return Ok(Some(entry));
        }
        let first = match exact {
            None => in_any_case(names, &self.normal_form(name), name)?,
            exact => exact,
        };
        first
            .map(|first| self.among_owners(names, first))
            .transpose()
    }

    /// The entry that `NAME~2` or `NAME@2` stands for.
    fn by_number(&mut self, names: &Names, name: &str) -> Option<Entry> {
        if let Some((name, owner)) = numbered(name, '@') {
            return self.first_owned(names.like(&self.normal_form(name)), Some(owner));
        }
        let (name, number) = numbered(name, '~')?;
        // A name that is not repeated has no numbers.
        named(names, name).nth(1)?;
        let index = usize::from(number).checked_sub(1)?;
        named(names, name).nth(index).cloned()
    }

    /// Whose file a name means, given the `first` that has it.
    fn among_owners(&mut self, names: &Names, first: Entry) -> Result<Entry> {
        let Some(owner) = self.owner_of(&first) else {
            return Ok(first);
        };
        if named(names, &first.name).all(|other| self.owner_of(other) == Some(owner)) {
            return Ok(first);
        }
        let public = self.first_owned(named(names, &first.name), Some(0));
        let name = first.name;
        public.ok_or(FsError::SeveralOwners { name, owner })
    }
}

pub(super) fn entry_in(directory: &Entry, Child { name, node, is_dir }: Child) -> Entry {
    Entry {
        path: join(&directory.path, &name),
        name,
        depth: directory.depth + usize::from(!directory.is_root()),
        is_dir,
        node,
    }
}

/// The entries with just this name.
fn named<'n>(names: &'n Names, name: &'n str) -> impl Iterator<Item = &'n Entry> {
    let alike = names.like(name).iter();
    alike.filter(move |entry| entry.name == name)
}

/// The first entry with this name in some case, unless it is there in two. The user wrote `given`.
fn in_any_case(names: &Names, name: &str, given: &str) -> Result<Option<Entry>> {
    match names.like(name) {
        [first, others @ ..] if others.iter().any(|other| other.name != first.name) => {
            Err(FsError::Ambiguous(given.into()))
        }
        alike => Ok(alike.first().cloned()),
    }
}

/// The two parts of a name that ends in a mark and a plainly written number.
fn numbered(name: &str, mark: char) -> Option<(&str, u16)> {
    let (name, digits) = name.rsplit_once(mark)?;
    let number: u16 = digits.parse().ok()?;
    (number.to_string() == digits).then_some((name, number))
}
