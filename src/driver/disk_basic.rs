//! Disk BASIC 1.1's sequences. Its loops are in CPU cycles; its long waits are as at 0.89 MHz.

use core::time::Duration;

use super::bus::Bus;
use super::transfer::{Routine, Transfer};
use super::wd::{COCO_CHIP, COCO_LATCH, Registers, SETTLE_FIRST, coco_latch, outcome};
use crate::board::coco::Latch;
use crate::card::Card;
use crate::sector::{Fault, SectorAddress};
use crate::wd179x::{Chip, Register, Status};

const ATTEMPTS: u32 = 5;
const MOTOR_WAIT: Duration = Duration::from_millis(1170);
const SETTLE_WAIT: Duration = Duration::from_millis(78);
/// The ROM waits 1.1 s, and so about half the time takes a missing sector for an empty drive. This
/// outlasts the chip's six index pulses.
const DRQ_LIMIT: Duration = Duration::from_millis(1250);
const BUSY_LIMIT: Duration = Duration::from_millis(1320);
const STEP: Duration = Duration::from_millis(30);

const RESTORE: u8 = 0x03;
const SEEK_AND_VERIFY: u8 = 0x17;
const STEP_IN: u8 = 0x53;

#[derive(Clone, Debug)]
pub(super) struct DiskBasic {
    registers: Registers,
    started: bool,
    /// Where the driver believes the head to be.
    track: u8,
}

impl DiskBasic {
    pub fn new(chip: Chip) -> Self {
        Self {
            registers: Registers {
                chip,
                base: COCO_CHIP,
            },
            started: false,
            track: 0,
        }
    }

    fn move_head<C: Card>(&mut self, bus: &mut Bus<C>, command: u8, to: u8) -> Result<(), Fault> {
        // The ROM's time-out is for 35 tracks. Patched ROMs for larger drives wait longer.
        let limit = BUSY_LIMIT + STEP * u32::from(self.track.abs_diff(to).saturating_sub(35));
        self.registers.command(bus, 11, command);
        self.track = to;
        bus.cycle += 41;
        let status = self
            .registers
            .poll(bus, 18, limit, |status, _| !status.contains(Status::BUSY))?;
        bus.pause(SETTLE_WAIT);
        if status.intersects(Status::SEEK_ERROR | Status::CRC_ERROR) {
            Err(Fault::Seek)
        } else {
            Ok(())
        }
    }

    fn attempt<C: Card>(
        &mut self,
        bus: &mut Bus<C>,
        at: SectorAddress,
        transfer: &mut Transfer<'_>,
    ) -> Result<(), Fault> {
        let registers = self.registers;
        let track = at.cylinder.0 as u8;
        let mut latch = coco_latch(at.side);
        latch.set(Latch::PRECOMPENSATE, track >= 22);
        bus.write(30, COCO_LATCH, latch.bits());
        if !self.started {
            self.started = true;
            registers.abort(bus);
            bus.pause(MOTOR_WAIT);
        }
        registers.write(bus, 100, Register::Track, self.track);

        let formatting = matches!(transfer, Transfer::Track(..));
        if formatting && track != self.track + 1 && (track != self.track || track == 0) {
            self.move_head(bus, RESTORE, 0)?;
        }
        while formatting && self.track < track {
            self.move_head(bus, STEP_IN, self.track + 1)?;
        }
        if track != self.track {
            registers.write(bus, 16, Register::Data, track);
            self.move_head(bus, SEEK_AND_VERIFY, track)?;
        }

        registers.write(bus, 16, Register::Sector, at.sector);
        registers.status(bus, 19);
        registers.start(
            bus,
            37,
            transfer,
            at.side,
            if formatting { SETTLE_FIRST } else { 0 },
        );
        if formatting {
            bus.cycle += 27;
            return outcome(registers.halt_loop(bus, latch, transfer, 0)?);
        }
        // The first byte is polled for; HALT paces the rest. The NMI can also end the poll.
        bus.pause(Duration::from_micros(30));
        let status = registers.poll(bus, 15, DRQ_LIMIT, |status, intrq| {
            intrq || status.contains(Status::DRQ)
        })?;
        if !status.contains(Status::BUSY) {
            return outcome(status);
        }
        registers.serve(bus, 8, transfer, 0);
        outcome(registers.halt_loop(bus, latch, transfer, 1)?)
    }
}

impl Routine for DiskBasic {
    fn run<C: Card>(
        &mut self,
        bus: &mut Bus<C>,
        at: SectorAddress,
        transfer: &mut Transfer<'_>,
    ) -> Result<(), Fault> {
        if !bus.retries {
            return self.attempt(bus, at, transfer);
        }
        for _ in 1..ATTEMPTS {
            if self.attempt(bus, at, transfer).is_ok() {
                return Ok(());
            }
            bus.stats.retries += 1;
            self.move_head(bus, RESTORE, 0)?;
        }
        self.attempt(bus, at, transfer)
    }
}
