//! Changing an image's container.

use crate::Desk;

#[test]
fn convert_loses_nothing_unless_told_to() {
    let desk = Desk::new();
    for (from, to) in [
        ("hello.dsk", "a.hfe"),
        ("a.hfe", "b.imd"),
        ("b.imd", "c.dsk"),
        ("hello.do", "d.woz"),
        ("d.woz", "e.po"),
        ("e.po", "f.do"),
    ] {
        desk.ok(&format!("convert {from} {to}"));
    }
    assert!(
        desk.read("c.dsk") == desk.read("hello.dsk") && desk.read("f.do") == desk.read("hello.do")
    );
    desk.write("odd.ron", include_bytes!("../../fixtures/layout-v1.ron"));
    desk.ok("format odd.dmk --layout odd.ron --tracks 3");
    desk.refuses("odd.dmk", "convert odd.dmk odd.dsk", "DMK can");
    assert!(!desk.path("odd.dsk").exists());
    assert!(
        desk.run(0, "convert odd.dmk odd.dsk --lossy")
            .1
            .contains("lost")
    );
}

#[test]
fn a_loss_on_every_track_is_told_once() {
    let desk = Desk::new();
    desk.ok("format a.woz --layout rdos32");
    for (status, option) in [(2, ""), (0, " --lossy")] {
        let (_, told) = desk.run(status, &format!("convert a.woz a.d13{option}"));
        let lines = told.lines().filter(|line| line.contains("track 0 side 0"));
        assert!(lines.count() == 1 && told.contains("34 more"), "{told}");
    }
}

#[test]
fn an_extension_serves_as_a_container() {
    let desk = Desk::new();
    desk.ok("format apple --fs dos33 --container woz");
    desk.ok("format coco --fs decb --container dmk");
    desk.ok("convert apple woz1 --to woz1");
    desk.ok("convert apple blocks --to po");
    desk.ok("convert apple do --to dsk");
    desk.ok("convert coco jvc --to DSK");
    for (file, option, container) in [
        ("apple", "woz", "woz2"),
        ("woz1", "woz", "woz1"),
        ("do", "dsk", "do"),
        ("blocks", "dsk", "po"),
        ("jvc", "dsk", "jvc"),
    ] {
        let info = desk.json(&format!("info {file} --container {option}"));
        assert_eq!(info["container"], container);
    }
}
