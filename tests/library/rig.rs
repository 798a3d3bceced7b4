//! A CoCo cartridge on the bench, counting microseconds.

use hubring::wd179x::{Chip, DriveSpec};
use hubring::{Card, Clock, Disk, Lines, coco};

use crate::common::pattern;
use crate::support::patterned;

pub const LATCH: u16 = 0xFF40;
pub const COMMAND: u16 = 0xFF48;
pub const TRACK: u16 = 0xFF49;
pub const SECTOR: u16 = 0xFF4A;
pub const DATA: u16 = 0xFF4B;
pub const HEADLINE: [Chip; 2] = [Chip::Wd1793, Chip::Wd2793];

/// The disk is at the index at time 0 and every 200,000 µs after.
pub struct Rig {
    pub card: coco::Cartridge,
    pub now: u64,
    /// When each line rose.
    pub drqs: Vec<u64>,
    pub intrqs: Vec<u64>,
    pub nmis: Vec<u64>,
    lines: Lines,
}

impl Rig {
    pub fn new(chip: Chip, disk: Option<Disk>) -> Self {
        let mut card = coco::Cartridge::new(chip, Clock::MICROSECONDS);
        let mut spec = DriveSpec::default();
        spec.spin_up_us = 0;
        card.set_drive(0, 0, Some(spec));
        disk.into_iter()
            .for_each(|disk| drop(card.insert(0, 0, disk).unwrap()));
        let mut rig = Self {
            card,
            now: 0,
            drqs: Vec::new(),
            intrqs: Vec::new(),
            nmis: Vec::new(),
            lines: Lines::default(),
        };
        rig.write(LATCH, 0x29);
        rig
    }

    fn look(&mut self) {
        let lines = self.card.lines();
        let old = std::mem::replace(&mut self.lines, lines);
        self.drqs
            .extend((lines.drq && !old.drq).then_some(self.now));
        self.intrqs
            .extend((lines.intrq && !old.intrq).then_some(self.now));
        self.nmis
            .extend((lines.nmi && !old.nmi).then_some(self.now));
    }

    pub fn read(&mut self, address: u16) -> u8 {
        let value = self.card.read(self.now, address);
        self.look();
        value
    }

    pub fn write(&mut self, address: u16, value: u8) {
        self.card.write(self.now, address, value);
        self.look();
    }

    /// Runs until `done` or for `limit`, and says whether it was done.
    pub fn until(&mut self, limit: u64, done: impl Fn(Lines) -> bool) -> bool {
        let end = self.now + limit;
        while !done(self.lines) && self.now < end {
            self.now = self.card.next_event().unwrap_or(end).min(end);
            self.card.advance(self.now);
            self.look();
        }
        done(self.lines)
    }

    pub fn wait(&mut self, micros: u64) {
        self.until(micros, |_| false);
    }

    /// Writes a command, and waits for it to have started.
    pub fn start(&mut self, command: u8) -> u64 {
        let written = self.now;
        self.drqs.clear();
        self.write(COMMAND, command);
        self.wait(48);
        written
    }

    /// Waits for the next DRQ; false if the command ends first.
    pub fn drq(&mut self) -> bool {
        assert!(
            self.until(10_000_000, |lines| lines.drq || lines.intrq),
            "the command hangs"
        );
        !self.lines.intrq
    }

    /// Waits for INTRQ, and reads the status.
    pub fn status(&mut self) -> u8 {
        assert!(
            self.until(10_000_000, |lines| lines.intrq),
            "the command hangs"
        );
        self.read(COMMAND)
    }

    /// Runs a command with no data: its status, and how long it took.
    pub fn run(&mut self, command: u8) -> (u8, u64) {
        let written = self.start(command);
        (self.status(), self.intrqs.last().unwrap() - written)
    }

    pub fn take(&mut self, count: usize) -> Vec<u8> {
        std::iter::from_fn(|| self.drq().then(|| self.read(DATA)))
            .take(count)
            .collect()
    }

    pub fn give(&mut self, bytes: impl IntoIterator<Item = u8>) {
        for byte in bytes {
            if !self.drq() {
                return;
            }
            self.write(DATA, byte);
        }
    }

    /// Runs a reading command to its end: the bytes and the status.
    pub fn input(&mut self, command: u8) -> (Vec<u8>, u8) {
        self.start(command);
        (self.take(usize::MAX), self.status())
    }

    pub fn read_sector(&mut self, sector: u8) -> (Vec<u8>, u8) {
        self.write(SECTOR, sector);
        self.input(0x80)
    }

    pub fn output(&mut self, command: u8, bytes: impl IntoIterator<Item = u8>) -> u8 {
        self.start(command);
        self.give(bytes);
        self.status()
    }

    /// Writes a track: these bytes, and then gap to the index.
    pub fn format(&mut self, gap: u8, bytes: &[u8]) {
        assert_eq!(
            self.output(
                0xF0,
                [gap; 32]
                    .into_iter()
                    .chain(bytes.iter().copied())
                    .chain(std::iter::repeat(gap))
            ),
            0
        );
    }

    pub fn disk(&self) -> Disk {
        self.card.disk(0).unwrap().clone()
    }
}

/// Write Track's bytes for an MFM ID field. The CRC code `F7` ends a good one.
pub fn id_field(id: [u8; 4], crc: &[u8]) -> Vec<u8> {
    [
        &[0; 8][..],
        &[0xF5, 0xF5, 0xF5, 0xFE],
        &id,
        crc,
        &[0x4E; 22],
    ]
    .concat()
}

pub fn data_field(mark: u8, data: &[u8], crc: &[u8]) -> Vec<u8> {
    [
        &[0; 12][..],
        &[0xF5, 0xF5, 0xF5, mark],
        data,
        crc,
        &[0x4E; 24],
    ]
    .concat()
}

pub fn sector(id: [u8; 4], mark: u8, fill: u8) -> Vec<u8> {
    [
        id_field(id, &[0xF7]),
        data_field(mark, &vec![fill; 128 << (id[3] & 3)], &[0xF7]),
    ]
    .concat()
}

pub fn fm_sector(id: [u8; 4], mark: u8, fill: u8) -> Vec<u8> {
    [
        &[0; 6][..],
        &[0xFE],
        &id,
        &[0xF7],
        &[0xFF; 11],
        &[0; 6],
        &[mark],
        &[fill; 256],
        &[0xF7],
        &[0xFF; 10],
    ]
    .concat()
}

/// A rig for each of the [`HEADLINE`] parts, with a patterned disk.
pub fn rigs() -> [Rig; HEADLINE.len()] {
    HEADLINE.map(|chip| Rig::new(chip, Some(patterned())))
}

/// What sector 1 of that disk's first track holds.
pub fn first_sector() -> Vec<u8> {
    pattern(0, 256)
}
