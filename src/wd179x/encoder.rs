//! The shift register that holds the cells being written.

use crate::encoding::ibm::Density;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Encoder {
    /// The cells that have yet to reach the disk, the next on top.
    cells: u16,
    /// The last data bit loaded, on which the next MFM clock depends.
    last_bit: bool,
}

impl Encoder {
    pub fn resume(cells: u16, last_bit: bool) -> Self {
        Self { cells, last_bit }
    }

    pub fn cells(self) -> u16 {
        self.cells
    }

    pub fn last_bit(self) -> bool {
        self.last_bit
    }

    /// The cells that `byte` would have if it came next.
    pub fn encode(self, density: Density, byte: u8) -> u16 {
        density.encode(byte, self.last_bit)
    }

    pub fn load(&mut self, cells: u16) {
        self.cells = cells;
        self.last_bit = cells & 1 != 0;
    }

    pub fn shift_out(&mut self, count: u32) {
        self.cells = self.cells.unbounded_shl(count);
    }
}
