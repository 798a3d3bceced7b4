//! From what the user typed to a volume, and to entries on it.

use std::collections::HashSet;

use hubring::fs::{Choice, Entry, FsError, Volume};
use wildmatch::WildMatch;

use crate::args::Common;
use crate::failure::{Failure, how_to_choose};
use crate::output::{self, printable};
use crate::session::Session;

/// Tells a volume what the user has chosen.
pub fn confirm(volume: &mut Volume<'_>, common: &Common) {
    if let Some(sides) = common.sides {
        volume.confirm(Choice::Sides(sides));
    }
    if let Some(tracks) = common.tracks {
        volume.confirm(Choice::Tracks(tracks));
    }
}

/// What was guessed about a volume and not chosen, each with how to choose.
pub fn notes(volume: &mut Volume<'_>) -> Vec<String> {
    let doubts = volume.doubts();
    let note = |doubt| format!("{doubt}{}", how_to_choose(doubt));
    doubts.iter().map(note).collect()
}

/// The volume to work on. What was guessed about it is told on standard error.
pub fn volume<'s>(session: &'s mut Session<'_>, common: &Common) -> Result<Volume<'s>, Failure> {
    let volumes = session.partitions()?.1.len();
    let is_one_of_several = volumes > 1 && !session.is_partition();
    let mut volume = session.volume()?;
    confirm(&mut volume, common);
    let notes = notes(&mut volume);
    for note in &notes {
        output::note(note);
    }
    if is_one_of_several && !notes.is_empty() {
        output::note(format_args!("--volume 0 to {} picks one", volumes - 1));
    }
    Ok(volume)
}

pub fn is_pattern(path: &str) -> bool {
    path.contains(['*', '?'])
}

/// The entries that a path names. `*` and `?` are wildcards unless a file has that very name, and a
/// control character can be typed as `ls` shows it. On OASIS, `*@2` is all of owner 2's files.
pub fn matching(volume: &mut Volume<'_>, path: &str) -> Result<Vec<Entry>, FsError> {
    match volume.find(path) {
        Err(FsError::NotFound(_)) => {}
        Err(error) if error.is_damage() && is_pattern(path) => {}
        found => return found.map(|entry| vec![entry]),
    }
    if volume.file_system().has_owners()
        && let Some((pattern, owner)) = path.rsplit_once('@')
        && is_pattern(pattern)
    {
        let mut found = by_pattern(volume, pattern);
        found.retain(|entry| volume.find(&format!("{}@{owner}", entry.path)).as_ref() == Ok(entry));
        return unless_empty(found, path);
    }
    unless_empty(by_pattern(volume, path), path)
}

fn by_pattern(volume: &mut Volume<'_>, path: &str) -> Vec<Entry> {
    let nested = volume.file_system().has_directories();
    let patterns = if nested {
        path.split('/').filter(|name| !name.is_empty()).collect()
    } else {
        vec![path.strip_prefix('/').unwrap_or(path)]
    };
    let mut found = vec![volume.root()];
    for pattern in patterns {
        let wildcard = WildMatch::new_case_insensitive(pattern);
        let inside = found
            .iter()
            .filter(|entry| entry.is_dir)
            .flat_map(|directory| volume.list(directory, false).entries);
        found = inside
            .filter(|entry| wildcard.matches(&printable(&entry.name)))
            .collect();
    }
    found
}

fn unless_empty(found: Vec<Entry>, path: &str) -> Result<Vec<Entry>, FsError> {
    if found.is_empty() {
        Err(FsError::NotFound(path.into()))
    } else {
        Ok(found)
    }
}

/// The entries that any of the paths name, each once.
pub fn all_matching(volume: &mut Volume<'_>, paths: &[String]) -> Result<Vec<Entry>, FsError> {
    let mut entries = Vec::new();
    for path in paths {
        entries.append(&mut matching(volume, path)?);
    }
    drop_repeats(&mut entries);
    Ok(entries)
}

pub fn drop_repeats(entries: &mut Vec<Entry>) {
    let mut seen = HashSet::new();
    entries.retain(|entry| seen.insert(entry.clone()));
}

/// A path inside a directory.
pub fn join(directory: &str, name: &str) -> String {
    if directory.is_empty() {
        name.into()
    } else {
        format!("{directory}/{name}")
    }
}
