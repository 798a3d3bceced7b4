//! Finding ID fields, and giving up.

use hubring::{Card, Disk, Medium};

use crate::rig::*;
use crate::support::{hfe, load, patterned};

#[test]
fn an_fm_mark_needs_zeros_before_it() {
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
fn read_address_shows_any_id() {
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
fn a_search_ends_seven_words_after_the_sixth_index_pulse() {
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
            assert_eq!(rig.run(0x80), (0x10, 1_130_028));
        }
    }
}

#[test]
fn data_is_never_taken_for_an_id() {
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
