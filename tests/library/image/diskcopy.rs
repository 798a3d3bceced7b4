//! DiskCopy 4.2 files, made as Apple II File Type Note $E0/$0005 describes them.

use std::process::Command;

use hubring::fs::{FileSystem, FormatOptions, Volume};
use hubring::image::{self, Contents, Format, LoadError, SaveError};
use hubring::{Direct, Disk, HardDisk, Medium, SectorAddress, SectorDevice};

use super::made::*;
use crate::common::pattern;
use crate::support::*;

fn checksum(bytes: &[u8]) -> u32 {
    let mut sum = 0_u64;
    for word in bytes.chunks(2) {
        sum = (sum + 256 * u64::from(word[0]) + u64::from(word[1])) & 0xFFFF_FFFF;
        sum = sum >> 1 | (sum & 1) << 31;
    }
    sum as u32
}

fn diskcopy(kind: u8, data: &[u8], tags: &[u8]) -> Vec<u8> {
    let mut file = b"\x07My disk and some junk".to_vec();
    file.resize(64, 0);
    let sums = [data, tags.get(12..).unwrap_or_default()].map(checksum);
    let fields = [data.len() as u32, tags.len() as u32, sums[0], sums[1]];
    file.extend(fields.into_iter().flat_map(u32::to_be_bytes));
    [&file, &[kind, 0x22, 1, 0][..], data, tags].concat()
}

fn hard(file: &[u8]) -> HardDisk {
    match load_with(file, |_| {}).contents {
        Contents::HardDisk(disk) => disk,
        Contents::Floppy(_) => panic!("not a hard disk"),
    }
}

#[test]
fn a_change_keeps_the_name_and_tags_and_renews_the_checksum() {
    for (kind, blocks) in [(0, 800), (1, 1600)] {
        let tags = pattern(1, 12 * blocks);
        let mut data = pattern(0, 512 * blocks);
        let file = diskcopy(kind, &data, &tags);
        assert_eq!(notes(&file), "");
        let mut disk = hard(&file);
        disk.write(SectorAddress::new(1, 0, 2), &[7; 256]).unwrap();
        data[258 * 256..][..256].fill(7);
        assert!(disk.as_bytes() == diskcopy(kind, &data, &tags));
    }
}

#[test]
fn an_mfm_disk_is_a_floppy() {
    for (kind, sectors, medium) in [(2, 9, Medium::FiveInch), (3, 18, Medium::HighDensity)] {
        let mut data = pattern(0, 160 * sectors * 512);
        let disk = load(&diskcopy(kind, &data, &[]));
        assert_eq!(disk.medium(), medium);
        let imd = image::save(&disk, Format::Imd).unwrap();
        assert!(imd.notes.concat().contains("name"));
        let copy = converted(&imd.bytes, Format::DiskCopy).bytes;
        assert!(copy[64..] == diskcopy(kind, &data, &[])[64..]);

        let mut driver = driver(disk);
        driver
            .write(SectorAddress::new(1, 1, 2), &[7; 512])
            .unwrap();
        data[(3 * sectors + 1) * 512..][..512].fill(7);
        assert!(disk_in(&driver).to_bytes().unwrap() == diskcopy(kind, &data, &[]));
    }
}

#[test]
fn prodos_is_read_on_an_mfm_disk() {
    let mut blocks = HardDisk::blank(5760).unwrap();
    let mut volume =
        Volume::format(&mut blocks, FileSystem::ProDos, &FormatOptions::default()).unwrap();
    put(&mut volume, "A", &pattern(0, 30_000));
    let mut device = Direct::new(load(&diskcopy(3, blocks.as_bytes(), &[])));
    let mut volume = Volume::open(&mut device, None).unwrap();
    assert!(contents(&mut volume, "A") == pattern(0, 30_000));
}

#[test]
fn a_conversion_names_the_name_and_refuses_to_drop_tags() {
    let data = pattern(0, 819_200);
    let blank_tags = hard(&diskcopy(1, &data, &[0; 19_200]));
    let saved = image::save_hard_disk(&blank_tags, Format::Po).unwrap();
    assert!(saved.bytes == data);
    assert!(saved.notes[0].contains("name") && saved.notes[1].contains("tags"));

    let tagged = hard(&diskcopy(1, &data, &pattern(1, 19_200)));
    let error = image::save_hard_disk(&tagged, Format::Po).unwrap_err();
    assert!(error.to_string().contains("tags"), "{error}");
}

#[test]
fn only_a_disk_of_its_sizes_goes_into_one() {
    let data = pattern(0, 819_200);
    let saved = image::save_hard_disk(&hard(&data), Format::DiskCopy).unwrap();
    assert!(saved.bytes[64..] == diskcopy(1, &data, &[])[64..]);
    let larger = image::save_hard_disk(&HardDisk::blank(4000).unwrap(), Format::DiskCopy);
    assert!(matches!(larger, Err(SaveError::WrongMedium { .. })));
    let coco = image::save(&patterned(), Format::DiskCopy);
    assert!(matches!(coco, Err(SaveError::WouldLose { .. })));
}

#[test]
fn a_wrong_checksum_is_a_warning_and_a_short_file_an_error() {
    let file = diskcopy(1, &pattern(0, 819_200), &pattern(1, 19_200));
    for (at, part) in [(1000, "data"), (file.len() - 1, "tags")] {
        let mut damaged = file.clone();
        damaged[at] ^= 1;
        let remarks = load_with(&damaged, |_| {}).remarks;
        assert_eq!(remarks.len(), 1);
        assert!(remarks[0].is_warning && remarks[0].text.contains(part));
    }
    let cut = Disk::from_bytes(&file[..500_000]);
    assert!(matches!(cut, Err(LoadError::Malformed { .. })));
}

#[test]
#[ignore = "needs MAME's floptool"]
fn floptool_reads_our_files_and_we_read_its() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    let convert = |from, to, file: &[u8]| {
        std::fs::write(path("in"), file).unwrap();
        let mut command = Command::new("floptool");
        command
            .args(["flopconvert", from, to])
            .args([path("in"), path("out")]);
        assert!(command.output().unwrap().status.success());
        std::fs::read(path("out")).unwrap()
    };
    let data = pattern(0, 819_200);
    let ours = image::save_hard_disk(&hard(&data), Format::DiskCopy).unwrap();
    assert!(convert("dc42", "apple_gcr", &ours.bytes) == data);

    let theirs = convert("dc42", "dc42", &diskcopy(1, &data, &pattern(1, 19_200)));
    assert_eq!(notes(&theirs), "");
    let plain = image::save_hard_disk_lossy(&hard(&theirs), Format::Po).unwrap();
    assert!(plain.bytes == data);
}
