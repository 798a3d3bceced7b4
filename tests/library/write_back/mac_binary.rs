//! Images in a MacBinary wrapper.

use hubring::image::{self, Contents, Format};
use hubring::{HardDisk, SectorAddress, SectorDevice, TrackShape};

use super::files::File;
use super::ibm_guest::format;
use crate::common::pattern;
use crate::image::made::{disk_basic, floppy, load_with, notes};
use crate::support::{load, sectors};

const RESOURCES: &[u8] = b"a resource fork";

/// A file as the MacBinary II standard has it.
fn wrapped(name: &str, data: &[u8]) -> Vec<u8> {
    let mut file = vec![0; 128];
    file[1] = name.len() as u8;
    file[2..][..name.len()].copy_from_slice(name.as_bytes());
    file[65..73].copy_from_slice(b"dImgdCpy");
    file[83..87].copy_from_slice(&(data.len() as u32).to_be_bytes());
    file[87..91].copy_from_slice(&(RESOURCES.len() as u32).to_be_bytes());
    file[122..124].fill(129);
    let crc = crc::Crc::<u16>::new(&crc::CRC_16_XMODEM).checksum(&file[..124]);
    file[124..126].copy_from_slice(&crc.to_be_bytes());
    for fork in [data, RESOURCES] {
        file.extend(fork);
        file.resize(file.len().next_multiple_of(128), 0);
    }
    file
}

#[test]
fn a_floppy_goes_back_into_its_wrapper_even_if_it_has_grown() {
    let old = wrapped("Games", &disk_basic(35));
    assert!(notes(&old).contains("MacBinary") && load(&old).to_bytes().unwrap() == old);
    let grow = |file: &[u8]| format(load(file), 0..35, 1, TrackShape::COCO);
    let bare = grow(&disk_basic(35)).to_bytes().unwrap();
    assert!(image::write_back(&grow(&old)).image == Some(wrapped("Games", &bare)));
}

#[test]
fn the_name_inside_settles_the_order_and_a_conversion_names_the_wrapper() {
    let data = pattern(0, 143_360);
    let disk = File::new(wrapped("Game.po", &data), "bin").load();
    assert!(sectors(&disk) == sectors(&File::new(data.clone(), "po").load()));
    let saved = image::save(&disk, Format::Woz2).unwrap();
    assert!(saved.notes.iter().any(|note| note.contains("MacBinary")));

    let bare = load_with(&wrapped("Game.po", &data), |options| options.unwrap = true);
    assert!(floppy(bare).to_bytes().unwrap() == data);
}

#[test]
fn a_diskcopy_file_in_a_wrapper_takes_a_change() {
    let changed = |file: &[u8]| {
        let Contents::HardDisk(mut disk) = load_with(file, |_| {}).contents else {
            panic!("not a hard disk")
        };
        disk.write(SectorAddress::new(3, 0, 5), &[7; 256]).unwrap();
        disk
    };
    let blank = HardDisk::blank(3200).unwrap();
    let bare = image::save_hard_disk(&blank, Format::DiskCopy)
        .unwrap()
        .bytes;
    let disk = changed(&wrapped("Disk.image", &bare));
    assert!(disk.as_bytes() == wrapped("Disk.image", changed(&bare).as_bytes()));
    let blocks = image::save_hard_disk(&disk, Format::Po).unwrap();
    assert_eq!(
        (blocks.bytes.len(), blocks.bytes[(3 * 256 + 5) * 256]),
        (819_200, 7)
    );
    assert!(blocks.notes.iter().any(|note| note.contains("MacBinary")));
}

#[test]
fn a_disk_that_starts_with_a_wrapped_file_is_not_unwrapped() {
    let mut disk = pattern(0, 161_280);
    let file = wrapped("Small", &pattern(1, 20_000));
    disk[..file.len()].copy_from_slice(&file);
    assert!(!notes(&disk).contains("MacBinary"));
}
