//! DragonDOS, against its ROM's source and real disks.

use hubring::fs::{Attributes, FileSystem, FsError, Part, Repair, Volume};
use hubring::{Direct, Disk, SectorAddress, SectorDevice, Severity};

use super::volumes::*;
use crate::common::{pattern, read, shared};
use crate::support::*;

const MAP: u32 = 360;
const DIRECTORY: u32 = MAP + 2;
const BACKUP: u32 = 288;

fn blank(cylinders: u16, sides: u8) -> Store {
    Store::formatted(FileSystem::DragonDos, cylinders, sides)
}

fn open(store: &mut Store) -> Volume<'_> {
    let volume = Volume::open(store, None).unwrap();
    assert_eq!(volume.file_system(), FileSystem::DragonDos);
    volume
}

fn first_lsn(volume: &mut Volume<'_>, name: &str) -> u32 {
    let entry = volume.find(name).unwrap();
    volume.metadata(&entry).unwrap().extents[0].start
}

/// A disk on which only the odd sectors below 64 are free, and a file F that has 20 of them. That
/// takes a first entry and three continuations.
fn fragmented() -> Store {
    let mut store = blank(40, 1);
    let mut volume = open(&mut store);
    patch(&mut volume, MAP, 0, &[0; 180]);
    patch(&mut volume, MAP, 0, &[0xAA; 8]);
    put(&mut volume, "F", &pattern(1, 20 * 256 - 6));
    store
}

#[test]
fn a_new_volume_has_the_free_space_that_dir_reports() {
    for (cylinders, sides, free) in [(40, 1, 175_104), (40, 2, 359_424), (80, 2, 728_064)] {
        let mut store = blank(cylinders, sides);
        let mut volume = open(&mut store);
        assert_eq!(volume.summary().unwrap().free, free);
        put(&mut volume, "ALL", &pattern(1, free as usize));
        assert!(contents(&mut volume, "ALL") == pattern(1, free as usize));
        assert_eq!(findings(&mut volume), "");
    }
}

#[test]
fn small_files_start_where_the_rom_puts_them() {
    let mut store = blank(40, 1);
    let mut volume = open(&mut store);
    for (name, lsn) in [("A", 324), ("B", 252), ("C", 216), ("D", 180)] {
        put(&mut volume, name, &[1; 300]);
        assert_eq!(first_lsn(&mut volume, name), lsn);
    }
    let entry = b"\0A\0\0\0\0\0\0\0\0\0\0\x01\x44\x02\0\0\0\0\0\0\0\0\0\x2C";
    assert!(volume.read_sector(DIRECTORY).unwrap().starts_with(entry));
    remove(&mut volume, "A");
    let sector = volume.read_sector(DIRECTORY).unwrap();
    assert_eq!((sector[0], &sector[1..25]), (0x81, &entry[1..]));
    assert_eq!(volume.read_sector(BACKUP + 2).unwrap(), sector);
}

#[test]
fn a_scattered_file_goes_on_in_further_entries() {
    let mut store = fragmented();
    let mut volume = open(&mut store);
    assert_eq!(contents(&mut volume, "F"), pattern(1, 20 * 256 - 6));
    let ends = |volume: &mut Volume<'_>| {
        let sector = volume.read_sector(DIRECTORY).unwrap();
        [0, 25, 50, 75, 100].map(|at| (sector[at], sector[at + 24]))
    };
    let chain = [(0x20, 1), (0x21, 2), (0x21, 3), (0x01, 250), (0x89, 0)];
    assert_eq!(ends(&mut volume), chain);
    remove(&mut volume, "F");
    assert_eq!(
        ends(&mut volume).map(|end| end.0),
        [0x81, 0x81, 0x81, 0x81, 0x89]
    );
    assert_eq!(volume.summary().unwrap().free, 32 * 256);
}

#[test]
fn what_is_refused_leaves_the_disk_as_it_was() {
    let mut store = blank(40, 1);
    let mut volume = open(&mut store);
    let mut protected = Attributes::default();
    protected.set.push("protected".into());
    volume.put("KEEP", b"x", &protected).unwrap();
    for number in 1..160 {
        put(&mut volume, &format!("F{number}"), &[]);
    }
    let before = store.clone();
    let mut volume = open(&mut store);
    let mut refusal = |name: &str, size| {
        let result = volume.put(name, &vec![0; size], &Attributes::default());
        result.unwrap_err()
    };
    assert_eq!(refusal("MORE", 1), FsError::DirectoryFull);
    assert_eq!(refusal("F1", 175_104), FsError::DiskFull);
    assert_eq!(refusal("keep", 1), FsError::Protected("KEEP".into()));
    for name in [
        "NINECHARS",
        "A.LONG",
        "A_B",
        "A B",
        "A.B.C",
        ".BAS",
        "1:A",
        "É",
    ] {
        assert!(
            matches!(refusal(name, 1), FsError::IllegalName { .. }),
            "{name}"
        );
    }
    assert!(store == before);
}

#[test]
fn the_type_and_load_address_are_those_of_the_files_own_header() {
    let mut store = blank(40, 1);
    let mut volume = open(&mut store);
    let mut with = Attributes::default();
    with.load_address = Some(0x3000);
    volume.put("CODE.BIN", &[0x39], &with).unwrap();
    let code = contents(&mut volume, "CODE.BIN");
    assert_eq!(code, b"\x55\x02\x30\0\0\x01\x30\0\xAA\x39");
    volume.put("COPY.BIN", &code, &with).unwrap();
    assert_eq!(contents(&mut volume, "COPY.BIN"), code);
    let entry = volume.find("COPY.BIN").unwrap();
    let metadata = volume.metadata(&entry).unwrap();
    assert_eq!(metadata.file_type.as_deref(), Some("binary"));
    assert_eq!(metadata.load_address, Some(0x3000));
    with.load_address = Some(0x4000);
    let refused = volume.set_attributes(&entry, &with);
    assert!(matches!(refused, Err(FsError::BadValue(_))));
}

#[test]
fn a_broken_chain_is_withheld_and_then_ended() {
    for (next, words) in [(1, "loop"), (200, "outside"), (9, "not a continuation")] {
        let mut store = fragmented();
        let mut volume = open(&mut store);
        for copy in [DIRECTORY, BACKUP + 2] {
            patch(&mut volume, copy, 25 + 24, &[next]);
        }
        let entry = volume.find("F").unwrap();
        let error = volume.read(&entry, Part::Contents).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
        let start = pattern(1, 11 * 256);
        assert_eq!(volume.read(&entry, Part::Raw).unwrap(), start);
        assert!(findings_with(&mut volume, Repair::Safe).contains("entry 2 continues no file"));
        assert_eq!(contents(&mut volume, "F"), start);
        volume.check(Repair::Reclaim).unwrap();
        assert_eq!(findings(&mut volume), "");
        assert_eq!(volume.summary().unwrap().free, 175_104 - 11 * 256);
    }
}

#[test]
fn a_wrong_map_or_a_cross_link_costs_no_file_its_data() {
    let mut store = blank(40, 1);
    let mut volume = open(&mut store);
    put(&mut volume, "A", &pattern(1, 1000));
    put(&mut volume, "B", &pattern(2, 1000));
    patch(&mut volume, DIRECTORY, 25 + 12, &324_u16.to_be_bytes());
    patch(&mut volume, MAP, 0, &[0xFF; 180]);
    let found = findings(&mut volume);
    for words in ["cross-linked with A", "free in the map", "past the end"] {
        assert!(found.contains(words), "{found}");
    }
    remove(&mut volume, "B");
    put(&mut volume, "REST", &vec![7; 175_104 - 1024]);
    assert_eq!(contents(&mut volume, "A"), pattern(1, 1000));
}

#[test]
fn the_backup_is_only_warned_of_and_mends_an_unreadable_directory() {
    let mut store = blank(40, 1);
    let mut volume = open(&mut store);
    put(&mut volume, "A", b"data");
    patch(&mut volume, BACKUP + 2, 1, b"Z");
    assert_eq!(paths(&mut volume), ["A"]);
    let findings = volume.check(Repair::Safe).unwrap();
    assert_eq!(
        (findings.len(), findings[0].severity),
        (1, Severity::Warning)
    );
    assert_eq!(volume.read_sector(BACKUP + 2).unwrap()[1], b'Z');
    // A backup that holds nothing is made again.
    patch(&mut volume, BACKUP + 2, 0, &[0xE5; 256]);
    assert!(findings_with(&mut volume, Repair::Safe).contains("copied again"));

    let sound = store.clone();
    for sector in [1, 3] {
        store
            .sectors
            .insert(SectorAddress::new(20, 0, sector), None);
    }
    let damaged = store.clone();
    let mut volume = Volume::open(&mut store, Some(FileSystem::DragonDos)).unwrap();
    let refused = volume.put("B", b"x", &Attributes::default());
    assert!(refused.unwrap_err().is_damage());
    assert!(store == damaged);
    let mut volume = Volume::open(&mut store, Some(FileSystem::DragonDos)).unwrap();
    volume.check(Repair::Safe).unwrap();
    assert!(store == sound);
}

#[test]
fn a_file_that_lies_on_track_16_is_not_overwritten_by_the_backup() {
    let mut store = blank(40, 1);
    let mut volume = open(&mut store);
    put(&mut volume, "A", &[0; 1024]);
    patch(&mut volume, DIRECTORY, 12, &(BACKUP as u16).to_be_bytes());
    let mut volume = open(&mut store);
    let before = contents(&mut volume, "A");
    put(&mut volume, "B", b"x");
    volume.check(Repair::Reclaim).unwrap();
    assert_eq!(contents(&mut volume, "A"), before);
}

#[test]
fn boot_sectors_and_entries_after_the_end_are_never_reclaimed() {
    let mut store = blank(40, 1);
    let mut volume = open(&mut store);
    put(&mut volume, "A", b"a");
    put(&mut volume, "HIDDEN", b"h");
    patch(&mut volume, DIRECTORY, 0, &[0x08]);
    patch(&mut volume, 2, 0, b"OS");
    patch(&mut volume, MAP, 0, &[0x03, 0, 0xFC]);
    assert_eq!(paths(&mut volume), ["A"]);
    let free = volume.summary().unwrap().free;
    assert!(findings_with(&mut volume, Repair::Reclaim).contains("HIDDEN: the entry lies after"));
    assert_eq!(volume.summary().unwrap().free, free);
    put(&mut volume, "B", b"b");
    assert_eq!(paths(&mut volume), ["A", "B"]);
}

#[test]
fn the_directory_track_settles_a_headerless_images_geometry() {
    for (cylinders, sides) in [(40, 1), (80, 1), (40, 2), (80, 2)] {
        let mut store = blank(cylinders, sides);
        put(&mut open(&mut store), "A", &pattern(1, 170_000));
        let loaded = hubring::image::load(&store.bytes(), &Default::default()).unwrap();
        assert_eq!(loaded.doubts, []);
        let disk = load(&store.bytes());
        assert_eq!(disk.geometry(), store.geometry);
        let track = &hubring::analysis::tracks(&disk, None)[0];
        assert_eq!((track.formatter, track.skip), (Some("dskinit"), Some(1)));
    }
}

#[test]
fn a_one_sided_volume_leaves_side_1_alone() {
    let mut store = Store::new(blank(40, 2).geometry, &pattern(3, 368_640));
    store.sectors.append(&mut blank(40, 1).sectors);
    let before = store.clone();
    put(&mut open(&mut store), "ALL", &pattern(1, 175_104));
    let mut side1 = store.sectors.iter().filter(|(at, _)| at.side.0 == 1);
    assert_eq!(side1.clone().count(), 40 * 18);
    assert!(side1.all(|(at, data)| before.sectors[at] == *data));
}

fn corpus_disk(name: &str) -> Disk {
    load(&read(shared(&format!(
        "more-systems/corpus/dragondos/{name}"
    ))))
}

#[test]
#[ignore = "needs the corpus"]
fn a_new_volume_equals_a_real_blank_disk() {
    let mut real = Direct::new(corpus_disk("empty-2sides.dmk"));
    for (at, ours) in &blank(40, 2).sectors {
        if at.side.0 == 0 && [16, 20].contains(&at.cylinder.0) {
            assert_eq!(real.read(*at).ok(), *ours, "{at}");
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn real_disks_have_no_errors() {
    for name in [
        "bbros.vdk",
        "orisee.vdk",
        "tunes.vdk",
        "template-headerless.dsk",
    ] {
        let mut store = Store::of(&mut Direct::new(corpus_disk(name)));
        let found = findings(&mut open(&mut store));
        assert!(!found.contains("error"), "{name}: {found}");
        assert_eq!(
            found.contains("backup"),
            name == "orisee.vdk",
            "{name}: {found}"
        );
    }
}
