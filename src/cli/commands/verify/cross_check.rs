//! Reading a disk's sectors through a controller and directly, and comparing the two.

use std::fmt;

use hubring::intake::sort_by_key;
use hubring::{
    Cylinder, Direct, Disk, Fault, Geometry, Medium, Sector, SectorAddress, SectorDevice,
    SectorError, Side, analysis,
};

use super::verdict::Verdict;
use crate::device::Machine;

/// Weak bits differ on every turn, so a sector that fails may be read the next time. The driver's
/// own retries would take several turns for each. So those of a track that cannot be read directly
/// either are tried again together, this many times.
const MOST_RETRIES: u32 = 5;
/// Reads, each with all the driver's retries, of a sector that can be read directly. RWTS looks
/// for an address a second time after it has recalibrated, which the driver leaves out.
const WHOLE_TRIES: u32 = 2;
/// Turns that a track's retries may take.
const TRACK_RETRY_TURNS: f64 = 5.0;
/// Turns that a whole disk's retries may take, for sectors that cannot be read directly either.
const DISK_RETRY_TURNS: f64 = 30.0;
/// Noise and copy protection can fill a track with ID fields that have numbers out of range and no
/// readable data. Each can cost turns, so only this many are tried.
const MOST_STRAYS: usize = 8;

/// What came of reading a sector one way.
#[derive(PartialEq)]
enum Reading {
    Data(Vec<u8>),
    /// Sound data behind a deleted mark, which some systems give their directory.
    Deleted(Vec<u8>),
    Failed(Fault),
}

impl Reading {
    fn of(result: Result<Vec<u8>, SectorError>) -> Self {
        match result {
            Ok(data) => Self::Data(data),
            Err(error) if error.fault == Fault::Deleted => {
                Self::Deleted(error.data.unwrap_or_default())
            }
            Err(error) => Self::Failed(error.fault),
        }
    }

    fn failed(&self) -> bool {
        matches!(self, Self::Failed(_))
    }

    /// Whether reading `sector` could give this.
    fn could_be(&self, sector: &Sector) -> bool {
        let sound = sector.id_ok && sector.data_ok && sector.data.is_some();
        match self {
            Self::Data(data) | Self::Deleted(data) => sound && sector.data.as_ref() == Some(data),
            Self::Failed(_) => !sound,
        }
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Data(_) => f.write_str("data"),
            Self::Deleted(_) => Fault::Deleted.fmt(f),
            Self::Failed(fault) => fault.fmt(f),
        }
    }
}

/// One sector, read both ways.
struct Pair {
    at: SectorAddress,
    driven: Reading,
    direct: Reading,
}

pub fn cross_check(disk: &Disk, machine: &mut Machine) -> Verdict {
    let geometry = analysis::formatted_geometry(disk);
    let mut direct = Direct::new(disk.clone());
    let mut verdict = Verdict::default();
    let mut spare_turns = DISK_RETRY_TURNS;
    machine.set_retries(false);
    for (cylinder, side) in geometry.tracks() {
        let present = disk.sectors(geometry.position(cylinder), side);
        let mut pairs = read_track(&geometry, cylinder, side, &present, machine, &mut direct);
        retry(&mut pairs, machine, &mut spare_turns);
        sort_by_key(&mut pairs, |pair| pair.at);
        for pair in &pairs {
            judge(pair, &present, &geometry, &mut verdict);
        }
    }
    // The geometry of a disk with nothing on it is only a default.
    if !disk.has_sectors() && verdict.differences.is_empty() {
        return Verdict::default();
    }
    verdict
}

/// Reads each of a track's sectors once in each way.
fn read_track(
    geometry: &Geometry,
    cylinder: Cylinder,
    side: Side,
    present: &[Sector],
    machine: &mut Machine,
    direct: &mut Direct,
) -> Vec<Pair> {
    let expected: Vec<u8> = geometry.shape(cylinder, side).numbers().collect();
    let mut strays = 0;
    let mut pairs = Vec::new();
    for sector in reading_order(present, &expected) {
        let at = SectorAddress {
            cylinder,
            side,
            sector,
        };
        let direct = Reading::of(direct.read(at));
        if direct.failed() && !expected.contains(&sector) {
            strays += 1;
            if strays > MOST_STRAYS {
                continue;
            }
        }
        let driven = Reading::of(machine.read(at));
        pairs.push(Pair { at, driven, direct });
    }
    pairs
}

/// The sectors that a track has and those that it should have, in an order that loses few turns.
fn reading_order(present: &[Sector], expected: &[u8]) -> Vec<u8> {
    // Reading one sector takes the head past the start of the next, or on a crowded track of several.
    let stride = (present.len() / 8).max(2);
    let spread = (0..stride).flat_map(|first| present.iter().skip(first).step_by(stride));
    let found = spread.filter(|s| s.id_ok).map(|s| s.id.sector);
    let mut numbers = Vec::new();
    for number in found.chain(expected.iter().copied()) {
        if !numbers.contains(&number) {
            numbers.push(number);
        }
    }
    numbers
}

/// Goes over the sectors of a track that the controller has failed to read.
fn retry(pairs: &mut [Pair], machine: &mut Machine, spare_turns: &mut f64) {
    // No difference is reported until the real program would have given up too.
    for pair in pairs.iter_mut().filter(|pair| !pair.direct.failed()) {
        for _ in 0..WHOLE_TRIES {
            if pair.driven.failed() {
                machine.set_retries(true);
                pair.driven = Reading::of(machine.read(pair.at));
            }
        }
    }
    machine.set_retries(false);
    let limit = machine.stats().turns + TRACK_RETRY_TURNS;
    for _ in 0..MOST_RETRIES {
        for pair in pairs.iter_mut().filter(|pair| pair.driven.failed()) {
            let before = machine.stats().turns;
            if pair.direct.failed() && before < limit && *spare_turns > 0.0 {
                pair.driven = Reading::of(machine.read(pair.at));
                *spare_turns -= machine.stats().turns - before;
            }
        }
    }
}

fn judge(pair: &Pair, present: &[Sector], geometry: &Geometry, verdict: &mut Verdict) {
    let Pair { at, driven, direct } = pair;
    verdict.sectors += 1;
    if let (Reading::Failed(_), Reading::Failed(fault)) = (driven, direct) {
        // DOS 3.2 and RDOS leave the data fields to whoever first writes them.
        let may_be_unwritten = geometry.medium == Medium::Apple && geometry.track.sectors == 13;
        let no_data = Reading::Failed(Fault::NoData);
        if may_be_unwritten && *driven == no_data && *direct == no_data {
            verdict.unwritten += 1;
        } else {
            // The direct way tells more faults apart than a WD179x does.
            verdict.unreadable.sectors.push((*at, fault.to_string()));
        }
        return;
    }
    if driven == direct || is_another_of_that_number(pair, present) {
        return;
    }
    let difference = match (driven, direct) {
        (Reading::Data(_), Reading::Data(_)) | (Reading::Deleted(_), Reading::Deleted(_)) => {
            "the data differs".into()
        }
        _ => format!("{driven} through the controller, {direct} directly"),
    };
    verdict.differences.push((*at, difference));
}

/// Of two sectors with one number, the controller takes whichever comes round first.
fn is_another_of_that_number(pair: &Pair, present: &[Sector]) -> bool {
    let is_named = |sector: &&Sector| sector.id.sector == pair.at.sector;
    let mut named = present.iter().filter(is_named);
    named.clone().count() > 1 && named.any(|sector| pair.driven.could_be(sector))
}
