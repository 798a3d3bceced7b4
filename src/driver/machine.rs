//! A card and the program that drives it, as one [`SectorDevice`].

use alloc::vec::Vec;
use core::time::Duration;

use super::bus::Bus;
use super::disk_basic::DiskBasic;
use super::dragon_dos::DragonDos;
use super::general::General;
use super::iigs::{self, Iigs};
use super::nitros9::NitrOs9;
use super::rwts::Rwts;
use super::stats::Stats;
use super::transfer::{Routine, Transfer};
use crate::card::Card;
use crate::disk_port::engine::FIRST_THREE_INCH;
use crate::drive::shugart::DriveSpec;
use crate::sector::{Cylinder, Fault, Geometry, Medium, SectorAddress, SectorDevice, SectorError};
use crate::time::Clock;
use crate::wd179x::Chip;

#[derive(Clone, Debug)]
pub(super) enum Guest {
    DiskBasic(DiskBasic),
    NitrOs9(NitrOs9),
    DragonDos(DragonDos),
    General(General),
    Rwts(Rwts),
    Iigs(Iigs),
}

/// A card, and a program that drives it from cycle 0 on.
#[derive(Clone, Debug)]
pub struct Driver<C> {
    pub(super) bus: Bus<C>,
    geometry: Geometry,
    pub(super) guest: Guest,
}

/// The time of a turn. On an Apple 3.5-inch disk, that of the outermost zone.
pub(crate) fn turn(medium: Medium) -> Duration {
    match medium {
        Medium::Apple35 => Clock::APPLE_NTSC.duration(iigs::turn(Cylinder(0))),
        _ => DriveSpec::for_medium(medium, 0).turn(),
    }
}

impl<C: Card> Driver<C> {
    /// Disk BASIC's DSKCON and DSKINI, for a [`coco::Cartridge`](crate::coco::Cartridge). MFM only.
    pub fn disk_basic(card: C, chip: Chip, geometry: Geometry) -> Self {
        Self {
            bus: Bus::new(card),
            geometry,
            guest: Guest::DiskBasic(DiskBasic::new(chip)),
        }
    }

    /// NitrOS-9's `rb1773`, for a [`coco::Cartridge`](crate::coco::Cartridge). MFM only.
    pub fn nitros9(card: C, chip: Chip, geometry: Geometry) -> Self {
        Self {
            bus: Bus::new(card),
            geometry,
            guest: Guest::NitrOs9(NitrOs9::new(chip)),
        }
    }

    /// DragonDOS's disk routine and DSKINIT, for a [`dragon::Cartridge`](crate::dragon::Cartridge).
    /// MFM only. Side 1 needs a part with a side output, as the cartridge's own WD2797 is.
    pub fn dragon_dos(card: C, chip: Chip, geometry: Geometry) -> Self {
        Self {
            bus: Bus::new(card),
            geometry,
            guest: Guest::DragonDos(DragonDos::new(chip)),
        }
    }

    /// A driver for any FM or MFM disk, on a bare [`wd179x::Controller`](crate::wd179x::Controller).
    pub fn general(card: C, chip: Chip, geometry: Geometry) -> Self {
        Self {
            bus: Bus::new(card),
            geometry,
            guest: Guest::General(General::new(chip, geometry)),
        }
    }

    /// DOS's RWTS, for a [`diskii::Controller`](crate::diskii::Controller) or an
    /// [`iwm::Controller`](crate::iwm::Controller) in slot 6. It accepts RDOS's address marks too.
    pub fn rwts(card: C, geometry: Geometry) -> Self {
        Self {
            bus: Bus::new(card),
            geometry,
            guest: Guest::Rwts(Rwts::new(geometry.track.encoding)),
        }
    }

    /// A IIgs's firmware, for a 3.5-inch disk in drive 2 of an [`iwm::Controller`](crate::iwm::Controller)
    /// whose clock is the Apple's bus. It writes tags of zeros.
    pub fn iigs(card: C, geometry: Geometry) -> Self {
        Self {
            bus: Bus::new(card),
            geometry,
            guest: Guest::Iigs(Iigs::default()),
        }
    }

    /// The drive that it uses.
    pub fn drive(&self) -> usize {
        match self.guest {
            Guest::Iigs(_) => FIRST_THREE_INCH,
            _ => 0,
        }
    }

    /// The card.
    pub fn card(&self) -> &C {
        &self.bus.card
    }

    /// The card, and the cycle that the driver has reached.
    pub fn into_card(self) -> (C, u64) {
        (self.bus.card, self.bus.cycle)
    }

    /// The same driver with its card inside another, such as a recorder.
    pub fn map_card<D: Card>(self, wrap: impl FnOnce(C) -> D) -> Driver<D> {
        let bus = Bus {
            card: wrap(self.bus.card),
            cycle: self.bus.cycle,
            stats: self.bus.stats,
            retries: self.bus.retries,
        };
        Driver {
            bus,
            geometry: self.geometry,
            guest: self.guest,
        }
    }

    /// Whether a failed read or write is tried again, as the real programs do. The default is true.
    pub fn set_retries(&mut self, retries: bool) {
        self.bus.retries = retries;
        // One turn does not show that a sector would be missed on the next.
        if let (true, Guest::Rwts(program)) = (retries, &mut self.guest) {
            program.forget_search();
        }
    }

    /// Lets time pass, as a program does between sectors.
    pub fn pause(&mut self, duration: Duration) {
        self.bus.pause(duration);
    }

    /// What the driver has done so far.
    pub fn stats(&self) -> Stats {
        let elapsed = self.bus.card.clock().duration(self.bus.cycle);
        let turn = turn(self.geometry.medium);
        Stats {
            elapsed,
            turns: elapsed.div_duration_f64(turn),
            ..self.bus.stats
        }
    }

    pub(super) fn transfer(
        &mut self,
        at: SectorAddress,
        transfer: &mut Transfer<'_>,
    ) -> Result<(), Fault> {
        if at.cylinder.0 > 0xFE || at.side.0 > 1 {
            return Err(Fault::NotFound);
        }
        match &mut self.guest {
            Guest::DiskBasic(program) => program.run(&mut self.bus, at, transfer),
            Guest::NitrOs9(program) => program.run(&mut self.bus, at, transfer),
            Guest::DragonDos(program) => program.run(&mut self.bus, at, transfer),
            Guest::General(program) => program.run(&mut self.bus, at, transfer),
            Guest::Rwts(program) => program.run(&mut self.bus, at, transfer),
            Guest::Iigs(program) => program.run(&mut self.bus, at, transfer),
        }
    }
}

impl<C: Card> SectorDevice for Driver<C> {
    fn geometry(&self) -> Geometry {
        self.geometry
    }

    fn read(&mut self, at: SectorAddress) -> Result<Vec<u8>, SectorError> {
        let mut data = Vec::with_capacity(self.geometry.track.size.into());
        match self.transfer(at, &mut Transfer::Read(&mut data)) {
            Ok(()) => Ok(data),
            Err(fault @ (Fault::BadData | Fault::Deleted)) => Err(SectorError {
                at,
                fault,
                data: Some(data),
            }),
            Err(fault) => Err(SectorError::new(at, fault)),
        }
    }

    /// A controller cannot know a sector's size before it writes, so data of an unusual size is
    /// checked by a read first.
    fn write(&mut self, at: SectorAddress, data: &[u8]) -> Result<(), SectorError> {
        if data.len() != usize::from(self.geometry.shape(at.cylinder, at.side).size) {
            let old = self
                .read(at)
                .or_else(|mut error| error.data.take().ok_or(error))?;
            if old.len() != data.len() {
                return Err(SectorError::new(at, Fault::WrongSize));
            }
        }
        self.transfer(at, &mut Transfer::Write(data))
            .map_err(|fault| SectorError::new(at, fault))
    }
}
