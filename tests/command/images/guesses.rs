//! A guess never licenses a write, and no geometry is made up.

use crate::Desk;
use crate::common::pattern;

#[test]
fn a_sector_is_written_only_where_both_readings_agree_or_the_user_has_chosen() {
    let desk = Desk::new();
    desk.write("new", [7; 256]);
    for (size, agreed, disputed, choice, offset) in [
        (368_640, "0 0 2", "1 0 1", "--sides 2", 2 * 4608),
        (143_360, "3 15", "3 2", "--container po", 0x3100),
    ] {
        desk.write("a.dsk", pattern(0, size));
        let option = choice.split(' ').next().unwrap();
        assert!(
            desk.run(0, &format!("sector a.dsk {disputed}"))
                .1
                .contains(option)
        );
        desk.refuses(
            "a.dsk",
            &format!("sector a.dsk {disputed} --write new"),
            option,
        );
        desk.ok(&format!("sector a.dsk {agreed} --write new"));
        desk.ok(&format!("sector a.dsk {disputed} --write new {choice}"));
        assert_eq!(desk.read("a.dsk")[offset..][..256], [7; 256]);
    }
}

#[test]
fn the_second_of_two_joined_disks_is_left_alone() {
    let desk = Desk::new();
    let disk = desk.read("hello.dsk");
    desk.write("set.dsk", disk.repeat(2));
    desk.write("new", [7; 256]);
    desk.write("big", pattern(0, 200_000));
    desk.refuses("set.dsk", "put set.dsk big", "joined");
    desk.refuses("set.dsk", "sector set.dsk 52 3 --write new", "--tracks");
    desk.ok("put set.dsk note.txt");
    desk.ok("put set.dsk new --tracks 35");
    assert!(desk.read("set.dsk")[disk.len()..] == disk);
    desk.refuses(
        "set.dsk",
        "convert set.dsk a.dmk --tracks 35",
        "161280 bytes after",
    );
}

#[test]
fn our_own_long_disks_need_no_options() {
    let desk = Desk::new();
    desk.write("big", pattern(0, 200_000));
    for shape in ["--tracks 80", "--tracks 80 --sides 2"] {
        desk.ok(&format!("format a.dsk --fs decb --force {shape}"));
        for command in ["put a.dsk note.txt", "rm a.dsk NOTE.TXT", "put a.dsk big"] {
            assert!(
                !desk.run(0, command).1.contains("chooses"),
                "{shape}: {command}"
            );
        }
    }
}

#[test]
fn a_disk_with_no_sectors_is_given_no_geometry() {
    let desk = Desk::new();
    let mut dmk = vec![0; 16 + 40 * 6400];
    dmk[..5].copy_from_slice(&[0, 40, 0x00, 0x19, 0x10]);
    desk.write("blank.dmk", dmk);
    desk.write("blank.nib", vec![0; 232_960]);
    for (image, plain) in [("blank.dmk", "a.dsk"), ("blank.nib", "a.do")] {
        let info = desk.ok(&format!("info {image}"));
        assert!(
            info.contains("no sectors found") && !info.contains("256"),
            "{info}"
        );
        assert_eq!(desk.json(&format!("info {image}"))["track"]["sectors"], 0);
        desk.refuses(image, &format!("sector {image} 0 1"), "no sectors");
        desk.refuses(
            image,
            &format!("convert {image} {plain}"),
            "absence of any sector",
        );
        assert!(!desk.path(plain).exists());
    }
}

#[test]
fn a_guess_converts_to_another_file_but_not_over_its_own() {
    let desk = Desk::new();
    desk.write("a.dsk", pattern(0, 143_360));
    assert!(desk.run(0, "convert a.dsk a.woz").1.contains("guessed"));
    desk.refuses("a.dsk", "convert a.dsk a.dsk --to po", "guess");
    desk.ok("convert a.dsk a.dsk --to po --container do");
}

#[test]
fn rdos3_reads_alike_in_two_orders_and_takes_a_file_in_either() {
    let desk = Desk::new();
    for image in ["a.dsk", "a.img"] {
        desk.ok(&format!("format {image} --fs rdos3"));
        desk.ok(&format!("put {image} note.txt NOTE"));
    }
}
