//! Which sectors and files differ between two images.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

use super::dump::{Dump, Name, Reading, filled_readings, like, tracks};
use super::files::{FilePath, Volumes, holders};
use crate::fs::{Attributes, Entry, FileSystem, Metadata, Part, Partition, Salvaged, Volume};
use crate::image::Contents;
use crate::ordering::ToSet;
use crate::sector::{Sector, SectorAddress};

/// Sparse files let a small disk hold gigabytes.
const MOST_BYTES: usize = 1 << 30;

/// How a sector or a file of one image differs from that of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Difference {
    /// Both have it, with other bytes.
    Data,
    /// The bytes are the same, but not a sector's data mark or tags, or a file's type, flags or dates.
    Attributes,
    /// The second image has no sign of it.
    OnlyInFirst,
    /// The first has none.
    OnlyInSecond,
    /// The first image has it, but cannot give all that the second can.
    DamagedInFirst,
    /// The other way round.
    DamagedInSecond,
    /// Each image has a part of the file that the other lacks.
    DamagedInBoth,
}

/// What differs between two images.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diff {
    /// By cylinder, side and number. One that neither image can read is not among them.
    pub sectors: Vec<(SectorAddress, Difference)>,
    /// The files and directories that those sectors are in, on either image.
    pub holders: BTreeMap<SectorAddress, Vec<FilePath>>,
    /// By volume and path. There are none unless sectors differ.
    pub files: Vec<(FilePath, Difference)>,
    /// The files came to more than 1 GiB, and the rest were not compared.
    pub is_cut_short: bool,
}

/// Compares two images, whatever their containers. Gaps and the order of sectors do not count.
///
/// Beside an Apple 3.5-inch floppy, a file of its blocks is taken as one too, and has its addresses.
pub fn diff(first: &Contents, second: &Contents, system: Option<FileSystem>) -> Diff {
    let mut diff = Diff::default();
    let (first, second) = (&*like(first, [second]), &*like(second, [first]));
    let dumps = [first, second].map(Dump::new);
    for (cylinder, side) in tracks(&dumps) {
        let sectors = dumps.each_ref().map(|dump| dump.sectors(cylinder, side));
        let [a, b] = sectors.each_ref().map(|sectors| filled_readings(sectors));
        for name in a.keys().chain(b.keys()).into_distinct() {
            let [first_tags, second_tags] = sectors.each_ref().map(|sectors| {
                let is_it = |sector: &&Sector| sector.is_sound() && Name::of(sector) == *name;
                sectors.iter().find(is_it).map(|sector| sector.tags)
            });
            let has_other_tags = first_tags.zip(second_tags).is_some_and(|(a, b)| a != b);
            let difference = of_sector(a.get(name), b.get(name))
                .or(has_other_tags.then_some(Difference::Attributes));
            (diff.sectors).extend(difference.map(|how| (name.at(cylinder, side), how)));
        }
    }
    if diff.sectors.is_empty() {
        return diff;
    }
    for image in [first, second] {
        for (at, files) in holders(image, system, diff.sectors.iter().map(|&(at, _)| at)) {
            let known = diff.holders.entry(at).or_default();
            *known = Vec::from_iter(known.drain(..).chain(files).into_distinct());
        }
    }
    let [mut first, mut second] = [first, second].map(|image| Volumes::new(image, system));
    let places = first.places.iter().chain(&second.places);
    let numbers = places
        .map(|place| place.map(Partition::number))
        .into_distinct();
    let mut bytes = 0;
    for volume in numbers {
        let found = first.open(volume, |a| {
            second.open(volume, |b| of_files(a, b, &mut bytes))
        });
        let named = |(path, how)| (FilePath { volume, path }, how);
        diff.files.extend(found.into_iter().map(named));
    }
    diff.is_cut_short = bytes > MOST_BYTES;
    diff
}

fn of_sector(a: Option<&Reading<'_>>, b: Option<&Reading<'_>>) -> Option<Difference> {
    let is_sound = |reading: Option<&Reading<'_>>| reading.is_some_and(|data| !data.is_empty());
    Some(match (a, b) {
        _ if a == b || !(is_sound(a) || is_sound(b)) => return None,
        (_, None) => Difference::OnlyInFirst,
        (None, _) => Difference::OnlyInSecond,
        _ if !is_sound(a) => Difference::DamagedInFirst,
        _ if !is_sound(b) => Difference::DamagedInSecond,
        (Some(a), Some(b)) if a.iter().map(|a| a.0).eq(b.iter().map(|b| b.0)) => {
            Difference::Attributes
        }
        _ => Difference::Data,
    })
}

/// A volume's entries by path. Several can have one.
fn by_path(volume: &mut Option<&mut Volume<'_>>) -> BTreeMap<String, Vec<Entry>> {
    let mut entries: BTreeMap<_, Vec<_>> = BTreeMap::new();
    if let Some(volume) = volume {
        for entry in volume.list(&volume.root(), true).entries {
            entries.entry(entry.path.clone()).or_default().push(entry);
        }
    }
    entries
}

fn of_files(
    mut first: Option<&mut Volume<'_>>,
    mut second: Option<&mut Volume<'_>>,
    bytes: &mut usize,
) -> Vec<(String, Difference)> {
    let (a, b) = (by_path(&mut first), by_path(&mut second));
    let mut found = Vec::new();
    for path in a.keys().chain(b.keys()).into_distinct() {
        let [a, b] = [&a, &b].map(|entries| entries.get(path).map_or(&[][..], Vec::as_slice));
        for index in 0..a.len().max(b.len()) {
            let a = first.as_deref_mut().zip(a.get(index));
            let b = second.as_deref_mut().zip(b.get(index));
            let difference = match (a, b) {
                (_, None) => Some(Difference::OnlyInFirst),
                (None, _) => Some(Difference::OnlyInSecond),
                _ if *bytes > MOST_BYTES => None,
                (Some((first, a)), Some((second, b))) => {
                    File::read(first, a, bytes).differs_from(&File::read(second, b, bytes))
                }
            };
            found.extend(difference.map(|how| (path.clone(), how)));
        }
    }
    found
}

/// A directory has no forks.
struct File {
    forks: Vec<Salvaged>,
    /// From [`Volume::attributes`], for a sound file.
    attributes: Option<Attributes>,
}

impl File {
    fn read(volume: &mut Volume<'_>, entry: &Entry, bytes: &mut usize) -> Self {
        let mut forks = Vec::from_iter(volume.salvage(entry, Part::Contents));
        let has_resources = |Metadata { resource_size, .. }| resource_size.is_some();
        if volume.metadata(entry).is_ok_and(has_resources) {
            forks.extend(volume.salvage(entry, Part::ResourceFork));
        }
        *bytes += forks.iter().map(|fork| fork.bytes.len()).sum::<usize>();
        let is_sound = !forks.is_empty() && forks.iter().all(Salvaged::is_whole);
        let attributes = is_sound.then(|| volume.attributes(entry).ok()).flatten();
        Self { forks, attributes }
    }

    fn differs_from(&self, other: &Self) -> Option<Difference> {
        let mut forks = self.forks.iter().zip(&other.forks);
        let attributes = self.attributes.as_ref().zip(other.attributes.as_ref());
        match forks.find_map(|(a, b)| of_fork(a, b)) {
            None if self.forks.len() != other.forks.len() => Some(Difference::Data),
            None if attributes.is_some_and(|(a, b)| a != b) => Some(Difference::Attributes),
            difference => difference,
        }
    }
}

fn of_fork(a: &Salvaged, b: &Salvaged) -> Option<Difference> {
    if a.is_whole() && b.is_whole() {
        return (a.bytes != b.bytes).then_some(Difference::Data);
    }
    let sound = |file: &Salvaged| {
        let mut bytes: Vec<_> = file.bytes.iter().copied().map(Some).collect();
        bytes.resize(a.bytes.len().max(b.bytes.len()), None);
        for gap in &file.gaps {
            bytes[gap.bytes.clone()].fill(None);
        }
        bytes
    };
    let (mut first_lacks, mut second_lacks) = (false, false);
    for pair in sound(a).into_iter().zip(sound(b)) {
        match pair {
            (Some(a), Some(b)) if a != b => return Some(Difference::Data),
            (None, Some(_)) => first_lacks = true,
            (Some(_), None) => second_lacks = true,
            _ => {}
        }
    }
    match (first_lacks, second_lacks) {
        _ if a.is_whole() => Some(Difference::DamagedInSecond),
        _ if b.is_whole() => Some(Difference::DamagedInFirst),
        (true, true) => Some(Difference::DamagedInBoth),
        (true, false) => Some(Difference::DamagedInFirst),
        (false, true) => Some(Difference::DamagedInSecond),
        (false, false) => None,
    }
}
