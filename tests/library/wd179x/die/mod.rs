//! A strict chip against a slow model of the FD1793's die, which runs every word.
//!
//! The model is `words.rs` and `program.rs`. It is itself checked against logs of the die.

mod bench;
mod logs;
mod program;
mod replay;
mod traffic;
mod words;

use bench::Signal;

use crate::common::{files, shared};

/// Gives how often DRQ rose, and how often the write gate opened.
fn compare_on_random_traffic(seeds: std::ops::Range<u64>) -> (usize, usize) {
    let (mut bytes, mut writes) = (0, 0);
    for seed in seeds {
        let (mut model, pins, disk) = traffic::random(seed);
        model.play();
        let difference = replay::difference(&model, pins, &disk, 1999);
        assert_eq!(difference, None, "seed {seed}");
        let rises = |signal| {
            let edges = model.run.edges.iter();
            edges.filter(|edge| (edge.1, edge.2) == (signal, 1)).count()
        };
        bytes += rises(Signal::Drq);
        writes += rises(Signal::WriteGate);
    }
    (bytes, writes)
}

#[test]
fn every_edge_and_value_is_the_slow_models_on_malformed_tracks() {
    let (bytes, writes) = compare_on_random_traffic(0..40);
    assert!(
        bytes > 15_000 && writes > 20,
        "{bytes} bytes, {writes} writes"
    );
}

#[test]
#[ignore = "needs the corpus"]
fn the_slow_model_and_hubring_follow_the_logs_of_the_die() {
    let logs = files(&shared("die/logs"), ".log");
    assert!(logs.len() >= 311);
    for log in logs {
        assert_eq!(logs::difference(&log), None, "{}", log.display());
    }
}
