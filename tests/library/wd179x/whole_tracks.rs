//! Read Track and Write Track.

use crate::rig::*;
use crate::support::load;

#[test]
fn write_track_ends_with_drq_low() {
    for mut rig in rigs() {
        assert_eq!(rig.output(0xF0, std::iter::repeat(0x4E)), 0x00);
    }
}

/// NitrOS-9 takes 180 µs. The chip's limit is fitted to allow that, so this is no evidence for it.
#[test]
fn write_track_waits_for_a_slow_first_byte() {
    for mut rig in rigs() {
        assert_eq!(rig.run(0xF0).0, 0x04);
        assert!(!rig.disk().is_modified());

        let written = rig.start(0xF0);
        rig.wait(written + 180 - rig.now);
        rig.give(
            [0x4E; 32]
                .into_iter()
                .chain(sector([0, 1, 1, 1], 0xFB, 0x22))
                .chain(std::iter::repeat(0x4E)),
        );
        assert_eq!(rig.status(), 0);
        assert_eq!(
            [0x80, 0x8A, 0x82].map(|command| rig.input(command).1),
            [0, 0, 0x10]
        );
    }
}

#[test]
fn read_track_ends_by_itself() {
    for mut rig in rigs() {
        rig.start(0xE0);
        rig.take(100);
        assert_eq!((rig.status() & !0x02, rig.intrqs[0]), (0x04, 400_016));
    }
}

#[test]
fn read_track_mangles_the_first_sync_and_nothing_else() {
    for chip in HEADLINE {
        let mut rig = Rig::new(chip, Some(load(&[0xFF; 161_280])));
        let (track, _) = rig.input(0xE0);
        assert_eq!(
            track
                .windows(4)
                .filter(|bytes| matches!(bytes, [0x14 | 0xC2, 0xA1, 0xA1, 0xFE]))
                .count(),
            18
        );
        assert!(!track.windows(3).any(|bytes| bytes == [0xA1; 3]));
        assert_eq!(rig.disk().to_bytes().unwrap(), [0xFF; 161_280]);
        assert!((1..=18).all(|sector| rig.read_sector(sector) == (vec![0xFF; 256], 0)));
    }
}

#[test]
fn crc_bytes_go_through_the_crc() {
    for mut rig in rigs() {
        rig.format(
            0x4E,
            &[0, 0, 0xF5, 0xF5, 0xF5, 0xFE, 0xE2, 0xF7, 0x03, 0xF7],
        );
        assert_eq!(
            rig.input(0xC0),
            (vec![0xE2, 0x6A, 0xF5, 0x03, 0x30, 0x63], 0)
        );
    }
}
