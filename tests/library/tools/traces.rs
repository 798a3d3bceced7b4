//! Recording and replay.

use hubring::driver::Driver;
use hubring::trace::{Difference, Divergence, Recorder, ReplayOptions, Trace, TraceError};
use hubring::wd179x::Chip;
use hubring::{AnyCard, Card, Clock, Disk, SectorAddress, SectorDevice, coco};
use proptest::prelude::*;

use crate::common::{files, read, repo, shared};
use crate::support::{load, patterned, sectors, seeded};
use crate::wd179x::properties::{Op, cards, ops, perform};

fn disk(name: &str) -> Disk {
    load(&read(repo(&format!("traces/disks/{name}"))))
}

fn replay(text: &[u8], disks: &[Disk]) -> Result<Vec<Divergence>, TraceError> {
    Ok(Trace::open(text)?
        .replay(disks, &ReplayOptions::default())?
        .divergences)
}

fn first(text: &str, disk: Disk) -> Divergence {
    replay(text.as_bytes(), &[disk])
        .unwrap()
        .pop()
        .expect("a divergence")
}

/// A short log in MAME's manner: Read Address on `chip.dmk`, with times scaled by `percent`.
fn log(percent: u64) -> String {
    let events = [
        (0, "W FF40 29"),
        (0, "INDEX 1"),
        (200_000, "INDEX 1"),
        (200_100, "W FF48 C0"),
        (200_200, "R FF48 01"),
    ];
    let bytes = ["00", "00", "01", "01", "FA", "0C"]
        .into_iter()
        .zip((201_444..).step_by(32))
        .map(|(byte, time)| (time, format!("R FF4B {byte}")));
    let events = events
        .map(|(time, text)| (time, text.to_owned()))
        .into_iter()
        .chain(bytes);
    let ending =
        [(201_640, "NMIACK 1"), (201_700, "R FF48 00")].map(|(time, text)| (time, text.to_owned()));
    "# chip: WD1773\n".to_owned()
        + &events
            .chain(ending)
            .map(|(micros, text)| format!("{} {text}\n", micros * 10 * percent))
            .collect::<String>()
}

#[test]
fn every_curated_trace_replays() {
    let mut paths = files(&repo("traces"), ".ron");
    paths.retain(|path| !path.ends_with("waivers.ron"));
    assert!(!paths.is_empty());
    paths.push(repo("tests/fixtures/trace-v1.ron"));
    for path in paths {
        let text = read(&path);
        let trace = Trace::open(&text[..]).unwrap();
        let images: Vec<_> = trace
            .disks()
            .iter()
            .filter(|named| named.blank.is_none())
            .map(|named| (named, read(repo("traces").join(&named.name))))
            .collect();
        assert!(images.iter().all(|(named, image)| named.matches(image)));
        let disks: Vec<_> = images.iter().map(|(_, image)| load(image)).collect();
        let outcome = trace.replay(&disks, &ReplayOptions::default()).unwrap();
        assert!(
            outcome.commands > 0 && outcome.divergences.is_empty(),
            "{path:?}: {}",
            outcome.divergences[0]
        );
    }
}

/// It steps twice to reach cylinder 1, writes a sector, and reads it back.
#[test]
fn a_version_2_recording_is_paced_with_its_track_pitches() {
    let text = String::from_utf8(read(repo("tests/fixtures/trace-v2.ron"))).unwrap();
    let outcome = Trace::open(text.as_bytes())
        .unwrap()
        .replay(&[disk("chip.dmk")], &ReplayOptions::default())
        .unwrap();
    assert!(!outcome.exact);
    assert_eq!((outcome.commands, outcome.divergences), (4, vec![]));

    let single_stepping = text.replace("Tpi96", "Tpi48");
    let divergences = replay(single_stepping.as_bytes(), &[disk("chip.dmk")]).unwrap();
    assert!(!divergences.is_empty());
}

/// Its state is stored without the disk, which is what READY and the search depend on.
#[test]
fn a_version_2_recording_may_begin_in_a_search() {
    let text = read(repo("tests/fixtures/trace-v2-searching.ron"));
    assert_eq!(replay(&text, &[disk("chip.dmk")]).unwrap(), []);
}

#[test]
fn replay_fails_at_the_right_place() {
    assert_eq!(
        replay(log(100).as_bytes(), &[disk("chip.dmk")]).unwrap(),
        []
    );
    let cases = [
        (
            log(100).replace("R FF4B FA", "R FF4B FB"),
            "chip.dmk",
            (Difference::Data, 11),
        ),
        (
            log(100).replace("R FF48 00", "R FF48 08"),
            "chip.dmk",
            (Difference::Status, 14),
        ),
        (log(105), "chip.dmk", (Difference::Speed, 4)),
        (
            log(100)
                .replace("201640000", "251640000")
                .replace("201700000", "251700000"),
            "chip.dmk",
            (Difference::Duration, 13),
        ),
        (log(100), "blank.dmk", (Difference::Data, 9)),
    ];
    for (text, name, expected) in cases {
        let divergence = first(&text, disk(name));
        assert_eq!(
            (divergence.difference, divergence.line),
            expected,
            "{divergence}"
        );
    }
    let report = first(
        &log(100).replace("R FF48 00", "R FF48 18"),
        disk("chip.dmk"),
    )
    .to_string();
    for part in [
        "line 14, at 0.201700 s",
        "18 (record not found, CRC error)",
        "C0 Read Address",
        "cylinder 0 side 0",
        "degrees",
        "NMIACK",
    ] {
        assert!(report.contains(part), "{part} is not in {report}");
    }
}

#[test]
fn a_curated_trace_fails_on_a_changed_byte_on_either_controller() {
    for (path, name, from, to) in [
        (
            "disk-basic/dir.ron",
            "files.dmk",
            "41 54*2 45",
            "41 54*2 46",
        ),
        ("disk-ii/read-protected.ron", "apple.woz", " DE ", " DF "),
    ] {
        let text = String::from_utf8(read(repo("traces").join(path))).unwrap();
        assert_eq!(
            first(&text.replace(from, to), disk(name)).difference,
            Difference::Data,
            "{path}"
        );
    }
}

#[test]
fn how_a_log_is_spelt_changes_nothing() {
    let text = log(100).replace("R FF4B FA", "R FF4B FB");
    let utf16 = |bytes: fn(u16) -> [u8; 2], mark: &str| {
        (mark.to_owned() + &text)
            .encode_utf16()
            .flat_map(bytes)
            .collect::<Vec<u8>>()
    };
    let plain = [
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        format!("\u{FEFF}{text}"),
        text.to_lowercase(),
        text.to_uppercase(),
        text.replace(" FF", " $FF"),
        text.replace("FF4B ", "0xFF4B 0X"),
        text.replace(' ', " \t"),
        text.trim_end().into(),
    ];
    let wide = [
        utf16(u16::to_le_bytes, "\u{FEFF}"),
        utf16(u16::to_be_bytes, "\u{FEFF}"),
        utf16(u16::to_le_bytes, ""),
    ];
    let expected = replay(text.as_bytes(), &[disk("chip.dmk")]).unwrap();
    for variant in plain.map(String::into_bytes).into_iter().chain(wide) {
        assert_eq!(replay(&variant, &[disk("chip.dmk")]).unwrap(), expected);
    }
    assert_eq!(
        first(&text.replace('\n', "\n\n"), disk("chip.dmk")).line,
        21
    );
}

#[test]
fn a_bad_line_is_named() {
    for (bad, cause) in [
        ("R FF4B", "value is missing"),
        ("R FF4B 1FA", "not a valid value"),
        ("Q FF4B FA", "not R, W or a signal"),
        ("R FF4B FA\n5 R FF48 00", "goes back"),
    ] {
        let error = replay(
            log(100).replace("R FF4B FA", bad).as_bytes(),
            &[disk("chip.dmk")],
        )
        .unwrap_err()
        .to_string();
        assert!(
            error.starts_with(if bad.contains('\n') {
                "line 12"
            } else {
                "line 11"
            }) && error.contains(cause),
            "{error}"
        );
    }
    let ron = |version, steps| {
        format!(
            "Trace(version: {version}, origin: Hubring, board: Bare(Wd1793), clock: (1000000, 1),\nsteps: [\n{steps}])"
        )
    };
    assert!(matches!(
        replay(ron(1, "R(0, 2, 1),\nR(0, 2)").as_bytes(), &[]),
        Err(TraceError::Syntax { line: 4, .. })
    ));
    assert!(matches!(
        replay(ron(1, "R(\"x\", 2, 1)").as_bytes(), &[]),
        Err(TraceError::Syntax { line: 3, .. })
    ));
    assert!(matches!(
        replay(ron(99, "Later(1)").as_bytes(), &[]),
        Err(TraceError::Newer(99))
    ));
    assert!(matches!(
        replay(ron(1, "Repeat(99999999999, [R(0, 2, 1)])").as_bytes(), &[]),
        Err(TraceError::TooLarge)
    ));
    assert!(matches!(
        replay(b"# only a header\n", &[]),
        Err(TraceError::Empty)
    ));
}

#[test]
fn an_exact_replay_notices_one_cycle() {
    let mut card = Recorder::new(coco::Cartridge::new(Chip::Wd1793, Clock::COCO_NTSC));
    card.insert(0, 0, patterned()).unwrap();
    card.start(0);
    let mut driver = Driver::nitros9(card, Chip::Wd1793, patterned().geometry());
    driver.read(SectorAddress::new(2, 0, 1)).unwrap();
    let (mut card, cycle) = driver.into_card();
    let text = card.stop(cycle).unwrap().to_ron();
    assert!(
        text.lines().count() < 100 && !text.contains("state:"),
        "{text}"
    );
    assert_eq!(replay(text.as_bytes(), &[patterned()]).unwrap(), []);

    let (line, step) = (1..)
        .zip(text.lines())
        .find(|(_, step)| step.contains("Intrq, 1"))
        .unwrap();
    let after: u64 = step
        .trim()
        .trim_start_matches("Line(")
        .split(',')
        .next()
        .unwrap()
        .parse()
        .unwrap();
    for wrong in [after - 1, after + 1] {
        let divergence = first(
            &text.replacen(step, &format!("Line({wrong}, Intrq, 1),"), 1),
            patterned(),
        );
        assert_eq!(
            (divergence.difference, divergence.line),
            (Difference::Line, line)
        );
    }
}

#[test]
fn the_summary_and_the_waveform() {
    let (mut summary, mut vcd) = (Vec::new(), Vec::new());
    Trace::open(log(100).as_bytes())
        .unwrap()
        .write_summary(&mut summary)
        .unwrap();
    assert_eq!(
        String::from_utf8(summary)
            .unwrap()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" "),
        "0.200100 s line 5 C0 Read Address, 6 bytes, 1.540 ms, status 00"
    );
    Trace::open((log(100) + "# @999999999 $end $dumpoff\n").as_bytes())
        .unwrap()
        .write_vcd(&mut vcd)
        .unwrap();
    let vcd = String::from_utf8(vcd).unwrap();
    assert!(
        vcd.contains("#200100000\nb1111111101001000 A\nb11000000 D\n1W\nb11000000 C\n")
            && !vcd.contains("dumpoff")
    );
}

#[test]
#[ignore = "needs the corpus"]
fn a_disk_basic_log_converted_to_ron_replays_the_same() {
    for path in files(&shared("mame/traces/decb"), ".trace.xz") {
        let (log, mut ron) = (read(&path), Vec::new());
        Trace::open(&log[..]).unwrap().write_ron(&mut ron).unwrap();
        let run = |text: &[u8]| {
            let trace = Trace::open(text).unwrap();
            let disks: Vec<_> = trace
                .disks()
                .iter()
                .map(|named| load(&read(shared(&format!("mame/traces/{}.xz", named.name)))))
                .collect();
            let outcome = trace.replay(&disks, &ReplayOptions::default()).unwrap();
            (
                outcome.divergences,
                outcome.events,
                outcome.card.disk(0).map(sectors),
            )
        };
        let from_log = run(&log);
        assert!(from_log.1 > 0, "{path:?} has no events");
        assert!(
            run(&ron) == from_log && ron.len() * 10 < log.len(),
            "{path:?}"
        );
    }
}

fn record_and_replay(card: AnyCard, before: &[(u64, Op)], during: &[(u64, Op)]) {
    let (mut card, mut now) = (Recorder::new(card), 0);
    for (index, (wait, op)) in before.iter().chain(during).enumerate() {
        if index == before.len() {
            card.start(now);
        }
        now += wait;
        perform(&mut card, &mut now, op);
    }
    let recording = card.stop(now).unwrap();
    let disks: Vec<_> = recording
        .disks()
        .map(|(named, image)| named.blank.map_or_else(|| load(image), Disk::blank))
        .collect();
    let mut outcome = Trace::open(recording.to_ron().as_bytes())
        .unwrap()
        .replay(&disks, &ReplayOptions::default())
        .unwrap();
    assert!(
        outcome.exact && outcome.divergences.is_empty(),
        "{}",
        outcome.divergences[0]
    );
    let state = |card: &mut AnyCard| {
        (
            card.drive_state(now + 1, 0).map(|state| state.angle),
            card.disk(0).map(sectors),
        )
    };
    assert!(state(&mut outcome.card) == state(card.card_mut().unwrap()));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn a_recording_begun_at_any_moment_replays_exactly(
        card in cards(),
        before in ops(),
        during in ops(),
    ) {
        record_and_replay(card, &before, &during);
    }
}

#[test]
fn the_write_protect_switch_is_recorded_and_replayed() {
    let mut recorder = Recorder::new(coco::Cartridge::new(Chip::Wd1793, Clock::COCO_NTSC));
    recorder.insert(0, 0, patterned()).unwrap();
    recorder.start(0);
    recorder.write(0, 0xFF40, 0x29);
    for (cycle, protected) in [(1_000_000, true), (2_000_000, false)] {
        assert!(recorder.set_write_protected(cycle, 0, protected));
        recorder.write(cycle + 10, 0xFF48, 0x00);
        assert_eq!(recorder.read(cycle + 50_000, 0xFF48) & 0x40 != 0, protected);
    }
    let text = recorder.stop(3_000_000).unwrap().to_ron();
    for paced in [false, true] {
        let mut options = ReplayOptions::default();
        options.paced = paced;
        let divergences = |text: &str| {
            let trace = Trace::open(text.as_bytes()).unwrap();
            trace.replay(&[patterned()], &options).unwrap().divergences
        };
        assert_eq!(divergences(&text), []);
        assert_eq!(divergences(&text.replace("0, true)", "0, false)")).len(), 1);
    }
}
