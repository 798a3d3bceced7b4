//! What guest software does to a controller, as a [`SectorDevice`].
//!
//! A driver reaches the disk in drive 0 through registers and output lines alone, at the pace of
//! the program that it stands for.
//!
//! ```
//! use hubring::driver::Driver;
//! use hubring::{Card, Clock, Disk, SectorAddress, SectorDevice, coco, wd179x::Chip};
//!
//! let disk = Disk::from_bytes(&[0xFF; 161_280])?;
//! let geometry = disk.geometry();
//! let mut card = coco::Cartridge::new(Chip::Wd1793, Clock::COCO_NTSC);
//! card.insert(0, 0, disk)?;
//!
//! let mut driver = Driver::disk_basic(card, Chip::Wd1793, geometry);
//! assert_eq!(driver.read(SectorAddress::new(17, 0, 2))?, [0xFF; 256]);
//! assert_eq!(driver.stats().seeks, 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bus;
mod disk_basic;
mod general;
mod nitros9;
mod rwts;
mod wd;

use alloc::vec::Vec;
use core::time::Duration;

use bus::Bus;
use disk_basic::DiskBasic;
use general::General;
use nitros9::NitrOs9;
use rwts::Rwts;
use wd::{Program as _, Transfer};

use crate::card::Card;
use crate::drive::shugart::DriveSpec;
use crate::layout::{DiskLayout, Layout, LayoutError};
use crate::sector::{Cylinder, Fault, Geometry, SectorAddress, SectorDevice, SectorError, Side};
use crate::wd179x::Chip;

/// What a driver has done.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// Emulated time.
    pub elapsed: Duration,
    /// Turns of the disk in that time, at its nominal speed.
    pub turns: f64,
    /// Head movements.
    pub seeks: u64,
    /// Commands written; on the Disk II, searches for a sector.
    pub commands: u64,
    /// Attempts after the first.
    pub retries: u64,
}

/// Why a disk could not be formatted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    /// The layout cannot be written.
    #[error(transparent)]
    Layout(#[from] LayoutError),
    /// A track could not be written, or a sector could not be read back.
    #[error(transparent)]
    Sector(#[from] SectorError),
}

#[derive(Clone, Debug)]
enum Program {
    DiskBasic(DiskBasic),
    NitrOs9(NitrOs9),
    General(General),
    Rwts(Rwts),
}

/// A card, and a program that drives it from cycle 0 on.
#[derive(Clone, Debug)]
pub struct Driver<C> {
    bus: Bus<C>,
    geometry: Geometry,
    program: Program,
}

impl<C: Card> Driver<C> {
    /// Disk BASIC's DSKCON and DSKINI, for a [`coco::Cartridge`](crate::coco::Cartridge). MFM only.
    pub fn disk_basic(card: C, chip: Chip, geometry: Geometry) -> Self {
        Self {
            bus: Bus::new(card),
            geometry,
            program: Program::DiskBasic(DiskBasic::new(chip)),
        }
    }

    /// NitrOS-9's `rb1773`, for a [`coco::Cartridge`](crate::coco::Cartridge). MFM only.
    pub fn nitros9(card: C, chip: Chip, geometry: Geometry) -> Self {
        Self {
            bus: Bus::new(card),
            geometry,
            program: Program::NitrOs9(NitrOs9::new(chip)),
        }
    }

    /// A driver for any FM or MFM disk, on a bare [`wd179x::Controller`](crate::wd179x::Controller).
    pub fn general(card: C, chip: Chip, geometry: Geometry) -> Self {
        Self {
            bus: Bus::new(card),
            geometry,
            program: Program::General(General::new(chip, geometry)),
        }
    }

    /// DOS's RWTS, for a [`diskii::Controller`](crate::diskii::Controller) in slot 6. It accepts
    /// RDOS's address marks too.
    pub fn rwts(card: C, geometry: Geometry) -> Self {
        Self {
            bus: Bus::new(card),
            geometry,
            program: Program::Rwts(Rwts::new(geometry.track.encoding)),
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

    /// Lets time pass, as a program does between sectors.
    pub fn pause(&mut self, duration: Duration) {
        self.bus.pause(duration);
    }

    /// What the driver has done so far.
    pub fn stats(&self) -> Stats {
        let elapsed = self.bus.card.clock().duration(self.bus.cycle);
        let turn = DriveSpec::for_medium(self.geometry.medium, 0).turn();
        Stats {
            elapsed,
            turns: elapsed.div_duration_f64(turn),
            ..self.bus.stats
        }
    }

    /// Formats every track of the driver's geometry, and reads every sector back.
    pub fn format(&mut self, layout: &DiskLayout) -> Result<(), FormatError> {
        layout.check(&self.geometry)?;
        let tracks = self.geometry.tracks();
        let failed = |cylinder, side| {
            move |fault| {
                SectorError::new(
                    SectorAddress {
                        cylinder,
                        side,
                        sector: 0,
                    },
                    fault,
                )
            }
        };
        match (&mut self.program, layout) {
            (Program::Rwts(rwts), DiskLayout::Apple(layout)) => {
                let mut layout = layout.clone();
                for (track, side) in tracks {
                    rwts.format(&mut self.bus, track, &mut layout)
                        .map_err(failed(track, side))?;
                }
            }
            (Program::Rwts(_), _) | (_, DiskLayout::Apple(_)) => {
                return Err(LayoutError::WrongController.into());
            }
            (
                _,
                DiskLayout::Ibm {
                    tracks: usual,
                    track0,
                },
            ) => {
                let of = |cylinder, side| {
                    track0
                        .get(usize::from(u8::from(side == Side(1))))
                        .filter(|_| cylinder == Cylinder(0))
                };
                for (cylinder, side) in tracks {
                    self.write_track(cylinder, side, of(cylinder, side).unwrap_or(usual))
                        .map_err(failed(cylinder, side))?;
                }
                for (cylinder, side) in self.geometry.tracks() {
                    for sector in of(cylinder, side).unwrap_or(usual).order(cylinder) {
                        let result = self.read(SectorAddress {
                            cylinder,
                            side,
                            sector,
                        });
                        result
                            .err()
                            .filter(|error| error.fault != Fault::Deleted)
                            .map_or(Ok(()), Err)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn write_track(
        &mut self,
        cylinder: Cylinder,
        side: Side,
        layout: &Layout,
    ) -> Result<(), Fault> {
        let bytes = layout.write_track_bytes(cylinder, side);
        self.transfer(
            SectorAddress {
                cylinder,
                side,
                sector: 0,
            },
            &mut Transfer::Track(&bytes, layout.gaps.gap4),
        )
    }

    fn transfer(&mut self, at: SectorAddress, transfer: &mut Transfer<'_>) -> Result<(), Fault> {
        if at.cylinder.0 > 0xFE || at.side.0 > 1 {
            return Err(Fault::NotFound);
        }
        match &mut self.program {
            Program::DiskBasic(program) => program.run(&mut self.bus, at, transfer),
            Program::NitrOs9(program) => program.run(&mut self.bus, at, transfer),
            Program::General(program) => program.run(&mut self.bus, at, transfer),
            Program::Rwts(program) => program.run(&mut self.bus, at, transfer),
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
