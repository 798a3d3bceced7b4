//! An option is obeyed, refused or, where it can do no harm, said to have no effect.

use crate::Desk;

#[test]
fn convert_keeps_the_tracks_and_sides_that_it_is_told_to() {
    let desk = Desk::new();
    desk.ok("format big.dsk --fs os9 --tracks 40 --sides 2");
    let big = desk.read("big.dsk");
    let cylinders = big[big.len() % 256..].chunks(2 * 4608).take(35);
    let wanted = Vec::from_iter(cylinders.flat_map(|sides| &sides[..4608]).copied());
    for container in ["scp", "dmk", "hfe", "imd", "vdk"] {
        let image = format!("big.{container}");
        desk.ok(&format!("convert big.dsk {image}"));
        let convert = format!("convert {image} small.dmk --tracks 35 --sides 1");
        desk.refuses(&image, &convert, "--tracks and --sides");
        let losses = desk.json(&format!("{convert} --lossy"))["losses"].take();
        assert_eq!(losses.as_array().unwrap().len(), 80 - 35, "{container}");
        desk.ok("convert small.dmk small.vdk");
        assert!(desk.read("small.vdk")[12..] == wanted, "{container}");
    }
}

#[test]
fn convert_keeps_part_of_a_plain_image_too() {
    let desk = Desk::new();
    desk.ok("format big.dsk --fs os9 --tracks 40 --sides 2");
    let big = desk.read("big.dsk");
    let side0 = Vec::from_iter(
        big.chunks(2 * 4608)
            .flat_map(|sides| &sides[..4608])
            .copied(),
    );
    desk.refuses("big.dsk", "convert big.dsk a.vdk --sides 1", "--lossy");
    desk.ok("convert big.dsk a.vdk --sides 1 --lossy");
    assert!(desk.read("a.vdk")[12..] == side0);

    desk.ok("format forty.dsk --fs decb --tracks 40");
    desk.ok("convert forty.dsk b.dsk --tracks 35 --lossy");
    assert!(desk.read("b.dsk") == desk.read("forty.dsk")[..161_280]);
}

#[test]
fn convert_cuts_an_apple_disk_to_35_tracks_and_no_fewer() {
    let desk = Desk::new();
    desk.ok("format a.woz --layout dos33 --tracks 40");
    desk.refuses("a.woz", "convert a.woz b.do --tracks 35", "--lossy");
    desk.refuses(
        "a.woz",
        "convert a.woz b.do --tracks 20 --lossy",
        "--tracks 20",
    );
    for image in ["a.woz", "b.woz"] {
        desk.ok(&format!("convert {image} b.do --tracks 35 --lossy"));
        assert_eq!(desk.read("b.do").len(), 143_360);
        desk.ok("convert a.woz b.woz --tracks 35 --lossy");
    }
    assert_eq!(desk.json("info b.woz")["cylinders"], 35);
}

#[test]
fn a_shape_that_the_file_contradicts_stops_a_change_but_not_a_listing() {
    let desk = Desk::new();
    desk.ok("convert hello.dsk a.dmk");
    for image in ["a.dmk", "hello.do"] {
        for option in [
            "--tracks 40",
            "--sides 2",
            "--sectors 9",
            "--sector-size 512",
            "--first-sector 2",
        ] {
            for command in ["put {} note.txt", "sector {} 1 1", "convert {} out.scp"] {
                let command = command.replace("{}", image);
                desk.refuses(image, &format!("{command} {option}"), option);
            }
            let (files, told) = desk.run(0, &format!("ls {image} {option}"));
            assert!(told.contains(option) && files == desk.ok(&format!("ls {image}")));
        }
    }
    let shape = "--tracks 35 --sides 1 --sectors 18 --sector-size 256 --first-sector 1";
    for command in ["put a.dmk note.txt", "ls a.dmk", "convert a.dmk b.dmk"] {
        assert_eq!(desk.run(0, &format!("{command} {shape}")).1, "");
    }
    assert!(desk.read("a.dmk") == desk.read("b.dmk"));
}

#[test]
fn an_option_that_asks_for_another_result_is_refused_by_name() {
    let desk = Desk::new();
    desk.ok("format hard.vhd --fs os9 --hard-disk 8000");
    for (command, option) in [
        ("convert hello.do new.po --fs prodos", "--fs prodos"),
        ("convert hello.dsk new.dmk --record new.ron", "--record"),
        ("tracks hello.dsk --record new.ron", "--record"),
        ("verify hard.vhd --record new.ron", "--record"),
        ("info hello.dsk HELLO.BIN --hdb-offset 630", "--hdb-offset"),
        ("sector hello.dsk 5 --fs os9 --write note.txt", "OS-9"),
        ("format new.do --fs dos33 --sectors 13", "--sectors"),
        (
            "format new.do --fs dos33 --first-sector 1",
            "--first-sector",
        ),
        ("format new.dmk --layout dskini --label A", "--label"),
        ("format new.dmk --layout nitros9 --cluster 2", "--cluster"),
        (
            "format new.vhd --fs os9 --hard-disk 8000 --tracks 77",
            "--tracks",
        ),
        ("format hello.dsk --volume 0 --fm-track0", "--volume"),
        ("interleave --delay 5 --driver basic", "--driver"),
        ("interleave --delay 5 --sectors 10", "--sectors"),
        ("interleave --delay 5 --via direct", "--via"),
    ] {
        desk.refuses("hello.dsk", command, option);
    }
    let names = desk
        .path("")
        .read_dir()
        .unwrap()
        .map(|file| file.unwrap().file_name());
    assert_eq!(
        names
            .filter(|name| name.to_string_lossy().starts_with("new"))
            .count(),
        0
    );
}

#[test]
fn a_harmless_option_is_accepted_and_pointed_out() {
    let desk = Desk::new();
    desk.ok("ls hello.do --record a.ron");
    for (command, option) in [
        ("ls hello.do --chip wd2793", "--chip"),
        ("ls hello.dsk --via direct --driver basic", "--driver"),
        ("convert hello.dsk a.dmk --fs decb --stats", "--stats"),
        ("verify hello.dsk --via direct", "--via direct"),
        ("format b.dmk --fs decb --via direct", "--via direct"),
        ("replay a.ron --chip wd2793", "--chip"),
        ("replay a.ron --summary --json", "--json"),
    ] {
        let (_, told) = desk.run(0, command);
        assert!(
            told.contains(&format!("{option} has no effect")),
            "{command}: {told}"
        );
    }
}

#[test]
fn cp_reads_one_image_in_one_way() {
    let desk = Desk::new();
    // The header says two sides, where the disk has one.
    desk.write("a.dsk", [&[18, 2][..], &desk.read("hello.dsk")].concat());
    desk.ok("cp a.dsk HELLO.BIN ./a.dsk COPY.BIN --sides 1");
    let copy = desk.output("cat a.dsk COPY.BIN --sides 1").stdout;
    assert!(!copy.is_empty() && copy == desk.output("cat hello.dsk HELLO.BIN").stdout);
}

#[test]
fn interleave_times_flex_on_a_disk_of_18_sectors() {
    let rows = Desk::new().json("interleave --delay 5 --fs flex")["rows"].take();
    assert_eq!(rows.as_array().unwrap().len(), 17);
}

#[test]
fn convert_drops_a_side_that_has_no_sectors_too() {
    const HFE_SIDES: usize = 10;
    let desk = Desk::new();
    desk.ok("convert hello.dsk a.hfe");
    let mut file = desk.read("a.hfe");
    // Each block has 256 bytes of each side. Side 1 gets side 0's cells, backwards.
    file[HFE_SIDES] = 2;
    for block in file[1024..].chunks_exact_mut(512) {
        let (side0, side1) = block.split_at_mut(256);
        for (to, from) in side1.iter_mut().zip(side0.iter().rev()) {
            *to = from.reverse_bits();
        }
    }
    desk.write("a.hfe", file);
    desk.refuses("a.hfe", "convert a.hfe b.hfe --sides 1", "side 1");
    desk.ok("convert a.hfe b.hfe --sides 1 --lossy");
    assert_eq!(desk.read("b.hfe")[HFE_SIDES], 1);
}

#[test]
fn convert_does_not_take_a_file_of_filler_for_padding() {
    let desk = Desk::new();
    desk.ok("format full.dsk --fs os9 --tracks 35 --sides 1");
    desk.write("zeros", vec![0; 158_464]);
    desk.ok("put full.dsk zeros --via direct");
    desk.refuses(
        "full.dsk",
        "convert full.dsk cut.dsk --tracks 30",
        "--lossy",
    );
}

#[test]
fn a_plain_image_keeps_the_shape_that_convert_is_told() {
    let desk = Desk::new();
    desk.ok("convert hello.dsk a.dsk --sectors 9 --sector-size 512");
    assert_eq!(desk.read("a.dsk")[..3], [9, 1, 2]);
    desk.ok("convert hello.dsk b.dsk --first-sector 0");
    assert_eq!(desk.read("b.dsk")[..4], [18, 1, 1, 0]);
}

#[test]
fn convert_says_when_a_container_has_no_such_part() {
    let desk = Desk::new();
    desk.ok(
        "format a.dc42 --layout ibm-system-34 --sectors 9 --sector-size 512 --tracks 80 --sides 2",
    );
    desk.refuses(
        "a.dc42",
        "convert a.dc42 b.dc42 --sides 1 --lossy",
        "so few",
    );

    desk.ok("format hard.dc42 --fs prodos --hard-disk 3200");
    let (_, notes) = desk.run(0, "convert hard.dc42 hard.po --tracks 40");
    assert!(notes.contains("--tracks has no effect"), "{notes}");
}
