//! How an OS-9 volume's space is laid out and given to files.

use hubring::HardDisk;
use hubring::fs::{Attributes, FileSystem, FormatOptions, FsError, Repair, Volume};
use hubring::image::{self, Format};
use hubring::layout::Layout;

use crate::common::pattern;
use crate::support::*;

#[test]
fn an_os9_hard_disk_formats() {
    let mut disk = HardDisk::blank(65_000).unwrap();
    assert_eq!(
        Volume::format(&mut disk, FileSystem::Os9, &FormatOptions::default())
            .unwrap()
            .check(Repair::None)
            .unwrap(),
        []
    );
    assert_eq!(
        disk.as_bytes()[..11],
        [0, 0xFD, 0xE8, 18, 0x1F, 0xBD, 0, 1, 0, 0, 33]
    );
}

#[test]
fn a_new_os9_map_has_one_free_run() {
    let mut driver = driver(formatted(Layout::NITROS9, 35, 1));
    Volume::format(&mut driver, FileSystem::Os9, &FormatOptions::default()).unwrap();
    let bytes = image::save(&disk_in(&driver), Format::Jvc).unwrap().bytes;
    assert_eq!(
        (bytes[0x10], &bytes[4..6], &bytes[10 * 256..11 * 256]),
        (0x02, &[0, 79][..], &[0xE5; 256][..])
    );
    assert_eq!(
        bytes[256..512],
        [&[0xFF, 0xC0][..], &[0; 76], &[0x03], &[0xFF; 177]].concat()
    );
}

#[test]
fn a_full_disk_or_a_49th_segment_changes_nothing_and_defrag_helps() {
    let mut device = empty_volume(FileSystem::Os9);
    let mut volume = Volume::open(&mut device, None).unwrap();
    let count = (0..)
        .take_while(|number| {
            volume
                .put(&format!("f{number}"), b"x", &Attributes::default())
                .is_ok()
        })
        .count();
    for number in (0..count).step_by(2) {
        remove(&mut volume, &format!("f{number}"));
    }
    let before = device.disk().to_bytes().unwrap();
    let mut volume = Volume::open(&mut device, None).unwrap();
    assert_eq!(
        volume.put("big", &pattern(1, 40_000), &Attributes::default()),
        Err(FsError::TooFragmented(48))
    );
    assert_eq!(
        volume.put("big", &pattern(1, 140_000), &Attributes::default()),
        Err(FsError::DiskFull)
    );
    assert!(device.disk().to_bytes().unwrap() == before);

    let mut volume = Volume::open(&mut device, None).unwrap();
    volume.defragment().unwrap();
    put(&mut volume, "big", &pattern(1, 40_000));
    let entry = volume.find("big").unwrap();
    assert_eq!(
        (
            volume.metadata(&entry).unwrap().extents.len(),
            volume.check(Repair::None).unwrap()
        ),
        (1, vec![])
    );
}
