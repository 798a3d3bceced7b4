//! What a host needs besides registers and lines: its own clock, the NMI's edge, and a log.

use hubring::trace::{Recorder, ReplayOptions, Trace};
use hubring::wd179x::Chip;
use hubring::{AnyCard, Card, Clock, LogLevel, coco, diskii, snapshot};
use proptest::prelude::*;

use crate::support::{load, seeded};
use crate::wd179x::properties::{Op, cards, ops, perform};

fn compare_with_rebased(mut card: AnyCard, before: &[(u64, Op)], after: &[(u64, Op)], to: u64) {
    let mut now = 0;
    for (wait, op) in before {
        now += wait;
        perform(&mut card, &mut now, op);
    }
    assert!(card.cycle() <= now);
    let mut rebased = snapshot::restore(&snapshot::save(&card)).unwrap();
    rebased.set_log_level(Some(LogLevel::Warning));
    rebased.rebase(now, to);
    let mut new_now = to;
    for (wait, op) in after {
        now += wait;
        new_now += wait;
        assert_eq!(
            perform(&mut rebased, &mut new_now, op),
            perform(&mut card, &mut now, op)
        );
    }
    assert!(
        rebased
            .take_messages()
            .iter()
            .all(|message| !message.text.contains("went back"))
    );
}

fn compare_nmi_with_watcher(mut card: AnyCard, ops: &[(u64, Op)]) {
    let mut watched = card.clone();
    let mut now = 0;
    let mut level = false;
    for (wait, op) in ops.iter().filter(|(_, op)| !matches!(op, Op::Serve(..))) {
        now += wait;
        watched.advance(now);
        let before = watched.lines().nmi;
        let after = perform(&mut watched, &mut now, op).1.nmi;
        let rose = before && !level || after && !before;
        level = after;
        perform(&mut card, &mut now, op);
        card = snapshot::restore(&snapshot::save(&card)).unwrap();
        assert_eq!(card.take_nmi(), rose);
    }
}

fn warns_once_of_going_back(mut card: AnyCard) {
    card.set_log_level(Some(LogLevel::Warning));
    perform(&mut card, &mut 900_000, &Op::Write(1, 0));
    perform(&mut card, &mut 900_000, &Op::Write(9, 0));
    perform(&mut card, &mut 900_100, &Op::Read(12));
    card.take_messages();
    for cycle in 0..100 {
        card.read(7 * cycle, 12);
    }
    let messages = card.take_messages();
    assert!(
        messages.len() == 1 && messages[0].text.contains("went back from 900"),
        "{:?}",
        messages
    );
}

fn warns_at_the_wrap(bits: u32, early: u64) {
    let wrap = 1 << bits;
    let mut card = coco::Cartridge::new(Chip::Wd1793, Clock::COCO_NTSC);
    card.set_log_level(Some(LogLevel::Warning));
    card.write(wrap - 1000 - early, 0xFF48, 0x80);
    for cycle in wrap - 1000..wrap {
        card.advance(cycle);
    }
    assert!(
        card.take_messages()
            .iter()
            .all(|message| !message.text.contains("went back"))
    );
    card.advance(0);
    assert!(card.take_messages()[0].text.contains("went back"));
}

#[test]
fn an_event_beyond_the_last_cycle_is_never_due() {
    let start = u64::MAX - 100;
    let mut card = diskii::Controller::new(diskii::Sequencer::Sixteen, Clock::APPLE_NTSC);
    card.rebase(0, start);
    // The motor goes on, and then has a second to run.
    card.read(start, 0xC0E9);
    card.read(start, 0xC0E8);
    card.advance(u64::MAX);
    assert_eq!(card.next_event(), None);
}

#[test]
fn a_recording_that_outlasts_the_count_replays() {
    let start = u64::MAX - 1000;
    let mut card = AnyCard::from(coco::Cartridge::new(Chip::Wd1793, Clock::COCO_NTSC));
    card.rebase(0, start);
    let mut recorder = Recorder::new(card);
    recorder.start(start);
    recorder.write(start, 0xFF49, 17);
    recorder.rebase(start + 500, 0);
    assert_eq!(recorder.read(2000, 0xFF49), 17);

    let text = recorder.stop(3000).unwrap().to_ron();
    let trace = Trace::open(text.as_bytes()).unwrap();
    let outcome = trace.replay(&[], &ReplayOptions::default()).unwrap();
    assert!(outcome.divergences.is_empty(), "{:?}", outcome.divergences);
}

fn replay_across_rebases(card: AnyCard, before: Vec<(u64, Op)>, after: Vec<(u64, Op)>) {
    let mut recorder = Recorder::new(card);
    recorder.start(0);
    let mut now = 0;
    for ops in [before, after] {
        for (wait, op) in &ops {
            now += wait;
            perform(&mut recorder, &mut now, op);
        }
        recorder.rebase(now, 5);
        now = 5;
    }
    let recording = recorder.stop(now).unwrap();
    let disk = |(named, image): (&hubring::trace::DiskRef, &[u8])| {
        named
            .blank
            .map_or_else(|| load(image), hubring::Disk::blank)
    };
    let disks: Vec<_> = recording.disks().map(disk).collect();
    let text = recording.to_ron();
    let outcome = Trace::open(text.as_bytes())
        .unwrap()
        .replay(&disks, &ReplayOptions::default())
        .unwrap();
    assert!(outcome.divergences.is_empty(), "{:?}", outcome.divergences);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_rebased_card_goes_on_as_it_would_have(
        card in cards(),
        before in ops(),
        after in ops(),
        to in 0..1u64 << 40,
    ) {
        compare_with_rebased(card, &before, &after, to);
    }

    /// The watcher is the host that has to look at the lines before and after every access.
    #[test]
    fn no_edge_of_nmi_is_missed_or_made_up(card in cards(), ops in ops()) {
        compare_nmi_with_watcher(card, &ops);
    }

    #[test]
    fn a_count_that_goes_back_gets_one_warning(card in cards()) {
        warns_once_of_going_back(card);
    }

    #[test]
    fn a_halted_host_is_warned_when_its_count_wraps(bits in 16..64u32, early in 0..500u64) {
        warns_at_the_wrap(bits, early);
    }

    #[test]
    fn a_recording_goes_on_through_a_rebase(card in cards(), before in ops(), after in ops()) {
        replay_across_rebases(card, before, after);
    }
}

#[test]
fn a_card_keeps_the_messages_of_its_level_until_they_are_taken() {
    let levels_kept = |level| {
        let mut card = AnyCard::from(coco::Cartridge::new(Chip::Wd1793, Clock::COCO_NTSC));
        card.set_log_level(level);
        card.write(0, 0xFF40, 0x29);
        card.write(10, 0xFF48, 0x80);
        card.advance(1000);
        let levels: Vec<_> = card
            .take_messages()
            .iter()
            .map(|message| message.level)
            .collect();
        assert_eq!(card.take_messages(), []);
        levels
    };
    assert_eq!(levels_kept(None), []);
    assert_eq!(levels_kept(Some(LogLevel::Warning)), [LogLevel::Warning]);
    assert_eq!(
        levels_kept(Some(LogLevel::Command)),
        [LogLevel::Command, LogLevel::Warning]
    );
}
