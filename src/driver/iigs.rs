//! What a IIgs's firmware does for a 3.5-inch disk: mode 0F, and the drive's status lines and commands.

use alloc::vec::Vec;

use super::bus::Bus;
use super::transfer::{Routine, Transfer};
use crate::card::Card;
use crate::encoding::nibble::layout::{DATA_PROLOGUE, DATA_WINDOW, cells};
use crate::encoding::nibble::zoned::code::{self, ADDRESS_NIBBLES, ADDRESS_PROLOGUE};
use crate::encoding::nibble::zoned::{self, CYLINDERS, layout};
use crate::sector::{Cylinder, Fault, SectorAddress, SectorId, Side, Tags};

const DISK_REGISTER: u16 = 0xC031;
const THREE_INCH: u8 = 0x40;
const CA0: u16 = 0xC0E0;
const LSTRB: u16 = 0xC0E6;
const DISABLE: u16 = 0xC0E8;
const ENABLE: u16 = 0xC0E9;
const DRIVE1: u16 = 0xC0EA;
const Q6_LOW: u16 = 0xC0EC;
const Q6_HIGH: u16 = 0xC0ED;
const Q7_LOW: u16 = 0xC0EE;
const Q7_HIGH: u16 = 0xC0EF;
const MODE: u8 = 0x0F;

// CA2, CA1, CA0 and SEL, for a status line and then for a command.
const NO_DISK: u8 = 0b0001;
const STEP_DONE: u8 = 0b0010;
const WRITABLE: u8 = 0b0011;
const LOWER_HEAD: u8 = 0b1000;
const NOT_READY: u8 = 0b1101;
const INWARD: u8 = 0b0000;
const OUTWARD: u8 = 0b1000;
const STEP: u8 = 0b0010;
const MOTOR_ON: u8 = 0b0100;

// Times are cycles of the 1 MHz bus, on which the 2.8 MHz CPU reaches the chip.
const ACCESS: u64 = 3;
/// From taking a nibble to the next poll. One comes every 16 cycles.
const BETWEEN_NIBBLES: u64 = 11;
const STATUS_POLL: u64 = 100;
const LONGEST_WAIT: u64 = 2_000_000;
/// Sync nibbles that start a format. The end of the track overwrites them.
const FORMAT_LEAD_IN: usize = 100;

#[derive(Clone, Debug, Default)]
pub(super) struct Iigs {
    /// Where the head is, once the drive has been started.
    cylinder: Option<Cylinder>,
}

fn select<C: Card>(bus: &mut Bus<C>, line: u8) {
    for ca in 0..3 {
        bus.read(ACCESS, CA0 + 2 * ca + u16::from(line >> (ca + 1) & 1));
    }
    bus.write(ACCESS, DISK_REGISTER, THREE_INCH | line << 7);
}

fn status<C: Card>(bus: &mut Bus<C>, line: u8) -> bool {
    select(bus, line);
    bus.read(ACCESS, Q6_HIGH);
    bus.read(ACCESS, Q7_LOW) >= 0x80
}

fn wait_for<C: Card>(bus: &mut Bus<C>, line: u8, level: bool) -> Result<(), Fault> {
    let deadline = bus.cycle + LONGEST_WAIT;
    let mut found = status(bus, line);
    while found != level && bus.cycle < deadline {
        found = bus.read(STATUS_POLL, Q7_LOW) >= 0x80;
    }
    (found == level).then_some(()).ok_or(Fault::NotReady)
}

fn command<C: Card>(bus: &mut Bus<C>, command: u8) {
    select(bus, command);
    bus.read(ACCESS, LSTRB + 1);
    bus.read(ACCESS, LSTRB);
}

fn step<C: Card>(bus: &mut Bus<C>, direction: u8, count: u16) -> Result<(), Fault> {
    command(bus, direction);
    for _ in 0..count {
        command(bus, STEP);
        wait_for(bus, STEP_DONE, true)?;
    }
    bus.stats.seeks += 1;
    Ok(())
}

/// Cycles in a turn.
pub(super) fn turn(cylinder: Cylinder) -> u64 {
    u64::from(zoned::rate(cylinder).turn / 2)
}

#[inline(always)]
fn nibble<C: Card>(bus: &mut Bus<C>, deadline: u64) -> Option<u8> {
    let mut value = bus.read(BETWEEN_NIBBLES, Q6_LOW);
    while value < 0x80 && bus.cycle < deadline {
        value = bus.read(ACCESS, Q6_LOW);
    }
    (bus.cycle < deadline).then_some(value)
}

/// The next address field, and whether it is good. Its epilogue is read but not tested.
fn address<C: Card>(bus: &mut Bus<C>, deadline: u64) -> Option<(SectorId, bool)> {
    let mut last = [0; 3];
    while last != ADDRESS_PROLOGUE {
        last = [last[1], last[2], nibble(bus, deadline)?];
    }
    let mut field = [0; ADDRESS_NIBBLES + 2];
    for slot in &mut field {
        *slot = nibble(bus, deadline + LONGEST_WAIT)?;
    }
    Some(code::decode_address(*field.first_chunk()?))
}

fn read_data<C: Card>(bus: &mut Bus<C>, sector: u8, data: &mut Vec<u8>) -> Result<(), Fault> {
    let deadline = bus.cycle + LONGEST_WAIT;
    let mut last = [0; 3];
    for count in 0.. {
        last = [
            last[1],
            last[2],
            nibble(bus, deadline).ok_or(Fault::NoData)?,
        ];
        if last == DATA_PROLOGUE {
            break;
        }
        if count >= DATA_WINDOW || last == ADDRESS_PROLOGUE {
            return Err(Fault::NoData);
        }
    }
    let (_, block, is_good) =
        code::decode_data(sector, core::iter::from_fn(|| nibble(bus, deadline)));
    *data = block;
    is_good.then_some(()).ok_or(Fault::BadData)
}

/// Stores each byte once the buffer is free, and lets the underrun end the write.
fn write<C: Card>(bus: &mut Bus<C>, bytes: &[u8]) -> Result<(), Fault> {
    const FREE: u8 = 0x80;
    const NO_UNDERRUN: u8 = 0x40;
    const MOST_POLLS: usize = 20;
    bus.read(ACCESS, Q6_HIGH);
    bus.write(ACCESS, Q7_HIGH, 0xFF);
    let mut wait = ACCESS;
    let mut is_whole = true;
    for &byte in bytes {
        let mut polls = core::iter::once(wait).chain([ACCESS; MOST_POLLS]);
        let handshake =
            polls.find_map(|wait| Some(bus.read(wait, Q6_LOW)).filter(|&bits| bits >= FREE));
        is_whole &= handshake.is_some_and(|bits| bits & NO_UNDERRUN != 0);
        bus.write(ACCESS, Q6_HIGH, byte);
        wait = BETWEEN_NIBBLES;
    }
    is_whole &= (0..MOST_POLLS).any(|_| bus.read(ACCESS, Q6_LOW) & NO_UNDERRUN == 0);
    bus.read(ACCESS, Q7_LOW);
    is_whole.then_some(()).ok_or(Fault::LostData)
}

impl Iigs {
    /// Sets the mode, starts the motor, and leaves a head reading its track.
    fn seek<C: Card>(
        &mut self,
        bus: &mut Bus<C>,
        to: Cylinder,
        side: Side,
        writes: bool,
    ) -> Result<(), Fault> {
        if self.cylinder.is_none() {
            bus.write(ACCESS, DISK_REGISTER, THREE_INCH);
            for switch in [DISABLE, LSTRB, DRIVE1, Q6_HIGH] {
                bus.read(ACCESS, switch);
            }
            bus.write(ACCESS, Q7_HIGH, MODE);
            bus.read(ACCESS, Q7_LOW);
            bus.read(ACCESS, ENABLE);
            step(bus, OUTWARD, CYLINDERS)?;
        }
        let from = self.cylinder.replace(to).unwrap_or_default();
        if to != from {
            step(
                bus,
                if to > from { INWARD } else { OUTWARD },
                to.0.abs_diff(from.0),
            )?;
        }
        if status(bus, NO_DISK) {
            return Err(Fault::NotReady);
        }
        if writes && !status(bus, WRITABLE) {
            return Err(Fault::WriteProtected);
        }
        command(bus, MOTOR_ON);
        wait_for(bus, NOT_READY, false)?;
        select(bus, LOWER_HEAD | side.0);
        Ok(())
    }

    /// Writes a track, and checks that every sector is there.
    pub fn format<C: Card>(
        &mut self,
        bus: &mut Bus<C>,
        (cylinder, side): (Cylinder, Side),
        sides: u8,
        interleave: u8,
    ) -> Result<(), Fault> {
        self.seek(bus, cylinder, side, true)?;
        let sectors = layout::fresh(cylinder, side, sides, interleave);
        let lead_in = cells([layout::SYNC; FORMAT_LEAD_IN]).to_bytes();
        let mut track = layout::track(cylinder, &sectors);
        track.resize(track.len() / 8 * 8);
        write(bus, &[lead_in, track.to_bytes()].concat())?;
        let deadline = bus.cycle + 2 * turn(cylinder);
        for sector in sectors {
            if address(bus, deadline) != Some((sector.id, true)) {
                return Err(Fault::NotFound);
            }
            read_data(bus, sector.id.sector, &mut Vec::new())?;
        }
        Ok(())
    }
}

impl Routine for Iigs {
    /// The fault is that of the last try that found the sector's address.
    fn run<C: Card>(
        &mut self,
        bus: &mut Bus<C>,
        at: SectorAddress,
        transfer: &mut Transfer<'_>,
    ) -> Result<(), Fault> {
        if at.cylinder.0 >= CYLINDERS {
            return Err(Fault::NotFound);
        }
        self.seek(
            bus,
            at.cylinder,
            at.side,
            !matches!(transfer, Transfer::Read(_)),
        )?;
        let thirds = if bus.retries { 9 } else { 4 };
        let deadline = bus.cycle + turn(at.cylinder) * thirds / 3;
        let mut fault = Fault::NotFound;
        bus.stats.commands += 1;
        while let Some((id, is_good)) = address(bus, deadline) {
            if (u16::from(id.track), id.sector) != (at.cylinder.0, at.sector) {
                continue;
            }
            let result = match &mut *transfer {
                _ if !is_good => Err(Fault::BadId),
                Transfer::Read(data) => read_data(bus, id.sector, data),
                Transfer::Write(data) | Transfer::Track(data, _) => {
                    let field = layout::rewritten_field(id.sector, &Tags::default(), data);
                    return write(bus, &field.to_bytes());
                }
            };
            match result {
                Err(found) if bus.retries => fault = found,
                _ => return result,
            }
            bus.stats.retries += 1;
        }
        Err(fault)
    }
}
