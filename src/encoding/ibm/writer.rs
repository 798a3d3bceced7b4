//! Building a track from bytes and marks.

use super::Density;
use super::code::{self, BYTE, FM_INDEX_CLOCK, INDEX_MARK, SYNC_A1, SYNC_C2};
use super::crc::Crc;
use super::layout::Run;
use crate::encoding::Cells;

/// Appends encoded bytes to a track.
pub(crate) struct Writer {
    cells: Cells,
    /// May change between bytes.
    pub density: Density,
    last_bit: bool,
}

impl Writer {
    pub fn new(density: Density, capacity: u32) -> Self {
        Self {
            cells: Cells::with_capacity(capacity),
            density,
            last_bit: false,
        }
    }

    /// Track cells written.
    pub fn len(&self) -> u32 {
        self.cells.len()
    }

    #[inline]
    pub fn word(&mut self, word: u16) {
        let stride = self.density.stride();
        self.cells.push(code::widen(word, stride), BYTE * stride);
        self.last_bit = word & 1 != 0;
    }

    #[inline]
    pub fn byte(&mut self, byte: u8) {
        self.word(self.density.encode(byte, self.last_bit));
    }

    /// MFM is appended four bytes at a time.
    fn bytes(&mut self, bytes: &[u8]) {
        let (quads, rest) = match self.density {
            Density::Single => (&[][..], bytes),
            Density::Double => bytes.as_chunks(),
        };
        for &quad in quads {
            self.cells
                .push(code::mfm_of(quad, self.last_bit), u64::BITS);
            self.last_bit = quad[3] & 1 != 0;
        }
        rest.iter().for_each(|&byte| self.byte(byte));
    }

    /// Four zero bits of FM.
    pub fn half_zero(&mut self) {
        self.cells.push(code::widen(0xAA, 2), BYTE);
    }

    /// Repeats a byte, with Write Track's meaning for the two parts of an index mark.
    pub fn run(&mut self, Run(count, byte): Run) {
        for _ in 0..count {
            match (self.density, byte) {
                (Density::Double, code::WRITE_C2) => self.word(SYNC_C2),
                (Density::Single, INDEX_MARK) => self.word(code::with_clock(byte, FM_INDEX_CLOCK)),
                _ => self.byte(byte),
            }
        }
    }

    /// A mark, its contents, and a CRC that is right or deliberately wrong.
    pub fn field(&mut self, mark: u8, contents: &[u8], good: bool) {
        for _ in 0..self.density.format().sync_marks {
            self.word(SYNC_A1);
        }
        self.word(self.density.encode_mark(mark));
        let Crc(crc) = Crc::after_mark(self.density, mark).over(contents);
        let crc = if good { crc } else { !crc };
        self.bytes(contents);
        self.bytes(&crc.to_be_bytes());
    }

    /// Fills with `gap` to exactly `len` cells, or leaves a longer track as it is.
    pub fn fill(mut self, gap: u8, len: u32) -> Cells {
        let len = len.max(self.len());
        while self.len() < len {
            self.byte(gap);
        }
        self.cells.resize(len);
        self.cells
    }

    pub fn finish(self) -> Cells {
        self.cells
    }
}
