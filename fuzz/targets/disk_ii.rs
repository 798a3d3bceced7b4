//! Any traffic on a Disk II. The state reached must survive a snapshot.

#![no_main]

use hubring::diskii::{Controller, Sequencer};
use hubring::{AnyCard, Card, Clock, Medium, snapshot};
use hubring_fuzz::Op;

libfuzzer_sys::fuzz_target!(|input: (bool, Vec<Op>)| {
    let (old, ops) = input;
    let sequencer = if old {
        Sequencer::Thirteen
    } else {
        Sequencer::Sixteen
    };
    let mut card = AnyCard::from(Controller::new(sequencer, Clock::APPLE_NTSC));
    let disk = hubring_fuzz::disks()
        .iter()
        .find(|disk| disk.medium() == Medium::Apple);
    drop(disk.map(|disk| card.insert(0, 0, disk.clone())));
    card.write(0, 9, 0);
    hubring_fuzz::drive(&mut card, 300_000, &ops);
    assert!(snapshot::restore(&snapshot::save(&card)) == Ok(card));
});
