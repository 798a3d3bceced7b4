//! What a file's contents leave open, and what they settle.

use hubring::fs::FileSystem;
use hubring::image::{self, Contents, Format, LoadError, LoadOptions, Loaded};

use super::made::*;
use crate::common::pattern;
use crate::support::*;

fn plain(bytes: &[u8]) -> Loaded {
    load_with(bytes, |_| {})
}

fn named(bytes: &[u8], extension: &str) -> Result<Loaded, LoadError> {
    let mut options = LoadOptions::default();
    options.extension = Some(extension.into());
    image::load(bytes, &options)
}

/// Whether every reading lets this byte of the file change.
fn may_change(bytes: &[u8], at: usize, choose: impl FnOnce(&mut LoadOptions)) -> bool {
    let mut changed = bytes.to_vec();
    changed[at] ^= 1;
    let doubts = load_with(bytes, choose).doubts;
    doubts.iter().all(|doubt| doubt.permits(bytes, &changed))
}

fn two_sided(side0: &[u8], side1: &[u8]) -> Vec<u8> {
    let tracks = side0.chunks(4608).zip(side1.chunks(4608));
    tracks
        .flat_map(|(first, second)| [first, second].concat())
        .collect()
}

fn extent(loaded: Loaded) -> (u16, u8) {
    let geometry = floppy(loaded).geometry();
    (geometry.cylinders, geometry.sides)
}

#[test]
fn a_volume_settles_the_sides() {
    let blank = vec![0xFF; 184_320];
    for (file, expected) in [
        (disk_basic(80), (80, 1)),
        (two_sided(&disk_basic(40), &blank), (40, 2)),
        (two_sided(&blank, &disk_basic(40)), (40, 2)),
        (
            two_sided(&disk_basic(40), &blank)[..60 * 4608].to_vec(),
            (35, 2),
        ),
        (pattern(0, 161_280), (35, 1)),
        (pattern(0, 737_280), (80, 2)),
        (vec![0xFF; 368_640], (80, 1)),
    ] {
        assert_eq!(plain(&file).doubts, []);
        assert_eq!(extent(plain(&file)), expected);
    }
}

#[test]
fn with_no_volume_or_two_the_sides_agree_only_on_track_0() {
    let mut both = disk_basic(80);
    both.copy_within(17 * 4608..18 * 4608, 34 * 4608);
    for file in [
        pattern(0, 368_640),
        pattern(0, 322_560),
        vec![0xFF; 322_560],
        both,
    ] {
        assert!(may_change(&file, 4607, |_| {}) && !may_change(&file, 4608, |_| {}));
        assert!(may_change(&file, 4608, |options| options.sides = Some(2)));
        assert!(may_change(&file, 4608, |options| options.cylinders = Some(80)));
    }
    let chosen = load_with(&pattern(0, 368_640), |options| options.cylinders = Some(40));
    assert_eq!(chosen.doubts, []);
    assert_eq!(extent(chosen), (40, 2));
}

#[test]
fn joined_disks_are_one_side_and_agree_only_on_the_first() {
    let blank = vec![0xFF; 161_280];
    for (first, second) in [
        (disk_basic(35), disk_basic(35)),
        (blank.clone(), disk_basic(35)),
        (disk_basic(35), pattern(0, 161_280)),
        (disk_basic(35), disk_basic(35)[..100_096].to_vec()),
        (disk_basic(40), disk_basic(40)),
    ] {
        let file = [&first[..], &second].concat();
        assert_eq!(extent(plain(&file)).1, 1);
        assert!(
            may_change(&file, first.len() - 1, |_| {}) && !may_change(&file, first.len(), |_| {})
        );
        assert!(may_change(&file, first.len(), |options| options
            .cylinders =
            Some(80)));
    }
    for blanks in [2, 3] {
        let set = [blank.repeat(blanks), disk_basic(35)].concat();
        assert!(matches!(plain(&set).contents, Contents::HardDisk(_)));
    }
    // A file beyond track 34 shows that it is all one disk.
    let mut long = disk_basic(70);
    long[17 * 4608 + 256 + 100] = 0xC1;
    assert_eq!(plain(&long).doubts, []);
}

#[test]
fn a_header_or_a_track_size_may_be_in_doubt() {
    let whole = [&[18, 1][..], &pattern(0, 161_280)].concat();
    assert_eq!(plain(&whole).doubts, []);
    let cut = &whole[..whole.len() - 512];
    assert!(!may_change(cut, 1000, |_| {}));
    assert!(may_change(cut, 1000, |options| options.format = Some(Format::Jvc)));

    let ten_sectors = pattern(0, 89_600);
    assert!(may_change(&ten_sectors, 2559, |_| {}) && !may_change(&ten_sectors, 2560, |_| {}));
    assert!(may_change(&ten_sectors, 2560, |options| options.sectors = Some(10)));

    let mut damaged = converted(&whole, Format::Sdf).bytes;
    damaged[0] = b's';
    assert!(!may_change(&damaged, 1000, |options| options.extension =
        Some("sdf".into())));
}

#[test]
fn an_apple_order_is_settled_by_a_volume_or_a_name() {
    let unknown = pattern(0, 143_360);
    let as_dsk = |options: &mut LoadOptions| options.extension = Some("dsk".into());
    let agreed = [4096, 4352, 7935, 7936].map(|at| may_change(&unknown, at, as_dsk));
    assert_eq!(agreed, [true, false, false, true]);
    assert!(may_change(&unknown, 4352, |options| options.format = Some(Format::Po)));
    for (extension, format) in [("do", Format::Do), ("po", Format::Po)] {
        let loaded = named(&unknown, extension).unwrap();
        assert_eq!(loaded.doubts, []);
        assert_eq!(floppy(loaded).format(), Some(format));
    }
    let mut dos = image::save(empty_volume(FileSystem::Dos33).disk(), Format::Po)
        .unwrap()
        .bytes;
    assert!(may_change(&dos, 4352, as_dsk));
    // A catalog of one sector, the fifteenth, reads alike in every order.
    dos[17 * 4096 + 256..18 * 4096].fill(0);
    dos[..4096].copy_from_slice(&pattern(0, 4096));
    assert!(!may_change(&dos, 4352, as_dsk));
}

#[test]
fn an_apple_disk_of_41_tracks_is_refused_as_that() {
    let volume = empty_volume(FileSystem::Dos33);
    for (format, track) in [(Format::Do, 4096), (Format::Po, 4096), (Format::Nib, 6656)] {
        let mut file = image::save(volume.disk(), format).unwrap().bytes;
        file.resize(41 * track, 0);
        let error = named(&file, "dsk").unwrap_err();
        assert!(error.to_string().contains("41 tracks"), "{format}: {error}");
    }
    assert!(
        named(&pattern(0, 42 * 4096), "do")
            .unwrap_err()
            .to_string()
            .contains("42 tracks")
    );
}

#[test]
fn spare_sectors_do_not_begin_a_cylinder() {
    let os9 = empty_volume(FileSystem::Os9).disk().to_bytes().unwrap();
    for (disk, spare) in [
        (&os9, vec![0xE5; 256]),
        (&os9, pattern(0, 768)),
        (&disk_basic(35), vec![0; 256]),
    ] {
        let file = [&disk[..], &spare].concat();
        assert!(!notes(&file).contains("ends early"), "{}", notes(&file));
        assert_eq!(extent(plain(&file)), (35, 1));
    }
    // With no volume to say where the disk ends, sectors that hold something are part of it.
    assert_eq!(extent(plain(&pattern(0, 161_280 + 768))), (36, 1));
}

#[test]
fn an_imd_need_not_have_the_usual_signature() {
    let record = COCO.imd_record(5, 0, 0, 1);
    assert!(COCO.are_on(&load(&[b"IMDU\r\n\x1A", &record[..]].concat()), 0));
    let unsigned = [b"A comment\x1A", &record[..]].concat();
    assert!(COCO.are_on(&floppy(named(&unsigned, "imd").unwrap()), 0));
    let mut text = pattern(0, 161_280);
    text[..6].copy_from_slice(b"IMDB\r\x1A");
    assert_eq!(load(&text).format(), Some(Format::Jvc));
}

#[test]
fn xroar_protects_a_dmk_in_byte_11() {
    let mut dmk = COCO.dmk(6400, 0);
    assert!(!load(&dmk).is_write_protected());
    dmk[11] = 0xFF;
    assert!(load(&dmk).is_write_protected());
}
