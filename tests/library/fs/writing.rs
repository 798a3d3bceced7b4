//! Writing as each system does.

use hubring::fs::{
    Attributes, FileSystem, FormatOptions, FsError, Part, Repair, Timestamp, Volume,
};
use hubring::image::{self, Format};
use hubring::layout::{DiskLayout, Layout, NibbleLayout};
use hubring::{Direct, HardDisk};

use crate::common::{pattern, read, shared};
use crate::support::*;

fn with(change: impl FnOnce(&mut Attributes)) -> Attributes {
    let mut attributes = Attributes::default();
    change(&mut attributes);
    attributes
}

fn granules(volume: &mut Volume<'_>, path: &str) -> String {
    let entry = volume.find(path).unwrap();
    volume.metadata(&entry).unwrap().details[0].1.clone()
}

#[test]
fn disk_basic_allocates_the_nearest_track() {
    let mut device = empty_volume(FileSystem::Decb);
    let mut volume = Volume::open(&mut device, None).unwrap();
    let order: Vec<_> = (0..10)
        .map(|file| {
            let name = format!("F{file}");
            put(&mut volume, &name, &[]);
            granules(&mut volume, &name)
        })
        .collect();
    assert_eq!(order.join(" "), "32 33 34 35 30 31 36 37 28 29");
    assert_eq!(volume.read_sector(307).unwrap()[68..], [0; 188]);
}

#[test]
fn disk_basic_fills_larger_disks_and_their_stock_granules_first() {
    for (tracks, count) in [(35, 68), (40, 78), (80, 156)] {
        let mut device = Direct::new(load(&vec![0xFF; tracks * 4608]));
        let mut volume = Volume::open(&mut device, None).unwrap();
        assert_eq!(
            volume.put("BIG", &vec![1; count * 2304 + 1], &Attributes::default()),
            Err(FsError::DiskFull)
        );
        put(&mut volume, "BIG", &pattern(1, count * 2304));
        assert!(
            contents(&mut volume, "BIG") == pattern(1, count * 2304)
                && volume.check(Repair::None).unwrap().is_empty()
        );
        assert!(
            granules(&mut volume, "BIG")
                .split(' ')
                .take(68)
                .all(|granule| granule.parse::<u8>().unwrap() < 68)
        );
    }
}

#[test]
fn a_disk_basic_binary_shows_its_segments() {
    let mut device = empty_volume(FileSystem::Decb);
    let mut volume = Volume::open(&mut device, None).unwrap();
    put(
        &mut volume,
        "game/bin",
        &[
            0, 0, 2, 0x40, 0, 1, 2, 0, 0, 1, 0x50, 0, 3, 0xFF, 0, 0, 0x40, 1,
        ],
    );
    let entry = volume.find("GAME.BIN").unwrap();
    let metadata = volume.inspect(&entry).unwrap();
    let details: Vec<_> = metadata
        .details
        .iter()
        .skip(1)
        .map(|(_, value)| &**value)
        .collect();
    assert_eq!(
        (
            metadata.file_type.as_deref(),
            &*metadata.flags,
            metadata.load_address
        ),
        (Some("binary"), "B", Some(0x4000))
    );
    assert_eq!(
        details,
        ["$4000-$4001, 2 bytes", "$5000-$5000, 1 bytes", "$4001"]
    );
}

/// Repeats what was typed into the real ROM, and compares the FAT and the directory.
#[test]
#[ignore = "needs the corpus"]
fn disk_basic_runs_give_the_roms_fat_and_directory() {
    type Run = fn(&mut Volume<'_>);
    fn direct() -> Attributes {
        with(|attributes| attributes.set = vec!["direct".into()])
    }
    fn data(volume: &mut Volume<'_>, name: &str, size: usize) {
        put(volume, &format!("{name}.DAT"), &vec![b'X'; size]);
    }
    let runs: [(&str, Run); 7] = [
        ("fresh", |_| {}),
        ("sizes", |volume| {
            data(volume, "EMPTY", 0);
            for size in [1, 255, 256, 257, 512, 2303, 2304, 2305, 4608] {
                data(volume, &format!("N{size}"), size);
            }
            for size in [256, 2304] {
                put(volume, &format!("M{size}.BIN"), &vec![0; size]);
            }
            put(volume, "TOK.BAS", b"\xFF\0\x08\x26\x07\0\x0A\x82\0\0\0");
            put(volume, "ASC.BAS", b"\r10 REM\r");
            for (name, size) in [("DEMPTY", 0), ("D256", 256), ("D2304", 2304)] {
                volume
                    .put(&format!("{name}.DAT"), &vec![0; size], &direct())
                    .unwrap();
            }
        }),
        ("many-files", |volume| {
            for number in 1..=68 {
                put(
                    volume,
                    &format!("F{number}.DAT"),
                    format!(" {number} \r").as_bytes(),
                );
            }
            assert_eq!(
                volume.put("F69.DAT", &[], &Attributes::default()),
                Err(FsError::DiskFull)
            );
        }),
        ("one-big-file", |volume| data(volume, "BIG", 68 * 2304)),
        ("three-granule-files", |volume| {
            for number in 1..=22 {
                put(volume, &format!("T{number}.BIN"), &[0; 5010]);
            }
        }),
        ("extend", |volume| {
            for number in 1..=24 {
                data(volume, &format!("F{number}"), 0);
            }
            for number in (1..=20).chain([22, 23]) {
                remove(volume, &format!("F{number}.DAT"));
            }
            for name in ["F21.DAT", "F24.DAT"] {
                volume.append(name, &[0; 63 * 256], &direct()).unwrap();
            }
        }),
        ("kill-reuse", |volume| {
            for name in ["A", "B", "C"] {
                data(volume, name, 2400);
            }
            for name in ["A.DAT", "B.DAT"] {
                remove(volume, name);
            }
            data(volume, "D", 10);
        }),
    ];
    for (name, run) in runs {
        let mut driver = driver(formatted(Layout::DSKINI, 35, 1));
        run(&mut Volume::format(&mut driver, FileSystem::Decb, &FormatOptions::default()).unwrap());
        let ours = image::save(&disk_in(&driver), Format::Jvc).unwrap().bytes;
        let rom = read(shared(&format!("mame/traces/filesystem/{name}.dsk.xz")));
        for at in (17 * 4608..18 * 4608).step_by(32) {
            assert_eq!(ours[at..at + 32], rom[at..at + 32], "{name} at {at}");
        }
    }
}

#[test]
fn rbf_works_on_every_kind_of_disk_through_its_controller() {
    let short_track0 = DiskLayout::Ibm {
        tracks: Layout::OS9_MFM,
        track0: vec![Layout::OS9_FM],
    };
    let disks = [
        formatted(short_track0, 40, 2),
        formatted(Layout::OS9_FM, 40, 1),
        formatted(Layout::NITROS9, 80, 2),
        formatted(NibbleLayout::DOS33, 35, 1),
    ];
    for (disk, format) in disks
        .into_iter()
        .zip([Format::Jvc, Format::Jvc, Format::Jvc, Format::Do])
    {
        let mut driver = driver(disk);
        put(
            &mut Volume::format(&mut driver, FileSystem::Os9, &FormatOptions::default()).unwrap(),
            "File",
            &pattern(1, 30_000),
        );
        let bytes = image::save(&disk_in(&driver), format).unwrap().bytes;
        assert_eq!(
            (bytes.len() % 256, load(&bytes).geometry()),
            (0, disk_in(&driver).geometry())
        );
        let mut device = device(&bytes);
        let mut volume = Volume::open(&mut *device, None).unwrap();
        assert!(
            contents(&mut volume, "FILE") == pattern(1, 30_000)
                && volume.check(Repair::None).unwrap().is_empty()
        );
    }
}

#[test]
fn rbf_logical_sectors_go_up_to_32768_bytes() {
    for size in [256, 2048, 32_768] {
        let mut disk = HardDisk::blank(20_000).unwrap();
        let mut options = FormatOptions::default();
        options.os9_68k_sector_size = Some(size);
        let attributes = with(|a| {
            a.owner = Some(0x0203);
            a.modified = Timestamp::new(1991, 2, 3, 4, 5);
        });
        Volume::format(&mut disk, FileSystem::Os9, &options)
            .unwrap()
            .put("big", &pattern(2, 700_000), &attributes)
            .unwrap();
        let mut device = device(disk.as_bytes());
        let mut volume = Volume::open(&mut *device, None).unwrap();
        let entry = volume.find("big").unwrap();
        let metadata = volume.metadata(&entry).unwrap();
        assert_eq!(
            (
                metadata.owner.as_deref(),
                metadata.modified,
                &*metadata.flags
            ),
            (Some("2.3"), attributes.modified, "----r-wr")
        );
        assert!(
            contents(&mut volume, "big") == pattern(2, 700_000)
                && volume.check(Repair::None).unwrap().is_empty()
        );
    }
}

#[test]
fn rbf_frees_a_hard_linked_file_with_its_last_name() {
    let mut device = empty_volume(FileSystem::Os9);
    let mut volume = Volume::open(&mut device, None).unwrap();
    let free = volume.summary().unwrap().free;
    put(&mut volume, "a", &pattern(1, 1000));
    // A second entry for the descriptor at LSN 10, and a longer root.
    patch(
        &mut volume,
        3,
        96,
        &[&[b'b' | 0x80][..], &[0; 30], &[10]].concat(),
    );
    patch(&mut volume, 2, 12, &[128]);
    assert!(
        volume.check(Repair::Safe).unwrap()[0]
            .to_string()
            .contains("link count is 1, but 2 entries")
    );
    remove(&mut volume, "a");
    assert!(
        contents(&mut volume, "b") == pattern(1, 1000)
            && volume.check(Repair::None).unwrap().is_empty()
    );
    remove(&mut volume, "b");
    assert_eq!(volume.summary().unwrap().free, free);
}

#[test]
fn oasis_has_six_formats_and_honours_protection() {
    let layout = DiskLayout::Ibm {
        tracks: Layout::IBM_SYSTEM_34,
        track0: vec![Layout::IBM_3740; 2],
    };
    let mut driver = driver(formatted(layout, 77, 2));
    let mut volume =
        Volume::format(&mut driver, FileSystem::Oasis, &FormatOptions::default()).unwrap();
    assert_eq!(volume.summary().unwrap().total, 994 * 1024);
    for (format, size) in [
        ("sequential", 1270),
        ("direct", 1280),
        ("relocatable", 1280),
        ("absolute", 1280),
        ("indexed", 2048),
        ("keyed", 2048),
    ] {
        let attributes = with(|a| {
            a.file_type = Some(format.into());
            a.owner = Some(6);
            a.modified = Timestamp::new(1984, 12, 31, 23, 59);
        });
        volume
            .put(&format[..5], &pattern(1, 1100), &attributes)
            .unwrap();
        let entry = volume.find(&format[..5]).unwrap();
        let metadata = volume.metadata(&entry).unwrap();
        let data = volume.read(&entry, Part::Contents).unwrap();
        assert_eq!(
            (
                metadata.file_type,
                metadata.owner.as_deref(),
                metadata.modified,
                data.len()
            ),
            (attributes.file_type, Some("6"), attributes.modified, size)
        );
        assert!(data.starts_with(&pattern(1, 1100)));
        volume
            .set_attributes(&entry, &with(|a| a.set = vec!["delete-protect".into()]))
            .unwrap();
        assert!(matches!(volume.remove(&entry), Err(FsError::Protected(_))));
    }
    assert_eq!(volume.check(Repair::None).unwrap(), []);
    let raw = image::save(&disk_in(&driver), Format::Jvc).unwrap().bytes;
    assert_eq!(
        (raw.len(), load(&raw).geometry()),
        (3978 * 256, disk_in(&driver).geometry())
    );
}

#[test]
fn rdos_reuses_the_first_deleted_slot_that_is_large_enough() {
    let mut device = empty_volume(FileSystem::Rdos32);
    let mut volume = Volume::open(&mut device, None).unwrap();
    for (name, size) in [("A", 256), ("B", 2560), ("C", 5000)] {
        put(&mut volume, name, &vec![1; size]);
    }
    for name in ["A", "B"] {
        remove(&mut volume, name);
    }
    volume
        .put(
            "NOTE",
            &FileSystem::Rdos32
                .text_from_host(&b"hi\n".repeat(100))
                .unwrap(),
            &with(|a| a.text = true),
        )
        .unwrap();
    assert_eq!(
        volume.read_sector(13).unwrap()[0x58..0x60],
        [b'T' | 0x80, 10, 0x00, 0xB1, 0, 2, 27, 0]
    );
    assert_eq!(contents(&mut volume, "note"), b"\xE8\xE9\x8D".repeat(100));
    assert!(matches!(
        volume.put("RDOS DATA DISK", &[], &Attributes::default()),
        Err(FsError::Protected(_))
    ));
}

#[test]
fn a_refused_change_writes_nothing() {
    for (system, slots, long_name) in [
        (FileSystem::Decb, 72, "NINECHARS"),
        (FileSystem::Oasis, 112, "A-B"),
        (FileSystem::Rdos3, 87, "A\"B"),
    ] {
        let mut device = if system == FileSystem::Decb {
            Direct::new(load(&[0xFF; 184_320]))
        } else {
            empty_volume(system)
        };
        let mut volume = Volume::open(&mut device, None).unwrap();
        assert!(matches!(
            volume.put(long_name, &[], &Attributes::default()),
            Err(FsError::IllegalName { .. })
        ));
        for number in 0..slots {
            put(&mut volume, &format!("F{number}"), b"x");
        }
        assert_eq!(volume.check(Repair::None).unwrap(), []);
        let before = device.disk().to_bytes().unwrap();
        let mut volume = Volume::open(&mut device, None).unwrap();
        assert_eq!(
            volume.put("MORE", b"x", &Attributes::default()),
            Err(FsError::DirectoryFull)
        );
        assert!(
            volume
                .put("F1", &vec![0; 400_000], &Attributes::default())
                .is_err()
        );
        assert!(device.disk().to_bytes().unwrap() == before);
    }
}

#[test]
fn text_converts_both_ways() {
    let utf16: Vec<u8> = "\u{FEFF}A\r\nB\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for host in [&b"A\nB\n"[..], b"\xEF\xBB\xBFA\r\nB\r\n", b"A\rB\r", &utf16] {
        assert_eq!(FileSystem::Os9.text_from_host(host).unwrap(), b"A\rB\r");
        assert_eq!(
            FileSystem::Dos33.text_from_host(host).unwrap(),
            b"\xC1\x8D\xC2\x8D"
        );
    }
    assert_eq!(
        (
            FileSystem::Oasis.text_to_host(b"A\r\x1A\x1A"),
            FileSystem::Rdos3.text_to_host(b"\xC1\x8D")
        ),
        ("A\n".into(), "A\n".into())
    );
    assert_eq!(
        FileSystem::Decb.text_from_host("a\n€".as_bytes()),
        Err(FsError::NotText {
            line: 2,
            character: '€'
        })
    );
}
