//! From the bytes that a controller would decode, which is how DMK and SDF keep a track, to cells.

use alloc::vec;
use alloc::vec::Vec;

use crate::encoding::Cells;
use crate::encoding::ibm::code::{self, BYTE, INDEX_MARK, SYNC_A1, SYNC_C2};
use crate::encoding::ibm::crc::Crc;
use crate::encoding::ibm::{Density, Writer};

/// Where a container says that an ID mark is.
#[derive(Clone, Copy)]
pub(super) struct Pointer {
    /// The offset of the FE byte, or of its first copy.
    pub at: usize,
    pub density: Density,
}

/// A track's bytes, which are circular.
pub(super) struct TrackBytes<'a> {
    pub bytes: &'a [u8],
    /// Each FM byte is stored twice.
    pub doubled: bool,
}

/// Cells, and how many data marks had to be given their sync bytes.
pub(super) struct Rebuilt {
    pub cells: Cells,
    pub mended: usize,
}

/// The place and the cells of each byte that has a missing clock. Of two in one place, the later counts.
type Marks = Vec<(usize, u16)>;

struct DataMark {
    at: usize,
    /// It follows a sync byte.
    is_synced: bool,
}

impl TrackBytes<'_> {
    fn step(&self, density: Density) -> usize {
        1 + usize::from(self.doubled && density == Density::Single)
    }

    fn at(&self, at: usize) -> u8 {
        match self.bytes.get(at) {
            Some(&byte) => byte,
            None => self.bytes[at % self.bytes.len()],
        }
    }

    fn back(&self, at: usize, count: usize) -> usize {
        let len = self.bytes.len();
        let near = at.checked_sub(count).filter(|&back| back < len);
        near.unwrap_or_else(|| (at + len * count - count) % len)
    }

    /// Puts the clocks back. `pointers` must be ascending and lie within the bytes.
    pub fn rebuild(&self, pointers: &[Pointer], default: Density) -> Rebuilt {
        if pointers.is_empty() && self.is_unformatted() {
            return Rebuilt {
                cells: Cells::default(),
                mended: 0,
            };
        }
        let mut marks: Marks = Vec::with_capacity(6 * pointers.len() + 3);
        let mut mended = 0;
        for &Pointer { at, density } in pointers {
            self.set_mark(at, density, &mut marks);
            if let Some(data) = self.data_mark(at, density) {
                self.set_mark(data.at, density, &mut marks);
                mended += usize::from(!data.is_synced && density == Density::Double);
            }
        }
        let first = pointers.first().copied().unwrap_or(Pointer {
            at: 0,
            density: default,
        });
        self.set_index_mark(first, &mut marks);
        let is_mfm = |pointer: &Pointer| pointer.density == Density::Double;
        let cells = if is_mfm(&first) && pointers.iter().all(is_mfm) {
            self.encode_mfm(&marks)
        } else {
            self.encode_mixed(pointers, first.density, &marks)
        };
        Rebuilt { cells, mended }
    }

    /// Writers fill the record of an unformatted track with one byte, but not with MFM's gap byte.
    fn is_unformatted(&self) -> bool {
        let filler = self.bytes[0];
        filler != 0x4E && self.bytes.iter().all(|&byte| byte == filler)
    }

    /// A sync is always followed by another or by a mark, whose first clock cannot depend on it.
    fn encode_mfm(&self, marks: &Marks) -> Cells {
        let (quads, rest) = self.bytes.as_chunks::<4>();
        let mut last = [0; 4];
        last[..rest.len()].copy_from_slice(rest);
        let mut words = vec![0; quads.len() + 1];
        let mut previous = false;
        for (word, &quad) in words.iter_mut().zip(quads) {
            *word = code::mfm_of(quad, previous);
            previous = quad[3] & 1 != 0;
        }
        words[quads.len()] = code::mfm_of(last, previous);
        let mut cells = Cells::from_words(words, self.bytes.len() as u32 * BYTE);
        for &(at, word) in marks {
            cells.put(at as u32 * BYTE, word.into(), BYTE);
        }
        cells
    }

    fn encode_mixed(&self, pointers: &[Pointer], density: Density, listed: &Marks) -> Cells {
        let mut marks = vec![None; self.bytes.len()];
        for &(at, word) in listed {
            marks[at] = Some(word);
        }
        let mut writer = Writer::new(density, self.bytes.len() as u32 * BYTE);
        let mut switches = pointers
            .iter()
            .map(|pointer| (self.lead_in(*pointer), pointer.density))
            .peekable();
        let mut at = 0;
        while at < self.bytes.len() {
            while let Some((_, density)) = switches.next_if(|&(start, _)| start <= at) {
                writer.density = density;
            }
            let step = self.step(writer.density);
            let next_mark = || marks[at..].iter().take(16).position(Option::is_some);
            if step == 2
                && self.at(at) == 0
                && next_mark().is_some_and(|distance| distance % 2 == 1)
            {
                // A doubled mark can be at an odd offset: half a zero byte brings it into step.
                writer.half_zero();
                at += 1;
                continue;
            }
            match marks[at] {
                Some(word) => writer.word(word),
                None => writer.byte(self.bytes[at]),
            }
            at += step;
        }
        writer.finish()
    }

    /// The start of the zeros before an ID mark, where the density may change.
    fn lead_in(&self, Pointer { at, density }: Pointer) -> usize {
        let mark = at.saturating_sub(density.format().sync_marks.into());
        let before = self.bytes[..mark].iter().rev().take(12);
        mark - before.take_while(|&&byte| byte == 0).count()
    }

    /// Makes the byte at `at` an ID or data mark.
    fn set_mark(&self, at: usize, density: Density, marks: &mut Marks) {
        match density {
            Density::Single => {
                let word = code::with_clock(self.at(at), code::FM_MARK_CLOCK);
                marks.push((at % self.bytes.len(), word));
            }
            // Read Track mangles the first sync byte, so all three are rebuilt.
            Density::Double => {
                for count in 1..=3 {
                    marks.push((self.back(at, count), SYNC_A1));
                }
            }
        }
    }

    /// The data mark after an ID mark: one that follows a sync byte, or else one with a good CRC.
    fn data_mark(&self, id_mark: usize, density: Density) -> Option<DataMark> {
        /// The mark, four bytes and a CRC.
        const ID_FIELD: usize = 7;
        const SIZE_CODE: usize = 4;
        let step = self.step(density);
        let start = id_mark + ID_FIELD * step;
        let window = start..start + density.format().data_window as usize * step;
        let candidates = || window.clone().filter(|&at| code::is_data_mark(self.at(at)));
        let sync = match density {
            Density::Single => 0x00,
            Density::Double => 0xA1,
        };
        if let Some(at) = candidates().find(|&at| self.at(self.back(at, 1)) == sync) {
            return Some(DataMark {
                at,
                is_synced: true,
            });
        }
        let data_and_crc = (128 << (self.at(id_mark + SIZE_CODE * step) & 3)) + 2;
        let has_good_crc = |&at: &usize| {
            let field = (1..=data_and_crc).map(|index| self.at(at + index * step));
            field
                .fold(Crc::after_mark(density, self.at(at)), Crc::with)
                .is_good()
        };
        let at = candidates().find(has_good_crc)?;
        Some(DataMark {
            at,
            is_synced: false,
        })
    }

    fn set_index_mark(&self, first: Pointer, marks: &mut Marks) {
        let lead_in = &self.bytes[..first.at];
        if first.density == Density::Single {
            if let Some(at) = lead_in.windows(2).position(|pair| pair == [0, INDEX_MARK]) {
                marks.push((at + 1, code::with_clock(INDEX_MARK, code::FM_INDEX_CLOCK)));
            }
        } else if let Some(at) = lead_in
            .windows(4)
            .position(|run| run == [0xC2, 0xC2, 0xC2, INDEX_MARK])
        {
            marks.extend((at..at + 3).map(|at| (at, SYNC_C2)));
        }
    }
}
