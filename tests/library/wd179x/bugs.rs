//! Faults that users met in other WD179x emulations. Items 19 and 20 are in `ibm_images`.

use hubring::wd179x::Chip;
use hubring::{Card, Clock, Disk, Medium, dragon};

use crate::common::pattern;
use crate::rig::*;
use crate::support::{hfe, load, patterned};

fn rigs() -> impl Iterator<Item = Rig> {
    HEADLINE
        .into_iter()
        .map(|chip| Rig::new(chip, Some(patterned())))
}

fn first_sector() -> Vec<u8> {
    pattern(0, 256)
}

#[test]
fn bug_1_halt_is_released_in_either_density() {
    for mut rig in rigs() {
        for (latch, nmis) in [(0x29, 1), (0x09, 0)] {
            rig.write(LATCH, latch);
            if latch == 0x09 {
                rig.format(0xFF, &fm_sector([0, 0, 1, 1], 0xFB, 0x11));
            }
            rig.nmis.clear();
            rig.start(0x80);
            rig.write(LATCH, latch | 0x80);
            assert!(rig.card.lines().halt);
            assert_eq!(rig.take(256).len(), 256);
            assert!(rig.card.lines().halt);
            assert_eq!((rig.status(), rig.nmis.len()), (0, nmis));
            assert!(
                !rig.card.lines().halt,
                "bit 7 stays clear once INTRQ has gone"
            );
        }
    }
}

#[test]
fn bug_2_nmi_follows_the_latch() {
    for mut rig in rigs() {
        rig.write(LATCH, 0x09);
        rig.start(0x03);
        assert!(rig.until(1000, |lines| lines.intrq));
        rig.write(LATCH, 0x09);
        assert!(rig.nmis.is_empty());
        rig.write(LATCH, 0x29);
        rig.write(LATCH, 0xA9);
        assert_eq!((rig.nmis.len(), rig.card.lines().halt), (1, false));
    }
}

#[test]
fn bug_3_a_dragon_drive_turns_with_the_motor_bit() {
    for (latch, bytes, status) in [(0x24, first_sector(), 0x00), (0x20, Vec::new(), 0x01)] {
        let mut card = dragon::Cartridge::new(Chip::Wd2797, Clock::DRAGON);
        card.insert(0, 0, patterned()).unwrap();
        card.write(0, 0xFF48, latch);
        card.write(10, 0xFF40, 0x88);
        let mut data = Vec::new();
        while let Some(cycle) = card.next_event().filter(|_| !card.lines().nmi) {
            card.advance(cycle);
            data.extend(card.lines().drq.then(|| card.read(cycle, 0xFF43)));
        }
        assert_eq!((data, card.lines().nmi), (bytes, status == 0));
        assert_eq!(card.read(10_000_000, 0xFF40), status);
    }
}

#[test]
fn bug_4_force_interrupt_keeps_the_pending_byte() {
    for mut rig in rigs() {
        rig.start(0x80);
        assert!(rig.drq());
        rig.start(0xD0);
        assert_eq!(
            (rig.read(COMMAND), rig.read(DATA)),
            (0x02, first_sector()[0])
        );
    }
}

#[test]
fn bug_4_an_fm_mark_needs_zeros_before_it() {
    let byte = |byte: u8| {
        (0..8).fold(0xAAAA, |word, bit| {
            word | u16::from(byte >> bit & 1) << (2 * bit)
        })
    };
    let mut words = vec![byte(0xFF); 3125];
    words[100] = 0xF57E;
    words[200..208].copy_from_slice(&[
        byte(0),
        0xF57E,
        byte(0),
        byte(0),
        byte(1),
        byte(1),
        byte(0xC2),
        byte(0xE2),
    ]);
    let cells: Vec<bool> = words
        .iter()
        .flat_map(|word| (0..16).flat_map(move |bit| [false, word << bit & 0x8000 != 0]))
        .collect();
    for chip in HEADLINE {
        let mut rig = Rig::new(chip, Some(load(&hfe(&cells))));
        rig.write(LATCH, 0x09);
        assert_eq!(rig.input(0xC0), (vec![0, 0, 1, 1, 0xC2, 0xE2], 0));
    }
}

#[test]
fn bug_5_write_track_ends_with_drq_low() {
    for mut rig in rigs() {
        assert_eq!(rig.output(0xF0, std::iter::repeat(0x4E)), 0x00);
    }
}

#[test]
fn bug_6_d0_never_interrupts() {
    for mut rig in rigs() {
        rig.start(0x80);
        assert!(rig.drq());
        rig.start(0xD0);
        rig.read(DATA);
        rig.read(COMMAND);
        rig.start(0xD0);
        rig.wait(2_000_000);
        assert!(rig.intrqs.is_empty());
    }
}

#[test]
fn bug_7_an_unread_last_byte_is_not_lost() {
    for mut rig in rigs() {
        rig.start(0x80);
        rig.take(255);
        assert_eq!((rig.status(), rig.read(DATA)), (0x02, first_sector()[255]));

        rig.start(0x80);
        let mut data = rig.take(99);
        rig.wait(65);
        data.extend(rig.take(usize::MAX));
        assert_eq!(rig.status(), 0x04);
        assert_eq!(
            data,
            [&first_sector()[..99], &first_sector()[100..]].concat()
        );
    }
}

#[test]
fn bug_8_a_write_asks_for_exactly_its_bytes() {
    for mut rig in rigs() {
        assert_eq!(
            (rig.output(0xA0, std::iter::repeat(0x55)), rig.drqs.len()),
            (0, 256)
        );
    }
}

#[test]
fn bug_9_the_second_write_request_is_37_bytes_after_the_first() {
    for mut rig in rigs() {
        rig.start(0xA0);
        rig.give([0x55]);
        rig.wait(800);
        rig.give([0x55; 255]);
        assert_eq!((rig.status(), rig.drqs[1] - rig.drqs[0]), (0, 1184));
    }
}

#[test]
fn bug_10_a_late_byte_is_written_as_zero() {
    for mut rig in rigs() {
        assert_eq!(rig.output(0xA0, [0x55]), 0x04);
        let expected = [&[0x55][..], &[0; 255]].concat();
        assert_eq!(rig.read_sector(1), (expected.clone(), 0));
        let (track, _) = rig.input(0xE0);
        let data = track
            .windows(256)
            .position(|window| window == expected)
            .unwrap();
        assert_eq!(track[data + 256..][..2], [0xA1, 0x45]);
    }
}

#[test]
fn bug_11_write_track_waits_long_enough_for_nitros9() {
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
fn bug_12_read_address_shows_any_id() {
    for mut rig in rigs() {
        for (crc, status) in [([0x20, 0x2B], 0x00), ([0x20, 0x2C], 0x08)] {
            rig.format(0x4E, &id_field([5, 0, 3, 1], &crc));
            rig.write(TRACK, 9);
            assert_eq!(
                rig.input(0xC0),
                ([&[5, 0, 3, 1][..], &crc].concat(), status)
            );
            assert_eq!((rig.read(SECTOR), rig.read(TRACK)), (5, 9));
        }
    }
}

#[test]
fn bug_13_read_track_ends_by_itself() {
    for mut rig in rigs() {
        rig.start(0xE0);
        rig.take(100);
        assert_eq!((rig.status() & !0x02, rig.intrqs[0]), (0x04, 400_000));
    }
}

#[test]
fn bug_14_read_track_mangles_the_first_sync_and_nothing_else() {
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
fn bug_15_crc_bytes_go_through_the_crc() {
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

#[test]
fn bug_16_an_interrupted_write_stays_on_the_disk() {
    for chip in HEADLINE {
        let mut rig = Rig::new(chip, Some(load(&[0xFF; 161_280])));
        rig.start(0xA0);
        rig.give([0x55; 100]);
        rig.start(0xD0);
        let (data, status) = rig.read_sector(1);
        // The old field is a byte earlier than the new, so its CRC is read as the last byte.
        assert_eq!(
            (&data[..98], &data[99..255], status),
            (&[0x55; 98][..], &[0xFF; 156][..], 0x08)
        );

        rig.start(0xA0);
        rig.give([0x66; 256]);
        rig.wait(64 + 20);
        rig.write(LATCH, 0x28);
        rig.status();
        rig.write(LATCH, 0x29);
        assert_eq!(rig.read_sector(1), (vec![0x66; 256], 0x08));
    }
}

#[test]
fn bug_17_a_search_counts_index_pulses() {
    for chip in HEADLINE {
        let mut rig = Rig::new(chip, None);
        rig.start(0x80);
        rig.wait(10_000_000);
        assert_eq!((rig.read(COMMAND), rig.card.next_event()), (0x01, None));
        rig.start(0xD0);
        assert_eq!(rig.read(COMMAND), 0x00);

        for disk in [patterned(), Disk::blank(Medium::FiveInch)] {
            let mut rig = Rig::new(chip, Some(disk));
            rig.wait(70_000);
            rig.write(SECTOR, 19);
            assert_eq!(rig.run(0x80), (0x10, 930_000));
        }
    }
}

#[test]
fn bug_18_data_is_never_taken_for_an_id() {
    let sector: Vec<u8> = [0x00, 0x29, 0xA1, 0xA1, 0xA1, 0xFE, 0, 0, 2, 1]
        .into_iter()
        .cycle()
        .take(256)
        .collect();
    for chip in HEADLINE {
        let mut rig = Rig::new(chip, Some(load(&sector.repeat(630))));
        assert_eq!(
            (rig.input(0x90), rig.read(SECTOR)),
            ((sector.repeat(18), 0x10), 0x13)
        );
    }
}
