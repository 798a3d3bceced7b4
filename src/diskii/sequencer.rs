//! The Logic State Sequencer: its state table, and tables of whole cells derived from it.

use serde::{Deserialize, Serialize};

/// Which state table the card has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Sequencer {
    /// That of the 16-sector card, which reads 13-sector disks too.
    #[default]
    Sixteen,
    /// That of the original 13-sector card.
    Thirteen,
}

/// For each state: QA clear with a pulse, QA clear without, QA set with, QA set without.
/// The high digit is the next state and the low one the action.
type ReadColumns = [[u8; 4]; 16];

#[rustfmt::skip]
const READ_16: ReadColumns = [
    [0x18, 0x18, 0x18, 0x18], [0x2D, 0x2D, 0x38, 0x38], [0xD8, 0x38, 0x08, 0x28], [0xD8, 0x48, 0x48, 0x48],
    [0xD8, 0x58, 0xD8, 0x58], [0xD8, 0x68, 0xD8, 0x68], [0xD8, 0x78, 0xD8, 0x78], [0xD8, 0x88, 0xD8, 0x88],
    [0xD8, 0x98, 0xD8, 0x98], [0xD8, 0x29, 0xD8, 0xA8], [0xCD, 0xBD, 0xD8, 0xB8], [0xD9, 0x59, 0xD8, 0xC8],
    [0xD9, 0xD9, 0xD8, 0xA0], [0xD8, 0x08, 0xE8, 0xE8], [0xFD, 0xFD, 0xF8, 0xF8], [0xDD, 0x4D, 0xE0, 0xE0],
];
#[rustfmt::skip]
const READ_13: ReadColumns = [
    [0xD8, 0x18, 0x18, 0x08], [0xD8, 0x28, 0x28, 0x28], [0xD8, 0x38, 0x38, 0x38], [0xD8, 0x48, 0xD8, 0x48],
    [0xD8, 0x58, 0xD8, 0x58], [0xD8, 0x68, 0xD8, 0x68], [0xD8, 0x78, 0xD8, 0x78], [0xD8, 0x88, 0xD8, 0x88],
    [0xD8, 0x98, 0xD8, 0x98], [0xD8, 0x09, 0xD8, 0xA8], [0xCD, 0xBD, 0xD8, 0xB8], [0xD9, 0x39, 0xD8, 0xC8],
    [0xD9, 0xD9, 0xD8, 0xA0], [0x1D, 0x0D, 0xE8, 0xE8], [0xFD, 0xFD, 0xF8, 0xF8], [0xDD, 0x4D, 0xE0, 0xE0],
];

/// The inputs that hold still between accesses.
#[derive(Clone, Copy, Default)]
pub(super) struct Inputs {
    pub q6: bool,
    pub q7: bool,
    pub protected: bool,
    pub bus: u8,
}

const READING: Inputs = Inputs {
    q6: false,
    q7: false,
    protected: false,
    bus: 0,
};

/// The sequencer's state in bits 8 to 11, and the data register below.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct State(pub u16);

impl State {
    #[inline]
    pub const fn register(self) -> u8 {
        self.0 as u8
    }

    /// Each change of state bit 3 is a flux reversal when writing.
    #[inline]
    pub fn write_signal(self) -> bool {
        self.0 & 0x800 != 0
    }

    /// Reading a cell goes by the state, the pulse and the register's top half. The low half is only
    /// shifted along.
    #[inline]
    const fn index(self, pulse: bool) -> usize {
        (self.0 >> 4) as u8 as usize | (pulse as usize) << 8
    }
}

/// The lengths in ticks that nearly every cell has.
const SHORT_CELL: u32 = 7;
const LONG_CELL: u32 = 9;

/// A result that depends on the register's low half in the simplest way: `base + low * scale`.
#[derive(Clone, Copy)]
struct Linear<T> {
    base: T,
    scale: T,
}

/// What reading a cell does.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct CellEffect {
    /// The register after 1 to 8 ticks, a byte for each from the lowest up.
    registers: Linear<u64>,
    /// The state after a cell of each usual length.
    after: [Linear<u16>; 3],
}

/// The state table, and what it does during a cell in read mode.
pub(super) struct Tables {
    /// Indexed by state, Q7, Q6, QA and no-pulse, from the top bit down.
    pub entries: [u8; 256],
    cells: [CellEffect; 512],
}

static SIXTEEN: Tables = Tables::new(&READ_16);
static THIRTEEN: Tables = Tables::new(&READ_13);

impl Sequencer {
    #[inline]
    pub(super) fn tables(self) -> &'static Tables {
        match self {
            Self::Sixteen => &SIXTEEN,
            Self::Thirteen => &THIRTEEN,
        }
    }
}

const fn entry(read: &ReadColumns, index: usize) -> u8 {
    let state = index >> 4;
    let q7 = index & 8 != 0;
    let q6 = index & 4 != 0;
    let qa = index & 2 != 0;
    if !q7 {
        return if q6 { 0x0A } else { read[state][index & 3] };
    }
    // Writing counts through eight states, and changes halves at the end if QA is set.
    let next = if state & 7 == 7 {
        state & 8 ^ (qa as usize) << 3
    } else {
        state + 1
    };
    let action = match (state & 7, q6) {
        (2, false) => 0x9,
        (2, true) => 0xB,
        _ => 0x8,
    };
    (next << 4) as u8 | action
}

#[inline]
const fn tick(entries: &[u8; 256], State(state): State, inputs: Inputs, pulse: bool) -> State {
    let register = state as u8;
    let mode = (inputs.q7 as u8) << 3 | (inputs.q6 as u8) << 2;
    let entry =
        entries[((state >> 4) as u8 & 0xF0 | mode | register >> 7 << 1 | !pulse as u8) as usize];
    let register = match entry & 0x0F {
        0x8 | 0xC => register,
        0x9 => register << 1,
        0xD => register << 1 | 1,
        0xA | 0xE => register >> 1 | (inputs.protected as u8) << 7,
        0xB | 0xF => inputs.bus,
        _ => 0,
    };
    State(((entry >> 4) as u16) << 8 | register as u16)
}

/// Runs up to 64 ticks with Q7 high, and gives a bit for each that has a reversal, the earliest on
/// top. Only two of a cell's eight states do anything, so this goes straight from one to the other.
#[inline]
pub(super) fn write(state: State, inputs: Inputs, ticks: u32) -> (State, u64) {
    let count = u32::from(state.0 >> 8) & 7;
    let mut register = state.register();
    let mut reversals = 0;
    // Each cell loads or shifts in state 2, and reverses in state 7 if the top bit is set.
    let mut last_tick = 7 - count;
    let mut loads = count <= 2;
    while last_tick < ticks + 5 {
        if loads {
            register = if inputs.q6 { inputs.bus } else { register << 1 };
        }
        if last_tick < ticks {
            reversals |= u64::from(register >> 7) << (63 - last_tick);
        }
        last_tick += 8;
        loads = true;
    }
    let half = u16::from(state.write_signal()) ^ (reversals.count_ones() & 1) as u16;
    let count = ((count + ticks) & 7) as u16;
    (
        State(half << 11 | count << 8 | u16::from(register)),
        reversals,
    )
}

impl CellEffect {
    const NONE: Self = Self {
        registers: Linear { base: 0, scale: 0 },
        after: [Linear { base: 0, scale: 0 }; 3],
    };

    /// Runs the cell twice, with a low half of 0 and of 1. The difference is the scale.
    const fn new(entries: &[u8; 256], index: usize) -> Self {
        let mut effect = Self::NONE;
        let mut with_0 = State((index as u16 & 0xFF) << 4);
        let mut with_1 = State(with_0.0 + 1);
        let mut ticks = 0;
        while ticks < LONG_CELL {
            let pulse = ticks == 0 && index > 0xFF;
            with_0 = tick(entries, with_0, READING, pulse);
            with_1 = tick(entries, with_1, READING, pulse);
            let scale = with_1.0 - with_0.0;
            if ticks < 8 {
                effect.registers.base |= (with_0.register() as u64) << (8 * ticks);
                effect.registers.scale |= (scale as u64) << (8 * ticks);
            }
            ticks += 1;
            if ticks >= SHORT_CELL {
                effect.after[(ticks - SHORT_CELL) as usize] = Linear {
                    base: with_0.0,
                    scale,
                };
            }
        }
        effect
    }
}

impl Tables {
    const fn new(read: &ReadColumns) -> Self {
        let mut tables = Self {
            entries: [0; _],
            cells: [CellEffect::NONE; _],
        };
        let mut index = 0;
        while index < tables.entries.len() {
            tables.entries[index] = entry(read, index);
            index += 1;
        }
        index = 0;
        while index < tables.cells.len() {
            tables.cells[index] = CellEffect::new(&tables.entries, index);
            index += 1;
        }
        tables
    }

    #[inline]
    pub fn tick(&self, state: State, inputs: Inputs, pulse: bool) -> State {
        tick(&self.entries, state, inputs, pulse)
    }

    /// Reads for `ticks` ticks, of which only the first can have a pulse. The register after each
    /// goes into `registers`, which must have room for 8 more.
    #[inline(always)]
    pub fn read(&self, state: State, pulse: bool, ticks: u32, registers: &mut [u8]) -> State {
        if (SHORT_CELL..=LONG_CELL).contains(&ticks) {
            self.read_cell(state, pulse, ticks, registers)
        } else {
            self.read_in_parts(state, pulse, ticks, registers)
        }
    }

    #[inline(always)]
    fn read_cell(&self, state: State, pulse: bool, ticks: u32, registers: &mut [u8]) -> State {
        let effect = &self.cells[state.index(pulse)];
        let low = state.0 & 0x0F;
        let Linear { base, scale } = effect.after[(ticks - SHORT_CELL) as usize];
        let after = State(base + low * scale);
        let within = effect.registers.base + u64::from(low) * effect.registers.scale;
        // What goes beyond a short cell is overwritten by the next.
        if let Some([first @ .., ninth]) = registers.first_chunk_mut::<9>() {
            *first = within.to_le_bytes();
            *ninth = after.register();
        }
        after
    }

    /// Takes as many whole cells as it can, and the rest a tick at a time.
    #[inline(never)]
    fn read_in_parts(
        &self,
        mut state: State,
        mut pulse: bool,
        ticks: u32,
        registers: &mut [u8],
    ) -> State {
        let mut done = 0;
        while done < ticks {
            let registers = &mut registers[done as usize..];
            let left = ticks - done;
            if left < SHORT_CELL {
                state = self.tick(state, READING, pulse);
                registers[0] = state.register();
                done += 1;
            } else {
                let cell = match left % 8 {
                    0 => 8,
                    1..=3 => LONG_CELL,
                    _ => SHORT_CELL,
                };
                state = self.read_cell(state, pulse, cell, registers);
                done += cell;
            }
            pulse = false;
        }
        state
    }
}
