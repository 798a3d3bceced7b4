//! Bytes as words of 16 cells: clock before data, top bit first.

/// Cells in a byte.
pub(crate) const BYTE: u32 = 16;
/// A1 with a missing clock.
pub(crate) const SYNC_A1: u16 = 0x4489;
pub(crate) const THREE_SYNCS: u64 = 0x4489_4489_4489;
/// C2 with a missing clock.
pub(crate) const SYNC_C2: u16 = 0x5224;
pub(crate) const ID_MARK: u8 = 0xFE;
pub(crate) const INDEX_MARK: u8 = 0xFC;
/// The clock of an FM ID or data mark.
pub(crate) const FM_MARK_CLOCK: u8 = 0xC7;
/// The clock of an FM index mark.
pub(crate) const FM_INDEX_CLOCK: u8 = 0xD7;

/// Write Track's codes for A1, C2 and the two CRC bytes.
pub(crate) const WRITE_A1: u8 = 0xF5;
pub(crate) const WRITE_C2: u8 = 0xF6;
pub(crate) const WRITE_CRC: u8 = 0xF7;

pub(crate) fn is_data_mark(byte: u8) -> bool {
    (0xF8..=0xFB).contains(&byte)
}

/// The cells of `data` under the clock bits `clock`.
pub(crate) const fn with_clock(data: u8, clock: u8) -> u16 {
    spread(clock) << 1 | spread(data)
}

/// Moves bit n to bit 2n.
#[inline]
pub(super) const fn spread(byte: u8) -> u16 {
    let mut bits = byte as u16;
    bits = (bits | bits << 4) & 0x0F0F;
    bits = (bits | bits << 2) & 0x3333;
    (bits | bits << 1) & 0x5555
}

/// The MFM cells of each byte, after a zero bit.
pub(super) static MFM: [u16; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = (mfm_of([byte as u8, 0, 0, 0], false) >> 48) as u16;
        byte += 1;
    }
    table
};

/// The MFM cells of four bytes, after a byte whose last data bit was `previous`.
#[inline(always)]
pub(crate) const fn mfm_of(bytes: [u8; 4], previous: bool) -> u64 {
    let mut data = u32::from_be_bytes(bytes) as u64;
    data = (data | data << 16) & 0x0000_FFFF_0000_FFFF;
    data = (data | data << 8) & 0x00FF_00FF_00FF_00FF;
    data = (data | data << 4) & 0x0F0F_0F0F_0F0F_0F0F;
    data = (data | data << 2) & 0x3333_3333_3333_3333;
    data = (data | data << 1) & 0x5555_5555_5555_5555;
    // A clock is written only between two zeros.
    let beside_a_one = data << 1 | data >> 1 | (previous as u64) << 63;
    data | 0xAAAA_AAAA_AAAA_AAAA & !beside_a_one
}

/// Gives each of the low 16 cells `stride` cells, with its reversal in the last of them.
#[inline]
pub(crate) fn widen(cells: u16, stride: u32) -> u64 {
    let double = |byte: u8| u64::from(spread(byte));
    match stride {
        1 => cells.into(),
        2 => double((cells >> 8) as u8) << 16 | double(cells as u8),
        _ => (0..BYTE).fold(0, |wide, i| {
            wide | u64::from(cells >> i & 1) << (i * stride)
        }),
    }
}

/// The data bits of four words, which is every second cell.
#[inline]
pub(crate) fn data_bits(cells: u64) -> u32 {
    let mut bits = cells & 0x5555_5555_5555_5555;
    // Each group of bits moves down to join the next.
    bits = (bits | bits >> 1) & 0x3333_3333_3333_3333;
    bits = (bits | bits >> 2) & 0x0F0F_0F0F_0F0F_0F0F;
    bits = (bits | bits >> 4) & 0x00FF_00FF_00FF_00FF;
    bits = (bits | bits >> 8) & 0x0000_FFFF_0000_FFFF;
    (bits | bits >> 16) as u32
}

/// The data bits of one word.
#[inline]
pub(crate) fn decode(word: u16) -> u8 {
    data_bits(word.into()) as u8
}

/// A bit for each of the first 49 cells of `window`, set where `pattern` starts.
#[inline(always)]
pub(crate) fn matches(window: u64, pattern: u16) -> u64 {
    (0..BYTE).fold(u64::MAX << 15, |found, i| {
        found
            & if pattern << i & 0x8000 != 0 {
                window << i
            } else {
                !window << i
            }
    })
}

/// The same where the reversals of `pattern` are, whatever lies between them. It takes fewer steps.
#[inline(always)]
pub(crate) fn has_reversals(window: u64, pattern: u16) -> u64 {
    // Written out, since a build for size would keep a loop.
    macro_rules! all {
        ($($i:literal)*) => {
            u64::MAX << 15 $(& if pattern << $i & 0x8000 != 0 { window << $i } else { u64::MAX })*
        };
    }
    all!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::encoding::ibm::Density;

    #[test]
    fn marks_have_the_data_sheet_cells() {
        assert_eq!(with_clock(ID_MARK, FM_MARK_CLOCK), 0xF57E);
        assert_eq!(with_clock(0xF8, FM_MARK_CLOCK), 0xF56A);
        assert_eq!(with_clock(INDEX_MARK, FM_INDEX_CLOCK), 0xF77A);
        assert_eq!(Density::Double.encode(0xA1, false), SYNC_A1 | 0x0020);
        assert_eq!(Density::Double.encode(0xC2, false), SYNC_C2 | 0x0080);
        assert_eq!(Density::Double.encode(0x4E, false), 0x9254);
        assert_eq!(Density::Double.encode(0x00, true), 0x2AAA);
        assert_eq!((decode(SYNC_A1), decode(SYNC_C2)), (0xA1, 0xC2));
    }
}
