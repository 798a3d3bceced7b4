//! The FM and MFM containers.

use hubring::image::{self, Contents, Format, LoadError, LoadOptions, SaveError};
use hubring::layout::{DiskLayout, Layout};
use hubring::wd179x::Chip;
use hubring::{Cylinder, Direct, Disk, Fault, Medium, SectorAddress, SectorDevice, Side};
use sha2::{Digest, Sha256};

use super::made::notes;
use crate::common::{corpus, pattern, read};
use crate::rig::*;
use crate::support::*;

fn shape(bytes: &[u8]) -> (u16, u8, u16, u16) {
    let geometry = load(bytes).geometry();
    (
        geometry.cylinders,
        geometry.sides,
        geometry.track.sectors,
        geometry.track.size,
    )
}

/// A patterned image whose LSN 0 says two sides of 18 sectors.
fn os9_image(total: usize) -> Vec<u8> {
    let mut bytes = pattern(0, total * 256);
    bytes[..256].fill(0);
    bytes[..0x13].copy_from_slice(&[
        0,
        (total >> 8) as u8,
        total as u8,
        18,
        (total >> 11) as u8,
        (total / 8) as u8,
        0,
        1,
        0,
        0,
        3,
        0,
        0,
        0,
        0,
        0,
        3,
        0,
        18,
    ]);
    bytes
}

/// Track 0 has a deleted mark, a bad CRC and a missing sector.
fn flawed() -> Disk {
    let mut rig = Rig::new(Chip::Wd1793, Some(patterned()));
    let bad = [
        id_field([0, 0, 2, 1], &[0xF7]),
        data_field(0xFB, &[2; 256], &[0, 0]),
    ]
    .concat();
    let rest: Vec<u8> = (3..18)
        .flat_map(|number| sector([0, 0, number, 1], 0xFB, number))
        .collect();
    rig.format(0x4E, &[sector([0, 0, 1, 1], 0xF8, 1), bad, rest].concat());
    rig.disk()
}

#[test]
fn geometry_comes_from_an_os9_volume_and_saving_adds_no_header() {
    assert_eq!(shape(&os9_image(2880)), (80, 2, 18, 256));
    let mut bytes = os9_image(1440);
    assert_eq!(shape(&bytes), (40, 2, 18, 256));
    let mut driver = driver(load(&bytes));
    assert_eq!(
        driver.read(SectorAddress::new(0, 1, 1)).unwrap(),
        bytes[4608..][..256]
    );
    driver
        .write(SectorAddress::new(1, 0, 2), &[9; 256])
        .unwrap();
    bytes[37 * 256..][..256].fill(9);
    assert!(disk_in(&driver).to_bytes().unwrap() == bytes);
}

#[test]
fn twenty_sectors_fit_and_thirty_are_an_error() {
    let bytes = [&[0x14, 2][..], &pattern(0, 409_600)].concat();
    assert_eq!(shape(&bytes), (40, 2, 20, 256));
    let mut driver = driver(load(&bytes));
    assert!(
        driver
            .geometry()
            .addresses()
            .flat_map(|at| driver.read(at).unwrap())
            .eq(bytes[2..].iter().copied())
    );
    let error = Disk::from_bytes(&[&[0x1E, 1][..], &[0; 409_600]].concat()).unwrap_err();
    assert!(
        error.to_string().contains("30 sectors of 256 bytes"),
        "{error}"
    );
}

#[test]
fn a_header_of_zeros_is_an_error() {
    for (header, cause) in [
        (&[0][..], "0 sectors"),
        (&[0x12, 0], "0 sides"),
        (&[0x12, 1, 4], "size code 4"),
    ] {
        for fill in [0x00, 0xFF] {
            let error = Disk::from_bytes(&[header, &[fill; 161_280]].concat()).unwrap_err();
            assert!(
                matches!(&error, LoadError::Malformed { .. }) && error.to_string().contains(cause),
                "{error}"
            );
        }
    }
}

#[test]
fn a_short_file_keeps_its_last_sectors_and_grows_as_needed() {
    let bytes = pattern(0, 79_104);
    let mut driver = driver(load(&bytes));
    assert_eq!(
        driver.read(SectorAddress::new(17, 0, 3)).unwrap(),
        bytes[79_104 - 256..]
    );
    assert_eq!(
        driver.read(SectorAddress::new(17, 0, 4)).unwrap(),
        [0xFF; 256]
    );
    assert!(notes(&bytes).contains("321 sectors"));
    driver
        .write(SectorAddress::new(20, 0, 18), &[1; 256])
        .unwrap();
    let saved = disk_in(&driver).to_bytes().unwrap();
    assert!(saved.len() == 21 * 4608 && saved.starts_with(&bytes) && saved.ends_with(&[1; 256]));
}

#[test]
fn jvc_headers_of_every_length() {
    let cases: [(&[u8], usize, _); 7] = [
        (&[], 184_320, (40, 1, 18, 256)),
        (&[16], 163_840, (40, 1, 16, 256)),
        (&[18, 2], 322_560, (35, 2, 18, 256)),
        (&[9, 2, 2], 368_640, (40, 2, 9, 512)),
        (&[17, 1, 0, 0], 35 * 17 * 128, (35, 1, 17, 128)),
        (&[18, 1, 1, 1, 0], 161_280, (35, 1, 18, 256)),
        (&[18, 1, 1, 1, 0, 7, 7, 7], 161_280, (35, 1, 18, 256)),
    ];
    for (header, size, expected) in cases {
        let bytes = [header, &pattern(0, size)].concat();
        assert_eq!(shape(&bytes), expected);
        let mut direct = Direct::new(load(&bytes));
        assert!(
            direct
                .geometry()
                .addresses()
                .flat_map(|at| direct.read(at).unwrap())
                .eq(pattern(0, size))
        );
    }
}

#[test]
fn guesses_are_reported_and_can_be_overridden() {
    assert_eq!(
        [322_560, 368_640, 737_280].map(|size| shape(&vec![0xFF; size])),
        [(35, 2, 18, 256), (80, 1, 18, 256), (80, 2, 18, 256)]
    );
    assert!(notes(&[0xFF; 368_640]).contains("guessed 1 side"));
    let mut options = LoadOptions::default();
    options.sides = Some(2);
    let Contents::Floppy(disk) = image::load(&[0xFF; 368_640], &options).unwrap().contents else {
        panic!()
    };
    assert_eq!((disk.geometry().cylinders, disk.geometry().sides), (40, 2));
    assert_eq!(
        Disk::from_bytes(&vec![0; 2 << 20]).unwrap_err(),
        LoadError::NotAFloppy
    );
}

#[test]
fn jvc_attribute_bytes_load_and_save() {
    let mut bytes = vec![18, 1, 1, 1, 1];
    bytes.extend(
        [0x08, 0x10, 0x18, 0x20]
            .into_iter()
            .chain([0; 626])
            .flat_map(|attribute| [&[attribute][..], &[0x33; 256]].concat()),
    );
    let mut driver = driver(load(&bytes));
    let faults = [1, 2, 3, 4].map(|sector| {
        driver
            .read(SectorAddress::new(0, 0, sector))
            .unwrap_err()
            .fault
    });
    assert_eq!(
        faults,
        [
            Fault::BadData,
            Fault::NotFound,
            Fault::BadId,
            Fault::Deleted
        ]
    );
    driver
        .write(SectorAddress::new(0, 0, 1), &[0x33; 256])
        .unwrap();
    bytes[5] = 0;
    assert!(disk_in(&driver).to_bytes().unwrap() == bytes);
}

#[test]
fn every_container_keeps_what_it_can_hold_and_takes_a_write() {
    use Format::*;
    let mixed = DiskLayout::Ibm {
        tracks: Layout::OS9_MFM,
        track0: vec![Layout::OS9_FM],
    };
    let eight_inch = DiskLayout::Ibm {
        tracks: Layout::IBM_SYSTEM_34,
        track0: vec![Layout::IBM_3740; 2],
    };
    let cases: [(Disk, &[Format]); 5] = [
        (patterned(), &[Jvc, Vdk, Dmk, Sdf, Imd, Hfe, Hfe3]),
        (
            load(&os9_image(1440)),
            &[Jvc, Vdk, Dmk, Sdf, Imd, Hfe, Hfe3],
        ),
        (flawed(), &[Dmk, Sdf, Imd, Hfe, Hfe3]),
        (formatted(mixed, 3, 2), &[Dmk, Sdf, Imd, Hfe, Hfe3]),
        (formatted(eight_inch, 3, 2), &[Dmk, Imd, Hfe, Hfe3]),
    ];
    for (original, holders) in cases {
        for format in Format::all().filter(|format| !format.is_capture()) {
            let saved = image::save(&original, format);
            assert_eq!(
                saved.is_ok(),
                holders.contains(&format),
                "{format}: {:?}",
                saved.err()
            );
            let Ok(saved) = saved else { continue };
            let disk = load(&saved.bytes);
            assert!(
                (disk.format(), disk.medium(), sectors(&disk))
                    == (Some(format), original.medium(), sectors(&original)),
                "{format}"
            );
            assert!(disk.to_bytes().unwrap() == saved.bytes);

            let (mut driver, mut expected) = (driver(disk.clone()), Direct::new(disk));
            for at in [SectorAddress::new(0, 0, 5), SectorAddress::new(2, 0, 1)] {
                let data = pattern(
                    9,
                    expected.geometry().shape(at.cylinder, at.side).size.into(),
                );
                assert_eq!(
                    (driver.write(at, &data), expected.write(at, &data)),
                    (Ok(()), Ok(()))
                );
            }
            let changed = disk_in(&driver).to_bytes().unwrap();
            assert!(
                changed[..12] == saved.bytes[..12]
                    && sectors(&load(&changed)) == sectors(expected.disk()),
                "{format}"
            );
        }
    }
}

#[test]
fn a_refusal_names_the_track_the_loss_and_a_way_out() {
    let error = flawed().to_bytes().unwrap_err();
    let expected = "JVC cannot hold track 0 side 0: the F8 data mark of sector 1, the absence of sector 18; DMK can";
    assert_eq!(error.to_string(), expected);
    assert!(matches!(
        error,
        SaveError::WouldLose {
            instead: Format::Dmk,
            ..
        }
    ));
    let lossy = image::save_lossy(&flawed(), Format::Jvc).unwrap();
    assert_eq!(
        (lossy.losses.len(), &lossy.bytes[256..512]),
        (1, &[2; 256][..])
    );

    let mut unusual = Layout::DSKINI;
    unusual.skip = 7;
    let notes = image::save(&formatted(unusual, 35, 1), Format::Jvc)
        .unwrap()
        .notes;
    assert_eq!(
        notes,
        [
            "JVC does not store gaps",
            "JVC does not store the order of sectors on a track"
        ]
    );
}

#[test]
fn dmk_and_sdf_tables_are_as_the_descriptions_work_them_out() {
    let disk = load(&[0xFF; 161_280]);
    let (dmk, sdf) = (
        image::save(&disk, Format::Dmk).unwrap().bytes,
        image::save(&disk, Format::Sdf).unwrap().bytes,
    );
    assert_eq!(
        (dmk.len(), &dmk[16..22]),
        (224_016, &[0xAB, 0x80, 0xFD, 0x81, 0x4F, 0x83][..])
    );
    assert_eq!(
        (sdf.len(), &sdf[520..528]),
        (233_472, &[0x2C, 1, 0x58, 1, 0, 0, 1, 1][..])
    );
}

#[test]
fn dmk_pointers_follow_a_reformat() {
    let mut dmk = image::save(&patterned(), Format::Dmk).unwrap().bytes;
    for count in [18, 18, 18, 18, 10] {
        let mut rig = Rig::new(Chip::Wd1793, Some(load(&dmk)));
        rig.format(
            0x4E,
            &(1..=count)
                .flat_map(|number| sector([0, 0, number, 1], 0xFB, 0xFE))
                .collect::<Vec<_>>(),
        );
        dmk = rig.disk().to_bytes().unwrap();
        let pointers: Vec<usize> = dmk[16..144]
            .chunks(2)
            .map(|pair| usize::from(pair[0]) | usize::from(pair[1]) << 8)
            .collect();
        let (used, rest) = pointers.split_at(count.into());
        assert!(
            used.is_sorted()
                && used
                    .iter()
                    .all(|pointer| dmk[16 + (pointer ^ 0x8000)] == 0xFE)
                && rest.iter().all(|&pointer| pointer == 0)
        );
    }
}

#[test]
fn hfe_v3_keeps_cells_that_look_like_opcodes() {
    let cells: Vec<bool> = pattern(3, 12_500)
        .into_iter()
        .flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1 == 1))
        .collect();
    let original = hfe(&cells);
    let v3 = image::save(&load(&original), Format::Hfe3).unwrap().bytes;
    assert!(image::save(&load(&v3), Format::Hfe).unwrap().bytes[512..] == original[512..]);
}

#[test]
fn a_dmk_is_mended_where_it_can_be() {
    let mut dmk = image::save(&patterned(), Format::Dmk).unwrap().bytes;
    // The first sector's data syncs go, the second's first ID sync is as Read Track gives it, and a pointer strays.
    dmk[144 + 84..144 + 87].fill(0);
    dmk[144 + 338 + 40] = 0x14;
    dmk[16 + 36..16 + 38].copy_from_slice(&[0x90, 0x80]);
    dmk.truncate(16 + 34 * 6400);
    assert_eq!(
        load(&dmk).sectors(Cylinder(0), Side(0)),
        patterned().sectors(Cylinder(0), Side(0))
    );
    assert_eq!(
        notes(&dmk)
            .split("; ")
            .map(|note| &note[..10])
            .collect::<Vec<_>>(),
        ["1 tracks a", "1 ID point", "1 data mar"]
    );
}

#[test]
fn other_files_are_named_for_what_they_are() {
    for (start, kind) in [
        (&b"PK\x03\x04"[..], "zip"),
        (b"\x1F\x8B\x08", "gzip"),
        (b"TD\0", "Teledisk"),
    ] {
        let error = Disk::from_bytes(&[start, &[0; 161_280]].concat()).unwrap_err();
        assert!(matches!(error, LoadError::Foreign { .. }) && error.to_string().contains(kind));
    }
    assert_eq!(Disk::from_bytes(&[]).unwrap_err(), LoadError::Empty);
    assert!(matches!(
        Disk::from_bytes(&b"Just some text.\n".repeat(999)),
        Err(LoadError::Unrecognised(_))
    ));
    assert!(matches!(
        image::save(&Disk::blank(Medium::Apple), Format::Dmk),
        Err(SaveError::WrongMedium { .. })
    ));
}

#[test]
#[ignore = "needs the corpus"]
fn other_peoples_containers_give_their_hashes() {
    const TEST_DISK: &str = "ce1a9b21000b5d9211334f580ae5f040a08f074dae8b38615199c5f8646183e8";
    const FLEX: &str = "2c1ab6475069132b47db8f6ce518a82be39035a2b7d5907872f4bdd5a4f6ba4f";
    for (name, hash) in [
        ("testdisk.vdk", TEST_DISK),
        ("testdisk.hfe", TEST_DISK),
        ("testdisk.dmk", TEST_DISK),
        ("flex-mixed-density.sdf", FLEX),
    ] {
        let mut driver = driver(load(&corpus_bytes(&format!("containers/{name}"))));
        let data: Vec<u8> = driver
            .geometry()
            .addresses()
            .flat_map(|at| driver.read(at).unwrap())
            .collect();
        assert_eq!(format!("{:x}", Sha256::digest(data)), hash, "{name}");
    }
    assert!(
        notes(&corpus_bytes("containers/testdisk.dmk"))
            .contains("720 data marks had no sync bytes")
    );
}

#[test]
#[ignore = "needs the corpus"]
fn every_real_floppy_saves_as_it_was_and_survives_a_write_and_a_conversion() {
    let mut floppies = 0;
    let mut written = 0;
    for path in corpus() {
        let bytes = read(&path);
        let Ok(mut disk) = Disk::from_bytes(&bytes) else {
            continue;
        };
        floppies += 1;
        assert!(disk.to_bytes().unwrap() == bytes, "{path:?}");
        let holders = if disk.medium() == Medium::Apple {
            &[Format::Woz2][..]
        } else {
            &[Format::Dmk, Format::Hfe3]
        };
        for &format in holders {
            assert!(
                sectors(&load(&image::save(&disk, format).unwrap().bytes)) == sectors(&disk),
                "{path:?} as {format}"
            );
        }
        disk.set_write_protected(false);
        let mut driver = driver(disk.clone());
        let at = SectorAddress::new(2, 0, 5);
        // Where a WOZ file's cells are shorter than the card's, a write runs into the next sector.
        let overruns = bytes.starts_with(b"WOZ2") && bytes[59] < 32;
        if let Some(data) = driver.read(at).ok().filter(|_| !overruns) {
            driver.write(at, &data).unwrap();
            let saved = disk_in(&driver)
                .to_bytes()
                .unwrap_or_else(|error| panic!("{path:?}: {error}"));
            assert!(sectors(&load(&saved)) == sectors(&disk), "{path:?}");
            written += 1;
        }
    }
    assert!(
        floppies > 60 && 2 * written > floppies,
        "{written} of {floppies}"
    );
}
