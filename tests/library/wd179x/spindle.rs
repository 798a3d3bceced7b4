//! A drive's speed and drift, and the STEP output.

use hubring::wd179x::{Chip, Controller, Pins};
use hubring::{AnyCard, Card, Clock, Disk, Medium, snapshot};

use crate::common::pattern;
use crate::rig::*;
use crate::support::patterned;

/// The lengths of so many turns in µs, as Force Interrupt shows them.
fn turns(rig: &mut Rig, count: usize) -> Vec<u64> {
    rig.intrqs.clear();
    rig.start(0xD4);
    (0..=count).for_each(|_| _ = rig.status());
    rig.start(0xD0);
    rig.intrqs
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .collect()
}

#[test]
fn a_drive_is_steady_until_it_is_told_to_drift() {
    let mut rig = Rig::new(Chip::Wd1793, Some(patterned()));
    assert_eq!(turns(&mut rig, 20), [200_000; 20]);

    assert!(rig.card.set_spindle(rig.now, 0, 301.5, false));
    let total: u64 = turns(&mut rig, 201).iter().sum();
    assert!(total.abs_diff(40_000_000) <= 4, "{total}");

    rig.card.set_spindle(rig.now, 0, 300.0, true);
    let turns = turns(&mut rig, 1000);
    assert!(turns.iter().all(|turn| turn.abs_diff(200_000) <= 604));
    // It has to move a whole sector against an interrupt, and not only shake.
    let lags = turns.iter().scan(0, |lag, &turn| {
        *lag += turn as i64 - 200_000;
        Some(*lag)
    });
    assert!(lags.clone().max().unwrap() - lags.min().unwrap() > 11_200);
    assert!(!rig.card.set_spindle(rig.now, 4, 300.0, true));
}

#[test]
fn a_drifting_disk_is_formatted_written_and_read_through_snapshots() {
    let mut rig = Rig::new(Chip::Wd1793, Some(Disk::blank(Medium::FiveInch)));
    rig.card.set_spindle(0, 0, 297.0, true);
    let sectors: Vec<_> = (1..=18).map(|n| sector([0, 0, n, 1], 0xFB, n)).collect();
    rig.format(0x4E, &sectors.concat());
    for round in 0..200 {
        let (number, data) = (round as u8 % 18 + 1, pattern(round, 256));
        rig.write(SECTOR, number);
        assert_eq!(rig.output(0xA0, data.clone()), 0);
        rig.start(0x80);
        let saved = snapshot::save(&rig.card.clone().into());
        let Ok(AnyCard::Coco(card)) = snapshot::restore(&saved) else {
            panic!("the snapshot is refused");
        };
        assert!(card == rig.card);
        rig.card = card;
        assert_eq!((rig.take(usize::MAX), rig.status()), (data, 0));
    }
}

#[test]
fn step_is_high_for_one_word_as_the_head_moves() {
    let mut fdc = Controller::new(Chip::Wd1793, Clock::MICROSECONDS);
    fdc.set_pins(0, Pins::DRIVE0);
    fdc.write(0, 3, 2);
    fdc.write(50, 0, 0x10);
    let mut edges = Vec::new();
    while let Some(now) = fdc.next_event() {
        fdc.advance(now);
        if fdc.outputs().step != (edges.len() % 2 == 1) {
            edges.push((now, fdc.drive_state(now, 0).unwrap().cylinder.0));
        }
    }
    // The die's timer first ticks at 2 ms, and the pulse comes two words later.
    assert_eq!(edges, [(2008, 1), (2012, 1), (8008, 2), (8012, 2)]);
}
