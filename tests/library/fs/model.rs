//! Random changes to each writable file system, against a map in memory.

use std::collections::BTreeMap;

use hubring::SectorDevice;
use hubring::fs::{Attributes, FileSystem, FormatOptions, FsError, Repair, Volume};
use proptest::prelude::*;

use crate::common::pattern;
use crate::support::*;

#[derive(Clone, Debug)]
enum Op {
    Put(u8, usize),
    Append(u8, usize),
    Remove(u8),
    Rename(u8, u8),
    MakeDirectory(u8),
    Defragment,
}

fn ops() -> impl Strategy<Value = Vec<Op>> {
    let size = || prop_oneof![3 => 0..700usize, 2 => (0..20usize).prop_map(|sectors| 256 * sectors), 2 => 0..12_000usize, 1 => 0..70_000usize];
    let op = prop_oneof![
        8 => (0..24u8, size()).prop_map(|(name, size)| Op::Put(name, size)),
        2 => (0..24u8, size()).prop_map(|(name, size)| Op::Append(name, size)),
        3 => (0..24u8).prop_map(Op::Remove),
        2 => (0..24u8, 0..24u8).prop_map(|(from, to)| Op::Rename(from, to)),
        2 => (0..4u8).prop_map(Op::MakeDirectory),
        1 => Just(Op::Defragment),
    ];
    prop::collection::vec(op, 1..50)
}

/// Contents by path; `None` for a directory.
type Model = BTreeMap<String, Option<Vec<u8>>>;

/// Changes the model as `op` should change the volume, or gives `None` if it should be refused.
fn predict(
    mut model: Model,
    system: FileSystem,
    op: &Op,
    path: impl Fn(u8) -> String,
) -> Option<Model> {
    let has_parent = |model: &Model, path: &str| {
        path.rsplit_once('/')
            .is_none_or(|(parent, _)| model.get(parent) == Some(&None))
    };
    let grows = matches!(system, FileSystem::Decb | FileSystem::Os9);
    match *op {
        Op::Put(name, size)
            if has_parent(&model, &path(name)) && model.get(&path(name)) != Some(&None) =>
        {
            let mut data = pattern(size, size);
            if system == FileSystem::Oasis {
                data.resize(size.next_multiple_of(254), 0x1A);
            }
            model.insert(path(name), Some(data));
        }
        Op::Append(name, size) if grows => model
            .get_mut(&path(name))?
            .as_mut()?
            .extend(pattern(size, size)),
        Op::Remove(name)
            if !model
                .keys()
                .any(|other| other.starts_with(&(path(name) + "/"))) =>
        {
            drop(model.remove(&path(name))?)
        }
        Op::Rename(from, to)
            if model.contains_key(&path(from))
                && (from == to || !model.contains_key(&path(to))) =>
        {
            let from = path(from);
            let to = path(to);
            if !has_parent(&model, &to) || to.starts_with(&(from.clone() + "/")) {
                return None;
            }
            let moved = |path: String| {
                path.strip_prefix(&from)
                    .filter(|rest| rest.is_empty() || rest.starts_with('/'))
                    .map_or(path.clone(), |rest| to.clone() + rest)
            };
            model = model
                .into_iter()
                .map(|(path, data)| (moved(path), data))
                .collect();
        }
        Op::MakeDirectory(name)
            if system == FileSystem::Os9
                && has_parent(&model, &path(name))
                && !model.contains_key(&path(name)) =>
        {
            drop(model.insert(path(name), None))
        }
        Op::Defragment if grows => {}
        _ => return None,
    }
    Some(model)
}

fn run(device: &mut dyn SectorDevice, system: FileSystem, ops: &[Op]) {
    let path = |name: u8| match name {
        _ if system != FileSystem::Os9 || name < 3 => format!("F{name}"),
        3 => "F0/F3".into(),
        _ => format!(
            "{}F{name}",
            ["", "F0/", "F1/", "F0/F3/"][usize::from(name % 4)]
        ),
    };
    let mut model = Model::new();
    let none = Attributes::default();
    let empty = Volume::open(device, None).unwrap().summary().unwrap().free;
    for op in ops {
        let mut volume = Volume::open(device, None).unwrap();
        let result = match *op {
            Op::Put(name, size) => volume.put(&path(name), &pattern(size, size), &none),
            Op::Append(name, size) => volume.append(&path(name), &pattern(size, size), &none),
            Op::Remove(name) => volume
                .find(&path(name))
                .and_then(|entry| volume.remove(&entry)),
            Op::Rename(from, to) => volume
                .find(&path(from))
                .and_then(|entry| volume.rename(&entry, &path(to))),
            Op::MakeDirectory(name) => volume.make_directory(&path(name), &none),
            Op::Defragment => volume.defragment(),
        };
        match (result, predict(model.clone(), system, op, path)) {
            (Ok(()), Some(next)) => model = next,
            (Err(FsError::DiskFull), Some(_))
                if matches!(
                    op,
                    Op::Put(..) | Op::Append(..) | Op::MakeDirectory(_) | Op::Rename(..)
                ) =>
            {
                let size = if let Op::Put(_, size) | Op::Append(_, size) = op {
                    *size as u64
                } else {
                    0
                };
                // RDOS's free space is in separate slots.
                assert!(
                    system.name().starts_with("rdos")
                        || volume.summary().unwrap().free < size + size / 100 + 8192
                );
            }
            (Err(FsError::TooLarge(65_280)), Some(_)) => {
                assert!(matches!(op, Op::Put(_, 65_281..)))
            }
            (Err(_), None) => {}
            (result, _) => panic!("{op:?} gave {result:?}"),
        }

        let mut volume = Volume::open(device, None).unwrap();
        let entries = volume
            .list(&volume.root(), true)
            .entries
            .into_iter()
            .filter(|entry| entry.path != "RDOS DATA DISK");
        let found: Model = entries
            .map(|entry| {
                (
                    entry.path.clone(),
                    (!entry.is_dir).then(|| contents(&mut volume, &entry.path)),
                )
            })
            .collect();
        assert!(found == model, "after {op:?}");
        assert_eq!(volume.check(Repair::None).unwrap(), [], "after {op:?}");
    }
    let mut volume = Volume::open(device, None).unwrap();
    for path in model.keys().rev() {
        remove(&mut volume, path);
    }
    // A directory never shrinks.
    assert!(
        empty - volume.summary().unwrap().free <= if system == FileSystem::Os9 { 2048 } else { 0 }
    );
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn disk_basic(ops in ops()) {
        run(&mut driver(empty_volume(FileSystem::Decb).disk().clone()), FileSystem::Decb, &ops);
    }

    #[test]
    fn rbf(ops in ops(), (cluster, size) in prop::sample::select(&[(1, None), (4, None), (1, Some(512)), (2, Some(1024))][..])) {
        let mut device = driver(patterned());
        let mut options = FormatOptions::default();
        options.cluster = Some(cluster);
        options.os9_68k_sector_size = size;
        Volume::format(&mut device, FileSystem::Os9, &options).unwrap();
        run(&mut device, FileSystem::Os9, &ops);
    }

    #[test]
    fn oasis(ops in ops()) {
        run(&mut empty_volume(FileSystem::Oasis), FileSystem::Oasis, &ops);
    }

    #[test]
    fn rdos(ops in ops(), system in prop::sample::select(&[FileSystem::Rdos32, FileSystem::Rdos3, FileSystem::Rdos33][..])) {
        run(&mut empty_volume(system), system, &ops);
    }
}
