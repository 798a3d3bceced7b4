//! Apple Pascal, on volumes that are laid out by hand.

use hubring::fs::{FileCopy, FileSystem, Volume};
use hubring::image::{self, Format, LoadOptions};
use proptest::prelude::*;

use crate::common::pattern;
use crate::support::*;

const DIRECTORY: usize = 1024;

/// An image in block order with text files F0, F1 and so on, each after a gap of some blocks.
pub(super) fn image(blocks: u16, files: &[(u16, Vec<u8>)]) -> Vec<u8> {
    let words = |words: &[u16]| -> Vec<u8> { words.iter().flat_map(|w| w.to_le_bytes()).collect() };
    let mut image = vec![0; usize::from(blocks) * 512];
    let mut set = |start: usize, bytes: &[u8]| image[start..][..bytes.len()].copy_from_slice(bytes);
    set(DIRECTORY, b"\0\0\x06\0\0\0\x04WORK");
    set(DIRECTORY + 14, &words(&[blocks, files.len() as u16]));
    let mut next = 6;
    for (number, (gap, data)) in files.iter().enumerate() {
        let first = next + gap;
        next = first + data.len().div_ceil(512) as u16;
        let entry = DIRECTORY + 26 * (number + 1);
        let name = format!("F{number}");
        set(entry, &words(&[first, next, 3, name.len() as u16]));
        set(entry + 7, name.as_bytes());
        let last_bytes = (data.len() - 1) % 512 + 1;
        set(
            entry + 22,
            &words(&[last_bytes as u16, 84 << 9 | 7 << 4 | 11]),
        );
        set(usize::from(first) * 512, data);
    }
    image
}

fn two_files() -> Vec<u8> {
    image(280, &[(0, pattern(1, 1000)), (3, pattern(2, 512))])
}

#[test]
fn the_directory_shows_the_order_of_a_dsk_file() {
    let in_dos_order = image::save(&load(&two_files()), Format::Do).unwrap().bytes;
    assert_eq!(in_dos_order[0xB00 + 6..][..5], *b"\x04WORK");
    for (file, format) in [(two_files(), Format::Po), (in_dos_order, Format::Do)] {
        let mut options = LoadOptions::default();
        options.extension = Some("dsk".into());
        assert!(image::load(&file, &options).unwrap().doubts.is_empty());
        assert_eq!(load(&file).format(), Some(format));
        let mut driver = driver(load(&file));
        let mut volume = Volume::open(&mut driver, None).unwrap();
        assert!(contents(&mut volume, "F0") == pattern(1, 1000));
        assert_eq!(volume.summary().unwrap().free, (280 - 6 - 3) * 512);
        let entry = volume.find("F1").unwrap();
        let modified = volume.metadata(&entry).unwrap().modified.unwrap();
        assert_eq!(modified.to_string(), "1984-11-07 00:00");
    }
}

#[test]
fn each_kind_of_damage_is_named() {
    const SECOND: usize = DIRECTORY + 52;
    let cases: [(usize, &[u8], &str); 8] = [
        (SECOND, &[7], "F1: cross-linked with F0 at block 7"),
        (SECOND, &[5, 0, 6], "F1: its entry is out of order"),
        (
            SECOND + 2,
            &[0x19, 1],
            "block 280 is past the end of the volume",
        ),
        (SECOND + 2, &[3], "it ends before its first block, 11"),
        (
            SECOND + 22,
            &[1, 2],
            "its last block is said to hold 513 bytes",
        ),
        (SECOND + 25, &[200], "it was never closed"),
        (SECOND + 8, b"0", "another entry has the same name"),
        (
            DIRECTORY + 14,
            &[0x19],
            "the volume has 281 blocks, more than the disk",
        ),
    ];
    for (at, bytes, expected) in cases {
        let mut file = two_files();
        file[at..][..bytes.len()].copy_from_slice(bytes);
        let found = findings(&mut Volume::open(&mut *device(&file), None).unwrap());
        assert!(found.contains(expected), "{found}");
    }
}

#[test]
fn text_loses_its_header_and_regains_its_indents() {
    let mut file = vec![0; 3072];
    file[..2].copy_from_slice(b"\x01Z");
    file[1024..][..13].copy_from_slice(b"\x10 BEGIN\r\x10\"X;\r");
    file[2048..][..5].copy_from_slice(b"END.\r");
    assert_eq!(
        FileSystem::Pascal.text_to_host(&file),
        "BEGIN\n  X;\nEND.\n"
    );

    let mut device = device(&image(280, &[(0, file.clone())]));
    let mut volume = Volume::open(&mut *device, None).unwrap();
    let entry = volume.find("F0").unwrap();
    let attributes = volume.attributes(&entry).unwrap();
    let mut copy = FileCopy::new(FileSystem::Pascal, entry.name, file, attributes);
    copy.convert(FileSystem::ProDos);
    assert_eq!(copy.contents, b"BEGIN\r  X;\rEND.\r");
}

#[test]
fn a_new_volume_has_274_blocks_free() {
    let mut device = empty_volume(FileSystem::Pascal);
    let mut volume = Volume::open(&mut device, None).unwrap();
    assert_eq!(volume.summary().unwrap().free, 274 * 512);
    assert_eq!(findings(&mut volume), "");
}

fn read_back_files(shapes: &[(u16, usize)]) {
    let files: Vec<_> = shapes
        .iter()
        .map(|&(gap, size)| (gap, pattern(size, size)))
        .collect();
    let mut device = device(&image(1600, &files));
    let mut volume = Volume::open(&mut *device, None).unwrap();
    assert_eq!(paths(&mut volume).len(), files.len());
    for (number, (_, data)) in files.iter().enumerate() {
        let name = format!("F{number}");
        assert!(contents(&mut volume, &name) == *data);
    }
    assert_eq!(findings(&mut volume), "");
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn any_files_of_an_800_kb_volume_come_back(
        shapes in prop::collection::vec((0..4u16, 1..5000usize), 0..=77),
    ) {
        read_back_files(&shapes);
    }
}
