//! Disks and drives of 48 and 96 tracks an inch.

use hubring::TrackPitch::{self, Tpi48, Tpi96};
use hubring::wd179x::Chip;
use hubring::{AnyCard, Cylinder, Side, snapshot};

use crate::common::pattern;
use crate::rig::{DATA, Rig, TRACK, sector};
use crate::support::{load, patterned};

fn rig(drive: Option<TrackPitch>, disk_pitch: Option<TrackPitch>) -> Rig {
    let mut disk = patterned();
    disk.set_pitch(disk_pitch);
    let mut rig = Rig::new(Chip::Wd1793, Some(disk));
    rig.card.set_drive_pitch(0, 0, drive);
    rig
}

/// Steps to a position, and gives the track byte of an ID field there.
fn track_at(rig: &mut Rig, position: u8) -> Option<u8> {
    rig.run(0x00);
    rig.write(DATA, position);
    rig.run(0x10);
    rig.input(0xC0).0.first().copied()
}

#[test]
fn only_a_disk_and_a_drive_of_different_pitch_step_differently() {
    let cases = [
        (None, None, [Some(5), Some(6)]),
        (Some(Tpi96), None, [Some(5), Some(6)]),
        (None, Some(Tpi48), [Some(5), Some(6)]),
        (Some(Tpi48), Some(Tpi48), [Some(5), Some(6)]),
        (Some(Tpi96), Some(Tpi48), [None, Some(3)]),
        (Some(Tpi48), Some(Tpi96), [Some(10), Some(12)]),
    ];
    for (drive, disk, expected) in cases {
        let mut rig = rig(drive, disk);
        assert_eq!(
            [5, 6].map(|position| track_at(&mut rig, position)),
            expected,
            "{drive:?} {disk:?}"
        );
    }
}

/// NitrOS-9 seeks to twice the cylinder, and then puts the true one in the track register.
#[test]
fn a_double_stepping_guest_writes_the_right_sector_of_the_image() {
    let mut rig = rig(Some(Tpi96), Some(Tpi48));
    track_at(&mut rig, 34);
    rig.write(TRACK, 17);
    assert_eq!(
        rig.read_sector(2).0,
        pattern(0, 161_280)[307 * 256..][..256]
    );
    assert_eq!(rig.output(0xA0, [0x5A; 256]), 0);
    let mut expected = pattern(0, 161_280);
    expected[307 * 256..][..256].fill(0x5A);
    assert!(rig.disk().to_bytes().unwrap() == expected);

    let card = AnyCard::from(rig.card);
    assert!(snapshot::restore(&snapshot::save(&card)).unwrap() == card);
}

#[test]
fn formatting_between_the_tracks_of_a_48_tpi_disk_loses_none() {
    let mut rig = rig(Some(Tpi96), Some(Tpi48));
    track_at(&mut rig, 5);
    rig.format(0x4E, &sector([77, 0, 1, 1], 0xFB, 0));
    assert_eq!(
        [4, 5, 6].map(|position| track_at(&mut rig, position)),
        [Some(2), Some(77), Some(3)]
    );
    assert_eq!(rig.disk().pitch(), Some(Tpi96));
    let saved = load(
        &hubring::image::save(&rig.disk(), hubring::image::Format::Dmk)
            .unwrap()
            .bytes,
    );
    assert_eq!(saved.sectors(Cylinder(5), Side(0))[0].id.track, 77);
    assert_eq!(
        saved.sectors(Cylinder(68), Side(0)),
        patterned().sectors(Cylinder(34), Side(0))
    );
}
