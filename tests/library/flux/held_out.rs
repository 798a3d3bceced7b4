//! The separator beside Greaseweazle, on generated tracks that none of its settings came from.
//!
//! Do not tune on these: they would then judge nothing. `benches/recovery.py` gives the same
//! captures to Greaseweazle, and is the source of its counts.

use std::f64::consts::TAU;
use std::path::Path;
use std::sync::LazyLock;

use hubring::image::{self, Format};
use hubring::{Cylinder, Disk, Side};

use super::made::*;
use crate::common::{pattern, read, repo};
use crate::support::load;

const TRACKS: u8 = 12;
const TURNS: usize = 3;
const SEED: u64 = 0x5EED_2026;

#[derive(Clone, Copy, Debug)]
enum Code {
    Mfm,
    Apple,
}

/// What is wrong with a track. Each has a size, which is in cells but for the count of spikes.
#[derive(Clone, Copy, Debug)]
enum Fault {
    /// Each reversal is moved at random. The size is the standard deviation.
    Jitter,
    /// Each reversal is pushed away from its nearer neighbour.
    PeakShift,
    /// A cell's length swings by so much either way, every 250 cells.
    Flutter,
    /// So many false reversals in each turn, at random places.
    Spikes,
}

/// A capture whose fault grows evenly from its first track to its last.
struct Case {
    code: Code,
    fault: Fault,
    sizes: [f64; 2],
    /// The right and the wrong sectors that Greaseweazle calls good, at commit 26690f89.
    greaseweazle: (usize, usize),
}

impl Code {
    fn cell_ns(self) -> f64 {
        match self {
            Self::Mfm => 2000.0,
            Self::Apple => 3920.0,
        }
    }

    /// A perfect turn of each track, and the bytes of all sectors in the order of their numbers.
    fn source(self) -> (Vec<Flux>, Vec<u8>) {
        match self {
            Self::Mfm => {
                let data = |cylinder| ALL.map(|sector| contents(cylinder, sector)).concat();
                let turns = (0..TRACKS).map(|cylinder| Mfm::track(cylinder).flux());
                (turns.collect(), (0..TRACKS).flat_map(data).collect())
            }
            Self::Apple => {
                let bytes = pattern(77, 143_360);
                let mut options = image::LoadOptions::default();
                options.format = Some(Format::Img);
                let (disk, _) = parts(image::load(&bytes, &options).unwrap());
                let turns = flux_of(&disk, 0..2 * usize::from(TRACKS));
                (turns, bytes[..usize::from(TRACKS) * 4096].to_vec())
            }
        }
    }
}

/// One pass of a track under the head. Every fault comes with some jitter.
fn spoilt(turn: &[f64], cell: f64, fault: Fault, size: f64, seed: u64) -> Flux {
    const LEAST_JITTER: f64 = 0.03;
    let mut even = random(seed);
    let phase = TAU * even();
    let mut ideal = 0.0;
    let mut times = Vec::new();
    for (at, &before) in turn.iter().enumerate() {
        ideal += before;
        let normal = (0..12).map(|_| even()).sum::<f64>() - 6.0;
        let room = ((turn[(at + 1) % turn.len()] - before) / cell).round();
        let moved = match fault {
            Fault::Jitter => size * normal,
            Fault::PeakShift => size * room.clamp(-1.0, 1.0) + LEAST_JITTER * normal,
            Fault::Flutter => {
                let swing = f64::sin(phase + TAU * ideal / cell / 250.0);
                size * 250.0 / TAU * swing + LEAST_JITTER * normal
            }
            Fault::Spikes => LEAST_JITTER * normal,
        };
        times.push(ideal + moved * cell);
    }
    if let Fault::Spikes = fault {
        times.extend((0..size as usize).map(|_| ideal * even()));
    }
    times.sort_by(f64::total_cmp);
    let intervals = times.windows(2).map(|pair| pair[1] - pair[0]);
    // An interval of no ticks would be an SCP file's overflow.
    [turn[0]]
        .into_iter()
        .chain(intervals)
        .map(|time| time.max(50.0))
        .collect()
}

impl Case {
    fn name(&self) -> String {
        let [least, most] = self.sizes;
        format!("{:?}-{:?}-{least}-{most}", self.code, self.fault).to_lowercase()
    }

    /// The SCP file, and what its sectors should hold.
    fn capture(&self, seed: u64) -> (Vec<u8>, Vec<u8>) {
        let (turns, truth) = self.code.source();
        assert_eq!(turns.len(), usize::from(TRACKS));
        let [least, most] = self.sizes;
        let track = |(cylinder, turn): (usize, &Flux)| {
            let size = least + (most - least) * cylinder as f64 / f64::from(TRACKS - 1);
            let pass = |pass| {
                let seed = seed.wrapping_add((TURNS * cylinder + pass) as u64);
                spoilt(turn, self.code.cell_ns(), self.fault, size, seed)
            };
            (2 * cylinder, (0..TURNS).map(pass).collect())
        };
        let tracks: Vec<_> = turns.iter().enumerate().map(track).collect();
        (scp(INDEXED, 1, 0, &tracks), truth)
    }

    /// How many of the sectors that are called good have the right bytes, and how many do not.
    fn judge(&self, disk: &Disk, truth: &[u8]) -> (usize, usize) {
        let first = match self.code {
            Code::Mfm => 1,
            Code::Apple => 0,
        };
        let mut right = 0;
        let mut wrong = 0;
        for (cylinder, track) in (0..).zip(truth.chunks(4096)) {
            for sector in disk.sectors(Cylinder(cylinder), Side(0)) {
                let slot = sector.id.sector.wrapping_sub(first);
                match sector.data.filter(|_| sector.id_ok && sector.data_ok) {
                    Some(data) if track.chunks(256).nth(slot.into()) == Some(&data) => right += 1,
                    Some(_) => wrong += 1,
                    None => {}
                }
            }
        }
        (right, wrong)
    }
}

const fn case(code: Code, fault: Fault, sizes: [f64; 2], greaseweazle: (usize, usize)) -> Case {
    Case {
        code,
        fault,
        sizes,
        greaseweazle,
    }
}

const CASES: [Case; 9] = [
    case(Code::Mfm, Fault::Jitter, [0.08, 0.15], (163, 0)),
    case(Code::Mfm, Fault::PeakShift, [0.15, 0.35], (168, 0)),
    case(Code::Mfm, Fault::Flutter, [0.04, 0.2], (145, 0)),
    case(Code::Mfm, Fault::Spikes, [5.0, 60.0], (184, 0)),
    case(Code::Apple, Fault::Jitter, [0.08, 0.15], (32, 2)),
    case(Code::Apple, Fault::PeakShift, [0.1, 0.3], (192, 0)),
    case(Code::Apple, Fault::PeakShift, [0.2, 0.3], (188, 4)),
    case(Code::Apple, Fault::Flutter, [0.04, 0.2], (192, 0)),
    case(Code::Apple, Fault::Spikes, [5.0, 60.0], (83, 2)),
];

/// Every case with our counts. `HUBRING_KEEP_FLUX` names a folder in which to leave the captures.
static RESULTS: LazyLock<Vec<(&Case, (usize, usize))>> = LazyLock::new(|| {
    let judge = |(number, case): (u64, &'static Case)| {
        let (file, truth) = case.capture(SEED + 1000 * number);
        if let Some(folder) = std::env::var_os("HUBRING_KEEP_FLUX") {
            let path = |extension| Path::new(&folder).join(format!("{}.{extension}", case.name()));
            std::fs::write(path("scp"), &file).unwrap();
            std::fs::write(path("truth"), &truth).unwrap();
        }
        (case, case.judge(&load(&file), &truth))
    };
    (0..).zip(&CASES).map(judge).collect()
});

#[test]
fn as_much_is_read_as_by_greaseweazle_but_under_peak_shift() {
    for &(case, (right, _)) in RESULTS.iter() {
        let (theirs, _) = case.greaseweazle;
        let least = match case.fault {
            Fault::PeakShift => theirs / 2,
            _ => theirs,
        };
        assert!(right >= least, "{}: {right} against {theirs}", case.name());
    }
}

#[test]
fn a_wrong_sector_is_called_good_no_more_often_than_its_checksum_allows() {
    for &(case, (_, wrong)) in RESULTS.iter() {
        let reads = 16 * usize::from(TRACKS) * TURNS;
        let odds = match case.code {
            Code::Mfm => 65_536,
            Code::Apple => 64,
        };
        assert!(wrong <= reads / odds, "{}: {wrong}", case.name());
    }
}

#[test]
fn the_docs_give_these_counts() {
    let docs = String::from_utf8(read(repo("docs/flux.md"))).unwrap();
    let cell = |(right, wrong)| match wrong {
        0 => format!("{right}"),
        _ => format!("{right}, and {wrong} wrong"),
    };
    for &(case, ours) in RESULTS.iter() {
        let [least, most] = case.sizes;
        let row = format!(
            "| {least} to {most} | {} | {} |",
            cell(case.greaseweazle),
            cell(ours)
        );
        assert!(
            docs.contains(&row),
            "{}: docs/flux.md should say {row}",
            case.name()
        );
    }
}
