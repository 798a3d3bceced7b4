//! A save state holds each disk once.

use hubring::image::{self, Format};
use hubring::layout::{Layout, NibbleLayout};
use hubring::{AnyCard, Card, Direct, Disk, SectorAddress, SectorDevice, snapshot};

use crate::support::{driver, formatted, load};

/// Bytes with no repeats, which cannot be stored in less room.
fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut state = seed + 1;
    let next = || {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (state >> 56) as u8
    };
    std::iter::repeat_with(next).take(length).collect()
}

fn addresses(device: &impl SectorDevice) -> Vec<SectorAddress> {
    let geometry = device.geometry();
    let mut addresses = Vec::new();
    for cylinder in 0..geometry.cylinders {
        for sector in 0..geometry.track.sectors as u8 {
            addresses.push(SectorAddress::new(
                cylinder,
                0,
                geometry.track.first + sector,
            ));
        }
    }
    addresses
}

fn fill(device: &mut impl SectorDevice) {
    let size = device.geometry().track.size.into();
    for (seed, address) in (1000..).zip(addresses(device)) {
        device.write(address, &noise(seed, size)).unwrap();
    }
}

/// The length of a card's snapshot, which must give the card back.
fn size(card: &AnyCard) -> usize {
    let bytes = snapshot::save(card);
    let restored = snapshot::restore(&bytes).unwrap();
    assert!(restored.disk(0) == card.disk(0));
    bytes.len()
}

#[test]
fn a_disk_that_has_been_read_takes_little_more_than_its_file() {
    use Format::*;
    let coco = load(&noise(0, 161_280));
    let apple = load(&noise(0, 143_360));
    let mut fm = Direct::new(formatted(Layout::OS9_FM, 35, 1));
    fill(&mut fm);
    let cases: [(&Disk, &[Format]); 3] = [
        (&coco, &[Jvc, Vdk, Imd, Dmk, Sdf, Hfe, Hfe3]),
        (fm.disk(), &[Dmk]),
        (&apple, &[Do, Po, Nib, Woz1, Woz2]),
    ];
    for (disk, formats) in cases {
        for &format in formats {
            let file = image::save(disk, format).unwrap().bytes;
            let mut driver = driver(load(&file));
            let fresh = size(driver.card());
            for address in addresses(&driver) {
                driver.read(address).unwrap();
            }
            let read = size(driver.card());
            let sizes = format!(
                "{format}: {} in the file, {fresh} fresh, {read} read",
                file.len()
            );
            println!("{sizes}");
            assert!(fresh < file.len() * 115 / 100, "{sizes}");
            assert!(read < file.len() * 130 / 100, "{sizes}");
        }
    }
}

#[test]
fn a_written_track_takes_little_more_than_its_bits() {
    for (length, per_track) in [(143_360, 11_000), (161_280, 10_000)] {
        let mut driver = driver(load(&noise(0, length)));
        fill(&mut driver);
        let written = size(driver.card());
        println!("{length} in the file, {written} written");
        assert!(written < length + 35 * per_track, "{written}");
    }
}

#[test]
fn forged_disk_contents_are_refused_or_harmless() {
    let mut laid_out = driver(load(&[0; 143_360]));
    laid_out.read(SectorAddress::new(0, 0, 0)).unwrap();
    let disks = [
        formatted(Layout::OS9_FM, 1, 1),
        formatted(Layout::OS9_MFM, 1, 1),
        formatted(NibbleLayout::DOS33, 1, 1),
        laid_out.card().disk(0).unwrap().clone(),
    ];
    for disk in disks {
        let text = serde_json::to_string(&disk).unwrap();
        let mut refused = 0;
        for name in [
            "from", "length", "len", "copies", "count", "bits", "fields", "gaps",
        ] {
            let key = format!("\"{name}\":");
            for (at, _) in text.match_indices(&key).take(2) {
                let start = at + text[at..].find(|c: char| c.is_ascii_digit()).unwrap();
                let rest = text[start..].trim_start_matches(|c: char| c.is_ascii_digit());
                for extreme in [0, 255, 1 << 20, u32::MAX] {
                    let forged = format!("{}{extreme}{rest}", &text[..start]);
                    match serde_json::from_str::<Disk>(&forged) {
                        Ok(disk) => drop(disk.to_bytes()),
                        Err(_) => refused += 1,
                    }
                }
            }
        }
        assert!(refused > 4);
    }
}
