//! Prints `name ratio` for three workloads, each against a baseline timed in the same run.

#[expect(dead_code, reason = "the baseline takes only the state table")]
#[path = "../src/diskii/sequencer.rs"]
mod sequencer;
mod work;

use std::collections::BTreeSet;
use std::hint::black_box;
use std::time::Instant;

use hubring::Card;
use work::{APPLE_CYCLES, COCO_BYTES, Coco};

/// The best seconds of each of two jobs. They take turns, so that a busy machine slows both.
fn best(rounds: usize, jobs: [&mut dyn FnMut(); 2]) -> [f64; 2] {
    let mut best = [f64::MAX; 2];
    for job in (0..2).cycle().take(2 * rounds) {
        let start = Instant::now();
        jobs[job]();
        best[job] = best[job].min(start.elapsed().as_secs_f64());
    }
    best
}

fn wd179x<const EVENTS: bool>(name: &str, rounds: usize) {
    static CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_IBM_3740);
    let image = work::pattern(COCO_BYTES);
    let mut coco = Coco::new(&image);
    let [ours, crc] = best(
        rounds,
        [&mut || coco.transfer::<EVENTS>(&image, false), &mut || {
            _ = black_box(CRC.checksum(black_box(&image)))
        }],
    );
    let nanos = 1e9 / COCO_BYTES as f64;
    eprintln!(
        "{name}: {:.2} ns a byte, against {:.2} for the CRC",
        ours * nanos,
        crc * nanos
    );
    println!("{name} {:.2}", ours / crc);
}

/// The sequencer over a track of bits, tick by tick, with no drive, switches or noise.
struct Bare<'a> {
    table: [u8; 256],
    bits: &'a [u8],
    cells: usize,
    cell: usize,
    tick: u64,
    state: u8,
    register: u8,
}

impl Bare<'_> {
    fn read(&mut self, cycle: u64) -> u8 {
        while self.tick < 2 * cycle {
            let mut pulse = 0;
            if self.tick.is_multiple_of(8) {
                pulse = self.bits[self.cell / 8] >> (7 - self.cell % 8) & 1;
                self.cell = if self.cell + 1 == self.cells {
                    0
                } else {
                    self.cell + 1
                };
            }
            let entry = self.table[usize::from(self.state | self.register >> 7 << 1 | pulse ^ 1)];
            self.register = match entry & 15 {
                0x8 => self.register,
                0x9 => self.register << 1,
                0xD => self.register << 1 | 1,
                _ => 0,
            };
            (self.state, self.tick) = (entry & 0xF0, self.tick + 1);
        }
        self.register
    }
}

/// The distinct whole data fields in a run of polls.
fn fields(polls: &[u8]) -> BTreeSet<Vec<u8>> {
    let nibbles: Vec<u8> = polls
        .windows(2)
        .filter(|pair| pair[0] < 0x80 && pair[1] >= 0x80)
        .map(|pair| pair[1])
        .collect();
    nibbles
        .windows(346)
        .filter(|field| field.starts_with(&[0xD5, 0xAA, 0xAD]))
        .map(Vec::from)
        .collect()
}

fn disk_ii() {
    let woz = work::woz();
    // Track 0's entry is at 256, and its bits start at block 3.
    let cells = u32::from_le_bytes(woz[260..264].try_into().unwrap()) as usize;
    let table = black_box(sequencer::Sequencer::Sixteen.tables().entries);
    let mut bare = Bare {
        table,
        bits: &woz[1536..],
        cells,
        cell: 0,
        tick: 0,
        state: 0,
        register: 0,
    };
    let mut card = work::apple(&woz);
    let (mut seen, mut now, mut bare_seen, mut bare_now) = (Vec::new(), 0, Vec::new(), 0);
    let [ours, plain] = best(
        40,
        [
            &mut || work::poll(&mut seen, &mut now, |cycle| card.read(cycle, 0xC0EC)),
            &mut || work::poll(&mut bare_seen, &mut bare_now, |cycle| bare.read(cycle)),
        ],
    );
    assert!(fields(&seen).len() == 16 && fields(&seen) == fields(&bare_seen));
    let nanos = 1e9 / APPLE_CYCLES as f64;
    eprintln!(
        "diskii-speedup: {:.2} ns a cycle, against {:.2} for the bare loop",
        ours * nanos,
        plain * nanos
    );
    println!("diskii-speedup {:.2}", plain / ours);
}

fn main() {
    wd179x::<true>("wd179x-events", 200);
    wd179x::<false>("wd179x-cycles", 25);
    disk_ii();
}
