//! What sound disks have that is not damage.

use hubring::fs::{FileSystem, Part, Repair, Volume};
use hubring::{SectorAddress, Severity};

use super::volumes::*;
use crate::common::{files, pattern, read, shared};
use crate::support::*;

/// Every entry can be described and read, and `check` has no error. Gives the warnings.
fn warnings(volume: &mut Volume<'_>) -> Vec<String> {
    for entry in volume.list(&volume.root(), true).entries {
        volume.metadata(&entry).unwrap();
        if !entry.is_dir {
            volume.read(&entry, Part::Contents).unwrap();
        }
    }
    let findings = volume.check(Repair::None).unwrap();
    let only_warnings = findings.iter().all(|f| f.severity == Severity::Warning);
    assert!(only_warnings, "{findings:?}");
    findings.into_iter().map(|f| f.message).collect()
}

#[test]
fn disk_basic_directory_art() {
    // A free granule, one off the disk, another file's, and plain names that share a free one.
    let drawings: [(&[u8; 11], u8); 4] = [
        (b"\x8F\x8F\x80\x80       ", 5),
        (b"-----------", 0xFF),
        (b"           ", 32),
        (b"BY ME      ", 5),
    ];
    for (name, granule) in drawings {
        let mut device = two_files(FileSystem::Decb);
        let mut volume = Volume::open(&mut device, None).unwrap();
        let entry = [&name[..], &[0, 74, granule, 0, 5], &[b' '; 16]].concat();
        patch(&mut volume, 308, 64, &entry.repeat(2));
        let art = ["2 entries are directory art, with no data of their own"];
        assert_eq!(warnings(&mut volume), art);

        let before = [307, 308].map(|sector| volume.read_sector(sector).unwrap());
        volume.check(Repair::Reclaim).unwrap();
        assert!([307, 308].map(|sector| volume.read_sector(sector).unwrap()) == before);
        put(&mut volume, "C", &pattern(3, 140_000));
        volume.defragment().unwrap();
        assert_eq!(warnings(&mut volume), art);
        assert_eq!(contents(&mut volume, "A"), pattern(1, 5080));
    }
}

#[test]
fn dos_directory_art() {
    // The catalog, a place off the disk, and the real file's list.
    for start in [[17, 15, 0], [99, 99, 4], [18, 0, 4]] {
        let mut device = dos_binary();
        let mut volume = Volume::open(&mut device, None).unwrap();
        dos_entry(&mut volume, 1, start, "BY ME", 0);
        let art = ["1 entry is directory art, with no data of its own"];
        assert_eq!(warnings(&mut volume), art);
    }
}

#[test]
fn data_after_the_end_of_a_disk_basic_directory() {
    let text = b"SOME TEXT THAT A BOOT LOADER PRINTS.\r".repeat(7);
    for junk in [&pattern(7, 256)[..], &text[..256]] {
        let mut device = Store::of(&mut two_files(FileSystem::Decb));
        device.sectors.insert(SectorAddress::new(17, 0, 11), None);
        let mut volume = Volume::open(&mut device, None).unwrap();
        for sector in 309..316 {
            patch(&mut volume, sector, 0, junk);
        }
        assert!(warnings(&mut volume).is_empty());

        // The eighth entry ends the first sector, and the end mark takes one byte of the next.
        for number in 0..6 {
            put(&mut volume, &format!("F{number}"), b"x");
        }
        assert_eq!(paths(&mut volume).len(), 8);
        assert_eq!(volume.read_sector(309).unwrap()[1..], junk[1..]);
    }
}

#[test]
fn a_file_after_the_end_of_the_directory_is_not_reclaimed() {
    let mut device = two_files(FileSystem::Decb);
    let mut volume = Volume::open(&mut device, None).unwrap();
    patch(&mut volume, 308, 0, &[0xFF]);
    volume.check(Repair::Reclaim).unwrap();
    assert_eq!(volume.read_sector(307).unwrap()[35], 0xC1);
}

#[test]
fn an_os9_map_that_is_rounded_down() {
    let mut device = two_files(FileSystem::Os9);
    patch(&mut Volume::open(&mut device, None).unwrap(), 0, 5, &[78]);
    let mut volume = Volume::open(&mut device, None).unwrap();
    assert!(warnings(&mut volume).is_empty());
    volume.defragment().unwrap();
    assert_eq!(volume.summary().unwrap().free, (624 - 33) * 256);
}

#[test]
fn rdos_sectors_that_were_never_written() {
    let mut device = Store::of(&mut two_files(FileSystem::Rdos32));
    // All of track 0, and the second sector of A, whose length becomes one sector.
    for (track, sector) in (0..13).map(|sector| (0, sector)).chain([(2, 1)]) {
        device
            .sectors
            .insert(SectorAddress::new(track, 0, sector), None);
    }
    device.sectors.remove(&SectorAddress::new(0, 0, 3));
    let mut volume = Volume::open(&mut device, None).unwrap();
    let a = volume.find("A").unwrap();
    assert!(volume.read(&a, Part::Contents).is_err() && volume.read(&a, Part::Raw).is_err());
    patch(&mut volume, 13, 0x3C, &[0, 1]);
    assert!(warnings(&mut volume).is_empty());
    assert_eq!(volume.read(&a, Part::Raw).unwrap()[256..512], [0; 256]);
    let system = contents(&mut volume, "RDOS DATA DISK");
    assert!(system.len() == 26 * 256 && system.starts_with(&[0; 13 * 256]));
}

#[test]
fn junk_in_a_dos_list_after_the_end_of_a_program_does_not_withhold_it() {
    let mut device = dos_binary();
    let mut volume = Volume::open(&mut device, None).unwrap();
    patch(&mut volume, LIST, 40, &[99, 99]);
    assert_eq!(contents(&mut volume, "A"), pattern(1, 300));
}

#[test]
fn dos_text_keeps_its_records() {
    let high = |text: &str| -> Vec<u8> {
        let set = |byte| if byte == b'.' { 0 } else { byte | 0x80 };
        text.bytes().map(set).collect()
    };
    let later = format!("ONE\r{}TWO\r", ".".repeat(296));
    let cases = [
        ("ONE\r", 4, false),
        ("ONE\r.LD TEXT\r", 4, true),
        ("ONE\r....TWO\r....", 512, false),
        ("........TWO\r", 512, false),
        (&later, 512, false),
    ];
    for (text, size, has_more) in cases {
        let mut device = dos(0, &high(text));
        let mut volume = Volume::open(&mut device, None).unwrap();
        let entry = volume.find("A").unwrap();
        let mut expected = high(text);
        expected.resize(size, 0);
        assert_eq!(contents(&mut volume, "A"), expected, "{text:?}");
        assert_eq!(volume.metadata(&entry).unwrap().has_more_text, has_more);
    }
}

#[test]
fn a_prodos_length_beyond_the_storage_type_and_a_pascal_area() {
    let mut device = prodos();
    let mut volume = Volume::open(&mut device, None).unwrap();
    patch(&mut volume, 14, 43 + 0x15, &[0, 0, 1]);
    patch(&mut volume, 4, 82, &[0x41]);
    assert!(warnings(&mut volume).is_empty());
    assert_eq!(contents(&mut volume, "D/F").len(), 65_536);
    assert_eq!(contents(&mut volume, "S")[..2], [10, 11]);
}

#[test]
#[ignore = "needs the corpus"]
fn real_disks_give_up_every_file() {
    let folders = [
        "apple/corpus/dos",
        "apple/corpus/prodos",
        "apple/corpus/rdos",
        "filesystems/corpus/decb",
        "filesystems/corpus/os9",
        "more-systems/corpus/decb",
        "more-systems/corpus/fm-track0",
        "more-systems/corpus/os9",
    ];
    let mut warned = Vec::new();
    for path in folders.iter().flat_map(|folder| files(&shared(folder), "")) {
        if path.extension().is_some_and(|extension| extension == "tsv") {
            continue;
        }
        let mut device = device(&read(&path));
        if !warnings(&mut Volume::open(&mut *device, None).unwrap()).is_empty() {
            warned.push(path.file_name().unwrap().display().to_string());
        }
    }
    assert_eq!(warned, ["dinorun.dsk", "nitros9-720k-jvc2.dsk"]);
}
