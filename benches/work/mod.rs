//! The workloads that the ratios and the criterion benches share. Each checks what it reads.

use std::hint::black_box;

use hubring::wd179x::Chip;
use hubring::{Card, Clock, Disk, coco, diskii};

pub const COCO_BYTES: usize = 630 * 256;
/// Ten turns of an Apple disk.
pub const APPLE_CYCLES: u64 = 2_040_000;

pub fn pattern(length: usize) -> Vec<u8> {
    (1..=length as u64)
        .map(|i| (i.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 56) as u8)
        .collect()
}

/// A cartridge with a skip-4 disk, and the host's cycle count.
#[derive(Clone)]
pub struct Coco {
    pub card: coco::Cartridge,
    pub now: u64,
}

impl Coco {
    pub fn new(image: &[u8]) -> Self {
        let mut card = coco::Cartridge::new(Chip::Wd1793, Clock::COCO_NTSC);
        card.insert(0, 0, Disk::from_bytes(image).unwrap()).unwrap();
        card.write(0, 0xFF40, 0x29);
        Self {
            card,
            now: black_box(500_000),
        }
    }

    /// Runs a command to its end, jumping to each event or else stopping at every cycle.
    #[inline(always)]
    fn command<const EVENTS: bool>(
        &mut self,
        command: u8,
        mut serve: impl FnMut(&mut coco::Cartridge, u64),
    ) -> u8 {
        let (card, mut now, step) = (
            black_box(&mut self.card),
            black_box(self.now) + 40,
            black_box(1),
        );
        card.write(now, 0xFF48, command);
        loop {
            now = if EVENTS {
                card.next_event().unwrap()
            } else {
                now + step
            };
            // The optimiser knows neither the start nor the step, and this makes it reload the card.
            black_box(());
            card.advance(now);
            let lines = card.lines();
            if lines.drq | lines.intrq {
                if lines.intrq {
                    self.now = now;
                    return card.read(now, 0xFF48);
                }
                serve(card, now);
            }
        }
    }

    /// Reads or writes all 630 sectors in order.
    pub fn transfer<const EVENTS: bool>(&mut self, image: &[u8], writing: bool) {
        let mut sector = [0; 256];
        for (index, data) in image.chunks(256).enumerate() {
            if index % 18 == 0 {
                self.card.write(self.now, 0xFF4B, (index / 18) as u8);
                self.command::<EVENTS>(0x10, |_, _| ());
            }
            self.card.write(self.now, 0xFF4A, (index % 18 + 1) as u8);
            let mut at = 0;
            let status = if writing {
                self.command::<EVENTS>(0xA0, |card, now| {
                    card.write(now, 0xFF4B, data[at]);
                    at += 1;
                })
            } else {
                self.command::<EVENTS>(0x80, |card, now| {
                    sector[at] = card.read(now, 0xFF4B);
                    at += 1;
                })
            };
            assert!(status == 0 && at == 256 && (writing || sector == data));
        }
    }
}

/// A Disk II with its motor on, and a WOZ image in it.
pub fn apple(woz: &[u8]) -> diskii::Controller {
    let mut card = diskii::Controller::new(diskii::Sequencer::Sixteen, Clock::APPLE_NTSC);
    card.insert(0, 0, Disk::from_bytes(woz).unwrap()).unwrap();
    card.read(0, 0xC0E9);
    card
}

pub fn woz() -> Vec<u8> {
    let disk = Disk::from_bytes(&pattern(143_360)).unwrap();
    hubring::image::save(&disk, hubring::image::Format::Woz2)
        .unwrap()
        .bytes
}

/// Calls `read` every 7 cycles, and keeps what it returns.
#[inline(always)]
pub fn poll(seen: &mut Vec<u8>, now: &mut u64, mut read: impl FnMut(u64) -> u8) {
    let (start, step) = (*now, black_box(7));
    seen.clear();
    seen.extend((1..=APPLE_CYCLES / 7).map(|poll| read(black_box(start + poll * step))));
    *now += APPLE_CYCLES / 7 * 7;
}
