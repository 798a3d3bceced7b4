//! Random commands with awkward names. None may trip the gate, or touch a file that it does not name.

use std::collections::BTreeMap;

use hubring::fs::{Attributes, Entry, FileSystem, FsError, Part, Repair, Volume};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use super::gate::{WRITABLE, floppy, gated, hard_disk};
use crate::common::pattern;
use crate::support::*;

const NAMES: [&str; 28] = [
    "A",
    "a",
    "A.",
    "A ",
    " A",
    "A.B",
    "a.b",
    "A/B",
    "A .B",
    "A.B.C",
    "A~2",
    "A~0",
    "B",
    "B/A",
    "B/A/B",
    "B.BAS",
    "*",
    "A?",
    "-A",
    "..",
    "A,B",
    "A:1",
    "É",
    "\u{7}",
    "ABCDEFGH.IJK",
    "ABCDEFGHIJKLMNO",
    "OS9Boot",
    "PRODOS",
];

#[derive(Clone, Debug)]
enum Step {
    Put(&'static str, usize),
    MakeDirectory(&'static str),
    /// The others take one of the entries that are there.
    Append(usize, usize),
    Remove(usize),
    Rename(usize, &'static str),
    Flag(usize, bool),
    Defragment,
    Repair,
}

/// Commands, each of a few steps that pass the gate together.
fn commands() -> impl Strategy<Value = Vec<Vec<Step>>> {
    let name = || prop::sample::select(&NAMES[..]);
    let size = || {
        prop_oneof![
            0..600usize,
            (0..10usize).prop_map(|n| 256 * n),
            0..9000usize
        ]
    };
    let step = prop_oneof![
        8 => (name(), size()).prop_map(|(name, size)| Step::Put(name, size)),
        2 => prop::sample::select(&["A", "B", "B/A"][..]).prop_map(Step::MakeDirectory),
        1 => (0..99usize, size()).prop_map(|(which, size)| Step::Append(which, size)),
        2 => (0..99usize).prop_map(Step::Remove),
        4 => (0..99usize, name()).prop_map(|(which, to)| Step::Rename(which, to)),
        1 => (0..99usize, any::<bool>()).prop_map(|(which, on)| Step::Flag(which, on)),
        1 => Just(Step::Defragment),
        1 => Just(Step::Repair),
    ];
    prop::collection::vec(prop::collection::vec(step, 1..5), 20)
}

/// Contents by path; `None` for a directory.
type Model = BTreeMap<String, Option<Vec<u8>>>;

fn entries(volume: &mut Volume<'_>) -> Vec<Entry> {
    let mut entries = volume.list(&volume.root(), true).entries;
    entries.retain(|entry| entry.path != "RDOS DATA DISK");
    entries
}

fn read(volume: &mut Volume<'_>) -> Model {
    let listed = entries(volume);
    let file = |entry: Entry| (entry.path.clone(), volume.read(&entry, Part::Contents).ok());
    listed.into_iter().map(file).collect()
}

/// A name, less all that any system may change in storing it.
fn gist(name: &str) -> String {
    name.to_uppercase().replace(['.', '/', ' '], "")
}

/// The path under which a name has just been stored: a new one, or else that of its namesake.
fn stored(volume: &mut Volume<'_>, model: &Model, name: &str) -> String {
    let mut paths = entries(volume).into_iter().map(|entry| entry.path);
    let new = paths.find(|path| !model.contains_key(path));
    let path = new.unwrap_or_else(|| volume.find(name).unwrap().path);
    assert_eq!(gist(&path), gist(name));
    path
}

fn apply(step: &Step, volume: &mut Volume<'_>, model: &mut Model) -> Result<(), FsError> {
    let system = volume.file_system();
    let listed = entries(volume);
    let pick = |which: usize| {
        let entry = listed.get(which % listed.len().max(1));
        entry.ok_or(FsError::NotFound(String::new()))
    };
    let mut with = Attributes::default();
    match *step {
        Step::Put(name, size) => {
            let mut data = pattern(size, size);
            volume.put(name, &data, &with)?;
            if system == FileSystem::Oasis {
                data.resize(size.next_multiple_of(254), 0x1A);
            }
            let path = stored(volume, model, name);
            // Where case is ignored, the new name may replace an old one in another case.
            if system == FileSystem::Os9 {
                model.retain(|old, _| !old.eq_ignore_ascii_case(&path));
            }
            model.insert(path, Some(data));
        }
        Step::MakeDirectory(name) => {
            volume.make_directory(name, &with)?;
            model.insert(stored(volume, model, name), None);
        }
        Step::Append(which, size) => {
            let (path, data) = (&pick(which)?.path, pattern(size, size));
            volume.append(path, &data, &with)?;
            model.get_mut(path).unwrap().as_mut().unwrap().extend(data);
        }
        Step::Remove(which) => {
            volume.remove(pick(which)?)?;
            model.remove(&pick(which)?.path);
        }
        Step::Rename(which, to) => {
            let from = pick(which)?;
            volume.rename(from, to)?;
            let to = stored(volume, model, to);
            let moved = |path: String| match path.strip_prefix(&from.path) {
                Some(rest) if rest.is_empty() || from.is_dir && rest.starts_with('/') => {
                    format!("{to}{rest}")
                }
                _ => path,
            };
            let old = std::mem::take(model).into_iter();
            *model = old.map(|(path, data)| (moved(path), data)).collect();
        }
        Step::Flag(which, on) => {
            let flags = if on { &mut with.set } else { &mut with.clear };
            flags.push(String::from(match system {
                FileSystem::Decb => "ascii",
                FileSystem::Os9 => "e",
                FileSystem::DragonDos => "protected",
                FileSystem::Oasis => "write-protect",
                _ => "locked",
            }));
            volume.set_attributes(pick(which)?, &with)?;
        }
        Step::Defragment => volume.defragment()?,
        Step::Repair => assert_eq!(volume.check(Repair::Reclaim)?, []),
    }
    Ok(())
}

fn run(mut file: Vec<u8>, commands: &[Vec<Step>]) {
    let mut model = Model::new();
    let mut made = 0;
    for steps in commands {
        let passed = gated(&file, |gate, device| {
            let mut volume = gate.open(device, None).unwrap();
            for step in steps {
                made += usize::from(apply(step, &mut volume, &mut model).is_ok());
            }
        });
        file = passed.unwrap_or_else(|refusal| panic!("{steps:?}: {refusal}"));
        let found = read(&mut Volume::open(&mut *device(&file), None).unwrap());
        assert!(found == model, "after {steps:?}: {:?}", found.keys());
    }
    assert!(made >= 3, "hardly a step was allowed");
}

#[test]
fn random_commands_never_trip_the_gate() {
    let hard = [FileSystem::Os9, FileSystem::ProDos].map(hard_disk);
    let mut config = seeded(3);
    config.max_shrink_iters = 0;
    for file in WRITABLE.map(floppy).into_iter().chain(hard) {
        let result = TestRunner::new(config.clone()).run(&commands(), |commands| {
            run(file.clone(), &commands);
            Ok(())
        });
        result.unwrap();
    }
}
