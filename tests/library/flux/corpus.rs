//! Real captures, against what was measured of them by other means.

use std::collections::BTreeMap;

use hubring::analysis::{self, TrackReport};
use sha2::{Digest, Sha256};

use crate::common::{read, shared};
use crate::support::load;

fn tracks(name: &str) -> Vec<TrackReport> {
    let file = read(shared(&format!("flux/corpus/{name}.scp.xz")));
    let mut tracks = analysis::tracks(&load(&file), None);
    tracks.retain(|track| track.flux.is_some());
    tracks
}

#[test]
#[ignore = "needs the corpus"]
fn speeds_lengths_and_rewritten_sectors_are_as_measured_separately() {
    let cases = [
        ("fm77av-c00-26", (54, 16), 199.6, 99_885, &[][..]),
        ("mfm-18x256-noindex", (1, 18), 199.27, 99_968, &[]),
        ("mfm-18x256-turn", (1, 18), 199.27, 99_968, &[]),
        ("coco-flex-fm-noindex", (1, 10), 199.27, 2 * 50_043, &[2, 4]),
        ("coco-flex-fm-turn", (1, 10), 199.27, 2 * 50_043, &[2, 4]),
    ];
    for (name, (track_count, sector_count), milliseconds, cells, untouched) in cases {
        let tracks = tracks(name);
        assert_eq!(tracks.len(), track_count, "{name}");
        for track in tracks {
            assert_eq!(track.sectors.len(), sector_count, "{name}");
            let turn = track.flux.as_ref().unwrap().turn.unwrap();
            assert!(
                (turn.as_secs_f64() * 1000.0 - milliseconds).abs() < 0.2,
                "{name}"
            );
            assert!(track.cells.abs_diff(cells) < 20, "{name}: {}", track.cells);
            assert_eq!(track.weak, [], "{name}");
            for report in &track.sectors {
                let expected = !untouched.contains(&report.sector.id.sector);
                assert_eq!(report.flux.unwrap().rewritten, Some(expected), "{name}");
            }
        }
    }
}

fn digest(data: &[u8]) -> String {
    format!("{:x}", Sha256::digest(data))
}

/// The digest of each sector that we call good, on a capture of one track.
fn recovered(name: &str) -> BTreeMap<u8, String> {
    let reports = tracks(name).remove(0).sectors;
    let sectors = reports.into_iter().map(|report| report.sector);
    sectors
        .filter(|sector| sector.id_ok && sector.data_ok)
        .filter_map(|sector| Some((sector.id.sector, digest(&sector.data?))))
        .collect()
}

/// The same as Greaseweazle reads it, for sectors 1 to 18.
fn listed(name: &str) -> BTreeMap<u8, String> {
    let list = read(shared(&format!("flux/corpus/{name}.scp.sectors.tsv")));
    let good = |row: &str| match row.split('\t').collect::<Vec<_>>()[..] {
        [_, _, number, _, digest, "good"] => Some((number.parse().unwrap(), digest.into())),
        _ => None,
    };
    String::from_utf8(list)
        .unwrap()
        .lines()
        .filter_map(good)
        .collect()
}

/// The other settings were fitted to `hd-damaged`, so this checks the bytes, and is no measure of
/// the separator. `held_out` has that.
#[test]
#[ignore = "needs the corpus"]
fn what_is_recovered_from_the_hard_tracks_is_right() {
    // The tracks have 21 sectors. Those after 18 are from `gw convert --format ibm.dmf`.
    let mut warped = listed("hd-warped");
    assert_eq!(warped.len(), 18);
    let rest = [
        "542c4ca41d1631f26588e410dbbdfec1abaac26f6711b03be268897a121938cc",
        "64fc965adab00e2d6b57ad76a3d49ef9bf147047107f6f1349fd74737cf4a1c5",
        "b0ca06a508fabb8ab1b65705b6d2c52955b2a14aa8a987dcd6a7ed9feff9a01e",
    ];
    warped.extend((19..).zip(rest.map(String::from)));
    assert_eq!(recovered("hd-warped"), warped);

    // The disk was freshly formatted.
    let mut noisy = listed("hd-noisy");
    assert_eq!(noisy.len(), 15);
    noisy.extend([19, 20].map(|number| (number, digest(&[0xF6; 512]))));
    assert!(noisy.values().all(|found| *found == digest(&[0xF6; 512])));
    assert_eq!(recovered("hd-noisy"), noisy);

    let mut damaged = listed("hd-damaged");
    assert_eq!(damaged.len(), 5);
    // Greaseweazle reads sector 17 only with `--pll period=2:phase=20`.
    damaged.extend([17, 19].map(|number| (number, digest(&[0; 512]))));
    assert_eq!(recovered("hd-damaged"), damaged);
}
