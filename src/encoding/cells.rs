//! A circular run of bit cells.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

/// One turn of bit cells; 1 is a flux reversal. Positions wrap at [`len`](Self::len).
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Cells {
    /// Earliest cell in the top bit. Bits past `len` are zero.
    words: Vec<u64>,
    len: u32,
}

impl Cells {
    /// The longest track accepted: five times a high-density one.
    pub const MAX_LEN: u32 = 1 << 20;

    /// `len` cells with no flux.
    pub fn blank(len: u32) -> Self {
        Self {
            words: vec![0; len.div_ceil(64) as usize],
            len,
        }
    }

    /// No cells yet, and room for `len`.
    pub fn with_capacity(len: u32) -> Self {
        Self {
            words: Vec::with_capacity(len.div_ceil(64) as usize),
            len: 0,
        }
    }

    /// The first `len` cells of `bytes`, top bit first. `None` if there are too few or too many.
    pub fn from_bytes(bytes: &[u8], len: u32) -> Option<Self> {
        let bytes = bytes
            .get(..len.div_ceil(8) as usize)
            .filter(|_| len <= Self::MAX_LEN)?;
        let words = bytes.chunks(8).map(|chunk| {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            u64::from_be_bytes(word)
        });
        let mut cells = Self {
            words: words.collect(),
            len,
        };
        cells.resize(len);
        Some(cells)
    }

    /// The first `len` cells of some words, or those words and then empty cells.
    pub fn from_words(words: Vec<u64>, len: u32) -> Self {
        let mut cells = Self { words, len };
        cells.resize(len);
        cells
    }

    /// `len` cells, with a reversal in each of `ones`.
    pub fn with_ones(len: u32, ones: impl Iterator<Item = u32>) -> Self {
        let mut cells = Self::blank(len);
        for at in ones {
            if at < len {
                cells.words[at as usize / 64] |= 1 << (63 - at % 64);
            }
        }
        cells
    }

    /// `count` cells from `start`, going round as often as that takes.
    pub fn stretch(&self, start: u32, count: u32) -> Self {
        let mut copy = Self::with_capacity(count);
        for at in (0..count).step_by(64) {
            copy.push(self.window(start + at), 64);
        }
        copy.resize(count);
        copy
    }

    /// The cells, top bit first, the last byte padded with zeros.
    pub fn to_bytes(&self) -> Vec<u8> {
        let bytes = self.words.iter().flat_map(|word| word.to_be_bytes());
        bytes.take(self.len.div_ceil(8) as usize).collect()
    }

    #[inline]
    pub fn len(&self) -> u32 {
        self.len
    }

    /// The cells, 64 to a word with the earliest on top, and zeros after the last.
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    pub fn has_flux(&self) -> bool {
        self.words.iter().any(|&word| word != 0)
    }

    /// The 64 cells from a multiple of 64 on, with zeros past the end.
    #[inline]
    pub fn word_at(&self, base: u32) -> u64 {
        self.words[base as usize / 64]
    }

    /// The position of each flux reversal, in order.
    pub fn ones(&self) -> impl Iterator<Item = u32> {
        let words = self.words.iter().zip((0..).step_by(64));
        words.flat_map(|(&word, base)| ones(word, base))
    }

    /// The runs of ones, in order. One that crosses the index is two.
    pub fn runs(&self) -> impl Iterator<Item = Range<u32>> {
        let mut ones = self.ones().peekable();
        core::iter::from_fn(move || {
            let start = ones.next()?;
            let mut end = start + 1;
            while ones.next_if_eq(&end).is_some() {
                end += 1;
            }
            Some(start..end)
        })
    }

    /// Gives some cells one value.
    #[cfg(feature = "flux")]
    pub fn fill(&mut self, cells: Range<u32>, value: bool) {
        let word = if value { u64::MAX } else { 0 };
        for at in cells.clone().step_by(64) {
            self.put(at, word, (cells.end - at).min(64));
        }
    }

    /// Cuts the track short, or lengthens it with empty cells.
    pub fn resize(&mut self, len: u32) {
        self.words.resize(len.div_ceil(64) as usize, 0);
        self.len = len;
        if let Some(last) = self.words.last_mut() {
            *last &= u64::MAX << (len.wrapping_neg() % 64);
        }
    }

    /// Appends the low `count` bits of `bits`; `count` is 1 to 64.
    #[inline]
    pub fn push(&mut self, bits: u64, count: u32) {
        let bits = bits << (64 - count);
        let used = self.len % 64;
        match self.words.last_mut() {
            Some(last) if used != 0 => {
                *last |= bits >> used;
                if used + count > 64 {
                    self.words.push(bits << (64 - used));
                }
            }
            _ => self.words.push(bits),
        }
        self.len += count;
    }

    /// One cell. A track of no length has no flux.
    #[inline]
    pub fn get(&self, at: u32) -> bool {
        let Some(at) = self.wrap(at) else {
            return false;
        };
        self.words[at as usize / 64] << (at % 64) >> 63 != 0
    }

    /// The 64 cells from `at`, the earliest in the top bit.
    #[inline]
    pub fn window(&self, at: u32) -> u64 {
        self.inner_window(at)
            .unwrap_or_else(|| self.wrapping_window(at))
    }

    /// The same, unless they come near the end.
    #[inline(always)]
    pub fn inner_window(&self, at: u32) -> Option<u64> {
        let index = at as usize / 64;
        let &[high, low, _] = self.words.get(index..index + 3)? else {
            return None;
        };
        Some((((u128::from(high) << 64 | u128::from(low)) << (at % 64)) >> 64) as u64)
    }

    /// Four windows end to end, in a form that vectorises, unless they come near the end.
    #[inline(always)]
    pub fn inner_windows(&self, at: u32) -> Option<[u64; 4]> {
        let (index, shift) = (at as usize / 64, at % 64);
        let words: &[u64; 6] = self.words.get(index..)?.first_chunk()?;
        let join = |index: usize| words[index] << shift | words[index + 1] >> 1 >> (63 - shift);
        Some([join(0), join(1), join(2), join(3)])
    }

    #[cold]
    fn wrapping_window(&self, at: u32) -> u64 {
        let Some(mut at) = self.wrap(at) else {
            return 0;
        };
        let mut window = 0;
        let mut filled = 0;
        while filled < 64 {
            window |= self.words[at as usize / 64] << (at % 64) >> filled;
            let taken = (64 - at % 64).min(self.len - at);
            filled += taken;
            at = if at + taken == self.len {
                0
            } else {
                at + taken
            };
        }
        window
    }

    /// Overwrites `count` cells from `at` with the low `count` bits of `bits`; `count` is 0 to 64.
    #[inline]
    pub fn put(&mut self, at: u32, bits: u64, mut count: u32) {
        let Some(mut at) = self.wrap(at) else { return };
        while count > 0 {
            let taken = count.min(64 - at % 64).min(self.len - at);
            let mask = u64::MAX << (64 - taken) >> (at % 64);
            let word = &mut self.words[at as usize / 64];
            *word = *word & !mask | (bits << (64 - count) >> (at % 64)) & mask;
            count -= taken;
            at = if at + taken == self.len {
                0
            } else {
                at + taken
            };
        }
    }

    /// Overwrites 16 cells, unless they are near the end. Says whether it did.
    #[inline(always)]
    pub fn put_word(&mut self, at: u32, word: u16) -> bool {
        let (index, shift) = (at as usize / 64, at % 64);
        let Some([high, low, _]) = self.words.get_mut(index..index + 3) else {
            return false;
        };
        let (mask, bits) = (0xFFFF << 48, u64::from(word) << 48);
        *high = *high & !(mask >> shift) | bits >> shift;
        if shift > 48 {
            *low = *low & !(mask << (64 - shift)) | bits << (64 - shift);
        }
        true
    }

    #[inline]
    fn wrap(&self, at: u32) -> Option<u32> {
        if at < self.len {
            Some(at)
        } else if at - self.len < self.len {
            Some(at - self.len)
        } else {
            at.checked_rem(self.len)
        }
    }
}

/// The positions of the set bits of `found`, whose top bit stands for `base`.
#[inline(always)]
pub(crate) fn ones(mut found: u64, base: u32) -> impl Iterator<Item = u32> {
    core::iter::from_fn(move || {
        if found == 0 {
            return None;
        }
        let offset = found.leading_zeros();
        found ^= 1 << (63 - offset);
        Some(base + offset)
    })
}

impl fmt::Debug for Cells {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Cells({})", self.len)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(500))]

        #[test]
        fn words_agree_with_single_cells(
            mut plain in prop::collection::vec(any::<bool>(), 1..400),
            at in 0..1000u32, bits: u64, count in 0..=64u32, from in 0..1000u32,
        ) {
            let mut cells = Cells::default();
            plain.iter().for_each(|&cell| cells.push(cell.into(), 1));
            cells.put(at, bits, count);
            let len = plain.len();
            for i in 0..count {
                plain[(at + i) as usize % len] = bits >> (count - 1 - i) & 1 == 1;
            }
            let window = (0..64).fold(0, |w, i| w << 1 | u64::from(plain[(from + i) as usize % len]));
            prop_assert_eq!(cells.window(from), window);
            prop_assert_eq!(cells.get(from), plain[from as usize % len]);
            prop_assert_eq!(Cells::from_bytes(&cells.to_bytes(), cells.len()), Some(cells));
        }
    }
}
