//! Damaged volumes: checking, repairing, and staying readable.

use hubring::Severity;
use hubring::fs::{FileSystem, Part, Repair, Volume};

use super::volumes::two_files;
use crate::common::{corpus, pattern, read, shared};
use crate::support::*;

/// What to change, part of the finding, its grade, and the repair that mends it.
type Case = (
    u32,
    usize,
    &'static [u8],
    &'static str,
    Severity,
    Option<Repair>,
);

fn run(system: FileSystem, cases: &[Case]) {
    for &(sector, offset, bytes, message, severity, mended_by) in cases {
        let mut device = two_files(system);
        let mut volume = Volume::open(&mut device, None).unwrap();
        patch(&mut volume, sector, offset, bytes);
        let findings = volume.check(Repair::None).unwrap();
        assert!(
            findings
                .iter()
                .any(|f| f.message.contains(message) && f.severity == severity),
            "{message}: {findings:?}"
        );
        for repair in [Repair::Safe, Repair::Reclaim] {
            volume.check(repair).unwrap();
            let remains = volume
                .check(Repair::None)
                .unwrap()
                .iter()
                .any(|finding| finding.message.contains(message));
            assert_eq!(
                remains,
                mended_by.is_none_or(|needed| repair < needed),
                "{message} after {repair:?}"
            );
        }
        assert_eq!(contents(&mut volume, "B"), pattern(2, 254), "{message}");
    }
}

const ERROR: Severity = Severity::Error;
const WARNING: Severity = Severity::Warning;
const SAFE: Option<Repair> = Some(Repair::Safe);
const RECLAIM: Option<Repair> = Some(Repair::Reclaim);

#[test]
fn disk_basic() {
    run(
        FileSystem::Decb,
        &[
            (307, 34, &[32], "loops back", ERROR, SAFE),
            (307, 33, &[99], "off the disk", ERROR, SAFE),
            (307, 34, &[0xFF], "which is free", ERROR, SAFE),
            (307, 34, &[0xCA], "ends with $CA", ERROR, SAFE),
            (307, 34, &[35], "cross-linked", ERROR, None),
            (308, 14, &[2, 0], "512 bytes", ERROR, SAFE),
            (307, 5, &[0xC9], "in no file", WARNING, RECLAIM),
            (308, 11, &[7], "type is 7", WARNING, None),
            (308, 96, b"LATE    BAS", "after the end", WARNING, None),
        ],
    );
}

#[test]
fn rbf() {
    run(
        FileSystem::Os9,
        &[
            (1, 2, &[0], "free in the map", ERROR, SAFE),
            (1, 20, &[0x10], "in no file", WARNING, RECLAIM),
            (1, 78, &[0], "past the end", WARNING, SAFE),
            // A length that is possible may be the right one.
            (10, 9, &[0, 1], "only 5120 are allocated", ERROR, None),
            (10, 9, &[1, 0], "only 5120 are allocated", ERROR, SAFE),
            (10, 19, &[0, 22], "cross-linked", ERROR, None),
            (10, 16, &[0, 9], "past the end of the volume", ERROR, None),
            (10, 8, &[3], "link count", WARNING, SAFE),
            (3, 31, &[9], "\"..\" entry", ERROR, SAFE),
            (2, 12, &[130], "whole number", ERROR, SAFE),
            (3, 95, &[2], "same directory", ERROR, None),
        ],
    );
}

#[test]
fn oasis() {
    let mut device = two_files(FileSystem::Oasis);
    let mut volume = Volume::open(&mut device, None).unwrap();
    let home = (2..16)
        .find(|&sector| volume.read_sector(sector).unwrap()[1] == b'A')
        .unwrap();
    run(
        FileSystem::Oasis,
        &[
            (1, 32, &[0xF0], "free in the map", ERROR, SAFE),
            (1, 29, &[1], "free blocks", ERROR, SAFE),
            (1, 50, &[1], "in no file", WARNING, RECLAIM),
            (17, 254, &[16, 0], "loops back", ERROR, None),
            (17, 254, &[3, 0], "outside the data area", ERROR, None),
            (35, 254, &[36, 0], "cross-linked", ERROR, None),
            (home, 0, &[0x07], "unknown", ERROR, None),
            (home, 19, &[9], "block count", ERROR, SAFE),
            (home, 30, &[9], "last sector", ERROR, SAFE),
            (home, 1, b"Z", "hash search", ERROR, SAFE),
        ],
    );
}

#[test]
fn rdos() {
    run(
        FileSystem::Rdos33,
        &[
            (16, 0x39, &[21], "cross-linked", ERROR, None),
            (16, 0x3C, &[0, 0x30], "only 5120 are allocated", ERROR, None),
            (16, 0x3C, &[9, 0xFF], "only 5120 are allocated", ERROR, SAFE),
            (16, 0x3E, &[0x28, 2], "past the end", ERROR, None),
            (16, 0x38, &[0xD8], "type is $D8", WARNING, None),
        ],
    );
}

#[test]
fn dos_and_prodos_are_checked() {
    const DOS_FILE: &[u8] = &[18, 0, 0, 0xC1, 0xA0];
    const PRODOS_FILE: &[u8] = b"\x11A..............\x04\x07\0\x01\0";
    let cases: [(FileSystem, u32, usize, &[u8], &str); 5] = [
        (FileSystem::Dos33, 17 * 16 + 3, 1, &[17, 9], "loops back"),
        (
            FileSystem::Dos33,
            17 * 16 + 15,
            11,
            DOS_FILE,
            "off the disk",
        ),
        (
            FileSystem::Dos32,
            17 * 13,
            0x38 + 4 * 17,
            &[0xFF],
            "free in the map",
        ),
        (FileSystem::ProDos, 8, 2, &[3], "loops back"),
        (FileSystem::ProDos, 4, 43, PRODOS_FILE, "free in the map"),
    ];
    for (system, sector, offset, bytes, message) in cases {
        let mut device = empty_volume(system);
        let mut volume = Volume::open(&mut device, None).unwrap();
        assert_eq!(
            (volume.file_system(), volume.check(Repair::None).unwrap()),
            (system, vec![])
        );
        patch(&mut volume, sector, offset, bytes);
        let findings = volume.check(Repair::None).unwrap();
        assert!(
            findings
                .iter()
                .any(|finding| finding.message.contains(message)),
            "{findings:?}"
        );
    }
}

#[test]
fn boot_tracks_are_never_reclaimed() {
    for (system, sector, offset, used) in [
        (FileSystem::Decb, 307, 66, &[0xC9; 2][..]),
        (FileSystem::Os9, 1, 76, &[0x0F, 0xFF, 0xFF]),
    ] {
        let mut device = two_files(system);
        let mut volume = Volume::open(&mut device, None).unwrap();
        patch(&mut volume, 612, 0, b"OS");
        patch(&mut volume, sector, offset, used);
        assert_eq!(volume.check(Repair::Reclaim).unwrap(), []);
        volume.defragment().unwrap();
        assert!(
            volume.read_sector(sector).unwrap()[offset..].starts_with(used)
                && volume.read_sector(612).unwrap().starts_with(b"OS")
        );
    }
}

#[test]
fn a_wrong_map_or_a_cross_link_costs_no_other_file_its_data() {
    let cases: [(FileSystem, u32, usize, &[u8]); 4] = [
        (FileSystem::Os9, 1, 1, &[0; 9]),
        (FileSystem::Os9, 10, 19, &[0, 22]),
        (FileSystem::Oasis, 1, 32, &[0xF0, 0]),
        (FileSystem::Decb, 307, 34, &[35]),
    ];
    for (system, sector, offset, bytes) in cases {
        let mut device = two_files(system);
        patch(
            &mut Volume::open(&mut device, None).unwrap(),
            sector,
            offset,
            bytes,
        );
        let mut volume = Volume::open(&mut device, None).unwrap();
        put(&mut volume, "A", &pattern(3, 30_000));
        assert_eq!(
            (
                contents(&mut volume, "B"),
                volume.check(Repair::None).unwrap()
            ),
            (pattern(2, 254), vec![])
        );
    }
}

#[test]
fn a_file_beyond_a_short_image_is_an_error_and_not_filler() {
    let bytes = two_files(FileSystem::Os9).disk().to_bytes().unwrap();
    let mut device = device(&bytes[..32 * 256]);
    let mut volume = Volume::open(&mut *device, None).unwrap();
    let entry = volume.find("B").unwrap();
    assert!(
        volume
            .read(&entry, Part::Contents)
            .unwrap_err()
            .to_string()
            .contains("past the end of the image file")
    );
    assert_eq!(
        (
            contents(&mut volume, "A"),
            volume.check(Repair::None).unwrap().len()
        ),
        (pattern(1, 5080), 1)
    );
}

#[test]
#[ignore = "needs the corpus"]
fn real_disks_have_only_their_known_errors() {
    let mut faulty = Vec::new();
    for path in corpus()
        .into_iter()
        .filter(|path| !path.starts_with(shared("apple/corpus/protected")))
    {
        let mut device = device(&read(&path));
        let Ok(mut volume) = Volume::open(&mut *device, None) else {
            continue;
        };
        assert_eq!(volume.others(), [], "{path:?}");
        let errors: Vec<_> = volume
            .check(Repair::None)
            .unwrap()
            .into_iter()
            .filter(|finding| finding.severity == Severity::Error)
            .collect();
        faulty.extend(errors.first().map(|first| {
            format!(
                "{} {} {first}",
                path.file_name().unwrap().display(),
                errors.len()
            )
        }));
    }
    let known = [
        // Its track 0 has 10 sectors, and the last starts with the link 00 0B.
        "flex-mixed-density.sdf 1 error: the directory: its chain leads to track 0 sector 11, which is off the disk",
        "harddisk-truncated.img 2 error: TRACKFIX.COMMAND: the directory's hash search cannot reach its entry",
    ];
    assert_eq!(faulty, known);
}
