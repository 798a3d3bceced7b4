//! Disks with two systems, an unusual geometry, or files at the limits.

use hubring::fs::{FileSystem, Repair, Volume};
use hubring::{Direct, SectorAddress, SectorDevice};
use sha2::{Digest, Sha256};

use crate::support::*;

fn through_controller<T>(name: &str, look: impl FnOnce(&mut Volume<'_>) -> T) -> T {
    look(&mut Volume::open(&mut driver(load(&corpus_bytes(name))), None).unwrap())
}

#[test]
fn both_file_systems_of_a_disk_are_reported() {
    let mut basic = empty_volume(FileSystem::Decb);
    let mut volume = Volume::open(&mut basic, None).unwrap();
    patch(&mut volume, 307, 0, &[0xFC; 34]);
    put(&mut volume, "BOOT.BAS", b"10 DOS\r");
    let bytes = [
        &empty_volume(FileSystem::Os9).disk().to_bytes().unwrap()[..78_336],
        &basic.disk().to_bytes().unwrap()[78_336..],
    ]
    .concat();

    let mut device = Direct::new(load(&bytes));
    let mut volume = Volume::open(&mut device, None).unwrap();
    assert_eq!(
        (volume.file_system(), volume.others()),
        (FileSystem::Os9, vec![FileSystem::Decb])
    );
    let mut volume = Volume::open(&mut device, Some(FileSystem::Decb)).unwrap();
    assert_eq!(
        (paths(&mut volume), contents(&mut volume, "BOOT.BAS")),
        (vec!["BOOT.BAS".into()], b"10 DOS\r".to_vec())
    );
    volume.check(Repair::Reclaim).unwrap();
    assert!(
        device.disk().to_bytes().unwrap() == bytes,
        "the other system's space is never reclaimed"
    );
}

#[test]
#[ignore = "needs the corpus"]
fn a_full_directory_and_files_of_extreme_sizes_are_read_whole() {
    let files = through_controller("decb/68files.dsk", paths);
    assert!(files.len() == 68 && files.contains(&"4.TXT".into()));
    let sizes = [
        ("decb/1bigfile.dsk", None, 156_672),
        ("decb/68files.dsk", None, 0),
        ("decb/shadowbbs.dsk", Some("DOWNLOAD.SYS"), 0),
        ("decb/gen-40track.dsk", Some("S140000.DAT"), 140_000),
        ("os9/gen-48segments.dsk", Some("Frag48"), 12_278),
    ];
    for (name, path, size) in sizes {
        let found = through_controller(name, |volume| {
            let first = paths(volume).remove(0);
            contents(volume, path.unwrap_or(&first)).len()
        });
        assert_eq!(found, size, "{name}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn an_80_track_disk_is_recognised_with_or_without_a_header() {
    let headed = corpus_bytes("os9/nitros9-720k-jvc2.dsk");
    for bytes in [&headed[..], &headed[2..]] {
        let mut driver = driver(load(bytes));
        let at = SectorAddress::new(34, 0, 1);
        let boot = driver.read(at).unwrap();
        driver.write(at, &boot).unwrap();
        assert!(
            (driver.geometry().cylinders, driver.geometry().sides) == (80, 2)
                && boot.starts_with(b"OS")
        );
        assert!(disk_in(&driver).to_bytes().unwrap() == bytes);
    }
    let titles = load(&corpus_bytes("decb/titles-80track.dsk")).geometry();
    assert_eq!((titles.cylinders, titles.sides), (80, 1));
}

#[test]
#[ignore = "needs the corpus"]
fn a_short_track_0_is_read_packed_or_padded() {
    let disk = load(&corpus_bytes("os9/gen-fm-track0.imd"));
    let mut direct = Direct::new(disk.clone());
    let packed: Vec<u8> = direct
        .geometry()
        .addresses()
        .flat_map(|at| direct.read(at).unwrap())
        .collect();
    let padded = [&packed[..2560], &[0; 6 * 256], &packed[2560..]].concat();
    assert_eq!(packed.len(), 1274 * 256);
    let everything = |device: &mut dyn SectorDevice| {
        let mut volume = Volume::open(device, None).unwrap();
        let files = volume
            .list(&volume.root(), true)
            .entries
            .into_iter()
            .filter(|entry| !entry.is_dir);
        files
            .map(|entry| contents(&mut volume, &entry.path))
            .collect::<Vec<_>>()
    };
    let expected = everything(&mut driver(disk));
    for raw in [
        &packed[..],
        &padded,
        &packed[..200_000 / 256 * 256],
        &padded[..200_000 / 256 * 256],
    ] {
        let mut driver = driver(load(raw));
        assert_eq!(
            driver.read(SectorAddress::new(0, 1, 0)).unwrap(),
            packed[2560..][..256]
        );
        assert!(expected.len() == 4 && everything(&mut driver) == expected);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn two_sided_os9_and_interleaved_oasis_disks_match_their_lists() {
    for name in ["os9/gen-2sides.dmk", "oasis/games.imd"] {
        let list = String::from_utf8(corpus_bytes(&format!("{name}.files.tsv"))).unwrap();
        assert!(list.lines().count() > 0, "{name}");
        through_controller(name, |volume| {
            for row in list.lines().map(|row| row.split('\t').collect::<Vec<_>>()) {
                assert_eq!(
                    format!("{:x}", Sha256::digest(contents(volume, row[0]))),
                    row[2]
                );
            }
        });
    }
}

#[test]
#[ignore = "needs the corpus"]
fn an_oasis_entry_goes_where_its_hash_says() {
    through_controller("oasis/usersgroup1.img", |volume| {
        put(volume, "HELLO.TXT", b"HELLO\r");
        assert!(
            volume
                .read_sector(2 + 3)
                .unwrap()
                .windows(16)
                .any(|name| name == b"HELLO   TXT     ")
        );
    });
}
