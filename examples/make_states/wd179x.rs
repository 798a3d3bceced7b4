//! Every WD179x command, as a job.

use std::time::Duration;

use hubring::image::{self, Format};
use hubring::wd179x::{Chip, Controller, Pins};
use hubring::{AnyCard, Card, Clock, Cylinder, Disk, Side, coco, dragon};
use serde_json::Value;

use super::job::{Job, Progress};

const COMMAND: u16 = 0;
const TRACK: u16 = 1;
const SECTOR: u16 = 2;
const DATA: u16 = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Board {
    Bare,
    Coco,
    Dragon,
}

enum Data {
    None,
    /// The bytes that must arrive.
    Read(Vec<u8>),
    /// The same, but the host leaves the first alone until the third has replaced it.
    ReadLate(Vec<u8>),
    /// Read Track, which must give these bytes from this place on.
    ReadTrack(usize, Vec<u8>),
    /// A sector with weak cells, which must read differently the next time.
    ReadWeak,
    /// The bytes to send, after which gap bytes follow.
    Write(Vec<u8>),
}

pub struct Command {
    name: &'static str,
    board: Board,
    strict: bool,
    /// Where the head starts. Cylinder 0 is FM.
    from: u8,
    to: u8,
    sector: u8,
    byte: u8,
    /// A Force Interrupt that follows a millisecond later.
    interrupt: Option<u8>,
    data: Data,
    /// The error bits of the final status.
    errors: u8,
}

fn contents(cylinder: u8, sector: u8) -> Vec<u8> {
    (0..=255u8)
        .map(|index| index.wrapping_add(16 * cylinder + sector))
        .collect()
}

/// What the writing jobs leave in sector 2. No byte of it is special to Write Track.
fn new_contents() -> Vec<u8> {
    (0..=255u8).map(|index| index % 101).collect()
}

fn track_of_one_sector() -> Vec<u8> {
    [
        &[0x4E; 32][..],
        &[0; 12],
        &[0xF5, 0xF5, 0xF5, 0xFE, 1, 0, 2, 1, 0xF7],
        &[0x4E; 22],
        &[0; 12],
        &[0xF5, 0xF5, 0xF5, 0xFB],
        &new_contents(),
        &[0xF7],
    ]
    .concat()
}

pub fn jobs() -> Vec<Command> {
    let command = |name, byte| Command {
        name,
        board: Board::Bare,
        strict: false,
        from: 1,
        to: 1,
        sector: 2,
        byte,
        interrupt: None,
        data: Data::None,
        errors: 0,
    };
    let step = |name, byte, from, to| Command {
        from,
        to,
        ..command(name, byte)
    };
    let transfer = |name, byte, data| Command {
        data,
        ..command(name, byte)
    };
    let interrupt = |name, byte, interrupt| Command {
        sector: 9,
        interrupt: Some(interrupt),
        ..command(name, byte)
    };
    let on = |board, job| Command { board, ..job };
    let strictly = |job| Command {
        strict: true,
        ..job
    };
    let in_fm = |job| Command {
        from: 0,
        to: 0,
        ..job
    };
    let read = |name| transfer(name, 0x84, Data::Read(contents(1, 2)));
    let write = |name| transfer(name, 0xA4, Data::Write(new_contents()));
    let both = [contents(1, 2), contents(1, 3)].concat();
    vec![
        step("restore", 0x00, 2, 0),
        step("seek", 0x14, 1, 3),
        step("seek-in-place", 0x10, 1, 1),
        step("step", 0x34, 1, 2),
        step("step-in", 0x54, 1, 2),
        step("step-out", 0x74, 2, 1),
        read("read-sector"),
        on(Board::Coco, read("read-sector-coco")),
        in_fm(transfer("read-sector-fm", 0x84, Data::Read(contents(0, 2)))),
        // Sector 4 has no data field.
        Command {
            errors: 0x10,
            ..transfer("read-multiple", 0x94, Data::Read(both))
        },
        Command {
            errors: 0x04,
            ..transfer("read-late", 0x84, Data::ReadLate(contents(1, 2)))
        },
        write("write-sector"),
        strictly(read("read-sector-strict")),
        strictly(write("write-sector-strict")),
        on(Board::Dragon, write("write-sector-dragon")),
        in_fm(write("write-sector-fm")),
        // The CRC of A1 A1 A1 FE 01 00 01 01 is 8CB8.
        transfer(
            "read-address",
            0xC4,
            Data::Read(vec![1, 0, 1, 1, 0x8C, 0xB8]),
        ),
        // IBM's System 34 track has its first data byte 206 bytes from the index.
        transfer(
            "read-track",
            0xE4,
            Data::ReadTrack(206, contents(1, 1)[..20].to_vec()),
        ),
        transfer("write-track", 0xF4, Data::Write(track_of_one_sector())),
        interrupt("interrupt-now", 0x80, 0xD8),
        interrupt("interrupt-at-index", 0x80, 0xD4),
        Command {
            sector: 1,
            errors: 0x08,
            ..transfer("read-weak", 0x84, Data::ReadWeak)
        },
    ]
}

impl Command {
    fn address(&self, register: u16) -> u16 {
        match self.board {
            Board::Bare => register,
            Board::Coco => 0xFF48 + register,
            Board::Dragon => 0xFF40 + register,
        }
    }

    fn card(&self) -> AnyCard {
        match self.board {
            Board::Bare => {
                let mut card = Controller::new(Chip::Wd1793, Clock::MICROSECONDS);
                card.set_head_load_time(Duration::from_millis(50));
                let mut pins = Pins::DRIVE0 | Pins::MOTOR;
                pins.set(Pins::SINGLE_DENSITY, self.from == 0);
                card.set_pins(0, pins);
                card.into()
            }
            Board::Coco => {
                let mut card = coco::Cartridge::new(Chip::Wd1773, Clock::COCO_NTSC);
                card.write(0, 0xFF40, 0x29);
                card.into()
            }
            Board::Dragon => {
                let mut card = dragon::Cartridge::new(Chip::Wd2797, Clock::DRAGON);
                card.write(0, 0xFF48, 0x24);
                card.into()
            }
        }
    }

    fn serve(&self, card: &mut dyn Card, progress: &mut Progress) {
        let Progress { cycle, done } = *progress;
        let data = self.address(DATA);
        match &self.data {
            Data::None => panic!("{}: DRQ rose", self.name),
            Data::ReadLate(_) if done < 2 => {}
            Data::Read(bytes) | Data::ReadLate(bytes) => {
                assert_eq!(card.read(cycle, data), bytes[done], "byte {done}");
            }
            Data::ReadTrack(start, bytes) => {
                let byte = card.read(cycle, data);
                if let Some(expected) = done.checked_sub(*start).and_then(|at| bytes.get(at)) {
                    assert_eq!(byte, *expected, "byte {done}");
                }
            }
            Data::ReadWeak => _ = card.read(cycle, data),
            Data::Write(bytes) => card.write(cycle, data, *bytes.get(done).unwrap_or(&0x4E)),
        }
        progress.done += 1;
    }

    fn read_again(&self, card: &mut AnyCard, mut cycle: u64) -> Vec<u8> {
        let mut bytes = Vec::new();
        card.write(cycle, self.address(COMMAND), self.byte);
        while !card.lines().intrq {
            cycle = card.next_event().expect("the command hangs");
            card.advance(cycle);
            if card.lines().drq {
                bytes.push(card.read(cycle, self.address(DATA)));
            }
        }
        bytes
    }
}

/// A disk as HFE version 3, with weak cells in the first sector of cylinder 1.
fn with_weak_cells(file: &[u8]) -> Vec<u8> {
    let disk = Disk::from_bytes(file).unwrap();
    let mut file = image::save(&disk, Format::Hfe3).unwrap().bytes;
    let first_block = usize::from(u16::from_le_bytes([file[516], file[517]]));
    // Each block has 128 bytes of side 0, and the sector's data starts 206 bytes from the index.
    file[512 * (first_block + 2)..][..32].fill(0x2F);
    file
}

impl Job for Command {
    fn name(&self) -> String {
        self.name.into()
    }

    /// An IMD of four cylinders, each with three sectors and an ID field that has no data field.
    fn image(&self) -> Vec<u8> {
        let mut file = b"IMD 1.18: 01/01/2000 00:00:00\r\n\x1A".to_vec();
        for cylinder in 0..4 {
            let mode = if cylinder == 0 { 2 } else { 5 };
            file.extend([mode, cylinder, 0, 4, 1, 1, 2, 3, 4]);
            for sector in 1..=3 {
                file.push(1);
                file.extend(contents(cylinder, sector));
            }
            file.push(0);
        }
        match self.data {
            Data::ReadWeak => with_weak_cells(&file),
            _ => file,
        }
    }

    fn start(&self) -> (AnyCard, Progress) {
        let mut card = self.card();
        card.set_strict(self.strict);
        let disk = Disk::from_bytes(&self.image()).unwrap();
        card.insert(0, 0, disk).unwrap();
        card.write(100, self.address(DATA), self.from);
        card.write(200, self.address(COMMAND), 0x10);

        // The head is ready at 600 ms, when the index is 50 ms away.
        let mut cycle = card.clock().cycles(Duration::from_millis(550));
        card.write(cycle - 200, self.address(DATA), self.to);
        card.write(cycle - 100, self.address(SECTOR), self.sector);
        let ibm_lengths = if self.board == Board::Dragon { 0x08 } else { 0 };
        card.write(cycle, self.address(COMMAND), self.byte | ibm_lengths);
        if let Some(interrupt) = self.interrupt {
            cycle += 1000;
            card.write(cycle, self.address(COMMAND), interrupt);
        }
        (card, Progress { cycle, done: 0 })
    }

    fn step(&self, card: &mut dyn Card, progress: &mut Progress) -> bool {
        if card.lines().intrq {
            return false;
        }
        if card.lines().drq {
            self.serve(card, progress);
        }
        progress.cycle = card.next_event().expect("the command hangs");
        card.advance(progress.cycle);
        true
    }

    fn check(&self, card: &mut AnyCard, Progress { cycle, done }: Progress) {
        let is_type1 = self.byte < 0x80;
        let errors = if is_type1 { 0x99 } else { 0xFD };
        let status = card.read(cycle, self.address(COMMAND));
        assert_eq!(status & errors, self.errors);
        assert_eq!(card.read(cycle, self.address(TRACK)), self.to);
        let cylinder = Cylinder(self.to.into());
        assert_eq!(card.drive_state(cycle, 0).unwrap().cylinder, cylinder);
        match &self.data {
            Data::None => assert_eq!(done, 0),
            Data::Read(bytes) | Data::ReadLate(bytes) => assert_eq!(done, bytes.len()),
            Data::ReadTrack(..) => assert!((6240..6280).contains(&done)),
            Data::ReadWeak => assert_ne!(
                self.read_again(card, cycle),
                self.read_again(card, cycle + 1_000_000)
            ),
            Data::Write(_) => check_written(card.disk(0).unwrap(), cylinder),
        }
    }

    fn moment(&self, card: &AnyCard, progress: Progress) -> String {
        if progress.done > 512 {
            return "late in the track".into();
        }
        let state = serde_json::to_value(card).unwrap();
        let step = find(&state, "step").unwrap();
        match progress.done {
            done if done < 3 || done == 220 => format!("step {step}, {done} done"),
            _ => format!("step {step}, later"),
        }
    }
}

/// Sector 2 is new, and no sector is damaged.
pub fn check_written(disk: &Disk, cylinder: Cylinder) {
    assert!(disk.is_modified());
    let sectors = disk.sectors(cylinder, Side(0));
    assert!(sectors.iter().all(|sector| sector.id_ok && sector.data_ok));
    let written = sectors.iter().find(|sector| sector.id.sector == 2).unwrap();
    assert_eq!(written.data, Some(new_contents()));
}

/// The shallowest field of that name.
fn find<'a>(value: &'a Value, name: &str) -> Option<&'a Value> {
    let fields = value.as_object()?;
    let deeper = || fields.values().find_map(|field| find(field, name));
    fields.get(name).or_else(deeper)
}
