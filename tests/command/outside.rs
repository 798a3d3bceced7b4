//! Against the corpus and other people's tools.

use std::path::Path;

use crate::common::{corpus, pattern, read, repo, shared};
use crate::{Desk, HUBRING};

#[track_caller]
fn succeeds(desk: &Desk, line: &str) -> String {
    let output = desk.shell(line);
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{line}: {text}");
    text
}

#[test]
#[ignore = "needs the corpus"]
fn the_corpus_and_its_traces_pass_their_own_checks() {
    let desk = Desk::new();
    for tool in ["tools/check-corpus", "tools/check-traces"] {
        succeeds(&desk, &format!("'{}' '{HUBRING}'", shared(tool).display()));
    }
    let ibm = shared("filesystems/corpus");
    let apple = shared("apple/corpus");
    let verify = |folders: &str| format!("cd '{}' && hubring verify {folders}", apple.display());
    succeeds(
        &desk,
        &verify(&format!("'{}' dos prodos protected rdos", ibm.display())),
    );
    // With no sectors, nothing is verified.
    assert_eq!(desk.shell(&verify("blank")).status.code(), Some(1));
}

#[test]
#[ignore = "needs the corpus"]
fn a_cut_or_scrambled_image_gets_an_answer() {
    let desk = Desk::new();
    let commands = [
        "info X",
        "ls -lR X",
        "extract X out",
        "check X --repair",
        "verify X",
        "tracks X",
        "put X note.txt",
        "convert X y.dmk --lossy",
        "convert X y.woz --lossy",
        "defrag X",
        "sector X 1",
    ];
    let mut commands = commands.iter().cycle();
    for (seed, path) in corpus().iter().enumerate() {
        let whole = read(path);
        let noise = pattern(seed, 1 << 16);
        let scrambled = |every: usize, reach: usize| {
            let mut bytes = whole.clone();
            let victims = bytes.iter_mut().take(reach).skip(8).step_by(every);
            for (byte, noise) in victims.zip(noise.iter().cycle()) {
                *byte = *noise;
            }
            bytes
        };
        let name = Path::new("x").with_extension(path.extension().unwrap());
        let name = name.to_str().unwrap();
        for bytes in [
            whole[..whole.len() * 3 / 5].to_vec(),
            scrambled(13, 3000),
            scrambled(97, usize::MAX),
        ] {
            desk.write(name, bytes);
            let command = commands.next().unwrap().replace('X', name);
            let output = desk.shell(&format!("ulimit -d 524288; hubring {command} > /dev/null"));
            assert!(
                matches!(output.status.code(), Some(0..=2)),
                "{command} on {path:?}: {output:?}"
            );
        }
    }
}

#[test]
#[ignore = "needs MAME's imgtool"]
fn imgtool_reads_our_files_and_we_read_its() {
    let desk = Desk::new();
    desk.write("data", pattern(5, 9000));
    for (system, format) in [("decb", "coco_jvc_rsdos"), ("os9", "coco_jvc_os9")] {
        desk.ok(&format!("format x.dsk --fs {system} --force"));
        desk.ok("put x.dsk data OURS.BIN");
        succeeds(&desk, &format!("imgtool get {format} x.dsk OURS.BIN back"));
        assert!(desk.read("back") == pattern(5, 9000), "{system}");
        succeeds(
            &desk,
            &format!("imgtool put {format} x.dsk data THEIRS.BIN"),
        );
        assert!(
            desk.shell("hubring cat x.dsk THEIRS.BIN").stdout == pattern(5, 9000),
            "{system}"
        );
    }
}

#[test]
#[ignore = "needs MAME's floptool"]
fn floptool_finds_our_sectors_on_tracks_that_we_formatted() {
    let desk = Desk::new();
    desk.write("data", pattern(5, 30_000));
    for (system, image, theirs, plain, ours) in [
        ("decb", "a.dmk", "dmk", "jvc", "a.dsk"),
        ("decb", "b.sdf", "sdf", "jvc", "b.dsk"),
        ("rdos3", "c.woz", "woz", "a2_16sect_dos", "c.do"),
    ] {
        desk.ok(&format!("format {image} --fs {system}"));
        desk.ok(&format!("put {image} data DATA"));
        desk.ok(&format!("convert {image} {ours}"));
        succeeds(
            &desk,
            &format!("floptool flopconvert {theirs} {plain} {image} theirs"),
        );
        assert!(desk.read("theirs").starts_with(&desk.read(ours)), "{image}");
    }
}

#[test]
#[ignore = "needs MAME"]
fn what_the_recorder_logs_in_mame_replays() {
    let desk = Desk::new();
    for (machine, image, copy) in [
        ("coco", "hello.dsk", "a.dmk"),
        ("apple", "hello.do", "a.woz"),
    ] {
        desk.ok(&format!("convert {image} {copy}"));
        let (script, rom) = (
            repo("hw-tests/mame.py"),
            repo(&format!("hw-tests/bin/{machine}-boot.bin")),
        );
        succeeds(
            &desk,
            &format!(
                "'{}' record {machine} '{}' {copy} 5 log.trace",
                script.display(),
                rom.display()
            ),
        );
        assert!(desk.ok("replay log.trace --summary").lines().count() > 10);
        desk.ok("replay log.trace");
    }
}
