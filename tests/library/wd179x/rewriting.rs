//! Where Write Sector puts a field, against flux that real controllers wrote.

use std::ops::RangeInclusive;

use hubring::driver::{Driver, Setup};
use hubring::image::{self, Format};
use hubring::layout::Layout;
use hubring::trace::{Recorder, ReplayOptions, Trace};
use hubring::wd179x::Chip;
use hubring::{Direct, Disk, SectorAddress, SectorDevice};

use crate::common::pattern;
use crate::support::{disk_in, formatted, patterned};

/// What the captures show, in cells of the code.
struct Measured {
    layout: Layout,
    /// An HFE file's cells in one of the code's.
    stride: usize,
    id_mark: &'static str,
    data_mark: &'static str,
    /// From the end of the ID's CRC to the first A1, or in FM to the mark.
    as_formatted: usize,
    rewritten: RangeInclusive<usize>,
    trailer: &'static str,
}

const MFM: Measured = Measured {
    layout: Layout::DSKINI,
    stride: 1,
    id_mark: "0100010010001001010001001000100101000100100010010101010101010100",
    data_mark: "0100010010001001010001001000100101000100100010010101010101000101",
    as_formatted: 544,
    rewritten: 559..=561,
    trailer: "0101010101010100",
};

const FM: Measured = Measured {
    layout: Layout::IBM_3740,
    stride: 2,
    id_mark: "1111010101111110",
    data_mark: "1111010101101111",
    as_formatted: 272,
    rewritten: 285..=289,
    trailer: "1111111111111111",
};

impl Measured {
    /// The place of the first sector's data field, and the 16 cells after its CRC.
    fn first_field(&self, disk: &Disk) -> (usize, String) {
        let file = image::save(disk, Format::Hfe).unwrap().bytes;
        let side0 = file[1024..].chunks(512).flat_map(|block| &block[..256]);
        let cells: Vec<u8> = side0
            .flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1))
            .collect();
        let digit = |cells: &[u8]| if cells.contains(&1) { '1' } else { '0' };
        let cells: String = cells.chunks(self.stride).map(digit).collect();

        let id_end = cells.find(self.id_mark).unwrap() + self.id_mark.len() + 6 * 16;
        let distance = cells[id_end..].find(self.data_mark).unwrap();
        let size = usize::from(self.layout.shape.size);
        let crc_end = id_end + distance + self.data_mark.len() + (size + 2) * 16;
        (distance, cells[crc_end..][..16].into())
    }
}

#[test]
fn a_rewritten_field_starts_and_ends_as_on_real_disks() {
    let at = SectorAddress::new(0, 0, 1);
    for measured in [MFM, FM] {
        let disk = formatted(measured.layout.clone(), 1, 1);
        assert_eq!(measured.first_field(&disk).0, measured.as_formatted);
        let data = pattern(1, measured.layout.shape.size.into());

        let mut direct = Direct::new(disk.clone());
        direct.write(at, &data).unwrap();
        let mut written = vec![direct.disk().clone()];
        for chip in Chip::all() {
            let mut setup = Setup::default();
            setup.chip = chip;
            // A WD1773 cannot take the 8-inch disk.
            if let Ok(mut driver) = Driver::with_setup(disk.clone(), setup) {
                driver.write(at, &data).unwrap();
                written.push(disk_in(&driver));
            }
        }
        assert!(written.len() >= 10);
        for disk in written {
            let (distance, trailer) = measured.first_field(&disk);
            assert!(measured.rewritten.contains(&distance), "{distance}");
            assert_eq!(trailer, measured.trailer);
        }
    }
}

#[test]
fn the_tightest_known_format_can_still_be_rewritten() {
    let mut driver = Driver::new(formatted(Layout::NITROS9_20, 1, 1));
    let addresses: Vec<_> = driver.geometry().addresses().collect();
    assert_eq!(addresses.len(), 20);
    for (seed, &at) in addresses.iter().enumerate() {
        driver.write(at, &pattern(seed, 256)).unwrap();
    }
    for (seed, &at) in addresses.iter().enumerate() {
        assert_eq!(driver.read(at), Ok(pattern(seed, 256)));
    }
}

#[test]
fn a_version_1_recording_of_a_write_is_paced() {
    let mut driver = Driver::new(patterned()).map_card(|card| {
        let mut recorder = Recorder::new(card);
        recorder.start(0);
        recorder
    });
    let at = SectorAddress::new(1, 0, 1);
    let data = driver.read(at).unwrap();
    driver.write(at, &data).unwrap();
    let (mut recorder, cycle) = driver.into_card();
    let text = recorder.stop(cycle).unwrap().to_ron();
    let text = text
        .replace("version: 3", "version: 1")
        .replace("timing: 3,", "");
    let trace = Trace::open(text.as_bytes()).unwrap();
    let outcome = trace
        .replay(&[patterned()], &ReplayOptions::default())
        .unwrap();
    assert!(outcome.divergences.is_empty() && !outcome.exact);
}
