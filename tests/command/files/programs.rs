//! Programs that go from one system to another, in the form that its loader needs.

use crate::Desk;

/// `10 END` and `20 END` in Applesoft, with these links.
fn applesoft(first: u16, second: u16) -> Vec<u8> {
    let line = |link: u16, number| [&link.to_le_bytes()[..], &[number, 0, 0x80, 0]].concat();
    [line(first, 10), line(second, 20), vec![0, 0]].concat()
}

#[test]
fn an_applesoft_programs_address_agrees_with_its_links() {
    let desk = Desk::new();
    desk.write("HIGH", applesoft(0x4007, 0x400D));
    desk.write("JUNK", applesoft(0xFFFF, 0xFFFF));
    desk.ok("format a.do --fs dos33");
    desk.ok("put a.do HIGH JUNK / --type A");
    for (system, image, basic) in [("prodos", "b.po", "BAS"), ("rdos33", "c.do", "A")] {
        desk.ok(&format!("format {image} --fs {system}"));
        desk.ok(&format!("cp a.do * {image}"));
        desk.ok(&format!("put {image} HIGH PUT --type {basic}"));
        desk.ok(&format!("put {image} HIGH RETYPED"));
        desk.ok(&format!("attr {image} RETYPED --type {basic}"));
        for (name, address) in [
            ("HIGH", 0x4001),
            ("PUT", 0x4001),
            ("RETYPED", 0x4001),
            ("JUNK", 0x0801),
        ] {
            let info = desk.ok(&format!("info {image} {name}"));
            assert!(info.contains(&format!("${address:04X}")), "{info}");
            let contents = desk.output(&format!("cat {image} {name}")).stdout;
            assert_eq!(contents, applesoft(address + 6, address + 12));
        }
    }
}

#[test]
fn a_system_program_loads_at_2000_under_dos_too() {
    let desk = Desk::new();
    desk.ok("format a.po --fs prodos");
    desk.ok("put a.po note.txt GO --type SYS --aux-type 0");
    desk.ok("cp a.po GO hello.do");
    assert_eq!(desk.json("info hello.do GO")["load_address"], 0x2000);
}

#[test]
fn machine_code_gets_the_header_of_the_coco_or_the_dragon() {
    let desk = Desk::new();
    let coco = b"\0\0\x02\x40\0\x12\x39\xFF\0\0\x40\x01";
    desk.write("P.BIN", coco);
    desk.ok("put hello.dsk P.BIN");
    desk.ok("format a.vdk --fs dragondos");
    assert_eq!(desk.run(0, "cp hello.dsk P.BIN a.vdk").1, "");
    let dragon = desk.output("cat a.vdk P.BIN").stdout;
    assert_eq!(dragon, b"\x55\x02\x40\0\0\x02\x40\x01\xAA\x12\x39");
    desk.ok("cp a.vdk P.BIN hello.dsk BACK");
    assert_eq!(desk.output("cat hello.dsk BACK").stdout, coco);
    let back = desk.json("info hello.dsk BACK");
    assert_eq!([&back["type"], &back["flags"]], ["binary", "B"]);

    desk.write("P.BIN", [&coco[..7], coco].concat());
    desk.ok("put hello.dsk P.BIN");
    let (_, err) = desk.run(0, "cp hello.dsk P.BIN a.vdk");
    assert!(err.contains("further segments"), "{err}");
}

#[test]
fn basic_gets_the_tokens_of_the_coco_or_the_dragon() {
    let desk = Desk::new();
    desk.ok("format a.vdk --fs dragondos");
    desk.write("P.BAS", "10 CLS\n");
    desk.ok("put hello.dsk P.BAS --tokenise");
    assert_eq!(desk.run(0, "cp hello.dsk P.BAS a.vdk").1, "");
    // CLS is $9E on the CoCo and $A0 on the Dragon.
    let dragon = desk.output("cat a.vdk P.BAS").stdout;
    assert_eq!([dragon[1], dragon[13]], [1, 0xA0]);
    desk.ok("cp a.vdk P.BAS hello.dsk BACK");
    let coco = desk.output("cat hello.dsk BACK").stdout;
    assert_eq!([coco[0], coco[7]], [0xFF, 0x9E]);

    for only_on_the_coco in ["10 HSCREEN 2\n", "10 LOADM\"P\"\n"] {
        desk.write("P.BAS", only_on_the_coco);
        desk.ok("put hello.dsk P.BAS --tokenise");
        let (_, err) = desk.run(0, "cp hello.dsk P.BAS a.vdk");
        assert!(err.contains("BASIC tokens"), "{err}");
        let [kept, original] = ["a.vdk", "hello.dsk"].map(|image| format!("cat {image} P.BAS"));
        assert_eq!(desk.output(&kept).stdout, desk.output(&original).stdout);
    }
}
