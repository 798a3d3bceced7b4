//! Systems that are named, but not read.

use hubring::fs::{Attributes, FileSystem, FsError, Repair, Volume};

use super::volumes::*;
use crate::common::pattern;
use crate::support::*;

fn error_for(image: &[u8]) -> FsError {
    Volume::open(&mut *device(image), None).unwrap_err()
}

/// Some bytes at their offsets in a plain image.
type Parts = &'static [(usize, &'static [u8])];

fn with(mut image: Vec<u8>, parts: Parts) -> Vec<u8> {
    for (at, bytes) in parts {
        image[*at..][..bytes.len()].copy_from_slice(bytes);
    }
    image
}

const FLEX: Parts = &[
    (512 + 29, &[1, 1, 16, 18, 1, 32, 1, 1, 84, 34, 18]),
    (1024, &[0, 6]),
    (1024 + 16, b"A\0\0\0\0\0\0\0TXT"),
];

#[test]
fn each_is_named() {
    const CPM: &[u8] = b"\0PIP     COM\0\0\0\x3A\x02\x03";
    const FAT: &[u8] = b"\xEB\x3C\x90MAKER   \0\x02\x02\x01\0\x02\x70\0\xD0\x02\xFD";
    let cases: [(&str, usize, u8, Parts); 6] = [
        ("CP/M", 143_360, 0xE5, &[(0x3000, CPM)]),
        ("CP/M", 256_256, 0xE5, &[(2 * 26 * 128, CPM)]),
        ("CP/M", 204_800, 0xE5, &[(5120, CPM)]),
        ("MS-DOS (FAT)", 368_640, 0xFF, &[(0, FAT)]),
        ("Macintosh HFS", 819_200, 0, &[(0x400, b"BD")]),
        ("Macintosh MFS", 819_200, 0, &[(0x400, b"\xD2\xD7")]),
    ];
    for (name, size, fill, parts) in cases {
        let image = with(vec![fill; size], parts);
        assert_eq!(error_for(&image), FsError::Foreign(name), "{size}");
    }
}

#[test]
fn a_macintosh_file_that_looks_like_a_coco_directory_makes_no_volume() {
    let directory = 17 * 18 * 256..18 * 18 * 256;
    let coco = &include_bytes!("../../../samples/hello.dsk")[directory.clone()];
    let mut image = with(vec![0; 819_200], &[(0x400, b"BD"), (0x414, &[0, 0, 2, 0])]);
    image[directory].copy_from_slice(coco);
    assert_eq!(error_for(&image), FsError::Foreign("Macintosh HFS"));
}

#[test]
fn filler_and_noise_are_not() {
    for size in [143_360, 161_280, 256_256] {
        let text = b"Some text. ".repeat(size)[..size].to_vec();
        for image in [vec![0; size], vec![0xE5; size], pattern(1, size), text] {
            assert_eq!(error_for(&image), FsError::NoFileSystem);
        }
    }
}

#[test]
fn the_space_that_disk_basic_leaves_to_flex_is_never_reclaimed() {
    let mut basic = two_files(FileSystem::Decb);
    patch(
        &mut Volume::open(&mut basic, None).unwrap(),
        307,
        0,
        &[0xC0; 32],
    );
    let mut device = device(&with(Store::of(&mut basic).bytes(), FLEX));
    let mut volume = Volume::open(&mut *device, None).unwrap();
    assert!(volume.doubts()[0].message.contains("also holds FLEX"));
    let refused = volume.put("C", b"x", &Attributes::default());
    assert!(matches!(refused, Err(FsError::InDoubt(_))));
    let mut volume = Volume::open(&mut *device, Some(FileSystem::Decb)).unwrap();
    assert_eq!(volume.check(Repair::Reclaim).unwrap(), []);
    assert_eq!(volume.read_sector(307).unwrap()[..32], [0xC0; 32]);
}
