//! MAME's logs of scripted register exercises, with a waiver for each step on which we differ.
//!
//! The replay is paced: a time may be off by 2 ms and 2%, and by 32 ms more in a Type I command,
//! which is over the settling time. So these check bytes and statuses, and no short delay.

use std::collections::{BTreeMap, BTreeSet};

use hubring::Card;
use hubring::trace::{ReplayOptions, Trace};
use serde::Deserialize;

use crate::common::{files, read, repo, shared};
use crate::rig::{DATA, Rig};
use crate::support::{load, sectors};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Waiver {
    log: String,
    step: String,
    #[serde(default)]
    chips: Vec<String>,
    #[serde(default)]
    nth: Vec<usize>,
    differences: BTreeSet<String>,
    /// The step also leaves one sector unlike MAME's.
    #[serde(default)]
    changes_disk: bool,
    ours: String,
    evidence: String,
}

/// The step that a line belongs to: its name, and which of that name it is.
fn step_at(log: &str, line: u64) -> (String, usize) {
    let remarks = log
        .lines()
        .take(line as usize)
        .filter_map(|line| Some(line.strip_prefix("# @")?.split_once(' ')?.1));
    let steps: Vec<&str> = remarks
        .filter(|text| !text.starts_with("result") && !text.starts_with("no INTRQ"))
        .collect();
    let name = *steps.last().unwrap();
    (
        name.into(),
        steps.iter().filter(|&&other| other == name).count(),
    )
}

#[test]
#[ignore = "needs the corpus"]
fn every_chip_log_replays_but_for_its_waivers() {
    let waivers: Vec<Waiver> = ron::de::from_bytes(&read(repo("traces/waivers.ron"))).unwrap();
    let logs = files(&shared("mame/traces/chip"), ".trace.xz");
    let disk = load(&read(shared("mame/traces/disks/chip.dmk.xz")));
    let mut options = ReplayOptions::default();
    options.keep_going = true;
    let (mut clean, mut commands, mut waived, mut used) = (0, 0, 0, BTreeSet::new());
    for path in &logs {
        let name = path
            .file_name()
            .unwrap()
            .to_str()
            .unwrap()
            .trim_end_matches(".trace.xz");
        let chip = path
            .parent()
            .unwrap()
            .file_name()
            .unwrap()
            .to_str()
            .unwrap();
        let log = String::from_utf8(read(path)).unwrap();
        let outcome = Trace::open(log.as_bytes())
            .unwrap()
            .replay(std::slice::from_ref(&disk), &options)
            .unwrap();

        let (mut found, mut allowed) = (BTreeMap::<_, BTreeSet<_>>::new(), BTreeMap::new());
        for divergence in &outcome.divergences {
            found
                .entry(step_at(&log, divergence.line))
                .or_default()
                .insert(divergence.difference.to_string());
        }
        let applies = |(_, waiver): &(usize, &Waiver)| {
            waiver.log == name
                && (waiver.chips.is_empty() || waiver.chips.iter().any(|c| c == chip))
        };
        let mut changed_sectors = 0;
        for (index, waiver) in waivers.iter().enumerate().filter(applies) {
            assert!(!waiver.ours.is_empty() && !waiver.evidence.is_empty());
            let nth = if waiver.nth.is_empty() {
                &[1]
            } else {
                &waiver.nth[..]
            };
            allowed.extend(
                nth.iter()
                    .map(|&nth| ((waiver.step.clone(), nth), waiver.differences.clone())),
            );
            changed_sectors += usize::from(waiver.changes_disk);
            used.insert(index);
        }
        assert_eq!(found, allowed, "{chip}/{name}");

        let after = path.with_file_name(format!("{name}.after.dmk.xz"));
        let expected = if after.exists() {
            load(&read(after))
        } else {
            disk.clone()
        };
        let (ours, theirs) = (
            sectors(outcome.card.disk(0).unwrap()).concat(),
            sectors(&expected).concat(),
        );
        assert_eq!(
            (
                ours.len(),
                ours.iter().zip(&theirs).filter(|(a, b)| a != b).count()
            ),
            (theirs.len(), changed_sectors),
            "{chip}/{name}"
        );
        (clean, commands, waived) = (
            clean + usize::from(found.is_empty()),
            commands + outcome.commands,
            waived + found.len(),
        );
    }
    assert_eq!((logs.len(), used.len()), (77, waivers.len()));
    let counts = format!(
        "With times allowed to differ by {} ms and {}%, and by {} ms more in a Type I command, \
         {clean} of the 77 logs need no waiver. \
         The {} waivers cover {waived} steps, out of {commands} commands.",
        options.tolerance.as_millis(),
        options.relative_tolerance * 100.0,
        options.seek_tolerance.as_millis(),
        waivers.len()
    );
    let docs = String::from_utf8(read(repo("docs/accuracy.md"))).unwrap();
    assert!(
        docs.split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
            .contains(&counts),
        "docs/accuracy.md should say: {counts}"
    );
}

/// A waiver for Read Track's data hides all after the first byte that differs, so compare the rest here.
#[test]
#[ignore = "needs the corpus"]
fn read_track_agrees_with_mame_from_each_mark_to_the_next_false_sync() {
    let log =
        String::from_utf8(read(shared("mame/traces/chip/fd1793/read-track.trace.xz"))).unwrap();
    let bytes = log.lines().filter_map(|line| {
        u8::from_str_radix(line.split_once(&format!(" R {DATA:04X} "))?.1, 16).ok()
    });
    let theirs: Vec<u8> = bytes.take(6250).collect();
    let (ours, _) = Rig::new(
        Default::default(),
        Some(load(&read(shared("mame/traces/disks/chip.dmk.xz")))),
    )
    .input(0xE0);
    let after_marks = |track: &[u8]| {
        let starts = (0..track.len() - 3)
            .filter(|&at| matches!(track[at..at + 3], [0xA1, 0xA1, 0xFE | 0xFB]));
        starts
            .map(|at| {
                track[at..]
                    .iter()
                    .copied()
                    .take(30)
                    .take_while(|&byte| byte != 0x14 && byte != 0xC2)
                    .collect()
            })
            .collect::<Vec<Vec<u8>>>()
    };
    let (ours, theirs) = (after_marks(&ours), after_marks(&theirs));
    assert_eq!((ours.len(), theirs.len()), (36, 36));
    for (ours, theirs) in ours.iter().zip(&theirs) {
        let common = ours.len().min(theirs.len());
        assert!(
            common >= 3 && ours[..common] == theirs[..common],
            "{ours:02X?} against {theirs:02X?}"
        );
    }
}
