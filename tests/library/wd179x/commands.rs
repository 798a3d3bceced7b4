//! The commands, flags, pins and boards, against the figures of the data sheet and the die.

use std::time::Duration;

use hubring::image::{self, Format};
use hubring::layout::Layout;
use hubring::wd179x::{Chip, Controller, DriveSpec, Pins};
use hubring::{Card, Clock, Cylinder, Disk, Medium, Side, coco, dragon};

use crate::common::pattern;
use crate::rig::*;
use crate::support::{formatted, load, patterned};

fn rig() -> Rig {
    Rig::new(Chip::Wd1793, Some(patterned()))
}

fn cylinder(rig: &mut Rig) -> u16 {
    rig.card.drive_state(rig.now, 0).unwrap().cylinder.0
}

/// A bare chip whose drive 0 is at speed and at the index at time 0.
fn bare(chip: Chip, mut spec: DriveSpec, disk: Disk, pins: Pins) -> Controller {
    let mut fdc = Controller::new(chip, Clock::MICROSECONDS);
    spec.spin_up_us = 0;
    fdc.set_drive(0, 0, Some(spec));
    fdc.insert(0, 0, disk).unwrap();
    fdc.set_pins(0, Pins::DRIVE0 | Pins::MOTOR | pins);
    fdc
}

/// Runs a command on a bare chip, serving DRQ: the time of each request, and of INTRQ.
fn times(fdc: &mut Controller, at: u64, command: u8) -> (Vec<u64>, u64) {
    fdc.write(at, 0, command);
    let mut drqs = Vec::new();
    loop {
        let now = fdc.next_event().expect("the command hangs");
        fdc.advance(now);
        if fdc.lines().intrq {
            return (drqs, now);
        } else if fdc.lines().drq {
            drqs.push(now);
            fdc.write(now, 3, 0x11);
        }
    }
}

#[test]
fn step_rates_follow_the_clock_and_the_test_pin() {
    let rates = [
        (Pins::empty(), [6000, 12_000, 20_000, 30_000]),
        (Pins::TWO_MHZ, [3000, 6000, 10_000, 15_000]),
        (Pins::TWO_MHZ | Pins::TEST, [176, 188, 194, 208]),
    ];
    for (pins, steps) in rates {
        for (rate, step) in (0..).zip(steps) {
            let mut fdc = bare(Chip::Wd1793, DriveSpec::default(), patterned(), pins);
            fdc.write(0, 3, 10);
            fdc.write(20, 0, 0x10 | rate);
            let mut pulses = Vec::new();
            while !fdc.lines().intrq {
                let now = fdc.next_event().unwrap();
                fdc.advance(now);
                pulses.extend(fdc.outputs().step.then_some(now));
            }
            let gaps: Vec<_> = pulses.windows(2).map(|pair| pair[1] - pair[0]).collect();
            assert_eq!(gaps, [step; 9], "{pins:?} {rate}");
        }
    }
}

#[test]
fn steps_keep_their_direction_and_update_on_request() {
    let mut rig = rig();
    for (command, track, head) in [
        (0x50, 1, 1),
        (0x30, 2, 2),
        (0x20, 2, 3),
        (0x40, 2, 4),
        (0x70, 1, 3),
        (0x30, 0, 2),
        (0x60, 0, 1),
        (0x30, 0xFE, 0),
        (0x60, 0, 0),
    ] {
        rig.run(command);
        assert_eq!(
            (rig.read(TRACK), cylinder(&mut rig)),
            (track, head),
            "after {command:02X}"
        );
    }
}

#[test]
fn restore_takes_109_words_at_home_and_gives_up_after_255_steps() {
    let mut rig = rig();
    rig.wait(10_000);
    assert_eq!(rig.run(0x03), (0x04, 4 * 109));
    rig.write(LATCH, 0x28);
    rig.card.reset(rig.now);
    let began = rig.now;
    rig.status();
    assert_eq!(
        (
            (rig.now - began) / 10_000,
            rig.read(TRACK),
            rig.read(SECTOR)
        ),
        (765, 0, 1)
    );
}

#[test]
fn the_head_stops_at_the_end_of_its_travel() {
    let mut rig = rig();
    rig.card.set_drive(0, 0, Some(DriveSpec::TRACKS_35));
    rig.write(DATA, 60);
    rig.run(0x10);
    assert_eq!((rig.read(TRACK), cylinder(&mut rig)), (60, 38));
}

#[test]
fn verify_settles_and_then_wants_its_track() {
    let mut rig = rig();
    rig.write(DATA, 1);
    // A step and the settling time pass the IDs at bytes 43 + 338n up to n = 3. INTRQ is 27 cells later.
    assert_eq!(rig.run(0x14), (0x20, 32 * (43 + 4 * 338 + 7) + 54));
    rig.write(TRACK, 7);
    rig.write(DATA, 7);
    assert_eq!((rig.run(0x14).0 & !0x02, rig.now), (0x30, 1_200_028));
    rig.format(0x4E, &id_field([7, 0, 1, 1], &[0, 0]));
    rig.write(DATA, 7);
    assert_eq!(rig.run(0x14).0 & !0x02, 0x38);
}

#[test]
fn the_head_unloads_after_15_idle_turns_and_then_nothing_is_due() {
    let mut rig = rig();
    rig.run(0x08);
    rig.wait(2_990_000);
    assert_eq!(rig.read(COMMAND), 0x24);
    rig.wait(20_000);
    assert_eq!((rig.read(COMMAND), rig.card.next_event()), (0x04, None));
    assert_eq!(Rig::new(Chip::Wd1773, None).run(0x08).0, 0x04);
}

#[test]
fn hlt_delays_transfers_but_not_plain_seeks() {
    let mut fdc = bare(
        Chip::Wd1793,
        DriveSpec::default(),
        patterned(),
        Pins::empty(),
    );
    fdc.set_head_load_time(Duration::from_millis(50));
    assert_eq!(times(&mut fdc, 0, 0x08).1, 4 * 109);
    assert!(fdc.outputs().head_load && fdc.peek(500, 0) & 0x20 == 0);
    assert_eq!(
        times(&mut fdc, 600, 0x80).0[0],
        200_000 + 32 * (43 + 46) + 10
    );
}

#[test]
fn bytes_come_at_the_rate_of_the_clock_and_density() {
    let cases = [
        (Layout::DSKINI, Pins::empty(), 32),
        (Layout::OS9_FM, Pins::SINGLE_DENSITY, 64),
        (Layout::IBM_SYSTEM_34, Pins::TWO_MHZ, 16),
        (Layout::IBM_3740, Pins::TWO_MHZ | Pins::SINGLE_DENSITY, 32),
    ];
    for (layout, pins, byte) in cases {
        let (size, disk) = (u64::from(layout.shape.size), formatted(layout, 1, 1));
        let mut fdc = bare(
            Chip::Wd2793,
            DriveSpec::for_medium(disk.medium(), 1),
            disk,
            pins,
        );
        let (drqs, end) = times(&mut fdc, 0, 0x80);
        assert_eq!(drqs.len() as u64, size);
        // A byte comes 5 cells after its end, and INTRQ 15 to 17 after the CRC's.
        let cell = byte / 16;
        assert!((end - drqs[0]).abs_diff((size + 1) * byte + 11 * cell) <= cell + 1);
        // DRQ is 37 cells after the ID, the gate opens at 364 or 188, and INTRQ is 4 after it closes.
        let (drqs, end) = times(&mut fdc, end + 100, 0xA0);
        let cells = if pins.contains(Pins::SINGLE_DENSITY) {
            188 + 16 * (7 + size + 3)
        } else {
            364 + 16 * (16 + size + 3)
        };
        assert!((end - drqs[0]).abs_diff((cells + 4 - 37) * cell) <= cell + 1);
    }
}

#[test]
fn a_track_at_another_rate_cannot_be_read() {
    let mut fast_drive = DriveSpec::default();
    fast_drive.rpm = 360;
    for (spec, pins) in [
        (fast_drive, Pins::empty()),
        (DriveSpec::default(), Pins::TWO_MHZ),
        (DriveSpec::default(), Pins::SINGLE_DENSITY),
    ] {
        let mut fdc = bare(Chip::Wd1793, spec, patterned(), pins);
        let (drqs, end) = times(&mut fdc, 0, 0x80);
        assert_eq!((drqs.len(), fdc.read(end, 0)), (0, 0x10));
        assert_eq!(u128::from(end) / spec.turn().as_micros(), 6);
    }
}

#[test]
fn marks_sizes_and_faults_show_in_the_status() {
    let mut rig = rig();
    let bad_data = [
        id_field([0, 0, 5, 0], &[0xF7]),
        data_field(0xFB, &[5; 128], &[0, 0]),
    ]
    .concat();
    let bad_id = [
        id_field([0, 0, 6, 0], &[0, 0]),
        data_field(0xFB, &[6; 128], &[0xF7]),
    ]
    .concat();
    let no_data = [id_field([0, 0, 7, 1], &[0xF7]), vec![0x4E; 40]].concat();
    let marks = [
        sector([0, 0, 1, 0], 0xF8, 1),
        sector([0, 0, 2, 1], 0xF9, 2),
        sector([0, 0, 3, 2], 0xFA, 3),
        sector([0, 0, 4, 0xFF], 0xFB, 4),
    ];
    rig.format(0x4E, &[marks.concat(), bad_data, bad_id, no_data].concat());
    for (number, length, status) in [
        (1, 128, 0x20),
        (2, 256, 0x20),
        (3, 512, 0),
        (4, 1024, 0),
        (5, 128, 0x08),
        (6, 0, 0x18),
        (7, 0, 0x10),
    ] {
        assert_eq!(rig.read_sector(number), (vec![number; length], status));
    }
    rig.write(SECTOR, 2);
    let (data, status) = rig.input(0x90);
    assert_eq!(
        (data.len(), status, rig.read(SECTOR)),
        (256 + 512 + 1024 + 128, 0x28, 5)
    );
}

#[test]
fn the_data_mark_must_come_within_48_bytes() {
    for (extra, status) in [(10, 0x00), (11, 0x10)] {
        let mut rig = rig();
        rig.format(
            0x4E,
            &[
                id_field([0, 0, 1, 1], &[0xF7]),
                vec![0x4E; extra],
                data_field(0xFB, &[1; 256], &[0xF7]),
            ]
            .concat(),
        );
        assert_eq!(rig.read_sector(1).1, status);
    }
}

#[test]
fn writes_take_the_mark_the_trailer_and_the_multiple_flag() {
    for chip in HEADLINE {
        let mut rig = Rig::new(chip, Some(load(&[0; 161_280])));
        rig.write(SECTOR, 17);
        assert_eq!(
            (
                rig.output(0xB1, [0x11; 256].into_iter().chain([0x22; 256])),
                rig.read(SECTOR)
            ),
            (0x10, 19)
        );
        assert_eq!(
            [17, 18].map(|sector| rig.read_sector(sector)),
            [(vec![0x11; 256], 0x20), (vec![0x22; 256], 0x20)]
        );
        let (track, _) = rig.input(0xE0);
        assert_eq!(
            track[track
                .windows(256)
                .position(|bytes| bytes == [0x11; 256])
                .unwrap()
                + 258],
            0xFE
        );
    }
}

#[test]
fn a_write_that_cannot_start_leaves_the_disk_alone() {
    let mut rig = rig();
    // DRQ is 37 cells after the ID, and the command ends 67 words later.
    let (status, time) = rig.run(0xA0);
    assert!(status == 0x04 && time.abs_diff(32 * (43 + 7) + 74 + 4 * 67) < 4);
    let mut disk = rig.card.eject(rig.now, 0).unwrap();
    disk.set_write_protected(true);
    rig.card.insert(rig.now, 0, disk).unwrap();
    assert_eq!(
        [0xA0, 0xF0].map(|command| rig.run(command)),
        [(0x40, 4 * 26); 2]
    );
    assert!(matches!(rig.run(0xA4), (0x40, 28_000..30_200)));
    assert!(rig.drqs.is_empty() && !rig.disk().is_modified());
}

#[test]
fn write_track_with_dskinis_bytes_leaves_the_cells_of_the_sector_store() {
    let order = [
        1, 12, 5, 16, 9, 2, 13, 6, 17, 10, 3, 14, 7, 18, 11, 4, 15, 8,
    ];
    let cells =
        |disk: &Disk| image::save(disk, Format::Hfe).unwrap().bytes[1024..][..25_088].to_vec();
    for chip in HEADLINE {
        let mut rig = Rig::new(chip, Some(Disk::blank(Medium::FiveInch)));
        rig.format(
            0x4E,
            &order
                .map(|number| sector([0, 0, number, 1], 0xFB, 0xFF))
                .concat(),
        );
        assert!(cells(&rig.disk()) == cells(&load(&[0xFF; 161_280])));
    }
}

#[test]
fn an_unformatted_track_reads_as_noise_and_has_no_address() {
    let mut rig = Rig::new(Chip::Wd2793, Some(Disk::blank(Medium::FiveInch)));
    assert_eq!(rig.run(0xC0), (0x10, 1_200_028));
    let ((first, status), (second, _)) = (rig.input(0xE0), rig.input(0xE0));
    assert!(status & !0x02 == 0 && first.len().abs_diff(6250) < 20 && first != second);
}

#[test]
fn force_interrupt_conditions() {
    let mut rig = rig();
    rig.start(0xD4);
    for turn in 1..=3 {
        rig.status();
        assert_eq!(rig.now, turn * 200_000 + 4);
    }
    rig.start(0xD8);
    rig.read(COMMAND);
    assert!(rig.card.lines().intrq, "a status read does not clear D8");
    rig.start(0xD0);
    assert!(rig.card.lines().intrq);
    rig.read(COMMAND);
    assert!(!rig.until(1_000_000, |lines| lines.intrq));

    let mut fdc = bare(
        Chip::Wd1793,
        DriveSpec::default(),
        patterned(),
        Pins::empty(),
    );
    fdc.write(0, 0, 0xD2);
    let disk = fdc.eject(100, 0).unwrap();
    fdc.advance(104);
    assert_eq!((fdc.lines().intrq, fdc.read(200, 0) & 0x80), (true, 0x80));
    assert_eq!(
        (times(&mut fdc, 300, 0x80).1, fdc.read(400, 0)),
        (300 + 4 * 8, 0x80)
    );
    fdc.write(500, 0, 0xD1);
    fdc.advance(600);
    assert!(!fdc.lines().intrq);
    fdc.insert(600, 0, disk).unwrap();
    fdc.advance(604);
    assert!(fdc.lines().intrq);
}

#[test]
fn commands_and_registers_take_time_to_land() {
    for (chip, delay) in [(Chip::Wd2793, 8), (Chip::Wd1773, 16)] {
        let mut rig = Rig::new(chip, None);
        rig.card.set_strict(true);
        rig.card.write(100, SECTOR, 9);
        let values = [99, 100].map(|micros| rig.card.peek(micros + delay, SECTOR));
        assert_eq!(values, [1, 9]);
    }
    let mut rig = Rig::new(Chip::Wd2793, Some(patterned()));
    rig.write(SECTOR, 9);
    rig.wait(100);
    // A command replaces one that has not started, and is ignored once one has.
    rig.write(COMMAND, 0x50);
    assert_eq!(rig.read(COMMAND) & 1, 1);
    rig.start(0x80);
    rig.start(0x50);
    assert_eq!(
        (rig.take(usize::MAX), rig.status(), cylinder(&mut rig)),
        (pattern(0, 2304)[2048..].to_vec(), 0, 0)
    );
    // Too soon after Force Interrupt, it cancels that.
    rig.write(SECTOR, 19);
    rig.start(0x80);
    rig.write(COMMAND, 0xD0);
    rig.write(COMMAND, 0x00);
    assert_eq!(rig.status(), 0x10);
}

#[test]
fn a_search_resumes_when_a_disk_arrives_and_a_read_fails_when_it_leaves() {
    let mut rig = Rig::new(Chip::Wd1793, None);
    rig.start(0x80);
    rig.wait(3_000_000);
    rig.card.insert(rig.now, 0, patterned()).unwrap();
    assert_eq!(rig.take(100), pattern(0, 100));
    rig.card.eject(rig.now, 0);
    assert_eq!((rig.take(usize::MAX).len(), rig.status()), (156, 0x08));
}

#[test]
fn the_index_waits_for_spin_up() {
    let mut fdc = Controller::new(Chip::Wd1793, Clock::MICROSECONDS);
    fdc.insert(0, 0, patterned()).unwrap();
    fdc.set_pins(0, Pins::DRIVE0 | Pins::MOTOR);
    assert_eq!(
        [1, 249_999, 250_000, 254_000, 450_000].map(|micros| fdc.read(micros, 0)),
        [0x84, 0x84, 0x06, 0x04, 0x06]
    );
}

#[test]
fn write_fault_and_tg43_are_pins_of_the_bare_chip() {
    for (chip, status) in [
        (Chip::Wd1793, 0x20),
        (Chip::Mb8877, 0x20),
        (Chip::Wd2793, 0x00),
    ] {
        let mut fdc = bare(chip, DriveSpec::default(), patterned(), Pins::WRITE_FAULT);
        let (_, end) = times(&mut fdc, 0, 0xA0);
        assert_eq!(
            (fdc.read(end, 0), fdc.outputs().track_above_43),
            (status, false)
        );
        fdc.write(end, 1, 44);
        times(&mut fdc, end + 100, 0xC0);
        assert!(fdc.outputs().track_above_43);
    }
}

#[test]
fn the_x791_and_x795_invert_the_bus() {
    for chip in Chip::all() {
        let inverted = [Chip::Wd1791, Chip::Wd1795, Chip::Wd2791, Chip::Wd2795].contains(&chip);
        assert_eq!(
            Controller::new(chip, Clock::MICROSECONDS).read(0, 2),
            if inverted { 0xFE } else { 0x01 },
            "{chip}"
        );
        assert_eq!(
            Chip::from_name(&chip.to_string().to_lowercase()),
            Some(chip)
        );
    }
}

#[test]
fn the_dragon_takes_side_and_length_from_the_command() {
    let image = [&[18, 2][..], &pattern(0, 322_560)].concat();
    for (command, start, length, status) in [
        (0x88, 2, 256, 0x00),
        (0x8A, 2 + 4608, 256, 0x00),
        (0x80, 2, 512, 0x08),
    ] {
        let mut card = dragon::Cartridge::new(Chip::Wd2797, Clock::DRAGON);
        card.insert(0, 2, load(&image)).unwrap();
        card.write(0, 0xFF5F, 0x06);
        card.write(10, 0xFF40, command);
        let (mut data, mut now) = (Vec::new(), 0);
        while !card.lines().intrq {
            now = card.next_event().unwrap();
            card.advance(now);
            data.extend(card.lines().drq.then(|| card.read(now, 0xFF43)));
        }
        assert_eq!(
            (
                card.lines().nmi,
                data.len(),
                &data[..256],
                card.read(now, 0xFF40)
            ),
            (false, length, &image[start..][..256], status)
        );
    }
}

#[test]
fn the_coco_latch_selects_four_drives_or_three_with_sides() {
    let mut card = coco::Cartridge::new(Chip::Wd1773, Clock::COCO_NTSC);
    for (latch, expected) in [
        (0x00, None),
        (0x01, Some((0, 0))),
        (0x02, Some((1, 0))),
        (0x04, Some((2, 0))),
        (0x40, Some((3, 0))),
        (0x42, Some((1, 1))),
    ] {
        card.write(0, 0xFF57, latch);
        let selected = (0..4).find_map(|drive| {
            card.drive_state(0, drive)
                .filter(|state| state.selected)
                .map(|state| (drive, state.side.0))
        });
        assert_eq!(selected, expected);
    }
    assert!(card.drives_bus(0xFF5B) && !card.drives_bus(0xFF40));
    let refused = card.insert(0, 4, patterned()).unwrap_err();
    assert_eq!(refused.disk.sectors(Cylinder(0), Side(0)).len(), 18);
}

#[test]
fn the_cpu_can_change_speed_in_mid_command() {
    let mut card = coco::Cartridge::new(Chip::Wd1793, Clock::COCO_NTSC);
    card.write(0, 0xFF40, 0x29);
    card.write(0, 0xFF4B, 10);
    card.write(0, 0xFF48, 0x13);
    card.set_clock(89_489, Clock::COCO_NTSC_FAST);
    let mut now = 0;
    while !card.lines().intrq {
        now = card.next_event().unwrap();
        card.advance(now);
    }
    // 100 ms at 894,886 Hz, and 200 ms at twice that. The command ends within 25 words of a tick.
    assert!((0..180).contains(&(now - 89_489 - 357_954)), "{now}");
}
