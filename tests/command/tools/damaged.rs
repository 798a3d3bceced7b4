//! `verify`, `info`, `--salvage`, `merge` and `diff` on damaged dumps of one disk.

use serde_json::{Value, json};

use crate::Desk;
use crate::common::pattern;

const LENGTH: usize = 20_000;
/// ImageDisk's records of a sector: no data, data, and data that failed its CRC.
const ABSENT: u8 = 0;
const SOUND: u8 = 1;
const BAD: u8 = 5;

fn body() -> Vec<u8> {
    pattern(7, LENGTH)
}

/// A desk with `whole.dsk`, which holds the body as F.BIN.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("F.BIN", body());
    desk.ok("format whole.dsk --fs decb");
    desk.ok("put whole.dsk F.BIN");
    desk
}

/// The number in the image of the sector that holds the body from an offset on.
fn holding(desk: &Desk, offset: usize) -> usize {
    let (image, body) = (desk.read("whole.dsk"), body());
    let is_it = |sector: &[u8]| sector == &body[offset..][..256];
    image.chunks(256).position(is_it).unwrap()
}

/// Writes an IMD file in which each of these sectors has a wrong last byte, and the record given.
fn dump(desk: &Desk, name: &str, changes: &[(usize, u8)]) {
    let mut file = b"IMD 1.18: 01/01/1990 00:00:00\r\n\x1A".to_vec();
    for (number, data) in desk.read("whole.dsk").chunks(256).enumerate() {
        if number % 18 == 0 {
            file.extend([5, (number / 18) as u8, 0, 18, 1]);
            file.extend(1..=18);
        }
        match changes.iter().find(|change| change.0 == number) {
            None => file.extend([&[SOUND], data].concat()),
            Some((_, ABSENT)) => file.push(ABSENT),
            Some(&(_, record)) => file.extend([&[record], &data[..255], &[!data[255]]].concat()),
        }
    }
    desk.write(name, file);
}

fn json_of(desk: &Desk, status: i32, arguments: &str) -> Value {
    serde_json::from_str(&desk.run(status, &format!("{arguments} --json")).0).unwrap()
}

#[test]
fn verify_and_info_say_where_the_damage_is() {
    let desk = desk();
    let number = holding(&desk, 5120);
    dump(&desk, "a.imd", &[(0, ABSENT), (number, BAD)]);
    let (cylinder, sector) = (number / 18, number % 18 + 1);
    let report = desk.ok("verify a.imd");
    let line = format!("cylinder {cylinder} side 0 sector {sector}: bad data CRC or checksum");
    assert!(report.ends_with(&format!("{line}, in F.BIN\n")), "{report}");
    assert_eq!(
        desk.json("verify a.imd")[0]["unreadable_sectors"],
        json!([
            {"cylinder": 0, "side": 0, "sector": 1, "fault": "no data field", "files": []},
            {"cylinder": cylinder, "side": 0, "sector": sector,
                "fault": "bad data CRC or checksum", "files": [{"path": "F.BIN"}]},
        ])
    );
    let info = json_of(&desk, 1, "info a.imd F.BIN");
    let whole = desk.json("info whole.dsk F.BIN");
    assert_eq!(
        (&info["size"], &info["extents"]),
        (&json!(LENGTH), &whole["extents"])
    );
    assert_eq!(
        info["gaps"],
        json!([{"offset": 5120, "length": 256, "filled": false, "cause": line}])
    );
}

#[test]
fn a_salvaged_file_has_its_bytes_in_place_and_replaces_no_other() {
    let desk = desk();
    dump(&desk, "a.imd", &[(holding(&desk, 5120), ABSENT)]);
    let mut expected = body();
    expected[5120..5376].fill(0);
    assert_eq!(desk.run(1, "cat a.imd F.BIN").0, "");
    let cat = desk.output("cat --salvage a.imd F.BIN");
    assert!(cat.status.code() == Some(1) && cat.stdout == expected);
    let (_, err) = desk.run(1, "extract --salvage a.imd out");
    assert!(
        err.contains("F.BIN: bytes 5120 to 5375 are filled with zeros"),
        "{err}"
    );
    assert!(desk.read("out/F.BIN") == expected);

    desk.ok("extract --salvage whole.dsk out");
    let (_, err) = desk.run(1, "extract --salvage a.imd out");
    assert!(err.contains("not replaced") && desk.read("out/F.BIN") == body());
}

#[test]
fn a_directory_that_fails_its_crc_still_leads_to_the_files() {
    let desk = desk();
    dump(&desk, "a.imd", &[(17 * 18 + 1, BAD), (17 * 18 + 2, BAD)]);
    let (_, err) = desk.run(1, "extract --salvage a.imd out");
    assert!(err.contains("cylinder 17 side 0 sector 3"), "{err}");
    assert!(desk.read("out/F.BIN") == body());
}

#[test]
fn dumps_with_other_bad_sectors_merge_into_the_whole_disk() {
    let desk = desk();
    let [one, two] = [0, 5120].map(|offset| holding(&desk, offset));
    dump(&desk, "a.imd", &[(one, BAD), (one + 1, ABSENT)]);
    dump(&desk, "b.imd", &[(two, BAD)]);
    desk.ok("convert b.imd b.dmk");
    desk.ok("merge a.imd b.dmk out.dsk");
    assert!(desk.read("out.dsk") == desk.read("whole.dsk"));

    // The name of the output has been forgotten.
    desk.refuses("b.imd", "merge a.imd b.dmk b.imd", "--force");
    desk.refuses(
        "b.imd",
        "merge a.imd b.imd b.imd --force",
        "overwrite an input",
    );
    assert!(
        desk.run(2, "merge a.imd hello.do c.dsk")
            .1
            .contains("not dumps of one disk")
    );
}

#[test]
fn a_merge_hides_neither_a_bad_sector_nor_a_disagreement() {
    let desk = desk();
    let number = holding(&desk, 0);
    dump(&desk, "a.imd", &[(number, ABSENT)]);
    dump(&desk, "b.imd", &[(number, BAD)]);
    assert!(
        desk.run(2, "merge a.imd b.imd bad.dsk")
            .1
            .contains("--lossy")
    );
    let report = json_of(&desk, 1, "merge a.imd b.imd bad.imd");
    assert_eq!(report["unreadable_sectors"][0]["files"][0]["path"], "F.BIN");
    assert_eq!(
        json_of(&desk, 1, "info bad.imd F.BIN")["gaps"][0]["filled"],
        false
    );

    dump(&desk, "odd.imd", &[(number, SOUND)]);
    dump(&desk, "good.imd", &[]);
    let report = json_of(&desk, 1, "merge odd.imd good.imd whole.dsk out.dsk");
    assert_eq!(report["disagreements"][0]["rejected"], json!(["odd.imd"]));
    assert!(desk.read("out.dsk") == desk.read("whole.dsk"));
}

#[test]
fn diff_and_the_fingerprint_tell_disks_apart_but_not_containers() {
    let desk = desk();
    let number = holding(&desk, 0);
    let fingerprint = |image| desk.json(&format!("verify {image}"))[0]["fingerprint"].clone();
    dump(&desk, "good.imd", &[]);
    assert_eq!(desk.ok("diff good.imd whole.dsk"), "");
    assert_eq!(fingerprint("good.imd"), fingerprint("whole.dsk"));
    for (record, difference) in [(BAD, "damaged_in_a"), (SOUND, "data")] {
        dump(&desk, "a.imd", &[(number, record)]);
        assert_ne!(fingerprint("a.imd"), fingerprint("whole.dsk"));
        assert_eq!(
            json_of(&desk, 1, "diff a.imd whole.dsk"),
            json!({
                "sectors": [{"cylinder": number / 18, "side": 0, "sector": number % 18 + 1,
                    "difference": difference, "files": [{"path": "F.BIN"}]}],
                "files": [{"path": "F.BIN", "difference": difference}],
            })
        );
    }
    desk.ok("mv good.imd F.BIN G.BIN");
    let report = desk.run(1, "diff good.imd whole.dsk").0;
    let files = "F.BIN: only in whole.dsk\nG.BIN: only in good.imd\n1 sector and 2 files differ\n";
    assert!(report.ends_with(files), "{report}");
}

#[test]
fn info_describes_a_file_whose_directory_fails_its_crc() {
    let desk = desk();
    for sector in [1, 2] {
        dump(&desk, "a.imd", &[(17 * 18 + sector, BAD)]);
        assert_eq!(json_of(&desk, 1, "info a.imd F.BIN")["size"], LENGTH);
    }
}

#[test]
fn merge_reports_a_track_that_was_read_twice_and_takes_the_other() {
    let desk = desk();
    let cylinder = holding(&desk, 0) / 18;
    dump(&desk, "a.imd", &[]);
    // Each track has a header and a map of its sectors, and then their records.
    const TRACK: usize = 5 + 18 + 18 * 257;
    let mut file = desk.read("a.imd");
    let start = file.len() - (35 - cylinder) * TRACK;
    let before = file[start - TRACK..start].to_vec();
    let ids = [cylinder as u8 - 1; 18];
    let twice = [
        &[5, cylinder as u8, 0x80, 18, 1],
        &before[5..23],
        &ids,
        &before[23..],
    ]
    .concat();
    file.splice(start..start + TRACK, twice);
    desk.write("b.imd", file);
    desk.run(1, "cat b.imd F.BIN");

    let report = json_of(&desk, 1, "merge b.imd a.imd merged.dsk");
    assert_eq!(report["disagreements"][17]["rejected"], json!(["b.imd"]));
    assert!(desk.read("merged.dsk") == desk.read("whole.dsk"));

    // With data of its own, it is a protected track.
    let mut file = desk.read("b.imd");
    file[start + 100] ^= 1;
    desk.write("c.imd", file);
    desk.refuses("c.imd", "merge c.imd a.imd other.dsk", "--lossy");
}

/// `verify` names the file, and `merge` does not make it seem sound.
fn assert_is_lost(desk: &Desk, image: &str, plain: &str) {
    desk.run(1, &format!("cat {image} F.BIN"));
    let (report, _) = desk.run(1, &format!("verify --strict {image}"));
    assert!(report.contains("in F.BIN"), "{report}");
    desk.refuses(image, &format!("merge {image} {image} {plain}"), "--lossy");
    desk.run(1, &format!("merge {image} {image} {plain} --lossy"));
}

#[test]
fn filler_past_the_end_of_a_short_image_is_not_a_files_data() {
    let desk = Desk::new();
    desk.write("F.BIN", pattern(7, 150_000));
    desk.ok("format whole.dsk --fs decb");
    desk.ok("put whole.dsk F.BIN --via direct");
    desk.write("short.dsk", &desk.read("whole.dsk")[..27 * 4608]);
    assert_is_lost(&desk, "short.dsk", "merged.dsk");
    let differences = json_of(&desk, 1, "diff short.dsk whole.dsk");
    assert_eq!(differences["sectors"][0]["difference"], "damaged_in_a");
}

#[test]
fn a_files_lost_data_field_is_not_one_that_was_never_written() {
    let desk = Desk::new();
    desk.write("F.BIN", pattern(7, 2000));
    desk.ok("format a.nib --fs dos32");
    desk.ok("put a.nib F.BIN --type B --load 0x2000");
    let sector = desk.json("info a.nib F.BIN")["extents"][0]["first"].take();
    let track = sector.as_u64().unwrap() as usize / 13;
    let mut file = desk.read("a.nib");
    let record = &mut file[track * 6656..][..6656];
    // The file has 9 of the track's 13 sectors, so some of any 5 are its.
    for _ in 0..5 {
        let prologue = record
            .windows(3)
            .position(|mark| mark == [0xD5, 0xAA, 0xAD]);
        record[prologue.unwrap()] = 0xFF;
    }
    desk.write("b.nib", file);
    assert_is_lost(&desk, "b.nib", "merged.d13");
}

#[test]
fn verify_names_a_files_sector_that_most_tracks_lack() {
    let desk = desk();
    let mut file = b"IMD 1.18: 01/01/1990 00:00:00\r\n\x1A".to_vec();
    for (cylinder, track) in desk.read("whole.dsk").chunks(4608).enumerate() {
        let count = if cylinder < 25 { 17 } else { 18 };
        file.extend([5, cylinder as u8, 0, count, 1]);
        file.extend(1..=count);
        let sectors = track.chunks(256).take(count.into());
        file.extend(sectors.flat_map(|data| [&[SOUND], data].concat()));
    }
    desk.write("a.imd", file);
    let (report, _) = desk.run(1, "verify --strict a.imd");
    assert!(
        report.contains("sector 18: ") && report.contains("in F.BIN"),
        "{report}"
    );
    desk.run(1, "merge a.imd a.imd merged.imd");
}

/// A DragonDOS dump whose directory has NEW.DAT, and whose backup still has OLD.DAT in its place.
fn with_stale_backup(record: u8) -> Desk {
    let desk = Desk::new();
    desk.write("OLD.DAT", [b'o'; 3000]);
    desk.write("NEW.DAT", [b'n'; 3000]);
    desk.ok("format whole.dsk --fs dragondos");
    desk.ok("put whole.dsk OLD.DAT");
    let old = desk.read("whole.dsk");
    desk.ok("rm whole.dsk OLD.DAT");
    desk.ok("put whole.dsk NEW.DAT");
    let mut image = desk.read("whole.dsk");
    image[16 * 4608..][..4608].copy_from_slice(&old[16 * 4608..][..4608]);
    desk.write("whole.dsk", image);
    dump(&desk, "a.imd", &[(20 * 18 + 2, record)]);
    desk
}

#[test]
fn a_stale_backup_does_not_beat_a_directory_that_is_still_legible() {
    let desk = with_stale_backup(BAD);
    let (report, _) = desk.run(1, "check --repair a.imd");
    assert!(report.contains("--reclaim"), "{report}");
    desk.run(1, "extract --salvage a.imd out");
    assert_eq!(desk.read("out/NEW.DAT"), [b'n'; 3000]);
    desk.ok("check --repair --reclaim a.imd");
    assert_eq!(desk.paths("a.imd"), ["OLD.DAT"]);
}

#[test]
fn a_file_from_the_backup_never_replaces_a_host_file() {
    let desk = with_stale_backup(ABSENT);
    desk.run(1, "extract --salvage a.imd .");
    assert_eq!(desk.read("OLD.DAT"), [b'o'; 3000]);
}
