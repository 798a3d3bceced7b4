//! What polls of the data register will find, worked out ahead of the guest.

use super::counter::{BEAT, Counter, Output, Time, offset_after};
use super::mode::{BEATS_IN_TICK, FCLK, Mode, Timing};
use super::reader::{HOLD_CLKS, Reader};
use crate::disk_port::lookahead::TICKS;
use crate::drive::apple::Drive;

/// The data register is written this many ticks at a time. No two shifts show further apart.
const RUN: usize = 16;
/// No shift comes within 5 FCLK of the last.
const MOST_NIBBLES: usize = (TICKS * BEATS_IN_TICK / (8 * 5 * FCLK)) as usize + 2;

/// A whole nibble, and the offset from which it is there.
#[derive(Clone, Copy)]
struct Arrival {
    offset: u16,
    nibble: u8,
}

const NO_MORE: Arrival = Arrival {
    offset: u16::MAX,
    nibble: 0,
};

#[derive(Clone)]
pub(crate) struct Ahead {
    /// Synchronously, the data register after each number of ticks.
    registers: Registers,
    /// Asynchronously, the register depends on the reads, so this has only the nibbles, up to `NO_MORE`.
    arrivals: Arrivals,
    /// The first of them that is still to come, and its offset.
    next: usize,
    next_offset: u32,
    /// The nibble before that, and its tick.
    latest: (u8, u64),
}

impl Ahead {
    pub const NOTHING: Self = Self {
        registers: [0; _],
        arrivals: [NO_MORE; _],
        next: 0,
        next_offset: 0,
        latest: (0, 0),
    };

    #[inline(always)]
    pub fn register(&self, offset: u32) -> Option<u8> {
        self.registers.get(offset as usize).copied()
    }

    /// The last nibble to arrive by `offset`, and its tick.
    #[inline(always)]
    pub fn latest_nibble(&mut self, start: u64, offset: u32) -> (u8, u64) {
        while offset >= self.next_offset
            && let Some([arrival, following, ..]) = self.arrivals.get(self.next..)
        {
            self.latest = (arrival.nibble, start + u64::from(arrival.offset));
            self.next_offset = following.offset.into();
            self.next += 1;
        }
        self.latest
    }

    /// Works out the next `ticks` ticks, and gives the reader after them.
    pub fn fill(
        &mut self,
        mode: Mode,
        reader: Reader,
        now: u64,
        drive: Option<&Drive>,
        ticks: u32,
    ) -> Reader {
        if mode.is_asynchronous() {
            self.fill_arrivals(mode.timing(), reader, now, drive, ticks)
        } else {
            self.fill_registers(mode.timing(), reader, drive, ticks)
        }
    }

    fn fill_arrivals(
        &mut self,
        timing: Timing,
        reader: Reader,
        now: u64,
        drive: Option<&Drive>,
        ticks: u32,
    ) -> Reader {
        let mut counter = Counter::new(Nibbles { count: 0 }, timing, reader);
        counter.run(&mut self.arrivals, drive, ticks);
        let mut end = counter.reader(reader);
        let count = counter.output.count;
        self.arrivals[count] = NO_MORE;
        if let Some(last) = self.arrivals[..count].last() {
            (end.data, end.arrived) = (last.nibble, now + u64::from(last.offset));
        }
        self.latest = (reader.data, reader.arrived);
        (self.next, self.next_offset) = (0, self.arrivals[0].offset.into());
        end
    }

    fn fill_registers(
        &mut self,
        timing: Timing,
        reader: Reader,
        drive: Option<&Drive>,
        ticks: u32,
    ) -> Reader {
        let mut register = Register {
            hold: HOLD_CLKS * timing.clk * BEAT,
            held: reader.data.into(),
            release: 0,
        };
        self.registers[..=RUN].fill(reader.data);
        if let Some(beat) = u32::from(reader.hold).checked_sub(1) {
            register.release = beat * BEAT;
            show(&mut self.registers, reader.shift.into(), register.release);
        }
        let mut counter = Counter::new(register, timing, reader);
        counter.run(&mut self.registers, drive, ticks);
        let end = counter.reader(reader);
        let hold = (counter.output.release + BEAT).saturating_sub(counter.now) / BEAT;
        Reader {
            data: self.registers[ticks as usize],
            hold: if end.shift >= 2 { hold as u8 } else { 0 },
            ..end
        }
    }
}

/// A hold can end a little after the lookahead does. A power of two spares `show` a bounds check.
const PLACES: usize = 2 * TICKS as usize;
type Registers = [u8; 1 + PLACES + RUN];
type Arrivals = [Arrival; MOST_NIBBLES + 1];

/// The data register, synchronously.
#[derive(Clone, Copy)]
struct Register {
    hold: Time,
    /// The latest whole nibble.
    held: u32,
    /// When the latest hold ends.
    release: Time,
}

#[inline(always)]
fn show(registers: &mut Registers, value: u32, time: Time) {
    let from = 1 + (offset_after(time) - 1) % PLACES;
    registers[from..from + RUN].fill(value as u8);
}

impl Output for Register {
    type Notes = Registers;

    #[inline(always)]
    fn partial(&mut self, registers: &mut Registers, shift: u32, time: Time) {
        if shift >= 4 {
            return show(registers, shift, time);
        }
        crate::short_cuts::cold_path();
        self.release = time + self.hold;
        let value = if shift < 2 { self.held } else { shift };
        show(registers, value, self.release);
    }

    #[inline(always)]
    fn whole(&mut self, registers: &mut Registers, nibble: u32, time: Time) {
        self.held = nibble;
        show(registers, nibble, time);
    }
}

/// The data register, asynchronously.
#[derive(Clone, Copy)]
struct Nibbles {
    count: usize,
}

impl Output for Nibbles {
    type Notes = Arrivals;

    #[inline(always)]
    fn partial(&mut self, _: &mut Arrivals, _: u32, _: Time) {}

    #[inline(always)]
    fn whole(&mut self, arrivals: &mut Arrivals, nibble: u32, time: Time) {
        if let Some(arrival) = arrivals[..MOST_NIBBLES].get_mut(self.count) {
            arrival.offset = offset_after(time) as u16;
            arrival.nibble = nibble as u8;
            self.count += 1;
        }
    }
}
