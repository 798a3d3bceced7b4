//! Listing, extracting and verifying.

use crate::Desk;
use crate::common::pattern;

/// Where the sample's directory and its granule table are.
const DIRECTORY: usize = (17 * 18 + 2) * 256;
const GRANULES: usize = DIRECTORY - 256;

#[test]
fn extract_gives_the_same_files_either_way_and_on_any_chip() {
    let desk = Desk::new();
    assert_eq!(
        desk.paths("hello.dsk"),
        ["HELLO.BIN", "README.TXT", "TRACKS.BAS"]
    );
    for (folder, options) in [
        ("a", "--via direct"),
        ("b", "--chip wd2797"),
        ("c", "--chip fd1791"),
    ] {
        desk.ok(&format!("extract hello.dsk {folder} {options}"));
        assert_eq!(
            desk.read(&format!("{folder}/HELLO.BIN")),
            include_bytes!("../../../hw-tests/bin/coco-hello.bin")
        );
    }
    assert_eq!(
        desk.ok("cat --text hello.dsk readme.txt"),
        desk.ok("cat --text hello.do README")
    );
    assert!(desk.run(0, "ls hello.dsk --stats").1.contains("commands"));
    assert!(desk.ok("info hello.dsk HELLO.BIN").contains("3000"));
}

#[test]
fn a_damaged_file_does_not_hide_the_others() {
    let desk = Desk::new();
    let mut image = desk.read("hello.dsk");
    let first = image[DIRECTORY + 13];
    image[GRANULES + usize::from(first)] = first;
    desk.write("loop.dsk", image);
    assert!(desk.run(1, "extract loop.dsk out").1.contains("HELLO.BIN"));
    assert!(desk.read("out/TRACKS.BAS").starts_with(b"10 FOR"));
    assert!(desk.run(1, "check loop.dsk").0.contains("HELLO.BIN"));
}

#[test]
fn names_from_a_disk_stay_names() {
    let desk = Desk::new();
    let mut image = desk.read("hello.dsk");
    for (entry, name) in [b"../../X    ", b"A\x1B[2J\"  <& ", b"A\x1B[2J\"  <& "]
        .iter()
        .enumerate()
    {
        image[DIRECTORY + 32 * entry..][..11].copy_from_slice(*name);
    }
    desk.write("odd.dsk", image);
    desk.ok("extract odd.dsk a/b/out --fs decb");
    let count = |folder| desk.path(folder).read_dir().unwrap().count();
    assert_eq!(["a", "a/b", "a/b/out"].map(count), [1, 1, 3]);
    assert!(!desk.ok("ls -l odd.dsk --fs decb").contains('\x1B'));
    assert_eq!(desk.paths("odd.dsk --fs decb").len(), 3);
}

#[test]
fn verbose_says_why_a_sector_was_not_found() {
    let (_, err) = Desk::new().run(1, "sector hello.dsk 0 0 19 -v");
    assert!(
        err.contains("sector 19 not found; this track has 1-18"),
        "{err}"
    );
}

#[test]
fn each_v_adds_a_level() {
    let levels = |flags: &str| {
        let (_, err) = Desk::new().run(0, &format!("ls hello.dsk {flags}"));
        ["DEBUG 0.", "TRACE 1."].map(|start| err.lines().any(|line| line.starts_with(start)))
    };
    assert_eq!(levels(""), [false, false]);
    assert_eq!(levels("-v"), [true, false]);
    assert_eq!(levels("-vv"), [true, true]);
}

#[test]
fn verify_sweeps_a_folder_and_carries_on_past_a_bad_image() {
    let desk = Desk::new();
    desk.write("bad.woz", b"WOZ2\xFF\n\r\n");
    let (out, err) = desk.run(1, "verify .");
    assert!(
        out.contains("hello.dsk: 630 sectors agree") && out.contains("hello.do: 560 sectors agree")
    );
    assert!((out + &err).contains("bad.woz"));
}

#[test]
fn a_sector_is_read_and_written_by_address_or_number() {
    let desk = Desk::new();
    desk.write("data", pattern(3, 256));
    desk.ok("sector hello.dsk 2 0 5 --write data");
    assert_eq!(desk.read("hello.dsk")[40 * 256..][..256], pattern(3, 256));
    assert_eq!(desk.output("sector hello.dsk 40").stdout, pattern(3, 256));
}

#[test]
fn help_has_examples_and_shells_have_completions() {
    let desk = Desk::new();
    assert!(
        desk.ok("extract --help")
            .contains("hubring extract game.dsk out")
    );
    assert!(desk.ok("completions bash").contains("interleave"));
}
