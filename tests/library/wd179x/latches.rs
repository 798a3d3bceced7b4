//! The cartridges' latches: HALT, NMI and the motor.

use hubring::wd179x::Chip;
use hubring::{Card, Clock, dragon};

use crate::rig::*;
use crate::support::patterned;

#[test]
fn halt_is_released_in_either_density() {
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
fn nmi_follows_the_latch() {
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
fn a_dragon_drive_turns_with_the_motor_bit() {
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
