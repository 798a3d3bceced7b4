//! Any traffic on each part and board. The state reached must survive a snapshot.

#![no_main]

use hubring::wd179x::{Chip, Controller};
use hubring::{AnyCard, Card, Clock, coco, dragon, snapshot};
use hubring_fuzz::Op;

libfuzzer_sys::fuzz_target!(|input: (u8, u8, Vec<Op>)| {
    let (board, chip, ops) = input;
    let chip = Chip::all().nth(usize::from(chip) % 16).unwrap_or_default();
    let (mut card, latch, running): (AnyCard, u16, u8) = match board % 3 {
        0 => (coco::Cartridge::new(chip, Clock::COCO_NTSC).into(), 0, 0x29),
        1 => (dragon::Cartridge::new(chip, Clock::DRAGON).into(), 8, 0x24),
        _ => (Controller::new(chip, Clock::MICROSECONDS).into(), 4, 0x21),
    };
    drop(card.insert(0, 0, hubring_fuzz::disks()[0].clone()));
    card.write(0, latch, running);
    hubring_fuzz::drive(&mut card, 300_000, &ops);
    assert!(snapshot::restore(&snapshot::save(&card)) == Ok(card));
});
