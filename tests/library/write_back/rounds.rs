//! Rounds of write, save and load, beside a twin disk that is never saved.

use std::collections::BTreeMap;

use hubring::image::{self, Contents, Format, LoadOptions};
use hubring::{Cylinder, Disk, Medium, Sector, Side, TrackShape, analysis};

use super::apple_guest::{AppleGuest, Marks, distance};
use super::files::{File, samples, woz_of};
use super::ibm_guest::IbmGuest;
use super::{Cut, Dice};
use crate::common::{corpus, read};

/// How a guest behaves.
#[derive(Clone, Copy)]
struct Habits {
    rounds: usize,
    /// It keeps to so many of the first cylinders, so that its writes meet.
    cylinders: usize,
    formats_per_cent: usize,
    cuts_per_cent: usize,
}

impl Habits {
    const ROUGH: Self = Self {
        rounds: 12,
        cylinders: 3,
        formats_per_cent: 20,
        cuts_per_cent: 35,
    };

    fn on_one_track(rounds: usize) -> Self {
        Self {
            rounds,
            cylinders: 1,
            formats_per_cent: 0,
            cuts_per_cent: 2,
        }
    }
}

/// What the guest does in one round.
#[derive(Debug)]
struct Act {
    cylinder: u8,
    side: u8,
    /// The sector to write. With none, the track is formatted.
    sector: Option<Sector>,
    seed: u64,
    cut: Option<Cut>,
}

impl Act {
    fn on(&self, disk: Disk, shape: TrackShape) -> Disk {
        let Self { seed, cut, .. } = *self;
        if disk.medium() == Medium::Apple {
            let guest = AppleGuest::on_track(disk, self.cylinder, Some(seed));
            return match &self.sector {
                // Runs of one nibble can match the old field's, in the wrong place.
                Some(old) => guest.write_sector(Marks::of(old), old.id.sector, seed % 3, cut),
                None if shape.sectors == 13 => guest.format(Marks::DOS32, cut),
                None => guest.format(Marks::DOS33, cut),
            };
        }
        let guest = IbmGuest::on_track(disk, self.cylinder, self.side);
        match &self.sector {
            Some(sector) => guest.write_sector(sector, seed, cut),
            None => guest.format(shape, 1 + seed as u16 % 4, cut),
        }
    }
}

fn holds_tracks(format: Format) -> bool {
    keeps_gaps(format) || matches!(format, Format::Nib | Format::Nb2)
}

fn keeps_gaps(format: Format) -> bool {
    use Format::*;
    matches!(format, Dmk | Sdf | Hfe | Hfe3 | Woz1 | Woz2)
}

fn is_sound(sector: &Sector) -> bool {
    sector.id_ok && sector.data_ok && sector.data.is_some()
}

/// The sectors that a guest can read on a track, in the order of their numbers.
fn readable(disk: &Disk, cylinder: u8, side: u8) -> Vec<Sector> {
    let mut sectors = disk.sectors(Cylinder(cylinder.into()), Side(side));
    sectors.retain(is_sound);
    sectors.sort_by_key(|sector| (sector.id.sector, sector.data.clone()));
    sectors
}

/// A sector, with its first cell and the one after its last.
type Place = (Sector, [u32; 2]);
/// By cylinder, side and quarter track.
type Places = BTreeMap<(u8, u8, u8), Vec<Place>>;

fn places(disk: &Disk) -> Places {
    let mut places = Places::new();
    for track in analysis::tracks(disk, None) {
        let key = (track.cylinder.0 as u8, track.side.0, track.quarter);
        let sectors = places.entry(key).or_default();
        for found in track.sectors {
            let end = found.data_cells.map_or(found.id_cells.end, |data| data.end);
            sectors.push((found.sector, [found.id_cells.start, end]));
        }
    }
    places
}

/// A file, and a twin of its disk that goes through the same acts in memory.
struct Rounds {
    name: String,
    file: File,
    disk: Disk,
    twin: Disk,
    shape: TrackShape,
    dice: Dice,
    written: Vec<(u8, u8)>,
    /// The cylinder, side and number of each sector whose last write was cut short.
    torn: Vec<(u8, u8, u8)>,
    /// Rounds in which a sector changed.
    changes: usize,
}

impl Rounds {
    fn new(name: String, file: File, seed: u64) -> Self {
        let mut disk = file.load();
        disk.set_write_protected(false);
        Self {
            name: format!("{name}, seed {seed}"),
            file,
            shape: disk.geometry().track,
            twin: disk.clone(),
            disk,
            dice: Dice(seed),
            written: Vec::new(),
            torn: Vec::new(),
            changes: 0,
        }
    }

    fn choose(&mut self, habits: Habits) -> Act {
        let dice = &mut self.dice;
        let cylinder = dice.below(habits.cylinders) as u8;
        let has_side1 = !self.twin.sectors(Cylinder(0), Side(1)).is_empty();
        let side = u8::from(has_side1 && dice.below(2) == 1);
        let mut sectors = self.twin.sectors(Cylinder(cylinder.into()), Side(side));
        sectors.retain(|sector| sector.id_ok);
        let is_format = sectors.is_empty() || dice.below(100) < habits.formats_per_cent;
        let longest = if is_format { 200_000 } else { 12_000 };
        Act {
            cylinder,
            side,
            sector: (!is_format).then(|| sectors[dice.below(sectors.len())].clone()),
            seed: dice.below(1 << 30) as u64,
            cut: (dice.below(100) < habits.cuts_per_cent).then(|| Cut {
                after: dice.below(longest) as u64,
                by_eject: dice.below(2) == 1,
            }),
        }
    }

    fn play(&mut self, act: &Act) {
        let Act { cylinder, side, .. } = *act;
        let context = format!(
            "{}: {:?}",
            self.name,
            (cylinder, side, act.cut, act.sector.as_ref().map(|s| s.id))
        );
        let format = self.disk.usual_format();
        let before = readable(&self.disk, cylinder, side);
        let disk = act.on(self.disk.clone(), self.shape);
        let expected = readable(&disk, cylinder, side);
        self.changes += usize::from(expected != before);
        self.written.push((cylinder, side));
        self.twin = act.on(self.twin.clone(), self.shape);

        let mut back = image::write_back(&disk);
        let is_usual_format = act.cut.is_none() && before.len() == usize::from(self.shape.sectors);
        if holds_tracks(format) || act.sector.is_some() || is_usual_format && self.is_uniform() {
            // A torn Apple sector could be a whole one in the guest's own code.
            let may_be_rescued = format.is_apple() && !holds_tracks(format) && act.cut.is_some();
            let is_rescued = back.rescue.take().is_some();
            assert!(
                may_be_rescued || !is_rescued,
                "{context}: {:?}",
                back.warnings
            );
            assert!(disk.to_bytes().ok() == back.image, "{context}");
        }
        self.file = match back.rescue {
            Some(rescue) => File::new(rescue.bytes, rescue.extension),
            None => File::new(back.image.unwrap(), &self.file.extension),
        };
        self.disk = self.file.load();
        self.disk.set_write_protected(false);

        let found = readable(&self.disk, cylinder, side);
        let is_kept = |sector: &Sector| found.contains(sector);
        assert!(expected.iter().all(is_kept), "{context}: a sector is lost");
        // A torn sector that now reads as good must have been warned of.
        let is_warned = !back.warnings.is_empty();
        assert!(found == expected || is_warned, "{context}: a sector is new");
        // Where the gaps are the container's own, a later cut would fall on another sector.
        if act.sector.is_none() && !keeps_gaps(format) || found != expected {
            self.twin = self.disk.clone();
        }
        // Whether a torn sector happens to be good depends on the exact time of its old bits.
        let place = |sector: &Sector| (cylinder, side, sector.id.sector);
        if let Some(sector) = &act.sector {
            self.torn.retain(|&torn| torn != place(sector));
            self.torn.extend(act.cut.map(|_| place(sector)));
        }
        let [mut ours, mut twins] = [found, readable(&self.twin, cylinder, side)];
        for sectors in [&mut ours, &mut twins] {
            sectors.retain(|sector| !self.torn.contains(&place(sector)));
        }
        assert!(ours == twins, "{context}: the twin has other sectors");
    }

    /// Whether the guest formats every track as the file has it.
    fn is_uniform(&self) -> bool {
        let geometry = self.twin.geometry();
        let volume = readable(&self.twin, 10, 0)
            .first()
            .map(|sector| sector.id.side);
        geometry.cylinder0 == [self.shape; 2]
            && geometry.side1.is_none()
            && matches!(volume, Some(0 | 254))
    }

    /// The tracks that were not written are as they were, and every sector is where the twin's is.
    fn compare(&self, original: &Disk) {
        let name = &self.name;
        let now = places(&self.disk);
        let is_written = |cylinder: u8, side| self.written.contains(&(cylinder, side));
        for (track @ (cylinder, side, quarter), before) in places(original) {
            if is_written(cylinder, side) || quarter > 0 && is_written(cylinder + 1, side) {
                continue;
            }
            let [old, new] = [original, &self.disk].map(|disk| readable(disk, cylinder, side));
            assert!(old == new, "{name}: {track:?} has changed");
            if holds_tracks(original.usual_format()) && !before.is_empty() {
                assert!(now[&track] == before, "{name}: {track:?} has moved");
            }
        }
        match self.disk.medium() {
            _ if !holds_tracks(self.disk.usual_format()) => {}
            Medium::Apple => self.compare_angles(),
            _ => self.compare_cells(&now),
        }
    }

    fn compare_cells(&self, now: &Places) {
        for (track @ (cylinder, side, _), twins) in places(&self.twin) {
            let sound = |sectors: &[Place]| -> Vec<u32> {
                let is_whole = |(sector, _): &&Place| {
                    is_sound(sector) && !self.torn.contains(&(cylinder, side, sector.id.sector))
                };
                sectors
                    .iter()
                    .filter(is_whole)
                    .flat_map(|(_, cells)| *cells)
                    .collect()
            };
            let ours = now.get(&track).map_or(Vec::new(), |ours| sound(ours));
            let twins = sound(&twins);
            // DMK and SDF keep a place only to the byte.
            let is_near = |(ours, twins): (&u32, &u32)| ours.abs_diff(*twins) < 32;
            let is_same = ours.len() == twins.len() && ours.iter().zip(&twins).all(is_near);
            assert!(is_same, "{}: {track:?}: {ours:?} {twins:?}", self.name);
        }
    }

    fn compare_angles(&self) {
        let mut tracks: Vec<u8> = self.written.iter().map(|&(track, _)| track).collect();
        tracks.sort();
        tracks.dedup();
        for track in tracks {
            let Some(marks) = readable(&self.twin, track, 0).first().map(Marks::of) else {
                continue;
            };
            let survey =
                |disk: &Disk| AppleGuest::on_track(disk.clone(), track, None).survey(marks);
            // A NIB file does not know how long its sync nibbles are.
            let slack = if keeps_gaps(self.disk.usual_format()) {
                16
            } else {
                400
            };
            let ours = survey(&self.disk);
            for twins in survey(&self.twin) {
                let same = ours.iter().find(|sector| sector.address == twins.address);
                let moved = same.map(|sector| distance(sector.cycle, twins.cycle));
                assert!(
                    moved.is_none_or(|cycles| cycles <= slack),
                    "{}: track {track} moved {moved:?}",
                    self.name
                );
            }
        }
    }
}

/// Plays rounds on a file, and gives the number in which a sector changed.
fn run(name: String, file: &File, seed: u64, habits: Habits) -> usize {
    let mut rounds = Rounds::new(name, file.clone(), seed);
    for _ in 0..habits.rounds {
        let act = rounds.choose(habits);
        rounds.play(&act);
    }
    rounds.compare(&file.load());
    rounds.changes
}

fn written_containers() -> impl Iterator<Item = Format> {
    Format::all().filter(|format| !format.is_capture())
}

#[test]
fn every_container_gives_back_what_a_guest_wrote_formatted_or_tore() {
    for format in written_containers() {
        let samples = samples(format);
        assert!(!samples.is_empty(), "{format}");
        for (number, file) in samples.iter().enumerate() {
            let seed = 100 * format as u64 + number as u64;
            let changes = run(format!("{format} {number}"), file, seed, Habits::ROUGH);
            assert!(changes >= 4, "{format} {number}: the guest did little");
        }
    }
}

#[test]
fn saves_move_nothing_on_a_long_woz_track() {
    let file = File::new(woz_of(Marks::DOS33, 51_500, 32), "woz");
    assert!(run("WOZ".into(), &file, 1, Habits::on_one_track(200)) > 100);
}

#[test]
#[ignore = "takes a minute"]
fn a_thousand_saves_move_nothing() {
    // The second sample of each has tracks of an unusual length.
    for format in [Format::Dmk, Format::Hfe, Format::Woz1, Format::Woz2] {
        let file = &samples(format)[1];
        assert!(run(format.to_string(), file, 2, Habits::on_one_track(1000)) > 500);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_real_disk_gives_back_what_a_guest_wrote_formatted_or_tore() {
    let mut disks = 0;
    let mut changes = 0;
    for path in corpus() {
        let name = path.file_name().unwrap().to_str().unwrap();
        let extension = name.trim_end_matches(".xz").rsplit('.').next().unwrap();
        let file = File::new(read(&path), extension);
        let mut options = LoadOptions::default();
        options.extension = Some(extension.into());
        if let Contents::Floppy(_) = image::load(&file.bytes, &options).unwrap().contents {
            changes += run(name.into(), &file, disks as u64, Habits::ROUGH);
            disks += 1;
        }
    }
    assert!(disks > 60 && changes > 6 * disks, "{disks} {changes}");
}
