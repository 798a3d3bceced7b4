//! New images of the less usual kinds.

use crate::Desk;
use crate::common::pattern;

#[test]
fn an_800k_prodos_volume_is_made_and_converted_under_every_name() {
    let desk = Desk::new();
    for extension in ["dsk", "img", "hdv", "po", "2mg"] {
        desk.ok(&format!(
            "format a.{extension} --fs prodos --hard-disk 3200"
        ));
        desk.ok(&format!("check a.{extension}"));
        desk.ok(&format!("convert a.dsk b.{extension}"));
        desk.ok(&format!("convert b.{extension} c.img"));
        assert!(desk.read("c.img") == desk.read("a.dsk"));
    }
    assert!(desk.read("a.2mg").starts_with(b"2IMG") && desk.read("b.2mg").starts_with(b"2IMG"));
}

#[test]
fn an_os9_hard_disk_is_not_called_prodos() {
    let desk = Desk::new();
    desk.ok("format a.vhd --fs os9 --hard-disk 8000");
    let (_, error) = desk.run(2, "tracks a.vhd");
    assert!(
        error.contains("hard-disk") && !error.contains("ProDOS"),
        "{error}"
    );
}

#[test]
fn high_density_os9_floppies_go_to_hfe_and_back() {
    let desk = Desk::new();
    desk.write("data", pattern(0, 50_000));
    for shape in [
        "--sectors 10 --sector-size 1024 --68k 1024",
        "--sectors 18 --sector-size 512 --68k 512",
        "--sectors 36 --68k 256",
    ] {
        desk.ok(&format!(
            "format a.img --force --fs os9 --tracks 10 --sides 2 {shape}"
        ));
        desk.ok("put a.img data");
        desk.ok("convert a.img a.hfe");
        // 500 kbit/s and 300 rpm.
        assert_eq!(desk.read("a.hfe")[12..16], [0xF4, 1, 0x2C, 1]);
        desk.ok("convert a.hfe b.img");
        assert!(desk.read("b.img") == desk.read("a.img"), "{shape}");
    }
}

/// As MAME's flex_dsk.cpp numbers them, and as the volume's free chain does.
#[test]
fn flex_numbers_side_1_on_from_side_0() {
    let desk = Desk::new();
    for (image, options, first, last) in [
        ("a.dmk", "", 19, 36),
        ("a.dsk", "", 19, 36),
        ("b.imd", " --sectors 16", 17, 32),
    ] {
        desk.ok(&format!(
            "format {image} --fs flex --tracks 40 --sides 2{options}"
        ));
        desk.ok(&format!("check {image}"));
        let tracks = desk.json(&format!("tracks {image}"))["tracks"].take();
        for track in [1, 3, 79] {
            let mut order: Vec<u64> =
                serde_json::from_value(tracks[track]["order"].clone()).unwrap();
            order.sort_unstable();
            assert_eq!(order, Vec::from_iter(first..=last), "{image}");
        }
        // The last sector of side 0 leads to the first of side 1.
        let link = desk
            .output(&format!("sector {image} 1 0 {}", first - 1))
            .stdout;
        assert_eq!(link[..2], [1, first as u8]);
    }
}
