//! The drivers, on every chip and board that they serve.

use hubring::driver::{Driver, FormatError, Program, Setup, SetupError};
use hubring::layout::{DiskLayout, Layout, LayoutError, NibbleLayout};
use hubring::wd179x::{Chip, Controller};
use hubring::{
    AnyCard, Card, Clock, Direct, Disk, Fault, Geometry, Medium, SectorAddress, SectorDevice,
    TrackShape, coco, diskii, dragon,
};
use proptest::prelude::*;

use crate::common::pattern;
use crate::rig::{self, Rig};
use crate::support::*;

fn wd_drivers(chip: Chip, disk: Option<&Disk>, geometry: Geometry) -> Vec<Driver<AnyCard>> {
    let loaded = |mut card: AnyCard| {
        disk.into_iter()
            .for_each(|disk| drop(card.insert(0, 0, disk.clone()).unwrap()));
        card
    };
    let mut drivers = vec![Driver::general(
        loaded(Controller::new(chip, Clock::MICROSECONDS).into()),
        chip,
        geometry,
    )];
    for clock in [Clock::COCO_NTSC, Clock::COCO_NTSC_FAST] {
        let card = loaded(coco::Cartridge::new(chip, clock).into());
        drivers.extend([
            Driver::disk_basic(card.clone(), chip, geometry),
            Driver::nitros9(card, chip, geometry),
        ]);
    }
    drivers
}

#[test]
fn every_driver_formats_writes_and_reads_on_every_chip() {
    let layout = DiskLayout::from(Layout::NITROS9);
    let geometry = layout.geometry(3, 2);
    for chip in Chip::all() {
        for mut driver in wd_drivers(chip, Some(&Disk::blank(Medium::FiveInch)), geometry) {
            driver.format(&layout).unwrap();
            for (seed, at) in geometry.addresses().enumerate().step_by(7) {
                driver.write(at, &pattern(seed, 256)).unwrap();
                assert_eq!(driver.read(at).unwrap(), pattern(seed, 256));
                assert_eq!(
                    Direct::new(disk_in(&driver)).read(at).unwrap(),
                    pattern(seed, 256)
                );
            }
            assert_eq!(driver.stats().retries, 0, "{chip}");
        }
    }
}

#[test]
fn faults_are_named_after_each_drivers_own_retries() {
    let mut rig = Rig::new(Chip::Wd1793, Some(patterned()));
    let bad_data = [
        rig::id_field([0, 0, 2, 1], &[0xF7]),
        rig::data_field(0xFB, &[2; 256], &[0, 0]),
    ]
    .concat();
    rig.format(
        0x4E,
        &[
            rig::sector([0, 0, 1, 1], 0xF8, 1),
            bad_data,
            rig::id_field([0, 0, 3, 1], &[0, 0]),
        ]
        .concat(),
    );
    let mut disk = rig.disk();
    disk.set_write_protected(true);
    for (mut driver, retries) in wd_drivers(Chip::Wd1793, Some(&disk), disk.geometry())
        .into_iter()
        .zip([2, 4, 8])
    {
        assert_eq!(
            (
                driver.read(SectorAddress::new(0, 0, 4)).unwrap_err().fault,
                driver.stats().retries
            ),
            (Fault::NotFound, retries)
        );
        for sector in 1..=3 {
            let at = SectorAddress::new(0, 0, sector);
            assert_eq!(driver.read(at), Direct::new(disk.clone()).read(at));
        }
        assert_eq!(
            driver
                .write(SectorAddress::new(1, 0, 1), &[0; 256])
                .unwrap_err()
                .fault,
            Fault::WriteProtected
        );
        assert_eq!(
            driver
                .write(SectorAddress::new(1, 0, 1), &[0; 255])
                .unwrap_err()
                .fault,
            Fault::WrongSize
        );
    }
}

fn dragon(disk: Disk, geometry: Geometry, chip: Chip) -> Result<Driver<AnyCard>, SetupError> {
    let mut setup = Setup::default();
    setup.chip = chip;
    setup.program = Program::DragonDos;
    setup.geometry = Some(geometry);
    Driver::with_setup(disk, setup)
}

#[test]
fn dragondos_works_its_cartridge_with_any_part_but_needs_a_side_output_for_side_1() {
    let layout = DiskLayout::from(Layout::DSKINIT);
    let blank = Disk::blank(Medium::FiveInch);
    for chip in Chip::all() {
        let mut driver = match dragon(blank.clone(), layout.geometry(19, 2), chip) {
            Ok(driver) => driver,
            Err(error) => {
                assert_eq!(error, SetupError::NoSideOutput(chip));
                assert_ne!(chip, Chip::Wd2797);
                dragon(blank.clone(), layout.geometry(2, 1), chip).unwrap()
            }
        };
        assert!(matches!(driver.card(), AnyCard::Dragon(_)));
        driver.format(&layout).unwrap();
        for (seed, at) in driver.geometry().addresses().enumerate().step_by(29) {
            driver.write(at, &pattern(seed, 256)).unwrap();
            let mut direct = Direct::new(disk_in(&driver));
            assert_eq!(direct.read(at).unwrap(), pattern(seed, 256));
            assert_eq!(driver.read(at).unwrap(), pattern(seed, 256));
        }
        assert_eq!(driver.stats().retries, 0, "{chip}");
    }
}

#[test]
fn dragondos_tries_three_times_in_three_rounds() {
    let mut disk = patterned();
    disk.set_write_protected(true);
    let geometry = disk.geometry();
    let mut driver = dragon(disk, geometry, Chip::Wd2797).unwrap();
    let missing = driver.read(SectorAddress::new(5, 0, 19)).unwrap_err();
    assert_eq!(missing.fault, Fault::NotFound);
    // One seek; a restore and a seek; a step in and back.
    assert_eq!((driver.stats().retries, driver.stats().seeks), (8, 5));
    let refused = driver.write(SectorAddress::new(5, 0, 1), &[0; 256]);
    assert_eq!(refused.unwrap_err().fault, Fault::WriteProtected);
    assert_eq!(driver.stats().seeks, 5);

    let empty = dragon::Cartridge::new(Chip::Wd2797, Clock::DRAGON);
    let mut driver = Driver::dragon_dos(empty, Chip::Wd2797, geometry);
    let error = driver.read(SectorAddress::new(3, 0, 1)).unwrap_err();
    assert_eq!(error.fault, Fault::NotReady);
}

#[test]
fn a_setup_that_does_not_suit_the_disk_is_refused() {
    let refusal = |disk: &Disk, chip, program| {
        let mut setup = Setup::default();
        setup.chip = chip;
        setup.program = program;
        Driver::with_setup(disk.clone(), setup).err()
    };
    let (fm, eight_inch) = (
        formatted(Layout::OS9_FM, 2, 1),
        Disk::blank(Medium::EightInch),
    );
    assert_eq!(refusal(&fm, Chip::Wd1773, Program::General), None);
    assert_eq!(
        refusal(&fm, Chip::Wd1793, Program::NitrOs9),
        Some(SetupError::WrongProgram)
    );
    assert_eq!(
        refusal(&eight_inch, Chip::Wd1773, Program::General),
        Some(SetupError::ChipTooSlow(Chip::Wd1773, Medium::EightInch))
    );
    assert_eq!(
        refusal(
            &Disk::blank(Medium::Apple),
            Chip::Wd1773,
            Program::DiskBasic
        ),
        None
    );
}

#[test]
fn without_retries_a_missing_sector_is_looked_for_once() {
    let coco = patterned();
    let mut drivers = wd_drivers(Chip::Wd1793, Some(&coco), coco.geometry());
    drivers.push(driver(load(&pattern(1, 143_360))));
    for mut driver in drivers {
        driver.set_retries(false);
        driver.read(SectorAddress::new(3, 0, 1)).unwrap();
        let before = driver.stats();
        let error = driver.read(SectorAddress::new(3, 0, 40)).unwrap_err();
        assert_eq!(error.fault, Fault::NotFound);
        assert_eq!(driver.stats().commands, before.commands + 1);
        assert!(driver.stats().turns - before.turns < 6.1);
    }
}

#[test]
fn an_empty_drive_is_an_error_and_no_hang() {
    let geometry = Geometry::new(Medium::FiveInch, 35, 1, TrackShape::COCO);
    for mut driver in wd_drivers(Chip::Wd1793, None, geometry) {
        assert_eq!(
            driver.read(SectorAddress::new(3, 0, 1)).unwrap_err().fault,
            Fault::NotReady
        );
    }
    let card = diskii::Controller::new(diskii::Sequencer::Sixteen, Clock::APPLE_NTSC);
    let mut rwts = Driver::rwts(
        card,
        Geometry::new(Medium::Apple, 35, 1, TrackShape::APPLE_16),
    );
    assert_eq!(
        rwts.read(SectorAddress::new(3, 0, 1)).unwrap_err().fault,
        Fault::NotFound
    );
}

#[test]
fn rwts_formats_writes_and_reads_every_layout() {
    let apple = |known| match known {
        hubring::layout::DiskLayout::Apple(layout) => Some(layout),
        _ => None,
    };
    let layouts: Vec<_> = hubring::layout::DiskLayout::known()
        .filter_map(apple)
        .collect();
    assert!(layouts.len() >= 2);
    for layout in layouts {
        let mut driver = driver(formatted(layout.clone(), 3, 1));
        let fresh = driver
            .read(SectorAddress::new(1, 0, 5))
            .map_err(|error| error.fault);
        assert_eq!(
            fresh,
            if layout.data_fields {
                Ok(vec![0; 256])
            } else {
                Err(Fault::NoData)
            }
        );
        let addresses = || {
            (0..3)
                .flat_map(|track| {
                    layout
                        .order
                        .iter()
                        .map(move |&sector| SectorAddress::new(track, 0, sector))
                })
                .enumerate()
        };
        addresses().for_each(|(seed, at)| driver.write(at, &pattern(seed, 256)).unwrap());
        let mut direct = Direct::new(disk_in(&driver));
        for (seed, at) in addresses() {
            assert_eq!(
                (driver.read(at).unwrap(), direct.read(at).unwrap()),
                (pattern(seed, 256), pattern(seed, 256)),
                "{}",
                layout.name
            );
        }
    }
}

#[test]
fn the_13_sector_table_reads_13_sector_disks() {
    let disk = load(&pattern(0, 116_480));
    let mut card = diskii::Controller::new(diskii::Sequencer::Thirteen, Clock::APPLE_NTSC);
    card.insert(0, 0, disk.clone()).unwrap();
    assert_eq!(
        Driver::rwts(card, disk.geometry())
            .read(SectorAddress::new(2, 0, 1))
            .unwrap(),
        pattern(0, 28 * 256)[27 * 256..]
    );
}

#[test]
fn rwts_finds_its_way_from_an_unknown_track() {
    let disk = load(&pattern(0, 143_360));
    let mut first = driver(disk.clone());
    first.read(SectorAddress::new(21, 0, 0)).unwrap();
    let (mut card, cycle) = first.into_card();
    // The second driver counts from cycle 0 again, so let it see the same clock from there.
    card.reset(cycle);
    let mut second = Driver::rwts(card, disk.geometry());
    second.pause(Clock::APPLE_NTSC.duration(cycle + 2_000_000));
    assert_eq!(
        second.read(SectorAddress::new(3, 0, 0)).unwrap(),
        pattern(0, 49 * 256)[48 * 256..]
    );
    assert_eq!(second.stats().retries, 1);
}

#[test]
fn a_layout_that_cannot_be_written_is_refused() {
    let (mut crowded, mut special) = (Layout::DSKINI, Layout::DSKINI);
    (crowded.shape.sectors, special.fill) = (19, 0xF7);
    let mut driver = driver(patterned());
    assert!(matches!(
        driver.format(&crowded.into()),
        Err(FormatError::Layout(LayoutError::TooLong { .. }))
    ));
    assert!(matches!(
        driver.format(&special.into()),
        Err(FormatError::Layout(LayoutError::Unwritable(_)))
    ));
    assert_eq!(
        driver.format(&NibbleLayout::DOS33.into()),
        Err(LayoutError::WrongController.into())
    );
    assert!(!disk_in(&driver).is_modified());
}

fn compare_with_direct(
    (header, size): (&[u8], usize),
    accesses: Vec<(prop::sample::Index, Option<usize>)>,
) {
    let disk = load(&[header, &pattern(size, size)].concat());
    let (mut driver, mut direct) = (driver(disk.clone()), Direct::new(disk));
    let addresses: Vec<_> = direct.geometry().addresses().collect();
    for (index, written) in accesses {
        let at = *index.get(&addresses);
        if let Some(data) = written.map(|seed| pattern(seed, direct.geometry().track.size.into())) {
            assert_eq!(
                (driver.write(at, &data), direct.write(at, &data)),
                (Ok(()), Ok(()))
            );
        }
        assert_eq!(driver.read(at).unwrap(), direct.read(at).unwrap());
    }
    assert!(disk_in(&driver).to_bytes().unwrap() == direct.disk().to_bytes().unwrap());
}

/// A sector image's header, and the size of the rest.
fn images() -> impl Strategy<Value = (&'static [u8], usize)> {
    prop::sample::select(vec![
        (&[][..], 161_280),
        (&[18, 2], 368_640),
        (&[9, 1, 2, 0], 184_320),
        (&[20, 1], 179_200),
        (&[], 256_256),
        (&[], 143_360),
        (&[], 116_480),
    ])
}

/// Sectors to read, some with the seed of a pattern to write first.
fn accesses() -> impl Strategy<Value = Vec<(prop::sample::Index, Option<usize>)>> {
    prop::collection::vec(
        (
            any::<prop::sample::Index>(),
            prop::option::weighted(0.3, 0..1000usize),
        ),
        1..40,
    )
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn through_the_controller_equals_directly(
        (header, size) in images(),
        accesses in accesses(),
    ) {
        compare_with_direct((header, size), accesses);
    }
}
