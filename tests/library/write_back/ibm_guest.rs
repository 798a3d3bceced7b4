//! A program on a bare FD1793 that writes sectors and formats tracks.

use hubring::driver::Driver;
use hubring::wd179x::Pins;
use hubring::{AnyCard, Card, Disk, Encoding, Medium, Sector, TrackShape};

use super::Cut;
use crate::common::pattern;

const COMMAND: u16 = 0;
const TRACK: u16 = 1;
const SECTOR: u16 = 2;
const DATA: u16 = 3;
const PINS: u16 = 4;

pub struct IbmGuest {
    card: AnyCard,
    now: u64,
    pins: Pins,
    cylinder: u8,
    side: u8,
}

impl IbmGuest {
    pub fn on_track(disk: Disk, cylinder: u8, side: u8) -> Self {
        let mut pins = Pins::DRIVE0 | Pins::MOTOR | Pins::READY_HIGH;
        pins.set(Pins::SIDE1, side == 1);
        pins.set(Pins::TWO_MHZ, disk.medium() != Medium::FiveInch);
        let geometry = hubring::Geometry::new(disk.medium(), 99, 2, TrackShape::COCO);
        let mut setup = hubring::driver::Setup::default();
        setup.geometry = Some(geometry);
        let (card, now) = Driver::with_setup(disk, setup).unwrap().into_card();
        Self::in_card(card, now, pins, cylinder, side)
    }

    pub fn in_card(card: AnyCard, now: u64, pins: Pins, cylinder: u8, side: u8) -> Self {
        let mut guest = Self {
            card,
            now,
            pins,
            cylinder,
            side,
        };
        guest.set_density(Encoding::Mfm);
        guest.now += 1_000_000;
        guest.card.write(guest.now, DATA, cylinder);
        guest.command(0x10, &[], None);
        guest
    }

    fn set_density(&mut self, encoding: Encoding) {
        self.pins
            .set(Pins::SINGLE_DENSITY, encoding == Encoding::Fm);
        for (address, byte) in (PINS..).zip(self.pins.bits().to_le_bytes()) {
            self.card.write(self.now, address, byte);
        }
    }

    /// Gives a command these bytes, and then the last again and again. A cut counts from the moment
    /// at which the first is asked for, or for a track, the second.
    fn command(&mut self, command: u8, bytes: &[u8], cut: Option<Cut>) {
        self.now += 100;
        self.card.write(self.now, COMMAND, command);
        self.now += 60;
        self.card.advance(self.now);
        let mut stop = u64::MAX;
        let mut given = 0;
        while !self.card.lines().intrq && self.now < stop {
            if self.card.lines().drq {
                if let Some(cut) = cut.filter(|_| given == usize::from(command == 0xF0)) {
                    stop = self.now + cut.after;
                }
                self.card
                    .write(self.now, DATA, bytes[given.min(bytes.len() - 1)]);
                given += 1;
            }
            self.now = self.card.next_event().unwrap().min(stop);
            self.card.advance(self.now);
        }
        if cut.is_some_and(|cut| !cut.by_eject) {
            self.card.reset(self.now);
        }
    }

    fn disk(mut self) -> Disk {
        self.card.eject(self.now, 0).unwrap()
    }

    pub fn write_data(mut self, sector: &Sector, data: &[u8], cut: Option<Cut>) -> Disk {
        self.set_density(sector.encoding);
        self.card.write(self.now + 50, TRACK, sector.id.track);
        self.card.write(self.now + 100, SECTOR, sector.id.sector);
        self.now += 100;
        self.command(0xA0, data, cut);
        self.disk()
    }

    pub fn write_sector(self, sector: &Sector, seed: u64, cut: Option<Cut>) -> Disk {
        self.write_data(sector, &pattern(seed as usize, 1024), cut)
    }

    /// Write Track, with these bytes and then gap.
    pub fn write_track(mut self, bytes: &[u8]) -> Disk {
        self.command(0xF0, &[bytes, &[0x4E]].concat(), None);
        self.disk()
    }

    /// Formats the track with sectors `step` numbers apart, which are filled with its cylinder.
    pub fn format(mut self, shape: TrackShape, step: u16, cut: Option<Cut>) -> Disk {
        let (gap, syncs, zeros, gap2, gap3) = match shape.encoding {
            Encoding::Fm => (0xFF, 0, 6, 11, 10),
            _ => (0x4E, 3, 12, 22, 20),
        };
        let lead = [vec![0; zeros], vec![0xF5; syncs]].concat();
        let mut numbers: Vec<u8> = shape.numbers().collect();
        numbers.sort_by_key(|&number| u16::from(number) % step);
        let mut bytes = vec![gap; 32];
        for number in numbers {
            let size_code = (shape.size / 128).ilog2() as u8;
            bytes.extend(&lead);
            bytes.extend([0xFE, self.cylinder, self.side, number, size_code, 0xF7]);
            bytes.extend(vec![gap; gap2].iter().chain(&lead).chain(&[0xFB]));
            bytes.extend(vec![self.cylinder; shape.size.into()]);
            bytes.extend([0xF7].into_iter().chain(vec![gap; gap3]));
        }
        self.set_density(shape.encoding);
        self.command(0xF0, &bytes, cut);
        self.disk()
    }
}

/// The disk with these cylinders of one side formatted.
pub fn format(disk: Disk, cylinders: std::ops::Range<u8>, side: u8, shape: TrackShape) -> Disk {
    cylinders.fold(disk, |disk, cylinder| {
        IbmGuest::on_track(disk, cylinder, side).format(shape, 1, None)
    })
}
