//! The gate, against writers that are wrong on purpose.

use hubring::fs::{Attributes, FileSystem, FormatOptions, Gate, Partition, Refusal, Volume};
use hubring::image::{self, Contents, Format, LoadOptions};
use hubring::{Direct, Geometry, HardDisk, SectorAddress, SectorDevice, SectorError};

use crate::common::pattern;
use crate::support::*;

pub const WRITABLE: [FileSystem; 10] = [
    FileSystem::Decb,
    FileSystem::Os9,
    FileSystem::DragonDos,
    FileSystem::Oasis,
    FileSystem::Dos32,
    FileSystem::Dos33,
    FileSystem::ProDos,
    FileSystem::Rdos32,
    FileSystem::Rdos3,
    FileSystem::Rdos33,
];

/// Runs `work` on an image file, and has the gate judge the result.
fn gated_with(
    file: &[u8],
    options: &LoadOptions,
    partition: Option<Partition>,
    work: impl FnOnce(&mut Gate, &mut dyn SectorDevice),
) -> Result<Vec<u8>, Refusal> {
    let mut contents = image::load(file, options).unwrap().contents;
    let mut gate = Gate::new(&mut contents, options);
    let changed = change(contents, |device| work(&mut gate, device));
    gate.pass(changed, partition)
}

pub fn gated(
    file: &[u8],
    work: impl FnOnce(&mut Gate, &mut dyn SectorDevice),
) -> Result<Vec<u8>, Refusal> {
    gated_with(file, &LoadOptions::default(), None, work)
}

fn change(contents: Contents, work: impl FnOnce(&mut dyn SectorDevice)) -> Contents {
    match contents {
        Contents::Floppy(disk) => {
            let mut device = Direct::new(disk);
            work(&mut device);
            Contents::Floppy(device.disk().clone())
        }
        Contents::HardDisk(mut disk) => {
            work(&mut disk);
            Contents::HardDisk(disk)
        }
    }
}

/// The same file after `work`, which no gate sees.
pub fn edited(file: &[u8], work: impl FnOnce(&mut Volume<'_>)) -> Vec<u8> {
    let contents = image::load(file, &LoadOptions::default()).unwrap().contents;
    match change(contents, |device| {
        work(&mut Volume::open(device, None).unwrap())
    }) {
        Contents::Floppy(disk) => disk.to_bytes().unwrap(),
        Contents::HardDisk(disk) => disk.into_bytes(),
    }
}

pub fn floppy(system: FileSystem) -> Vec<u8> {
    empty_volume(system).disk().to_bytes().unwrap()
}

pub fn hard_disk(system: FileSystem) -> Vec<u8> {
    let mut disk = HardDisk::blank(12_000).unwrap();
    Volume::format(&mut disk, system, &FormatOptions::default()).unwrap();
    disk.into_bytes()
}

/// Every kind of volume, each with a file to keep and its path. Hard disks take the gate's short cut.
fn volumes() -> Vec<(Vec<u8>, &'static str)> {
    let hard = [FileSystem::Os9, FileSystem::ProDos].map(hard_disk);
    let mut volumes = Vec::new();
    for file in WRITABLE.map(floppy).into_iter().chain(hard) {
        let mut path = "KEEP";
        let file = edited(&file, |volume| {
            if volume.file_system().has_directories() {
                for directory in ["A", "A/B"] {
                    let none = Attributes::default();
                    volume.make_directory(directory, &none).unwrap();
                }
                path = "A/B/KEEP";
            }
            put(volume, path, &pattern(1, 3000));
        });
        volumes.push((file, path));
    }
    volumes
}

/// Puts a file, by a writer that goes on to do `wrong`.
fn put_and(file: &[u8], wrong: impl FnOnce(&mut Volume<'_>)) -> Result<Vec<u8>, Refusal> {
    gated(file, |gate, device| {
        put(&mut gate.open(device, None).unwrap(), "NEW", b"new");
        wrong(&mut Volume::open(device, None).unwrap());
    })
}

fn first_sector(volume: &mut Volume<'_>, path: &str) -> u32 {
    let entry = volume.find(path).unwrap();
    volume.metadata(&entry).unwrap().extents[0].start
}

#[track_caller]
fn refusal(result: Result<Vec<u8>, Refusal>) -> Refusal {
    result.map(|_| "it passed").unwrap_err()
}

#[test]
fn a_right_writer_passes_with_the_file_that_it_made() {
    for (file, _) in volumes() {
        let expected = edited(&file, |volume| put(volume, "NEW", b"new"));
        assert!(put_and(&file, |_| {}).unwrap() == expected);
    }
}

#[test]
fn a_writer_that_harms_another_file_is_stopped() {
    for (file, keep) in volumes() {
        let stray = refusal(put_and(&file, |volume| {
            let sector = first_sector(volume, keep);
            patch(volume, sector, 100, b"stray");
        }));
        assert!(
            matches!(&stray, Refusal::Contents(p) if p == keep),
            "{stray}"
        );

        let gone = refusal(put_and(&file, |volume| remove(volume, keep)));
        assert!(matches!(&gone, Refusal::Lost(p) if p == keep), "{gone}");

        let extra = refusal(put_and(&file, |volume| put(volume, "GHOST", b"boo")));
        assert!(matches!(extra, Refusal::Appeared(_)), "{extra}");

        let altered = refusal(put_and(&file, |volume| {
            let mut with = Attributes::default();
            match volume.file_system() {
                FileSystem::Decb => with.file_type = Some("binary".into()),
                FileSystem::DragonDos => with.set.push("protected".into()),
                FileSystem::Os9 | FileSystem::Oasis => with.owner = Some(7),
                _ => with.load_address = Some(0x1234),
            }
            let entry = volume.find(keep).unwrap();
            volume.set_attributes(&entry, &with).unwrap();
        }));
        assert!(
            matches!(&altered, Refusal::Attributes(p) if p == keep),
            "{altered}"
        );
    }
}

#[test]
fn a_file_that_is_renamed_must_keep_its_bytes() {
    for (file, keep) in volumes() {
        let harmed = refusal(gated(&file, |gate, device| {
            let mut volume = gate.open(device, None).unwrap();
            let entry = volume.find(keep).unwrap();
            volume.rename(&entry, "MOVED").unwrap();
            let sector = first_sector(&mut volume, "MOVED");
            patch(&mut volume, sector, 100, b"stray");
        }));
        assert!(
            matches!(&harmed, Refusal::Contents(p) if p == keep),
            "{harmed}"
        );
    }
}

#[test]
fn a_change_that_failed_allows_nothing() {
    let file = edited(&floppy(FileSystem::Decb), |v| put(v, "KEEP", b"old"));
    let gone = refusal(gated(&file, |gate, device| {
        let mut volume = gate.open(device, None).unwrap();
        let too_long = volume.put("KEEP", &[0; 200_000], &Attributes::default());
        assert!(too_long.is_err());
        remove(&mut Volume::open(device, None).unwrap(), "KEEP");
    }));
    assert!(matches!(gone, Refusal::Lost(_)), "{gone}");
}

/// Drops the writes to one sector.
struct Forgetful<'a>(&'a mut dyn SectorDevice, SectorAddress);

impl SectorDevice for Forgetful<'_> {
    fn geometry(&self) -> Geometry {
        self.0.geometry()
    }

    fn read(&mut self, at: SectorAddress) -> Result<Vec<u8>, SectorError> {
        self.0.read(at)
    }

    fn write(&mut self, at: SectorAddress, data: &[u8]) -> Result<(), SectorError> {
        if at == self.1 {
            return Ok(());
        }
        self.0.write(at, data)
    }
}

#[test]
fn a_writer_that_forgets_the_map_is_stopped() {
    for (file, map) in [
        (floppy(FileSystem::Decb), 17 * 18 + 1),
        (floppy(FileSystem::Os9), 1),
        (floppy(FileSystem::Dos33), 17 * 16),
        (hard_disk(FileSystem::Os9), 1),
        (hard_disk(FileSystem::ProDos), 12),
    ] {
        let file = edited(&file, |volume| put(volume, "KEEP", b"old"));
        let found = refusal(gated(&file, |gate, device| {
            let at = Volume::open(device, None).unwrap().locate(map)[0];
            let mut device = Forgetful(device, at);
            put(&mut gate.open(&mut device, None).unwrap(), "NEW", b"new");
        }));
        assert!(matches!(found, Refusal::Finding(_)), "{found}");
    }
}

#[test]
fn an_old_finding_is_let_through_but_not_more_of_it() {
    let leak = |byte| move |volume: &mut Volume<'_>| patch(volume, 1, byte, &[0xFF]);
    let file = edited(&floppy(FileSystem::Os9), leak(40));
    put_and(&file, |_| {}).unwrap();
    let more = refusal(put_and(&file, leak(41)));
    assert!(matches!(more, Refusal::Finding(_)), "{more}");
}

/// The header of a VDK file, for a disk of 35 tracks.
const VDK: &[u8] = b"dk\x00\x01\x10\x10\0\0\x23\x01\0\0";

#[test]
fn a_file_must_stay_in_its_container_even_under_raw_writes() {
    let file = hard_disk(FileSystem::Os9);
    let mut options = LoadOptions::default();
    let write = |options: &LoadOptions| {
        gated_with(&file, options, None, |gate, device| {
            gate.allow_raw_writes();
            patch(&mut gate.open(device, None).unwrap(), 0, 0, VDK);
        })
    };
    let other = refusal(write(&options));
    assert!(matches!(other, Refusal::Container(Format::Vdk)), "{other}");
    options.format = Some(Format::Jvc);
    assert!(write(&options).unwrap().starts_with(VDK));
}

#[test]
fn a_writer_that_alters_the_geometry_is_stopped_unless_it_is_raw() {
    let mut disk = HardDisk::blank(1440).unwrap();
    Volume::format(&mut disk, FileSystem::Os9, &FormatOptions::default()).unwrap();
    let file = disk.into_bytes();
    // Only LSN 0 tells this from a floppy, and with another DD.TOT it makes no sense.
    let spoil = |volume: &mut Volume<'_>| patch(volume, 0, 0, &[1, 0, 0]);
    let other = refusal(put_and(&file, spoil));
    assert!(matches!(other, Refusal::Geometry(_)), "{other}");
    let raw = gated(&file, |gate, device| {
        gate.allow_raw_writes();
        spoil(&mut gate.open(device, None).unwrap());
    });
    assert!(raw.unwrap() == [&[1, 0, 0], &file[3..]].concat());
}

#[test]
fn a_writer_that_makes_it_another_system_is_stopped() {
    let file = edited(&floppy(FileSystem::Decb), |v| put(v, "KEEP", b"old"));
    let other = refusal(put_and(&file, |volume| {
        let os9 = floppy(FileSystem::Os9);
        for (number, sector) in (0..10).zip(os9.as_chunks().0) {
            volume.write_sector(number, sector).unwrap();
        }
    }));
    assert!(
        matches!(other, Refusal::FileSystem(FileSystem::Decb)),
        "{other}"
    );
}

#[test]
fn a_writer_that_reaches_the_next_volume_is_stopped() {
    let one = edited(&floppy(FileSystem::Decb), |v| put(v, "KEEP", b"old"));
    let set = one.repeat(3);
    let all = Partition::all(&mut *device(&set));
    let write = |to: Partition| {
        gated_with(
            &set,
            &LoadOptions::default(),
            Some(all[1]),
            |gate, whole| {
                put(
                    &mut gate.open(&mut to.on(whole), None).unwrap(),
                    "NEW",
                    b"new",
                );
            },
        )
    };
    write(all[1]).unwrap();
    assert!(matches!(refusal(write(all[2])), Refusal::Partition(2)));
}

#[test]
fn a_file_of_another_system_on_the_disk_is_kept() {
    let mut file = edited(&floppy(FileSystem::Os9), |v| put(v, "keep", b"old"));
    let basic = edited(&floppy(FileSystem::Decb), |v| put(v, "A", b"a"));
    let directory = 17 * 4608..18 * 4608;
    file[directory.clone()].copy_from_slice(&basic[directory]);
    let write = |length| {
        gated(&file, |gate, device| {
            let mut volume = gate.open(device, Some(FileSystem::Os9)).unwrap();
            put(&mut volume, "new", &pattern(2, length));
        })
    };
    write(1000).unwrap();
    // Disk BASIC's first file lies on track 16.
    let harmed = refusal(write(280 * 256));
    assert!(
        matches!(harmed, Refusal::OtherSystem(FileSystem::Decb, _)),
        "{harmed}"
    );
}

/// Bytes that start as a 6809 module does.
fn module(length: usize) -> Vec<u8> {
    [&[0x87, 0xCD], &pattern(length, length - 2)[..]].concat()
}

fn bootable_os9() -> Vec<u8> {
    edited(&floppy(FileSystem::Os9), |volume| {
        volume.write_boot_track(b"OS kernel").unwrap();
        put(volume, "OS9Boot", &module(5000));
        let entry = volume.find("OS9Boot").unwrap();
        volume.link_boot_file(&entry).unwrap();
    })
}

fn bootable_prodos() -> Vec<u8> {
    edited(&floppy(FileSystem::ProDos), |volume| {
        patch(volume, 0, 0, b"\x01loader");
        let mut with = Attributes::default();
        with.file_type = Some("SYS".into());
        volume.put("PRODOS", b"kernel", &with).unwrap();
    })
}

#[test]
fn a_writer_that_stops_a_disk_from_booting_is_stopped() {
    let basic = edited(&floppy(FileSystem::Decb), |volume| {
        patch(volume, 612, 0, b"OS");
        patch(volume, 17 * 18 + 1, 66, &[0xC9, 0xC9]);
    });
    let dragon = edited(&floppy(FileSystem::DragonDos), |volume| {
        patch(volume, 2, 0, b"OS");
        patch(volume, 20 * 18, 0, &[0, 0]);
    });
    for (file, sector, offset) in [
        (bootable_os9(), 613, 0),
        // DD.BT and DD.BSZ.
        (bootable_os9(), 0, 0x15),
        (bootable_prodos(), 1, 0),
        (floppy(FileSystem::Dos33), 5, 0),
        (basic, 625, 0),
        (dragon, 3, 0),
    ] {
        put_and(&file, |_| {}).unwrap();
        let bytes = [u8::from(offset == 0) * 9; 5];
        let stopped = refusal(put_and(&file, |v| patch(v, sector, offset, &bytes)));
        assert!(matches!(stopped, Refusal::Boot), "{sector}: {stopped}");
    }
}

#[test]
fn a_boot_file_can_be_removed_but_not_replaced_by_one_that_cannot_boot() {
    for (file, name) in [(bootable_os9(), "OS9Boot"), (bootable_prodos(), "PRODOS")] {
        let on = |work: &dyn Fn(&mut Volume<'_>)| {
            gated(&file, |gate, device| {
                work(&mut gate.open(device, None).unwrap())
            })
        };
        on(&|volume| remove(volume, name)).unwrap();
        let mut text = Attributes::default();
        text.file_type = (name == "PRODOS").then(|| "TXT".into());
        let stopped = refusal(on(&|volume| volume.put(name, b"text", &text).unwrap()));
        assert!(matches!(stopped, Refusal::Boot), "{stopped}");
    }
    let replaced = gated(&bootable_os9(), |gate, device| {
        put(
            &mut gate.open(device, None).unwrap(),
            "OS9Boot",
            &module(6000),
        );
    });
    assert_eq!(replaced.unwrap()[0x18..0x1A], 6000u16.to_be_bytes());
}

#[test]
fn a_file_that_is_cross_linked_can_be_removed() {
    // Each makes B start inside A.
    for (system, sector, offset, start) in [
        (FileSystem::Decb, 308, 32 + 13, 32),
        (FileSystem::Os9, 23, 18, 11),
        (FileSystem::Rdos33, 16, 64 + 30, 32),
    ] {
        let file = edited(&floppy(system), |volume| {
            put(volume, "A", &pattern(1, 3000));
            put(volume, "B", b"b");
            patch(volume, sector, offset, &[start]);
            assert!(findings(volume).contains("cross-linked"), "{system}");
        });
        for name in ["A", "B"] {
            let removed = gated(&file, |gate, device| {
                remove(&mut gate.open(device, None).unwrap(), name);
            });
            assert!(removed.unwrap() != file);
        }
    }
}
