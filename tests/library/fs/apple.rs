//! Writing DOS and ProDOS disks.

use hubring::fs::{Attributes, FileCopy, FileSystem, FsError, Part, Repair, Volume};

use super::volumes::{Store, VTOC, two_files};
use crate::common::{pattern, read, shared};
use crate::support::*;

fn extents(volume: &mut Volume<'_>, path: &str) -> Vec<u32> {
    let entry = volume.find(path).unwrap();
    volume
        .metadata(&entry)
        .unwrap()
        .extents
        .into_iter()
        .flatten()
        .collect()
}

#[test]
fn what_is_refused_leaves_the_disk_as_it_was() {
    for system in [FileSystem::Dos32, FileSystem::Dos33, FileSystem::ProDos] {
        let mut store = Store::of(&mut two_files(system));
        let mut volume = Volume::open(&mut store, None).unwrap();
        let mut lock = Attributes::default();
        lock.set = vec!["locked".into()];
        let entry = volume.find("A").unwrap();
        volume.set_attributes(&entry, &lock).unwrap();
        put(&mut volume, "C", &pattern(3, 60_000));
        put(&mut volume, "D", &pattern(3, 30_000));
        let before = store.clone();

        let mut volume = Volume::open(&mut store, None).unwrap();
        let mut try_put = |name, size| volume.put(name, &pattern(4, size), &Attributes::default());
        assert_eq!(try_put("B", 60_000), Err(FsError::DiskFull));
        assert_eq!(try_put("A", 1), Err(FsError::Protected("A".into())));
        for name in ["1ST", "A,B", "ABCDEFGHIJKLMNOPQRSTUVWXYZABCDE"] {
            assert!(
                matches!(try_put(name, 1), Err(FsError::IllegalName { .. })),
                "{name}"
            );
        }
        assert!(store == before);
    }
}

#[test]
fn a_catalog_holds_105_files_and_a_prodos_root_51() {
    for (system, most) in [(FileSystem::Dos33, 105), (FileSystem::ProDos, 51)] {
        let mut device = empty_volume(system);
        let mut volume = Volume::open(&mut device, None).unwrap();
        let mut results = (0..).map(|n| volume.put(&format!("F{n}"), b"x", &Attributes::default()));
        assert_eq!(
            results.position(|result| result == Err(FsError::DirectoryFull)),
            Some(most)
        );
    }
}

#[test]
fn a_prodos_subdirectory_grows_by_a_block_for_each_13_files() {
    let mut device = empty_volume(FileSystem::ProDos);
    let mut volume = Volume::open(&mut device, None).unwrap();
    volume.make_directory("D", &Attributes::default()).unwrap();
    for number in 0..100 {
        put(&mut volume, &format!("D/F{number}"), b"x");
    }
    assert_eq!(volume.summary().unwrap().free, (273 - 100 - 8) * 512);
    assert_eq!(findings(&mut volume), "");
}

#[test]
fn a_map_that_frees_a_files_space_is_mended_before_it_is_used() {
    let cases = [
        (FileSystem::Dos33, VTOC, 0x38 + 4 * 18),
        (FileSystem::ProDos, 12, 1),
    ];
    for (system, sector, offset) in cases {
        let mut device = two_files(system);
        let mut volume = Volume::open(&mut device, None).unwrap();
        patch(&mut volume, sector, offset, &[0xFF]);
        assert!(findings(&mut volume).contains("in use, but free in the map"));
        volume.check(Repair::Safe).unwrap();
        assert_eq!(findings(&mut volume), "");
        patch(&mut volume, sector, offset, &[0xFF]);
        put(&mut volume, "C", &pattern(3, 60_000));
        put(&mut volume, "D", &pattern(3, 60_000));
        assert!(contents(&mut volume, "A") == pattern(1, 5080));
    }
}

#[test]
fn a_cut_apple_single_file_is_an_error() {
    let mut attributes = Attributes::default();
    attributes.resource_fork = Some(b"fork".to_vec());
    let file = FileCopy::new(FileSystem::ProDos, "A".into(), b"data".to_vec(), attributes);
    let whole = file.into_apple_single().unwrap();
    for length in 8..whole.len() {
        assert!(
            FileCopy::from_apple_single(&whole[..length]).is_err(),
            "{length}"
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn copies_of_real_files_take_as_much_space_as_the_originals() {
    for name in [
        "dos/simple-sparse.do",
        "prodos/prodos-bigfiles.woz",
        "prodos/extended.do",
    ] {
        let mut source = device(&read(shared(&format!("apple/corpus/{name}"))));
        let mut old = Volume::open(&mut *source, None).unwrap();
        let mut target = empty_volume(old.file_system());
        let mut new = Volume::open(&mut target, None).unwrap();
        let entries = old.list(&old.root(), true).entries;
        assert!(entries.iter().any(|entry| !entry.is_dir), "{name}");
        for entry in entries {
            let attributes = old.attributes(&entry).unwrap();
            if entry.is_dir {
                new.make_directory(&entry.path, &attributes).unwrap();
                continue;
            }
            let data = old.read(&entry, Part::Contents).unwrap();
            new.put(&entry.path, &data, &attributes).unwrap();
            let copy = new.find(&entry.path).unwrap();
            let path = &entry.path;
            assert_eq!(new.attributes(&copy).unwrap(), attributes, "{name}: {path}");
            assert!(
                new.read(&copy, Part::Contents).unwrap() == data,
                "{name}: {path}"
            );
            assert_eq!(
                extents(&mut new, path).len(),
                extents(&mut old, path).len(),
                "{name}: {path}"
            );
        }
        assert_eq!(findings(&mut new), "");
    }
}
