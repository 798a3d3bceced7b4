//! Real Apple disks, and Apple's own code, on the card.

use hubring::diskii::{Controller, Sequencer};
use hubring::{Card, Clock, Cylinder, Direct, Disk, Medium, SectorAddress, SectorDevice, Side};
use sha2::{Digest, Sha256};

use crate::apple_machine::Machine;
use crate::common::{files, pattern, read, shared};
use crate::support::{driver, load};

const DOS_SKEW: [u8; 16] = [0, 13, 11, 9, 7, 5, 3, 1, 14, 12, 10, 8, 6, 4, 2, 15];

#[test]
#[ignore = "needs the corpus"]
fn sectors_through_the_card_match_the_track_lists() {
    let mut wrong = Vec::new();
    for list in files(&shared("apple/corpus"), ".tracks.tsv") {
        let mut driver = driver(load(&read(
            list.to_string_lossy().trim_end_matches(".tracks.tsv"),
        )));
        let rows = String::from_utf8(read(&list)).unwrap();
        assert!(rows.lines().count() > 0, "{list:?}");
        for row in rows.lines() {
            let [track, _, good, hash] = row.split('\t').collect::<Vec<_>>()[..] else {
                panic!("{row}")
            };
            let read = |sector| {
                Some((
                    sector,
                    driver
                        .read(SectorAddress::new(track.parse().unwrap(), 0, sector))
                        .ok()?,
                ))
            };
            let (numbers, data): (Vec<_>, Vec<_>) = (0..16)
                .filter_map(read)
                .map(|(sector, data)| (sector.to_string(), data))
                .unzip();
            if !numbers.is_empty() && format!("{:x}", Sha256::digest(data.concat())) != hash
                || numbers.is_empty() != good.trim_matches('-').is_empty()
            {
                wrong.push(format!(
                    "{} track {track}: {numbers:?} against {good}",
                    list.display()
                ));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

impl Machine {
    /// Calls RWTS with a buffer at $2000, and returns its error code.
    fn rwts(&mut self, command: u8, drive: u8, track: u8, sector: u8) -> u8 {
        let ram = &mut self.bus.memory;
        ram[0x300..0x30D].copy_from_slice(&[
            1, 0x60, drive, 0, track, sector, 0x20, 3, 0, 0x20, 0, 0, command,
        ]);
        // LDA #3; LDY #0; JSR $3D00, where a master disk has RWTS before it moves DOS up.
        ram[0x330..0x337].copy_from_slice(&[0xA9, 3, 0xA0, 0, 0x20, 0x00, 0x3D]);
        ram[0xFFFC..0xFFFE].copy_from_slice(&[0x30, 3]);
        self.cpu.reset();
        self.step();
        let deadline = self.bus.cycle + 100_000_000;
        while self.cpu.get_pc() != 0x337 {
            self.step();
            assert!(
                self.bus.cycle < deadline,
                "RWTS hangs at {:04X}",
                self.cpu.get_pc()
            );
        }
        if self.cpu.get_p() & 1 == 0 {
            0
        } else {
            self.bus.memory[0x30D]
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn apples_own_rwts_reads_writes_and_formats() {
    let mut master = load(&read(shared("apple/corpus/dos/dos33master_2.woz")));
    let mut direct = Direct::new(master.clone());
    let mut stored = |track: u8, sector: u8| {
        direct
            .read(SectorAddress::new(
                track.into(),
                0,
                DOS_SKEW[usize::from(sector)],
            ))
            .unwrap()
    };
    let mut apple = Machine::new(
        &[],
        &[],
        Controller::new(Sequencer::Sixteen, Clock::APPLE_NTSC),
    );
    apple.bus.memory[0x3600..0x4000].copy_from_slice(
        &(0..10)
            .flat_map(|sector| stored(0, sector))
            .collect::<Vec<_>>(),
    );
    // The last slot and drive used, and the drive's characteristics.
    apple.bus.memory[0x30F..0x311].copy_from_slice(&[0x60, 1]);
    apple.bus.memory[0x320..0x324].copy_from_slice(&[0, 1, 0xEF, 0xD8]);
    master.set_write_protected(true);
    apple.bus.card.insert(0, 0, master.clone()).unwrap();
    apple
        .bus
        .card
        .insert(0, 1, Disk::blank(Medium::Apple))
        .unwrap();

    for (track, sector) in
        (0..35).flat_map(|track| (0..16).rev().map(move |sector| (track, sector)))
    {
        assert_eq!(
            apple.rwts(1, 1, track, sector),
            0,
            "track {track} sector {sector}"
        );
        assert_eq!(apple.bus.memory[0x2000..0x2100], stored(track, sector));
    }
    assert_eq!(apple.rwts(2, 1, 20, 0), 0x10, "the notch is covered");
    master.set_write_protected(false);
    apple.bus.card.insert(apple.bus.cycle, 0, master).unwrap();
    assert_eq!(apple.rwts(4, 2, 0, 0), 0);
    let written = [(1, 20, 3), (1, 34, 15), (2, 0, 0), (2, 17, 9)];
    for (drive, track, sector) in written {
        apple.bus.memory[0x2000..0x2100].copy_from_slice(&pattern(track.into(), 256));
        assert_eq!(apple.rwts(2, drive, track, sector), 0);
    }

    for drive in [1, 2] {
        let disk = load(
            &apple
                .bus
                .card
                .disk(usize::from(drive) - 1)
                .unwrap()
                .to_bytes()
                .unwrap(),
        );
        assert_eq!(disk.sectors(Cylinder(34), Side(0)).len(), 16);
        let mut ours = driver(disk);
        for (track, sector) in (0..35).flat_map(|track| (0..16).map(move |sector| (track, sector)))
        {
            let untouched = if drive == 1 {
                stored(track, sector)
            } else {
                vec![0; 256]
            };
            let expected = if written.contains(&(drive, track, sector)) {
                pattern(track.into(), 256)
            } else {
                untouched
            };
            assert_eq!(
                ours.read(SectorAddress::new(
                    track.into(),
                    0,
                    DOS_SKEW[usize::from(sector)]
                ))
                .unwrap(),
                expected
            );
        }
    }
}
