//! Between each system's text and the host's.

use alloc::string::String;
use alloc::vec::Vec;

use super::error::FsError;
use super::kind::FileSystem;
use super::kit::TextCode;
use super::table::profile;

/// OASIS fills its last sector with this, and some CoCo programs end text with it.
const PADDING: u8 = 0x1A;

impl FileSystem {
    /// A file's contents as host text: LF line ends, no high bits on an Apple, and no padding.
    /// Elsewhere bytes above 127 are taken as Latin-1.
    pub fn text_to_host(self, contents: &[u8]) -> String {
        let end = contents
            .iter()
            .rposition(|&byte| byte != PADDING && byte != 0)
            .map_or(0, |last| last + 1);
        let mask = match profile(self).text {
            TextCode::Latin1 => 0xFF,
            TextCode::Ascii | TextCode::HighAscii => 0x7F,
        };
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
        let code = profile(self).text;
        let mut bytes = Vec::with_capacity(text.len());
        let mut line = 1;
        for character in text.chars() {
            bytes.push(match (u8::try_from(character), code) {
                (Ok(byte), TextCode::Latin1) | (Ok(byte @ ..0x80), TextCode::Ascii) => byte,
                (Ok(byte @ ..0x80), TextCode::HighAscii) => byte | 0x80,
                _ if character == char::REPLACEMENT_CHARACTER => {
                    return Err(FsError::NotUnicode { line });
                }
                _ => return Err(FsError::NotText { line, character }),
            });
            if character == '\r' {
                line += 1;
            }
        }
        Ok(bytes)
    }
}
