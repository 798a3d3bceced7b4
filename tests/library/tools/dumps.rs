//! Merging, comparing and fingerprinting the dumps of a disk.

use hubring::analysis::{self, Difference};
use hubring::fs::{FileSystem, Partition, Volume};
use hubring::image::{self, Contents, Format};
use hubring::{Disk, Fault, SectorAddress, SectorDevice};
use sha2::{Digest, Sha256};

use crate::common::pattern;
use crate::support::*;

fn file(disk: &Disk, format: Format) -> Vec<u8> {
    image::save(disk, format).unwrap().bytes
}

fn floppy(bytes: &[u8]) -> Contents {
    Contents::Floppy(load(bytes))
}

fn apple() -> Disk {
    let mut device = empty_volume(FileSystem::Dos33);
    let mut volume = Volume::open(&mut device, None).unwrap();
    put(&mut volume, "F", &pattern(1, 30_000));
    device.disk().clone()
}

fn merged(dumps: &[Contents]) -> Disk {
    let merged = analysis::merge(dumps).unwrap();
    assert_eq!((merged.disagreements, merged.unreadable), (vec![], vec![]));
    match merged.contents {
        Contents::Floppy(disk) => disk,
        Contents::HardDisk(_) => panic!("a hard disk"),
    }
}

/// Changes the byte so far past the `nth` of a mark.
fn spoil(file: &mut [u8], mark: &[u8], nth: usize, offset: usize) {
    let mut starts = (0..file.len()).filter(|&at| file[at..].starts_with(mark));
    let byte = starts.nth(nth).unwrap() + offset;
    file[byte] = if file[byte] == 0xEB { 0xEF } else { 0xEB };
}

#[test]
fn the_fingerprint_is_as_documented_in_every_container() {
    let data = pattern(0, 161_280);
    let mut hash = Sha256::new();
    for (number, sector) in data.chunks(256).enumerate() {
        let cylinder = (number / 18) as u8;
        hash.update([0, cylinder, 0, (number % 18 + 1) as u8, cylinder, 0, 1, 0]);
        hash.update(sector);
    }
    let expected: [u8; 32] = hash.finalize().into();
    for format in [
        Format::Jvc,
        Format::Vdk,
        Format::Dmk,
        Format::Imd,
        Format::Hfe,
    ] {
        let copy = floppy(&file(&load(&data), format));
        assert_eq!(analysis::fingerprint(&copy), expected, "{format}");
    }
    let original = analysis::fingerprint(&Contents::Floppy(apple()));
    for format in [Format::Po, Format::Nib, Format::TwoMg, Format::Woz2] {
        let copy = floppy(&file(&apple(), format));
        assert_eq!(analysis::fingerprint(&copy), original, "{format}");
    }
}

#[test]
fn bad_data_and_bad_ids_are_mended_from_another_container() {
    const MFM: [&[u8]; 2] = [b"\xA1\xA1\xA1\xFE", b"\xA1\xA1\xA1\xFB"];
    const NIBBLES: [&[u8]; 2] = [b"\xD5\xAA\x96", b"\xD5\xAA\xAD"];
    for (disk, format, other, [id, data], number_at) in [
        (patterned(), Format::Dmk, Format::Imd, MFM, 6),
        (apple(), Format::Nib, Format::Woz2, NIBBLES, 8),
    ] {
        let [mut a, mut b] = [0; 2].map(|_| file(&disk, format));
        spoil(&mut a, data, 37, 100);
        spoil(&mut b, data, 38, 100);
        spoil(&mut a, id, 100, number_at);
        spoil(&mut b, id, 102, number_at);
        let b = image::save_lossy(&load(&b), other).unwrap().bytes;
        let dumps = [floppy(&a), floppy(&b)];
        assert_eq!(analysis::diff(&dumps[0], &dumps[1], None).sectors.len(), 4);
        let result = load(&file(&merged(&dumps), format));
        for (cylinder, side) in disk.geometry().tracks() {
            let [ours, theirs] = [&result, &disk].map(|disk| disk.sectors(cylinder, side));
            assert!(ours == theirs, "{format}: cylinder {cylinder}");
        }
    }
}

#[test]
fn the_filler_past_a_short_files_end_is_no_reading() {
    let mut device = empty_volume(FileSystem::Os9);
    put(
        &mut Volume::open(&mut device, None).unwrap(),
        "F",
        &pattern(1, 150_000),
    );
    let whole = file(device.disk(), Format::Jvc);
    let short = floppy(&whole[..100_096]);
    let result = merged(&[short.clone(), short, floppy(&whole)]);
    assert!(file(&result, Format::Jvc) == whole);
}

#[test]
fn a_sector_that_a_tool_has_filled_loses_a_tie() {
    let whole = pattern(0, 161_280);
    let mut filled = whole.clone();
    filled[256..512].fill(0);
    let merged = analysis::merge(&[floppy(&filled), floppy(&whole)]).unwrap();
    let [disagreement] = &merged.disagreements[..] else {
        panic!("{:?}", merged.disagreements)
    };
    assert_eq!(disagreement.at, SectorAddress::new(0, 0, 2));
    assert_eq!(
        (&disagreement.taken, &disagreement.rejected),
        (&vec![1], &vec![0])
    );
    assert_eq!(
        analysis::diff(&merged.contents, &floppy(&whole), None).sectors,
        []
    );
}

#[test]
fn a_sector_is_traced_to_its_file_in_every_system() {
    const MARKER: &[u8] = b"\xC8\xC5\xD2\xC5\xA0\xC9\xD4\xA0\xC9\xD3";
    for system in [
        FileSystem::Decb,
        FileSystem::Os9,
        FileSystem::DragonDos,
        FileSystem::Oasis,
        FileSystem::Rdos33,
        FileSystem::Dos33,
        FileSystem::ProDos,
    ] {
        let mut device = empty_volume(system);
        let mut volume = Volume::open(&mut device, None).unwrap();
        put(&mut volume, "A", &[0xC1; 1000]);
        put(&mut volume, "B", &[&[0xC2; 600], MARKER].concat());
        let path = volume
            .list(&volume.root(), true)
            .entries
            .into_iter()
            .map(|entry| entry.path);
        let path = path
            .filter(|path| path.starts_with('B'))
            .collect::<String>();
        let is_marked = |data: Vec<u8>| data.windows(MARKER.len()).any(|bytes| bytes == MARKER);
        let mut addresses = device.geometry().addresses();
        let at = addresses
            .find(|&at| device.read(at).is_ok_and(is_marked))
            .unwrap();
        let holders = analysis::holders(&Contents::Floppy(device.disk().clone()), None, [at]);
        let paths: Vec<_> = holders[&at].iter().map(|file| &file.path).collect();
        assert_eq!(paths, [&path], "{system}");
    }
}

#[test]
fn each_disk_of_a_set_is_compared() {
    let loaded = image::load(&vec![0xFF; 3 * 161_280], &Default::default()).unwrap();
    let Contents::HardDisk(mut set) = loaded.contents.clone() else {
        panic!("a floppy")
    };
    let last = Partition::all(&mut set)[2];
    put(
        &mut Volume::open(&mut last.on(&mut set), None).unwrap(),
        "A",
        b"B",
    );
    let diff = analysis::diff(&loaded.contents, &Contents::HardDisk(set), None);
    let [(file, Difference::OnlyInSecond)] = &diff.files[..] else {
        panic!("{diff:?}")
    };
    assert_eq!((file.volume, file.path.as_str()), (Some(2), "A"));
}

#[test]
fn an_apple_sector_stays_bad_on_a_track_that_is_laid_out_afresh() {
    let mut a = file(&apple(), Format::Nib);
    spoil(&mut a, b"\xD5\xAA\xAD", 37, 100);
    let mut b = a.clone();
    // Each has lost the address of another sector of that track.
    spoil(&mut a, b"\xD5\xAA\x96", 40, 0);
    spoil(&mut b, b"\xD5\xAA\x96", 42, 0);
    let merged = analysis::merge(&[floppy(&a), floppy(&b)]).unwrap();
    let (Contents::Floppy(disk), [bad]) = (&merged.contents, &merged.unreadable[..]) else {
        panic!("{:?}", merged.unreadable)
    };
    for format in [Format::Nib, Format::Woz2] {
        let error = driver(load(&file(disk, format))).read(bad.at).unwrap_err();
        assert_eq!(error.fault, Fault::BadData, "{format}");
    }
}
