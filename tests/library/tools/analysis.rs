//! Layout validation and interleave.

use std::time::Duration;

use hubring::analysis::{self, Problem, interleave};
use hubring::layout::{DiskLayout, Layout, NibbleLayout, Run};
use hubring::wd179x::Chip;
use hubring::{Cylinder, Disk, SectorAddress, SectorDevice, Severity};

use crate::common::{corpus, read, repo};
use crate::rig::*;
use crate::support::*;

/// As the real ROM made them.
const ORDERS: &str = "\
    1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18, 1 10 2 11 3 12 4 13 5 14 6 15 7 16 8 17 9 18,
    1 7 13 2 8 14 3 9 15 4 10 16 5 11 17 6 12 18, 1 10 6 15 2 11 7 16 3 12 8 17 4 13 9 18 5 14,
    1 12 5 16 9 2 13 6 17 10 3 14 7 18 11 4 15 8, 1 4 7 10 13 16 2 5 8 11 14 17 3 6 9 12 15 18,
    1 14 9 4 17 12 7 2 15 10 5 18 13 8 3 16 11 6, 1 10 8 17 6 15 4 13 2 11 9 18 7 16 5 14 3 12,
    1 3 5 7 9 11 13 15 17 2 4 6 8 10 12 14 16 18, 1 10 3 12 5 14 7 16 9 18 2 11 4 13 6 15 8 17,
    1 6 11 16 3 8 13 18 5 10 15 2 7 12 17 4 9 14, 1 4 7 10 13 16 3 6 9 12 15 18 2 5 8 11 14 17,
    1 8 15 4 11 18 7 14 3 10 17 6 13 2 9 16 5 12, 1 10 5 14 9 18 4 13 8 17 3 12 7 16 2 11 6 15,
    1 7 13 6 12 18 5 11 17 4 10 16 3 9 15 2 8 14, 1 10 9 18 8 17 7 16 6 15 5 14 4 13 3 12 2 11,
    1 18 17 16 15 14 13 12 11 10 9 8 7 6 5 4 3 2";

fn problems(disk: &Disk, cylinder: u16) -> Vec<(Severity, Problem)> {
    let tracks = analysis::tracks(disk, None);
    tracks
        .iter()
        .filter(|track| track.cylinder == Cylinder(cylinder))
        .flat_map(|track| &track.findings)
        .map(|f| (f.severity, f.problem))
        .collect()
}

#[test]
fn all_17_skip_factors_give_the_roms_orders() {
    for (skip, order) in (0..).zip(ORDERS.split(',')) {
        let mut layout = Layout::DSKINI;
        layout.skip = skip;
        let track = &analysis::tracks(&formatted(layout, 1, 1), None)[0];
        assert_eq!(
            track.order(),
            order
                .split_whitespace()
                .map(|number| number.parse().unwrap())
                .collect::<Vec<u8>>()
        );
        assert_eq!(track.skip, Some(skip));
    }
}

#[test]
fn each_known_formatter_is_recognised_even_after_a_rewrite() {
    for layout in DiskLayout::known() {
        let mut driver = driver(formatted(layout.clone(), 2, 1));
        if layout.name() != "nitros9-20" {
            driver
                .write(
                    SectorAddress::new(1, 0, 1),
                    &vec![1; driver.geometry().track.size.into()],
                )
                .unwrap();
        }
        let track = &analysis::tracks(&disk_in(&driver), Some(&layout))[1];
        assert_eq!(track.formatter, Some(layout.name()));
        assert_eq!(
            track
                .findings
                .iter()
                .find(|finding| finding.severity == Severity::Error),
            None,
            "{}",
            layout.name()
        );
        assert_eq!(
            track.index_mark,
            ["os9-", "ibm-", "dskinit"]
                .iter()
                .any(|family| layout.name().starts_with(family))
        );
    }
}

#[test]
fn gaps_and_skew_are_measured_and_held_to_a_layout() {
    let custom = DiskLayout::from_ron(&read(repo("tests/fixtures/layout-v1.ron"))).unwrap();
    let disk = formatted(custom.clone(), 3, 1);
    let track = &analysis::tracks(&disk, Some(&custom))[2];
    let sector = &track.sectors[0];
    assert_eq!(
        (track.order(), track.skew, track.formatter),
        (vec![6, 2, 7, 3, 8, 4, 0, 5, 1], Some(3), None)
    );
    assert_eq!(
        (
            track.lead_in,
            sector.id_sync,
            sector.gap2,
            sector.data_sync,
            sector.gap3,
            sector.sector.mark
        ),
        (60, 10, 22, 12, 40, 0xFA)
    );
    assert!(!track.findings.is_empty());
    assert!(
        track
            .findings
            .iter()
            .all(|finding| finding.problem == Problem::OddMark)
    );

    let mut near = Layout::DSKINI;
    near.gaps.gap3 = Run(26, 0x4E);
    let findings = &analysis::tracks(&patterned(), Some(&near.into()))[0].findings;
    assert_eq!(
        findings
            .iter()
            .map(|finding| &*finding.message)
            .collect::<Vec<_>>(),
        ["gap 3 with the next sync of sector 1 is 32, expected 34"]
    );
    assert!(
        !analysis::tracks(&patterned(), Some(&NibbleLayout::DOS33.into()))[0]
            .findings
            .is_empty()
    );
}

#[test]
fn each_kind_of_fault_is_found() {
    use Problem::*;
    let good = |number| sector([0, 0, number, 1], 0xFB, 0);
    let cut = |mut bytes: Vec<u8>, by: usize| bytes.drain(..bytes.len() - by).collect::<Vec<u8>>();
    let cases = [
        (
            [
                id_field([0, 0, 1, 1], &[1, 1]),
                data_field(0xFB, &[0; 256], &[0xF7]),
            ]
            .concat(),
            vec![BadId],
        ),
        (
            [
                id_field([0, 0, 1, 1], &[0xF7]),
                data_field(0xFB, &[0; 256], &[1, 1]),
            ]
            .concat(),
            vec![BadData],
        ),
        (
            [id_field([0, 0, 1, 1], &[0xF7]), vec![0x4E; 99]].concat(),
            vec![NoData],
        ),
        (sector([0, 0, 1, 1], 0xF8, 0), vec![OddMark]),
        (good(2), vec![Missing, Duplicate]),
        (sector([9, 0, 1, 1], 0xFB, 0), vec![Misnumbered]),
        (cut(good(1), 100), vec![BadData, Overlap]),
        (cut(good(1), 10), vec![ShortGap]),
        (cut(good(1), 20), vec![ShortGap, TightRewrite]),
        ([good(1), vec![0x4E; 170]].concat(), vec![BadData, TooLong]),
    ];
    for (first, expected) in cases {
        let mut rig = Rig::new(Chip::Wd1793, Some(patterned()));
        rig.format(0x4E, &[first, (2..=18).flat_map(good).collect()].concat());
        assert_eq!(
            problems(&rig.disk(), 0)
                .into_iter()
                .map(|(_, problem)| problem)
                .collect::<Vec<_>>(),
            expected
        );
    }
}

#[test]
fn the_picture_escapes_its_title_and_marks_faults() {
    let mut rig = Rig::new(Chip::Wd1793, Some(patterned()));
    rig.format(0x4E, &sector([0, 0, 1, 1], 0xF8, 0));
    let svg = analysis::svg("<script>&\x1B", &analysis::tracks(&rig.disk(), None));
    assert!(
        svg.contains("&#60;script&#62;&#38;\\u{1b}")
            && !svg.contains("<script")
            && !svg.contains("href")
    );
    assert!(
        svg.contains("error: missing sectors 2-18")
            && svg.contains("<path class=\"data warning\" d=")
    );
}

#[test]
fn a_delay_needs_enough_slots_to_pass() {
    // A slot is 10.8 ms, and the gap after a sector is worth about 1.
    for (millis, best) in [(5, 1), (25, 3), (50, 5)] {
        assert_eq!(
            interleave::sequential(&patterned(), Duration::from_millis(millis))
                .unwrap()
                .best,
            best
        );
    }
    let apple = interleave::sequential(&load(&[0; 143_360]), Duration::from_millis(8)).unwrap();
    assert_eq!(apple.rows[usize::from(apple.best)].skew, Some("prodos"));
}

#[test]
fn loadm_is_as_fast_at_each_skip_as_the_real_rom_was() {
    let observed = [
        7.186, 7.354, 7.122, 7.067, 2.408, 2.808, 3.121, 3.489, 3.911,
    ];
    let comparison = interleave::replayed(
        &load(&read(repo("traces/disks/files.dmk"))),
        &read(repo("traces/disk-basic/loadm.ron")),
    )
    .unwrap();
    assert_eq!(comparison.best, 4);
    assert!(comparison.rows.len() >= observed.len());
    // The times are from MAME, whose chip needs no preamble. That is worth up to two turns in 40.
    for (row, seconds) in comparison.rows.iter().zip(observed) {
        assert!(
            ((row.time - comparison.rows[4].time).as_secs_f64() - (seconds - observed[4])).abs()
                < 0.45,
            "{row:?}"
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn planted_faults_are_found_and_clean_disks_have_no_error() {
    use Problem::*;
    let odd = load(&corpus_bytes("decb/gen-odd-tracks.dmk"));
    let damaged = load(&corpus_bytes("decb/damaged-blank.dmk"));
    let planted = [
        (&odd, 30, &[BadData, OddMark][..]),
        (&odd, 31, &[Misnumbered]),
        (&odd, 32, &[Missing, Misnumbered]),
        (&odd, 33, &[Duplicate, Missing, BadId, NoData]),
        (&odd, 34, &[Unformatted]),
    ];
    for (disk, cylinder, expected) in planted {
        let found = problems(disk, cylinder);
        assert!(
            expected
                .iter()
                .all(|problem| found.iter().any(|(_, other)| other == problem)),
            "{cylinder}: {found:?}"
        );
    }
    let faulty = |disk: &Disk| {
        let tracks = analysis::tracks(disk, None)
            .into_iter()
            .filter(|track| track.findings.iter().any(|f| f.severity == Severity::Error));
        tracks.map(|track| track.cylinder.0).collect::<Vec<_>>()
    };
    assert_eq!(
        (faulty(&odd), faulty(&damaged)),
        (vec![30, 31, 32, 33, 34], vec![10, 11, 12, 13])
    );

    let flawed = [
        "/protected/",
        "/blank/",
        "gen-odd-tracks",
        "damaged-blank",
        "rdos32-epidemic",
    ];
    let disks = corpus()
        .into_iter()
        .filter_map(|path| Some((faulty(&Disk::from_bytes(&read(&path)).ok()?), path)));
    let wrong: Vec<_> = disks
        .filter(|(errors, path)| {
            !errors.is_empty()
                && !flawed
                    .iter()
                    .any(|name| path.to_string_lossy().contains(name))
        })
        .collect();
    assert!(wrong.is_empty(), "{wrong:?}");
}

#[test]
fn noise_beyond_the_last_formatted_track_is_no_fault() {
    let mut nib = hubring::image::save(&load(&[0; 143_360]), hubring::image::Format::Nib)
        .unwrap()
        .bytes;
    let cells = |track: &[u8]| -> Vec<bool> {
        let bits = |&nibble: &u8| (0..8).map(move |bit| nibble & 0x80 >> bit != 0);
        track.iter().flat_map(bits).collect()
    };
    // Track 35 is a stray copy of track 34, and track 36 has flux and nothing else.
    nib.extend_from_within(34 * 6656..);
    nib.extend([0xAB; 6656]);
    let tracks = nib.chunks(6656).enumerate();
    let tracks: Vec<_> = tracks
        .map(|(n, track)| (vec![4 * n], cells(track)))
        .collect();
    let disk = load(&woz(&tracks, 32));
    assert_eq!(analysis::formatted_geometry(&disk).cylinders, 35);
    assert_eq!(
        problems(&disk, 35),
        [(Severity::Warning, Problem::Misnumbered)]
    );
    assert_eq!(problems(&disk, 36), []);

    // The same noise on a track that the disk needs is one.
    let mut damaged = tracks[..35].to_vec();
    damaged[34].1 = tracks[36].1.clone();
    assert_eq!(
        problems(&load(&woz(&damaged, 32)), 34),
        [(Severity::Error, Problem::Unformatted)]
    );
}

#[test]
fn a_damaged_id_beside_a_full_set_of_sectors_is_only_a_warning() {
    let good = |number| sector([0, 0, number, 1], 0xFB, 0);
    let leftover = [id_field([0, 0, 7, 1], &[1, 1]), vec![0x4E; 50]].concat();
    let mut rig = Rig::new(Chip::Wd1793, Some(patterned()));
    rig.format(
        0x4E,
        &[leftover, (1..=18).flat_map(good).collect()].concat(),
    );
    let found = problems(&rig.disk(), 0);
    assert!(found.contains(&(Severity::Warning, Problem::BadId)));
    assert!(
        found
            .iter()
            .all(|(severity, _)| *severity == Severity::Warning)
    );
}
