//! What the attributes file brings back, and what it must not.

use crate::Desk;
use crate::common::{read, repo};

/// Where the first entry of a ProDOS volume marks its small letters.
const CASE_WORD: usize = 1024 + 43 + 0x1C;
/// `Read.Me`, by GS/OS Technical Note 8.
const READ_ME: [u8; 2] = 0b1011_1001_0000_0000_u16.to_le_bytes();

/// A file F that was put with `options`, and extracted to `out`.
fn extracted(system: &str, image: &str, contents: &[u8], options: &str) -> Desk {
    let desk = Desk::new();
    desk.write("F", contents);
    desk.ok(&format!("format {image} --fs {system}"));
    desk.ok(&format!("put {image} F {options}"));
    desk.ok(&format!("extract {image} out --preserve"));
    desk
}

/// RFC 1740, with a type of BIN at $0803.
fn apple_single(data: &[u8], resources: Option<&[u8]>) -> Vec<u8> {
    let mut entries = vec![(11, &b"\0\xC3\0\x06\0\0\x08\x03"[..]), (1, data)];
    entries.extend(resources.map(|fork| (2, fork)));
    let mut file = b"\0\x05\x16\0\0\x02\0\0".to_vec();
    file.extend([0; 17].iter().chain(&[entries.len() as u8]));
    let mut offset = 26 + 12 * entries.len();
    for (id, bytes) in &entries {
        let descriptor = [*id, offset as u32, bytes.len() as u32];
        file.extend(descriptor.map(u32::to_be_bytes).as_flattened());
        offset += bytes.len();
    }
    file.extend(entries.iter().flat_map(|(_, bytes)| *bytes));
    file
}

#[test]
fn other_bytes_are_not_taken_for_the_text_that_was_extracted() {
    let desk = extracted("dos33", "a.do", b"HELLO\n", "--text");
    let binary: Vec<u8> = (0..=255).collect();
    desk.write("out/F", &binary);
    desk.ok("format b.po --fs prodos");
    for image in ["a.do", "b.po"] {
        for options in ["", " --preserve"] {
            desk.ok(&format!("put {image} out/F{options}"));
            assert_eq!(desk.output(&format!("cat {image} F")).stdout, binary);
        }
    }
}

#[test]
fn an_edited_file_has_its_type_and_address_only_on_request() {
    let desk = extracted("prodos", "a.po", b"one", "--type $B3 --aux-type 7");
    desk.write("out/F", "two");
    let (_, err) = desk.run(0, "put a.po out/F");
    assert!(err.contains("--preserve restores"), "{err}");
    assert_eq!(desk.json("info a.po F")["type"], "BIN");
    desk.ok("put a.po out/F --preserve");
    assert_eq!(desk.json("info a.po F")["type"], "$B3");
    assert!(desk.ok("info a.po F").contains("$0007"));
}

#[test]
fn extract_drops_the_attributes_of_a_file_that_it_replaces() {
    let desk = extracted("dos33", "a.do", b"one", "--load $300");
    desk.ok("extract a.do out");
    desk.ok("put a.do out/F --preserve");
    desk.ok("put a.do note.txt F");
    desk.ok("extract a.do out");
    desk.refuses("a.do", "put a.do out/F --preserve", "not extracted");
}

#[test]
fn what_follows_from_the_bytes_is_worked_out_again() {
    let desk = extracted("dragondos", "a.vdk", b"x", "--load $4000");
    desk.write("out/F", b"\x55\x02\x50\x00\x00\x01\x50\x00\xAAy");
    desk.ok("put a.vdk out/F --preserve");
    assert_eq!(desk.json("info a.vdk F")["load_address"], 0x5000);

    let desk = extracted("oasis", "a.img", b"x", "--type relocatable");
    desk.write("out/F", [1; 777]);
    desk.ok("put a.img out/F --preserve");
    assert!(desk.ok("info a.img F").contains("777"));

    let desk = extracted("decb", "a.dsk", b"10 END", "--tokenise");
    desk.write("out/F", "10 STOP\r");
    desk.ok("put a.dsk out/F --preserve");
    assert_eq!(desk.json("info a.dsk F")["flags"], "A");
}

#[test]
fn a_rebuilt_apple_single_file_is_unwrapped() {
    let desk = extracted("prodos", "a.po", b"one", "--load $4000");
    desk.write("out/F", apple_single(b"two", None));
    desk.ok("put a.po out/F");
    assert_eq!(desk.ok("cat a.po F"), "two");
    assert_eq!(desk.json("info a.po F")["load_address"], 0x803);
}

#[test]
fn an_edit_does_not_cost_a_file_its_resource_fork() {
    let desk = extracted("prodos", "a.po", &apple_single(b"one", Some(b"FORK")), "F");
    desk.write("out/F", "two");
    desk.refuses("a.po", "put a.po out/F", "resource fork");
    desk.ok("put a.po out/F --preserve");
    assert_eq!(desk.ok("cat a.po F --resource"), "FORK");
}

#[test]
fn the_attributes_file_is_read_in_any_unicode_form() {
    let desk = extracted("dos33", "a.do", b"one", "--load $300");
    let text = String::from_utf8(desk.read("out/.attributes.json")).unwrap();
    for text in [format!("\u{FEFF}{text}"), text] {
        let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let forms: [Vec<u8>; 3] = [
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
            text.clone().into(),
        ];
        for form in forms {
            desk.write("out/.attributes.json", form);
            desk.ok("put a.do out/F");
            assert_eq!(desk.json("info a.do F")["load_address"], 0x300);
        }
    }
    desk.write("out/.attributes.json", b"{\"caf\xE9\": 1}");
    desk.refuses("a.do", "put a.do out/F", "not UTF-8");
}

#[test]
fn the_fields_that_were_added_to_version_1_are_read() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("out")).unwrap();
    let fixture = read(repo("tests/fixtures/attributes-v1-ordered.json"));
    desk.write("out/.attributes.json", fixture);
    for name in ["A.SYSTEM", "RDOS", "READ.ME", "ADDED"] {
        desk.write(&format!("out/{name}"), "abc");
    }
    desk.ok("format a.po --fs prodos");
    desk.ok("put a.po out --contents");
    assert_eq!(desk.ok("ls a.po"), "READ.ME\nA.SYSTEM\nADDED\n");
    assert_eq!(desk.read("a.po")[CASE_WORD..][..2], READ_ME);
}

#[test]
fn prodos_keeps_its_small_letters_and_its_order() {
    let desk = Desk::new();
    desk.ok("format a.po --fs prodos");
    let blank = desk.read("a.po");
    for name in ["READ.ME", "Z.SYSTEM", "A.SYSTEM"] {
        desk.ok(&format!("put a.po note.txt {name}"));
    }
    let mut image = desk.read("a.po");
    image[CASE_WORD..][..2].copy_from_slice(&READ_ME);
    desk.write("a.po", image);
    desk.ok("put a.po note.txt READ.ME --text");
    desk.ok("extract a.po out --preserve");
    desk.ok("extract a.po out READ.ME --preserve");
    desk.ok("extract a.po single --apple-single");
    for (command, listed) in [
        ("cp a.po / b.po", "READ.ME\nZ.SYSTEM\nA.SYSTEM\n"),
        ("put b.po out --contents", "READ.ME\nZ.SYSTEM\nA.SYSTEM\n"),
        ("put b.po single/READ.ME.as", "READ.ME\n"),
    ] {
        desk.write("b.po", &blank);
        desk.ok(command);
        assert_eq!(desk.ok("ls b.po"), listed);
        assert_eq!(desk.read("b.po")[CASE_WORD..][..2], READ_ME, "{command}");
    }
    desk.write("b.po", &blank);
    desk.ok("cp a.po READ.ME b.po OTHER");
    assert_eq!(desk.read("b.po")[CASE_WORD..][..2], [0, 0]);
}

#[test]
fn prodos_leaves_holes_only_on_request() {
    let desk = Desk::new();
    desk.write("zeros", [0; 20_000]);
    // Of 273 free blocks, an index takes one, and the data 40 or only its first.
    for (image, options, free) in [("a.po", "", 232), ("b.po", " --set sparse", 271)] {
        desk.ok(&format!("format {image} --fs prodos"));
        desk.ok(&format!("put {image} zeros{options}"));
        let listed = desk.ok(&format!("ls -l {image}"));
        assert!(listed.contains(&format!(" {} of", free * 512)), "{listed}");
    }
}

#[test]
fn all_the_files_of_an_rdos_disk_can_be_copied() {
    let desk = extracted("rdos33", "a.do", b"game", "--load $300");
    desk.ok("extract a.do plain");
    for command in ["cp a.do * b.do", "put b.do out", "put b.do plain"] {
        desk.ok("format b.do --fs rdos33 --force");
        let (_, err) = desk.run(0, command);
        assert!(err.contains("RDOS DATA DISK: not copied"), "{err}");
        assert_eq!(desk.ok("cat b.do F"), "game");
    }
}

#[test]
fn an_oasis_program_can_be_copied_under_another_name() {
    let desk = extracted("oasis", "a.img", b"code", "--type absolute --load $3000");
    desk.ok("cp a.img F a.img G");
    assert_eq!(desk.json("info a.img G")["load_address"], 0x3000);
}
