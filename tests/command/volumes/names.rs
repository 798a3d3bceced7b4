//! The names of new files, directories and volumes.

use crate::Desk;

fn desk_with(system: &str, image: &str) -> Desk {
    let desk = Desk::new();
    desk.write("old", "old");
    desk.write("new", "new");
    desk.ok(&format!("format {image} --fs {system}"));
    desk
}

#[test]
fn a_number_in_a_new_name_stands_for_no_other_file() {
    for (system, image) in [("decb", "a.dsk"), ("dos33", "a.do"), ("rdos33", "a.do")] {
        let desk = desk_with(system, image);
        desk.ok(&format!("put {image} old README"));
        desk.refuses(image, &format!("rm {image} README~1"), "no such file");
        desk.ok(&format!("put -n {image} new README~1"));
        desk.ok(&format!("cp {image} README~1 {image} README~2"));
        desk.ok(&format!("mv {image} README~2 README~3"));
        let all = format!("cat {image} README README~1 README~3");
        assert_eq!(desk.ok(&all), "oldnewnew");
    }
}

#[test]
fn a_number_in_a_new_name_stands_for_no_other_directory() {
    for (system, image) in [("os9", "a.dsk"), ("prodos", "a.po")] {
        let desk = desk_with(system, image);
        desk.ok(&format!("mkdir -p {image} /D"));
        desk.ok(&format!("put {image} old D/F"));
        std::fs::create_dir(desk.path("D~1")).unwrap();
        desk.write("D~1/F", "new");
        for command in [
            format!("put {image} D~1"),
            format!("put {image} new D/F~1"),
            format!("mkdir -p {image} D~1"),
            format!("mv {image} D/F D~1"),
        ] {
            desk.refuses(image, &command, "not a legal name");
        }
    }
}

#[test]
fn padding_is_no_part_of_a_name() {
    for (system, image, padded) in [
        ("decb", "a.dsk", "a .b "),
        ("dragondos", "a.vdk", "a .b "),
        ("dos33", "a.do", "a.b "),
    ] {
        let desk = desk_with(system, image);
        desk.ok(&format!("put {image} old A.B"));
        desk.ok(&format!("put {image} old C"));
        let run = |arguments: [&str; 4]| desk.command().args(arguments).assert();
        run(["mv", image, "C", padded]).code(2);
        run(["put", image, "new", padded]).success();
        assert_eq!(desk.paths(image), ["A.B", "C"]);
        assert_eq!(desk.ok(&format!("cat {image} A.B")), "new");
    }
}

#[test]
fn on_dos_a_name_in_another_case_is_another_file() {
    let desk = desk_with("dos33", "a.do");
    desk.ok("put a.do old HELLO");
    let mut image = desk.read("a.do");
    // The second letter of the catalog's first name.
    image[(17 * 16 + 15) * 256 + 15] = b'e' | 0x80;
    desk.write("a.do", image);
    let (_, err) = desk.run(0, "put a.do new hello");
    assert!(err.contains("HeLLO is another file"), "{err}");
    assert_eq!(desk.ok("cat a.do HeLLO HELLO"), "oldnew");
}

/// The rule is that of `F$PrsNam`, in NitrOS-9's kernel.
#[test]
fn os9_takes_only_names_that_it_can_parse() {
    let desk = desk_with("os9", "a.dsk");
    desk.ok("put a.dsk old F");
    for name in ["-A", ".-A", "..A"] {
        for command in [
            "put a.dsk new",
            "cp a.dsk F a.dsk",
            "mv a.dsk F",
            "mkdir a.dsk",
        ] {
            desk.refuses("a.dsk", &format!("{command} -- {name}"), "not a legal name");
        }
    }
    desk.ok("mkdir a.dsk .login A-. _1 $X");
    assert_eq!(desk.paths("a.dsk"), ["$X", ".login", "A-.", "F", "_1"]);
}

#[test]
fn each_oasis_owner_has_names_of_its_own() {
    let desk = desk_with("oasis", "a.img");
    let text = |path: &str| desk.ok(&format!("cat --text a.img {path}"));
    desk.ok("put a.img old A.TXT --owner 1");
    assert_eq!(text("a.txt"), "old");
    desk.ok("put -n a.img old A.TXT --owner 2");
    desk.ok("put a.img new A.TXT --owner 2");
    assert_eq!(text("A.TXT@1 a.txt@2"), "oldnew");
    desk.refuses("a.img", "rm a.img A.TXT", "several owners");
    desk.refuses("a.img", "attr a.img A.TXT@1 --owner 2", "A.TXT@2 already");

    desk.ok("format b.img --fs oasis");
    desk.ok("cp a.img * b.img");
    assert_eq!(desk.ok("cat --text b.img A.TXT@1 A.TXT@2"), "oldnew");

    desk.ok("put a.img note.txt B.TXT --text");
    desk.ok("mv a.img B.TXT A.TXT");
    assert_eq!(text("A.TXT"), "one\ntwo\n");
    desk.ok("rm a.img *@1");
    assert_eq!(text("A.TXT@0 A.TXT@2"), "one\ntwo\nnew");
    assert_eq!(desk.paths("a.img").len(), 2);
    desk.ok("check a.img");
}

#[test]
fn a_file_that_is_replaced_keeps_its_place() {
    for (system, image) in [
        ("decb", "a.dsk"),
        ("os9", "a.dsk"),
        ("dragondos", "a.vdk"),
        ("rdos33", "a.do"),
        ("dos33", "a.do"),
        ("prodos", "a.po"),
    ] {
        let desk = desk_with(system, image);
        desk.ok(&format!("put {image} note.txt old new /"));
        desk.ok(&format!("rm {image} note.txt"));
        desk.ok(&format!("put {image} old new"));
        let listed = desk.ok(&format!("ls {image}")).to_uppercase();
        assert!(listed.ends_with("OLD\nNEW\n"), "{system}: {listed}");
        desk.ok(&format!("check {image}"));
    }
}

#[test]
fn a_volume_can_be_renamed() {
    // Where each specification has the name, and how it is stored.
    for (system, image, offset, stored) in [
        ("os9", "a.dsk", 0x1F, &b"G\xEF\0\0"[..]),
        ("oasis", "a.img", 256, b"GO      "),
        ("prodos", "a.po", 1028, b"\xF2GO\0\0"),
    ] {
        let desk = desk_with(system, image);
        let mut expected = desk.read(image);
        expected[offset..][..stored.len()].copy_from_slice(stored);
        desk.ok(&format!("label {image} Go"));
        assert!(desk.read(image) == expected, "{system}");
        assert_eq!(desk.ok(&format!("label {image}")).to_uppercase(), "GO\n");
        desk.refuses(image, &format!("label {image} {}", "X".repeat(33)), " to ");
    }
    Desk::new().refuses("hello.dsk", "label hello.dsk GO", "not available");
}

#[test]
fn a_host_name_can_give_the_type_and_address() {
    for (system, image, binary) in [
        ("prodos", "a.po", "BIN"),
        ("dos33", "a.do", "B"),
        ("rdos33", "a.do", "B"),
    ] {
        let desk = desk_with(system, image);
        desk.write("game#060a00", "code");
        desk.ok(&format!("put {image} game#060a00"));
        desk.ok(&format!("put {image} game#060a00 OTHER --load $300"));
        for (name, address) in [("GAME", 0xA00), ("OTHER", 0x300)] {
            let file = desk.json(&format!("info {image} {name}"));
            assert_eq!(file["type"], binary);
            assert_eq!(file["load_address"], address);
        }
    }
    let desk = desk_with("dos33", "a.do");
    desk.write("A#040000", "text");
    desk.ok("put a.do A#040000 --raw");
    assert_eq!(desk.paths("a.do"), ["A#040000"]);
}

#[test]
fn a_folders_contents_can_go_in_the_root() {
    let desk = desk_with("prodos", "a.po");
    std::fs::create_dir_all(desk.path("build/lib")).unwrap();
    desk.write("build/GO#ff2000", "x");
    desk.write("build/lib/F", "y");
    desk.ok("put a.po build --contents");
    assert_eq!(desk.paths("a.po"), ["GO", "LIB", "LIB/F"]);
    assert_eq!(desk.json("info a.po GO")["type"], "SYS");
    desk.refuses("a.po", "put a.po new --contents", "needs a folder");
}
