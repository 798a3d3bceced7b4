//! Recordings that meet another part, or another timing, than they were made with.

use hubring::trace::{Outcome, Recorder, ReplayOptions, Trace};
use hubring::wd179x::{Chip, Controller};
use hubring::{AnyCard, Card, Clock};

const SEEK_ON_A_WD1773: &str = include_str!("../../fixtures/trace-v3.ron");

fn replay(text: &str, options: &ReplayOptions) -> Outcome {
    let trace = Trace::open(text.as_bytes()).unwrap();
    trace.replay(&[], options).unwrap()
}

#[test]
fn a_version_3_recording_replays_exactly() {
    let outcome = replay(SEEK_ON_A_WD1773, &ReplayOptions::default());
    assert!(outcome.exact);
    assert_eq!((outcome.commands, outcome.divergences), (1, vec![]));
}

#[test]
fn a_recording_with_another_timing_is_paced() {
    let slower = SEEK_ON_A_WD1773.replace("Line(96", "Line(102");
    let version_2 = slower
        .replace("version: 3", "version: 2")
        .replace("timing: 3,", "");
    for text in [version_2, slower.replace("timing: 3", "timing: 4")] {
        let outcome = replay(&text, &ReplayOptions::default());
        assert!(!outcome.exact);
        assert_eq!((outcome.commands, outcome.divergences), (1, vec![]));
    }
}

/// Disk BASIC's Seek at 1.79 MHz, whose command comes 6 µs after its target.
fn hasty_seek() -> String {
    let mut recorder = Recorder::new(Controller::new(Chip::Wd1793, Clock::MICROSECONDS));
    recorder.start(0);
    recorder.write(0, 4, 0x21);
    for (now, target) in [(1001, 3), (201_001, 5)] {
        recorder.write(now, 3, target);
        recorder.write(now + 6, 0, 0x10);
        recorder.read(now + 190_000, 0);
        assert_eq!(recorder.read(now + 190_100, 1), target);
    }
    recorder.stop(400_000).unwrap().to_ron()
}

#[test]
fn a_replay_lists_its_hazards_and_a_strict_one_meets_them() {
    let mut options = ReplayOptions::default();
    for paced in [false, true] {
        options.hazards = true;
        options.paced = paced;
        let outcome = replay(&hasty_seek(), &options);
        assert_eq!(outcome.divergences, []);
        let listed = outcome
            .hazards
            .iter()
            .map(|hazard| (hazard.name, hazard.times));
        assert_eq!(listed.collect::<Vec<_>>(), [("shared-latch", 2)]);
    }
    options.strict = true;
    assert!(!replay(&hasty_seek(), &options).divergences.is_empty());
}

#[test]
fn every_part_takes_as_long_over_a_seek_with_no_step() {
    let times = Chip::all().map(|chip| {
        let mut card = Controller::new(chip, Clock::MICROSECONDS);
        let is_inverted = card.read(0, 1) == 0xFF;
        card.write(0, 0, if is_inverted { !0x10 } else { 0x10 });
        (0..200).find(|&micros| {
            card.advance(micros);
            card.lines().intrq
        })
    });
    let times: Vec<_> = times.collect();
    assert!(times[0].is_some());
    assert_eq!(times, [times[0]; 10]);
}

#[test]
fn a_recording_begun_in_mid_run_replays_on_another_part() {
    let mut card = AnyCard::from(Controller::new(Chip::Wd1793, Clock::MICROSECONDS));
    card.write(0, 4, 0x21);
    card.write(10, 2, 7);
    let mut recorder = Recorder::new(card);
    recorder.start(1000);
    assert_eq!(recorder.read(1010, 2), 7);
    let text = recorder.stop(1020).unwrap().to_ron();
    assert!(text.contains("state:"));

    let mut options = ReplayOptions::default();
    options.chip = Some(Chip::Wd1773);
    let outcome = replay(&text, &options);
    assert_eq!(outcome.divergences, []);
    assert_eq!(outcome.card.wd179x().unwrap().chip(), Chip::Wd1773);
}
