//! Several Disk BASIC volumes in one image.

use hubring::fs::{Attributes, FileSystem, FsError, Partition, Volume};
use hubring::{Fault, SectorAddress, SectorDevice};

use super::volumes::{Store, two_files};
use crate::common::pattern;
use crate::support::*;

const DISK: usize = 161_280;

fn bytes_of(system: FileSystem) -> Vec<u8> {
    Store::of(&mut two_files(system)).bytes()
}

fn places(image: &[u8]) -> Vec<String> {
    let all = Partition::all(&mut *device(image));
    all.iter().map(ToString::to_string).collect()
}

/// Two disks as the sides of one, with a JVC header.
fn back_to_back(front: &[u8], back: &[u8]) -> Vec<u8> {
    let tracks = front.chunks(4608).zip(back.chunks(4608));
    let tracks = tracks.flat_map(|(front, back)| [front, back].concat());
    [18, 2].into_iter().chain(tracks).collect()
}

#[test]
fn a_set_is_found_alone_or_after_os9() {
    let basic = bytes_of(FileSystem::Decb);
    let os9 = bytes_of(FileSystem::Os9);
    let never_formatted = vec![0; DISK];
    let cases: [(&[&[u8]], &[u32]); 7] = [
        (&[&basic, &basic], &[0, 630]),
        (
            &[&never_formatted, &never_formatted, &basic],
            &[0, 630, 1260],
        ),
        (&[&basic, &basic, &basic[..DISK * 3 / 4]], &[0, 630, 1260]),
        (&[&os9, &basic], &[630]),
        (
            &[&os9, &never_formatted, &basic, &basic],
            &[630, 1260, 1890],
        ),
        (&[&os9, &never_formatted, &never_formatted], &[]),
        (&[&basic], &[]),
    ];
    for (disks, starts) in cases {
        let expected = starts
            .iter()
            .map(|start| format!("35 tracks from sector {start}"));
        assert_eq!(places(&disks.concat()), Vec::from_iter(expected));
    }
}

#[test]
fn one_large_disk_is_not_divided() {
    let mut large = device(&[&[18, 1][..], &vec![0xFF; 2 * DISK]].concat());
    let mut volume = Volume::open(&mut *large, None).unwrap();
    volume.confirm(hubring::fs::Choice::Tracks(70));
    put(&mut volume, "LARGE", &pattern(1, 200_000));
    assert_eq!(Partition::all(&mut *large), []);
}

#[test]
fn filling_one_volume_touches_no_other() {
    let basic = bytes_of(FileSystem::Decb);
    let after_os9 = [&bytes_of(FileSystem::Os9)[..], &basic, &basic].concat();
    for (image, count) in [
        (basic.repeat(2), 2),
        (basic.repeat(4), 4),
        (after_os9, 2),
        (back_to_back(&basic, &basic), 2),
    ] {
        let mut whole = device(&image);
        let partitions = Partition::all(&mut *whole);
        assert_eq!(partitions.len(), count);
        for partition in partitions {
            let mut before = Store::of(&mut *whole);
            let mut disk = partition.on(&mut *whole);
            let mut volume = Volume::open(&mut disk, None).unwrap();
            assert_eq!(volume.doubts(), []);
            put(&mut volume, "FULL", &pattern(3, 64 * 2304));
            let refused = volume.put("MORE", b"x", &Attributes::default());
            assert_eq!(refused, Err(FsError::DiskFull));
            let beyond = disk.write(SectorAddress::new(35, 0, 1), &[0; 256]);
            assert_eq!(beyond.unwrap_err().fault, Fault::NotFound);
            drop(disk);

            let mut after = Store::of(&mut *whole);
            assert!(after != before);
            for at in partition.geometry().addresses() {
                let place = partition.locate(at).unwrap();
                before.sectors.remove(&place);
                after.sectors.remove(&place);
            }
            assert!(after == before, "{partition}");
        }
    }
}

#[test]
fn side_1_is_written_through_the_controller() {
    let image = back_to_back(&bytes_of(FileSystem::Decb), &vec![0xFF; DISK]);
    assert_eq!(places(&image), ["side 0", "side 1"]);
    let mut driver = driver(load(&image));
    let back = Partition::all(&mut driver)[1];
    put(
        &mut Volume::open(&mut back.on(&mut driver), None).unwrap(),
        "BACK",
        b"x",
    );
    // The directory follows the granule table, which is at byte 161,536.
    assert_eq!(
        disk_in(&driver).to_bytes().unwrap()[2 + 161_536 + 256..][..4],
        *b"BACK"
    );
}

#[test]
fn the_last_disk_of_a_set_grows_when_it_is_written() {
    let basic = bytes_of(FileSystem::Decb);
    let mut set = device(&basic.repeat(3)[..3 * DISK - 40_960]);
    let last = Partition::all(&mut *set)[2];
    put(
        &mut Volume::open(&mut last.on(&mut *set), None).unwrap(),
        "C",
        &pattern(3, 147_000),
    );
    let mut disk = last.on(&mut *set);
    assert!(contents(&mut Volume::open(&mut disk, None).unwrap(), "C") == pattern(3, 147_000));
}

#[test]
fn an_offset_can_be_given_but_not_inside_os9() {
    let mut basic = bytes_of(FileSystem::Decb);
    basic[(17 * 18 + 16) * 256..][..6].copy_from_slice(b"GAMES\0");
    let mut set = device(&[&bytes_of(FileSystem::Os9)[..], &[0; 2560], &basic, &basic].concat());
    assert_eq!(Partition::all(&mut *set), []);
    assert!(matches!(
        Partition::set_at(&mut *set, 629),
        Err(FsError::BadValue(_))
    ));
    assert_eq!(Partition::set_at(&mut *set, u32::MAX), Ok(vec![]));
    let second = Partition::set_at(&mut *set, 640).unwrap()[1];
    assert_eq!(second.name(&mut *set).unwrap(), "GAMES");
    let mut disk = second.on(&mut *set);
    assert_eq!(
        paths(&mut Volume::open(&mut disk, None).unwrap()),
        ["A", "B"]
    );
}
