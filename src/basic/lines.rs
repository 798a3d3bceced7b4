//! How Microsoft's BASICs keep their lines in memory: a link to the next, a number, bytes and a zero.
//! A link of zero ends the program.

use alloc::vec::Vec;

use super::error::SourceError;
use super::exact::{self, LineCode};
use super::program::{Listing, Tokenised};
use super::{applesoft, color, source};

/// A line's link and number.
pub(super) const HEADER: usize = 4;
/// Apple's `SAVE` can keep this many stray bytes after the program's end.
const MOST_STRAY: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cpu {
    Mc6809,
    Mos6502,
}

impl Cpu {
    fn read(self, bytes: [u8; 2]) -> u16 {
        match self {
            Self::Mc6809 => u16::from_be_bytes(bytes),
            Self::Mos6502 => u16::from_le_bytes(bytes),
        }
    }

    fn write(self, word: u16) -> [u8; 2] {
        match self {
            Self::Mc6809 => word.to_be_bytes(),
            Self::Mos6502 => word.to_le_bytes(),
        }
    }

    /// The 6502 tests only the high byte.
    fn is_last(self, link: [u8; 2]) -> bool {
        match self {
            Self::Mc6809 => link == [0, 0],
            Self::Mos6502 => link[1] == 0,
        }
    }
}

pub(super) struct Interpreter {
    code: &'static dyn LineCode,
    cpu: Cpu,
    /// Where a program is on a machine that has just started its disk system.
    pub start: u16,
    longest_line: usize,
}

pub(super) const COCO: Interpreter = Interpreter {
    code: &color::COCO,
    cpu: Cpu::Mc6809,
    start: 0x2601,
    longest_line: usize::MAX,
};

pub(super) const DRAGON: Interpreter = Interpreter {
    code: &color::DRAGON,
    cpu: Cpu::Mc6809,
    start: 0x2401,
    longest_line: usize::MAX,
};

pub(super) const APPLESOFT: Interpreter = Interpreter {
    code: &applesoft::Applesoft,
    cpu: Cpu::Mos6502,
    start: 0x0801,
    // To make the links after a `LOAD`, it looks for each line's zero with an 8-bit index.
    longest_line: 255 - HEADER,
};

impl Interpreter {
    /// The links in a file are stale addresses, so lines are found by their zeros.
    pub fn list(&self, mut program: &[u8]) -> Listing {
        let mut listing = Listing::default();
        while let Some((&link, rest)) = program.split_first_chunk() {
            if self.cpu.is_last(link) {
                let is_padding = rest.len() <= MOST_STRAY || rest.iter().all(|&byte| byte == 0);
                program = if is_padding { &[] } else { rest };
                break;
            }
            let Some((&number, rest)) = rest.split_first_chunk() else {
                break;
            };
            let Some(end) = rest.iter().position(|&byte| byte == 0) else {
                break;
            };
            listing.push(self.cpu.read(number), &exact::list(self.code, &rest[..end]));
            program = &rest[end + 1..];
        }
        if program != [0] {
            listing.unlisted = program.len();
        }
        listing
    }

    pub fn tokenise(&self, host: &[u8]) -> Result<Tokenised, SourceError> {
        let text = crate::text::decode(host);
        let mut program = Vec::new();
        let lines = source::lines(&text)?;
        for typed in &lines {
            let line = typed.line;
            let bytes = self.code.tokenise(typed.text.as_bytes());
            if bytes.contains(&0) {
                return Err(SourceError::ZeroByte { line });
            }
            if bytes.len() > self.longest_line {
                return Err(SourceError::LineTooLong {
                    line,
                    bytes: bytes.len(),
                    most: self.longest_line,
                });
            }
            let next = usize::from(self.start) + program.len() + HEADER + bytes.len() + 1;
            let link = u16::try_from(next).map_err(|_| SourceError::TooLarge)?;
            program.extend(self.cpu.write(link));
            program.extend(self.cpu.write(typed.number));
            program.extend(bytes);
            program.push(0);
        }
        program.extend([0, 0]);
        let falls = lines
            .windows(2)
            .filter(|pair| pair[1].number <= pair[0].number);
        Ok(Tokenised {
            contents: program,
            out_of_order: falls.map(|pair| pair[1].number).collect(),
        })
    }
}
