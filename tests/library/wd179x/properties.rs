//! Random traffic on every card.

use hubring::wd179x::{Chip, Controller};
use hubring::{AnyCard, Card, Clock, Disk, Lines, Medium, coco, diskii, dragon};
use proptest::prelude::*;

use crate::common::pattern;
use crate::support::{load, patterned, seeded};

/// Something that a host does, some cycles after the last thing.
#[derive(Clone, Debug)]
pub enum Op {
    Read(u16),
    Write(u16, u8),
    /// Serve DRQ, or poll a Disk II, so many times.
    Serve(u16, u8),
    Swap(usize, u8),
    Reset,
    Speed(bool),
}

pub fn ops() -> impl Strategy<Value = Vec<(u64, Op)>> {
    let command = prop::sample::select(
        &[
            0x80, 0x88, 0x90, 0xA0, 0xA8, 0xB0, 0xC0, 0xE0, 0xF0, 0xD0, 0xD4, 0xD8, 0x14, 0x50,
            0x00,
        ][..],
    );
    let op = prop_oneof![
        4 => (0..16u16).prop_map(Op::Read),
        4 => (0..16u16, any::<u8>()).prop_map(|(address, value)| Op::Write(address, value)),
        // Whichever of these is the latch or the command register, the other does no harm.
        5 => (prop::sample::select(&[0u16, 8][..]), command).prop_map(|(address, value)| Op::Write(address, value)),
        3 => prop::sample::select(&[(0u16, 0x29u8), (0, 0xA9), (8, 0x24), (4, 0x21), (9, 0)][..]).prop_map(|(address, value)| Op::Write(address, value)),
        6 => (0..400u16, any::<u8>()).prop_map(|(count, value)| Op::Serve(count, value)),
        1 => (0..5usize, 0..4u8).prop_map(|(drive, kind)| Op::Swap(drive / 2, kind)),
        1 => prop_oneof![Just(Op::Reset), any::<bool>().prop_map(Op::Speed)],
    ];
    prop::collection::vec(
        (
            prop_oneof![3 => 0..60u64, 2 => 0..3000u64, 1 => 0..400_000u64],
            op,
        ),
        1..60,
    )
}

/// A card with a disk turning in drive 0.
pub fn cards() -> impl Strategy<Value = AnyCard> {
    (0..4, prop::sample::select(Chip::all().collect::<Vec<_>>())).prop_map(|(kind, chip)| {
        let (mut card, address, value): (AnyCard, _, _) = match kind {
            0 => (coco::Cartridge::new(chip, Clock::COCO_NTSC).into(), 0, 0x29),
            1 => (dragon::Cartridge::new(chip, Clock::DRAGON).into(), 8, 0x24),
            2 => (Controller::new(chip, Clock::MICROSECONDS).into(), 4, 0x21),
            _ => (
                diskii::Controller::new(diskii::Sequencer::Sixteen, Clock::APPLE_NTSC).into(),
                9,
                0,
            ),
        };
        card.insert(
            0,
            0,
            if kind == 3 {
                load(&pattern(1, 143_360))
            } else {
                patterned()
            },
        )
        .unwrap();
        card.write(0, address, value);
        card
    })
}

/// Does an operation at `now`, which moves on, and returns what the host saw.
pub fn perform(card: &mut impl Card, now: &mut u64, op: &Op) -> (Vec<u8>, Lines) {
    let mut seen = Vec::new();
    match *op {
        Op::Read(address) => seen.push(card.read(*now, address)),
        Op::Write(address, value) => card.write(*now, address, value),
        Op::Serve(count, _) if !card.drives_bus(1) && !card.drives_bus(9) => {
            seen.extend((0..count).map(|_| (*now += 7, card.read(*now, 0xC)).1));
        }
        Op::Serve(count, value) => {
            let data = if card.drives_bus(3) { 3 } else { 11 };
            card.advance(*now);
            for _ in 0..count {
                *now = card.next_event().unwrap_or(*now);
                card.advance(*now);
                if card.lines().drq {
                    seen.push(card.read(*now, data));
                    card.write(*now, data, value);
                }
            }
        }
        Op::Swap(drive, 0) => drop(card.eject(*now, drive)),
        Op::Swap(drive, 1) => drop(card.insert(*now, drive, patterned())),
        Op::Swap(drive, kind) => drop(card.insert(
            *now,
            drive,
            Disk::blank(if kind == 2 {
                Medium::EightInch
            } else {
                Medium::Apple
            }),
        )),
        Op::Reset => card.reset(*now),
        Op::Speed(fast) => card.set_clock(
            *now,
            if fast {
                Clock::COCO_NTSC_FAST
            } else {
                Clock::APPLE_NTSC
            },
        ),
    }
    card.advance(*now);
    (seen, card.lines())
}

fn compare_with_sliced(mut whole: AnyCard, ops: &[(u64, Op)], slice: u64) {
    let (mut sliced, mut now) = (whole.clone(), 0);
    for (wait, op) in ops {
        for cycle in (now..now + wait).step_by(slice.max(wait / 300) as usize) {
            sliced.advance(cycle);
            sliced.peek(cycle, cycle as u16);
        }
        now += wait;
        assert_eq!(
            perform(&mut sliced, &mut now.clone(), op),
            perform(&mut whole, &mut now, op)
        );
    }
    assert_eq!(
        sliced.drive_state(now + 1, 0),
        whole.drive_state(now + 1, 0)
    );
    assert!(sliced == whole);
}

fn watch_lines_between_events(mut card: AnyCard, ops: &[(u64, Op)]) {
    let mut now = 0;
    for (wait, op) in ops {
        let before = card.lines();
        card.advance(
            card.next_event()
                .map_or(now + wait, |due| (due.max(1) - 1).min(now + wait)),
        );
        assert_eq!(card.lines(), before);
        now += wait;
        perform(&mut card, &mut now, op);
    }
}

fn run_with_jumps(mut card: AnyCard, ops: &[(u64, Op)], jumps: Vec<u64>) {
    let mut now = 0_u64;
    for ((wait, op), jump) in ops.iter().zip(jumps) {
        now = now
            .wrapping_add(jump)
            .wrapping_add(*wait)
            .min(u64::MAX - 10_000);
        perform(&mut card, &mut now, op);
    }
    card.advance(u64::MAX);
    assert_eq!(card.next_event(), None);
}

/// How far the count leaps before each operation.
fn jumps() -> impl Strategy<Value = Vec<u64>> {
    prop::collection::vec(
        prop_oneof![6 => Just(0), 1 => any::<u64>(), 1 => Just(u64::MAX)],
        60,
    )
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn how_time_is_sliced_never_shows(whole in cards(), ops in ops(), slice in 1..5000u64) {
        compare_with_sliced(whole, &ops, slice);
    }

    #[test]
    fn lines_change_only_at_announced_events(card in cards(), ops in ops()) {
        watch_lines_between_events(card, &ops);
    }

    #[test]
    fn no_traffic_at_any_time_panics(
        card in cards(),
        ops in ops(),
        jumps in jumps(),
    ) {
        run_with_jumps(card, &ops, jumps);
    }
}
