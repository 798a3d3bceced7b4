//! 4-and-4, 5-and-3 and 6-and-2.

use alloc::vec;
use alloc::vec::Vec;

use crate::sector::Encoding;

const FIVE_BITS: [u8; 32] = [
    0xAB, 0xAD, 0xAE, 0xAF, 0xB5, 0xB6, 0xB7, 0xBA, 0xBB, 0xBD, 0xBE, 0xBF, 0xD6, 0xD7, 0xDA, 0xDB,
    0xDD, 0xDE, 0xDF, 0xEA, 0xEB, 0xED, 0xEE, 0xEF, 0xF5, 0xF6, 0xF7, 0xFA, 0xFB, 0xFD, 0xFE, 0xFF,
];
pub(super) const SIX_BITS: [u8; 64] = [
    0x96, 0x97, 0x9A, 0x9B, 0x9D, 0x9E, 0x9F, 0xA6, 0xA7, 0xAB, 0xAC, 0xAD, 0xAE, 0xAF, 0xB2, 0xB3,
    0xB4, 0xB5, 0xB6, 0xB7, 0xB9, 0xBA, 0xBB, 0xBC, 0xBD, 0xBE, 0xBF, 0xCB, 0xCD, 0xCE, 0xCF, 0xD3,
    0xD6, 0xD7, 0xD9, 0xDA, 0xDB, 0xDC, 0xDD, 0xDE, 0xDF, 0xE5, 0xE6, 0xE7, 0xE9, 0xEA, 0xEB, 0xEC,
    0xED, 0xEE, 0xEF, 0xF2, 0xF3, 0xF4, 0xF5, 0xF6, 0xF7, 0xF9, 0xFA, 0xFB, 0xFC, 0xFD, 0xFE, 0xFF,
];
pub(super) const ILLEGAL: u8 = 0x80;
static FROM_FIVE_BITS: [u8; 256] = inverse(&FIVE_BITS);
pub(super) static FROM_SIX_BITS: [u8; 256] = inverse(&SIX_BITS);

const fn inverse(nibbles: &[u8]) -> [u8; 256] {
    let mut values = [ILLEGAL; 256];
    let mut value = 0;
    while value < nibbles.len() {
        values[nibbles[value] as usize] = value as u8;
        value += 1;
    }
    values
}

/// Volume, track and sector with their checksum, in 4-and-4.
pub(crate) fn encode_address(volume: u8, track: u8, sector: u8) -> impl Iterator<Item = u8> {
    let bytes = [volume, track, sector, volume ^ track ^ sector];
    bytes
        .into_iter()
        .flat_map(|byte| [byte >> 1 | 0xAA, byte | 0xAA])
}

/// Volume, track and sector, and whether the checksum is right.
pub(crate) fn decode_address(nibbles: [u8; 8]) -> ([u8; 3], bool) {
    let [volume, track, sector, sum] = [0, 2, 4, 6].map(|i| (nibbles[i] << 1 | 1) & nibbles[i + 1]);
    ([volume, track, sector], volume ^ track ^ sector == sum)
}

/// Nibbles in a data field, with its checksum.
pub(crate) fn data_nibbles(encoding: Encoding) -> usize {
    if encoding == Encoding::FiveAndThree {
        411
    } else {
        343
    }
}

/// The nibbles of a data field. Data shorter than 256 bytes is padded with zeros.
pub(crate) fn encode_data(encoding: Encoding, data: &[u8]) -> Vec<u8> {
    let five = encoding == Encoding::FiveAndThree;
    let byte = |index: usize| data.get(index).copied().unwrap_or(0);
    let mut values = vec![0; data_nibbles(encoding)];
    for_each_piece(five, |piece| {
        values[piece.value] |= (byte(piece.byte) >> piece.from & piece.mask) << piece.to
    });
    let table: &[u8] = if five { &FIVE_BITS } else { &SIX_BITS };
    // The last value is zero, so its nibble comes out as the checksum.
    let mut previous = 0;
    let mut nibbles = Vec::with_capacity(values.len());
    for value in values {
        nibbles.push(table[usize::from(value ^ previous)]);
        previous = value;
    }
    nibbles
}

/// A data field's 256 bytes, and whether its nibbles are legal and its checksum right.
pub(crate) fn decode_data(
    encoding: Encoding,
    nibbles: impl Iterator<Item = u8>,
) -> (Vec<u8>, bool) {
    let five = encoding == Encoding::FiveAndThree;
    let table = if five {
        &FROM_FIVE_BITS
    } else {
        &FROM_SIX_BITS
    };
    let mut values = [0; 411];
    let mut sum = 0;
    let mut seen = 0;
    let mut count = 0;
    for (value, nibble) in values[..data_nibbles(encoding)].iter_mut().zip(nibbles) {
        seen |= table[usize::from(nibble)];
        sum ^= table[usize::from(nibble)] & !ILLEGAL;
        *value = sum;
        count += 1;
    }
    let mut data = vec![0; 256];
    for_each_piece(five, |piece| {
        data[piece.byte] |= (values[piece.value] >> piece.to & piece.mask) << piece.from
    });
    (
        data,
        sum == 0 && seen & ILLEGAL == 0 && count == data_nibbles(encoding),
    )
}

/// The bits `mask << from` of a data byte are the bits `mask << to` of a value.
struct Piece {
    byte: usize,
    from: u8,
    mask: u8,
    value: usize,
    to: u8,
}

/// Where every bit goes. Encoding and decoding share this.
#[inline]
fn for_each_piece(five: bool, mut visit: impl FnMut(Piece)) {
    let mut piece = |byte, from, mask, value, to| {
        visit(Piece {
            byte,
            from,
            mask,
            value,
            to,
        })
    };
    if !five {
        for (bytes, pair) in [(0..86, 0), (86..172, 2), (172..256, 4)] {
            for (value, byte) in bytes.enumerate() {
                piece(byte, 2, 0x3F, 86 + byte, 0);
                piece(byte, 0, 1, value, pair + 1);
                piece(byte, 1, 1, value, pair);
            }
        }
        return;
    }
    for group in 0..51 {
        let slot = |row: usize| 51 * row + 50 - group;
        for row in 0..5 {
            piece(5 * group + row, 3, 0x1F, 154 + slot(row), 0);
        }
        for row in 0..3 {
            piece(5 * group + row, 0, 7, 153 - slot(row), 2);
            piece(5 * group + 3, 2 - row as u8, 1, 153 - slot(row), 1);
            piece(5 * group + 4, 2 - row as u8, 1, 153 - slot(row), 0);
        }
    }
    piece(255, 3, 0x1F, 154 + 255, 0);
    piece(255, 0, 7, 0, 0);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn data_fields_match_the_reference_vectors() {
        let data: Vec<u8> = (0..=255).collect();
        for (encoding, sum) in [
            (Encoding::SixAndTwo, 0x2002_1FB9),
            (Encoding::FiveAndThree, 0xA6DB_B03B),
        ] {
            let mut nibbles = encode_data(encoding, &data);
            assert_eq!(crate::encoding::CRC_32.checksum(&nibbles), sum);
            assert_eq!(
                decode_data(encoding, nibbles.iter().copied()),
                (data.clone(), true)
            );
            nibbles[100] = if nibbles[100] == 0xFF { 0xFE } else { 0xFF };
            assert!(!decode_data(encoding, nibbles.into_iter()).1);
        }
    }
}
