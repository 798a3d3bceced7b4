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

/// The sequencer's state in bits 8 to 11, and the data register below.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct State(pub u16);

impl State {
    const COUNT: usize = 1 << 12;

    #[inline]
    pub const fn register(self) -> u8 {
        self.0 as u8
    }

    /// Each change of state bit 3 is a flux reversal when writing.
    #[inline]
    pub fn write_signal(self) -> bool {
        self.0 & 0x800 != 0
    }

    #[inline]
    const fn index(self, pulse: bool) -> usize {
        self.0 as usize & (Self::COUNT - 1) | (pulse as usize) << 12
    }
}

/// The state table, and what it does to every state in the 8 ticks of a cell in read mode.
pub(super) struct Tables {
    /// Indexed by state, Q7, Q6, QA and no-pulse, from the top bit down.
    pub entries: [u8; 256],
    after_cell: [u16; 2 * State::COUNT],
    /// The register after 0 to 7 ticks.
    within_cell: [[u8; 8]; 2 * State::COUNT],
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

impl Tables {
    const fn new(read: &ReadColumns) -> Self {
        const READING: Inputs = Inputs {
            q6: false,
            q7: false,
            protected: false,
            bus: 0,
        };
        let mut tables = Self {
            entries: [0; 256],
            after_cell: [0; _],
            within_cell: [[0; 8]; _],
        };
        let mut index = 0;
        while index < 256 {
            tables.entries[index] = entry(read, index);
            index += 1;
        }
        index = 0;
        while index < 2 * State::COUNT {
            let (mut state, mut ticks) = (State((index % State::COUNT) as u16), 0);
            while ticks < 8 {
                tables.within_cell[index][ticks] = state.register();
                state = tick(
                    &tables.entries,
                    state,
                    READING,
                    ticks == 0 && index >= State::COUNT,
                );
                ticks += 1;
            }
            tables.after_cell[index] = state.0;
            index += 1;
        }
        tables
    }

    #[inline]
    pub fn tick(&self, state: State, inputs: Inputs, pulse: bool) -> State {
        tick(&self.entries, state, inputs, pulse)
    }

    /// Reads a whole cell, whose pulse if any is on its first tick.
    #[inline]
    pub fn cell(&self, state: State, pulse: bool) -> State {
        State(self.after_cell[state.index(pulse)])
    }

    /// The register after 0 to 7 ticks of such a cell.
    #[inline]
    pub fn register(&self, state: State, pulse: bool, ticks: u64) -> u8 {
        self.within_cell[state.index(pulse)][ticks as usize & 7]
    }
}
