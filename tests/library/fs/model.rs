//! Random changes to each writable file system, against a map in memory.

use std::collections::BTreeMap;

use hubring::fs::{Attributes, FileSystem, FormatOptions, FsError, Partition, Repair, Volume};
use hubring::{HardDisk, SectorDevice};
use proptest::prelude::*;

use super::volumes::Store;
use crate::common::pattern;
use crate::support::*;

#[derive(Clone, Debug)]
enum Op {
    Put(u8, usize),
    /// A file with long runs of zeros.
    PutSparse(u8, usize),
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
        1 => (0..24u8, prop_oneof![size(), 0..600_000usize]).prop_map(|(name, size)| Op::PutSparse(name, size)),
        2 => (0..24u8, size()).prop_map(|(name, size)| Op::Append(name, size)),
        3 => (0..24u8).prop_map(Op::Remove),
        2 => (0..24u8, 0..24u8).prop_map(|(from, to)| Op::Rename(from, to)),
        2 => (0..4u8).prop_map(Op::MakeDirectory),
        1 => Just(Op::Defragment),
    ];
    prop::collection::vec(op, 1..50)
}

fn path_on(system: FileSystem, name: u8) -> String {
    let directory = match name {
        _ if !system.has_directories() || name < 3 => "",
        3 => "F0/",
        _ => ["", "F0/", "F1/", "F0/F3/"][usize::from(name % 4)],
    };
    format!("{directory}F{name}")
}

impl Op {
    fn apply(&self, volume: &mut Volume<'_>) -> Result<(), FsError> {
        let system = volume.file_system();
        let path = |name| path_on(system, name);
        let none = Attributes::default();
        match *self {
            Op::Put(name, _) | Op::PutSparse(name, _) => {
                volume.put(&path(name), &self.data(), &none)
            }
            Op::Append(name, _) => volume.append(&path(name), &self.data(), &none),
            Op::Remove(name) => volume
                .find(&path(name))
                .and_then(|entry| volume.remove(&entry)),
            Op::Rename(from, to) => volume
                .find(&path(from))
                .and_then(|entry| volume.rename(&entry, &path(to))),
            Op::MakeDirectory(name) => volume.make_directory(&path(name), &none),
            Op::Defragment => volume.defragment(),
        }
    }

    /// The bytes that it writes.
    fn data(&self) -> Vec<u8> {
        match *self {
            Self::Put(_, size) | Self::Append(_, size) => pattern(size, size),
            Self::PutSparse(_, size) => {
                let mut data = vec![0; size];
                for island in data.chunks_mut(size / 3 + 1).skip(size % 2) {
                    island[0] = 1;
                }
                data
            }
            _ => Vec::new(),
        }
    }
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
        Op::Put(name, size) | Op::PutSparse(name, size)
            if has_parent(&model, &path(name)) && model.get(&path(name)) != Some(&None) =>
        {
            let mut data = op.data();
            if system == FileSystem::Oasis {
                data.resize(size.next_multiple_of(254), 0x1A);
            }
            model.insert(path(name), Some(data));
        }
        Op::Append(name, _) if grows => model.get_mut(&path(name))?.as_mut()?.extend(op.data()),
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
            if system.has_directories()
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
    let path = |name| path_on(system, name);
    let mut model = Model::new();
    let empty = Volume::open(device, None).unwrap().summary().unwrap().free;
    for op in ops {
        let mut volume = Volume::open(device, None).unwrap();
        let result = op.apply(&mut volume);
        match (result, predict(model.clone(), system, op, path)) {
            (Ok(()), Some(next)) => model = next,
            (Err(FsError::DiskFull), Some(_)) if !matches!(op, Op::Remove(_) | Op::Defragment) => {
                let size = op.data().len() as u64;
                // RDOS's free space is in separate slots.
                assert!(
                    system.name().starts_with("rdos")
                        || volume.summary().unwrap().free < size + size / 100 + 8192
                );
            }
            (Err(FsError::TooLarge(limit @ (65_280 | 65_535))), Some(_)) => {
                assert!(op.data().len() as u64 > limit)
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

fn run_on_rbf(ops: &[Op], (cluster, size): (u16, Option<u16>)) {
    let mut device = driver(patterned());
    let mut options = FormatOptions::default();
    options.cluster = Some(cluster);
    options.os9_68k_sector_size = size;
    Volume::format(&mut device, FileSystem::Os9, &options).unwrap();
    run(&mut device, FileSystem::Os9, ops);
}

fn run_on_a_prodos_hard_disk(ops: &[Op]) {
    let mut device = HardDisk::blank(10_000).unwrap();
    Volume::format(&mut device, FileSystem::ProDos, &FormatOptions::default()).unwrap();
    run(&mut device, FileSystem::ProDos, ops);
}

fn run_on_the_middle_of_a_set(ops: &[Op]) {
    let mut set = device(&[0xFF; 3 * 161_280]);
    let all = Partition::all(&mut *set);
    run(&mut all[1].on(&mut *set), FileSystem::Decb, ops);
    for other in [all[0], all[2]] {
        assert!(Store::of(&mut other.on(&mut *set)).bytes() == [0xFF; 161_280]);
    }
}

fn compare_kept_with_fresh(ops: &[Op], system: FileSystem) {
    let mut kept = HardDisk::blank(4000).unwrap();
    Volume::format(&mut kept, system, &FormatOptions::default()).unwrap();
    let mut fresh = kept.clone();
    let mut volume = Volume::open(&mut kept, None).unwrap();
    for op in ops {
        let expected = op.apply(&mut Volume::open(&mut fresh, None).unwrap());
        assert_eq!(op.apply(&mut volume), expected);
    }
    assert!(kept == fresh);
}

fn run_through_controller(system: FileSystem, ops: &[Op]) {
    run(
        &mut driver(empty_volume(system).disk().clone()),
        system,
        ops,
    );
}

/// Sectors in a cluster, and the sector size of an OS-9/68000 volume.
const RBF_SHAPES: &[(u16, Option<u16>)] = &[(1, None), (4, None), (1, Some(512)), (2, Some(1024))];
const DOS: &[FileSystem] = &[FileSystem::Dos32, FileSystem::Dos33];
const RDOS: &[FileSystem] = &[FileSystem::Rdos32, FileSystem::Rdos3, FileSystem::Rdos33];

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn disk_basic(ops in ops()) {
        run_through_controller(FileSystem::Decb, &ops);
    }

    #[test]
    fn rbf(
        ops in ops(),
        (cluster, size) in prop::sample::select(RBF_SHAPES),
    ) {
        run_on_rbf(&ops, (cluster, size));
    }

    #[test]
    fn dos(ops in ops(), system in prop::sample::select(DOS)) {
        run_through_controller(system, &ops);
    }

    #[test]
    fn prodos(ops in ops()) {
        run_through_controller(FileSystem::ProDos, &ops);
    }

    #[test]
    fn prodos_on_a_hard_disk(ops in ops()) {
        run_on_a_prodos_hard_disk(&ops);
    }

    #[test]
    fn dragon_dos(ops in ops()) {
        run_through_controller(FileSystem::DragonDos, &ops);
    }

    #[test]
    fn a_disk_of_a_set(ops in ops()) {
        run_on_the_middle_of_a_set(&ops);
    }

    /// A volume that stays open remembers its directories, and one that is opened afresh cannot.
    #[test]
    fn what_a_volume_remembers_changes_nothing(
        ops in ops(),
        system in prop::sample::select(&[FileSystem::Os9, FileSystem::ProDos][..]),
    ) {
        compare_kept_with_fresh(&ops, system);
    }

    #[test]
    fn oasis(ops in ops()) {
        run(&mut empty_volume(FileSystem::Oasis), FileSystem::Oasis, &ops);
    }

    #[test]
    fn rdos(ops in ops(), system in prop::sample::select(RDOS)) {
        run(&mut empty_volume(system), system, &ops);
    }
}
