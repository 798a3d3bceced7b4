//! The order of an Apple file's sectors, by what DOS and ProDOS would follow.

use hubring::fs::{FileSystem, Volume};
use hubring::image::{self, Format, Loaded};
use hubring::{Direct, Disk};

use super::made::*;
use crate::common::pattern;
use crate::support::*;

const ORDERS: [Format; 3] = [Format::Do, Format::Po, Format::Img];

fn at(track: usize, sector: usize) -> usize {
    (16 * track + sector) * 256
}

fn named(file: &[u8], extension: &str) -> Loaded {
    load_with(file, |options| options.extension = Some(extension.into()))
}

/// An empty volume in DOS order, as Beneath Apple DOS describes it, with a link to the next sector
/// down in each of these catalog sectors.
fn dos33(linked: impl Iterator<Item = usize>) -> Vec<u8> {
    let mut file = vec![0; 143_360];
    let vtoc = &mut file[at(17, 0)..];
    vtoc[..7].copy_from_slice(&[4, 17, 15, 3, 0, 0, 254]);
    vtoc[0x27] = 122;
    vtoc[0x30..0x38].copy_from_slice(&[18, 1, 0, 0, 35, 16, 0, 1]);
    for track in 19..35 {
        vtoc[0x38 + 4 * track..][..2].fill(0xFF);
    }
    for sector in linked {
        file[at(17, sector) + 1..][..2].copy_from_slice(&[17, sector as u8 - 1]);
    }
    file
}

/// Adds a file on a track of its own, from sector 14 down, with its list in sector 15.
fn add_file(file: &mut [u8], slot: usize, track: usize, file_type: u8, stored: &[u8]) {
    let sectors = stored.chunks(256);
    let entry = &mut file[at(17, 15) + 11 + 35 * slot..][..35];
    entry.fill(0xA0);
    entry[..4].copy_from_slice(&[track as u8, 15, file_type, 0xC1 + slot as u8]);
    entry[33..].copy_from_slice(&[sectors.len() as u8 + 1, 0]);
    for (index, data) in sectors.enumerate() {
        let sector = 14 - index;
        file[at(track, 15) + 12 + 2 * index..][..2].copy_from_slice(&[track as u8, sector as u8]);
        file[at(track, sector)..][..data.len()].copy_from_slice(data);
    }
}

/// A binary file of 600 bytes at $0800.
fn binary() -> Vec<u8> {
    [&[0x00, 0x08, 0x58, 0x02][..], &pattern(3, 600)].concat()
}

fn in_order(dos_order: &[u8], format: Format) -> Vec<u8> {
    let disk = load_as(dos_order, Format::Do);
    image::save(&disk, format).unwrap().bytes
}

#[track_caller]
fn assert_settled(file: &[u8], extension: &str, format: Format) -> Disk {
    let loaded = named(file, extension);
    assert_eq!(loaded.doubts, [], "{format} as .{extension}");
    let disk = floppy(loaded);
    assert_eq!(disk.format(), Some(format), "as .{extension}");
    disk
}

#[test]
fn a_catalog_that_ends_early_still_shows_its_order() {
    for last in 2..=15 {
        let empty = dos33((2..16).filter(|&sector| sector != last));
        let mut full = empty.clone();
        add_file(&mut full, 0, 18, 0, &[0xC1; 15 * 256]);
        for format in ORDERS {
            for extension in ["dsk", "do", "po"] {
                assert_settled(&in_order(&empty, format), extension, format);
                assert_settled(&in_order(&full, format), extension, format);
            }
        }
    }
}

#[test]
fn with_one_catalog_sector_the_files_lengths_show_the_order() {
    let mut file = dos33(0..0);
    add_file(&mut file, 0, 18, 4, &binary());
    assert_settled(&file, "dsk", Format::Do);
    add_file(&mut file, 1, 16, 0, &[0xC1; 300]);
    for format in ORDERS {
        let mut device = Direct::new(assert_settled(&in_order(&file, format), "dsk", format));
        let mut volume = Volume::open(&mut device, None).unwrap();
        assert_eq!(contents(&mut volume, "A"), pattern(3, 600));
    }
}

#[test]
fn the_name_or_the_usual_order_wins_a_near_tie_but_in_doubt() {
    let mut file = dos33(0..0);
    add_file(&mut file, 0, 18, 4, &binary());
    let file = in_order(&file, Format::Po);
    assert_settled(&file, "po", Format::Po);
    for extension in ["dsk", "do"] {
        let loaded = named(&file, extension);
        assert_eq!(loaded.doubts.len(), 1);
        assert!(loaded.remarks.iter().any(|remark| remark.is_warning));
        assert_eq!(floppy(loaded).format(), Some(Format::Do));
    }
}

#[test]
fn a_disk_that_reads_alike_in_every_order_takes_a_file() {
    let mut device = Direct::new(assert_settled(&dos33(0..0), "dsk", Format::Do));
    put(&mut Volume::open(&mut device, None).unwrap(), "A", b"text");
    assert_settled(&device.disk().to_bytes().unwrap(), "dsk", Format::Do);
}

#[test]
fn a_stray_prodos_header_does_not_outweigh_the_directory() {
    let mut device = empty_volume(FileSystem::ProDos);
    put(
        &mut Volume::open(&mut device, None).unwrap(),
        "A",
        &pattern(0, 3000),
    );
    let mut file = image::save(device.disk(), Format::Po).unwrap().bytes;
    // Where block 2 would start in DOS order.
    file.copy_within(at(0, 4)..at(0, 4) + 43, at(0, 11));
    assert_settled(&file, "dsk", Format::Po);
}
