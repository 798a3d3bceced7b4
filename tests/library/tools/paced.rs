//! Paced replay of our own recordings, on disks that do not turn as the recorded ones did.

use hubring::driver::Driver;
use hubring::image::{self, Format};
use hubring::layout::{DiskLayout, NibbleLayout};
use hubring::trace::{Difference, Outcome, Recorder, ReplayOptions, Trace};
use hubring::wd179x::Chip;
use hubring::{
    Card, Clock, Direct, Disk, Geometry, Medium, SectorAddress, SectorDevice, coco, diskii,
};

use crate::common::{pattern, read, repo};
use crate::support::{contents, formatted, load, patterned, sectors, woz};

type Machine = Driver<Recorder<diskii::Controller>>;

/// Units of 125 ns in a standard cell.
const STANDARD: u8 = 32;
const TRACKS: usize = 4;

fn record(disk: &Disk, geometry: Geometry, work: impl FnOnce(&mut Machine)) -> (String, Disk) {
    let card = diskii::Controller::new(diskii::Sequencer::Sixteen, Clock::APPLE_NTSC);
    let mut card = Recorder::new(card);
    card.insert(0, 0, disk.clone()).unwrap();
    card.start(0);
    let mut machine = Driver::rwts(card, geometry);
    work(&mut machine);
    let (mut card, cycle) = machine.into_card();
    let trace = card.stop(cycle).unwrap().to_ron();
    (trace, card.disk(0).unwrap().clone())
}

fn paced(trace: impl AsRef<[u8]>, disks: &[Disk]) -> Outcome {
    let mut options = ReplayOptions::default();
    options.paced = true;
    let trace = Trace::open(trace.as_ref()).unwrap();
    trace.replay(disks, &options).unwrap()
}

/// Replays without a divergence, and gives the disk afterwards.
#[track_caller]
fn replays(trace: impl AsRef<[u8]>, disks: &[Disk]) -> Disk {
    let outcome = paced(trace, disks);
    if let Some(divergence) = outcome.divergences.first() {
        panic!("{divergence}");
    }
    assert!(!outcome.exact && outcome.commands > 0);
    outcome.card.disk(0).unwrap().clone()
}

fn apple(sectors: usize) -> Disk {
    load(&pattern(7, 35 * sectors * 256))
}

fn read_and_write(machine: &mut Machine) {
    for (track, sector) in [(0, 0), (0, 9), (2, 4), (2, 3), (3, 12)] {
        machine.read(SectorAddress::new(track, 0, sector)).unwrap();
    }
    for (track, sector) in [(3, 1), (1, 0), (1, 1)] {
        let at = SectorAddress::new(track, 0, sector);
        machine.write(at, &pattern(sector.into(), 256)).unwrap();
        machine.read(at).unwrap();
    }
}

/// The cells of a disk's first tracks, from its WOZ file.
fn cells(disk: &Disk, tracks: usize) -> Vec<Vec<bool>> {
    let file = image::save(disk, Format::Woz2).unwrap().bytes;
    let track = |number: usize| {
        let entry = &file[256 + 8 * usize::from(file[88 + 4 * number])..];
        let start = 512 * usize::from(u16::from_le_bytes([entry[0], entry[1]]));
        let length = u32::from_le_bytes(entry[4..8].try_into().unwrap()) as usize;
        let cell = |at: usize| file[start + at / 8] & 0x80 >> (at % 8) != 0;
        (0..length).map(cell).collect()
    };
    (0..tracks).map(track).collect()
}

fn disk_of(tracks: Vec<Vec<bool>>, timing: u8) -> Disk {
    let quarters = |track: usize| (track * 4).saturating_sub(1)..track * 4 + 2;
    let placed = tracks.into_iter().enumerate();
    let placed = placed.map(|(track, cells)| (quarters(track).collect(), cells));
    load(&woz(&placed.collect::<Vec<_>>(), timing))
}

/// The same fields with each track at another angle, and with more sync nibbles at its start.
fn turned(disk: &Disk, tracks: usize, percent: usize, syncs: usize, timing: u8) -> Disk {
    let mut tracks = cells(disk, tracks);
    for (number, cells) in tracks.iter_mut().enumerate() {
        let sync = (0..10 * syncs).map(|cell| cell % 10 < 8);
        cells.splice(..0, sync);
        let by = cells.len() * (percent * (number + 1) % 100) / 100;
        cells.rotate_left(by);
    }
    disk_of(tracks, timing)
}

#[test]
fn reads_and_writes_replay_at_any_angle_and_speed() {
    for disk in [apple(16), apple(13)] {
        let (trace, after) = record(&disk, disk.geometry(), read_and_write);
        let expected = &sectors(&after)[..TRACKS];
        assert!(expected != &sectors(&disk)[..TRACKS]);
        let mut others = vec![disk.clone()];
        for percent in [1, 13, 37, 50, 81, 99] {
            others.push(turned(&disk, TRACKS, percent, 0, STANDARD));
        }
        others.push(turned(&disk, TRACKS, 29, 120, STANDARD));
        others.push(turned(&disk, TRACKS, 43, 0, STANDARD - 1));
        others.push(turned(&disk, TRACKS, 67, 0, STANDARD + 1));
        others.push(load(&image::save(&disk, Format::Nib).unwrap().bytes));
        for other in others {
            let replayed = replays(&trace, &[other]);
            assert!(&sectors(&replayed)[..TRACKS] == expected);
        }
    }
}

#[test]
fn a_format_replays() {
    for layout in [NibbleLayout::DOS33, NibbleLayout::DOS32] {
        let layout = DiskLayout::from(layout);
        let blank = Disk::blank(Medium::Apple);
        let (trace, after) = record(&blank, layout.geometry(3, 1), |machine| {
            machine.format(&layout).unwrap();
        });
        assert!(!sectors(&after)[2].is_empty());
        assert!(sectors(&replays(&trace, &[])) == sectors(&after));
    }
}

#[test]
fn other_data_a_lost_field_and_another_order_diverge() {
    let disk = apple(16);
    let (trace, _) = record(&disk, disk.geometry(), read_and_write);
    let diverges = |other: Disk, difference: Difference, words: &str| {
        let outcome = paced(&trace, &[other]);
        let found = outcome.divergences.first().expect("a divergence");
        assert_eq!(found.difference, difference, "{found}");
        assert!(found.to_string().contains(words), "{found}");
    };

    let at = SectorAddress::new(2, 0, 3);
    let mut changed = Direct::new(disk.clone());
    let mut data = changed.read(at).unwrap();
    data[255] ^= 1;
    changed.write(at, &data).unwrap();
    let changed = turned(changed.disk(), TRACKS, 37, 0, STANDARD);
    diverges(changed, Difference::Data, "D5 AA AD");

    let nib = image::save(&disk, Format::Nib).unwrap().bytes;
    for (prologue, words) in [(0x96, "no such field in"), (0xAD, "after the address")] {
        let mut nib = nib.clone();
        for at in 2 * 6656..3 * 6656 {
            if nib[at..].starts_with(&[0xD5, 0xAA, prologue]) {
                nib[at] = 0xFF;
            }
        }
        let outcome = paced(&trace, &[load(&nib)]);
        let found = &outcome.divergences[0];
        assert_eq!(found.difference, Difference::Data, "{found}");
        let is_told = found.actual.contains(words) || found.actual.contains("its contents");
        assert!(is_told, "{found}");
    }

    let mut backwards = NibbleLayout::DOS33;
    backwards.order = (0..16).rev().collect();
    let mut reordered = Direct::new(formatted(backwards, TRACKS as u16, 1));
    let mut original = Direct::new(disk.clone());
    for at in disk.geometry().addresses().take(16 * TRACKS) {
        reordered.write(at, &original.read(at).unwrap()).unwrap();
    }
    diverges(reordered.disk().clone(), Difference::Duration, "address");
}

#[test]
fn weak_bits_and_an_unformatted_track_replay() {
    let mut tracks = cells(&apple(16), 2);
    // No flux for a stretch inside sector 0's data.
    tracks[1][1500..1600].fill(false);
    let disk = disk_of(tracks, STANDARD);
    let (trace, _) = record(&disk, disk.geometry(), |machine| {
        assert!(machine.read(SectorAddress::new(1, 0, 0)).is_err());
        assert!(machine.read(SectorAddress::new(5, 0, 0)).is_err());
        machine.read(SectorAddress::new(0, 0, 5)).unwrap();
    });
    replays(&trace, &[turned(&disk, 2, 31, 0, STANDARD)]);
}

#[test]
fn a_recording_begun_in_mid_run_replays() {
    let disk = apple(16);
    let mut card = diskii::Controller::new(diskii::Sequencer::Sixteen, Clock::APPLE_NTSC);
    card.insert(0, 0, disk.clone()).unwrap();
    card.read(0, 0xC0E9);
    let mut card = Recorder::new(card);
    card.start(5000);
    let mut machine = Driver::rwts(card, disk.geometry());
    read_and_write(&mut machine);
    let (mut card, cycle) = machine.into_card();
    let trace = card.stop(cycle).unwrap().to_ron();
    assert!(trace.contains("state:"));
    assert!(sectors(&replays(&trace, &[disk])) == sectors(card.disk(0).unwrap()));

    let mut card = coco::Cartridge::new(Chip::Wd1793, Clock::COCO_NTSC);
    card.insert(0, 0, patterned()).unwrap();
    card.write(0, 0xFF40, 0x29);
    let mut card = Recorder::new(card);
    card.start(10);
    let mut machine = Driver::disk_basic(card, Chip::Wd1793, patterned().geometry());
    let at = SectorAddress::new(3, 0, 7);
    machine.write(at, &pattern(3, 256)).unwrap();
    machine.read(at).unwrap();
    let (mut card, cycle) = machine.into_card();
    let trace = card.stop(cycle).unwrap().to_ron();
    assert!(trace.contains("state:"));
    assert!(sectors(&replays(&trace, &[patterned()])) == sectors(card.disk(0).unwrap()));
}

/// The first release made these with `format` and then `put --record`.
#[test]
fn the_first_releases_recordings_replay() {
    let fixture = |name: &str| read(repo("tests/library/tools/fixtures").join(name));
    let has_the_note = |disk: Disk| {
        let mut device = Direct::new(disk);
        let mut volume = hubring::fs::Volume::open(&mut device, None).unwrap();
        assert_eq!(contents(&mut volume, "NOTE"), b"one two\n");
    };
    let (trace, disk) = (fixture("put-rdos33.ron.xz"), load(&fixture("rdos33.do.xz")));
    has_the_note(replays(&trace, &[turned(&disk, 35, 41, 60, STANDARD)]));
    has_the_note(replays(&trace, &[disk]));
    let (trace, disk) = (fixture("put-decb.ron.xz"), load(&fixture("decb.dsk.xz")));
    has_the_note(replays(&trace, &[disk]));
}
