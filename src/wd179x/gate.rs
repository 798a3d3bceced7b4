//! The write gate, and the cells that are on their way through it.

use super::timing::{WordNumber, Words};
use crate::encoding::ibm::Density;
use crate::encoding::ibm::code::BYTE;

/// A bit reaches the disk this long after its own word.
pub(crate) const DELAY: Words = Words(3);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Gate {
    /// The WG output.
    pub is_open: bool,
    /// The cells of the byte being written that are not on the disk yet, the next on top.
    pub cells: u16,
    pub count: u8,
    /// Bytes of zeros that follow them.
    pub zeros: u8,
    /// The word before the one that sends the next of them.
    pub since: WordNumber,
    /// Where on the track that goes. Before the gate opens, it is where a card that forgives will start.
    pub place: Option<u32>,
    /// Cells from there to the index, if the write is to stop at it exactly.
    pub room: Option<u32>,
    /// The last data bit loaded, on which the next MFM clock depends.
    pub last_bit: bool,
    /// The last clock cell written, if any has been.
    pub last_clock: Option<bool>,
}

impl Gate {
    /// The cells that `byte` would have if it came next.
    #[inline]
    pub fn encode(&self, density: Density, byte: u8) -> u16 {
        density.encode(byte, self.last_bit)
    }

    #[inline]
    pub fn load(&mut self, word: WordNumber, cells: u16) {
        self.cells = cells;
        self.count = BYTE as u8;
        self.since = word;
        self.last_bit = cells & 1 != 0;
    }

    /// How many of the cells have been sent by the end of `word`.
    pub fn sent_by(&self, word: WordNumber) -> u32 {
        2 * word.since(self.since).min((self.count / 2).into()) as u32 + u32::from(self.count % 2)
    }

    /// Moves past `count` cells, on a track of `len`.
    #[inline]
    pub fn shift_out(&mut self, count: u32, len: u32) {
        if count >= 2 {
            self.last_clock = Some(self.cells >> (BYTE + 1 - count) & 1 != 0);
        }
        self.cells = self.cells.unbounded_shl(count);
        self.count -= count as u8;
        self.since = self.since + Words(count / 2);
        if let Some(place) = &mut self.place {
            *place += count;
            if *place >= len {
                *place %= len;
            }
        }
        if let Some(room) = &mut self.room {
            *room = room.saturating_sub(count);
        }
    }
}
