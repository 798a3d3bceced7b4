//! From a heap of files to the disks and traces that are in it.

use std::boxed::Box;
use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::string::{String, ToString};
use std::vec::Vec;
use std::{format, vec};

use sha2::{Digest, Sha256};

use super::error::UnpackError;
use super::kind::Kind;
use super::packing::{Packing, gunzip};
use super::read::File;
use super::streams;
use super::zip::Zip;
use crate::image::Capture;

/// All of an archive's files are in memory at once, and a small one can hold terabytes.
const MOST_UNPACKED: usize = Capture::MAX_BYTES;

/// A disk, a trace, or a file that is neither.
pub struct Item {
    /// Its file's path, which can lead through a zip file. Streams go by their folder or their prefix.
    pub name: PathBuf,
    /// What it is.
    pub kind: Kind,
    /// The files of a disk or a trace. Only streams have more than one.
    pub parts: Vec<Part>,
    /// The SHA-256 of those, end to end, in hexadecimal.
    pub sha256: String,
}

/// One of an item's files.
pub struct Part {
    /// As it is after unpacking.
    pub file: File,
    /// Its place among the files that were given, unless it came out of one.
    pub given: Option<usize>,
}

impl Item {
    fn new(name: PathBuf, kind: Kind, mut parts: Vec<Part>) -> Self {
        if matches!(kind, Kind::Unusable(_) | Kind::Other) {
            parts.clear();
        }
        let mut hash = Sha256::new();
        for part in &parts {
            hash.update(&part.file.bytes);
        }
        Self {
            name,
            kind,
            parts,
            sha256: format!("{:x}", hash.finalize()),
        }
    }

    fn unusable(name: &Path, error: &UnpackError) -> Self {
        Self::new(name.into(), Kind::Unusable(error.to_string()), Vec::new())
    }
}

/// The places of the files that must be looked at together: those named as one disk's streams, and
/// otherwise each by itself.
pub fn groups(paths: &[PathBuf]) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    let mut sets = BTreeMap::new();
    for (place, path) in paths.iter().enumerate() {
        let new = groups.len();
        let group = streams::set_of(path).map_or(new, |set| *sets.entry(set).or_insert(new));
        match groups.get_mut(group) {
            Some(group) => group.push(place),
            None => groups.push(vec![place]),
        }
    }
    groups
}

/// What one of the [`groups`] holds. Each file is accounted for. `is_alone` says that there is no other group.
pub fn sort(group: Vec<File>, is_alone: bool) -> Vec<Item> {
    let part = |(place, file)| Part {
        file,
        given: Some(place),
    };
    of_group(group.into_iter().enumerate().map(part).collect(), is_alone)
}

fn of_group(parts: Vec<Part>, is_alone: bool) -> Vec<Item> {
    if let Some(name) = (parts.first()).and_then(|first| streams::disk_name(&first.file.name))
        && streams::are_streams(parts.iter().map(|part| &part.file.bytes[..]))
    {
        return vec![Item::new(name, Kind::Streams, parts)];
    }
    let of_part = |part: Part| {
        let File { name, bytes } = &part.file;
        // As in the command, a zip file inside another archive stays shut.
        match part.given.map(|_| Packing::of_bytes(bytes)) {
            Some(Packing::Zip) => of_zip(name, bytes, is_alone),
            Some(Packing::Gzip) => Ok(vec![of_file(unpacked(gunzip(name, &bytes[..])?), is_alone)]),
            _ => Ok(vec![of_file(part, is_alone)]),
        }
    };
    let mut items = Vec::new();
    for part in parts {
        let name = part.file.name.clone();
        items.extend(of_part(part).unwrap_or_else(|error| vec![Item::unusable(&name, &error)]));
    }
    items
}

fn unpacked(file: File) -> Part {
    Part { file, given: None }
}

fn of_file(part: Part, is_alone: bool) -> Item {
    let kind = Kind::of(&part.file, is_alone);
    Item::new(part.file.name.clone(), kind, vec![part])
}

fn of_zip(name: &Path, bytes: &[u8], is_alone: bool) -> Result<Vec<Item>, UnpackError> {
    let mut zip = Zip::open(name, Box::new(Cursor::new(bytes)))?;
    let groups = groups(zip.members());
    if groups.is_empty() {
        return Err(UnpackError::Empty);
    }
    let is_alone = is_alone && groups.len() == 1;
    let mut items = Vec::new();
    if let repeats @ 1.. = zip.repeats(bytes) {
        items.push(Item::unusable(name, &UnpackError::Repeats(repeats)));
    }
    let mut size: usize = 0;
    for group in groups {
        let mut parts = Vec::new();
        for place in group {
            if size > MOST_UNPACKED {
                items.push(Item::unusable(name, &UnpackError::TooLarge(MOST_UNPACKED)));
                return Ok(items);
            }
            match zip.unpack(place) {
                Ok(file) => {
                    size = size.saturating_add(file.bytes.len());
                    parts.push(unpacked(file));
                }
                Err(error) => items.push(Item::unusable(&zip.members()[place], &error)),
            }
        }
        items.extend(of_group(parts, is_alone));
    }
    Ok(items)
}
