//! Our 6809 and 6502 programs on the reference hosts.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use hubring::diskii::{self, Sequencer};
use hubring::wd179x::{Chip, DriveSpec};
use hubring::{Card, Clock, Disk, Medium, coco};

use crate::common::{read, repo};
use crate::support::load;
use crate::{apple_machine, coco_machine};

static DISKS: LazyLock<BTreeMap<&str, Vec<u8>>> =
    LazyLock::new(|| crate::disks::all().unwrap().into_iter().collect());

/// A card and the scratch disk in it.
#[derive(Clone, Copy)]
struct Setting {
    chip: Chip,
    strict: bool,
    sequencer: Sequencer,
    /// The card is told that the CPU runs at this many hundredths of its real speed.
    percent: u32,
    rpm: u16,
    /// The Disk II's speed is off by this many thousandths.
    speed_error: i16,
    noise_seed: u64,
    /// The Disk II's disk has already spun for this many cycles.
    spun: u64,
    protected: bool,
    connected: bool,
}

const RIGHT: Setting = Setting {
    chip: Chip::Wd1793,
    strict: true,
    sequencer: Sequencer::Sixteen,
    percent: 100,
    rpm: 300,
    speed_error: 0,
    noise_seed: 0,
    spun: 0,
    protected: false,
    connected: true,
};

const FORGIVING: Setting = Setting {
    strict: false,
    ..RIGHT
};

impl Setting {
    fn clock(self, real: Clock) -> Clock {
        Clock::new(real.hertz() as u32 * self.percent, 100).unwrap()
    }

    fn scratch(self, medium: Medium) -> Disk {
        let mut disk = Disk::blank(medium);
        disk.set_write_protected(self.protected);
        disk
    }

    fn disk_ii(self) -> diskii::Controller {
        const MOTOR_OFF: u16 = 0xC0E8;
        const MOTOR_ON: u16 = 0xC0E9;
        let mut spec = diskii::DriveSpec::default();
        spec.rpm *= 1.0 + f64::from(self.speed_error) / 1000.0;
        let mut card = diskii::Controller::new(self.sequencer, self.clock(Clock::APPLE_NTSC));
        card.set_connected(0, 0, self.connected);
        card.set_drive_spec(0, 0, spec);
        card.set_noise_seed(self.noise_seed);
        drop(card.insert(0, 0, self.scratch(Medium::Apple)));
        card.read(0, MOTOR_ON);
        card.read(self.spun, MOTOR_OFF);
        card
    }
}

/// Runs half a second at a time until the screen shows `text`, or time is up.
fn until(text: &str, seconds: u32, mut run: impl FnMut() -> String) -> String {
    (0..2 * seconds)
        .map(|_| run())
        .find(|screen| screen.contains(text))
        .unwrap_or_else(run)
}

/// Boots a disk, and if the program asks for a scratch disk, goes on with `setting`.
fn on_coco(disk: &str, setting: Option<Setting>, seconds: u32) -> String {
    let mut fdc = coco::Cartridge::new(Chip::Wd1793, Clock::COCO_NTSC);
    fdc.insert(0, 0, load(&DISKS[disk])).unwrap();
    let mut machine = coco_machine::Machine::new(&read(repo("hw-tests/bin/coco-boot.bin")), fdc);
    let run = |machine: &mut coco_machine::Machine| (machine.run(447_443), machine.screen()).1;
    if let Some(setting) = setting {
        assert!(until("PRESS Y", 20, || run(&mut machine)).contains("SCRATCH DISK"));
        assert!(!machine.bus.fdc.disk(0).unwrap().is_modified());
        let mut spec = DriveSpec::TRACKS_40;
        spec.rpm = setting.rpm;
        let mut fdc = coco::Cartridge::new(setting.chip, setting.clock(Clock::COCO_NTSC));
        fdc.set_strict(setting.strict);
        fdc.set_drive(0, 0, Some(spec).filter(|_| setting.connected));
        drop(fdc.insert(0, 0, setting.scratch(Medium::FiveInch)));
        machine.bus.fdc = fdc;
        machine.bus.y_pressed = true;
    }
    until("DONE", seconds, || run(&mut machine))
}

fn on_apple(disk: &str, setting: Option<Setting>, seconds: u32) -> String {
    let mut card = diskii::Controller::new(Sequencer::Sixteen, Clock::APPLE_NTSC);
    card.insert(0, 0, load(&DISKS[disk])).unwrap();
    let rom = read(repo("hw-tests/bin/apple-boot.bin"));
    let mut machine = apple_machine::Machine::new(&rom, &rom, card);
    let run = |machine: &mut apple_machine::Machine| (machine.run(510_242), machine.screen()).1;
    if let Some(setting) = setting {
        assert!(until("PRESS Y", 20, || run(&mut machine)).contains("SCRATCH DISK"));
        assert!(!machine.bus.card.disk(0).unwrap().is_modified());
        machine.bus.card = setting.disk_ii();
        machine.bus.y_pressed = true;
    }
    until("DONE", seconds, || run(&mut machine))
}

/// Each case on a screen, with its value and verdict.
fn results(screen: &str) -> BTreeMap<String, String> {
    let words: Vec<_> = screen.split_whitespace().collect();
    words
        .chunks_exact(3)
        .map(|case| (case[0].into(), case[1..].join(" ")))
        .collect()
}

/// The table's column for hubring.
fn stated() -> BTreeMap<String, String> {
    let text = String::from_utf8(read(repo("hw-tests/README.md"))).unwrap();
    let rows = text
        .lines()
        .filter(|line| line.starts_with("| `") && line.split('|').count() == 8)
        .map(|line| line.rsplit('|').collect::<Vec<_>>());
    rows.map(|row| {
        (
            row[row.len() - 2].trim_matches([' ', '`']).into(),
            row[3].trim().into(),
        )
    })
    .collect()
}

#[test]
fn the_samples_are_what_the_generator_makes() {
    for name in ["hello.dsk", "hello.do"] {
        assert!(
            read(repo("samples").join(name)) == DISKS[name],
            "{name} is stale"
        );
    }
}

#[test]
fn each_host_boots_and_loads_a_file() {
    assert!(on_coco("hello.dsk", None, 20).starts_with("HELLO FROM A SPINNING DISK\n"));
    assert!(on_apple("hello.do", None, 20).starts_with("THIS FILE CAME OFF A TURNING DISK,\n"));
}

#[test]
fn every_case_passes_with_the_value_in_the_table() {
    let screens = [
        on_coco("coco-tests.dsk", Some(RIGHT), 60),
        on_coco("coco-hazards.dsk", Some(RIGHT), 60),
        on_coco("coco-exercise.dsk", Some(FORGIVING), 900),
        on_apple("apple-tests.do", Some(RIGHT), 120),
    ];
    let found: BTreeMap<_, _> = screens.iter().flat_map(|screen| results(screen)).collect();
    assert!(
        found.values().all(|result| result.ends_with(" OK")),
        "{found:#?}"
    );
    assert_eq!(found.len(), 52);
    assert_eq!(found, stated());
}

/// Runs the Apple's cases so many times, at speeds from 1.5% slow to 1.5% fast, each with its own
/// angle and noise.
fn sweep_apple(runs: u16) {
    for run in 0..runs {
        let setting = Setting {
            speed_error: (run * 30 / (runs - 1)) as i16 - 15,
            noise_seed: run.into(),
            // The golden section of a turn, which spreads any number of angles evenly.
            spun: u64::from(run) * 126_139 % 204_097,
            ..RIGHT
        };
        let screen = on_apple("apple-tests.do", Some(setting), 120);
        let passed = failures(&screen).is_empty() && results(&screen).len() == 12;
        assert!(passed, "run {run} of {runs}:\n{screen}");
    }
}

#[test]
fn the_apple_cases_pass_at_any_angle_seed_and_ordinary_speed() {
    sweep_apple(12);
}

#[test]
#[ignore = "slow"]
fn the_apple_cases_pass_in_a_wide_sweep() {
    sweep_apple(200);
}

/// The cases that say NO on a finished screen, with their values.
#[track_caller]
fn failures(screen: &str) -> BTreeMap<String, String> {
    assert!(screen.contains("DONE"), "{screen}");
    let failed =
        |(case, result): (String, String)| Some((case, result.strip_suffix(" NO")?.into()));
    results(screen).into_iter().filter_map(failed).collect()
}

/// Wants exactly these cases to fail, each with a decimal value within 2% of the one given.
#[track_caller]
fn assert_measured(screen: &str, expected: &[(&str, f64)]) {
    let failures = failures(screen);
    assert_eq!(failures.len(), expected.len(), "{failures:?}");
    for &(case, value) in expected {
        let found: f64 = failures[case].parse().unwrap();
        assert!((found / value - 1.0).abs() < 0.02, "{case}: {found}");
    }
}

/// So these cases can tell a chip with each hazard from one without.
#[test]
fn a_card_that_forgives_fails_just_the_cases_of_hazards() {
    let failed = |disk| failures(&on_coco(disk, Some(FORGIVING), 60));
    let expected = [("D8", "0002"), ("LOSTWR", "0004"), ("SIDEBIT", "0000")];
    let owned = |(case, value): (&str, &str)| (case.into(), value.into());
    assert_eq!(failed("coco-tests.dsk"), expected.map(owned).into());
    let expected = [
        ("ATINDEX", "0100"),
        ("BLIND", "0000"),
        ("BUSYCMD", "0010"),
        ("FOURA1", "0000"),
        ("LATCH", "1126"),
        ("LATESYN", "0000"),
    ];
    assert_eq!(failed("coco-hazards.dsk"), expected.map(owned).into());
}

#[test]
fn a_fast_drive_fails_only_the_cases_that_count_turns() {
    let screen = on_coco("coco-tests.dsk", Some(Setting { rpm: 360, ..RIGHT }), 60);
    let turn = 60_000.0 / 360.0;
    // The searches start 100 ms after an index pulse.
    let expected = [
        ("INDEX", 10.0 * turn),
        ("RNF", 6.0 * turn - 100.0),
        ("RATURNS", 6.0 * turn - 100.0),
        ("D4", 6.0),
    ];
    assert_measured(&screen, &expected);
}

#[test]
fn a_card_that_is_a_tenth_slow_fails_only_the_cases_that_time_it() {
    let screen = on_coco(
        "coco-tests.dsk",
        Some(Setting {
            percent: 110,
            ..RIGHT
        }),
        60,
    );
    // The data sheet's times, in each case's unit. `SETTLE` and `VERIFY` allow a tenth.
    let expected = [
        ("STEP6", 1.1 * 600.0),
        ("STEP30", 1.1 * 3000.0),
        ("DRQ", 1.1 * 257.0 * 0.32),
        ("INDEX", 1.1 * 2000.0),
        ("RNF", 1.1 * 1200.0 - 100.0),
        ("RATURNS", 1.1 * 1200.0 - 100.0),
    ];
    assert_measured(&screen, &expected);
}

#[test]
fn a_wrong_part_notch_or_timer_shows_in_the_cases_for_it() {
    let on_both = |setting| {
        let mut failed = failures(&on_coco("coco-tests.dsk", Some(setting), 300));
        failed.extend(failures(&on_apple("apple-tests.do", Some(setting), 120)));
        failed
    };
    // A WD2797 takes the side flag for a length flag, and so reads 512 bytes.
    let failed = on_both(Setting {
        chip: Chip::Wd2797,
        ..RIGHT
    });
    assert_eq!(failed["HALT"], "0200");
    assert!(failed.contains_key("SIDE") && failed.contains_key("SIDEBIT"));

    // A write ends at once, with status 40.
    let failed = on_both(Setting {
        protected: true,
        ..RIGHT
    });
    assert_eq!(failed["LOSTWR"], "0040");
    assert!(failed["DELETED"].starts_with("40"));
    assert_eq!(failed["NOTCH"], "00FF");

    let failed = on_both(Setting {
        percent: 50,
        ..RIGHT
    });
    assert_eq!(failed["RUNDOWN"], "0050");
}

/// This shows only that no verdict is stuck at OK: some cases fail here just because nothing works.
#[test]
fn every_case_fails_under_some_wrong_setting() {
    let wrong = [
        Setting {
            chip: Chip::Wd2797,
            sequencer: Sequencer::Thirteen,
            ..RIGHT
        },
        Setting {
            protected: true,
            ..RIGHT
        },
        Setting {
            connected: false,
            ..RIGHT
        },
        Setting {
            rpm: 360,
            percent: 50,
            ..RIGHT
        },
        Setting {
            percent: 1200,
            ..RIGHT
        },
        Setting {
            chip: Chip::Wd1791,
            ..RIGHT
        },
    ];
    let mut screens = vec![on_coco(
        "coco-exercise.dsk",
        Some(Setting { rpm: 360, ..RIGHT }),
        1500,
    )];
    for setting in wrong {
        screens.push(on_coco("coco-tests.dsk", Some(setting), 300));
        screens.push(on_coco(
            "coco-hazards.dsk",
            Some(Setting {
                strict: false,
                ..setting
            }),
            300,
        ));
        screens.push(on_apple("apple-tests.do", Some(setting), 120));
    }
    let failed = screens
        .iter()
        .flat_map(|screen| results(screen))
        .filter(|(_, result)| result.ends_with(" NO"));
    let failed: BTreeSet<_> = failed.map(|(case, _)| case).collect();
    assert_eq!(failed.len(), 52);
    assert_eq!(failed, stated().into_keys().collect());
}
