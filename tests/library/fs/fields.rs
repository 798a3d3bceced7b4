//! `check` finds each pointer and count of a sound volume when it alone is wrong. `damage` has more
//! of them, with their repairs.

use hubring::fs::{FileSystem, Repair, Volume};
use hubring::{Direct, Severity};

use super::volumes::*;
use crate::common::pattern;
use crate::support::*;

const ERROR: Severity = Severity::Error;
const WARNING: Severity = Severity::Warning;

/// A sector, a place in it, its wrong bytes, and the grade and some words of the finding.
type Case = (u32, usize, &'static [u8], Severity, &'static str);

fn finds(mut sound: Direct, cases: &[Case]) {
    let mut volume = Volume::open(&mut sound, None).unwrap();
    let system = volume.file_system();
    assert_eq!(volume.check(Repair::None).unwrap(), []);
    let sound = Store::of(&mut sound);
    let mut missed = Vec::new();
    for case @ &(sector, offset, bytes, severity, words) in cases {
        let mut device = sound.clone();
        let mut volume = Volume::open(&mut device, None).unwrap();
        patch(&mut volume, sector, offset, bytes);
        let mut volume = Volume::open(&mut device, Some(system)).unwrap();
        let findings = volume.check(Repair::None).unwrap();
        let mut fitting = findings.iter().filter(|f| f.severity == severity);
        if !fitting.any(|finding| finding.message.contains(words)) {
            missed.push(format!("{case:?} gave {findings:?}"));
        }
    }
    assert!(missed.is_empty(), "{missed:#?}");
}

#[test]
fn disk_basic() {
    finds(
        two_files(FileSystem::Decb),
        &[
            (308, 13, &[68], ERROR, "off the disk"),
            (308, 13, &[0xFF], ERROR, "off the disk"),
            (308, 13, &[5], ERROR, "which is free"),
            (308, 13, &[35], ERROR, "cross-linked"),
            (308, 13, &[33], WARNING, "in no file"),
            (308, 14, &[1, 1], ERROR, "257 bytes"),
            (307, 33, &[0xC9], WARNING, "in no file"),
            (307, 35, &[0xCF], ERROR, "ends with $CF"),
        ],
    );
    let mut unwritten = two_files(FileSystem::Decb);
    patch(
        &mut Volume::open(&mut unwritten, None).unwrap(),
        307,
        34,
        &[0xC0],
    );
    finds(unwritten, &[(308, 14, &[2, 0], ERROR, "512 bytes")]);
}

/// A is at LSN 10 with its data from 11, and is the boot file. D is at 33, with its entries in 34.
fn bootable_os9() -> Direct {
    let mut device = two_files(FileSystem::Os9);
    let mut volume = Volume::open(&mut device, None).unwrap();
    volume.make_directory("D", &Default::default()).unwrap();
    let boot = volume.find("A").unwrap();
    volume.rename(&boot, "OS9Boot").unwrap();
    patch(&mut volume, 0, 0x15, &[0, 0, 11, 0x13, 0xD8]);
    device
}

#[test]
fn os9() {
    finds(
        bootable_os9(),
        &[
            (0, 0, &[0, 2, 0x80], WARNING, "in no file"),
            (0, 0, &[0, 2, 0x00], WARNING, "past the end of the volume"),
            (0, 0, &[0, 5, 0xA0], ERROR, "room for only"),
            (0, 3, &[17], WARNING, "DD.TKS"),
            (0, 4, &[0, 75], ERROR, "room for only"),
            (0, 6, &[0, 2], WARNING, "past the end of the volume"),
            (0, 8, &[0, 0, 10], ERROR, "not a directory's"),
            (0, 0x10, &[3], WARNING, "DD.FMT"),
            (0, 0x11, &[0, 0], WARNING, "DD.SPT"),
            (0, 0x15, &[0, 0, 12], ERROR, "DD.BT"),
            (0, 0x15, &[0, 1, 0], ERROR, "DD.BT"),
            (0, 0x15, &[1, 0, 0], ERROR, "DD.BT"),
            (0, 0x15, &[0, 0, 0], WARNING, "DD.BT"),
            (0, 0x18, &[0, 0], ERROR, "DD.BT"),
            (0, 0x18, &[0x10, 0], ERROR, "DD.BSZ"),
            (0, 0x18, &[0x20, 0], ERROR, "past its first segment"),
            (2, 0, &[0x3F], ERROR, "not a directory's"),
            (2, 9, &[0, 0, 0, 32], ERROR, "\".\" entry"),
            (3, 63, &[9], ERROR, "\".\" entry"),
            (3, 96, b"B", WARNING, "no end mark"),
            (3, 125, &[0, 0, 0], ERROR, "off the volume"),
            (3, 125, &[0, 9, 0], ERROR, "off the volume"),
            (3, 125, &[0, 0, 10], WARNING, "2 entries lead to it"),
            (31, 16, &[0, 0, 1], ERROR, "cross-linked"),
            (31, 19, &[0, 0], ERROR, "only 0 are allocated"),
            (33, 8, &[0], WARNING, "link count"),
            (34, 31, &[33], ERROR, "\"..\" entry"),
            (34, 63, &[2], ERROR, "\".\" entry"),
        ],
    );
}

#[test]
fn a_wrong_os9_boot_pointer_is_mended_from_the_boot_file() {
    let sound = Store::of(&mut bootable_os9());
    for (offset, wrong) in [(0x17, 12), (0x18, 0x10)] {
        let mut device = sound.clone();
        let mut volume = Volume::open(&mut device, None).unwrap();
        patch(&mut volume, 0, offset, &[wrong]);
        volume.check(Repair::Safe).unwrap();
        assert!(device == sound);
    }
}

#[test]
fn oasis() {
    let mut device = two_files(FileSystem::Oasis);
    let mut volume = Volume::open(&mut device, None).unwrap();
    for (name, format) in [("C", "direct"), ("D", "relocatable")] {
        let mut attributes = hubring::fs::Attributes::default();
        attributes.file_type = Some(format.into());
        volume.put(name, &pattern(3, 2000), &attributes).unwrap();
    }
    let [a, c, d] = b"ACD".map(|name| {
        let mut directory = 2..16;
        let home = directory.find(|&sector| volume.read_sector(sector).unwrap()[1] == name);
        home.unwrap()
    });
    finds(
        device,
        &[
            (1, 23, &[0x20], WARNING, "in no file"),
            (1, 24, &[70], WARNING, "past the end of the volume"),
            (1, 25, &[12], ERROR, "free blocks"),
            (1, 26, &[13], ERROR, "does not end with a block"),
            (1, 100, &[0], WARNING, "past the end of the volume"),
            (17, 254, &[19, 0], ERROR, "out of turn"),
            (19, 254, &[0, 0], ERROR, "last sector"),
            (a, 21, &[17], ERROR, "out of turn"),
            (a, 21, &[0], ERROR, "block count"),
            (c, 17, &[9], ERROR, "only 2048 are allocated"),
            (c, 17, &[2], WARNING, "more blocks than"),
            (c, 19, &[3], ERROR, "cross-linked"),
            (c, 21, &[41], ERROR, "out of turn"),
            (c, 21, &[0, 4], ERROR, "outside the data area"),
            (c, 23, &[0, 0], ERROR, "record length is 0"),
            (d, 30, &[0, 9], ERROR, "program length"),
        ],
    );
}

#[test]
fn rdos() {
    let mut device = two_files(FileSystem::Rdos33);
    let mut volume = Volume::open(&mut device, None).unwrap();
    put(&mut volume, "C", b"C");
    remove(&mut volume, "B");
    finds(
        device,
        &[
            (16, 0x19, &[26], ERROR, "first entry"),
            (16, 0x1E, &[1], ERROR, "first entry"),
            (16, 0x39, &[19], ERROR, "only 4864 are allocated"),
            (16, 0x3E, &[20], ERROR, "cross-linked"),
            (16, 0x3E, &[100], ERROR, "not the highest"),
            (16, 0x59, &[2], ERROR, "overlaps a file"),
            (16, 0x5E, &[0, 3], ERROR, "runs off the disk"),
            (16, 0x7E, &[60], WARNING, "in no slot"),
        ],
    );
}

#[test]
fn dos() {
    finds(
        dos_binary(),
        &[
            (VTOC, 1, &[0], ERROR, "no catalog"),
            (VTOC, 1, &[35], ERROR, "off the disk"),
            (VTOC, 2, &[16], ERROR, "off the disk"),
            (VTOC, 0x27, &[121], ERROR, "size of a track/sector list"),
            (VTOC, 0x30, &[36], WARNING, "last track allocated"),
            (VTOC, 0x31, &[0], WARNING, "direction"),
            (VTOC, 0x34, &[0], ERROR, "number of tracks"),
            (VTOC, 0x34, &[18], ERROR, "off the disk"),
            (VTOC, 0x34, &[40], WARNING, "in no file"),
            (VTOC, 0x35, &[13], ERROR, "sectors on a track"),
            (VTOC, 0x36, &[0, 2], WARNING, "size of a sector"),
            (VTOC, 0x38 + 4 * 18, &[0xFF, 0xFC], ERROR, "free in the map"),
            (VTOC, 0x38 + 4 * 19, &[0x7F], WARNING, "in no file"),
            (VTOC, 0x38 + 4 * 19 + 2, &[1], WARNING, "do not exist"),
            (CATALOG, 1, &[17, 15], ERROR, "loops back"),
            (CATALOG, 1, &[18, 0], ERROR, "cross-linked"),
            (CATALOG, 11, &[35], ERROR, "off the disk"),
            (CATALOG, 11, &[17, 1], ERROR, "cross-linked"),
            (CATALOG, 11 + 33, &[4], WARNING, "sector count"),
            (CATALOG, 11 + 33, &[0], WARNING, "sector count"),
            (LIST, 1, &[18, 0], ERROR, "loops back"),
            (LIST, 1, &[40, 0], ERROR, "off the disk"),
            (LIST, 5, &[122], WARNING, "first sector of its list"),
            (LIST, 12, &[0, 0], ERROR, "sector 0 is missing"),
            (LIST, 14, &[18, 1], ERROR, "cross-linked"),
            (LIST, 14, &[18, 16], ERROR, "off the disk"),
            (LIST, 14, &[0, 0, 18, 2], ERROR, "sector 1 is missing"),
            (LIST + 1, 2, &[0, 2], ERROR, "only 508 are allocated"),
        ],
    );
}

#[test]
fn prodos() {
    /// Where the root's entries start.
    const D: usize = 4 + 39;
    const S: usize = D + 39;
    const X: usize = S + 39;
    finds(
        super::volumes::prodos(),
        &[
            (4, 0, &[5], ERROR, "before directory block 2"),
            (4, 2, &[4], ERROR, "before directory block 4"),
            (4, 2, &[0, 2], ERROR, "past the end"),
            (4, 4, &[0xE4], ERROR, "storage type"),
            (4, 4, &[0xF0], ERROR, "no length"),
            (4, 4 + 0x1F, &[40], ERROR, "length of an entry"),
            (4, 4 + 0x20, &[12], ERROR, "entries in a block"),
            (4, 4 + 0x21, &[3], ERROR, "count of entries"),
            (4, 4 + 0x23, &[5], ERROR, "cross-linked"),
            (4, 4 + 0x23, &[0, 2], ERROR, "past the end"),
            (4, 4 + 0x25, &[0, 1], WARNING, "past the end of the volume"),
            (4, 4 + 0x25, &[0, 2], WARNING, "in no file"),
            (6, 0, &[0], ERROR, "before directory block 3"),
            (4, D + 0x11, &[0], ERROR, "already in use"),
            (4, D + 0x11, &[8], ERROR, "no directory header"),
            (4, D + 0x13, &[2], WARNING, "its entry says 2"),
            (4, D + 0x15, &[0, 4], WARNING, "its length"),
            (4, D + 0x25, &[3], ERROR, "directory's first block"),
            (4, S, &[0x61], ERROR, "storage type"),
            (4, S, &[0x20], ERROR, "no length"),
            (4, S, &[0x11], WARNING, "its entry says 3"),
            (4, S + 0x11, &[0], ERROR, "key block is 0"),
            (4, S + 0x11, &[0, 2], ERROR, "past the end"),
            (4, S + 0x13, &[2], WARNING, "its entry says 2"),
            (4, S + 0x15, &[9, 0], WARNING, "past its length"),
            (4, S + 0x25, &[0], ERROR, "directory's first block"),
            (4, X + 0x11, &[0], ERROR, "cross-linked"),
            (4, X + 0x13, &[2], WARNING, "its entry says 2"),
            (12, 1, &[0x80], ERROR, "free in the map"),
            (14, 0, &[2], ERROR, "before directory block 7"),
            (14, 4, &[0xF1], ERROR, "storage type"),
            (14, 4 + 0x1F, &[0], ERROR, "length of an entry"),
            (14, 4 + 0x20, &[0], ERROR, "entries in a block"),
            (14, 4 + 0x21, &[0], ERROR, "count of entries"),
            (14, 4 + 0x23, &[3], ERROR, "parent's block"),
            (14, 4 + 0x25, &[1], ERROR, "number in that block"),
            (14, 4 + 0x26, &[0], ERROR, "parent's entries"),
            (14, D + 0x25, &[2], ERROR, "directory's first block"),
            (18, 1, &[10], ERROR, "cross-linked"),
            (19, 1, &[2], ERROR, "past the end"),
            (24, 0, &[4], ERROR, "data fork has the storage type 4"),
            (24, 1, &[0], ERROR, "key block is 0"),
            (24, 3, &[2], WARNING, "data fork has 1 blocks"),
            (25, 1, &[13], ERROR, "cross-linked"),
            (25, 3, &[0], WARNING, "resource fork has 1 blocks"),
            (30, 1, &[16], ERROR, "used twice"),
            (30, 128, &[20], WARNING, "more than 128"),
        ],
    );
}
