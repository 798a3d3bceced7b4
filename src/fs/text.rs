//! Between each system's text and the host's.

use alloc::string::String;
use alloc::vec::Vec;

use super::{FileSystem, FsError};

/// OASIS fills its last sector with this, and some CoCo programs end text with it.
const PADDING: u8 = 0x1A;

impl FileSystem {
    fn has_high_bit_text(self) -> bool {
        matches!(
            self,
            Self::Dos32 | Self::Dos33 | Self::Rdos32 | Self::Rdos3 | Self::Rdos33
        )
    }

    fn is_seven_bit(self) -> bool {
        self.has_high_bit_text() || self == Self::ProDos
    }

    /// A file's contents as host text: LF line ends, no high bits on an Apple, and no padding.
    /// Elsewhere bytes above 127 are taken as Latin-1.
    pub fn text_to_host(self, contents: &[u8]) -> String {
        let end = contents
            .iter()
            .rposition(|&byte| byte != PADDING && byte != 0)
            .map_or(0, |last| last + 1);
        let mask = if self.is_seven_bit() { 0x7F } else { 0xFF };
        let text: String = contents[..end]
            .iter()
            .map(|&byte| char::from(byte & mask))
            .collect();
        text.replace("\r\n", "\n").replace('\r', "\n")
    }

    /// Host text as a file's contents. It may be UTF-8 or UTF-16, with a byte-order mark and any
    /// line ends.
    pub fn text_from_host(self, host: &[u8]) -> Result<Vec<u8>, FsError> {
        let text = crate::text::decode(host).replace('\n', "\r");
        let high_bit = if self.has_high_bit_text() { 0x80 } else { 0 };
        let convert = |(index, character): (usize, char)| {
            let byte = u8::try_from(character)
                .ok()
                .filter(|byte| byte.is_ascii() || !self.is_seven_bit());
            let line = || 1 + text[..index].matches('\r').count();
            byte.map(|byte| byte | high_bit)
                .ok_or_else(|| match character {
                    char::REPLACEMENT_CHARACTER => FsError::NotUnicode { line: line() },
                    _ => FsError::NotText {
                        line: line(),
                        character,
                    },
                })
        };
        text.char_indices().map(convert).collect()
    }
}
