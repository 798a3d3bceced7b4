//! Disks that their own file cannot hold.

use hubring::driver::Driver;
use hubring::image::{self, Format, WriteBack};
use hubring::wd179x::{Chip, Controller, DriveSpec, Pins};
use hubring::{
    AnyCard, Card, Clock, Cylinder, Disk, Encoding, Medium, Sector, SectorAddress, SectorDevice,
    Side, TrackPitch, TrackShape,
};

use super::Cut;
use super::apple_guest::{AppleGuest, Marks};
use super::files::{File, converted};
use super::ibm_guest::{IbmGuest, format};
use crate::common::pattern;
use crate::image::made::{FM, contains, disk_basic};
use crate::rig;
use crate::support::{load, sectors};

const TEN_FM: TrackShape = TrackShape {
    encoding: Encoding::Fm,
    sectors: 10,
    ..TrackShape::COCO
};

fn sector(disk: &Disk, cylinder: u16, number: u8) -> Sector {
    let mut sectors = disk.sectors(Cylinder(cylinder), Side(0)).into_iter();
    sectors.find(|sector| sector.id.sector == number).unwrap()
}

fn write(disk: Disk, cylinder: u8, number: u8, byte: u8, cut: Option<Cut>) -> Disk {
    let old = sector(&disk, cylinder.into(), number);
    IbmGuest::on_track(disk, cylinder, 0).write_data(&old, &[byte], cut)
}

fn reset_after(micros: u64) -> Option<Cut> {
    Some(Cut {
        after: micros,
        by_eject: false,
    })
}

#[test]
fn a_torn_sector_is_saved_as_the_bytes_that_it_holds() {
    let old = disk_basic(35);
    let torn = write(load(&old), 3, 1, b'A', reset_after(4000));
    let disk = write(torn, 4, 1, b'B', None);
    let saved = image::save(&disk, Format::Jvc).unwrap();

    let mut expected = old;
    let held = sector(&disk, 3, 1);
    assert!(!held.data_ok);
    expected[3 * 4608..][..256].copy_from_slice(&held.data.unwrap());
    assert_eq!([expected[3 * 4608], expected[3 * 4608 + 200]], [b'A', 0xFF]);
    expected[4 * 4608..][..256].fill(b'B');
    assert!(saved.bytes == expected);
    assert!(saved.notes[0].starts_with("track 3 side 0: sector 1 is torn"));
    let back = image::write_back(&disk);
    assert!(back.rescue.is_none() && back.image == Some(expected) && back.warnings == saved.notes);
}

#[test]
fn a_bad_sector_is_still_a_loss_in_another_container() {
    let dmk = converted(&disk_basic(35), Format::Dmk).load();
    let torn = write(dmk, 3, 1, b'A', reset_after(4000));
    assert!(image::save(&torn, Format::Dmk).unwrap().notes.is_empty());
    let refusal = image::save(&torn, Format::Jvc).unwrap_err().to_string();
    assert!(
        refusal.contains("the bad data CRC of sector 1"),
        "{refusal}"
    );
}

/// The files of a write-back that needs a rescue copy, which must be the whole disk.
fn rescued(disk: &Disk) -> (Vec<u8>, &'static str, Vec<String>) {
    let WriteBack {
        image,
        rescue,
        warnings,
        ..
    } = image::write_back(disk);
    let rescue = rescue.expect("no rescue copy");
    let copy = File::new(rescue.bytes, rescue.extension).load();
    assert!(sectors(&copy) == sectors(disk));
    (image.unwrap_or_default(), rescue.extension, warnings)
}

#[test]
fn a_track_of_another_density_is_rescued_and_the_rest_goes_to_the_old_file() {
    let disk = write(
        format(load(&disk_basic(35)), 5..6, 0, TEN_FM),
        4,
        1,
        b'B',
        None,
    );
    let (image, extension, warnings) = rescued(&disk);
    assert_eq!((image.len(), extension), (161_280, "dmk"));
    assert_eq!(image[4 * 4608..][..256], [b'B'; 256]);
    assert!(image[6 * 4608..] == disk_basic(35)[6 * 4608..]);
    assert!(warnings[0].starts_with("JVC cannot hold track 5 side 0"));
}

#[test]
fn a_volume_number_is_rescued_from_a_plain_file_and_kept_in_a_2mg() {
    let marks = Marks {
        volume: 42,
        ..Marks::DOS33
    };
    let init = |file: File| {
        let format = |disk, track| AppleGuest::on_track(disk, track, None).format(marks, None);
        (0..35).fold(file.load(), format)
    };
    let old = pattern(0, 143_360);
    let (image, extension, warnings) = rescued(&init(converted(&old, Format::Do)));
    assert_eq!((image, extension), (vec![0; 143_360], "woz"));
    assert!(warnings.iter().any(|warning| warning.contains("42")));

    let back = image::write_back(&init(converted(&old, Format::TwoMg)));
    assert!(back.rescue.is_none());
    assert_eq!(back.image.unwrap()[16..20], [42, 1, 0, 0]);
}

#[test]
fn a_private_format_is_rescued_from_a_sector_image() {
    let guest = AppleGuest::on_track(load(&pattern(0, 143_360)), 3, Some(1));
    let disk = guest.format(Marks::PRIVATE, None);
    let rescue = image::write_back(&disk).rescue.unwrap();
    let survey = |disk| AppleGuest::on_track(disk, 3, None).survey(Marks::PRIVATE);
    let found = survey(load(&rescue.bytes));
    assert_eq!(found.len(), 16);
    assert_eq!(found, survey(disk));
}

#[test]
fn a_capture_is_never_replaced_but_its_changes_are_rescued() {
    let capture = converted(&disk_basic(35), Format::Scp).load();
    let (image, ..) = rescued(&write(capture, 4, 1, b'B', None));
    assert!(image.is_empty());
}

#[test]
fn a_dmk_file_of_short_records_takes_a_longer_track() {
    let disk = format(load(&FM.dmk(0xCC0, 0x40)), 1..2, 0, TrackShape::COCO);
    let copy = load(&disk.to_bytes().unwrap());
    assert_eq!(copy.format(), Some(Format::Dmk));
    assert!(FM.are_on(&copy, 0) && FM.are_on(&copy, 2));
    assert_eq!(copy.sectors(Cylinder(1), Side(0)).len(), 18);
}

#[test]
fn a_woz_1_file_becomes_version_2_for_a_track_from_a_slow_drive() {
    let old = [
        &converted(&pattern(0, 143_360), Format::Woz1).bytes[..],
        b"META\x04\0\0\0a\tb\n",
    ]
    .concat();
    let guest = AppleGuest::at_speed(load(&old), 3, None, 280.0);
    let disk = guest.format(Marks::DOS33, None);
    let new = disk.to_bytes().unwrap();
    assert!(new.starts_with(b"WOZ2") && contains(&new, b"META\x04\0\0\0a\tb\n"));
    assert!(sectors(&load(&new)) == sectors(&disk));
}

#[test]
fn a_track_image_takes_a_write_between_its_tracks() {
    for container in [
        Format::Dmk,
        Format::Sdf,
        Format::Imd,
        Format::Hfe,
        Format::Hfe3,
    ] {
        let mut disk = converted(&pattern(0, 161_280), container).load();
        disk.set_pitch(Some(TrackPitch::Tpi48));
        let mut card = Controller::new(Chip::Wd1793, Clock::MICROSECONDS);
        card.set_drive_pitch(0, 0, Some(TrackPitch::Tpi96));
        card.insert(0, 0, disk).unwrap();
        let pins = Pins::DRIVE0 | Pins::MOTOR | Pins::READY_HIGH;
        let guest = IbmGuest::in_card(AnyCard::from(card), 0, pins, 3, 0);
        let disk = guest.format(TrackShape::COCO, 1, None);
        let copy = load(&disk.to_bytes().unwrap());
        assert_eq!(disk.sectors(Cylinder(3), Side(0)).len(), 18);
        for position in (0..70).map(Cylinder) {
            let [ours, theirs] = [&disk, &copy].map(|disk| disk.sectors(position, Side(0)));
            assert!(ours == theirs, "{container} {position}");
        }
    }
}

#[test]
fn a_track_from_another_clock_or_speed_is_rescued_at_its_own_rate() {
    let fifteen = TrackShape {
        sectors: 15,
        ..TrackShape::COCO
    };
    let pins = Pins::DRIVE0 | Pins::MOTOR | Pins::READY_HIGH;
    for (drive, pins) in [
        (Medium::EightInch, pins),
        (Medium::FiveInch, pins | Pins::TWO_MHZ),
    ] {
        let guest = |disk| {
            let mut card = Controller::new(Chip::Wd1793, Clock::MICROSECONDS);
            card.set_drive(0, 0, Some(DriveSpec::for_medium(drive, 40)));
            card.insert(0, 0, disk).unwrap();
            IbmGuest::in_card(card.into(), 0, pins, 3, 0)
        };
        let images = [
            Format::Jvc,
            Format::Dmk,
            Format::Imd,
            Format::Hfe,
            Format::Hfe3,
        ];
        let images = images.map(|container| converted(&disk_basic(35), container).load());
        for old in images.into_iter().chain([Disk::blank(Medium::FiveInch)]) {
            let container = old.usual_format();
            let back = image::write_back(&guest(old).format(fifteen, 1, None));
            let file = back
                .rescue
                .map_or(back.image.unwrap(), |rescue| rescue.bytes);
            let copy = load(&file);
            let target = sector(&copy, 3, 7);
            let written = guest(copy).write_data(&target, b"W", None);
            assert_eq!(
                sector(&written, 3, 7).data,
                Some(vec![b'W'; 256]),
                "{container} {drive}"
            );
        }
    }
}

#[test]
fn an_imd_track_with_bare_ids_can_still_be_read() {
    let sectors = (1..=18).map(|number| rig::sector([3, 0, number, 1], 0xFB, number));
    let bare_ids = (19..=22).map(|number| rig::id_field([3, 0, number, 1], &[0xF7]));
    // The sectors' usual gaps would leave no room for more IDs.
    let tight = sectors.map(|sector| sector[..sector.len() - 10].to_vec());
    let track: Vec<u8> = tight.chain(bare_ids).flatten().collect();
    let old = converted(&disk_basic(35), Format::Imd).load();
    let disk = IbmGuest::on_track(old, 3, 0).write_track(&[&[0x4E; 32], &track[..]].concat());
    assert_eq!(disk.sectors(Cylinder(3), Side(0)).len(), 22);

    let mut driver = Driver::new(load(&image::write_back(&disk).image.unwrap()));
    for number in 1..=18 {
        assert_eq!(
            driver.read(SectorAddress::new(3, 0, number)),
            Ok(vec![number; 256])
        );
    }
}
