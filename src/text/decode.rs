//! Text from the host, however it was saved.

use alloc::borrow::Cow;
use alloc::string::String;

/// The UTF-16 byte order of a file that starts this way, if it is UTF-16: true for big-endian.
pub(crate) fn utf16_order(start: &[u8]) -> Option<bool> {
    match start {
        [0xFF, 0xFE, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(false),
        [0xFE, 0xFF, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(true),
        _ => None,
    }
}

/// UTF-8 or UTF-16, with LF line ends and no byte-order mark. Bytes that are neither become U+FFFD.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let text = characters(bytes);
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text
    }
}

fn characters(bytes: &[u8]) -> Cow<'_, str> {
    let Some(big_endian) = utf16_order(bytes) else {
        return String::from_utf8_lossy(bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes));
    };
    let unit = |pair: &[u8; 2]| {
        if big_endian {
            u16::from_be_bytes(*pair)
        } else {
            u16::from_le_bytes(*pair)
        }
    };
    let chars = char::decode_utf16(bytes.as_chunks().0.iter().map(unit));
    chars
        .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
        .skip_while(|&c| c == '\u{FEFF}')
        .collect()
}
