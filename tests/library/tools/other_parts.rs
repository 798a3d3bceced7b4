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
fn a_version_2_recording_of_a_wd1773s_slower_seek_is_paced() {
    let old = SEEK_ON_A_WD1773.replace("version: 3", "version: 2");
    let outcome = replay(
        &old.replace("Line(90", "Line(102"),
        &ReplayOptions::default(),
    );
    assert!(!outcome.exact);
    assert_eq!((outcome.commands, outcome.divergences), (1, vec![]));

    let outcome = replay(&old.replace("Wd1773", "Wd1793"), &ReplayOptions::default());
    assert!(outcome.exact);
    assert_eq!((outcome.commands, outcome.divergences), (1, vec![]));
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
