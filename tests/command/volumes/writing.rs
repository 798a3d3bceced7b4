//! Formatting and changing volumes.

use crate::Desk;
use crate::common::pattern;

#[test]
fn each_writable_system_takes_a_file_through_its_life() {
    let desk = Desk::new();
    // OASIS and RDOS store no length, so the data fills whole sectors on both.
    desk.write("data", pattern(1, 254 * 128));
    for (system, image) in [
        ("decb", "a.dsk"),
        ("decb", "b.sdf"),
        ("os9", "c.dmk"),
        ("os9", "d.vdk"),
        ("oasis", "e.imd"),
        ("rdos32", "f.woz"),
        ("rdos3", "g.do"),
        ("rdos33", "h.nib"),
    ] {
        desk.ok(&format!("format {image} --fs {system}"));
        desk.ok(&format!("put {image} note.txt ONE.TXT --text"));
        desk.ok(&format!("put {image} note.txt TWO.TXT --text"));
        desk.ok(&format!("mv {image} one.txt NEW.TXT"));
        desk.ok(&format!("rm {image} TW*"));
        // An RDOS volume's first entry covers its own catalog.
        assert_eq!(
            desk.paths(image),
            ["NEW.TXT", "RDOS DATA DISK"][..if system.starts_with("rdos") { 2 } else { 1 }]
        );
        assert_eq!(
            desk.ok(&format!("cat --text {image} NEW.TXT")),
            "one\ntwo\n"
        );
        desk.ok(&format!("put {image} data DATA.BIN"));
        assert!(
            desk.output(&format!("cat {image} DATA.BIN")).stdout == pattern(1, 254 * 128),
            "{system}"
        );
        desk.ok(&format!("check {image}"));
        desk.ok(&format!("verify {image}"));
    }
}

#[test]
fn folders_go_in_and_come_out_with_their_times() {
    let desk = Desk::new();
    std::fs::create_dir_all(desk.path("src/deep")).unwrap();
    desk.write("src/deep/file", "x");
    let time = std::time::UNIX_EPOCH + std::time::Duration::from_secs(600_000_000);
    std::fs::File::options()
        .write(true)
        .open(desk.path("src/deep/file"))
        .unwrap()
        .set_modified(time)
        .unwrap();
    desk.ok("format os9.dsk --fs os9 --tracks 40 --sides 2");
    desk.ok("mkdir -p os9.dsk USR/ME");
    desk.ok("put os9.dsk src USR");
    desk.ok("attr os9.dsk USR/src/deep/file --set e,pe");
    desk.ok("defrag os9.dsk");
    assert_eq!(
        desk.paths("os9.dsk"),
        [
            "USR",
            "USR/ME",
            "USR/src",
            "USR/src/deep",
            "USR/src/deep/file"
        ]
    );
    desk.ok("extract os9.dsk out");
    assert_eq!(
        desk.path("out/USR/src/deep/file")
            .metadata()
            .unwrap()
            .modified()
            .unwrap(),
        time
    );
    desk.refuses("os9.dsk", "rm os9.dsk USR", "not empty");
    desk.ok("rm -r os9.dsk USR");
    assert!(desk.paths("os9.dsk").is_empty());
}

#[test]
fn host_text_is_taken_in_any_spelling() {
    let desk = Desk::new();
    for text in [
        &b"a\r\nb\r\n"[..],
        b"\xEF\xBB\xBFa\nb\n",
        b"\xFF\xFEa\0\n\0b\0\n\0",
    ] {
        desk.write("text", text);
        desk.ok("put hello.dsk text T.TXT --text");
        assert_eq!(desk.ok("cat hello.dsk T.TXT"), "a\rb\r");
    }
    desk.write("text", b"a\ncaf\xE9\n");
    desk.refuses(
        "hello.dsk",
        "put hello.dsk text T.TXT --text",
        "line 2 is not UTF-8",
    );
}

#[test]
fn a_refused_change_leaves_the_image_as_it_was() {
    let desk = Desk::new();
    desk.write("big", vec![1; 200_000]);
    desk.refuses("hello.dsk", "put hello.dsk big", "full");
    desk.refuses("hello.dsk", "put hello.dsk note.txt big /", "full");
    desk.refuses(
        "hello.dsk",
        "put hello.dsk note.txt MUCHTOOLONG.TXT",
        "name",
    );
    desk.refuses(
        "hello.dsk",
        "put -n hello.dsk note.txt README.TXT",
        "exists",
    );
    desk.refuses("hello.dsk", "rm hello.dsk README.TXT MISSING", "MISSING");
    desk.refuses("hello.dsk", "format hello.dsk --fs os9", "--force");
    desk.ok("convert hello.dsk locked.dmk");
    desk.write(
        "locked.dmk",
        [&[0xFF], &desk.read("locked.dmk")[1..]].concat(),
    );
    desk.refuses("locked.dmk", "rm locked.dmk README.TXT", "protected");
}

#[test]
fn a_write_that_would_run_into_the_next_sector_is_refused() {
    let desk = Desk::new();
    desk.ok("convert hello.do dense.woz");
    let mut woz = desk.read("dense.woz");
    // With no checksum, the last track grows to 61,440 cells, which leaves each of them 6% short.
    woz[8..12].fill(0);
    woz.extend([0xFF; 1024]);
    let chunk = woz.len() as u32 - 256;
    woz[252..256].copy_from_slice(&chunk.to_le_bytes());
    woz[256 + 8 * 34 + 2..][..6].copy_from_slice(&[15, 0, 0x00, 0xF0, 0, 0]);
    desk.write("dense.woz", woz);
    desk.write("data", pattern(1, 256));
    desk.refuses(
        "dense.woz",
        "sector dense.woz 34 0 5 --write data",
        "sector 6",
    );
    desk.ok("sector dense.woz 34 0 5 --write data --via direct");
    desk.ok("verify --strict dense.woz");
}

#[test]
fn repair_says_what_it_did() {
    let desk = Desk::new();
    desk.ok("format os9.dsk --fs os9");
    desk.ok("put os9.dsk note.txt");
    let good = desk.read("os9.dsk");
    desk.write("os9.dsk", [&good[..257], &[0], &good[258..]].concat());
    desk.run(1, "check os9.dsk");
    assert!(desk.ok("check os9.dsk --repair").contains("marked"));
    assert!(desk.read("os9.dsk") == good);
}

#[test]
fn a_type_that_is_given_overrides_all_that_follows_from_the_name() {
    let desk = Desk::new();
    let bytes = Vec::from_iter(0..=u8::MAX);
    desk.write("A#040000", &bytes);
    desk.write("B#062000", &bytes);
    desk.ok("put hello.do A#040000 --type B --load 0x300");
    assert!(desk.output("cat hello.do A").stdout == bytes);
    desk.ok("put hello.do B#062000 --type B");
    assert_eq!(desk.json("info hello.do B")["load_address"], 0x2000);
    desk.ok("format p.po --fs prodos");
    desk.ok("extract hello.do out --preserve");
    desk.ok("put p.po out/README --type 4");
    assert!(desk.output("cat p.po README").stdout.is_ascii());

    desk.ok("put hello.do B#062000 --type A");
    assert_eq!(desk.json("info hello.do B")["type"], "A");
}

#[test]
fn an_os9_program_that_is_replaced_can_still_be_run() {
    let desk = Desk::new();
    desk.ok("format os9.dsk --fs os9");
    desk.ok("put os9.dsk note.txt shell --set e,pe");
    let flags = || desk.json("info os9.dsk shell")["flags"].take();
    let executable = flags();
    desk.ok("put os9.dsk note.txt shell");
    assert_eq!(flags(), executable);
    desk.ok("put os9.dsk note.txt shell --clear e,pe");
    assert!(!flags().as_str().unwrap().contains('e'));
}
