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
    desk.ok("format a.woz --layout dos32");
    for (status, option) in [(2, ""), (0, " --lossy")] {
        let (_, told) = desk.run(status, &format!("convert a.woz a.d13{option}"));
        let lines = told
            .lines()
            .filter(|line| line.contains("missing data field"));
        assert!(lines.count() == 1 && told.contains("34 more"), "{told}");
    }
}
