//! The field that is passing between the disk and the host.

use alloc::boxed::Box;

use super::timing::WordNumber;
use crate::encoding::ibm::crc::Crc;
use crate::time::Instant;

/// The longest data field that an ID can ask for.
pub(crate) const MAX_LENGTH: u16 = 1024;
pub(crate) const CRC_BYTES: u16 = 2;
/// The chip counts a field in blocks of this many bytes.
pub(crate) const BLOCK: u16 = 16;
const BUFFER: u16 = MAX_LENGTH + CRC_BYTES;
pub(crate) type Buffer = [u8; BUFFER as usize];

/// The first byte that the host has let slip since it last served DRQ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Overrun {
    pub index: u16,
    pub deadline: Instant,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Transfer {
    /// In a read, the field and its CRC from byte `base` on, decoded ahead of the head.
    pub buffer: Box<Buffer>,
    /// It is not zero only in a field that an index pulse has made too long for the buffer.
    pub base: u16,
    /// The word in which the field was framed.
    pub framed: WordNumber,
    /// Bytes in the field, without its CRC. The track commands have no field.
    pub length: u16,
    /// Bytes that have been delivered or written.
    pub count: u16,
    /// In a write, the CRC so far. In a read, the CRC of all before the buffer.
    pub crc: Crc,
    pub overrun: Option<Overrun>,
}

impl Transfer {
    pub fn new() -> Self {
        Self {
            buffer: Box::new([0; _]),
            base: 0,
            framed: WordNumber(0),
            length: 0,
            count: 0,
            crc: Crc::START,
            overrun: None,
        }
    }

    #[inline]
    pub fn count_byte(&mut self) {
        self.count = self.count.saturating_add(1);
    }

    #[inline]
    pub fn is_complete(&self) -> bool {
        self.count >= self.length
    }

    #[inline]
    pub fn bytes_left(&self) -> u16 {
        self.length.saturating_sub(self.count)
    }

    /// Which of the four lengths the field has: 0 for 128 bytes.
    pub fn length_code(&self) -> u32 {
        (self.length / 128).clamp(1, 8).ilog2()
    }

    /// Where the field's CRC ends in the buffer, if it fits.
    #[inline]
    fn end(&self) -> usize {
        let end = self.length.saturating_add(CRC_BYTES);
        end.saturating_sub(self.base).min(BUFFER).into()
    }

    /// What the buffer holds from the field's byte `first` on.
    #[inline]
    pub fn rest_mut(&mut self, first: u16) -> &mut [u8] {
        let end = self.end();
        &mut self.buffer[usize::from(first.saturating_sub(self.base)).min(end)..end]
    }

    /// The next byte of a read.
    #[inline]
    pub fn next_byte(&self) -> u8 {
        let index = self.count.wrapping_sub(self.base);
        self.buffer.get(usize::from(index)).copied().unwrap_or(0)
    }

    /// Empties the buffer, if all of it has been delivered and the field goes on. Says whether it did.
    pub fn make_room(&mut self) -> bool {
        let is_used_up = self.count.saturating_sub(self.base) >= MAX_LENGTH && !self.is_complete();
        if is_used_up {
            self.crc = self.crc.over(&self.buffer[..MAX_LENGTH.into()]);
            self.base = self.count;
        }
        is_used_up
    }

    /// Whether a field that is read ends in its own CRC, given the CRC before it.
    pub fn agrees_with(&self, crc: Crc) -> bool {
        crc.over(&self.buffer[..self.end()]).is_good()
    }

    pub fn has_good_crc(&self) -> bool {
        self.agrees_with(self.crc)
    }
}
