//! A program on a Disk II that writes, formats, and looks at what passes the head.

use hubring::diskii::{Controller, DriveSpec, Sequencer};
use hubring::{Card, Clock, Disk, Encoding, Sector};

use super::{Cut, Dice};

pub const TURN: u64 = 204_097;
const EPILOGUE: [u8; 3] = [0xDE, 0xAA, 0xEB];

/// A nibble, and the empty cells after it.
pub type Nibble = (u8, usize);

/// The marks and code of a format.
#[derive(Clone, Copy)]
pub struct Marks {
    pub address: [u8; 3],
    pub data: [u8; 3],
    pub thirteen: bool,
    pub volume: u8,
}

impl Marks {
    pub const DOS33: Self = Self {
        address: [0xD5, 0xAA, 0x96],
        data: [0xD5, 0xAA, 0xAD],
        thirteen: false,
        volume: 254,
    };
    pub const DOS32: Self = Self {
        address: [0xD5, 0xAA, 0xB5],
        thirteen: true,
        ..Self::DOS33
    };
    /// A format in which hubring finds no sectors.
    pub const PRIVATE: Self = Self {
        address: [0xD5, 0xAB, 0x9A],
        data: [0xD5, 0xAB, 0xBB],
        ..Self::DOS33
    };

    pub fn of(sector: &Sector) -> Self {
        let usual = match sector.encoding {
            Encoding::FiveAndThree => Self::DOS32,
            _ => Self::DOS33,
        };
        Self {
            address: sector.altered_prologue.unwrap_or(usual.address),
            volume: sector.id.side,
            ..usual
        }
    }

    fn sync(self, count: usize) -> Vec<Nibble> {
        vec![(0xFF, if self.thirteen { 1 } else { 2 }); count]
    }

    fn address_field(self, track: u8, sector: u8) -> Vec<u8> {
        let bytes = [self.volume, track, sector, self.volume ^ track ^ sector];
        let pairs = bytes.map(|byte| [byte >> 1 | 0xAA, byte | 0xAA]);
        [&self.address, pairs.as_flattened()].concat()
    }

    /// The nibbles that Beneath Apple DOS allows, by its rules.
    fn alphabet(self) -> Vec<u8> {
        let is_legal = |&nibble: &u8| {
            let pairs_of_zeros = (!nibble & !nibble >> 1).count_ones();
            let has_pair_of_ones = nibble & (nibble & 0x7F) >> 1 != 0;
            match self.thirteen {
                true => pairs_of_zeros == 0 && ![0xAA, 0xD5].contains(&nibble),
                false => pairs_of_zeros <= 1 && has_pair_of_ones,
            }
        };
        (0x80..=0xFF).filter(is_legal).collect()
    }

    /// A data field with a right checksum. Seed 0 gives zeros.
    pub fn data_field(self, seed: u64) -> Vec<Nibble> {
        let alphabet = self.alphabet();
        let mut dice = Dice(seed);
        let mut values = vec![0; if self.thirteen { 410 } else { 342 }];
        if seed != 0 {
            values.fill_with(|| dice.below(alphabet.len()));
        }
        values.push(values.iter().fold(0, |sum, value| sum ^ value));
        let body = values.into_iter().map(|value| alphabet[value]);
        let nibbles = self.data.into_iter().chain(body).chain(EPILOGUE);
        nibbles.map(|nibble| (nibble, 0)).collect()
    }

    /// A freshly formatted track, with so many sync nibbles between its sectors.
    pub fn track(self, track: u8, gap: usize) -> Vec<Nibble> {
        let mut nibbles = Vec::new();
        for sector in 0..if self.thirteen { 13 } else { 16 } {
            nibbles.extend(self.sync(gap));
            let address = self.address_field(track, sector).into_iter();
            nibbles.extend(address.chain(EPILOGUE).map(|nibble| (nibble, 0)));
            nibbles.extend(self.sync(if self.thirteen { 12 } else { 6 }));
            nibbles.extend(self.data_field(0));
        }
        nibbles
    }
}

/// A sector as it passes the head.
#[derive(Debug, PartialEq)]
pub struct Passing {
    /// The cycle of the turn at which its address prologue ends.
    pub cycle: u64,
    pub address: Vec<u8>,
    pub data: Vec<u8>,
}

pub struct AppleGuest {
    card: Controller,
    now: u64,
    track: u8,
}

impl AppleGuest {
    /// The seed settles the drift, and the angle at which the guest starts. With none, the speed is steady.
    pub fn on_track(disk: Disk, track: u8, seed: Option<u64>) -> Self {
        Self::at_speed(disk, track, seed, 300.0)
    }

    pub fn at_speed(disk: Disk, track: u8, seed: Option<u64>, rpm: f64) -> Self {
        let mut card = Controller::new(Sequencer::Sixteen, Clock::APPLE_NTSC);
        let mut spec = DriveSpec::default();
        spec.drift = seed.is_some();
        spec.rpm = rpm;
        card.set_drive_spec(0, 0, spec);
        card.set_noise_seed(seed.unwrap_or(0));
        let mut guest = Self {
            card,
            now: 0,
            track,
        };
        guest.access(0, 0x9);
        for half in 1..=2 * u16::from(track) {
            guest.access(10, 2 * (half & 3) + 1);
            guest.access(20_000, 2 * (half & 3));
        }
        guest.now += seed.unwrap_or(0) % TURN;
        guest.card.insert(guest.now, 0, disk).unwrap();
        guest
    }

    fn access(&mut self, after: u64, switch: u16) -> u8 {
        self.now += after;
        self.card.read(self.now, 0xC0E0 + switch)
    }

    fn nibble(&mut self) -> u8 {
        let mut value = self.access(18, 0xC);
        while value < 0x80 {
            value = self.access(7, 0xC);
        }
        value
    }

    /// Polls until these nibbles have passed, or it is time to give up.
    fn find(&mut self, mark: &[u8], deadline: u64) -> bool {
        let mut seen = Vec::new();
        while !seen.ends_with(mark) && self.now < deadline {
            seen.push(self.nibble());
        }
        seen.ends_with(mark)
    }

    pub fn write(mut self, nibbles: &[Nibble], cut: Option<Cut>) -> Disk {
        self.access(4, 0xD);
        let stop = cut.map_or(u64::MAX, |cut| self.now + cut.after);
        let mut address = 0xC0EF;
        for &(nibble, zeros) in nibbles.iter().chain(&[(0xFF, 0)]) {
            self.card.write(self.now, address, nibble);
            self.access(4, 0xC);
            self.now += 28 + 4 * zeros as u64;
            address = 0xC0ED;
            if self.now >= stop {
                self.now -= (self.now - stop).min(27);
                break;
            }
        }
        match cut {
            Some(Cut { by_eject: true, .. }) => {}
            Some(_) => self.card.reset(self.now),
            None => drop(self.access(0, 0xE)),
        }
        self.card.eject(self.now, 0).unwrap()
    }

    /// Replaces a sector's data field as RWTS does, if its address field can be found.
    pub fn write_sector(self, marks: Marks, sector: u8, seed: u64, cut: Option<Cut>) -> Disk {
        self.write_field(marks, sector, &marks.data_field(seed), cut)
    }

    pub fn write_field(
        mut self,
        marks: Marks,
        sector: u8,
        field: &[Nibble],
        cut: Option<Cut>,
    ) -> Disk {
        if !self.find(
            &marks.address_field(self.track, sector),
            self.now + 3 * TURN,
        ) {
            return self.card.eject(self.now, 0).unwrap();
        }
        self.now += 2 * 32 + 50;
        let sync = marks.sync(if marks.thirteen { 11 } else { 5 });
        self.write(&[&sync, field].concat(), cut)
    }

    /// Writes a long gap, and a track whose end runs over the start of that.
    pub fn format(self, marks: Marks, cut: Option<Cut>) -> Disk {
        let track = marks.track(self.track, if marks.thirteen { 26 } else { 16 });
        self.write(&[marks.sync(250), track, marks.sync(8)].concat(), cut)
    }

    /// Every sector of one turn, in the order of their address fields' nibbles.
    pub fn survey(mut self, marks: Marks) -> Vec<Passing> {
        self.find(&marks.address, self.now + TURN);
        let deadline = self.now + 2 * TURN;
        let mut sectors: Vec<Passing> = Vec::new();
        while self.find(&marks.address, deadline) {
            let angle = self.card.drive_state(self.now, 0).unwrap().angle;
            let address: Vec<u8> = (0..8).map(|_| self.nibble()).collect();
            let has_data = self.find(&marks.data, self.now + 50 * 32);
            let length = if has_data {
                marks.data_field(0).len() - 4
            } else {
                0
            };
            let data = (0..length).map(|_| self.nibble()).collect();
            if sectors.iter().all(|seen| seen.address != address) {
                sectors.push(Passing {
                    cycle: (angle * TURN as f64) as u64,
                    address,
                    data,
                });
            }
        }
        sectors.sort_by(|a, b| a.address.cmp(&b.address));
        sectors
    }
}

/// Cycles between two places on a turn.
pub fn distance(a: u64, b: u64) -> u64 {
    a.abs_diff(b).min(TURN - a.abs_diff(b))
}
