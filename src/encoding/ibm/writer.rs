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

    /// Appends as many at a time as make 64 cells.
    fn bytes(&mut self, bytes: &[u8]) {
        let (density, stride) = (self.density, self.density.stride());
        let mut last_bit = self.last_bit;
        for group in bytes.chunks((u64::BITS / (BYTE * stride)) as usize) {
            let mut cells = 0;
            for &byte in group {
                let word = density.encode(byte, last_bit);
                cells = cells << (BYTE * stride) | code::widen(word, stride);
                last_bit = byte & 1 != 0;
            }
            self.cells.push(cells, BYTE * stride * group.len() as u32);
        }
        self.last_bit = last_bit;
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
