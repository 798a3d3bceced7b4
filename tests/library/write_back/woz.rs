//! What saving does to a track of an Apple file, as the guest and other programs see it.

use hubring::Disk;
use hubring::image::{self, Format};

use super::apple_guest::{AppleGuest, Marks, distance};
use super::files::{File, apple_cells, converted, woz_of};
use crate::image::made::{contains, notes};
use crate::support::{load, sectors, woz};

/// The cells of a WOZ 2 file's track.
fn cells(file: &[u8], number: usize) -> Vec<bool> {
    let word = |at: usize| usize::from(u16::from_le_bytes([file[at], file[at + 1]]));
    let entry = 256 + 8 * number;
    let start = 512 * word(entry);
    let cell = |at: usize| file[start + at / 8] << (at % 8) & 0x80 != 0;
    (0..word(entry + 4)).map(cell).collect()
}

fn rewrite(disk: Disk, marks: Marks, round: u64) -> Disk {
    AppleGuest::on_track(disk, 0, Some(round * 7919)).write_sector(marks, 5, round, None)
}

#[test]
fn a_rewritten_sector_changes_no_other_cell_of_its_track() {
    for length in [48_800, 50_304, 51_024, 51_500, 53_000] {
        let old = woz_of(Marks::DOS33, length, 32);
        let round = |file: Vec<u8>, round| {
            rewrite(load(&file), Marks::DOS33, round)
                .to_bytes()
                .unwrap()
        };
        let new = (1..=20).fold(old.clone(), round);
        assert_eq!((new.len(), cells(&new, 0).len()), (old.len(), length));
        let pairs = cells(&old, 0).into_iter().zip(cells(&new, 0)).enumerate();
        let changed: Vec<usize> = pairs
            .filter(|(_, (a, b))| a != b)
            .map(|(at, _)| at)
            .collect();
        // Five sync nibbles, the field's 349, and a few at either end.
        let span = changed.last().unwrap() - changed[0];
        assert!(
            (2700..=50 + 8 * (349 + 6)).contains(&span),
            "{length}: {span}"
        );
    }
}

#[test]
fn a_private_format_keeps_its_exact_timing_through_every_save() {
    for format in [Format::Woz1, Format::Woz2] {
        let mut disk = converted(&woz_of(Marks::PRIVATE, 51_600, 32), format).load();
        let mut twin = disk.clone();
        for round in 1..=30 {
            disk = load(&rewrite(disk, Marks::PRIVATE, round).to_bytes().unwrap());
            twin = rewrite(twin, Marks::PRIVATE, round);
        }
        let [ours, twins] =
            [disk, twin].map(|disk| AppleGuest::on_track(disk, 0, None).survey(Marks::PRIVATE));
        assert_eq!((ours.len(), &ours), (16, &twins));
    }
}

#[test]
fn the_timing_is_dropped_when_another_program_changes_the_track() {
    let disk = rewrite(load(&woz_of(Marks::PRIVATE, 51_600, 32)), Marks::PRIVATE, 1);
    let mut file = disk.to_bytes().unwrap();
    assert!(contains(&file, b"hubt"));
    file[8..12].fill(0);
    file[1536 + 3000] ^= 0x10;
    let exported = image::save(&load(&file), Format::Woz1).unwrap().bytes;
    assert!(exported[256..][..6400] == file[1536..][..6400]);
}

#[test]
fn a_private_format_does_not_creep_along_a_nib_track() {
    // As a nibble copier reads it: no empty cells, and more nibbles than a turn has.
    let mut track: Vec<u8> = Marks::PRIVATE
        .track(0, 44)
        .into_iter()
        .map(|(nibble, _)| nibble)
        .collect();
    track.resize(6656, 0xFF);
    let mut file = File::new(track.repeat(35), "nib");
    let survey = |file: &File| AppleGuest::on_track(file.load(), 0, None).survey(Marks::PRIVATE);
    let before = survey(&file);
    for round in 1..=30 {
        file.bytes = rewrite(file.load(), Marks::PRIVATE, round)
            .to_bytes()
            .unwrap();
    }
    let after = survey(&file);
    assert_eq!((before.len(), after.len()), (16, 16));
    let last_written: Vec<u8> = Marks::PRIVATE
        .data_field(30)
        .iter()
        .map(|&(nibble, _)| nibble)
        .collect();
    assert!(contains(&file.bytes[..6656], &last_written));
    for (old, new) in before.iter().zip(&after) {
        assert!(distance(old.cycle, new.cycle) < 16);
    }
    assert_eq!(
        before
            .iter()
            .zip(&after)
            .filter(|(old, new)| old.data != new.data)
            .count(),
        1
    );
}

#[test]
fn a_track_with_two_volumes_for_one_sector_is_not_judged() {
    let other = Marks {
        volume: 1,
        ..Marks::DOS33
    };
    let mut track = apple_cells(Marks::DOS33, 0, 51_024);
    track.truncate(25_000);
    track.extend(&apple_cells(other, 0, 51_024)[..26_000]);
    let old = woz(
        &[
            (vec![0, 1], track),
            (vec![3, 4, 5], apple_cells(Marks::DOS33, 1, 51_024)),
        ],
        32,
    );
    let disk = AppleGuest::on_track(load(&old), 1, Some(1)).write_sector(Marks::DOS33, 3, 1, None);
    let saved = image::save(&disk, Format::Woz2).unwrap();
    assert!(saved.notes.is_empty() && cells(&saved.bytes, 0) == cells(&old, 0));
    assert!(cells(&saved.bytes, 1) != cells(&old, 1));
    assert!(sectors(&converted(&old, Format::Woz1).load()) == sectors(&load(&old)));
}

#[test]
fn a_short_info_chunk_is_read_and_stays_short() {
    let whole = woz_of(Marks::DOS33, 50_304, 32);
    // INFO loses 14 bytes, and the blocks of the tracks stay where they were.
    let mut old = [&whole[..66], &whole[80..1536], &[0; 14], &whole[1536..]].concat();
    old[16] = 46;
    let tracks_size = (old.len() - 242) as u32;
    old[238..242].copy_from_slice(&tracks_size.to_le_bytes());
    assert!(notes(&old).is_empty() && sectors(&load(&old)) == sectors(&load(&whole)));

    let disk = rewrite(load(&old), Marks::DOS33, 1);
    let new = disk.to_bytes().unwrap();
    assert!(new[66..1536] == old[66..1536] && sectors(&load(&new)) == sectors(&disk));
}

#[test]
fn a_file_that_was_cut_short_takes_a_new_track_and_gains_no_other() {
    let mut old = woz_of(Marks::DOS33, 50_304, 32);
    old.truncate(old.len() - 3000);
    let disk = AppleGuest::on_track(load(&old), 7, Some(1)).format(Marks::DOS33, None);
    let copy = load(&disk.to_bytes().unwrap());
    let counts: Vec<usize> = sectors(&copy).iter().map(Vec::len).take(8).collect();
    assert_eq!(counts, [16, 16, 0, 0, 0, 0, 0, 16]);
}
