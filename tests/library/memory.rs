//! What a card allocates.

use allocation_counter::measure;
use hubring::fs::{Attributes, FileSystem, FormatOptions, Volume};
use hubring::wd179x::Chip;
use hubring::{Card, Clock, HardDisk, SectorDevice, coco, diskii};

use crate::common::pattern;
use crate::support::{driver, load};

/// Runs a command on sector 1 to its end, and gives the number of bytes moved.
fn transfer(card: &mut coco::Cartridge, now: &mut u64, command: u8) -> usize {
    card.write(*now, 0xFF4A, 1);
    card.write(*now + 30, 0xFF48, command);
    let mut moved = 0;
    while let Some(due) = card.next_event() {
        *now = due;
        card.advance(due);
        if card.lines().drq {
            moved += 1;
            if command == 0xA0 {
                card.write(due, 0xFF4B, 0x5A)
            } else {
                _ = card.read(due, 0xFF4B)
            }
        }
    }
    assert_eq!(card.read(*now, 0xFF48), 0);
    moved
}

#[test]
fn a_wd179x_allocates_nothing_on_a_track_that_it_has_used() {
    let mut card = coco::Cartridge::new(Chip::Wd1773, Clock::COCO_NTSC);
    card.insert(0, 0, load(&pattern(1, 161_280))).unwrap();
    card.write(0, 0xFF40, 0x29);
    let mut now = 500_000;
    transfer(&mut card, &mut now, 0xA0);
    let used = measure(|| {
        for (command, bytes) in [(0x80, 256), (0xA0, 256), (0xC0, 6), (0x80, 256)] {
            assert_eq!(transfer(&mut card, &mut now, command), bytes);
        }
    });
    assert_eq!(used.count_total, 0);
}

#[test]
fn a_disk_ii_allocates_nothing_on_a_track_that_it_has_used() {
    let mut card = diskii::Controller::new(diskii::Sequencer::Sixteen, Clock::APPLE_NTSC);
    card.insert(0, 0, load(&pattern(1, 143_360))).unwrap();
    card.write(0, 0xC0E9, 0);
    let mut turn = |start: u64| {
        let marks = (0..30_000)
            .filter(|poll| card.read(start + 7 * poll, 0xC0EC) == 0xD5)
            .count();
        card.write(start + 220_000, 0xC0EF, 0xFF);
        card.read(start + 220_400, 0xC0EE);
        assert!(marks >= 30);
    };
    turn(500_000);
    assert_eq!(measure(|| turn(1_000_000)).count_total, 0);
}

#[test]
fn a_720_kb_disk_takes_under_4_mb_and_its_clone_almost_nothing() {
    let image = [&[18, 2][..], &pattern(1, 737_280)].concat();
    let used = measure(|| {
        let mut driver = driver(load(&image));
        assert_eq!(
            driver
                .geometry()
                .addresses()
                .filter(|&at| driver.read(at).is_ok())
                .count(),
            2880
        );
        assert!(measure(|| drop(driver.card().clone())).bytes_total < 20_000);
    });
    assert!(
        (737_280..4_000_000).contains(&used.bytes_max),
        "{}",
        used.bytes_max
    );
}

/// Listing a directory allocates for each entry, so this counts the work without timing it.
#[test]
fn replacing_ten_times_the_files_of_a_directory_is_ten_times_the_work() {
    let allocations = |files: usize| {
        let mut disk = HardDisk::blank(8000).unwrap();
        let options = FormatOptions::default();
        let mut volume = Volume::format(&mut disk, FileSystem::ProDos, &options).unwrap();
        volume.make_directory("D", &Attributes::default()).unwrap();
        let mut put_all = || {
            for file in 0..files {
                let path = format!("D/F{file}");
                volume.put(&path, b"x", &Attributes::default()).unwrap();
            }
        };
        put_all();
        measure(put_all).count_total
    };
    let (few, many) = (allocations(50), allocations(500));
    assert!(many < 15 * few, "{few}, then {many}");
}
