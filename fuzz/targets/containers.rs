//! Any file as an image: loaded, measured, read through a controller and saved another way.

#![no_main]

use hubring::driver::Driver;
use hubring::image::{self, Contents, Format, LoadOptions};
use hubring::wd179x::{Chip, Controller};
use hubring::{Card, Clock, Geometry, Medium, SectorDevice, analysis, diskii};

/// Changes the first sector, so that saving has to patch the file.
fn touch(mut driver: Driver<impl Card>, geometry: Geometry) {
    for at in geometry.addresses().take(1) {
        if let Ok(data) = driver.read(at) {
            drop(driver.write(at, &vec![0x5A; data.len()]));
        }
    }
    drop(driver.card().disk(0).map(hubring::Disk::to_bytes));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let loaded = image::load(bytes, &LoadOptions::default()).map(|loaded| loaded.contents);
    let Ok(Contents::Floppy(disk)) = loaded else {
        return;
    };
    let geometry = disk.geometry();
    // One job an input keeps the runs short.
    match usize::from(bytes[bytes.len() / 2] ^ bytes[bytes.len() - 1]) % 4 {
        0 => drop(analysis::svg("", &analysis::tracks(&disk, None))),
        1 => {
            let format = Format::all().nth(bytes.len() % Format::all().count());
            drop(format.map(|format| image::save_lossy(&disk, format)));
        }
        _ if disk.medium() == Medium::Apple => {
            let mut card = diskii::Controller::new(diskii::Sequencer::Sixteen, Clock::APPLE_NTSC);
            drop(card.insert(0, 0, disk));
            touch(Driver::rwts(card, geometry), geometry);
        }
        _ => {
            let mut card = Controller::new(Chip::Wd1793, Clock::MICROSECONDS);
            drop(card.insert(0, 0, disk));
            touch(Driver::general(card, Chip::Wd1793, geometry), geometry);
        }
    }
});
