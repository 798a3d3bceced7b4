//! Read Track's byte framing, with the mark detector left on.
//!
//! The rule is the one Hatari's authors derived from a WD1772. It gives every value that openMSX
//! reports from a real WD2793: the first A1 of a mark never arrives, and some data reads wrongly.

use crate::encoding::ibm::Density;
use crate::encoding::ibm::code::{BYTE, SYNC_A1, SYNC_C2, decode};

/// Four zero bits and an FM mark: ID, the four data marks, and index.
const FM_MARKS: [u32; 6] = [
    0xAA_F57E, 0xAA_F56A, 0xAA_F56B, 0xAA_F56E, 0xAA_F56F, 0xAA_F77A,
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Framer {
    /// The latest cells.
    pub cells: u32,
    /// The latest data bits.
    pub bits: u8,
    /// Cells of the current byte so far.
    pub count: u8,
    /// Cells since the last sync pattern.
    pub since_sync: u8,
}

impl Default for Framer {
    fn default() -> Self {
        Self {
            cells: 0,
            bits: 0,
            count: 0,
            since_sync: u8::MAX,
        }
    }
}

impl Framer {
    /// Takes cells from `window` until a byte is ready. Returns how many, and the byte.
    pub fn next_byte(&mut self, density: Density, window: u64) -> (u32, Option<u8>) {
        for taken in 0..64 {
            let cell = window << taken >> 63 != 0;
            if let Some(byte) = self.shift(density, cell) {
                return (taken + 1, Some(byte));
            }
        }
        (64, None)
    }

    fn shift(&mut self, density: Density, cell: bool) -> Option<u8> {
        self.cells = self.cells << 1 | u32::from(cell);
        self.count = self.count % BYTE as u8 + 1;
        self.since_sync = self.since_sync.saturating_add(1);
        let is_data = self.count.is_multiple_of(2);
        if is_data {
            self.bits = self.bits << 1 | u8::from(cell);
        }
        if density == Density::Single && FM_MARKS.contains(&(self.cells & 0xFF_FFFF)) {
            self.count = 0;
            return Some(decode(self.cells as u16));
        }
        if density == Density::Double && [SYNC_A1, SYNC_C2].contains(&(self.cells as u16)) {
            // The cell counts as data; if it was a clock, it replaces the bit before it.
            self.bits = self.bits & 0xFE | u8::from(cell);
            let only_bit = self.count <= 3;
            let discard = only_bit || u32::from(self.since_sync) < BYTE;
            self.count = 0;
            self.since_sync = 0;
            return (!discard).then_some(self.bits);
        }
        (u32::from(self.count) == BYTE).then_some(self.bits)
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;
    use crate::encoding::ibm::Writer;

    /// Reads six zeros and then `words`, starting `late` cells into the track.
    fn read(late: u32, write: impl Fn(&mut Writer)) -> Vec<u8> {
        let mut writer = Writer::new(Density::Double, 0);
        (0..6).for_each(|_| writer.byte(0));
        write(&mut writer);
        let (end, cells) = (writer.len(), writer.fill(0x4E, 1024));
        let (mut framer, mut at, mut bytes) = (Framer::default(), late, Vec::new());
        loop {
            let (used, byte) = framer.next_byte(Density::Double, cells.window(at));
            at += used;
            if at > end {
                return bytes;
            }
            bytes.extend(byte);
        }
    }

    #[test]
    fn the_first_sync_depends_on_the_phase() {
        let firsts = [
            0x0014, 0xFEC2, 0x0114, 0xFCC2, 0x0214, 0xF8C2, 0x0514, 0xF0C2, 0x000A, 0xFFE1, 0x0014,
            0xFFC2, 0x0014, 0xFFC2, 0x0014, 0xFFC2_u16,
        ];
        for (late, first) in (0..).zip(firsts) {
            let bytes = read(late, |w| {
                (0..3).for_each(|_| w.word(SYNC_A1));
                w.byte(0xFE);
            });
            let [high, low] = first.to_be_bytes();
            assert!(
                bytes.ends_with(&[high, low, 0xA1, 0xA1, 0xFE]),
                "{late} late: {bytes:02X?}"
            );
        }
    }

    #[test]
    fn an_index_mark_in_frame_reads_true() {
        let bytes = read(0, |w| {
            (0..3).for_each(|_| w.word(SYNC_C2));
            w.byte(0xFC);
        });
        assert!(bytes.ends_with(&[0xC2, 0xC2, 0xC2, 0xFC]), "{bytes:02X?}");
    }

    #[test]
    fn data_29_is_a_false_sync() {
        let bytes = read(0, |w| {
            [0x29, 0x11, 0x22, 0x33]
                .into_iter()
                .for_each(|byte| w.byte(byte))
        });
        assert_eq!(bytes[5..], [0x00, 0x14, 0x66, 0x4C, 0xC4]);
    }
}
