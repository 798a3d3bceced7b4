//! Flux as a drive would give it, and the files that hold it, made from their specifications.

use hubring::analysis::{self, TrackReport};
use hubring::image::{self, Contents, Format, LoadOptions, Loaded};
use hubring::{Cylinder, Disk, Side};

use crate::common::pattern;
use crate::support::load;

/// Nanoseconds between reversals.
pub type Flux = Vec<f64>;

pub fn time(flux: &[f64]) -> f64 {
    flux.iter().sum()
}

/// Numbers from 0 up to 1.
pub fn random(seed: u64) -> impl FnMut() -> f64 {
    let mut state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) | 1;
    move || {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        (state >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// An MFM track of 250 kbit/s, written from the data sheet.
#[derive(Default)]
pub struct Mfm {
    pub cells: Vec<bool>,
    /// The first cell of each sector's data.
    pub data: Vec<usize>,
}

impl Mfm {
    /// Sectors 1 to 16, of 256 bytes.
    pub fn track(cylinder: u8) -> Self {
        Self::with_sectors(cylinder, &Vec::from_iter(1..=16))
    }

    pub fn with_sectors(cylinder: u8, numbers: &[u8]) -> Self {
        let mut track = Self::default();
        track.bytes(&[0x4E; 32]);
        for (slot, &number) in numbers.iter().enumerate() {
            track.field(0xFE, &[cylinder, 0, number, 1]);
            track.bytes(&[0x4E; 22]);
            track.data.push(track.cells.len() + 16 * 16);
            track.field(0xFB, &contents(cylinder, slot as u8 + 1));
            track.bytes(&[0x4E; 40]);
        }
        track.bytes(&vec![0x4E; 6250 - track.cells.len() / 16]);
        track
    }

    /// Sectors of 1,024 bytes, each with a whole sector of 128 inside its data.
    pub fn nested() -> Self {
        let mut track = Self::default();
        track.bytes(&[0x4E; 32]);
        for number in 1..=5 {
            let mut inner = Self::default();
            inner.bytes(&[0x4E; 50]);
            inner.field(0xFE, &[0, 0, 20 + number, 0]);
            inner.bytes(&[0x4E; 22]);
            inner.field(0xFB, &pattern(number.into(), 128));
            inner.bytes(&vec![0x4E; 1024 - inner.cells.len() / 16]);
            let byte = |cells: &[bool]| {
                let bits = cells.iter().skip(1).step_by(2);
                bits.fold(0, |byte, &bit| byte << 1 | u8::from(bit))
            };
            track.field(0xFE, &[0, 0, number, 3]);
            track.bytes(&[0x4E; 22]);
            let start = track.cells.len() + 16 * 16;
            track.data.push(start);
            track.field(0xFB, &Vec::from_iter(inner.cells.chunks(16).map(byte)));
            // The inner syncs lack a clock.
            track.cells[start + 1..][..inner.cells.len() - 1].copy_from_slice(&inner.cells[1..]);
            track.bytes(&[0x4E; 40]);
        }
        track.bytes(&vec![0x4E; 6250 - track.cells.len() / 16]);
        track
    }

    fn bytes(&mut self, bytes: &[u8]) {
        for bit in bytes
            .iter()
            .flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1))
        {
            let previous = self.cells.last() == Some(&true);
            self.cells.extend([!previous && !bit, bit]);
        }
    }

    fn field(&mut self, mark: u8, bytes: &[u8]) {
        self.bytes(&[0; 12]);
        self.cells
            .extend((0..48).map(|cell| 0x4489 >> (15 - cell % 16) & 1 == 1));
        let field = [&[0xA1, 0xA1, 0xA1, mark], bytes].concat();
        let crc = crc::Crc::<u16>::new(&crc::CRC_16_IBM_3740).checksum(&field);
        self.bytes(&field[3..]);
        self.bytes(&crc.to_be_bytes());
    }

    /// The same with so many cells of noise, some way into a sector's data.
    pub fn spoilt(&self, sector: usize, cells: usize, seed: u64) -> Self {
        let mut noise = random(seed);
        let mut spoilt = self.cells.clone();
        let start = self.data[sector - 1] + 1024;
        spoilt[start..start + cells].fill(false);
        let mut at = start + 1;
        while at + 1 < start + cells {
            spoilt[at] = true;
            at += 2 + (3.0 * noise()) as usize;
        }
        Self {
            cells: spoilt,
            data: self.data.clone(),
        }
    }

    /// One turn, whose first interval is the one across the index.
    pub fn flux(&self) -> Flux {
        let ones = (0..self.cells.len()).filter(|&at| self.cells[at]);
        let mut last = ones.clone().next_back().unwrap() as f64 - self.cells.len() as f64;
        let interval = |at: usize| 2000.0 * (at as f64 - std::mem::replace(&mut last, at as f64));
        ones.map(interval).collect()
    }
}

pub fn contents(cylinder: u8, sector: u8) -> Vec<u8> {
    pattern(100 * usize::from(cylinder) + usize::from(sector), 256)
}

/// Moves each reversal by up to so many nanoseconds.
pub fn jittered(flux: &[f64], most: f64, seed: u64) -> Flux {
    let mut noise = random(seed);
    let mut last = 0.0;
    let moved = |interval: &f64| {
        let shift = most * (2.0 * noise() - 1.0);
        interval + shift - std::mem::replace(&mut last, shift)
    };
    flux.iter().map(moved).collect()
}

/// An unformatted turn.
pub fn noise(seed: u64) -> Flux {
    let mut noise = random(seed);
    (0..40_000).map(|_| 1500.0 + 7000.0 * noise()).collect()
}

/// So many turns, from some part of a turn after the index.
pub fn excerpt(turn: &[f64], from: f64, turns: f64) -> Flux {
    let count = |part: f64| (part * turn.len() as f64) as usize;
    turn.iter()
        .cycle()
        .skip(count(from))
        .take(count(turns))
        .copied()
        .collect()
}

/// Intervals in ticks, rounded so that no error adds up.
fn ticks(flux: &[f64], tick: f64) -> impl Iterator<Item = u32> {
    let mut time = 0.0;
    flux.iter().map(move |interval| {
        let before = (time / tick).round();
        time += interval;
        ((time / tick).round() - before) as u32
    })
}

fn words(words: &[usize]) -> Vec<u8> {
    words
        .iter()
        .flat_map(|&word| (word as u32).to_le_bytes())
        .collect()
}

pub const INDEXED: u8 = 1;

/// Each track is its entry and its revolutions. `resolution` is the header's byte.
pub fn scp(flags: u8, sides: u8, resolution: u8, tracks: &[(usize, Vec<Flux>)]) -> Vec<u8> {
    let tick = 25.0 * f64::from(resolution + 1);
    let count = tracks[0].1.len();
    let mut file = vec![
        b'S',
        b'C',
        b'P',
        0,
        0x80,
        count as u8,
        0,
        167,
        flags,
        0,
        sides,
        resolution,
    ];
    file.resize(16 + 168 * 4, 0);
    for (entry, revolutions) in tracks {
        let offset = words(&[file.len()]);
        file[16 + 4 * entry..][..4].copy_from_slice(&offset);
        file.extend([b'T', b'R', b'K', *entry as u8]);
        let mut samples = Vec::new();
        for flux in revolutions {
            let start = samples.len();
            for ticks in ticks(flux, tick) {
                samples.resize(samples.len() + 2 * (ticks >> 16) as usize, 0);
                samples.extend((ticks as u16).to_be_bytes());
            }
            let length = (time(flux) / tick) as usize;
            file.extend(words(&[
                length,
                (samples.len() - start) / 2,
                4 + 12 * count + start,
            ]));
        }
        file.extend(samples);
    }
    file
}

/// One cylinder 0.
pub fn one_track(revolutions: Vec<Flux>) -> Vec<u8> {
    scp(INDEXED, 1, 0, &[(0, revolutions)])
}

/// As a KryoFlux board sends it: part of a turn first, and each index block some way late.
pub fn stream(lead: &[f64], turns: &[Flux], hertz: f64) -> Vec<u8> {
    let block = |kind, body: &[u8]| [&[0x0D, kind, body.len() as u8, 0], body].concat();
    let mut file = block(
        4,
        format!("name=KryoFlux DiskSystem, sck={hertz:.7}\0").as_bytes(),
    );
    let mut position = 0;
    let mut index = Vec::new();
    for flux in [lead].into_iter().chain(turns.iter().map(|flux| &flux[..])) {
        for (number, ticks) in ticks(flux, 1e9 / hertz).enumerate() {
            let mut code = vec![0x0B; (ticks >> 16) as usize];
            match (ticks as u16).to_be_bytes() {
                [0, low @ 0x0E..=0xFF] if number % 7 != 0 => code.push(low),
                [high @ 0..8, low] if number % 2 == 0 => code.extend([high, low]),
                [high, low] => code.extend([0x08, 0x0A, 0x0D, 0x0D, 0x0C, high, low]),
            }
            position += code.len();
            file.extend(code);
            if number == 500 {
                file.append(&mut index);
            }
        }
        index = block(2, &words(&[position, 0, 0]));
    }
    [file, index, block(3, &words(&[position, 0])), vec![0x0D; 7]].concat()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum A2r {
    Version2,
    Raw,
    Solved,
}

/// Each take is its location, its flux, and the time of a turn.
pub fn a2r(kind: A2r, drive: u8, takes: &[(u8, Flux, f64)]) -> Vec<u8> {
    let chunk = |name: &[u8], body: &[u8]| [name, &words(&[body.len()]), body].concat();
    let tick = if kind == A2r::Version2 { 125.0 } else { 62.5 };
    let mut body = Vec::new();
    if kind != A2r::Version2 {
        body = [&[1], &words(&[62_500])[..], &[0; 11]].concat();
    }
    for (location, flux, turn) in takes {
        let byte_run = |ticks: u32| (0..ticks / 255).map(|_| 255).chain([(ticks % 255) as u8]);
        let data: Vec<u8> = ticks(flux, tick).flat_map(byte_run).collect();
        let turn = (turn / tick) as usize;
        let (start, fields) = match kind {
            A2r::Version2 => (vec![*location, 1], [data.len(), turn]),
            A2r::Raw => (vec![b'C', 1, *location, 0, 1], [turn, data.len()]),
            A2r::Solved => (
                [&[b'T', *location], &[0; 9][..], &[1]].concat(),
                [0, data.len()],
            ),
        };
        body.extend([start, words(&fields), data].concat());
    }
    let (version, name, end) = match kind {
        A2r::Version2 => (b'2', b"STRM", 0xFF),
        A2r::Raw => (b'3', b"RWCP", b'X'),
        A2r::Solved => (b'3', b"SLVD", b'X'),
    };
    body.push(end);
    let info = chunk(
        b"INFO",
        &[&[1], &[b' '; 32][..], &[drive, 0, 0, 0]].concat(),
    );
    [
        &[b'A', b'2', b'R', version],
        &b"\xFF\n\r\n"[..],
        &info,
        &chunk(name, &body),
    ]
    .concat()
}

/// A DOS-order disk with different bytes everywhere.
pub fn apple_disk() -> Disk {
    load(&pattern(0, 143_360))
}

/// One turn of a disk's track, by way of its SCP file.
pub fn flux_of(disk: &Disk, entries: std::ops::Range<usize>) -> Vec<Flux> {
    let file = image::save(disk, Format::Scp).unwrap().bytes;
    let word = |at: usize| u32::from_le_bytes(file[at..at + 4].try_into().unwrap()) as usize;
    let second_turn = |track: usize| {
        let samples = file[track + word(track + 24)..][..2 * word(track + 20)].chunks(2);
        samples
            .map(|pair| 25.0 * f64::from(u16::from_be_bytes([pair[0], pair[1]])))
            .collect()
    };
    entries
        .map(|entry| word(16 + 4 * entry))
        .filter(|&at| at != 0)
        .map(second_turn)
        .collect()
}

/// The disk, and its notes as lines.
pub fn opened(file: &[u8]) -> (Disk, String) {
    parts(image::load(file, &LoadOptions::default()).unwrap())
}

pub fn parts(loaded: Loaded) -> (Disk, String) {
    let Contents::Floppy(disk) = loaded.contents else {
        panic!("not a floppy");
    };
    (disk, loaded.notes.join("\n"))
}

pub fn first_track(file: &[u8]) -> TrackReport {
    analysis::tracks(&load(file), None).remove(0)
}

/// The sectors of an [`Mfm::track`] that are good, in order. Each must have its own data.
#[track_caller]
pub fn good(disk: &Disk, cylinder: u8) -> Vec<u8> {
    let mut sectors = disk.sectors(Cylinder(cylinder.into()), Side(0));
    sectors.retain(|sector| sector.id_ok && sector.data_ok && sector.data.is_some());
    for sector in &sectors {
        assert!(
            sector.data == Some(contents(cylinder, sector.id.sector)),
            "{:?}",
            sector.id
        );
    }
    sectors.iter().map(|sector| sector.id.sector).collect()
}

pub const ALL: [u8; 16] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
