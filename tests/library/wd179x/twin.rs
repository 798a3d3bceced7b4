//! A card that forgives finds every sector that the data sheet's flow chart does, on random tracks.

use hubring::wd179x::Chip;
use proptest::prelude::*;

use crate::common::pattern;
use crate::rig::*;
use crate::support::{hfe, load, seeded};

fn crc(bytes: &[u8]) -> u16 {
    let bits = bytes
        .iter()
        .flat_map(|byte| (0..8).map(move |bit| byte << bit & 0x80 != 0));
    bits.fold(0xFFFF, |crc, bit| {
        crc << 1
            ^ if (crc & 0x8000 != 0) != bit {
                0x1021
            } else {
                0
            }
    })
}

/// A track in the chip's own cells: 2 µs in MFM, 4 µs in FM.
#[derive(Debug)]
struct Track {
    fm: bool,
    cells: Vec<bool>,
}

impl Track {
    fn word(&mut self, word: u16) {
        self.cells
            .extend((0..16).map(|bit| word << bit & 0x8000 != 0));
    }

    fn bytes(&mut self, bytes: &[u8]) {
        for bit in bytes
            .iter()
            .flat_map(|byte| (0..8).map(move |bit| byte << bit & 0x80 != 0))
        {
            let clock = self.fm || !bit && self.cells.last() != Some(&true);
            self.cells.extend([clock, bit]);
        }
    }

    fn prefix(&self) -> &'static [u8] {
        if self.fm { &[] } else { &[0xA1; 3] }
    }

    fn field(&mut self, mark: u8, contents: &[u8], good: bool) {
        self.bytes(&[0]);
        if self.fm {
            self.word((0..8).fold(0xA02A, |word, bit| {
                word | u16::from(mark >> bit & 1) << (2 * bit)
            }));
        } else {
            (0..3).for_each(|_| self.word(0x4489));
            self.bytes(&[mark]);
        }
        self.bytes(contents);
        self.bytes(
            &(crc(&[self.prefix(), &[mark], contents].concat()) ^ u16::from(!good)).to_be_bytes(),
        );
    }
}

/// The chip's reading side, one cell at a time.
struct Twin<'a> {
    track: &'a Track,
    /// Cells since time 0.
    at: usize,
}

impl Twin<'_> {
    fn cell(&mut self) -> bool {
        self.at += 1;
        self.track.cells[(self.at - 1) % self.track.cells.len()]
    }

    fn bytes(&mut self, count: usize) -> Vec<u8> {
        (0..count)
            .map(|_| {
                (0..8).fold(0, |byte, _| {
                    byte << 1 | u8::from([self.cell(), self.cell()][1])
                })
            })
            .collect()
    }

    fn mark(&mut self, until: usize, wanted: impl Fn(u8) -> bool) -> Option<u8> {
        let (mut shift, mut seen) = (0_u64, 0);
        while self.at < until {
            (shift, seen) = (shift << 1 | u64::from(self.cell()), seen + 1);
            let byte = (0..8).fold(0, |byte, bit| {
                byte | ((shift >> (2 * bit) & 1) as u8) << bit
            });
            let framed = if self.track.fm {
                shift & 0xFF_AAAA == 0xAA_A02A
            } else {
                seen >= 64 && shift >> 16 == 0x4489_4489_4489
            };
            if framed && wanted(byte) {
                return Some(byte);
            }
        }
        None
    }

    fn is_good(&self, mark: u8, field: &[u8]) -> bool {
        crc(&[self.track.prefix(), &[mark], field].concat()) == 0
    }

    /// Read Sector: the bytes and the status.
    fn run(&mut self, sector: u8) -> (Vec<u8>, u8) {
        let turn = self.track.cells.len();
        let (deadline, mut status) = (3 * turn, 0);
        while self.mark(deadline, |mark| mark == 0xFE).is_some() {
            let id = self.bytes(6);
            if (id[0], id[2]) != (0, sector) {
                continue;
            }
            status = if self.is_good(0xFE, &id) { 0 } else { 0x08 };
            let window = self.at + 16 * if self.track.fm { 30 } else { 43 };
            if let Some(mark) = (status == 0)
                .then(|| self.mark(window, |mark| (0xF8..=0xFB).contains(&mark)))
                .flatten()
            {
                let field = self.bytes((128 << (id[3] & 3)) + 2);
                let status = if self.is_good(mark, &field) { 0 } else { 0x08 }
                    | if mark < 0xFA { 0x20 } else { 0 };
                return (field[..field.len() - 2].to_vec(), status);
            }
        }
        (Vec::new(), status | 0x10)
    }
}

prop_compose! {
    /// Sectors at any cell offset, with every kind of fault, turned so that one can straddle the index.
    fn tracks()(
        fm: bool,
        turn in 0..100_000usize,
        sectors in prop::collection::vec((0..4u8, 0..45usize, 0..3u8, 0..45usize, 0xF7..=0xFBu8, [prop::bool::weighted(0.8); 2], prop::collection::vec(any::<bool>(), 0..300)), 0..14),
    ) -> Track {
        let mut track = Track { fm, cells: Vec::new() };
        for (seed, (cylinder, zeros, size, gap, mark, good, junk)) in sectors.into_iter().enumerate() {
            track.cells.extend(junk);
            track.bytes(&vec![0; zeros]);
            track.field(0xFE, &[cylinder / 3, 0, seed as u8, size], good[0]);
            track.bytes(&vec![0x4E; gap]);
            if mark != 0xF7 {
                track.bytes(&vec![0; zeros % 7]);
                track.field(mark, &pattern(seed, 128 << (size / 2)), good[1]);
            }
        }
        let length = if fm { 50_000 } else { 100_000 };
        track.bytes(&vec![0x4E; length / 16]);
        track.cells.truncate(length);
        track.cells.rotate_right(turn % length);
        track
    }
}

fn compare_with_twin(track: Track, commands: Vec<(u64, u8)>) {
    let stored: Vec<bool> = track
        .cells
        .iter()
        .flat_map(|&cell| [false, cell].into_iter().skip(usize::from(!track.fm)))
        .collect();
    let mut rig = Rig::new(Chip::Wd1793, Some(load(&hfe(&stored))));
    rig.write(LATCH, if track.fm { 0x09 } else { 0x29 });
    for (pause, sector) in commands {
        rig.wait(pause);
        let mut twin = Twin {
            track: &track,
            at: 0,
        };
        let (found, expected) = (rig.read_sector(sector), twin.run(sector));
        // The die waits five bytes longer for a data mark.
        if expected.1 != 0x10 || found.0.is_empty() {
            assert_eq!(found, expected);
        }
    }
}

/// Each is a pause, and the sector to read.
fn commands() -> impl Strategy<Value = Vec<(u64, u8)>> {
    prop::collection::vec((0..250_000u64, 0..8u8), 1..8)
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_chip_agrees_with_a_plain_decoder(
        track in tracks(),
        commands in commands(),
    ) {
        compare_with_twin(track, commands);
    }
}
