//! The file says what medium it is, and one odd track affects no other.

use hubring::image::{self, Format};
use hubring::layout::{DiskLayout, Layout};
use hubring::{Cylinder, Direct, Disk, Medium, SectorAddress, SectorDevice, Side};

use super::made::*;
use crate::support::*;

/// The disk is of that medium, and a controller reads these cylinders.
#[track_caller]
fn check(disk: &Disk, medium: Medium, tracks: Tracks, cylinders: &[u8]) {
    assert_eq!(disk.medium(), medium);
    let mut driver = driver(disk.clone());
    for &cylinder in cylinders {
        for sector in [1, tracks.sectors] {
            let at = SectorAddress::new(cylinder.into(), 0, sector);
            assert!(driver.read(at).unwrap() == tracks.data(cylinder, sector));
        }
    }
}

#[test]
fn an_hfe_cell_lasts_as_long_as_the_bit_rate_says() {
    for (tracks, samples, rate, medium) in [
        (FM, 2, 250, Medium::FiveInch),
        (FM, 1, 125, Medium::FiveInch),
        (FM, 4, 500, Medium::FiveInch),
        (COCO, 2, 500, Medium::FiveInch),
        (COCO, 1, 300, Medium::FiveInch),
        (
            Tracks {
                length: 10_400,
                ..COCO
            },
            1,
            250,
            Medium::FiveInch,
        ),
        (
            Tracks {
                length: 5208,
                sectors: 14,
                ..COCO
            },
            1,
            250,
            Medium::FiveInch,
        ),
        (FM_8_INCH, 1, 250, Medium::EightInch),
        (FM_8_INCH, 2, 500, Medium::EightInch),
        (MFM_8_INCH, 1, 500, Medium::EightInch),
        (HIGH_DENSITY, 1, 500, Medium::HighDensity),
    ] {
        let streams = [0, 1].map(|cylinder| tracks.cells(cylinder, samples));
        check(&load(&hfe_file(1, rate, &streams)), medium, tracks, &[0, 1]);
        // Version 3's opcode wins over its header.
        let opcodes = [0xF1, 0xF2, (18_000 / rate) as u8];
        let escaped = streams.map(|cells| [&opcodes[..], &escape(&cells)].concat());
        check(&load(&hfe_file(3, 1000, &escaped)), medium, tracks, &[0, 1]);
    }
}

/// Sends cells that look like an opcode four at a time.
fn escape(cells: &[u8]) -> Vec<u8> {
    let one = |&byte: &u8| match byte {
        0xF0.. => vec![0xF3, 4, 0x0F, 0xF3, 4, byte & 0x0F],
        _ => vec![byte],
    };
    cells.iter().flat_map(one).collect()
}

#[test]
fn an_hfe_3_track_may_have_a_rate_of_its_own_or_two() {
    let slow = [&[0xF2, 144][..], &escape(&FM.cells(0, 1))].concat();
    let usual = |cylinder| [&[0xF2, 72][..], &COCO.cells(cylinder, 1)].concat();
    let half_fm = escape(
        &Tracks {
            sectors: 4,
            length: 1560,
            ..FM
        }
        .cells(3, 1),
    );
    let half_mfm = Tracks {
        sectors: 8,
        length: 3130,
        ..COCO
    }
    .cells(3, 1);
    let both = [&[0xF2, 144][..], &half_fm, &[0xF2, 72], &half_mfm].concat();
    let disk = load(&hfe_file(3, 250, &[slow, usual(1), usual(2), both]));
    check(&disk, Medium::FiveInch, FM, &[0]);
    check(&disk, Medium::FiveInch, COCO, &[1, 2]);
    assert_eq!(disk.sectors(Cylinder(3), Side(0)).len(), 12);
}

#[test]
fn an_imd_mode_gives_the_rate_and_the_usual_track_the_speed() {
    for (tracks, mode, medium) in [
        (COCO, 5, Medium::FiveInch),
        (COCO, 4, Medium::FiveInch),
        (COCO, 3, Medium::EightInch),
        (FM_8_INCH, 0, Medium::EightInch),
        (MFM_8_INCH, 3, Medium::EightInch),
        (HIGH_DENSITY, 3, Medium::HighDensity),
        (
            Tracks {
                sectors: 32,
                ..COCO
            },
            3,
            Medium::HighDensity,
        ),
    ] {
        let file = imd(&[0, 1].map(|cylinder| tracks.imd_record(mode, cylinder, 0, 1)));
        check(&load(&file), medium, tracks, &[0, 1]);
    }
}

#[test]
fn a_dmk_record_may_be_longer_than_a_turn() {
    for (tracks, length, flags, medium) in [
        (COCO, 0x2940, 0, Medium::FiveInch),
        (COCO, 0x3FF0, 0, Medium::FiveInch),
        (FM, 0x0CC0, 0x40, Medium::FiveInch),
        (FM, 0x1900, 0x40, Medium::FiveInch),
        (FM, 0x1900, 0x80, Medium::FiveInch),
        (FM_8_INCH, 0x14E0, 0x40, Medium::EightInch),
        (FM_8_INCH, 0x14E0, 0x80, Medium::EightInch),
        (MFM_8_INCH, 0x2940, 0, Medium::EightInch),
        (HIGH_DENSITY, 0x3180, 0, Medium::HighDensity),
    ] {
        check(&load(&tracks.dmk(length, flags)), medium, tracks, &[0, 2]);
    }
}

#[test]
fn one_odd_track_affects_no_other() {
    let overlong = Tracks {
        sectors: 30,
        length: 10_400,
        ..COCO
    };
    let impossible = Tracks {
        sectors: 40,
        size: 1024,
        ..COCO
    };
    let usual = |cylinder| COCO.imd_record(5, cylinder, 0, 1);
    for (odd, note) in [
        (overlong.imd_record(5, 1, 0, 1), "more sectors than fit"),
        (HIGH_DENSITY.imd_record(3, 1, 0, 1), "another data rate"),
        (
            impossible.imd_record(5, 1, 0, 1),
            "track 1 side 0 has 40960 bytes",
        ),
        (COCO.imd_record(6, 1, 0, 1), "mode 6"),
    ] {
        let file = imd(&[usual(0), odd, usual(2), usual(3)]);
        assert!(notes(&file).contains(note), "{}", notes(&file));
        check(&load(&file), Medium::FiveInch, COCO, &[0, 2, 3]);
    }

    let disk = load(&imd(&[
        usual(0),
        overlong.imd_record(5, 1, 0, 1),
        usual(2),
        usual(3),
    ]));
    for format in [Format::Dmk, Format::Hfe, Format::Hfe3] {
        let copy = load(&image::save(&disk, format).unwrap().bytes);
        check(&copy, Medium::FiveInch, COCO, &[0, 2, 3]);
        assert!(overlong.are_on(&copy, 1), "{format}");
    }

    let bad_opcode = [&[0xF2, 0, 0xF3, 9][..], &COCO.cells(1, 1)].concat();
    let unfinished = [&COCO.cells(2, 1)[..], &[0xF2]].concat();
    let file = hfe_file(3, 250, &[COCO.cells(0, 1), bad_opcode, unfinished]);
    check(&load(&file), Medium::FiveInch, COCO, &[0, 1, 2]);
    assert!(notes(&file).starts_with("1 tracks have an opcode"));
}

#[test]
fn two_imd_records_make_one_track_of_mixed_density() {
    let single = Tracks { sectors: 3, ..FM }.imd_record(2, 0, 0, 1);
    let double = Tracks { sectors: 6, ..COCO }.imd_record(5, 0, 0, 1);
    let cells = converted(&imd(&[single, double]), Format::Hfe).bytes;
    let sectors = load(&cells).sectors(Cylinder(0), Side(0));
    assert!(sectors.len() == 9 && sectors.iter().all(|sector| sector.data.is_some()));
}

#[test]
fn side_1_may_continue_the_numbers_of_side_0() {
    let tracks = Tracks {
        sectors: 10,
        size: 512,
        ..COCO
    };
    let records: Vec<_> = (0..6)
        .map(|n| tracks.imd_record(5, n / 2, n % 2, n % 2 * 10))
        .collect();
    let disk = load(&imd(&records));
    let addresses: Vec<_> = disk.geometry().addresses().collect();
    assert_eq!(addresses.len(), 60);
    let mut direct = Direct::new(disk.clone());
    let mut driver = driver(disk);
    for (number, at) in addresses.into_iter().enumerate() {
        assert_eq!(usize::from(at.sector), number % 20);
        let data = tracks.data(at.cylinder.0 as u8, at.sector);
        assert!(direct.read(at).unwrap() == data && driver.read(at).unwrap() == data);
    }
}

#[test]
fn an_hfe_header_says_which_tracks_are_fm() {
    let mixed = |tracks, track0: &[Layout]| DiskLayout::Ibm {
        tracks,
        track0: track0.to_vec(),
    };
    for (layout, expected) in [
        (Layout::DSKINI.into(), [0, 0xFF, 0xFF, 0xFF, 0xFF]),
        (Layout::IBM_3740.into(), [2, 0xFF, 0xFF, 0xFF, 0xFF]),
        (
            mixed(Layout::OS9_MFM, &[Layout::OS9_FM]),
            [0, 0, 2, 0xFF, 0xFF],
        ),
        (
            mixed(Layout::IBM_SYSTEM_34, &[Layout::IBM_3740; 2]),
            [0, 0, 2, 0, 2],
        ),
    ] {
        let disk = formatted(layout, 3, 2);
        for format in [Format::Hfe, Format::Hfe3] {
            let file = image::save(&disk, format).unwrap().bytes;
            assert_eq!([11, 22, 23, 24, 25].map(|at| file[at]), expected);
        }
    }
}

#[test]
fn every_hfe_3_track_that_is_written_starts_with_the_index_and_the_rate() {
    // Cylinder 1 and most of side 1 are unformatted.
    for (tracks, mode, time) in [(COCO, 5, 72), (HIGH_DENSITY, 3, 36)] {
        let records = [
            tracks.imd_record(mode, 0, 0, 1),
            tracks.imd_record(mode, 2, 1, 1),
        ];
        let file = converted(&imd(&records), Format::Hfe3).bytes;
        for track in 0..6 {
            assert_eq!(
                hfe_stream(&file, track / 2, track % 2)[..3],
                [0xF1, 0xF2, time]
            );
        }
    }
}

#[test]
fn an_hfe_3_with_no_opcodes_loads_and_a_written_track_gains_them() {
    // The first release wrote such files. A whole number of blocks leaves no room for more.
    for length in [6250, 6272] {
        let streams = [0, 1, 2].map(|cylinder| Tracks { length, ..COCO }.cells(cylinder, 1));
        let disk = load(&hfe_file(3, 250, &streams));
        check(&disk, Medium::FiveInch, COCO, &[0, 1, 2]);
        let mut driver = driver(disk);
        let at = SectorAddress::new(1, 0, 4);
        driver.write(at, &[7; 256]).unwrap();
        let file = disk_in(&driver).to_bytes().unwrap();
        assert_eq!(hfe_stream(&file, 1, 0)[..3], [0xF1, 0xF2, 72]);
        assert!(hfe_stream(&file, 0, 0) == streams[0] && hfe_stream(&file, 2, 0) == streams[2]);
        assert_eq!(Direct::new(load(&file)).read(at).unwrap(), [7; 256]);
    }
}

#[test]
fn rewriting_a_weak_sector_makes_it_firm() {
    let mut cells = COCO.cells(0, 1);
    cells[400..404].fill(0xF4);
    let mut direct = Direct::new(load(&hfe_file(3, 250, &[cells])));
    let at = SectorAddress::new(0, 0, 1);
    let as_read = direct.read(at).unwrap_err().data.unwrap();
    direct.write(at, &as_read).unwrap();
    assert!(!hfe_stream(&direct.disk().to_bytes().unwrap(), 0, 0).contains(&0xF4));
}
