//! Faults that users met in other disk tools. Items 4 and 6 are with `bug_19` in `ibm_images` too.

use hubring::fs::{Attributes, FileSystem, FormatOptions, FsError, Repair, Volume};
use hubring::image::{self, Format};
use hubring::layout::Layout;
use hubring::{Direct, HardDisk, SectorAddress, SectorDevice};
use sha2::{Digest, Sha256};

use crate::common::pattern;
use crate::support::*;

fn through_controller<T>(name: &str, look: impl FnOnce(&mut Volume<'_>) -> T) -> T {
    look(&mut Volume::open(&mut driver(load(&corpus_bytes(name))), None).unwrap())
}

#[test]
fn bug_1_both_file_systems_of_a_disk_are_reported() {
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
fn bugs_2_and_3_and_the_sizes_that_other_tools_get_wrong() {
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
fn bugs_4_and_5_a_headerless_os9_disk() {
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
fn bug_7_a_short_track_0_in_either_convention() {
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
fn bug_8_a_hard_disk_formats() {
    let mut disk = HardDisk::blank(65_000).unwrap();
    assert_eq!(
        Volume::format(&mut disk, FileSystem::Os9, &FormatOptions::default())
            .unwrap()
            .check(Repair::None)
            .unwrap(),
        []
    );
    assert_eq!(
        disk.as_bytes()[..11],
        [0, 0xFD, 0xE8, 18, 0x1F, 0xBD, 0, 1, 0, 0, 33]
    );
}

#[test]
fn bug_9_a_new_map_is_one_run() {
    let mut driver = driver(formatted(Layout::NITROS9, 35, 1));
    Volume::format(&mut driver, FileSystem::Os9, &FormatOptions::default()).unwrap();
    let bytes = image::save(&disk_in(&driver), Format::Jvc).unwrap().bytes;
    assert_eq!(
        (bytes[0x10], &bytes[4..6], &bytes[10 * 256..11 * 256]),
        (0x02, &[0, 79][..], &[0xE5; 256][..])
    );
    assert_eq!(
        bytes[256..512],
        [&[0xFF, 0xC0][..], &[0; 76], &[0x03], &[0xFF; 177]].concat()
    );
}

#[test]
fn a_full_disk_or_a_49th_segment_changes_nothing_and_defrag_helps() {
    let mut device = empty_volume(FileSystem::Os9);
    let mut volume = Volume::open(&mut device, None).unwrap();
    let count = (0..)
        .take_while(|number| {
            volume
                .put(&format!("f{number}"), b"x", &Attributes::default())
                .is_ok()
        })
        .count();
    for number in (0..count).step_by(2) {
        remove(&mut volume, &format!("f{number}"));
    }
    let before = device.disk().to_bytes().unwrap();
    let mut volume = Volume::open(&mut device, None).unwrap();
    assert_eq!(
        volume.put("big", &pattern(1, 40_000), &Attributes::default()),
        Err(FsError::TooFragmented(48))
    );
    assert_eq!(
        volume.put("big", &pattern(1, 140_000), &Attributes::default()),
        Err(FsError::DiskFull)
    );
    assert!(device.disk().to_bytes().unwrap() == before);

    let mut volume = Volume::open(&mut device, None).unwrap();
    volume.defragment().unwrap();
    put(&mut volume, "big", &pattern(1, 40_000));
    let entry = volume.find("big").unwrap();
    assert_eq!(
        (
            volume.metadata(&entry).unwrap().extents.len(),
            volume.check(Repair::None).unwrap()
        ),
        (1, vec![])
    );
}

#[test]
#[ignore = "needs the corpus"]
fn two_sided_os9_and_interleaved_oasis_disks_match_their_lists() {
    for name in ["os9/gen-2sides.dmk", "oasis/games.imd"] {
        let list = String::from_utf8(corpus_bytes(&format!("{name}.files.tsv"))).unwrap();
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
