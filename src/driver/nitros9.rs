//! NitrOS-9's `rb1773`: no verify, no polling for DRQ, and the density set after the command.

use core::time::Duration;

use super::bus::Bus;
use super::transfer::{Routine, Transfer};
use super::wd::{COCO_CHIP, COCO_LATCH, Registers, coco_latch, outcome};
use crate::board::coco::Latch;
use crate::card::Card;
use crate::sector::{Fault, SectorAddress};
use crate::wd179x::{Chip, Register, Status};

const READ_ATTEMPTS: u32 = 9;
const WRITE_ATTEMPTS: u32 = 8;
const TICK: Duration = Duration::from_nanos(16_683_350);
const MOTOR_TICKS: u32 = 50;
const COMMAND_WAIT: Duration = Duration::from_micros(58);
/// The real driver waits for ever. This is enough for 255 steps.
const SEEK_LIMIT: Duration = Duration::from_secs(2);

const RESTORE: u8 = 0x08;
const SEEK: u8 = 0x18;
const STEP_IN: u8 = 0x48;

#[derive(Clone, Debug)]
pub(super) struct NitrOs9 {
    registers: Registers,
    /// Where the driver believes the head to be, once it has started.
    track: Option<u8>,
}

impl NitrOs9 {
    pub fn new(chip: Chip) -> Self {
        Self {
            registers: Registers {
                chip,
                base: COCO_CHIP,
            },
            track: None,
        }
    }

    /// Type I commands run with the MFM bit clear, so that they cause no NMI.
    fn move_head<C: Card>(&mut self, bus: &mut Bus<C>, command: u8, to: u8) -> Result<(), Fault> {
        bus.write(10, COCO_LATCH, (Latch::DRIVE0 | Latch::MOTOR).bits());
        self.registers.command(bus, 10, command);
        self.track = Some(to);
        bus.pause(COMMAND_WAIT);
        let tick = bus.cycles(TICK);
        self.registers
            .poll(bus, tick, SEEK_LIMIT, |status, _| {
                !status.contains(Status::BUSY)
            })
            .map(drop)
    }

    fn start_up<C: Card>(&mut self, bus: &mut Bus<C>) -> Result<(), Fault> {
        let probe = !self.registers.read(bus, 5, Register::Data);
        self.registers.write(bus, 7, Register::Data, probe);
        if self.registers.read(bus, 60, Register::Data) != probe {
            return Err(Fault::NotReady);
        }
        self.registers.abort(bus);
        bus.write(10, COCO_LATCH, (Latch::DRIVE0 | Latch::MOTOR).bits());
        bus.pause(TICK * MOTOR_TICKS);
        self.move_head(bus, RESTORE, 0)
    }

    fn attempt<C: Card>(
        &mut self,
        bus: &mut Bus<C>,
        at: SectorAddress,
        transfer: &mut Transfer<'_>,
    ) -> Result<(), Fault> {
        let registers = self.registers;
        let track = at.cylinder.0 as u8;
        let latch = coco_latch(at.side);
        registers.write(bus, 100, Register::Sector, at.sector);
        registers.write(bus, 40, Register::Track, self.track.unwrap_or(0));
        if self.track != Some(track) {
            registers.write(bus, 10, Register::Data, track);
            self.move_head(bus, SEEK, track)?;
        }
        registers.start(bus, 40, transfer, at.side, 0);
        bus.write(15, COCO_LATCH, latch.bits());
        bus.pause(COMMAND_WAIT);
        outcome(registers.halt_loop(bus, latch, transfer, 0)?)
    }
}

impl Routine for NitrOs9 {
    fn run<C: Card>(
        &mut self,
        bus: &mut Bus<C>,
        at: SectorAddress,
        transfer: &mut Transfer<'_>,
    ) -> Result<(), Fault> {
        if self.track.is_none() {
            self.start_up(bus)?;
        }
        if !bus.retries {
            return self.attempt(bus, at, transfer);
        }
        let attempts = match transfer {
            Transfer::Read(_) => READ_ATTEMPTS,
            _ => WRITE_ATTEMPTS,
        };
        for attempt in 1..attempts {
            match self.attempt(bus, at, transfer) {
                result @ (Ok(()) | Err(Fault::NotReady | Fault::WriteProtected)) => return result,
                Err(_) => bus.stats.retries += 1,
            }
            if attempt == 1 || attempt == 5 {
                self.move_head(bus, STEP_IN, 0)?;
                self.move_head(bus, RESTORE, 0)?;
            }
        }
        self.attempt(bus, at, transfer)
    }
}
