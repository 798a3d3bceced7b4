//! The lines of a text log, one at a time, whatever its encoding and line ends.

use std::format;
use std::io::{self, BufRead};
use std::string::String;
use std::vec::Vec;

use super::error::TraceError;

/// The rest of a longer line is dropped, so that a file with no line ends takes no memory.
const LONGEST: usize = 4096;

pub(super) struct Lines<R> {
    input: R,
    /// For UTF-16, whether it is big-endian.
    utf16: Option<bool>,
    after_return: bool,
    bytes: Vec<u8>,
    /// The latest line and its number.
    pub text: String,
    pub number: u64,
}

impl<R: BufRead> Lines<R> {
    pub fn new(input: R, utf16: Option<bool>) -> Self {
        Self {
            input,
            utf16,
            after_return: false,
            bytes: Vec::new(),
            text: String::new(),
            number: 0,
        }
    }

    /// Moves on to the next line, and says whether there was one.
    pub fn advance(&mut self) -> io::Result<bool> {
        loop {
            self.bytes.clear();
            let end = match self.utf16 {
                Some(big_endian) => self.read_wide(big_endian)?,
                None => self.read_narrow()?,
            };
            // The line feed of a CR LF pair ends no line of its own.
            let second_half = self.after_return && end == Some(b'\n') && self.bytes.is_empty();
            self.after_return = end == Some(b'\r');
            if !second_half {
                self.text.clear();
                self.text
                    .push_str(String::from_utf8_lossy(&self.bytes).trim_start_matches('\u{FEFF}'));
                self.number += 1;
                return Ok(end.is_some() || !self.bytes.is_empty());
            }
        }
    }

    /// Something is wrong with the latest line.
    pub fn error(&self, cause: String) -> TraceError {
        TraceError::Syntax {
            line: self.number,
            cause,
        }
    }

    /// Reads up to a line end, and returns that.
    fn read_narrow(&mut self) -> io::Result<Option<u8>> {
        loop {
            let buffer = self.input.fill_buf()?;
            let length = buffer
                .iter()
                .position(|&byte| byte == b'\n' || byte == b'\r')
                .unwrap_or(buffer.len());
            let end = buffer.get(length).copied();
            self.bytes
                .extend(&buffer[..length.min(LONGEST - self.bytes.len())]);
            self.input.consume(length + usize::from(end.is_some()));
            if end.is_some() || length == 0 {
                return Ok(end);
            }
        }
    }

    fn read_wide(&mut self, big_endian: bool) -> io::Result<Option<u8>> {
        let mut pair = [0; 2];
        loop {
            match self.input.read_exact(&mut pair) {
                Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(None),
                result => result?,
            }
            let unit = if big_endian {
                u16::from_be_bytes(pair)
            } else {
                u16::from_le_bytes(pair)
            };
            match char::from_u32(unit.into()).unwrap_or(char::REPLACEMENT_CHARACTER) {
                end @ ('\n' | '\r') => return Ok(Some(end as u8)),
                _ if self.bytes.len() >= LONGEST => {}
                other => self.bytes.extend(other.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
    }
}

/// A word from a line, for a message.
pub(super) fn quote(word: &str) -> String {
    format!("{:?}", word.chars().take(24).collect::<String>())
}
