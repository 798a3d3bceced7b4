//! Traffic for a WD179x, on every board.

use alloc::vec::Vec;

use super::{Pair, random_disk};
use crate::wd179x::{Chip, Status};
use crate::{Board, Card, Clock, Disk, LogLevel, Medium};

/// Read and Write Sector come up most.
const COMMANDS: [u8; 22] = [
    0x80, 0x80, 0x80, 0x84, 0x90, 0xA0, 0xA0, 0xA1, 0xB0, 0xC0, 0xC0, 0xE0, 0xF0, 0x00, 0x0C, 0x14,
    0x18, 0x54, 0x70, 0xD0, 0xD4, 0xD8,
];

struct Host {
    pair: Pair,
    /// The address of the command register.
    chip: u16,
    latch: u16,
    /// The value for drive 0, turning, in MFM.
    usual_latch: u8,
    bus_mask: u8,
    bytes_read: u32,
    overruns: u32,
}

impl Host {
    fn new(seed: u64, disk: &Disk) -> Self {
        let boards = [
            ("coco", 8, 0, 0x29),
            ("dragon", 0, 8, 0x24),
            ("bare", 0, 4, 0x21),
        ];
        let (name, address, latch, usual_latch) = boards[seed as usize % boards.len()];
        let chips: Vec<_> = Chip::all().collect();
        let chip = chips[seed as usize % chips.len()];
        let board = Board::from_name(name).unwrap();
        let mut card = board.card(Some(chip), Clock::COCO_NTSC).unwrap();
        card.set_log_level(Some(LogLevel::Detail));
        card.insert(0, 0, disk.clone()).unwrap();
        card.set_fast(0, seed % 4 == 3);
        card.write(0, latch, usual_latch);
        let mut pair = Pair::new(card, seed);
        pair.advance(600_000);
        Self {
            pair,
            chip: address,
            latch,
            usual_latch,
            bus_mask: chip.bus_mask(),
            bytes_read: 0,
            overruns: 0,
        }
    }

    fn start_a_command(&mut self) {
        let pair = &mut self.pair;
        let sector = 1 + pair.dice.below(19) as u8;
        let track = pair.dice.below(3) as u8;
        let command = pair.dice.pick(&COMMANDS);
        pair.write(20, self.chip + 2, sector ^ self.bus_mask);
        pair.write(20, self.chip + 3, track ^ self.bus_mask);
        pair.write(20, self.chip, command ^ self.bus_mask);
    }

    /// Goes from event to event, and serves DRQ up to `slowest` cycles after each.
    fn serve(&mut self, events: u64, slowest: u64) {
        let pair = &mut self.pair;
        let writes = pair.dice.one_in(3);
        for _ in 0..events {
            let Some(due) = pair.plain.next_event() else {
                break;
            };
            // A host may also come to the register without having let time pass.
            if pair.dice.one_in(4) {
                pair.now = pair.now.max(due - 1);
            } else {
                pair.advance(due.saturating_sub(pair.now));
                if !pair.plain.lines().drq {
                    continue;
                }
            }
            let delay = pair.dice.below(slowest);
            if writes {
                let byte = pair.dice.byte();
                pair.write(delay, self.chip + 3, byte);
            } else {
                pair.read(delay, self.chip + 3);
                self.bytes_read += 1;
            }
        }
        let status = Status::from_bits_retain(pair.read(2, self.chip) ^ self.bus_mask);
        self.overruns += u32::from(status.contains(Status::LOST_DATA));
    }

    fn act(&mut self, disks: &[Disk]) {
        let pair = &mut self.pair;
        let (address, value) = (pair.dice.below(16) as u16, pair.dice.byte());
        match pair.dice.below(24) {
            0..6 => self.start_a_command(),
            6..14 => {
                let events = pair.dice.pick(&[3, 100, 400, 400, 3000]);
                let slowest = pair.dice.pick(&[4, 20, 32, 90]);
                self.serve(events, slowest);
            }
            14 => (0..300).for_each(|_| pair.advance(1)),
            15 => pair.now += pair.dice.below(400_000),
            16 | 17 => pair.write(5, self.latch, self.usual_latch | value & 0x82),
            18 => pair.write(5, address, value),
            19 => drop(pair.read(5, address)),
            20 => drop(pair.call(|card, now| (card.peek(now, address), card.take_nmi()))),
            21 => pair.handle_a_disk(disks),
            22 => pair.now -= pair.dice.below(50),
            _ if pair.dice.one_in(3) => pair.call(|card, now| card.reset(now)),
            _ if pair.dice.one_in(3) => {
                pair.call(|card, _| card.wd179x_mut().unwrap().set_strict(value < 100));
            }
            _ if pair.dice.one_in(3) => pair.call(|card, now| card.set_fast(now, value < 80)),
            _ => {
                let clock = pair.dice.pick(&[Clock::COCO_NTSC, Clock::COCO_NTSC_FAST]);
                pair.call(|card, now| card.set_clock(now, clock));
            }
        }
    }
}

#[test]
fn a_wd179x_is_the_same_without_its_short_cuts() {
    let disks = [random_disk(161_280), Disk::blank(Medium::FiveInch)];
    let (mut bytes_read, mut overruns, mut written) = (0, 0, 0);
    for seed in 0..150 {
        let mut host = Host::new(seed, &disks[0]);
        for _ in 0..80 {
            host.act(&disks);
            host.pair.call(|card, _| card.take_messages());
            host.pair.look(0);
            host.pair.assert_same_state();
        }
        bytes_read += host.bytes_read;
        overruns += host.overruns;
        written += u32::from(host.pair.has_written());
    }
    assert!(
        bytes_read > 50_000 && overruns > 100 && written > 20,
        "the traffic did too little: {bytes_read} bytes, {overruns} overruns, {written} disks"
    );
}

#[test]
fn a_sector_that_runs_into_the_last_cycle_is_the_same_without_short_cuts() {
    let disk = random_disk(161_280);
    for command in [0x80, 0xA0] {
        for left in 0..100 {
            let Host {
                mut pair,
                chip,
                bus_mask,
                ..
            } = Host::new(0, &disk);
            let serve = |pair: &mut Pair| match command {
                0x80 => drop(pair.read(0, chip + 3)),
                _ => pair.write(0, chip + 3, 0x55),
            };
            pair.write(20, chip, command ^ bus_mask);
            for _ in 0..10 {
                while !pair.plain.lines().drq {
                    pair.advance(pair.plain.next_event().unwrap() - pair.now);
                }
                serve(&mut pair);
            }
            pair.call(|card, now| card.rebase(now, u64::MAX - left));
            pair.now = u64::MAX - left;
            for _ in 0..left {
                pair.advance(1);
                serve(&mut pair);
            }
            pair.assert_same_state();
        }
    }
}
