//! The Apple containers.

use hubring::fs::{FileSystem, Volume};
use hubring::image::{self, Format, LoadOptions, SaveError};
use hubring::layout::NibbleLayout;
use hubring::{Cylinder, Direct, Disk, Medium, SectorAddress, SectorDevice, Side};

use super::made::load_as;
use crate::common::{pattern, read, shared};
use crate::support::*;

/// Track 0's cells of a patterned DOS disk.
fn track0() -> Vec<bool> {
    let file = image::save(&load(&pattern(0, 143_360)), Format::Woz2)
        .unwrap()
        .bytes;
    (0..50_304)
        .map(|cell| file[1536 + cell / 8] << (cell % 8) & 0x80 != 0)
        .collect()
}

#[test]
fn every_container_keeps_the_sectors_and_takes_a_write() {
    let formats = Format::all().filter(|format| format.is_apple());
    for (format, size) in formats.flat_map(|format| [(format, 143_360), (format, 116_480)]) {
        let original = load(&pattern(0, size));
        let fits = if size == 116_480 {
            ![Format::Do, Format::Po, Format::Img].contains(&format)
        } else {
            format != Format::D13
        };
        let Ok(saved) =
            image::save(&original, format).inspect_err(|error| assert!(!fits, "{error}"))
        else {
            continue;
        };
        let disk = load_as(&saved.bytes, format);
        assert!(fits && sectors(&disk) == sectors(&original), "{format}");
        assert_eq!(disk.to_bytes().unwrap(), saved.bytes);

        let (mut driver, mut expected) = (driver(disk), Direct::new(original));
        for sector in [0, 7, 12] {
            let devices: [&mut dyn SectorDevice; 2] = [&mut driver, &mut expected];
            devices.into_iter().for_each(|device| {
                device
                    .write(SectorAddress::new(9, 0, sector), &pattern(5, 256))
                    .unwrap()
            });
        }
        let changed = disk_in(&driver).to_bytes().unwrap();
        assert!(
            changed.len() == saved.bytes.len()
                && sectors(&load_as(&changed, format)) == sectors(expected.disk()),
            "{format}"
        );
    }
}

#[test]
fn woz_files_of_any_size_load() {
    let mut long = track0();
    long.resize(57_348, true);
    for tracks in [
        vec![(vec![0], long)],
        (0..140).map(|quarter| (vec![quarter], track0())).collect(),
    ] {
        let disk = load(&woz(&tracks, 32));
        assert_eq!(
            (
                disk.medium(),
                driver(disk).read(SectorAddress::new(0, 0, 0)).unwrap()
            ),
            (Medium::Apple, pattern(0, 256))
        );
    }
}

#[test]
fn a_write_changes_its_256_bytes_and_no_others() {
    for (format, offset) in [(Format::Do, 0x3E00), (Format::Po, 0x3100)] {
        let mut bytes = pattern(0, 143_360);
        let mut driver = driver(load_as(&bytes, format));
        driver
            .write(SectorAddress::new(3, 0, 2), &[0x5A; 256])
            .unwrap();
        bytes[offset..offset + 256].fill(0x5A);
        assert!(disk_in(&driver).to_bytes().unwrap() == bytes);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn a_2mg_header_states_the_order() {
    let mut file = b"2IMGtest\x40\0\x01\0\x01\0\0\0\0\0\0\0\x18\x01\0\0\x40\0\0\0".to_vec();
    file.resize(64, 0);
    file.extend(read(shared("apple/corpus/dos/system-master-1983.po")));
    assert_eq!(
        paths(&mut Volume::open(&mut driver(load(&file)), None).unwrap()).len(),
        19
    );
}

#[test]
fn the_order_of_a_dsk_is_found_from_its_file_system() {
    for system in [FileSystem::Dos33, FileSystem::ProDos, FileSystem::Rdos33] {
        for format in [Format::Do, Format::Po, Format::Img] {
            let bytes = image::save(empty_volume(system).disk(), format)
                .unwrap()
                .bytes;
            assert_eq!(load(&bytes).format(), Some(format), "{system}");
        }
    }
}

#[test]
fn saving_a_woz_keeps_its_other_chunks_and_any_bit_timing_takes_a_write() {
    const EXTRA: &[u8] = b"META\x08\0\0\0side\tA\t\nXYZW\x02\0\0\0hi";
    for timing in [32, 30] {
        let mut driver = driver(load(
            &[
                &woz(&[(vec![0, 1], track0())], timing),
                EXTRA,
                b"WRIT\0\0\0\0",
            ]
            .concat(),
        ));
        driver
            .write(SectorAddress::new(0, 0, 3), &[7; 256])
            .unwrap();
        let saved = disk_in(&driver).to_bytes().unwrap();
        let loaded = image::load(&saved, &LoadOptions::default()).unwrap();
        assert!(saved.ends_with(EXTRA) && loaded.notes.is_empty());
        assert!(!saved.windows(4).any(|id| id == b"FLUX"));
        let mut again = crate::support::driver(load(&saved));
        assert_eq!(
            [3, 0].map(|sector| again.read(SectorAddress::new(0, 0, sector)).unwrap()),
            [vec![7; 256], pattern(0, 256)]
        );
    }
}

#[test]
fn what_a_sector_image_cannot_hold_is_refused() {
    let refusal = |disk: &Disk, format| match image::save(disk, format) {
        Err(SaveError::WouldLose {
            losses,
            instead: Format::Woz2,
            ..
        }) => losses[0].to_string(),
        other => panic!("{:?}", other.map(|saved| saved.notes)),
    };
    assert!(
        refusal(&formatted(NibbleLayout::RDOS33, 35, 1), Format::Do)
            .starts_with("track 1 side 0: the altered address mark")
    );
    let mut bare = NibbleLayout::DOS33;
    bare.data_fields = false;
    assert!(refusal(&formatted(bare, 35, 1), Format::Do).contains("the missing data field"));
    let half_track = load(&woz(&[(vec![0], track0()), (vec![2], track0())], 32));
    assert_eq!(
        refusal(&half_track, Format::Nib),
        "track 0 side 0: what is recorded at track 0.50"
    );
    assert_eq!(half_track.sectors(Cylinder(0), Side(0)).len(), 16);
}

/// The disk in an image file, after a guest has formatted it.
fn initialised(file: &[u8], layout: NibbleLayout) -> Disk {
    let mut driver = crate::support::driver(load(file));
    driver.format(&layout.into()).unwrap();
    crate::support::disk_in(&driver)
}

#[test]
fn sectors_that_dos_32_has_not_written_are_saved_as_zeros() {
    let disk = initialised(&pattern(0, 116_480), NibbleLayout::DOS32);
    assert!(disk.sectors(Cylinder(3), Side(0))[0].data.is_none());
    let saved = image::save(&disk, Format::D13).unwrap();
    assert!(saved.bytes == [0; 116_480]);
    assert!(saved.notes.concat().contains("never written"));
}

#[test]
fn a_volume_number_that_the_file_cannot_keep_is_noted() {
    let notes = |volume| {
        let mut layout = NibbleLayout::DOS33;
        layout.volume = volume;
        let disk = initialised(&pattern(0, 143_360), layout);
        image::save(&disk, disk.usual_format())
            .unwrap()
            .notes
            .concat()
    };
    assert!(notes(42).contains("the volume number, 42"));
    assert_eq!(notes(254), "");
}

#[test]
fn an_extension_serves_as_a_name() {
    use Format::*;
    let named = ["img", ".WOZ", "os9", "dsk", "zip"].map(Format::from_name);
    assert_eq!(named, [Some(Img), Some(Woz2), Some(Jvc), Some(Jvc), None]);
    for (name, current, meant) in [
        ("dsk", Woz2, Do),
        ("dsk", Dmk, Jvc),
        ("img", Dmk, Jvc),
        ("woz", Woz1, Woz1),
        ("woz2", Woz1, Woz2),
    ] {
        assert_eq!(Format::named_like(name, current), Some(meant));
    }
}
