//! A track of cells, as a data separator sees it.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::code::{self, BYTE, FM_MARK_CLOCK, ID_MARK, SYNC_A1, THREE_SYNCS};
use super::density::Density;
use super::hints::{BLOCK, Hints, Indexed};
use super::hiss::Hiss;
use crate::encoding::{Cells, ones};

/// Four zero bits, then the half that all FM marks share. A WD1772 was seen to need the zeros.
const FM_LEAD: u16 = 0xAAF5;

/// Cells, with an index for searches.
#[derive(Clone, Debug, Default)]
pub(crate) struct Track {
    cells: Cells,
    hints: Hints,
    /// A 1 for each cell that reads differently on each turn. `cells` has one such reading.
    weak: Option<Cells>,
}

impl Track {
    /// A track with a mask of its weak cells, which is brought to the same length.
    pub fn with_weak(cells: Cells, mut weak: Cells) -> Self {
        weak.resize(cells.len());
        Self {
            weak: Some(weak),
            ..cells.into()
        }
    }

    /// The mask of weak cells. It stays, empty, once they have all been written over.
    #[inline]
    pub fn weak(&self) -> Option<&Cells> {
        self.weak.as_ref()
    }

    /// Whether any of these cells is weak. Positions wrap.
    pub fn is_weak(&self, cells: Range<u32>) -> bool {
        self.weak().is_some_and(|weak| {
            let has_one = |at: u32| weak.window(at).leading_zeros() < (cells.end - at).min(64);
            cells.clone().step_by(64).any(has_one)
        })
    }

    /// The same track, cut short or lengthened with empty cells.
    pub fn resized(&self, len: u32) -> Self {
        let mut cells = self.cells.clone();
        cells.resize(len);
        match &self.weak {
            Some(weak) => Self::with_weak(cells, weak.clone()),
            None => cells.into(),
        }
    }

    pub fn cells(&self) -> &Cells {
        &self.cells
    }

    #[inline]
    pub fn len(&self) -> u32 {
        self.cells.len()
    }

    /// The track as seen by a separator whose cells are `stride` track cells long: 1, 2 or 4.
    #[inline]
    pub fn lane(&self, stride: u32) -> Lane<'_> {
        Lane {
            track: self,
            stride,
            hiss: None,
        }
    }

    /// Writes the first `count` cells of `word` at position `at` of a lane.
    pub fn write(&mut self, stride: u32, at: u32, word: u16, count: u32) {
        let lane_len = self.lane(stride).len();
        if lane_len == 0 || count == 0 {
            return;
        }
        // A lane can be a cell or so shorter than its track, so it wraps by itself.
        let at = at % lane_len;
        let fits = count.min(lane_len - at);
        self.cells.put(
            at * stride,
            code::widen(word >> (BYTE - fits), stride),
            fits * stride,
        );
        if let Some(weak) = &mut self.weak {
            weak.put(at * stride, 0, fits * stride);
        }
        self.hints.look_around(&self.cells, at * stride);
        if fits < count {
            self.write(stride, 0, word << fits, count - fits);
        }
    }

    /// A short cut for a byte of MFM that follows another, and that more will follow. It has no
    /// missing clock, so it changes the index only if its cells alternate. False if it declines.
    #[inline(always)]
    pub fn write_simple_byte(&mut self, at: u32, word: u16) -> bool {
        if self.weak.is_some() || !self.cells.put_word(at, word) {
            return false;
        }
        if matches!(word & 0x7FFF, 0x5555 | 0x2AAA) {
            self.hints.suspect_run(at);
        }
        true
    }
}

impl From<Cells> for Track {
    fn from(cells: Cells) -> Self {
        Self {
            hints: Hints::of(&cells),
            cells,
            weak: None,
        }
    }
}

impl PartialEq for Track {
    fn eq(&self, other: &Self) -> bool {
        self.cells == other.cells && self.weak == other.weak
    }
}

/// An ID or data mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    /// The cell after the mark byte, where the field begins.
    pub end: u32,
    pub byte: u8,
}

impl Mark {
    /// Cells that the detector must see to recognise a mark.
    pub fn span(density: Density) -> u32 {
        density.format().mark_cells
    }
}

/// A track at one data rate. A lane cell is 1 if any track cell within it is. Positions wrap.
#[derive(Clone, Copy)]
pub(crate) struct Lane<'a> {
    track: &'a Track,
    stride: u32,
    /// Without it, weak cells read as the track has them.
    hiss: Option<Hiss>,
}

impl<'a> Lane<'a> {
    #[inline(always)]
    pub fn indexed(self) -> Option<Indexed<'a>> {
        let Track { cells, hints, .. } = self.track;
        (self.stride == 1 && self.hiss.is_none()).then_some(Indexed { cells, hints })
    }

    /// The lane as a turning disk gives it, with noise in its weak cells.
    #[inline]
    pub fn hissing(self, hiss: impl FnOnce() -> Hiss) -> Self {
        Self {
            hiss: self.track.weak().map(|_| hiss()),
            ..self
        }
    }

    #[inline]
    pub fn len(self) -> u32 {
        self.track.len() >> self.stride.trailing_zeros()
    }

    /// The 64 cells from `at`, the earliest in the top bit.
    #[inline(always)]
    pub fn window(&self, at: u32) -> u64 {
        let usual = self.indexed().and_then(|track| track.window(at));
        usual.unwrap_or_else(|| self.any_window(at))
    }

    #[inline(never)]
    fn any_window(&self, at: u32) -> u64 {
        let window = self.window_of(&self.track.cells, at);
        match self.hiss {
            None => window,
            Some(hiss) => self.with_hiss(window, hiss, at),
        }
    }

    #[cold]
    fn with_hiss(self, window: u64, hiss: Hiss, at: u32) -> u64 {
        match self.track.weak().map_or(0, |weak| self.window_of(weak, at)) {
            0 => window,
            weak => window & !weak | hiss.window(at, self.len().max(1)) & weak,
        }
    }

    #[inline]
    fn window_of(self, cells: &Cells, at: u32) -> u64 {
        if self.stride == 1 {
            cells.window(at)
        } else {
            self.coarse_window(cells, at)
        }
    }

    fn coarse_window(self, cells: &Cells, at: u32) -> u64 {
        let len = self.len().max(1);
        let at = at % len;
        if self.stride == 2 && at + 64 <= len {
            let halve = |window: u64| u64::from(code::data_bits(window | window >> 1));
            return halve(cells.window(at * 2)) << 32 | halve(cells.window(at * 2 + 64));
        }
        (at..at + 64).fold(0, |window, cell| {
            window << 1
                | u64::from(cells.window(cell % len * self.stride) >> (64 - self.stride) != 0)
        })
    }

    /// The byte whose first cell is `at`.
    #[inline]
    pub fn byte(self, at: u32) -> u8 {
        code::decode((self.window(at) >> 48) as u16)
    }

    /// The `count` bytes from cell `at`.
    pub fn bytes(self, at: u32, count: usize) -> Vec<u8> {
        let mut bytes = vec![0; count];
        self.read(at, &mut bytes);
        bytes
    }

    /// Fills `bytes` from cell `at` on.
    #[inline]
    pub fn read(&self, mut at: u32, mut bytes: &mut [u8]) {
        // Sixteen at a time can use vector instructions.
        while let Some(track) = self.indexed()
            && bytes.len() >= 16
            && let Some([a, b, c, d]) = track.cells.inner_windows(at)
        {
            let decode = |window| code::data_bits(window).to_be();
            let quads = [decode(a), decode(b), decode(c), decode(d)];
            let (block, rest) = bytes.split_at_mut(16);
            block.copy_from_slice(bytemuck::bytes_of(&quads));
            (at, bytes) = (at + 16 * BYTE, rest);
        }
        let decode = |at| code::data_bits(self.window(at)).to_be_bytes();
        let (quads, rest) = bytes.as_chunks_mut();
        for quad in quads {
            *quad = decode(at);
            at += 4 * BYTE;
        }
        for (byte, value) in rest.iter_mut().zip(&decode(at)) {
            *byte = *value;
        }
    }

    /// The first mark that `wanted` accepts and whose pattern lies wholly in `from..until`.
    #[inline]
    pub fn find(
        self,
        density: Density,
        from: u32,
        until: u32,
        wanted: impl Fn(u8) -> bool,
    ) -> Option<Mark> {
        let len = self.len();
        let last = until.checked_sub(Mark::span(density))?;
        let hinted = density == Density::Double && self.indexed().is_some();
        let mut at = from.checked_rem(len)?;
        let mut turn = from - at;
        while turn + at <= last {
            if hinted {
                at = self
                    .track
                    .hints
                    .syncs
                    .next(at / BLOCK)
                    .map_or(len, |block| block.max(at));
            }
            if at >= len {
                turn += len;
                at = 0;
                continue;
            }
            let count = (BLOCK - at % BLOCK).min(len - at);
            let window = self.window(turn + at);
            let found = match density {
                Density::Single => code::matches(window, FM_LEAD),
                // This need only narrow the search, since `mark_at` looks at every cell.
                Density::Double => {
                    let syncs = code::has_reversals(window, SYNC_A1);
                    syncs & syncs << BYTE
                }
            };
            for start in ones(found & u64::MAX << (64 - count), at) {
                let byte = self
                    .mark_at(density, turn + start)
                    .filter(|&byte| wanted(byte));
                if let Some(byte) = byte.filter(|_| turn + start <= last) {
                    return Some(Mark {
                        end: turn + start + Mark::span(density),
                        byte,
                    });
                }
            }
            at += count;
        }
        None
    }

    #[inline(always)]
    fn mark_at(self, density: Density, start: u32) -> Option<u8> {
        let window = self.window(start);
        let (word, framed) = match density {
            Density::Single => {
                let word = (window >> 40) as u16;
                (word, code::decode(word >> 1) == FM_MARK_CLOCK)
            }
            Density::Double => (window as u16, window >> BYTE == THREE_SYNCS),
        };
        let byte = code::decode(word);
        (framed && (byte == ID_MARK || code::is_data_mark(byte))).then_some(byte)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Random cells, on which marks are then written anywhere.
    fn tracks() -> impl Strategy<Value = Track> {
        let words = prop::collection::vec(any::<u64>(), 20..40);
        let marks = prop::collection::vec((0..3000_u32, any::<bool>()), 0..6);
        (words, 0..64_u32, marks).prop_map(|(words, short_by, marks)| {
            let len = 64 * words.len() as u32;
            let mut cells = Cells::from_words(words, len);
            cells.resize(len - short_by);
            let mut track = Track::from(cells);
            for (start, is_id) in marks {
                let mark = if is_id { 0x5554 } else { 0x5545 };
                for (word, index) in [SYNC_A1, SYNC_A1, SYNC_A1, mark].into_iter().zip(0..) {
                    track.write(1, start + index * BYTE, word, BYTE);
                }
            }
            track
        })
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(1000))]

        #[test]
        fn bytes_are_every_second_cell(track in tracks(), at in 0..3000_u32, count in 0..200_u32) {
            let cell = |at: u32| u8::from(track.cells().get(at % track.len()));
            let byte = |at: u32| (0..8).fold(0, |byte, bit| byte << 1 | cell(at + 2 * bit + 1));
            let expected: Vec<u8> = (0..count).map(|index| byte(at + index * BYTE)).collect();
            prop_assert_eq!(track.lane(1).bytes(at, count as usize), expected);
        }

        #[test]
        fn a_search_finds_what_a_look_at_every_cell_does(track in tracks(), from in 0..3000_u32, length in 0..3000_u32) {
            let (lane, density) = (track.lane(1), Density::Double);
            let span = Mark::span(density);
            let mut starts = (from..).take_while(|start| start + span <= from + length);
            let expected = starts.find_map(|start| {
                Some(Mark { end: start + span, byte: lane.mark_at(density, start)? })
            });
            prop_assert_eq!(lane.find(density, from, from + length, |_| true), expected);
        }
    }
}
