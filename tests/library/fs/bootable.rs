//! Taking an operating system from another disk.

use hubring::SectorDevice;
use hubring::fs::{Attributes, FileSystem, FsError, Volume};
use sha2::{Digest, Sha256};

use super::volumes::{Store, two_files};
use crate::common::{pattern, read, shared};
use crate::support::*;

fn copy_system(to: &mut dyn SectorDevice, from: &mut dyn SectorDevice) -> Result<(), FsError> {
    Volume::open(to, None)?.copy_system(&mut Volume::open(from, None)?)
}

/// The bytes that DD.BT and DD.BSZ name.
fn booted(image: &[u8]) -> &[u8] {
    let [high, middle, low, size_high, size_low] = image[0x15..0x1A].try_into().unwrap();
    let lsn = u32::from_be_bytes([0, high, middle, low]) as usize;
    &image[lsn * 256..][..u16::from_be_bytes([size_high, size_low]).into()]
}

/// A CoCo system disk of our own bytes.
fn made_up_os9() -> Store {
    let mut store = Store::formatted(FileSystem::Os9, 35, 1);
    let mut volume = Volume::open(&mut store, None).unwrap();
    put(&mut volume, "OS9Boot", &pattern(1, 20_000));
    let boot = volume.find("OS9Boot").unwrap();
    let lsn = volume.metadata(&boot).unwrap().extents[0].start as u8;
    patch(&mut volume, 0, 0x15, &[0, 0, lsn, 0x4E, 0x20]);
    patch(&mut volume, 612, 0, b"OS kernel");
    patch(&mut volume, 629, 253, b"end");
    volume
        .make_directory("CMDS", &Attributes::default())
        .unwrap();
    for name in ["CMDS/Shell", "CMDS/dir", "SysGo", "startup"] {
        put(&mut volume, name, name.as_bytes());
    }
    store
}

#[test]
fn an_os9_disk_gets_the_track_the_boot_file_and_a_shell() {
    let mut store = Store::formatted(FileSystem::Os9, 40, 2);
    copy_system(&mut store, &mut made_up_os9()).unwrap();
    let mut volume = Volume::open(&mut store, None).unwrap();
    assert_eq!(
        paths(&mut volume),
        ["OS9Boot", "SysGo", "CMDS", "CMDS/Shell"]
    );
    // The track is not given to a file.
    let free = volume.summary().unwrap().free as usize;
    put(&mut volume, "rest", &vec![0; free - 256]);
    assert_eq!(findings(&mut volume), "");
    let image = store.bytes();
    assert!(booted(&image) == pattern(1, 20_000));
    let track = &image[1224 * 256..1242 * 256];
    assert!(track.starts_with(b"OS kernel") && track.ends_with(b"end"));
}

#[test]
fn a_data_disk_has_no_system_to_give_and_a_short_one_cannot_take_it() {
    for system in [FileSystem::Os9, FileSystem::Dos33, FileSystem::ProDos] {
        let mut target = Store::of(&mut empty_volume(system));
        let before = target.clone();
        let error = copy_system(&mut target, &mut two_files(system)).unwrap_err();
        assert!(
            error.to_string().starts_with("the source has no"),
            "{error}"
        );
        assert!(target == before);
    }
    let error = copy_system(
        &mut Store::formatted(FileSystem::Os9, 34, 1),
        &mut made_up_os9(),
    )
    .unwrap_err();
    assert!(error.to_string().contains("track 34"));
}

#[test]
#[ignore = "needs the corpus"]
fn real_os9_systems_arrive_whole() {
    let sources = [
        (
            "filesystems/corpus/os9/invaders09.dsk",
            1224..1242,
            "5e10c0e1a6792b21",
            23_234,
        ),
        (
            "filesystems/corpus/os9/nitros9-720k-jvc2.dsk",
            1224..1242,
            "86008a56ef684eca",
            23_457,
        ),
        (
            "more-systems/corpus/os9/dragon-system.vdk",
            2..18,
            "7580527a8572a273",
            12_172,
        ),
    ];
    for (path, track, digest, size) in sources {
        let mut source = device(&read(shared(path)));
        let mut store = Store::formatted(FileSystem::Os9, 40, 2);
        copy_system(&mut store, &mut *source).unwrap();
        assert_eq!(findings(&mut Volume::open(&mut store, None).unwrap()), "");
        let image = store.bytes();
        let found = Sha256::digest(&image[track.start * 256..track.end * 256]);
        assert!(format!("{found:x}").starts_with(digest), "{path}");
        assert_eq!(booted(&image).len(), size);
        assert!(
            booted(&image) == contents(&mut Volume::open(&mut *source, None).unwrap(), "OS9Boot")
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn real_apple_systems_arrive_whole() {
    let sources = [
        (
            "dos/dos33master_2.woz",
            FileSystem::Dos33,
            0..37,
            &["HELLO"][..],
        ),
        ("dos/3.2.1-master.d13", FileSystem::Dos32, 0..36, &["HELLO"]),
        (
            "prodos/simple-sparse-800k.po",
            FileSystem::ProDos,
            0..4,
            &["PRODOS", "BASIC.SYSTEM"],
        ),
    ];
    for (name, system, sectors, files) in sources {
        let mut source = device(&read(shared(&format!("apple/corpus/{name}"))));
        let mut target = empty_volume(system);
        copy_system(&mut target, &mut *source).unwrap();
        let mut old = Volume::open(&mut *source, None).unwrap();
        let mut new = Volume::open(&mut target, None).unwrap();
        assert!(
            sectors
                .into_iter()
                .all(|number| new.read_sector(number).unwrap() == old.read_sector(number).unwrap())
        );
        assert_eq!(paths(&mut new), files);
        assert_eq!(findings(&mut new), "");
    }
}
