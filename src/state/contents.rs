//! A disk's sector data and cells as one string of bytes, which follows the file that it came from.
//!
//! Cells are put in the form that the file has them in, so that [`runs`] finds them there. Reading
//! them back takes only the codes themselves, and no loader or layout that a release might correct.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::v2::{self, Coding};
use super::{Impossible, require, runs};
use crate::encoding::Cells;
use crate::encoding::ibm::Density;
use crate::encoding::ibm::code::{self, BYTE};
use crate::encoding::nibble::layout;
use crate::sector::{Sector, sort_few};

const BAD_TRACK: Impossible = "a track's cells are impossible";
/// The most gaps between reversals that are told apart.
const MOST_GAPS: usize = 1024;

pub(super) struct Writer {
    bytes: Vec<u8>,
    file_length: usize,
}

impl Writer {
    pub fn new(file: &[u8]) -> Self {
        Self {
            bytes: file.to_vec(),
            file_length: file.len(),
        }
    }

    pub fn finish(self) -> Vec<v2::Run> {
        runs::pack(&self.bytes, self.file_length)
    }

    /// Adds bytes, and gives their length.
    pub fn bytes(&mut self, bytes: &[u8]) -> u32 {
        self.bytes.extend(bytes);
        bytes.len() as u32
    }

    pub fn plain(&mut self, cells: &Cells) -> v2::Cells {
        self.bytes(&cells.to_bytes());
        stored(cells, Coding::Plain)
    }

    pub fn reversed(&mut self, cells: &Cells) -> v2::Cells {
        self.bytes(&reverse(&cells.to_bytes()));
        stored(cells, Coding::Reversed)
    }

    /// FM or MFM, whichever most of the track is in. FM bytes are stored `fm_copies` times each.
    pub fn clocked(&mut self, cells: &Cells, fm_copies: u8) -> v2::Cells {
        const FM_MASK: u64 = 0xEEEE_EEEE_EEEE_EEEE;
        const FM_CLOCKS: u64 = 0x4444_4444_4444_4444;
        let windows = (0..cells.len()).step_by(64).map(|at| cells.window(at));
        let in_fm = windows.filter(|window| window & FM_MASK == FM_CLOCKS);
        let (density, copies, coding) = if in_fm.count() as u32 > cells.len() / 128 {
            (Density::Single, fm_copies, Coding::Fm { copies: fm_copies })
        } else {
            (Density::Double, 1, Coding::Mfm)
        };
        let data = decode(cells, density);
        for &byte in &data {
            self.bytes.extend(core::iter::repeat_n(byte, copies.into()));
        }
        self.bytes(&differences(&encode(&data, density), &cells.to_bytes()));
        stored(cells, coding)
    }

    /// Nibbles, less the data fields of the `sectors` that the track was laid out from.
    pub fn nibbles(&mut self, cells: &Cells, sectors: &[Sector]) -> v2::Cells {
        let (mut nibbles, zeros) = frame(cells);
        let mut fields = Vec::new();
        let mut searched = 0;
        for field in data_fields(sectors) {
            let is_field = |window: &[u8]| window[0] == field[0] && window == field;
            let Some(offset) = nibbles[searched..].windows(field.len()).position(is_field) else {
                break;
            };
            searched += offset;
            nibbles.drain(searched..searched + field.len());
            fields.push(offset as u32);
        }
        let count = self.bytes(&nibbles);
        self.bytes(&zeros);
        stored(cells, Coding::Nibbles { count, fields })
    }

    /// Flux, which has few reversals and few different gaps between them.
    pub fn flux(&mut self, cells: &Cells) -> v2::Cells {
        // Each gap and its count, in the order of the gaps.
        let mut counts: Vec<(u32, u32)> = Vec::new();
        for gap in gaps(cells) {
            match counts.binary_search_by_key(&gap, |&(gap, _)| gap) {
                Ok(index) => counts[index].1 += 1,
                Err(index) => counts.insert(index, (gap, 1)),
            }
        }
        sort_few(&mut counts, |&(_, count)| Reverse(count));
        let ranked: Vec<u32> = counts.iter().map(|&(gap, _)| gap).collect();
        let bits = counts
            .iter()
            .zip(1..)
            .map(|((_, count), bits)| count * bits);
        if ranked.len() > MOST_GAPS || bits.sum::<u32>() >= cells.len() {
            return self.plain(cells);
        }
        let mut ranks = Cells::default();
        for gap in gaps(cells) {
            for _ in ranked.iter().take_while(|&&other| other != gap) {
                ranks.push(0, 1);
            }
            ranks.push(1, 1);
        }
        self.bytes(&ranks.to_bytes());
        let coding = Coding::Flux {
            gaps: ranked,
            bits: ranks.len(),
        };
        stored(cells, coding)
    }
}

pub(super) struct Reader {
    bytes: Vec<u8>,
    at: usize,
}

impl Reader {
    pub fn new(file: &[u8], runs: &[v2::Run]) -> Result<Self, Impossible> {
        Ok(Self {
            bytes: runs::unpack(file, runs)?,
            at: file.len(),
        })
    }

    pub fn bytes(&mut self, length: u32) -> Result<&[u8], Impossible> {
        let bytes = self.bytes[self.at..].get(..length as usize);
        let bytes = bytes.ok_or("a disk's contents are cut short")?;
        self.at += bytes.len();
        Ok(bytes)
    }

    /// The cells of a track that has these `sectors` too.
    pub fn cells(&mut self, stored: v2::Cells, sectors: &[Sector]) -> Result<Cells, Impossible> {
        let len = stored.len;
        require(len <= Cells::MAX_LEN, BAD_TRACK)?;
        let bytes = match stored.coding {
            Coding::Plain => self.bytes(len.div_ceil(8))?.to_vec(),
            Coding::Reversed => reverse(self.bytes(len.div_ceil(8))?),
            Coding::Mfm => self.clocked(len, Density::Double, 1)?,
            Coding::Fm { copies } => self.clocked(len, Density::Single, copies)?,
            Coding::Nibbles { count, fields } => self.nibbles(count, &fields, sectors)?,
            Coding::Flux { gaps, bits } => return self.flux(len, &gaps, bits),
        };
        Cells::from_bytes(&bytes, len).ok_or(BAD_TRACK)
    }

    fn clocked(&mut self, len: u32, density: Density, copies: u8) -> Result<Vec<u8>, Impossible> {
        require(copies > 0, BAD_TRACK)?;
        let count = len.div_ceil(BYTE * density.stride());
        let copied = self.bytes(count * u32::from(copies))?.iter();
        let data: Vec<u8> = copied.step_by(copies.into()).copied().collect();
        let flipped = self.bytes(len.div_ceil(8))?;
        Ok(differences(&encode(&data, density), flipped))
    }

    fn nibbles(
        &mut self,
        count: u32,
        fields: &[u32],
        sectors: &[Sector],
    ) -> Result<Vec<u8>, Impossible> {
        let mut rest = self.bytes(count)?;
        let mut nibbles = Vec::new();
        for (&offset, field) in fields.iter().zip(data_fields(sectors)) {
            let (before, after) = rest.split_at_checked(offset as usize).ok_or(BAD_TRACK)?;
            nibbles.extend(before);
            nibbles.extend(field);
            rest = after;
        }
        nibbles.extend(rest);
        require(nibbles.len() <= Cells::MAX_LEN as usize / 8, BAD_TRACK)?;
        let zeros = self.bytes(nibbles.len() as u32)?;
        require(zeros.iter().all(|&count| count <= MOST_ZEROS), BAD_TRACK)?;
        Ok(layout::cells(nibbles.into_iter().zip(zeros.iter().copied())).to_bytes())
    }

    fn flux(&mut self, len: u32, gaps: &[u32], bits: u32) -> Result<Cells, Impossible> {
        let ranks = Cells::from_bytes(self.bytes(bits.div_ceil(8))?, bits).ok_or(BAD_TRACK)?;
        let mut cells = Cells::blank(len);
        let mut next = 0_u32;
        for rank in self::gaps(&ranks) {
            let at = next.saturating_add(*gaps.get(rank as usize).ok_or(BAD_TRACK)?);
            require(at < len, BAD_TRACK)?;
            cells.put(at, 1, 1);
            next = at + 1;
        }
        Ok(cells)
    }
}

fn stored(cells: &Cells, coding: Coding) -> v2::Cells {
    v2::Cells {
        len: cells.len(),
        coding,
    }
}

fn reverse(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().map(|byte| byte.reverse_bits()).collect()
}

fn differences(a: &[u8], b: &[u8]) -> Vec<u8> {
    a.iter().zip(b).map(|(a, b)| a ^ b).collect()
}

/// The data bits of a track whose bytes all line up with its first cell.
fn decode(cells: &Cells, density: Density) -> Vec<u8> {
    let byte = |at| {
        let halved = code::data_bits(cells.window(at));
        match density {
            Density::Double => (halved >> 24) as u8,
            Density::Single => code::decode((halved >> 16) as u16),
        }
    };
    let step = (BYTE * density.stride()) as usize;
    (0..cells.len()).step_by(step).map(byte).collect()
}

/// The cells of bytes with ordinary clocks, eight to a byte.
fn encode(data: &[u8], density: Density) -> Vec<u8> {
    let mut writer = crate::encoding::ibm::Writer::new(density, data.len() as u32 * BYTE);
    for &byte in data {
        writer.byte(byte);
    }
    writer.finish().to_bytes()
}

/// The most empty cells that are counted after a nibble. Any more begin the next.
const MOST_ZEROS: u8 = 32;

/// Cells as groups of eight, and the number of empty cells after each.
fn frame(cells: &Cells) -> (Vec<u8>, Vec<u8>) {
    let mut nibbles = Vec::new();
    let mut zeros = Vec::new();
    let mut at = 0;
    while at < cells.len() {
        let window = cells.window(at);
        let count = (window << 8).leading_zeros().min(MOST_ZEROS.into());
        nibbles.push((window >> 56) as u8);
        zeros.push(count as u8);
        at += 8 + count;
    }
    (nibbles, zeros)
}

fn data_fields(sectors: &[Sector]) -> impl Iterator<Item = Vec<u8>> {
    sectors.iter().filter_map(|sector| {
        let data = sector.data.as_ref().filter(|data| data.len() == 256)?;
        Some(layout::data_field(sector.encoding, data).collect())
    })
}

/// The number of empty cells before each reversal.
fn gaps(cells: &Cells) -> impl Iterator<Item = u32> {
    let mut next = 0;
    cells.ones().map(move |at| {
        let gap = at - next;
        next = at + 1;
        gap
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn any_cells_come_back_from_every_coding(
            pieces in prop::collection::vec((prop_oneof![Just(0), Just(1), Just(0x5454_4455_4545_5544), any::<u64>()], prop_oneof![Just(64), 1..=64u32]), 0..40),
        ) {
            let mut cells = Cells::default();
            for (bits, count) in pieces {
                cells.push(bits, count);
            }
            let mut writer = Writer::new(b"file");
            let all = [
                writer.plain(&cells),
                writer.reversed(&cells),
                writer.clocked(&cells, 1),
                writer.clocked(&cells, 2),
                writer.nibbles(&cells, &[]),
                writer.flux(&cells),
            ];
            let mut reader = Reader::new(b"file", &writer.finish()).unwrap();
            for stored in all {
                prop_assert_eq!(reader.cells(stored, &[]), Ok(cells.clone()));
            }
        }
    }
}
