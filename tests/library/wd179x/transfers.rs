//! Requests for data, with a host that is prompt, late or interrupts.

use crate::rig::*;
use crate::support::load;

#[test]
fn force_interrupt_keeps_the_pending_byte() {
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
fn force_interrupt_with_no_condition_never_interrupts() {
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
fn an_unread_last_byte_is_not_lost() {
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
fn a_write_asks_for_exactly_its_bytes() {
    for mut rig in rigs() {
        assert_eq!(
            (rig.output(0xA0, std::iter::repeat(0x55)), rig.drqs.len()),
            (0, 256)
        );
    }
}

#[test]
fn the_second_write_request_is_36_bytes_after_the_first() {
    for mut rig in rigs() {
        rig.start(0xA0);
        rig.give([0x55]);
        rig.wait(800);
        rig.give([0x55; 255]);
        assert_eq!((rig.status(), rig.drqs[1] - rig.drqs[0]), (0, 1154));
    }
}

#[test]
fn a_late_byte_is_written_as_zero() {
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
fn an_interrupted_write_stays_on_the_disk() {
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
