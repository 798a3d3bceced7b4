//! The sample disks and the hardware tests' disks, made through the controllers.

use std::error::Error;

use hubring::driver::Driver;
use hubring::fs::{Attributes, FileSystem, FormatOptions, Volume};
use hubring::image::{self, Format};
use hubring::layout::{DiskLayout, Layout, NibbleLayout};
use hubring::wd179x::Chip;
use hubring::{Card, Clock, Disk, Medium, SectorAddress, SectorDevice, coco, diskii};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const NOTE: &str = "THIS FILE CAME OFF A TURNING DISK,\nONE BYTE AT A TIME.\n";
const LISTING: &str = "10 FOR T=0 TO 34\n20 DSKI$ 0,T,1,A$,B$\n30 PRINT T;ASC(A$)\n40 NEXT\n";

macro_rules! program {
    ($name:literal) => {
        &include_bytes!(concat!("../../hw-tests/bin/", $name, ".bin"))[..]
    };
}

/// Each image's name and bytes.
pub fn all() -> Result<Vec<(&'static str, Vec<u8>)>> {
    Ok(vec![
        ("hello.dsk", coco_disk("HELLO.BIN", program!("coco-hello"))?),
        ("hello.do", apple_disk(program!("apple-hello"))?),
        (
            "coco-tests.dsk",
            coco_disk("TESTS.BIN", program!("coco-tests"))?,
        ),
        (
            "coco-hazards.dsk",
            coco_disk("HAZARDS.BIN", program!("coco-hazards"))?,
        ),
        (
            "coco-exercise.dsk",
            coco_disk("EXERCISE.BIN", program!("coco-exercise"))?,
        ),
        ("apple-tests.do", apple_disk(program!("apple-tests"))?),
    ])
}

fn put_text(volume: &mut Volume<'_>, name: &str, text: &str) -> Result<()> {
    let mut attributes = Attributes::default();
    attributes.text = true;
    Ok(volume.put(
        name,
        &volume.file_system().text_from_host(text.as_bytes())?,
        &attributes,
    )?)
}

fn saved(driver: &Driver<impl Card>, format: Format) -> Result<Vec<u8>> {
    Ok(image::save(driver.card().disk(0).ok_or("the drive is empty")?, format)?.bytes)
}

fn coco_disk(name: &str, program: &[u8]) -> Result<Vec<u8>> {
    let layout = DiskLayout::from(Layout::DSKINI);
    let mut card = coco::Cartridge::new(Chip::Wd1793, Clock::COCO_NTSC);
    card.insert(0, 0, Disk::blank(Medium::FiveInch))?;
    let mut driver = Driver::disk_basic(card, Chip::Wd1793, layout.geometry(35, 1));
    driver.format(&layout)?;

    let mut volume = Volume::format(&mut driver, FileSystem::Decb, &FormatOptions::default())?;
    volume.put(name, program, &Attributes::default())?;
    put_text(&mut volume, "README.TXT", NOTE)?;
    put_text(&mut volume, "TRACKS.BAS", LISTING)?;
    saved(&driver, Format::Jvc)
}

/// An RDOS3 volume, whose track 0 is free for boot code.
fn apple_disk(program: &[u8]) -> Result<Vec<u8>> {
    let layout = DiskLayout::from(NibbleLayout::DOS33);
    let mut card = diskii::Controller::new(diskii::Sequencer::Sixteen, Clock::APPLE_NTSC);
    card.insert(0, 0, Disk::blank(Medium::Apple))?;
    let mut driver = Driver::rwts(card, layout.geometry(35, 1));
    driver.format(&layout)?;

    put_text(
        &mut Volume::format(&mut driver, FileSystem::Rdos3, &FormatOptions::default())?,
        "README",
        NOTE,
    )?;
    for (sector, code) in (0..).zip(program.chunks(256)) {
        driver.write(
            SectorAddress::new(0, 0, sector),
            &[code, &[0; 256][code.len()..]].concat(),
        )?;
    }
    saved(&driver, Format::Do)
}
