//! Where a disk can be read in two ways, nothing is written that either reading would not allow.

use hubring::fs::{Attributes, Choice, FileSystem, FormatOptions, FsError, Repair, Volume};
use hubring::{Encoding, Geometry, Medium, SectorAddress, TrackShape};

use super::volumes::*;
use crate::common::pattern;
use crate::support::*;

const TRACK: usize = 4608;
const FAT: usize = 17 * TRACK + 256;
const FM_10: TrackShape = TrackShape {
    encoding: Encoding::Fm,
    sectors: 10,
    ..TrackShape::COCO
};

fn coco(cylinders: usize, sides: u8) -> Geometry {
    Geometry::new(Medium::FiveInch, cylinders as u16, sides, TrackShape::COCO)
}

/// A Disk BASIC disk with F.DAT in granule 34, and the rest of its FAT's sector filled with `tail`.
fn basic(tracks: usize, tail: u8) -> Vec<u8> {
    let mut disk = vec![0xFF; tracks * TRACK];
    disk[18 * TRACK..][..300].copy_from_slice(&pattern(1, 300));
    disk[FAT + 34] = 0xC2;
    disk[FAT + 68..FAT + 256].fill(tail);
    disk[FAT + 256..][..16].copy_from_slice(b"F       DAT\x01\x00\x22\x00\x2C");
    disk
}

fn try_put(volume: &mut Volume<'_>, name: &str, size: usize) -> Result<(), FsError> {
    volume.put(name, &pattern(2, size), &Attributes::default())
}

fn choices(result: Result<(), FsError>) -> Vec<Choice> {
    match result {
        Err(FsError::InDoubt(doubt)) => doubt.choices,
        other => panic!("{other:?}"),
    }
}

/// Writes all that will go in, and tidies up in every way.
fn exercise(volume: &mut Volume<'_>) {
    for (number, size) in [120_000, 60_000, 20_000, 9000, 2000, 2000]
        .iter()
        .enumerate()
    {
        let _ = try_put(volume, &format!("N{number}"), *size);
    }
    let _ = volume.append("N0", &[1; 9000], &Attributes::default());
    let _ = volume.check(Repair::Reclaim);
    let _ = volume.defragment();
}

#[test]
fn joined_disks_are_left_alone_whatever_geometry_was_guessed() {
    let blank = vec![0xFF; 35 * TRACK];
    for first in [basic(35, 0xFF), basic(35, 0), blank.clone()] {
        for later in [basic(35, 0xFF), basic(35, 0)] {
            for count in [2, 3, 4] {
                let set = [first.clone(), later.repeat(count - 1)].concat();
                let mut device = Store::new(coco(35 * count, 1), &set);
                let mut volume = Volume::open(&mut device, None).unwrap();
                assert!(volume.doubts()[0].message.contains("35-track disks joined"));
                exercise(&mut volume);
                assert!(contents(&mut volume, "N0").starts_with(&pattern(2, 120_000)));
                assert!(device.bytes()[35 * TRACK..] == set[35 * TRACK..]);
            }
        }
    }

    let set = [blank, basic(35, 0)].concat();
    let mut device = Store::new(coco(35, 2), &set);
    let mut volume = Volume::open(&mut device, Some(FileSystem::Decb)).unwrap();
    let refused = try_put(&mut volume, "NEW", 9000);
    assert_eq!(choices(refused), [Choice::Sides(1), Choice::Sides(2)]);
    exercise(&mut volume);
    assert!(device.bytes() == set);
}

#[test]
fn what_follows_a_volume_is_left_alone_even_if_it_is_no_volume() {
    let mut forty = basic(40, 0xFF);
    forty[FAT + 34] = 77;
    forty[FAT + 77] = 0xC1;
    let cases = [
        (basic(35, 0xFF), vec![0xFF; 35 * TRACK]),
        (basic(35, 0xFF), pattern(3, 5 * TRACK)),
        (basic(35, 0xFF), pattern(3, 45 * TRACK)),
        (basic(35, 0xFF), basic(35, 0)[..20 * TRACK].to_vec()),
        (basic(40, 0xFF), basic(40, 0xFF)),
        (forty, pattern(3, 40 * TRACK)),
    ];
    for (first, rest) in cases {
        let bytes = [&first[..], &rest].concat();
        let mut device = Store::new(coco(bytes.len() / TRACK, 1), &bytes);
        exercise(&mut Volume::open(&mut device, None).unwrap());
        assert!(device.bytes()[first.len()..] == rest);
        assert!(device.bytes() != bytes);
    }
}

#[test]
fn the_caller_can_say_that_it_is_one_large_disk() {
    let bytes = [basic(35, 0xFF), pattern(3, 5 * TRACK)].concat();
    let mut device = Store::new(coco(40, 1), &bytes);
    let mut volume = Volume::open(&mut device, None).unwrap();
    let refused = try_put(&mut volume, "BIG", 170_000);
    assert_eq!(choices(refused), [Choice::Tracks(40)]);
    volume.confirm(Choice::Tracks(80));
    assert!(try_put(&mut volume, "BIG", 170_000).is_err());
    volume.confirm(Choice::Tracks(40));
    try_put(&mut volume, "BIG", 170_000).unwrap();

    // From then on the FAT shows its size, though the file is gone and its data is not.
    remove(&mut volume, "BIG");
    try_put(
        &mut Volume::open(&mut device, None).unwrap(),
        "BIG",
        170_000,
    )
    .unwrap();
}

#[test]
fn repair_keeps_a_chain_that_runs_on_past_a_short_image() {
    let mut bytes = basic(35, 0xFF);
    bytes[FAT + 34] = 70;
    bytes[FAT + 70] = 0xC1;
    let mut device = Store::new(coco(35, 1), &bytes);
    let mut volume = Volume::open(&mut device, None).unwrap();
    assert_eq!(volume.check(Repair::Reclaim).unwrap()[0].repair, None);
    assert!(device.bytes() == bytes);
}

#[test]
fn side_1_is_reported_and_left_alone() {
    let side = basic(35, 0);
    let both: Vec<u8> = side.chunks(TRACK).flat_map(|t| t.repeat(2)).collect();
    let mut device = Store::new(coco(35, 2), &both);
    let mut volume = Volume::open(&mut device, None).unwrap();
    assert!(volume.doubts()[0].message.contains("side 1"));
    exercise(&mut volume);
    assert!(paths(&mut volume).len() > 1);
    let after = device.bytes();
    assert!(
        after
            .chunks(TRACK)
            .skip(1)
            .step_by(2)
            .eq(side.chunks(TRACK))
    );
}

#[test]
fn disk_basic_goes_by_track_and_sector_whatever_track_0_is_like() {
    let small = TrackShape {
        sectors: 18,
        size: 128,
        ..FM_10
    };
    let large = TrackShape {
        sectors: 5,
        size: 1024,
        ..TrackShape::COCO
    };
    for shape in [FM_10, small, large] {
        let mut geometry = coco(35, 1);
        geometry.cylinder0[0] = shape;
        let track0 = pattern(4, shape.bytes() as usize);
        let mut device = Store::new(geometry, &[&track0, &basic(35, 0)[TRACK..]].concat());
        let mut volume = Volume::open(&mut device, None).unwrap();
        assert_eq!(contents(&mut volume, "F.DAT"), pattern(1, 300));
        assert_eq!(volume.summary().unwrap().free, 65 * 2304);
        put(&mut volume, "ALL", &pattern(2, 65 * 2304));
        assert_eq!(try_put(&mut volume, "MORE", 1), Err(FsError::DiskFull));
        volume.defragment().unwrap();
        assert_eq!(volume.check(Repair::None).unwrap(), []);
        let directory = device.sectors[&SectorAddress::new(17, 0, 3)].as_ref();
        assert_eq!(&directory.unwrap()[32..35], b"ALL");
        assert!(device.bytes().starts_with(&track0));

        let mut volume = Volume::open(&mut device, None).unwrap();
        patch(&mut volume, 307, 1, &[0xC2]);
        patch(&mut volume, 308, 13, &[1]);
        let findings = volume.check(Repair::None).unwrap();
        assert!(findings[0].message.contains("cannot read"), "{findings:?}");
    }
}

#[test]
fn disk_basic_is_found_among_tracks_that_have_an_extra_sector() {
    let mut geometry = coco(35, 1);
    geometry.track.sectors = 19;
    let mut device = Store::new(geometry, &[]);
    device
        .sectors
        .append(&mut Store::new(coco(35, 1), &basic(35, 0)).sectors);
    let mut volume = Volume::open(&mut device, None).unwrap();
    assert_eq!(contents(&mut volume, "F.DAT"), pattern(1, 300));
}

#[test]
fn a_blank_track_17_does_not_prove_a_disk_empty() {
    let mut bytes = vec![0xFF; 35 * TRACK];
    bytes[3 * TRACK..][..9000].copy_from_slice(&pattern(5, 9000));
    let mut device = Store::new(coco(35, 1), &bytes);
    let mut volume = Volume::open(&mut device, None).unwrap();
    let refused = try_put(&mut volume, "NEW", 1);
    assert_eq!(choices(refused), [Choice::FileSystem(FileSystem::Decb)]);
    exercise(&mut volume);
    assert!(device.bytes() == bytes);
    try_put(
        &mut Volume::open(&mut device, Some(FileSystem::Decb)).unwrap(),
        "NEW",
        1,
    )
    .unwrap();

    // Formatting settles it for good.
    let mut device = Store::new(coco(35, 1), &pattern(5, 35 * TRACK));
    Volume::format(&mut device, FileSystem::Decb, &FormatOptions::default()).unwrap();
    try_put(&mut Volume::open(&mut device, None).unwrap(), "NEW", 1).unwrap();
}

#[test]
fn a_disk_with_two_file_systems_is_changed_only_by_name() {
    let os9 = Store::of(&mut two_files(FileSystem::Os9)).bytes();
    let bytes = [&os9[..17 * TRACK], &basic(35, 0)[17 * TRACK..]].concat();
    let mut device = Store::new(coco(35, 1), &bytes);
    let mut volume = Volume::open(&mut device, None).unwrap();
    let both = [FileSystem::Os9, FileSystem::Decb].map(Choice::FileSystem);
    assert_eq!(choices(try_put(&mut volume, "NEW", 1)), both);
    let entry = volume.find("A").unwrap();
    assert_eq!(choices(volume.remove(&entry)), both);
    exercise(&mut volume);
    assert!(device.bytes() == bytes);
    let mut volume = Volume::open(&mut device, Some(FileSystem::Os9)).unwrap();
    assert_eq!(volume.doubts(), []);
    try_put(&mut volume, "NEW", 1).unwrap();
}

#[test]
fn naming_the_wrong_system_does_not_let_it_write() {
    let cases = [
        (FileSystem::Os9, FileSystem::Decb),
        (FileSystem::Rdos33, FileSystem::Rdos3),
    ];
    for (real, named) in cases {
        let mut device = two_files(real);
        let mut volume = Volume::open(&mut device, Some(named)).unwrap();
        assert_eq!(
            try_put(&mut volume, "NEW", 1),
            Err(FsError::WrongSystem(named))
        );
    }
}

fn filled(geometry: Geometry, system: FileSystem, size: usize) -> Store {
    let mut device = Store::new(geometry, &[]);
    let mut volume = Volume::format(&mut device, system, &FormatOptions::default()).unwrap();
    for name in ["A", "B"].iter().filter(|_| size > 0) {
        put(&mut volume, name, &pattern(1, size));
    }
    device
}

/// Gives a disk the geometry that a survey of its tracks would find, and goes on using it.
fn survives(mut device: Store, found: Geometry) {
    let mut original = device.clone();
    device.geometry = found;
    for device in [&mut device, &mut original] {
        let mut volume = Volume::open(device, None).unwrap();
        assert!(contents(&mut volume, "B") == pattern(1, 254 * 50));
        try_put(&mut volume, "C", 20_000).unwrap();
        assert_eq!(volume.check(Repair::None).unwrap(), []);
    }
    assert!(device.sectors == original.sectors);
}

#[test]
fn os9_and_oasis_ignore_a_side_that_is_left_from_an_earlier_format() {
    for system in [FileSystem::Os9, FileSystem::Oasis] {
        let mut device = Store::new(coco(40, 2), &pattern(3, 80 * TRACK));
        let mut side0 = filled(coco(40, 1), system, 254 * 50);
        device.sectors.append(&mut side0.sectors);
        device.geometry = side0.geometry;
        survives(device, coco(40, 2));
    }
}

#[test]
fn os9_and_oasis_count_a_sector_of_track_0_that_was_not_found() {
    let mut os9 = coco(40, 2);
    os9.cylinder0[0] = FM_10;
    let mut oasis = coco(40, 1);
    oasis.cylinder0[0] = TrackShape {
        sectors: 18,
        size: 128,
        ..FM_10
    };
    for (system, geometry) in [(FileSystem::Os9, os9), (FileSystem::Oasis, oasis)] {
        let mut found = geometry;
        found.cylinder0[0].sectors -= 1;
        survives(filled(geometry, system, 254 * 50), found);
    }
}

#[test]
fn an_os9_volume_that_could_be_on_one_side_or_two_is_changed_only_by_name() {
    let mut device = Store::new(coco(40, 2), &[]);
    device
        .sectors
        .append(&mut filled(coco(35, 1), FileSystem::Os9, 0).sectors);
    let refused = try_put(&mut Volume::open(&mut device, None).unwrap(), "NEW", 9000);
    assert_eq!(choices(refused), [Choice::FileSystem(FileSystem::Os9)]);
    try_put(
        &mut Volume::open(&mut device, Some(FileSystem::Os9)).unwrap(),
        "NEW",
        9000,
    )
    .unwrap();
}

#[test]
fn an_rdos3_disk_that_does_not_show_its_sector_order_is_changed_only_by_name() {
    let mut device = two_files(FileSystem::Rdos3);
    patch(
        &mut Volume::open(&mut device, None).unwrap(),
        25,
        0xA2,
        &[0],
    );
    let mut volume = Volume::open(&mut device, None).unwrap();
    assert_eq!(contents(&mut volume, "A"), pattern(1, 5080));
    let rdos3 = Choice::FileSystem(FileSystem::Rdos3);
    assert_eq!(choices(try_put(&mut volume, "NEW", 1)), [rdos3]);
    assert_eq!(choices(volume.write_sector(100, &[0; 256])), [rdos3]);
    volume.confirm(rdos3);
    try_put(&mut volume, "NEW", 1).unwrap();
}
