//! One disk from the best reading of each sector in several dumps.

use alloc::borrow::Cow;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::dump::{Dump, Name, like, readings, tracks};
use super::files::lost_contents;
use super::rebuild::Rebuilt;
use super::vote::{Votes, tags_of, vote};
use crate::Disk;
use crate::analysis::formatted_geometry;
use crate::image::Contents;
use crate::ordering::{ToSet, sort_by_key};
use crate::sector::{Cylinder, Fault, Medium, Sector, SectorAddress, SectorError, Side};

/// A disk that was made from several dumps.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Merged {
    /// The disk.
    pub contents: Contents,
    /// The sectors whose sound readings are not all the same.
    pub disagreements: Vec<Disagreement>,
    /// Those that no dump can read. They are as bad on the new disk.
    pub unreadable: Vec<SectorError>,
}

/// A sector that passes its check in two dumps, but with other data or other tags.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Disagreement {
    /// The sector.
    pub at: SectorAddress,
    /// The dumps whose reading was taken, by their index.
    pub taken: Vec<usize>,
    /// Those that have another.
    pub rejected: Vec<usize>,
}

/// Why dumps cannot be merged.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MergeError {
    /// There are none.
    #[error("there is nothing to merge")]
    NoDumps,
    /// No drive takes both of these.
    #[error("these are not dumps of one disk: one is {0}, and another {1}")]
    OtherMedia(Medium, Medium),
    /// A file with tags cannot grow, and no other container has a place for them.
    #[error("these are not dumps of one disk: one has tags, and another has more blocks")]
    OtherLengths,
}

/// Makes one disk from several dumps of it, in any containers.
///
/// Where sound readings disagree, that of most dumps is taken. In a tie, one byte repeated loses,
/// since a tool may have filled in what it could not read; and then the earlier dump wins.
pub fn merge(dumps: &[Contents]) -> Result<Merged, MergeError> {
    let images: Vec<_> = dumps.iter().map(|dump| like(dump, dumps)).collect();
    check_media(&images)?;
    let dumps: Vec<_> = images.iter().map(|image| Dump::new(image)).collect();
    check_lengths(&dumps)?;
    let is_in_blocks = dumps.iter().any(Dump::is_in_blocks);
    let mut rebuilt = Rebuilt::new(&dumps).ok_or(MergeError::NoDumps)?;
    let stored: Vec<_> = dumps.iter().map(last_stored).collect();
    let mut disagreements = Vec::new();
    for (cylinder, side) in tracks(&dumps) {
        let mut found: Vec<_> = dumps.iter().map(|d| d.sectors(cylinder, side)).collect();
        drop_filler(&mut found, &stored, cylinder, side);
        let missed = drop_missed_steps(&mut found, &dumps, cylinder, side);
        let all: Vec<_> = found.iter().map(|sectors| readings(sectors)).collect();
        let mut winners = BTreeMap::new();
        for name in all.iter().flat_map(BTreeMap::keys).into_distinct() {
            let Votes {
                taken,
                mut rejected,
            } = vote(&found, &all, *name, is_in_blocks);
            rejected.extend(missed.iter().filter(|_| !taken.is_empty()));
            winners.insert(*name, taken.clone());
            if !rejected.is_empty() {
                disagreements.push(Disagreement {
                    at: name.at(cylinder, side),
                    taken,
                    rejected,
                });
            }
        }
        // The track keeps the layout of the best dump that has recorded one.
        let merit = |&index: &usize| {
            let wins = winners.values().filter(|taken| taken.contains(&index));
            let has_layout = !all[index].is_empty() && dumps[index].declared().is_none();
            (has_layout, wins.count(), all[index].len(), Reverse(index))
        };
        let base = (0..dumps.len()).max_by_key(merit).unwrap_or(0);
        let mut sectors = best_sectors(&found, base, &winners);
        take_tags(&mut sectors, &found, &winners);
        rebuilt.set_track(cylinder, side, &dumps[base], sectors);
    }
    let contents = rebuilt.finish();
    let mut unreadable = match &contents {
        Contents::Floppy(disk) => unreadable(disk),
        Contents::HardDisk(_) => Vec::new(),
    };
    let (cylinders, _) = Dump::new(&contents).extent();
    let lost = lost_contents(&contents, None).into_iter();
    unreadable.extend(lost.filter(|error| error.at.cylinder.0 < cylinders));
    sort_by_key(&mut unreadable, |error| error.at);
    unreadable.dedup_by_key(|error| error.at);
    Ok(Merged {
        contents,
        disagreements,
        unreadable,
    })
}

/// The size of an FM or MFM disk can be a container's guess, so those all go together.
fn check_media(dumps: &[Cow<'_, Contents>]) -> Result<(), MergeError> {
    let medium = |contents: &Contents| match contents {
        Contents::Floppy(disk) => disk.medium(),
        Contents::HardDisk(_) => Medium::HardDisk,
    };
    let stands_apart = |medium: Medium| medium.is_apple() || medium == Medium::HardDisk;
    for pair in dumps.windows(2) {
        let (a, b) = (medium(&pair[0]), medium(&pair[1]));
        if a != b && (stands_apart(a) || stands_apart(b)) {
            return Err(MergeError::OtherMedia(a, b));
        }
    }
    Ok(())
}

fn check_lengths(dumps: &[Dump<'_>]) -> Result<(), MergeError> {
    let hard = dumps.iter().filter_map(|dump| match dump {
        Dump::Hard(disk) => Some(disk),
        Dump::Floppy(..) => None,
    });
    let longest = hard.clone().map(|disk| disk.data().len()).max();
    let mut tagged = hard.filter(|disk| disk.tags().iter().any(|&byte| byte != 0));
    match tagged.all(|disk| Some(disk.data().len()) == longest) {
        true => Ok(()),
        false => Err(MergeError::OtherLengths),
    }
}

/// The last sector in a floppy's image file, if the file ends before the disk does.
fn last_stored(dump: &Dump<'_>) -> Option<SectorAddress> {
    let geometry = dump.declared().filter(|g| g.medium != Medium::HardDisk)?;
    let stored = geometry.stored_bytes?;
    let mut end = 0;
    let is_stored = |at: &SectorAddress| {
        end += u64::from(geometry.shape(at.cylinder, at.side).size);
        end <= stored
    };
    geometry.addresses().take_while(is_stored).last()
}

/// Past its file's end a disk reads as filler, which is no reading if another dump goes further.
fn drop_filler(
    found: &mut [Vec<Sector>],
    stored: &[Option<SectorAddress>],
    cylinder: Cylinder,
    side: Side,
) {
    for (sectors, last) in found.iter_mut().zip(stored) {
        sectors.retain(|sector| {
            let at = Name::of(sector).at(cylinder, side);
            let reaches = |last: &Option<SectorAddress>| last.is_none_or(|last| at <= last);
            reaches(last) || !stored.iter().any(reaches)
        });
    }
}

/// A head that fails to step reads another cylinder again. That is no reading of this one, if as many
/// dumps have reached it. Gives those that did not, since a protected disk can look the same.
fn drop_missed_steps(
    found: &mut [Vec<Sector>],
    dumps: &[Dump<'_>],
    cylinder: Cylinder,
    side: Side,
) -> Vec<usize> {
    let is_here = |sector: &Sector| sector.id_ok && u16::from(sector.id.track) == cylinder.0;
    let is_elsewhere_too = |sector: &Sector| {
        let there = |dump: &Dump<'_>| dump.sectors(Cylinder(sector.id.track.into()), side);
        let mut others = dumps.iter().flat_map(there).filter(Sector::is_sound);
        others.any(|other| Name::of(&other) == Name::of(sector) && other.data == sector.data)
    };
    let reached = found
        .iter()
        .filter(|sectors| sectors.iter().any(is_here))
        .count();
    let has_missed = |&index: &usize| {
        let sound = || found[index].iter().filter(|sector| sector.is_sound());
        !found[index].iter().any(is_here) && sound().count() > 0 && sound().all(is_elsewhere_too)
    };
    let missed: Vec<_> = (0..found.len())
        .filter(|_| reached > 0)
        .filter(has_missed)
        .collect();
    if missed.len() > reached {
        return Vec::new();
    }
    for &index in &missed {
        found[index].clear();
    }
    missed
}

/// The sectors of the `base` dump's track, mended and added to from the others.
fn best_sectors(
    found: &[Vec<Sector>],
    base: usize,
    winners: &BTreeMap<Name, Vec<usize>>,
) -> Vec<Sector> {
    let is_named = |name: Name| move |sector: &Sector| sector.id_ok && Name::of(sector) == name;
    let mut track = found[base].clone();
    // An ID that fails its check may name any sector. Some other dump has probably read it
    // properly, unless that has nothing to add or has the same ID.
    let adds_sectors = winners
        .keys()
        .any(|&name| !track.iter().any(is_named(name)));
    let is_in_all =
        |id| (found.iter()).all(|sectors| sectors.iter().any(|s| !s.id_ok && s.id == id));
    track.retain(|sector| sector.id_ok || !adds_sectors || is_in_all(sector.id));

    for (&name, taken) in winners {
        let has_data = |index: &usize| {
            let best = Sector::best(&found[*index], is_named(name));
            best.map(|(_, sector)| sector.data.is_some())
        };
        let donor = match taken.first() {
            _ if taken.contains(&base) => base,
            Some(&first) => first,
            None => {
                let merit = |index: &usize| (has_data(index), *index == base, Reverse(*index));
                (0..found.len()).max_by_key(merit).unwrap_or(base)
            }
        };
        if donor == base {
            continue;
        }
        let own = track.iter().position(is_named(name));
        let place = own.unwrap_or_else(|| {
            // It goes after the nearest sector that comes before it in the donor.
            let before = found[donor].iter().take_while(|s| !is_named(name)(s));
            let places = before.filter_map(|s| track.iter().position(is_named(Name::of(s))));
            places.last().map_or(0, |place| place + 1)
        });
        // A sector image has only made-up side bytes and volume numbers.
        let model = own.or_else(|| track.iter().position(|sector| sector.id_ok));
        let model = model.map(|index| (track[index].id.side, track[index].altered_prologue));
        let copies = found[donor].iter().filter(|sector| is_named(name)(sector));
        let mut copies: Vec<Sector> = copies.cloned().collect();
        if let Some(model) = model {
            for copy in &mut copies {
                (copy.id.side, copy.altered_prologue) = model;
            }
        }
        track.retain(|sector| !is_named(name)(sector));
        track.splice(place..place, copies);
    }
    track
}

/// Many containers drop tags, so each sector takes them from the first winning dump that has any.
fn take_tags(track: &mut [Sector], found: &[Vec<Sector>], winners: &BTreeMap<Name, Vec<usize>>) {
    for sector in track.iter_mut().filter(|sector| sector.is_sound()) {
        let name = Name::of(sector);
        let mut dumps = winners.get(&name).into_iter().flatten();
        if let Some(tags) = dumps.find_map(|&index| tags_of(&found[index], name)) {
            sector.tags = tags;
        }
    }
}

/// The sectors that a disk has or should have, and cannot give.
fn unreadable(disk: &Disk) -> Vec<SectorError> {
    let geometry = formatted_geometry(disk);
    let mut errors = Vec::new();
    for (cylinder, side) in geometry.tracks() {
        let sectors = disk.sectors(cylinder, side);
        let present = sectors.iter().filter(|s| s.id_ok).map(|s| s.id.sector);
        let expected = geometry.shape(cylinder, side).numbers();
        for number in expected.chain(present).into_distinct() {
            let fault = match Sector::best(&sectors, |sector| sector.id.sector == number) {
                None => Fault::NotFound,
                Some((_, sector)) if sector.is_sound() || sector.is_unwritten() => continue,
                Some((_, sector)) if !sector.id_ok => Fault::BadId,
                Some((_, sector)) if sector.data.is_none() => Fault::NoData,
                Some(_) => Fault::BadData,
            };
            let at = SectorAddress::new(cylinder.0, side.0, number);
            errors.push(SectorError::new(at, fault));
        }
    }
    errors
}
