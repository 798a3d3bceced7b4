//! File systems that hubring can name, but not read.
//!
//! A plain image of one has a guessed geometry, so each test looks in the order of the file.

use crate::fs::kit::{Data, Order, SECTOR, Sectors};
use crate::packed::{Pod, Zeroable};
use crate::sector::Medium;
use crate::signature::fat::{BootSector, Media};
use crate::signature::mac;

type Test = fn(&mut Sectors<'_>) -> bool;

const EVIDENT: [(&str, Test); 3] = [
    ("MS-DOS (FAT)", is_fat),
    ("Macintosh HFS", |disk| is_macintosh(disk, mac::HFS)),
    ("Macintosh MFS", |disk| is_macintosh(disk, mac::MFS)),
];
/// Those that have no fixed place, and take many reads to find.
const SOUGHT: [(&str, Test); 1] = [("CP/M", is_cpm)];

fn first_of(tests: &[(&'static str, Test)], disk: &mut Sectors<'_>) -> Option<&'static str> {
    disk.in_order(Order::of(&disk.geometry), |disk| {
        let found = tests.iter().find(|(_, test)| test(disk));
        found.map(|&(name, _)| name)
    })
}

/// The name of a foreign system whose header leaves no doubt, whatever its files look like.
pub(super) fn certain(disk: &mut Sectors<'_>) -> Option<&'static str> {
    let has_master =
        |disk: &mut Sectors<'_>| master(disk).is_some_and(|start| mac::is_master(&start));
    let is_certain = disk.in_order(Order::of(&disk.geometry), has_master);
    is_certain.then(|| evident(disk)).flatten()
}

/// The name of a foreign system that shows itself in a few reads.
pub(super) fn evident(disk: &mut Sectors<'_>) -> Option<&'static str> {
    first_of(&EVIDENT, disk)
}

/// The name of any foreign system on the disk.
pub(super) fn any(disk: &mut Sectors<'_>) -> Option<&'static str> {
    evident(disk).or_else(|| first_of(&SOUGHT, disk))
}

fn is_fat(disk: &mut Sectors<'_>) -> bool {
    let sector_size = usize::from(disk.geometry.track.size);
    // With no parameter block, only the first byte of the FAT tells. Filler can start as one does.
    let is_table = |table: [u8; 256]| Media::of(&table).is_some() && table != [0xFF; 256];
    disk.load(0)
        .is_ok_and(|boot: BootSector| boot.is_plausible())
        || sector_size == Media::SECTOR && disk.read(2).is_ok_and(is_table)
}

fn is_macintosh(disk: &mut Sectors<'_>, signature: [u8; 2]) -> bool {
    master(disk).is_some_and(|start| start.starts_with(&signature))
}

/// The start of what would be a Macintosh's master block.
fn master(disk: &mut Sectors<'_>) -> Option<Data> {
    let has_blocks = disk.geometry.medium == Medium::HardDisk || disk.geometry.track.size == 512;
    let number = (mac::MASTER / SECTOR) as u32;
    has_blocks.then(|| disk.read(number).ok()).flatten()
}

#[derive(Clone, Copy, Pod, Zeroable)]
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
