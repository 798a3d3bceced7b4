//! Each hazard: what a card makes of it by default, what a strict one does, and what the log says.

use std::collections::BTreeSet;
use std::fmt::Debug;

use hubring::driver::{Driver, Program, Setup};
use hubring::layout::{DiskLayout, Layout};
use hubring::wd179x::Chip;
use hubring::{Card, Disk, SectorAddress, SectorDevice};

use crate::common::pattern;
use crate::rig::*;
use crate::support::patterned;

fn rig(chip: Chip, strict: bool) -> Rig {
    let mut rig = Rig::new(chip, Some(patterned()));
    rig.card.set_strict(strict);
    rig.card.set_hazard_log(true);
    rig.wait(101);
    rig
}

fn hazards(card: &mut impl Card) -> BTreeSet<&'static str> {
    let messages = card.take_messages();
    messages
        .iter()
        .filter_map(|message| message.hazard)
        .collect()
}

/// Runs a guest on a card that forgives, which must name the hazard, and on a strict one.
#[track_caller]
fn check<T: PartialEq + Debug>(name: &str, forgiven: T, real: T, guest: impl Fn(&mut Rig) -> T) {
    let mut lenient = rig(Chip::Wd1793, false);
    assert_eq!(guest(&mut lenient), forgiven, "forgiven");
    let named = hazards(&mut lenient.card);
    assert!(named.contains(name), "{named:?}");

    let mut strict = rig(Chip::Wd1793, true);
    assert_eq!(guest(&mut strict), real, "strict");
    assert_eq!(hazards(&mut strict.card), BTreeSet::new());
}

/// Formats the track, and reads sector 1: how many bytes came, and the status.
fn read_from(rig: &mut Rig, track: &[u8], command: u8) -> (usize, u8) {
    rig.format(0x4E, track);
    rig.wait(100);
    let (data, status) = rig.input(command);
    (data.len(), status)
}

fn two_writes(rig: &mut Rig) -> [u8; 2] {
    rig.write(TRACK, 17);
    rig.wait(3);
    rig.write(SECTOR, 3);
    rig.wait(50);
    [rig.read(TRACK), rig.read(SECTOR)]
}

#[test]
fn two_quick_writes_keep_their_own_values() {
    check("shared-latch", [17, 3], [3, 3], two_writes);
}

#[test]
fn a_wd1773_has_no_shared_latch_even_when_strict() {
    for strict in [false, true] {
        let mut rig = rig(Chip::Wd1773, strict);
        assert_eq!(two_writes(&mut rig), [17, 3]);
        assert_eq!(hazards(&mut rig.card), BTreeSet::new());
    }
}

#[test]
fn a_register_reads_back_at_once() {
    check("late-register", 9, 1, |rig| {
        rig.write(SECTOR, 9);
        rig.read(SECTOR)
    });
}

#[test]
fn a_register_never_shows_its_bits_rotated() {
    let values = |rig: &mut Rig| {
        rig.write(SECTOR, 0x41);
        rig.wait(20);
        rig.start(0x80);
        let read = |_| (rig.wait(3), rig.read(SECTOR)).1;
        (0..1000).map(read).collect::<BTreeSet<_>>().len()
    };
    check("serial-register", 1, 8, values);
}

#[test]
fn a_command_is_busy_at_once_and_never_shows_the_wrong_layout() {
    // The index hole is passing, which a Type I status shows where DRQ would be.
    let statuses = |rig: &mut Rig| {
        rig.write(COMMAND, 0x80);
        [2, 15, 10].map(|micros| (rig.wait(micros), rig.read(COMMAND)).1)
    };
    check(
        "late-busy",
        [0x01, 0x01, 0x01],
        [0x06, 0x07, 0x01],
        statuses,
    );
}

#[test]
fn a_command_runs_even_if_force_interrupt_was_held_off() {
    // The track register takes 256 µs to change, and nothing can stop it.
    let bytes_read = |rig: &mut Rig| {
        rig.write(COMMAND, 0x70);
        rig.wait(100);
        rig.write(COMMAND, 0xD0);
        rig.wait(20);
        rig.input(0x80).0.len()
    };
    check("slow-interrupt", 256, 0, bytes_read);
}

#[test]
fn an_interrupted_read_address_leaves_the_registers_alone() {
    let registers = |rig: &mut Rig| {
        rig.start(0xC0);
        rig.take(1);
        rig.write(COMMAND, 0xD0);
        rig.wait(40);
        rig.write(DATA, 0x77);
        rig.wait(400);
        (rig.card.lines().drq, rig.read(DATA) == 0x77)
    };
    check("slow-interrupt", (false, true), (true, false), registers);
}

#[test]
fn the_head_is_where_the_track_register_says_after_an_interrupted_step() {
    let place = |rig: &mut Rig| {
        rig.write(COMMAND, 0x50);
        rig.wait(500);
        rig.write(COMMAND, 0xD0);
        rig.wait(5000);
        let drive = rig.card.drive_state(rig.now, 0).unwrap();
        (rig.read(TRACK), drive.cylinder.0)
    };
    check("broken-step", (1, 1), (1, 0), place);
}

#[test]
fn a_restore_on_track_0_does_not_spoil_what_is_written_after_it() {
    for (register, delays) in [(TRACK, 24..300), (DATA, 24..48)] {
        for delay in delays.step_by(4) {
            check("slow-restore", 0x55, 0, |rig| {
                rig.write(COMMAND, 0x00);
                rig.wait(delay);
                rig.write(register, 0x55);
                rig.wait(1000);
                rig.read(register)
            });
        }
    }
}

#[test]
fn a_command_waits_for_a_read_that_is_about_to_end() {
    // The data sheet's read ends with the CRC, two bytes after the last DRQ.
    let bytes_read = |rig: &mut Rig| {
        rig.start(0x80);
        rig.take(256);
        rig.wait(64);
        rig.input(0x80).0.len()
    };
    check("busy-command", 256, 0, bytes_read);
}

#[test]
fn a_multiple_write_goes_on_to_the_next_sector_even_when_strict() {
    let mut rig = rig(Chip::Wd1793, true);
    let data = pattern(3, 512);
    rig.write(SECTOR, 17);
    rig.wait(20);
    assert_eq!(rig.output(0xB0, data.clone()), 0x10);
    rig.card.set_strict(false);
    assert_eq!(
        [rig.read_sector(17).0, rig.read_sector(18).0].concat(),
        data
    );
}

#[test]
fn a_search_that_starts_to_forgive_does_not_go_back_in_time() {
    let mut rig = rig(Chip::Wd1793, true);
    let track = [&[0; 21], &sector([0, 0, 1, 1], 0xFB, 7)[8..]].concat();
    rig.format(0x4E, &track);
    rig.wait(100);
    rig.start(0x80);
    rig.wait(50_000);
    rig.card.set_strict(false);
    assert!(!rig.card.controller().is_strict() && rig.card.next_event().unwrap() > rig.now);
    assert_eq!((rig.take(usize::MAX), rig.status()), (vec![7; 256], 0));
}

#[test]
fn a_write_that_is_given_during_a_read_is_ignored() {
    let has_written = |rig: &mut Rig| {
        rig.start(0x80);
        rig.wait(100);
        rig.output(0xA0, [0x55; 256]);
        rig.disk().is_modified()
    };
    check("busy-command", false, true, has_written);
}

#[test]
fn a_command_waits_for_a_restore_that_is_about_to_end() {
    let bytes_read = |rig: &mut Rig| {
        rig.write(COMMAND, 0x00);
        rig.wait(100);
        rig.input(0x80).0.len()
    };
    check("busy-command", 256, 0, bytes_read);
}

#[test]
fn a_byte_can_be_served_until_the_next_is_due() {
    let status = |command: u8, delay: u64| {
        move |rig: &mut Rig| {
            rig.start(command);
            while rig.drq() {
                rig.wait(delay);
                match command {
                    0x80 => _ = rig.read(DATA),
                    _ => rig.write(DATA, 0x4E),
                }
            }
            rig.status() & 0x04
        }
    };
    check("service-time", 0, 0x04, status(0x80, 31));
    check("service-time", 0, 0x04, status(0xA0, 26));
    check("service-time", 0, 0x04, status(0xF0, 31));
}

#[test]
fn write_track_waits_for_a_slow_first_byte() {
    let has_written = |rig: &mut Rig| {
        rig.start(0xF0);
        rig.drq();
        rig.wait(190);
        rig.write(DATA, 0x4E);
        rig.status();
        rig.disk().is_modified()
    };
    check("service-time", true, false, has_written);
}

#[test]
fn drq_ends_with_a_write() {
    check("leftover-drq", 0x04, 0x06, |rig| rig.run(0xA0).0);
}

#[test]
fn d8_gives_one_interrupt() {
    let interrupts = |rig: &mut Rig| {
        rig.start(0xD8);
        rig.read(COMMAND);
        rig.wait(20);
        rig.nmis.len()
    };
    check("repeated-interrupt", 1, 2, interrupts);
}

#[test]
fn reset_clears_intrq() {
    let intrq = |rig: &mut Rig| {
        rig.start(0x10);
        rig.wait(200);
        rig.card.reset(rig.now);
        rig.card.lines().intrq
    };
    check("interrupt-after-reset", false, true, intrq);
}

#[test]
fn a_good_crc_never_shows_as_bad() {
    let has_shown = |rig: &mut Rig| {
        rig.start(0x80);
        (0..3000).any(|_| (rig.wait(1), rig.read(COMMAND)).1 & 0x08 != 0)
    };
    check("crc-flash", false, true, has_shown);
}

#[test]
fn a_mark_is_found_after_any_number_of_zeros() {
    for zeros in [0, 2, 21, 40] {
        let track = [&vec![0; zeros], &sector([0, 0, 1, 1], 0xFB, 7)[8..]].concat();
        check("blind-spot", (256, 0), (0, 0x10), |rig| {
            read_from(rig, &track, 0x80)
        });
    }
}

#[test]
fn a_data_mark_is_found_after_a_short_gap() {
    let id = id_field([0, 0, 1, 1], &[0xF7]);
    let track = [&id[..id.len() - 18], &data_field(0xFB, &[7; 256], &[0xF7])].concat();
    check("blind-spot", (256, 0), (0, 0x10), |rig| {
        read_from(rig, &track, 0x80)
    });
}

#[test]
fn a_sync_that_comes_just_too_late_does_not_end_a_search() {
    // Some length of false preamble puts a stray A1 three words after the chip has given up.
    // The sector before it fixes the parity.
    let track = |zeros: usize, bit: u8| {
        let stray = [
            vec![0x4E, 0x80 >> bit],
            vec![0; zeros],
            vec![0xF5],
            vec![0x4E; 30],
        ];
        [
            sector([0, 0, 2, 0], 0xFB, 7),
            stray.concat(),
            sector([0, 0, 1, 1], 0xFB, 7),
        ]
        .concat()
    };
    let places = (16..22).flat_map(|zeros| (0..8).map(move |bit| track(zeros, bit)));
    let fails = |track: &Vec<u8>| read_from(&mut rig(Chip::Wd1793, true), track, 0x80).0 == 0;
    let track = places.into_iter().find(fails).unwrap();
    check("late-mark", (256, 0), (0, 0x10), |rig| {
        read_from(rig, &track, 0x80)
    });
}

#[test]
fn a_fourth_sync_does_not_spoil_the_crc() {
    let mut track = sector([0, 0, 1, 1], 0xFB, 7);
    track.insert(8, 0xF5);
    check("extra-sync", (256, 0), (0, 0x18), |rig| {
        read_from(rig, &track, 0x80)
    });
}

#[test]
fn only_the_low_bit_of_the_side_byte_has_to_match() {
    let track = sector([0, 2, 1, 1], 0xFB, 7);
    check("side-byte", (256, 0), (0, 0x10), |rig| {
        read_from(rig, &track, 0x82)
    });
}

#[test]
fn a_sector_can_cross_the_index() {
    let read = |rig: &mut Rig| {
        rig.format(
            0x4E,
            &[vec![0x4E; 6100], id_field([0, 0, 1, 1], &[0xF7])].concat(),
        );
        rig.wait(100);
        assert_eq!(rig.output(0xA0, [7; 256]), 0);
        let (data, status) = rig.input(0x80);
        (data.len(), status)
    };
    check("index-in-field", (256, 0), (240, 0x08), read);
}

#[test]
fn write_track_ends_at_an_index_that_comes_in_a_crc() {
    let turns = |rig: &mut Rig| {
        rig.format(0x4E, &[vec![0x4E; 6217], vec![0xF7]].concat());
        rig.now / 200_000
    };
    check("missed-index", 2, 3, turns);
}

#[test]
fn nothing_is_logged_unless_it_is_asked_for() {
    let mut rig = rig(Chip::Wd1793, false);
    rig.card.set_hazard_log(false);
    rig.card.set_log_level(Some(hubring::LogLevel::Detail));
    two_writes(&mut rig);
    assert_eq!(hazards(&mut rig.card), BTreeSet::new());
}

#[test]
fn our_own_drivers_format_write_and_read_on_a_strict_chip() {
    let jobs = [
        (Program::General, Layout::OS9_FM),
        (Program::General, Layout::IBM_SYSTEM_34),
        (Program::General, Layout::IBM_3740),
        (Program::DiskBasic, Layout::DSKINI),
        (Program::NitrOs9, Layout::NITROS9),
        (Program::DragonDos, Layout::DSKINIT),
    ];
    for (program, layout) in jobs {
        let size = usize::from(layout.shape.size);
        let layout = DiskLayout::from(layout);
        let geometry = layout.geometry(3, 1);
        let mut setup = Setup::default();
        setup.program = program;
        setup.chip = program.usual_chip();
        setup.geometry = Some(geometry);
        setup.strict = true;
        let mut driver = Driver::with_setup(Disk::blank(geometry.medium), setup).unwrap();
        driver.set_retries(false);
        driver.format(&layout).unwrap();
        let addresses: Vec<SectorAddress> = geometry.addresses().collect();
        for (seed, &at) in addresses.iter().enumerate() {
            driver.write(at, &pattern(seed, size)).unwrap();
        }
        for (seed, &at) in addresses.iter().enumerate() {
            assert_eq!(driver.read(at), Ok(pattern(seed, size)), "{program:?}");
        }
    }
}
