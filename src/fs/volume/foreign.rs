//! File systems that hubring can name, but not read.
//!
//! A plain image of one has a guessed geometry, so each test looks in the order of the file.

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, big_endian, little_endian};

use crate::encoding::nibble::Skew;
use crate::fs::kit::{Order, Sectors};
use crate::sector::Medium;

type Test = fn(&mut Sectors<'_>) -> bool;

/// Those that share CoCo and Dragon disks with Disk BASIC or OS-9.
const SHARING: [(&str, Test); 2] = [("FLEX", is_flex), ("DragonDOS", is_dragon_dos)];
const OTHERS: [(&str, Test); 3] = [
    ("Apple Pascal", is_apple_pascal),
    ("MS-DOS (FAT)", is_fat),
    ("Macintosh HFS", is_hfs),
];
/// Those that have no fixed place, and take many reads to find.
const SOUGHT: [(&str, Test); 1] = [("CP/M", is_cpm)];

fn first_of(tests: &[(&'static str, Test)], disk: &mut Sectors<'_>) -> Option<&'static str> {
    disk.in_order(Order::of(&disk.geometry), |disk| {
        let found = tests.iter().find(|(_, test)| test(disk));
        found.map(|&(name, _)| name)
    })
}

/// The name of a foreign system that could be on a disk beside one of ours. It takes few reads.
pub(super) fn sharing(disk: &mut Sectors<'_>) -> Option<&'static str> {
    if disk.geometry.medium == Medium::Apple {
        return None;
    }
    first_of(&SHARING, disk)
}

/// The name of a foreign system that shows itself in a few reads.
pub(super) fn evident(disk: &mut Sectors<'_>) -> Option<&'static str> {
    sharing(disk).or_else(|| first_of(&OTHERS, disk))
}

/// The name of any foreign system on the disk.
pub(super) fn any(disk: &mut Sectors<'_>) -> Option<&'static str> {
    evident(disk).or_else(|| first_of(&SOUGHT, disk))
}

/// Cylinder 20, sector 1.
#[derive(FromBytes, IntoBytes)]
#[repr(C)]
struct DragonMap {
    map: [u8; 252],
    cylinders: u8,
    sectors_per_cylinder: u8,
    not_cylinders: u8,
    not_sectors_per_cylinder: u8,
}

fn is_dragon_dos(disk: &mut Sectors<'_>) -> bool {
    let has_map_at = |number| {
        let Ok(map) = disk.load::<DragonMap>(number) else {
            return false;
        };
        map.cylinders > 20
            && matches!(map.sectors_per_cylinder, 18 | 36)
            && map.not_cylinders == !map.cylinders
            && map.not_sectors_per_cylinder == !map.sectors_per_cylinder
    };
    [20 * 18, 20 * 36].into_iter().any(has_map_at)
}

/// A track and a sector.
type FlexAddress = [u8; 2];

/// The system information record, in track 0, sector 3.
#[derive(FromBytes, IntoBytes)]
#[repr(C)]
struct FlexRecord {
    unused: [u8; 16],
    label: [u8; 11],
    volume: big_endian::U16,
    first_free: FlexAddress,
    last_free: FlexAddress,
    free_sectors: big_endian::U16,
    date: [u8; 3],
    highest_track: u8,
    highest_sector: u8,
}

/// The first directory sector, track 0, sector 5, as far as its first name.
#[derive(FromBytes, IntoBytes)]
#[repr(C)]
struct FlexDirectory {
    next: FlexAddress,
    unused: [u8; 14],
    first_name: [u8; 11],
}

/// There is no signature, but the directory's first sector leads to the one after it.
fn is_flex(disk: &mut Sectors<'_>) -> bool {
    let Ok(record) = disk.load::<FlexRecord>(2) else {
        return false;
    };
    let is_on_disk = |[track, sector]: FlexAddress| {
        track <= record.highest_track && sector <= record.highest_sector
    };
    let data_sectors = u16::from(record.highest_track) * u16::from(record.highest_sector);
    let is_plausible = record.highest_track > 0
        && record.highest_sector >= 6
        && is_on_disk(record.first_free)
        && is_on_disk(record.last_free)
        && record.free_sectors.get() <= data_sectors;
    let is_directory = |directory: FlexDirectory| {
        let mut name = directory.first_name.iter();
        directory.next == [0, 6] && name.all(|byte| matches!(byte & 0x7F, 0 | 0x20..))
    };
    is_plausible && disk.load(4).is_ok_and(is_directory)
}

/// The start of block 2.
#[derive(FromBytes, IntoBytes)]
#[repr(C)]
struct PascalVolume {
    first_block: little_endian::U16,
    block_after_directory: little_endian::U16,
    kind: little_endian::U16,
    name_length: u8,
    name: [u8; 7],
    blocks: little_endian::U16,
    files: little_endian::U16,
}

fn is_apple_pascal(disk: &mut Sectors<'_>) -> bool {
    let is_volume = |volume: PascalVolume| {
        volume.first_block == 0
            && volume.block_after_directory == 6
            && volume.kind.get() & 0x0F == 0
            && (1..=7).contains(&volume.name_length)
            && volume.name[0].is_ascii_graphic()
            && volume.blocks > 6
            && volume.files <= 77
    };
    match disk.geometry.medium {
        Medium::HardDisk => disk.load(4).is_ok_and(is_volume),
        // A plain image's sector order can only have been guessed.
        Medium::Apple => [Skew::ProDos, Skew::Dos, Skew::Physical]
            .into_iter()
            .any(|skew| disk.load(skew.physical(4).into()).is_ok_and(is_volume)),
        _ => false,
    }
}

/// The start of the boot sector.
#[derive(FromBytes, IntoBytes)]
#[repr(C)]
struct FatBoot {
    jump: [u8; 3],
    maker: [u8; 8],
    sector_size: little_endian::U16,
    cluster_sectors: u8,
    reserved_sectors: little_endian::U16,
    tables: u8,
    root_entries: little_endian::U16,
    total_sectors: little_endian::U16,
    media: u8,
}

fn is_fat(disk: &mut Sectors<'_>) -> bool {
    disk.load(0).is_ok_and(|boot: FatBoot| {
        matches!(boot.sector_size.get(), 512 | 1024)
            && boot.cluster_sectors.is_power_of_two()
            && boot.reserved_sectors > 0
            && matches!(boot.tables, 1 | 2)
            && boot.media >= 0xF0
    })
}

fn is_hfs(disk: &mut Sectors<'_>) -> bool {
    disk.geometry.medium == Medium::HardDisk && disk.load::<[u8; 2]>(4) == Ok(*b"BD")
}

#[derive(FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C)]
struct CpmEntry {
    user: u8,
    /// The top bits are attributes.
    name: [u8; 11],
    extent_low: u8,
    last_bytes: u8,
    extent_high: u8,
    records: u8,
    blocks: [u8; 16],
}

impl CpmEntry {
    /// Unused, or CP/M 3's label or dates, or the entry by which the Apple's CP/M hides itself.
    fn is_other(&self) -> bool {
        matches!(self.user, 0xE5 | 0x1F..=0x21)
    }

    fn is_file(&self) -> bool {
        let name = self.name.map(|byte| byte & 0x7F);
        self.user < 16
            && name[0] != b' '
            && name.iter().all(|byte| (0x20..0x7F).contains(byte))
            && self.extent_low < 32
            && self.extent_high < 64
            && self.records <= 128
    }
}

/// The directory follows the system's own tracks, and each make of computer has its own number of those.
fn is_cpm(disk: &mut Sectors<'_>) -> bool {
    /// Each costs seconds of retries.
    const MOST_UNREADABLE: usize = 3;
    let sectors = match disk.geometry.medium {
        Medium::Apple => 3 * 16..4 * 16,
        _ => 0..128,
    };
    let mut unreadable = 0;
    for number in sectors {
        let Ok(entries) = disk.load::<[CpmEntry; 8]>(number) else {
            unreadable += 1;
            if unreadable == MOST_UNREADABLE {
                return false;
            }
            continue;
        };
        let all_make_sense = entries.iter().all(|e| e.is_file() || e.is_other());
        if all_make_sense && entries.iter().any(CpmEntry::is_file) {
            return true;
        }
    }
    false
}
