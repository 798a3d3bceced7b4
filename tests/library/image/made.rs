//! Image files made from their formats' descriptions, with none of hubring's writers.

use hubring::image::{self, Contents, Format, LoadOptions, Loaded, SaveError};
use hubring::{Cylinder, Disk, Side};

use crate::common::pattern;

/// The sectors of every track of a made-up disk, numbered from 1.
#[derive(Clone, Copy)]
pub struct Tracks {
    pub fm: bool,
    pub sectors: u8,
    pub size: usize,
    /// Bytes in a turn.
    pub length: usize,
}

pub const COCO: Tracks = Tracks {
    fm: false,
    sectors: 18,
    size: 256,
    length: 6250,
};
pub const FM: Tracks = Tracks {
    fm: true,
    sectors: 10,
    size: 256,
    length: 3125,
};
pub const FM_8_INCH: Tracks = Tracks {
    fm: true,
    sectors: 26,
    size: 128,
    length: 5208,
};
pub const MFM_8_INCH: Tracks = Tracks {
    fm: false,
    sectors: 15,
    size: 512,
    length: 10_416,
};
pub const HIGH_DENSITY: Tracks = Tracks {
    fm: false,
    sectors: 18,
    size: 512,
    length: 12_500,
};

/// A byte, and its clock if that is not the usual one.
type Clocked = (u8, Option<u8>);

fn crc(bytes: &[u8]) -> [u8; 2] {
    crc::Crc::<u16>::new(&crc::CRC_16_IBM_3740)
        .checksum(bytes)
        .to_be_bytes()
}

impl Tracks {
    pub fn data(self, cylinder: u8, sector: u8) -> Vec<u8> {
        pattern(usize::from(cylinder) * 32 + usize::from(sector), self.size)
    }

    fn size_code(self) -> u8 {
        (self.size / 128).ilog2() as u8
    }

    fn bytes(self, cylinder: u8) -> Vec<Clocked> {
        let plain = |bytes: &[u8]| bytes.iter().map(|&byte| (byte, None)).collect::<Vec<_>>();
        let gap = |length: usize| plain(&vec![if self.fm { 0xFF } else { 0x4E }; length]);
        let field = |mark: u8, body: &[u8]| {
            let start = match self.fm {
                true => [plain(&[0; 6]), vec![(mark, Some(0xC7))]].concat(),
                false => [plain(&[0; 12]), vec![(0xA1, Some(0x0A)); 3], plain(&[mark])].concat(),
            };
            let syncs: &[u8] = if self.fm { &[] } else { &[0xA1; 3] };
            [
                start,
                plain(body),
                plain(&crc(&[syncs, &[mark], body].concat())),
            ]
            .concat()
        };
        let mut track = gap(32);
        for sector in 1..=self.sectors {
            track.extend(field(0xFE, &[cylinder, 0, sector, self.size_code()]));
            track.extend(gap(if self.fm { 11 } else { 22 }));
            track.extend(field(0xFB, &self.data(cylinder, sector)));
            track.extend(gap(if self.fm { 14 } else { 24 }));
        }
        track.extend(gap(self.length - track.len()));
        track
    }

    /// A track's cells, each sampled so many times, eight to a byte with the earliest on top.
    pub fn cells(self, cylinder: u8, samples: usize) -> Vec<u8> {
        let mut cells = Vec::new();
        let mut last = false;
        for (byte, clock) in self.bytes(cylinder) {
            for place in (0..8).rev() {
                let bit = byte >> place & 1 == 1;
                let clock =
                    clock.map_or(self.fm || !(bit || last), |clock| clock >> place & 1 == 1);
                for cell in [clock, bit] {
                    cells.push(cell);
                    cells.resize(cells.len() + samples - 1, false);
                }
                last = bit;
            }
        }
        let pack = |cells: &[bool]| {
            cells
                .iter()
                .fold(0, |byte, &cell| byte << 1 | u8::from(cell))
        };
        cells.chunks(8).map(pack).collect()
    }

    /// A DMK record of so many bytes, in which an FM byte is stored once.
    pub fn dmk_record(self, cylinder: u8, length: usize) -> Vec<u8> {
        let track = self.bytes(cylinder);
        let mut record = Vec::new();
        for at in 1..track.len() {
            if track[at].0 == 0xFE && (track[at].1.is_some() || track[at - 1] == (0xA1, Some(0x0A)))
            {
                let density = if self.fm { 0 } else { 0x8000 };
                record.extend(((128 + at as u16) | density).to_le_bytes());
            }
        }
        record.resize(128, 0);
        record.extend(track.iter().map(|&(byte, _)| byte));
        record.resize(length, 0x4E);
        record
    }

    /// A one-sided DMK file of three cylinders.
    pub fn dmk(self, length: usize, flags: u8) -> Vec<u8> {
        let mut file = vec![0, 3, length as u8, (length >> 8) as u8, flags | 0x10];
        file.resize(16, 0);
        file.extend((0..3).flat_map(|cylinder| self.dmk_record(cylinder, length)));
        file
    }

    pub fn imd_record(self, mode: u8, cylinder: u8, side: u8, first: u8) -> Vec<u8> {
        let numbers = first..first + self.sectors;
        let mut record = vec![mode, cylinder, side, self.sectors, self.size_code()];
        record.extend(numbers.clone());
        for sector in numbers {
            record.push(1);
            record.extend(self.data(cylinder, sector));
        }
        record
    }

    /// Whether a track of the disk has just these sectors.
    pub fn are_on(self, disk: &Disk, cylinder: u8) -> bool {
        let sectors = disk.sectors(Cylinder(cylinder.into()), Side(0));
        let found = sectors
            .into_iter()
            .map(|sector| (sector.data_ok, sector.data));
        found.eq((1..=self.sectors).map(|sector| (true, Some(self.data(cylinder, sector)))))
    }
}

pub fn imd(records: &[Vec<u8>]) -> Vec<u8> {
    [
        b"IMD 1.18: 01/01/2000 00:00:00\r\n\x1A".to_vec(),
        records.concat(),
    ]
    .concat()
}

/// A one-sided HFE file. Side 1's half of each block repeats side 0's.
pub fn hfe_file(version: u8, rate: u16, streams: &[Vec<u8>]) -> Vec<u8> {
    let mut file = if version == 3 {
        b"HXCHFEV3"
    } else {
        b"HXCPICFE"
    }
    .to_vec();
    file.extend([
        0,
        streams.len() as u8,
        1,
        0,
        rate as u8,
        (rate >> 8) as u8,
        0,
        0,
        7,
        1,
        1,
        0,
    ]);
    file.resize(1024, 0xFF);
    for (cylinder, stream) in streams.iter().enumerate() {
        let entry =
            [file.len() / 512, 2 * stream.len()].map(|number| (number as u16).to_le_bytes());
        file[512 + 4 * cylinder..][..4].copy_from_slice(entry.as_flattened());
        for part in stream.chunks(256) {
            let mut half: Vec<u8> = part.iter().map(|byte| byte.reverse_bits()).collect();
            half.resize(256, 0x88);
            file.extend(half.repeat(2));
        }
    }
    file
}

pub fn hfe_stream(file: &[u8], cylinder: usize, side: usize) -> Vec<u8> {
    let word = |at: usize| usize::from(u16::from_le_bytes([file[at], file[at + 1]]));
    let entry = 512 * word(18) + 4 * cylinder;
    let at = |index: usize| 512 * word(entry) + 256 * side + index / 256 * 512 + index % 256;
    (0..word(entry + 2) / 2)
        .map(|index| file[at(index)].reverse_bits())
        .collect()
}

/// One side of a Disk BASIC disk, with a file in granule 34.
pub fn disk_basic(tracks: usize) -> Vec<u8> {
    let mut side = vec![0xFF; tracks * 4608];
    let fat = 17 * 4608 + 256;
    side[fat + 34] = 0xC2;
    side[fat + 256..][..16].copy_from_slice(b"HELLO   TXT\x03\xFF\x22\x00\x2C");
    side
}

pub fn load_with(bytes: &[u8], choose: impl FnOnce(&mut LoadOptions)) -> Loaded {
    let mut options = LoadOptions::default();
    choose(&mut options);
    image::load(bytes, &options).unwrap()
}

pub fn floppy(loaded: Loaded) -> Disk {
    match loaded.contents {
        Contents::Floppy(disk) => disk,
        Contents::HardDisk(_) => panic!("not a floppy"),
    }
}

pub fn notes(bytes: &[u8]) -> String {
    load_with(bytes, |_| {}).notes.join("; ")
}

/// Why a file cannot be converted.
#[track_caller]
pub fn refusal(bytes: &[u8], format: Format) -> String {
    match image::save(&crate::support::load(bytes), format) {
        Err(error @ SaveError::WouldLose { .. }) => error.to_string(),
        other => panic!("{:?}", other.map(|saved| saved.notes)),
    }
}

pub fn converted(bytes: &[u8], format: Format) -> image::Saved {
    image::save(&crate::support::load(bytes), format).unwrap()
}

pub fn contains(file: &[u8], part: &[u8]) -> bool {
    file.windows(part.len()).any(|window| window == part)
}

pub fn load_as(bytes: &[u8], format: Format) -> Disk {
    floppy(load_with(bytes, |options| options.format = Some(format)))
}

/// The containers that we write, but for DiskCopy, which holds only four sizes of 3.5-inch disk.
pub fn containers_of_any_size() -> impl Iterator<Item = Format> {
    Format::all().filter(|&format| !format.is_capture() && format != Format::DiskCopy)
}
