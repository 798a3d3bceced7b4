//! Files with no header, which have to load again as the disk that was saved.

use hubring::fs::{FileSystem, FormatOptions, Volume};
use hubring::image::{self, Format};
use hubring::{Direct, Disk, SectorAddress, SectorDevice, TrackShape};

use super::apple_guest::{AppleGuest, Marks};
use super::files::{File, converted};
use super::ibm_guest::format;
use crate::common::pattern;
use crate::image::made::{disk_basic, floppy, load_with};
use crate::support::{empty_volume, load, sectors};

/// A disk's file, which must load with no options as the same disk.
fn saved(disk: &Disk) -> Vec<u8> {
    let file = disk.to_bytes().unwrap();
    let copy = File::new(file.clone(), "dsk").load();
    assert!(sectors(&copy) == sectors(disk));
    file
}

fn with_sector(disk: Disk, at: SectorAddress, start: &[u8]) -> Disk {
    let mut data = start.to_vec();
    data.resize(256, 0);
    let mut direct = Direct::new(disk);
    direct.write(at, &data).unwrap();
    direct.disk().clone()
}

#[test]
fn a_second_side_brings_a_header() {
    let file = saved(&format(load(&disk_basic(35)), 0..35, 1, TrackShape::COCO));
    assert_eq!((&file[..2], file.len()), (&[18, 2][..], 2 + 2 * 161_280));
}

#[test]
fn a_header_takes_the_place_of_the_volume_that_gave_the_shape() {
    let blank = [&[18, 2][..], &[0xE5; 2 * 161_280]].concat();
    let mut direct = Direct::new(load(&blank));
    Volume::format(&mut direct, FileSystem::Os9, &FormatOptions::default()).unwrap();
    let os9 = load(&direct.disk().to_bytes().unwrap()[2..]);
    assert_eq!(os9.geometry().sides, 2);

    let mut direct = Direct::new(format(os9, 0..35, 0, TrackShape::COCO));
    Volume::format(&mut direct, FileSystem::Decb, &FormatOptions::default()).unwrap();
    let file = saved(direct.disk());
    assert_eq!((&file[..2], file.len()), (&[18, 2][..], 2 + 2 * 161_280));
}

#[test]
fn another_kind_of_track_changes_the_header_and_keeps_its_other_bytes() {
    let old = [&[18, 1, 1, 1, 0, 7, 7][..], &disk_basic(35)].concat();
    let nine = TrackShape {
        sectors: 9,
        size: 512,
        ..TrackShape::COCO
    };
    let file = saved(&format(load(&old), 0..35, 0, nine));
    assert_eq!(file[..7], [9, 1, 2, 1, 0, 7, 7]);
}

#[test]
fn more_tracks_need_no_header_until_they_could_be_two_sides() {
    let forty = format(load(&disk_basic(35)), 35..40, 0, TrackShape::COCO);
    assert_eq!(saved(&forty).len(), 40 * 4608);
    let seventy = format(load(&pattern(0, 161_280)), 35..70, 0, TrackShape::COCO);
    assert_eq!(saved(&seventy).len(), 1 + 70 * 4608);
}

#[test]
fn a_side_that_is_only_begun_does_not_stop_a_save() {
    let disk = format(load(&disk_basic(35)), 0..2, 1, TrackShape::COCO);
    let saved = image::save(&disk, Format::Jvc).unwrap();
    assert_eq!(saved.bytes[..2], [18, 2]);
    assert_eq!(saved.bytes[2 + 3 * 4608..][..4608], [1; 4608]);
    assert!(
        saved
            .notes
            .iter()
            .any(|note| note.contains("never formatted"))
    );
}

#[test]
fn a_first_sector_that_imitates_a_header_brings_a_real_one() {
    for magic in [&b"WOZ2\xFF\n\r\n"[..], b"PK\x03\x04", b"SDF1"] {
        let disk = with_sector(
            load(&pattern(0, 161_280)),
            SectorAddress::new(0, 0, 1),
            magic,
        );
        assert_eq!(saved(&disk).len(), 1 + 161_280);
    }
}

#[test]
fn a_disk_that_loses_the_volume_that_gave_its_shape_gains_a_header() {
    let mut two_sides = Direct::new(load(&[&[18, 2][..], &pattern(0, 368_640)].concat()));
    let options = hubring::fs::FormatOptions::default();
    hubring::fs::Volume::format(&mut two_sides, hubring::fs::FileSystem::Os9, &options).unwrap();
    let bare = two_sides.disk().to_bytes().unwrap()[2..].to_vec();
    let disk = with_sector(load(&bare), SectorAddress::new(0, 0, 1), &[]);
    assert_eq!(saved(&disk)[..2], [18, 2]);
}

#[test]
fn a_file_that_always_needed_options_stays_as_it_is() {
    let disk = floppy(load_with(&pattern(0, 368_640), |options| {
        options.sides = Some(2)
    }));
    let disk = with_sector(disk, SectorAddress::new(1, 1, 1), b"new");
    let file = disk.to_bytes().unwrap();
    assert_eq!((file.len(), &file[3 * 4608..][..3]), (368_640, &b"new"[..]));
}

#[test]
fn an_apple_file_whose_order_nothing_shows_any_more_is_rescued_unless_its_name_does() {
    let prodos = empty_volume(hubring::fs::FileSystem::ProDos)
        .disk()
        .to_bytes()
        .unwrap();
    let overwritten = |extension: &str| {
        let disk = File::new(converted(&prodos, Format::Po).bytes, extension).load();
        let disk = AppleGuest::on_track(disk, 0, None).format(Marks::DOS33, None);
        with_sector(disk, SectorAddress::new(5, 0, 3), b"a game")
    };
    assert!(image::write_back(&overwritten("po")).rescue.is_none());
    let refusal = overwritten("dsk").to_bytes().unwrap_err().to_string();
    assert!(refusal.contains("would be taken for DO"), "{refusal}");
    assert!(image::write_back(&overwritten("dsk")).rescue.is_some());
}

#[test]
fn a_side_that_is_numbered_on_from_the_first_is_so_on_cylinder_0_too() {
    let side1 = TrackShape {
        first: 19,
        ..TrackShape::COCO
    };
    let mut flex = Direct::new(format(load(&pattern(0, 161_280)), 0..35, 1, side1));
    let options = hubring::fs::FormatOptions::default();
    hubring::fs::Volume::format(&mut flex, hubring::fs::FileSystem::Flex, &options).unwrap();
    let disk = with_sector(flex.disk().clone(), SectorAddress::new(0, 1, 30), b"kept");
    assert_eq!(&saved(&disk)[29 * 256..][..4], b"kept");
}

#[test]
fn a_two_sided_file_grows_by_whole_cylinders() {
    let old = [&[18, 2][..], &pattern(0, 2 * 161_280)].concat();
    let disk = format(load(&old), 35..40, 0, TrackShape::COCO);
    assert_eq!(disk.to_bytes().unwrap().len(), 2 + 80 * 4608);
}

#[test]
fn the_best_file_for_too_long_a_disk_is_still_a_floppy() {
    let old = disk_basic(35);
    let back = image::write_back(&format(load(&old), 84..85, 0, TrackShape::COCO));
    assert!(back.rescue.is_some() && back.image == Some(old));
}
