//! A repair destroys no legible byte that exists nowhere else.

use hubring::fs::{FileSystem, Repair, Volume};

use super::gate::{edited, floppy, gated};
use crate::common::pattern;
use crate::support::*;

/// A volume with one file of 9,000 bytes, and the damage that is done given its first sector.
fn damaged(system: FileSystem, damage: impl FnOnce(&mut Volume<'_>, u32)) -> Vec<u8> {
    edited(&floppy(system), |volume| {
        put(volume, "LONG", &pattern(1, 9000));
        let entry = volume.find("LONG").unwrap();
        let first = volume.metadata(&entry).unwrap().extents[0].start;
        damage(volume, first);
    })
}

/// The file after a repair that passes the gate, and the report.
fn repaired(file: &[u8], system: FileSystem) -> (Vec<u8>, String) {
    let mut report = String::new();
    let file = gated(file, |gate, device| {
        report = findings_with(&mut gate.open(device, Some(system)).unwrap(), Repair::Safe);
    });
    (file.unwrap(), report)
}

#[test]
fn the_only_record_of_a_length_is_left_alone() {
    type Damage = fn(&mut Volume<'_>, u32);
    let cases: [(FileSystem, Damage); 6] = [
        // The granule table.
        (FileSystem::Decb, |v, _| patch(v, 307, 0, &[0xFF; 256])),
        // The segment list, in the descriptor.
        (FileSystem::Os9, |v, first| patch(v, first - 1, 16, &[0; 5])),
        // The link at the end of the fifth sector.
        (FileSystem::Oasis, |v, first| {
            patch(v, first + 4, 254, &[0; 2])
        }),
        // The second entry's count of sectors.
        (FileSystem::Rdos33, |v, _| patch(v, 16, 32 + 25, &[1])),
        // The entry, which the header still counts.
        (FileSystem::ProDos, |v, _| patch(v, 4, 43, &[0])),
        // The end of the index block, which follows the first block of data.
        (FileSystem::ProDos, |v, first| {
            patch(v, first + 2, 5, &[0; 99])
        }),
    ];
    for (system, damage) in cases {
        let file = damaged(system, damage);
        let (after, report) = repaired(&file, system);
        assert!(!report.is_empty() && after == file, "{system}: {report}");
    }
}

#[test]
fn a_chain_that_is_ended_keeps_its_count_of_bytes() {
    // A first file starts in granule 32, and this one goes on in 33.
    let file = damaged(FileSystem::Decb, |volume, _| patch(volume, 307, 33, &[32]));
    let (after, report) = repaired(&file, FileSystem::Decb);
    assert!(report.contains("repaired"), "{report}");
    assert_eq!(after[308 * 256 + 14..][..2], [0, (9000 % 256) as u8]);
}

#[test]
fn a_pointer_to_modules_outside_the_boot_file_is_left_alone() {
    let file = edited(&floppy(FileSystem::Os9), |volume| {
        put(volume, "both", &[&[0; 256][..], &[0x87, 0xCD, 1]].concat());
        let entry = volume.find("both").unwrap();
        let lsn = volume.metadata(&entry).unwrap().extents[0].start as u8 + 1;
        patch(volume, 0, 0x15, &[0, 0, lsn, 0, 3]);
    });
    let (after, report) = repaired(&file, FileSystem::Os9);
    assert!(report.contains("DD.BT") && after == file, "{report}");
}

#[test]
fn a_prodos_file_with_no_first_block_is_reported() {
    let file = damaged(FileSystem::ProDos, |v, first| patch(v, first + 2, 0, &[0]));
    let report = findings(&mut Volume::open(&mut *device(&file), None).unwrap());
    assert!(report.contains("LONG: it has no first block"), "{report}");
}

/// Where the second sector of entries is in a DragonDOS image, on a track.
fn second_ten(track: usize) -> std::ops::Range<usize> {
    (track * 18 + 3) * 256..(track * 18 + 4) * 256
}

fn thirty_dragon_files() -> Vec<u8> {
    edited(&floppy(FileSystem::DragonDos), |volume| {
        for number in 0..30 {
            put(volume, &format!("F{number}"), &pattern(number, 700));
        }
    })
}

#[test]
fn a_wiped_dragondos_directory_is_read_and_mended_from_its_backup() {
    let good = thirty_dragon_files();
    for filler in [0, 0xE5, 0xFF] {
        let mut file = good.clone();
        file[second_ten(20)].fill(filler);
        let mut device = device(&file);
        let mut volume = Volume::open(&mut *device, None).unwrap();
        assert_eq!(volume.doubts().len(), 1);
        assert_eq!(paths(&mut volume).len(), 30);
        assert!(contents(&mut volume, "F15") == pattern(15, 700));
        assert!(repaired(&file, FileSystem::DragonDos).0 == good);
    }
}

#[test]
fn a_dragondos_backup_with_the_only_record_of_a_file_is_kept() {
    let mut file = thirty_dragon_files();
    // The entry of F15 becomes an unused one.
    let entry = &mut file[second_ten(20)][5 * 25..6 * 25];
    entry.fill(0);
    entry[0] = 0x81;
    let backup = &file[second_ten(16)];
    let (after, report) = repaired(&file, FileSystem::DragonDos);
    assert!(report.contains("backup") && after[second_ten(16)] == *backup);
    let after = edited(&file, |volume| remove(volume, "F12"));
    assert!(after[second_ten(16)] == *backup);
}
