//! The field that is passing between the disk and the host.

use alloc::boxed::Box;

use crate::encoding::ibm::crc::Crc;
use crate::time::Instant;

/// The longest data field.
pub(crate) const MAX_LENGTH: u16 = 1024;
pub(crate) const CRC_BYTES: u16 = 2;
pub(crate) type Buffer = [u8; (MAX_LENGTH + CRC_BYTES) as usize];

/// The first byte that the host has let slip since it last served DRQ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Overrun {
    pub index: u16,
    pub deadline: Instant,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Transfer {
    /// In a read, the field and its CRC, decoded ahead of the head.
    buffer: Box<Buffer>,
    /// Bytes in the field, at most [`MAX_LENGTH`]. The track commands have no field.
    length: u16,
    /// Bytes that have passed. Write Sector counts from the first of the zeros before the mark.
    count: u16,
    /// In a write, the CRC so far. In a read, the CRC of the mark.
    pub crc: Crc,
    pub overrun: Option<Overrun>,
}

impl Transfer {
    pub fn new() -> Self {
        Self::resume([0; _], 0, 0)
    }

    /// A field of which `count` bytes have passed.
    pub fn resume(buffer: Buffer, length: u16, count: u16) -> Self {
        Self {
            buffer: Box::new(buffer),
            length: length.min(MAX_LENGTH),
            count,
            crc: Crc::START,
            overrun: None,
        }
    }

    pub fn buffer(&self) -> &Buffer {
        &self.buffer
    }

    pub fn length(&self) -> u16 {
        self.length
    }

    pub fn count(&self) -> u16 {
        self.count
    }

    pub fn set_length(&mut self, length: u16) {
        self.length = length.min(MAX_LENGTH);
    }

    pub fn rewind(&mut self) {
        self.count = 0;
    }

    pub fn count_byte(&mut self) {
        self.count = self.count.saturating_add(1);
    }

    pub fn is_complete(&self) -> bool {
        self.count >= self.length
    }

    /// The part of the field and its CRC that has yet to pass.
    pub fn rest_mut(&mut self) -> &mut [u8] {
        let end = self.length + CRC_BYTES;
        &mut self.buffer[self.count.min(end).into()..end.into()]
    }

    /// The next byte of a read that is not complete.
    pub fn next_byte(&self) -> u8 {
        self.buffer[usize::from(self.count)]
    }

    /// Takes the next byte of a read, unless it is the last.
    #[inline]
    pub fn take_unless_last(&mut self) -> Option<u8> {
        let byte = *self.buffer.get(usize::from(self.count))?;
        if self.count + 1 >= self.length {
            return None;
        }
        self.count += 1;
        Some(byte)
    }

    /// Whether the first `bytes` bytes of a read end in their own CRC.
    pub fn has_good_crc(&self, bytes: u16) -> bool {
        self.crc.over(&self.buffer[..bytes.into()]).is_good()
    }
}
