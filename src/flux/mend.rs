//! Putting the best copy of each sector in its place.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::circle::{Circle, Sighting};
use super::code::{Code, Grade};
use crate::encoding::ibm::code::{self, BYTE};
use crate::encoding::ibm::{Density, Track};
use crate::ordering::sort_by_key;

/// A CRC catches any three wrong bits. More, with so few wrong clocks to show for it, is too rare
/// to matter even over many turns and settings.
const MOST_WRONG_CLOCKS: u32 = 2;
/// Each try decodes the track again, so a file must not be able to ask for any number.
const MOST_TRIES: usize = 128;

/// Takes whatever the usual setting read better on another turn.
pub(super) fn from_other_turns(circle: &mut Circle, mut sightings: Vec<Sighting<'_>>) {
    // An Apple checksum passes one bad read in 64, so good reads can differ.
    if circle.code == Code::Apple {
        let all = sightings.clone();
        sort_by_key(&mut sightings, |sighting| {
            Reverse(witnesses(sighting, &all))
        });
        for sighting in sightings.iter().filter(|sighting| sighting.found.is_good()) {
            outvote(circle, sighting, &all);
        }
    }
    improve(circle, sightings.iter());
}

/// Takes the good sectors that other settings found, if there is more to go on than their checksums.
pub(super) fn from_other_settings(circle: &mut Circle, sightings: &[Sighting<'_>]) {
    let is_believed = |sighting: &&Sighting<'_>| {
        sighting.found.is_good()
            && (has_sound_clocks(sighting) || witnesses(sighting, sightings) > 1)
    };
    improve(circle, sightings.iter().filter(is_believed));
}

fn improve<'a>(circle: &mut Circle, sightings: impl Iterator<Item = &'a Sighting<'a>>) {
    let mut tries = 0;
    for sighting in sightings {
        let ours = circle
            .found
            .iter()
            .find(|ours| circle.is_of(sighting, ours));
        if ours.map_or(Grade::BadId, |ours| ours.grade()) >= sighting.found.grade() {
            continue;
        }
        let position = ours.map_or(sighting.position, |ours| ours.id.start);
        let patched = patched(circle, sighting, position);
        if patched.worth() > circle.worth() {
            *circle = patched;
        }
        tries += 1;
        if tries == MOST_TRIES {
            return;
        }
    }
}

/// Replaces a good sector, if more turns agree on other data.
fn outvote(circle: &mut Circle, sighting: &Sighting<'_>, all: &[Sighting<'_>]) {
    let Some(ours) = circle
        .found
        .iter()
        .find(|ours| circle.is_of(sighting, ours))
    else {
        return;
    };
    if !ours.is_good() || ours.sector == sighting.found.sector {
        return;
    }
    let for_ours = all.iter().filter(|other| other.found.sector == ours.sector);
    if witnesses(sighting, all) > for_ours.count() {
        let patched = patched(circle, sighting, ours.id.start);
        if patched.worth() >= circle.worth() {
            *circle = patched;
        }
    }
}

/// The circle with a sector copied onto it. Only the gap after it gives, so nothing else moves.
fn patched(circle: &Circle, sighting: &Sighting<'_>, position: u32) -> Circle {
    let found = sighting.found;
    let len = circle.cells.len();
    let lead = found.lead().min(found.id.start).min(len);
    let start = found.id.start - lead;
    let end = (found.end() + found.unit()).min(sighting.reading.cells.len());
    let mut cells = circle.cells.clone();
    for offset in (0..(end - start).min(len)).step_by(64) {
        let count = (end - start - offset).min(64);
        let window = sighting.reading.cells.window(start + offset);
        cells.put(
            position + len - lead + offset,
            window >> (64 - count),
            count,
        );
    }
    Circle::new(circle.code, cells)
}

/// How many passes under the head gave exactly this sector.
fn witnesses(sighting: &Sighting<'_>, all: &[Sighting<'_>]) -> usize {
    let same = all
        .iter()
        .filter(|other| other.found.sector == sighting.found.sector);
    same.count()
}

/// Whether the clock cells are those that the data would be written with.
fn has_sound_clocks(sighting: &Sighting<'_>) -> bool {
    let Sighting { reading, found, .. } = sighting;
    let Some(data) = found.data.clone().filter(|_| reading.code != Code::Apple) else {
        return false;
    };
    let density = Density::of(found.sector.encoding);
    let track = Track::from(reading.cells.stretch(data.start, data.len() as u32));
    let lane = track.lane(density.stride());
    let mut previous = found.sector.mark & 1 == 1;
    let mut wrong = 0;
    for at in (0..lane.len()).step_by(BYTE as usize) {
        let word = (lane.window(at) >> 48) as u16;
        let byte = code::decode(word);
        wrong += (word ^ density.encode(byte, previous)).count_ones();
        previous = byte & 1 == 1;
    }
    wrong <= MOST_WRONG_CLOCKS
}
