//! Weak cells, which read differently on each turn.

use std::collections::BTreeSet;

use hubring::image::{self, Format};
use hubring::wd179x::Chip;
use hubring::{AnyCard, Card, Disk, Medium, snapshot};

use crate::rig::{LATCH, Rig, SECTOR, fm_sector, sector};
use crate::support::load;

const CRC_ERROR: u8 = 0x08;
const NOT_FOUND: u8 = 0x10;
/// HFE's opcode for eight weak cells, as the file has it.
const WEAK: u8 = 0x2F;

/// An HFE file whose sector 1 is full of zeros, and sector 2 of 11s.
fn firm_file(fm: bool) -> Vec<u8> {
    let mut rig = rig(Disk::blank(Medium::FiveInch), fm);
    let make = if fm { fm_sector } else { sector };
    let sectors = [make([0, 0, 1, 1], 0xFB, 0), make([0, 0, 2, 1], 0xFB, 0x11)];
    rig.format(if fm { 0xFF } else { 0x4E }, &sectors.concat());
    image::save(&rig.disk(), Format::Hfe3).unwrap().bytes
}

/// The same, with 32 bytes of the file weak in the middle of sector 1.
fn weak_disk(fm: bool) -> Disk {
    let mut file = firm_file(fm);
    let is_zeros = |bytes: &[u8]| {
        [0x55, 0x11, 0x22].contains(&bytes[0]) && bytes.iter().all(|&byte| byte == bytes[0])
    };
    let zeros = file.windows(200).position(is_zeros).unwrap();
    file[zeros + 100..][..32].fill(WEAK);
    load(&file)
}

fn rig(disk: Disk, fm: bool) -> Rig {
    let mut rig = Rig::new(Chip::Wd1793, Some(disk));
    rig.write(LATCH, if fm { 0x09 } else { 0x29 });
    rig
}

fn readings(rig: &mut Rig) -> Vec<(Vec<u8>, u8)> {
    (0..4).map(|_| rig.read_sector(1)).collect()
}

#[test]
fn only_the_weak_bytes_differ_from_turn_to_turn() {
    for fm in [false, true] {
        let mut rig = rig(weak_disk(fm), fm);
        let readings = readings(&mut rig);
        assert_eq!(BTreeSet::from_iter(&readings).len(), 4);
        let mut changed = BTreeSet::new();
        for (bytes, status) in readings {
            assert_eq!(status, CRC_ERROR);
            changed.extend((0..256).filter(|&at| bytes[at] != 0));
        }
        // A byte of the file is half an MFM byte, or a quarter of an FM one.
        let span = changed.last().unwrap() - changed.first().unwrap();
        let weak_bytes = if fm { 8 } else { 16 };
        assert!((weak_bytes - 1..=weak_bytes).contains(&span), "{changed:?}");
        assert_eq!(rig.read_sector(2), (vec![0x11; 256], 0));
    }
}

#[test]
fn read_track_sees_them_too() {
    let twice = |disk| {
        let mut rig = rig(disk, false);
        // What comes before the first sync depends on the parity.
        let mut from_a_mark = || {
            let (bytes, _) = rig.input(0xE0);
            let mark = bytes.windows(2).position(|pair| pair == [0xA1, 0xFE]);
            bytes[mark.unwrap()..][..2000].to_vec()
        };
        from_a_mark() == from_a_mark()
    };
    assert!(twice(load(&firm_file(false))));
    assert!(!twice(weak_disk(false)));
}

#[test]
fn the_seed_decides_what_they_read_as() {
    let with_seed = |seed| {
        let mut rig = rig(weak_disk(false), false);
        rig.card.set_noise_seed(seed);
        readings(&mut rig)
    };
    assert_eq!(with_seed(1), with_seed(1));
    assert_ne!(with_seed(1), with_seed(2));
}

#[test]
fn writing_over_them_cures_them_and_writing_beside_them_does_not() {
    for (written, cured) in [(1, true), (2, false)] {
        let mut rig = rig(weak_disk(false), false);
        rig.write(SECTOR, written);
        assert_eq!(rig.output(0xA0, [0x5A; 256]), 0);
        let file = rig.disk().to_bytes().unwrap();
        for mut rig in [rig, self::rig(load(&file), false)] {
            let readings = BTreeSet::from_iter(readings(&mut rig));
            assert_eq!(readings.len(), if cured { 1 } else { 4 });
            assert_eq!(rig.read_sector(written), (vec![0x5A; 256], 0));
        }
    }
}

#[test]
fn a_save_state_carries_them() {
    let mut kept = rig(weak_disk(false), false);
    let mut restored = rig(Disk::blank(Medium::FiveInch), false);
    let state = snapshot::save(&kept.card.clone().into());
    let Ok(AnyCard::Coco(card)) = snapshot::restore(&state) else {
        panic!("the state is not a CoCo cartridge's");
    };
    restored.card = card;
    assert!(restored.card.disk(0) == kept.card.disk(0));
    assert_eq!(readings(&mut restored), readings(&mut kept));
}

#[test]
fn a_mark_with_a_weak_cell_is_found_on_a_later_turn() {
    // The last of an A1's cells, 0100 0100 1000 1001, becomes weak. SKIP opcodes keep the rest.
    let mut file = firm_file(false);
    let first_a1 = file
        .windows(2)
        .position(|bytes| bytes == [0x22, 0x91])
        .unwrap();
    let opcodes = [0xF3, 1, 0x44, 0xF3, 7, 0xF4].map(u8::reverse_bits);
    // They take the place of five bytes of the gap before it.
    file.copy_within(first_a1 - 30..=first_a1, first_a1 - 35);
    file[first_a1 - 4..first_a1 + 2].copy_from_slice(&opcodes);
    // Sector 2's ID field is spoilt, so that a turn can pass with no mark at all.
    let id_mark = [0x22, 0x91, 0xAA, 0x2A];
    let second = file.windows(4).rposition(|bytes| bytes == id_mark).unwrap();
    file[second] = 0x55;

    let mut rig = rig(load(&file), false);
    let statuses: Vec<u8> = (0..40).map(|_| rig.read_sector(1).1).collect();
    let missed = statuses
        .iter()
        .filter(|&&status| status == NOT_FOUND)
        .count();
    // Five turns all miss it once in 32 times, where one turn would in every second.
    assert!(missed <= 6 && statuses.contains(&0), "{statuses:?}");
}
