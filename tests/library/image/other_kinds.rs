//! Files of other machines, and files on a disk that look like another system's volume.

use hubring::fs::{FileSystem, FormatOptions, FsError, Volume};
use hubring::image::{self, Format, LoadError};
use hubring::{Direct, Disk, Medium, SectorAddress, SectorDevice};

use super::made::*;
use crate::common::pattern;
use crate::support::*;

fn foreign_kind(file: &[u8]) -> &'static str {
    match Disk::from_bytes(file) {
        Err(LoadError::Foreign { kind, .. }) => kind,
        other => panic!("{other:?}"),
    }
}

#[test]
fn jv3_is_refused_by_name() {
    for (tracks, sectors, flags) in [(40, 18, 0x80), (35, 10, 0x00), (80, 36, 0x80)] {
        let entries = (0..tracks).flat_map(|track| (0..sectors).map(move |s| [track, s, flags]));
        let mut file: Vec<u8> = entries.flatten().collect();
        let data = pattern(0, file.len() / 3 * 256);
        file.resize(8704, 0xFF);
        file.extend(data);
        assert!(foreign_kind(&file).contains("JV3"));
        assert!(foreign_kind(&file[..20_000]).contains("JV3"));
    }
}

#[test]
fn jv1_is_refused_by_name_unless_its_shape_is_given() {
    let mut file = pattern(0, 89_600);
    file[..3].copy_from_slice(&[0x00, 0xFE, 17]);
    assert!(foreign_kind(&file).contains("JV1"));
    let disk = floppy(load_with(&file, |options| options.sectors = Some(10)));
    assert_eq!(disk.geometry().cylinders, 35);
}

#[test]
fn d88_is_refused_by_name() {
    for first_track in [0x2A0_u32, 0x2B0] {
        let mut file = vec![0; first_track as usize + 80 * 16 * (16 + 256)];
        let size = file.len() as u32;
        file[0x1C..0x20].copy_from_slice(&size.to_le_bytes());
        file[0x20..0x24].copy_from_slice(&first_track.to_le_bytes());
        assert!(foreign_kind(&file).contains("D88"));
    }
}

#[test]
fn filler_and_text_are_neither() {
    let mut text = vec![0xFF; 161_280];
    text[..2200].copy_from_slice(&b"10 PRINT A\r".repeat(200));
    for file in [vec![0; 161_280], vec![0xFF; 161_280], text] {
        assert_eq!(load(&file).format(), Some(Format::Jvc));
    }
}

fn fat_image(cylinders: u16, sides: u8, sectors: u8, media: u8) -> Vec<u8> {
    let total = cylinders * u16::from(sides) * u16::from(sectors);
    let mut file = pattern(0, usize::from(total) * 512);
    let [low, high] = total.to_le_bytes();
    let block = [
        0, 2, 2, 1, 0, 2, 112, 0, low, high, media, 3, 0, sectors, 0, sides, 0,
    ];
    file[11..28].copy_from_slice(&block);
    file
}

#[test]
fn a_fat_image_lies_as_its_parameter_block_says() {
    for (cylinders, sides, sectors, media, medium) in [
        (40, 1, 8, 0xFE, Medium::FiveInch),
        (40, 2, 9, 0xFD, Medium::FiveInch),
        (80, 1, 9, 0xF8, Medium::FiveInch),
        (80, 2, 9, 0xF9, Medium::FiveInch),
        (82, 2, 10, 0x00, Medium::FiveInch),
        (80, 2, 15, 0xF9, Medium::EightInch),
        (80, 2, 18, 0xF0, Medium::HighDensity),
    ] {
        let mut file = fat_image(cylinders, sides, sectors, media);
        let loaded = load_with(&file, |_| {});
        assert_eq!(loaded.doubts, []);
        let disk = floppy(loaded);
        let geometry = disk.geometry();
        assert_eq!(
            (geometry.medium, geometry.cylinders, geometry.sides),
            (medium, cylinders, sides)
        );
        let imd = image::save(&disk, Format::Imd).unwrap().bytes;
        assert!(converted(&imd, Format::Jvc).bytes == file);

        let mut driver = driver(disk);
        driver
            .write(SectorAddress::new(1, 0, 2), &[7; 512])
            .unwrap();
        file[(usize::from(sides * sectors) + 1) * 512..][..512].fill(7);
        assert!(disk_in(&driver).to_bytes().unwrap() == file);
    }
}

#[test]
fn an_atari_disk_of_11_sectors_draws_a_warning() {
    let remarks = load_with(&fat_image(80, 2, 11, 0xF9), |_| {}).remarks;
    assert!(remarks.iter().any(|remark| remark.is_warning));
}

#[test]
fn with_no_parameter_block_the_media_byte_tells() {
    // An MSX's one-sided disk is as long as a PC's two-sided one.
    for (media, extent) in [(0xF8, (80, 1)), (0xFD, (40, 2))] {
        let mut file = vec![0; 368_640];
        for table in [512, 1536] {
            file[table..][..3].copy_from_slice(&[media, 0xFF, 0xFF]);
        }
        let geometry = load(&file).geometry();
        assert_eq!((geometry.cylinders, geometry.sides), extent);
        assert_eq!((geometry.track.sectors, geometry.track.size), (9, 512));
        let error = Volume::open(&mut *device(&file), None).unwrap_err();
        assert_eq!(error, FsError::Foreign("MS-DOS (FAT)"));
    }
}

fn image_of(system: FileSystem) -> Vec<u8> {
    empty_volume(system).disk().to_bytes().unwrap()
}

/// The sectors by which a system is known, and where they are in its image.
fn headers() -> Vec<(usize, Vec<u8>)> {
    let start = |image: Vec<u8>| (0, image[..2304].to_vec());
    let part = |image: Vec<u8>, at: usize| (at, image[at..][..2304].to_vec());
    let mut two_sides = Direct::new(load(&[&[18, 2][..], &[0xE5; 737_280]].concat()));
    Volume::format(&mut two_sides, FileSystem::Os9, &FormatOptions::default()).unwrap();
    vec![
        start(image_of(FileSystem::Os9)),
        start(two_sides.disk().to_bytes().unwrap()[2..].to_vec()),
        start(image_of(FileSystem::Oasis)),
        start(image_of(FileSystem::Flex)),
        start(fat_image(80, 2, 9, 0xF9)),
        (8192, start(image_of(FileSystem::Os9)).1),
        part(image_of(FileSystem::DragonDos), 20 * 4608),
        part(disk_basic(35), 17 * 4608 + 256),
    ]
}

/// An image with a small file, and others that fill the rest with `Z`.
fn filled(system: FileSystem) -> Vec<u8> {
    let mut device = empty_volume(system);
    let mut volume = Volume::open(&mut device, Some(system)).unwrap();
    put(&mut volume, "SMALL", b"text");
    let mut count = 0;
    while volume
        .put(&format!("F{count}"), &[b'Z'; 9216], &Default::default())
        .is_ok()
    {
        count += 1;
    }
    device.disk().to_bytes().unwrap()
}

#[test]
fn a_file_that_looks_like_a_volume_does_not_hide_its_disk() {
    use FileSystem::{Decb, Dos33, DragonDos, Oasis, Os9, ProDos};
    for system in [Decb, DragonDos, Os9, Oasis, Dos33, ProDos] {
        let original = filled(system);
        let geometry = load(&original).geometry();
        let mut tried = 0;
        for (at, header) in headers() {
            let mut file = original.clone();
            // Only the sectors of files change. OASIS ends each with a link.
            let sectors = file[at..].chunks_mut(256).zip(header.chunks(256));
            for (sector, imitation) in sectors.filter(|(sector, _)| sector[..254] == [b'Z'; 254]) {
                sector.copy_from_slice(imitation);
            }
            tried += usize::from(file != original);
            let loaded = load_with(&file, |_| {});
            assert_eq!(loaded.doubts, [], "{system} at {at}");
            let mut device = Direct::new(floppy(loaded));
            assert_eq!(device.geometry(), geometry, "{system} at {at}");
            let mut volume = Volume::open(&mut device, None).unwrap();
            assert_eq!(volume.file_system(), system, "at {at}");
            assert!(contents(&mut volume, "SMALL").starts_with(b"text"));
        }
        assert!(tried >= 2, "{system}");
    }
}

#[test]
fn nor_does_a_deleted_one() {
    let mut device = empty_volume(FileSystem::DragonDos);
    put(
        &mut Volume::open(&mut device, None).unwrap(),
        "SMALL",
        b"text",
    );
    let mut file = device.disk().to_bytes().unwrap();
    file[..4608].copy_from_slice(&image_of(FileSystem::Oasis)[..4608]);
    let mut device = Direct::new(load(&file));
    let mut volume = Volume::open(&mut device, None).unwrap();
    assert_eq!(contents(&mut volume, "SMALL"), b"text");
}

#[test]
fn two_volumes_that_both_suit_the_size_are_a_doubt() {
    let mut file = disk_basic(80);
    file[..512].copy_from_slice(&fat_image(40, 2, 9, 0xFD)[..512]);
    // The boot sector is the file in granule 0.
    file[17 * 4608 + 256] = 0xC2;
    let loaded = load_with(&file, |_| {});
    assert_eq!(loaded.doubts.len(), 1);
    assert_eq!(floppy(loaded).geometry().track.size, 256);
    assert_eq!(
        load_with(&file, |options| options.sides = Some(1)).doubts,
        []
    );
}

/// The container that a file is taken for with no name, with a plain image's, and with SDF's.
fn formats_by_name(file: &[u8]) -> [Format; 3] {
    [None, Some("dsk"), Some("sdf")].map(|extension| {
        let loaded = load_with(file, |options| {
            options.extension = extension.map(Into::into)
        });
        floppy(loaded).format().unwrap()
    })
}

#[test]
fn an_sdf_file_whose_tracks_look_like_a_volume_is_still_sdf() {
    let plain = filled(FileSystem::Decb);
    let mut file = image::save(&patterned(), Format::Sdf).unwrap().bytes;
    // Where a plain image has its granule table and directory.
    let volume = (17 * 18 + 1) * 256..(17 * 18 + 11) * 256;
    file[volume.clone()].copy_from_slice(&plain[volume]);
    assert_eq!(formats_by_name(&file), [Format::Sdf; 3]);
}

#[test]
fn a_volume_that_starts_with_an_sdf_header_is_still_plain() {
    let sdf = image::save(&patterned(), Format::Sdf).unwrap().bytes;
    let mut file = filled(FileSystem::Decb);
    file[..512].copy_from_slice(&sdf[..512]);
    assert_eq!(formats_by_name(&file), [Format::Jvc; 3]);
}
