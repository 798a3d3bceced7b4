//! `verify` and `tracks` on sound, damaged and protected disks.

use crate::Desk;

const NIB_TRACK: usize = 6656;
const ADDRESS_PROLOGUE: [u8; 3] = [0xD5, 0xAA, 0x96];
const DATA_PROLOGUE: [u8; 3] = [0xD5, 0xAA, 0xAD];

/// A sound DOS 3.3 disk as `good.nib`.
fn apple_desk() -> Desk {
    let desk = Desk::new();
    desk.ok("format good.nib --fs dos33");
    desk
}

/// Makes `bad.nib`, in which every field past track 0 with that prologue has one nibble changed.
fn alter(desk: &Desk, prologue: [u8; 3], offset: usize, value: u8) {
    let mut nib = desk.read("good.nib");
    for at in NIB_TRACK..nib.len() {
        if nib[at..].starts_with(&prologue) {
            nib[at + offset] = value;
        }
    }
    desk.write("bad.nib", nib);
}

/// An IMD file of 250 kbit/s MFM tracks, each given by its cylinder, side and sector numbers.
/// `record` 2 is plain data, and 4 is data behind a deleted mark.
fn imd(tracks: impl IntoIterator<Item = (u8, u8, Vec<u8>)>, record: u8) -> Vec<u8> {
    let mut file = b"IMD 1.18: 01/01/1990 00:00:00\r\n\x1A".to_vec();
    for (cylinder, side, numbers) in tracks {
        file.extend([5, cylinder, side, numbers.len() as u8, 2]);
        file.extend(&numbers);
        for number in numbers {
            file.extend([record, cylinder ^ number]);
        }
    }
    file
}

/// The emulated turns that `verify` takes. On a Disk II, its cost follows them.
fn turns(desk: &Desk, image: &str) -> f64 {
    let (_, stats) = desk.run(0, &format!("verify {image} --stats"));
    let (_, after) = stats.split_once("turns ").unwrap();
    after.split(',').next().unwrap().parse().unwrap()
}

#[test]
fn an_apple_disk_can_be_read_through_the_iwm() {
    let desk = apple_desk();
    desk.run(0, "verify good.nib --via iwm --record iwm.ron");
    let (facts, _) = desk.run(0, "info good.nib --via iwm");
    assert!(facts.contains("IWM, driven as by RWTS"), "{facts}");
    assert!(String::from_utf8_lossy(&desk.read("iwm.ron")).contains("board: Iwm"));
    desk.run(0, "replay iwm.ron --disk good.nib");
}

#[test]
fn a_protected_disk_takes_few_more_turns_than_a_sound_one() {
    let desk = apple_desk();
    let sound = turns(&desk, "good.nib");
    for (what, prologue, offset, value) in [
        ("data prologues", DATA_PROLOGUE, 0, 0xD7),
        ("data", DATA_PROLOGUE, 100, 0xAA),
        ("address prologues", ADDRESS_PROLOGUE, 1, 0xAB),
        ("address checksums", ADDRESS_PROLOGUE, 9, 0xEB),
        ("track numbers", ADDRESS_PROLOGUE, 5, 0xFF),
    ] {
        alter(&desk, prologue, offset, value);
        let taken = turns(&desk, "bad.nib");
        assert!(taken < 2.0 * sound, "{what}: {taken} against {sound}");
        let report = desk.run(1, "verify bad.nib --strict").0;
        assert!(report.contains("unreadable both ways"), "{what}: {report}");
        desk.run(1, "tracks bad.nib");
    }
}

#[test]
fn unreadable_sectors_are_not_said_to_agree() {
    let desk = apple_desk();
    alter(&desk, DATA_PROLOGUE, 0, 0xD7);
    let report = desk.ok("verify bad.nib");
    let lines: Vec<_> = report.lines().collect();
    assert_eq!(
        lines[0],
        "bad.nib: 16 sectors agree; 544 unreadable both ways"
    );
    assert_eq!(
        lines[1],
        "  cylinder 1 side 0 sectors 0 to 15: no data field"
    );
    assert_eq!(lines.len(), 35);
}

#[test]
fn a_disk_on_which_nothing_can_be_read_is_a_fault() {
    let desk = Desk::new();
    desk.write("blank.nib", vec![0xFF; 35 * NIB_TRACK]);
    let report = desk.run(1, "verify blank.nib --container nib").0;
    assert!(report.contains("no sectors found"), "{report}");

    // Record 6 is data with a bad CRC.
    let tracks = (0..40).map(|cylinder| (cylinder, 0, (1..=9).collect()));
    desk.write("bad.imd", imd(tracks, 6));
    assert_eq!(
        desk.run(1, "verify bad.imd").0,
        "bad.imd: none of 360 sectors can be read either way\n"
    );
}

#[test]
fn a_deleted_mark_does_not_make_a_sector_unreadable() {
    let desk = Desk::new();
    let tracks = (0..40).map(|cylinder| (cylinder, 0, (1..=9).collect()));
    desk.write("a.imd", imd(tracks, 4));
    assert_eq!(
        desk.ok("verify a.imd --strict"),
        "a.imd: 360 sectors agree\n"
    );
}

#[test]
fn side_1_may_continue_side_0s_numbers_but_not_lose_one() {
    let desk = Desk::new();
    let track = |n: u8| (n / 2, n % 2, (0..10).map(|s| s + n % 2 * 10).collect());
    let mut tracks: Vec<(u8, u8, Vec<u8>)> = (0..80).map(track).collect();
    desk.write("a.imd", imd(tracks.clone(), 2));
    assert_eq!(desk.ok("verify a.imd"), "a.imd: 800 sectors agree\n");
    assert!(desk.ok("tracks a.imd").ends_with("0 errors, 0 warnings\n"));

    tracks[41].2.remove(0);
    desk.write("a.imd", imd(tracks, 2));
    let report = desk.run(1, "verify a.imd --strict").0;
    assert_eq!(
        report,
        "a.imd: 799 sectors agree; 1 unreadable both ways\n  cylinder 20 side 1 sector 10: not found\n"
    );
    let report = desk.run(1, "tracks a.imd").0;
    assert!(report.contains("track 20 side 1: missing sector 10\n"));
    assert!(report.ends_with("1 error, 0 warnings\n"), "{report}");
}

#[test]
fn a_fresh_13_sector_disk_is_sound() {
    let desk = Desk::new();
    for layout in ["dos32", "rdos32", "rdos3"] {
        desk.ok(&format!("format a.woz --force --layout {layout}"));
        let verdict = &desk.json("verify a.woz --strict")[0];
        assert_eq!(verdict["sectors"], 35 * 13, "{layout}");
        assert_eq!(verdict["unwritten"], 35 * 13, "{layout}");
        assert_eq!(desk.json("tracks a.woz")["errors"], 0, "{layout}");
    }
}

#[test]
fn what_an_image_does_not_record_is_not_held_against_it() {
    let desk = apple_desk();
    // Ten sectors of 512 bytes fit only with short gaps, which the file says nothing of.
    let tracks = (0..40).map(|cylinder| (cylinder, 0, (1..=10).collect()));
    desk.write("a.imd", imd(tracks, 2));
    for image in ["a.imd", "good.nib"] {
        let report = desk.ok(&format!("tracks {image}"));
        assert!(report.ends_with("0 errors, 0 warnings\n"), "{report}");
    }
}

#[test]
fn altered_epilogues_and_volume_numbers_are_noted() {
    let desk = apple_desk();
    for (prologue, offset, words) in [
        (ADDRESS_PROLOGUE, 11, "address epilogue"),
        (DATA_PROLOGUE, 346, "data epilogue"),
    ] {
        alter(&desk, prologue, offset, 0xDF);
        let report = desk.ok("tracks bad.nib");
        assert_eq!(report.matches(words).count(), 34, "{report}");
    }

    // One bit of the volume, and the same of the checksum.
    let mut nib = desk.read("good.nib");
    let at = nib.windows(3).position(|w| w == ADDRESS_PROLOGUE).unwrap();
    nib[at + 4] ^= 1;
    nib[at + 10] ^= 1;
    desk.write("bad.nib", nib);
    let report = desk.ok("tracks bad.nib");
    assert!(report.contains("says volume 255, not the disk's usual 254"));
    assert!(!report.contains("side 25"));
}

#[test]
fn sectors_that_only_the_direct_way_can_read_are_reported() {
    let desk = Desk::new();
    let mut file = imd([], 2);
    // Size code 4 is 2048 bytes. A WD179x looks at only two bits of it.
    for cylinder in 0..40 {
        file.extend([5, cylinder, 0, 2, 4, 1, 2, 2, 0x11, 2, 0x22]);
    }
    desk.write("a.imd", file);
    let report = desk.run(1, "verify a.imd").0;
    assert!(report.contains("80 of 80 sectors differ"), "{report}");
    assert!(report.contains("through the controller, data directly"));
}

#[test]
fn a_folder_counts_the_images_that_cannot_be_loaded_whatever_their_names() {
    let desk = Desk::new();
    let file = |start: &[u8]| [start, &crate::common::pattern(1, 5000)].concat();
    desk.write("packed.sdk", file(b"N\xF5F\xE9l\xE5"));
    desk.write("disk.td0", file(b"TD\0"));
    desk.write("manual.pdf", file(b"%PDF-"));
    let (out, err) = desk.run(1, "verify .");
    assert!(
        out.ends_with("2 images verified, 0 with faults, 2 not loaded\n"),
        "{out}"
    );
    assert!(
        err.contains("packed.sdk") && err.contains("disk.td0"),
        "{err}"
    );
}

/// Nibble copiers can leave an empty cell after `D5` and after `AA`. RWTS then misses the address
/// on some turns.
#[test]
fn a_sector_that_the_driver_reads_on_a_retry_is_no_difference() {
    let desk = Desk::new();
    desk.ok("format a.woz --fs dos33");
    let mut woz = desk.read("a.woz");
    for track in 3..12 {
        // By the WOZ 2 reference: TMAP is at 88, and TRKS at 256.
        let entry = 256 + 8 * usize::from(woz[88 + 4 * track]);
        let word = |at: usize| usize::from(u16::from_le_bytes([woz[at], woz[at + 1]]));
        let blocks = 512 * word(entry)..512 * (word(entry) + word(entry + 2));
        let bits: String = woz[blocks.clone()]
            .iter()
            .map(|b| format!("{b:08b}"))
            .collect();
        let spaced = bits[..word(entry + 4)]
            .replace("110101011010101010010110", "11010101010101010010010110");
        assert_eq!(spaced.len(), word(entry + 4) + 2 * 16);
        woz[entry + 4..][..2].copy_from_slice(&(spaced.len() as u16).to_le_bytes());
        for (byte, bits) in woz[blocks].iter_mut().zip(spaced.as_bytes().chunks(8)) {
            *byte = bits.iter().fold(0, |byte, bit| byte << 1 | bit & 1) << (8 - bits.len());
        }
    }
    // A CRC of zero stands for none.
    woz[8..12].fill(0);
    desk.write("a.woz", woz);
    assert_eq!(desk.ok("verify a.woz"), "a.woz: 560 sectors agree\n");
}

#[test]
fn an_800k_disk_is_reached_through_the_iwm_only_when_that_is_asked_for() {
    let desk = apple_desk();
    desk.write("NOTE", "three and a half");
    desk.ok("format new.po --fs prodos --layout apple35");
    assert_eq!(desk.read("new.po").len(), 819_200);
    desk.ok("put new.po NOTE --via controller");
    assert_eq!(desk.json("info new.po")["via"], "direct");
    desk.ok("convert new.po new.woz");
    assert!(desk.ok("info new.woz").contains("IWM"));
    assert_eq!(desk.ok("cat new.woz NOTE"), "three and a half");
    for command in [
        "verify new.woz",
        "tracks new.po --expect apple35",
        "diff new.po new.woz",
    ] {
        desk.ok(command);
    }
    // A sector takes 12 ms to pass.
    assert_eq!(desk.json("interleave --disk new.woz --delay 20")["best"], 2);
}

#[test]
fn a_diff_of_blocks_with_a_woz_file_names_the_file_that_differs() {
    let desk = apple_desk();
    desk.write("NOTE", "three and a half");
    desk.ok("format new.po --fs prodos --layout apple35");
    desk.ok("put new.po NOTE");
    desk.ok("convert new.po old.woz");
    let mut blocks = desk.read("new.po");
    let at = blocks.windows(5).position(|bytes| bytes == b"three");
    blocks[at.unwrap()] = b'T';
    desk.write("new.po", blocks);
    for command in ["diff new.po old.woz --json", "diff old.woz new.po --json"] {
        let (output, _) = desk.run(1, command);
        let found: serde_json::Value = serde_json::from_str(&output).unwrap();
        assert_eq!(found["sectors"].as_array().unwrap().len(), 1);
        assert!(found["sectors"][0].to_string().contains("NOTE"), "{found}");
    }
}

#[test]
fn convert_warns_of_blocks_that_only_their_name_can_show() {
    let desk = apple_desk();
    desk.write("bare.po", vec![7; 819_200]);
    desk.ok("format files.po --fs prodos --layout apple35");
    for (command, warns) in [
        ("convert bare.po a.dsk", true),
        ("convert bare.po a.hdv", false),
        ("convert files.po b.dsk", false),
    ] {
        let notes = desk.json(command)["notes"].to_string();
        assert_eq!(notes.contains("--container po"), warns, "{command}");
    }
}

#[test]
fn a_3_5_inch_disk_is_not_given_a_system_that_wants_its_tracks_alike() {
    let desk = apple_desk();
    for system in ["os9", "oasis", "flex", "decb"] {
        desk.run(2, &format!("format new.woz --layout apple35 --fs {system}"));
    }
}

#[test]
fn a_diskcopy_file_is_found_in_a_folder_whatever_its_name_and_volume() {
    let desk = apple_desk();
    desk.write("bare.po", vec![7; 819_200]);
    desk.ok("convert bare.po bare.dc42");
    std::fs::create_dir(desk.path("all")).unwrap();
    desk.write("all/Disk 1.image", desk.read("bare.dc42"));
    assert!(desk.ok("verify all").contains("Disk 1.image"));
}
