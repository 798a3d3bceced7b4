//! Random malformed tracks, and a random host, for the slow model.

use std::collections::VecDeque;

use super::bench::*;
use super::words::{Model, Server};

const CELLS: usize = 100_000;

/// SplitMix64.
#[derive(Clone)]
struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed ^ mixed >> 31) % limit
    }

    fn one_in(&mut self, odds: u64) -> bool {
        self.below(odds) == 0
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u64) as usize]
    }

    /// `usual` two times in three.
    fn mostly(&mut self, usual: u64, limit: u64) -> u64 {
        if self.one_in(3) {
            self.below(limit)
        } else {
            usual
        }
    }

    /// A time of up to `longest` µs, as likely to be short as long. It is off every grid.
    fn time(&mut self, longest: u64) -> Time {
        let bits = 1 + self.below(longest.ilog2().into());
        self.below(2 << bits) * MICROS + 1 + self.below(MICROS - 1)
    }
}

struct Formatter {
    dice: Dice,
    is_fm: bool,
    cells: Vec<bool>,
    crc: u16,
}

impl Formatter {
    fn put(&mut self, byte: u8, clocks: u8) {
        for bit in (0..8).rev() {
            let data = byte >> bit & 1 != 0;
            let is_between_zeros = !data && self.cells.last() != Some(&true);
            let clock = clocks >> bit & 1 != 0 && (self.is_fm || is_between_zeros);
            self.cells.extend([clock, data]);
            let feedback = (self.crc >> 15 != 0) != data;
            self.crc = self.crc << 1 ^ if feedback { 0x1021 } else { 0 };
        }
    }

    fn run(&mut self, byte: u8, count: u64) {
        (0..count).for_each(|_| self.put(byte, 0xFF));
    }

    fn gap(&mut self, usual: u64) {
        let count = self.dice.mostly(usual, 45);
        self.run(if self.is_fm { 0xFF } else { 0x4E }, count);
        // A splice.
        for _ in 0..self.dice.mostly(0, 16) {
            self.cells.push(self.dice.one_in(3));
        }
    }

    fn field(&mut self, mark: u8, contents: &[u8]) {
        let zeros = self.dice.mostly(if self.is_fm { 6 } else { 12 }, 45);
        self.run(0, zeros);
        self.crc = 0xFFFF;
        let syncs = if self.dice.one_in(6) {
            2 + self.dice.below(3)
        } else {
            3
        };
        for _ in 0..if self.is_fm { 0 } else { syncs } {
            self.put(0xA1, 0xFB);
            if self.dice.one_in(20) {
                let zeros = self.dice.below(13);
                self.run(0, zeros);
                self.cells.extend(self.dice.one_in(2).then_some(false));
            }
        }
        self.put(mark, if self.is_fm { 0xC7 } else { 0xFF });
        contents.iter().for_each(|&byte| self.put(byte, 0xFF));
        let crc = self.crc ^ u16::from(self.dice.one_in(12));
        crc.to_be_bytes()
            .into_iter()
            .for_each(|byte| self.put(byte, 0xFF));
    }

    fn sector(&mut self, cylinder: u8) {
        let dice = &mut self.dice;
        let code = dice.mostly(0, 3) as u8;
        let id = [
            cylinder,
            dice.mostly(0, 5) as u8,
            1 + dice.below(4) as u8,
            code,
        ];
        let marks = [
            0xFC + dice.mostly(2, 4) as u8,
            0xF8 + dice.mostly(3, 4) as u8,
        ];
        let fill = dice.pick(&[None, None, Some(0), Some(0xFF), Some(0x29)]);
        let data: Vec<u8> = (0..128 << code)
            .map(|_| fill.unwrap_or(dice.below(256) as u8))
            .collect();
        self.field(marks[0], &id);
        self.gap(if self.is_fm { 11 } else { 22 });
        if !self.dice.one_in(10) {
            self.field(marks[1], &data);
        }
        self.gap(24);
    }
}

/// Side 0 is MFM, and side 1 FM. The index falls anywhere.
fn track(dice: &mut Dice, cylinder: u8, is_fm: bool) -> Vec<bool> {
    let mut formatter = Formatter {
        dice: Dice(dice.below(u64::MAX)),
        is_fm,
        cells: Vec::new(),
        crc: 0,
    };
    let len = if is_fm { CELLS / 2 } else { CELLS };
    while formatter.cells.len() < len {
        formatter.sector(cylinder);
    }
    let mut cells = formatter.cells;
    cells.truncate(len);
    cells.rotate_left(dice.below(len as u64) as usize);
    if is_fm {
        cells = cells.into_iter().flat_map(|cell| [false, cell]).collect();
    }
    cells
}

fn server(mut dice: Dice) -> Server {
    Box::new(move |command| {
        let delay = if dice.one_in(200) {
            dice.time(256)
        } else {
            1300 + dice.below(2 * MICROS)
        };
        let byte = if dice.one_in(8) {
            0xF5 + dice.below(11)
        } else {
            dice.below(256)
        };
        let writes = matches!(command >> 4, 0xA | 0xB | 0xF) != dice.one_in(1000);
        let action = if writes {
            Action::Write(3, byte as u8)
        } else {
            Action::Read(3)
        };
        (!dice.one_in(3000)).then_some((delay, action))
    })
}

fn command(dice: &mut Dice) -> u8 {
    let kinds = [
        0, 1, 1, 2, 3, 5, 6, 7, 8, 8, 8, 8, 8, 9, 9, 0xA, 0xA, 0xA, 0xB, 0xC, 0xC, 0xC, 0xE, 0xF,
    ];
    dice.pick(&kinds) << 4 | dice.mostly(0, 16) as u8
}

fn script(dice: &mut Dice, base: u16) -> VecDeque<(Time, Action)> {
    let (mut now, mut script) = (FIRST_INDEX, VecDeque::new());
    let mut pins = base;
    let mut act = |after: Time, action| {
        now += after;
        script.push_back((now, action));
    };
    for _ in 0..30 {
        if dice.one_in(6) {
            // Neither model says what becomes of the last bits, if these come in a write.
            act(dice.time(8), Action::Write(0, 0xD0));
            pins = base ^ dice.pick(&[0, 0, FM | SIDE1, TEST]);
            act(3000 * MICROS, Action::Pins(pins));
            act(
                dice.time(64),
                dice.pick(&[Action::Reset, Action::Protect(true)]),
            );
            act(dice.time(1 << 16), Action::Protect(false));
        }
        for register in [1, 2, 3] {
            if !dice.one_in(3) && register > 1 || dice.one_in(8) {
                let value = dice.below(3) as u8 + u8::from(register == 2);
                act(dice.time(64), Action::Write(register, value));
            }
        }
        act(dice.time(64), Action::Write(0, command(dice)));
        let pace = dice.pick(&[16, 256, 4096, 1 << 14, 1 << 16, 1 << 17]);
        for _ in 0..dice.below(40) {
            let action = match dice.below(60) {
                0 => Action::Write(0, command(dice)),
                1 => Action::Write(1 + dice.below(3) as usize, dice.below(4) as u8),
                2 => Action::Pins(pins ^ dice.pick(&[0, 0, READY_LOW, WRITE_FAULT])),
                _ => Action::Read(dice.below(3) as usize),
            };
            act(dice.time(pace), action);
        }
        if !dice.one_in(4) {
            act(
                dice.time(pace),
                Action::Write(0, 0xD0 | dice.mostly(0, 16) as u8),
            );
            act(dice.time(64), Action::Read(0));
            act(dice.time(1024), Action::Read(0));
        }
    }
    act(dice.time(8), Action::Write(0, 0xD0));
    script
}

/// A model that is ready to play, the pins that it starts with, and its disk.
pub fn random(seed: u64) -> (Model, u16, Vec<u8>) {
    let mut dice = Dice(seed);
    let pins = DRIVE0 | 0x20 | READY_HIGH | dice.pick(&[0, 0, FM | SIDE1]);
    let mut model = Model::default();
    model.power_on(pins);
    model.tracks = (0..3)
        .map(|cylinder| [false, true].map(|is_fm| track(&mut dice, cylinder, is_fm)))
        .collect();
    model.hlt_delay = dice.mostly(0, 40_000) * MICROS;
    model.script = script(&mut dice, pins);
    model.end = model.script.back().unwrap().0 + 5000 * MICROS;
    model.server = Some(server(dice));
    let hfe = hfe_of(&model.tracks);
    (model, pins, hfe)
}
