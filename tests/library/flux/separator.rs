//! From flux to one good turn.

use std::collections::BTreeSet;

use hubring::analysis::Problem;
use hubring::wd179x::Chip;
use hubring::{AnyCard, Card, Cylinder, Side, snapshot};

use super::made::*;
use crate::rig::{LATCH, Rig};
use crate::support::load;

fn problems(file: &[u8], problem: Problem) -> Vec<String> {
    let findings = first_track(file).findings.into_iter();
    findings
        .filter(|finding| finding.problem == problem)
        .map(|finding| finding.message)
        .collect()
}

#[test]
fn jitter_wow_and_a_wrong_speed_are_followed_and_measured() {
    let turn = |seed| {
        let mut time = 0.0;
        let warp = |interval: &f64| {
            time += interval;
            interval * (1.04 + 0.02 * f64::sin(time / 2e8 * std::f64::consts::TAU))
        };
        jittered(
            &Vec::from_iter(Mfm::track(0).flux().iter().map(warp)),
            250.0,
            seed,
        )
    };
    let file = one_track(vec![turn(1), turn(2)]);
    assert_eq!(good(&load(&file), 0), ALL);
    let track = first_track(&file);
    assert!(track.findings.is_empty() && track.weak.is_empty());
    let flux = track.flux.unwrap();
    let near = |value: f64, expected: f64| (value / expected - 1.0).abs() < 0.003;
    assert!(near(flux.rpm().unwrap(), 300.0 / 1.04) && near(flux.cell_ns, 2080.0));
    assert!(near(flux.cell_range_ns.start, 2040.0) && near(flux.cell_range_ns.end, 2120.0));
    // The difference of two even spreads of ±250.
    assert!((flux.jitter_ns - 250.0 * f64::sqrt(2.0 / 3.0)).abs() < 5.0);
    assert!(flux.splices.is_empty());
    assert!(flux.histogram[42] > 1000 && flux.histogram[52] == 0);
}

#[test]
fn a_sector_that_is_good_on_any_turn_is_good_in_its_place() {
    let track = Mfm::track(0);
    let mut without_id = track.spoilt(3, 200, 1);
    without_id.cells[track.data[8] - 800..][..200].fill(false);
    let turns = [
        without_id.spoilt(12, 200, 2),
        track.spoilt(3, 200, 3).spoilt(9, 200, 4),
        track.spoilt(9, 200, 5).spoilt(12, 200, 6),
    ];
    let mut turns = turns.map(|turn| turn.flux()).to_vec();
    assert_eq!(good(&load(&one_track(turns.clone())), 0).len(), 15);

    turns.push(
        track
            .spoilt(3, 200, 7)
            .spoilt(12, 200, 8)
            .spoilt(10, 200, 9)
            .flux(),
    );
    let file = one_track(turns);
    assert_eq!(good(&load(&file), 0), ALL);
    let report = first_track(&file);
    assert_eq!(report.sectors.len(), track.data.len());
    for (sector, data) in report.sectors.iter().zip(track.data) {
        let start = sector.data_cells.clone().unwrap().start + 64;
        assert!(start.abs_diff(data as u32) <= 3);
    }
    assert_eq!(report.weak, []);
    let marginal = problems(&file, Problem::Marginal);
    assert_eq!(marginal.len(), 4);
    assert_eq!(
        marginal[0],
        "sector 3 is marginal: it was good on 1 of 4 turns"
    );
}

/// Made to need another setting. `held_out` has tracks that were not made to suit.
#[test]
fn another_setting_reads_what_the_usual_one_cannot() {
    // Two reversals are each off by most of half a cell, in opposite directions.
    let mut flux = Mfm::track(0).flux();
    for (offset, change) in [800.0, -1600.0, 800.0].into_iter().enumerate() {
        flux[10_000 + offset] += change;
    }
    let file = one_track(vec![flux]);
    assert_eq!(good(&load(&file), 0), ALL);
    assert!(problems(&file, Problem::Marginal)[0].contains("only another setting"));
}

#[test]
fn a_good_crc_is_not_enough_for_another_setting() {
    // The same, in a sector that also lacks four clocks, which the CRC does not cover.
    let mut track = Mfm::track(0);
    let clocks = (track.data[4]..)
        .step_by(2)
        .filter(|&at| track.cells[at - 2] && track.cells[at] && track.cells[at + 2]);
    let clocks: Vec<usize> = clocks.step_by(5).take(4).collect();
    assert!(clocks[3] < track.data[4] + 4096);
    clocks.iter().for_each(|&at| track.cells[at] = false);
    let mut flux = track.flux();
    assert_eq!(good(&load(&one_track(vec![flux.clone()])), 0), ALL);

    let within = track.cells[..clocks[3] + 100]
        .iter()
        .filter(|&&cell| cell)
        .count();
    for (offset, change) in [800.0, -1600.0, 800.0].into_iter().enumerate() {
        flux[within + offset] += change;
    }
    assert_eq!(good(&load(&one_track(vec![flux.clone()])), 0).len(), 15);
    // Two turns that agree are enough.
    assert_eq!(good(&load(&one_track(vec![flux; 2])), 0), ALL);
}

#[test]
fn of_apple_reads_with_good_checksums_the_commonest_wins() {
    let source = apple_disk();
    let mut other = hubring::Direct::new(source.clone());
    hubring::SectorDevice::write(&mut other, hubring::SectorAddress::new(0, 0, 5), &[7; 256])
        .unwrap();
    let [true_turn, odd_turn] = [&source, other.disk()].map(|disk| flux_of(disk, 0..1).remove(0));
    let disk = load(&one_track(vec![odd_turn, true_turn.clone(), true_turn]));
    assert!(disk.sectors(Cylinder(0), Side(0)) == source.sectors(Cylinder(0), Side(0)));
}

#[test]
fn a_capture_needs_no_index_and_no_whole_turn() {
    let turn = Mfm::track(0).flux();
    let file = scp(0, 1, 0, &[(0, vec![excerpt(&turn, 0.4, 1.2)])]);
    let (disk, notes) = opened(&file);
    assert!(
        good(&disk, 0) == ALL && notes.contains("no index"),
        "{notes}"
    );
    assert_eq!(first_track(&file).cells, 100_000);

    let file = scp(0, 1, 0, &[(0, vec![excerpt(&turn, 0.0, 0.48)])]);
    let (disk, notes) = opened(&file);
    assert!(
        good(&disk, 0) == ALL[..8] && notes.contains("less than a turn"),
        "{notes}"
    );
    let track = first_track(&file);
    assert!(track.cells.abs_diff(100_000) < 100 && track.weak.is_empty());
    assert_eq!(track.flux.unwrap().rpm(), None);
}

#[test]
fn sectors_with_one_id_stay_apart() {
    let turn = Mfm::with_sectors(0, &[1; 16]).flux();
    for turns in [1, 3] {
        let sectors = load(&one_track(vec![turn.clone(); turns])).sectors(Cylinder(0), Side(0));
        let data = sectors.into_iter().map(|sector| sector.data.unwrap());
        assert!(data.eq(ALL.map(|slot| contents(0, slot))), "{turns}");
    }
}

fn readings(card_disk: hubring::Disk) -> (Rig, BTreeSet<Vec<u8>>) {
    let mut rig = Rig::new(Chip::Wd1793, Some(card_disk));
    rig.write(LATCH, 0x29);
    let readings = (0..4).map(|_| rig.read_sector(7).0).collect();
    (rig, readings)
}

#[test]
fn disagreeing_turns_and_silence_are_weak_even_after_a_save_state() {
    let track = Mfm::track(0);
    let disagreeing = (0..3)
        .map(|seed| track.spoilt(7, 512, seed).flux())
        .collect();
    let mut silent = Mfm::track(0);
    silent.cells[track.data[6] + 1024..][..512].fill(false);
    for turns in [disagreeing, vec![silent.flux()]] {
        let file = one_track(turns);
        assert_eq!(
            problems(&file, Problem::Weak),
            ["sector 7 is weak: it reads differently on each turn"]
        );
        let card: AnyCard = snapshot::restore(&snapshot::save(
            &crate::support::driver(load(&file)).into_card().0,
        ))
        .unwrap();
        let (mut rig, readings) = readings(card.disk(0).unwrap().clone());
        assert_eq!(readings.len(), 4);
        let expected = contents(0, 7);
        assert!(
            readings
                .iter()
                .all(|data| data[..63] == expected[..63] && data[99..] == expected[99..])
        );
        assert_eq!(rig.read_sector(8), (contents(0, 8), 0));
    }
}

#[test]
fn a_steady_bad_crc_and_a_splice_are_not_weak() {
    let turn = |seed| {
        let mut track = Mfm::track(0).spoilt(7, 512, 1);
        // Sector 2's data is written 13 cells late, over the gap that follows.
        let start = track.data[1] - 16 * 16;
        let field = track.cells[start..][..16 * 274].to_vec();
        track.cells[start + 13..][..field.len()].copy_from_slice(&field);
        let mut noise = random(seed);
        track.cells[start + 13 + field.len() + 2..][..12].fill_with(|| noise() < 0.5);
        jittered(&track.flux(), 150.0, seed)
    };
    let file = one_track((1..4).map(turn).collect());
    assert_eq!(readings(load(&file)).1.len(), 1);
    let track = first_track(&file);
    assert_eq!(track.weak, []);
    let rewritten = track
        .sectors
        .iter()
        .map(|sector| sector.flux.unwrap().rewritten);
    assert!(rewritten.eq(ALL.map(|number| (number != 7).then_some(number == 2))));
    let end = track.sectors[1].data_cells.clone().unwrap().end;
    assert!(
        track
            .flux
            .unwrap()
            .splices
            .iter()
            .any(|splice| splice.abs_diff(end) <= 16)
    );
}

#[test]
fn an_odd_interval_in_a_sound_field_is_no_splice_though_another_sector_is_nested_there() {
    let made = Mfm::nested();
    for start in &made.data {
        // In the outer field, after the inner one.
        let before = &made.cells[..start + 16 * 600];
        let at = before.iter().filter(|&&cell| cell).count();
        let mut turn = jittered(&made.flux(), 50.0, 1);
        turn[at] += 650.0;
        turn[at + 1] -= 650.0;
        let track = first_track(&one_track(vec![turn.clone(), turn]));
        assert_eq!(track.sectors.len(), 10);
        assert!(track.flux.unwrap().splices.is_empty());
    }
}
