//! The address that an Applesoft program's links belong to.
//!
//! DOS makes the links afresh after a `LOAD`. ProDOS and RDOS keep the address beside the file, and
//! BASIC.SYSTEM only shifts the links by the distance from there, so the two must agree.

use alloc::vec::Vec;

use super::lines::{APPLESOFT, HEADER};

struct Line {
    /// The offsets of this line and of the next.
    start: usize,
    end: usize,
    link: u16,
}

/// The lines, found by their zeros. There are none unless they lead to the program's end.
fn lines(program: &[u8]) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut start = 0;
    // The last link's high byte is zero, and a file may stop short of it.
    while let Some(&[low, high @ 1..=255]) = program[start..].first_chunk() {
        let text = program.get(start + HEADER..).unwrap_or_default();
        let Some(length) = text.iter().position(|&byte| byte == 0) else {
            return Vec::new();
        };
        let end = start + HEADER + length + 1;
        let link = u16::from_le_bytes([low, high]);
        lines.push(Line { start, end, link });
        start = end;
    }
    lines
}

/// The address on which all the links agree.
fn agreed_address(lines: &[Line]) -> Option<u16> {
    let address = |line: &Line| line.link.checked_sub(u16::try_from(line.end).ok()?);
    let first = address(lines.first()?)?;
    let agree = lines.iter().all(|line| address(line) == Some(first));
    agree.then_some(first)
}

/// Where a program was when it was saved, or the usual place if its links do not say.
pub(crate) fn applesoft_address(program: &[u8]) -> u16 {
    agreed_address(&lines(program)).unwrap_or(APPLESOFT.start)
}

/// Makes links that agree on no address afresh, as DOS would.
pub(crate) fn mend_applesoft_links(program: &mut [u8]) {
    let lines = lines(program);
    if agreed_address(&lines).is_some() {
        return;
    }
    let link = |line: &Line| u16::try_from(usize::from(APPLESOFT.start) + line.end).ok();
    let links: Option<Vec<u16>> = lines.iter().map(link).collect();
    for (line, link) in lines.iter().zip(links.unwrap_or_default()) {
        program[line.start..][..2].copy_from_slice(&link.to_le_bytes());
    }
}
