//! The header of a DiskCopy 4.2 file, from Apple II File Type Note $E0/$0005.
//!
//! It lies here because a [`HardDisk`](super::HardDisk) is its own file, and must keep the checksums right.

use crate::encoding::nibble::zoned::layout::USUAL_INTERLEAVE;
use crate::packed::big_endian::{U16, U32};
use crate::packed::{Packed, Pod, Zeroable};

/// The disk's blocks follow, and then each block's tag, if the file has tags.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Header {
    pub name_length: u8,
    pub name: [u8; 63],
    pub data_size: U32,
    pub tag_size: U32,
    pub data_checksum: U32,
    pub tag_checksum: U32,
    /// 400K, 800K, 720K or 1440K, from 0.
    pub disk_kind: u8,
    /// On a 400K or 800K disk, the format byte of its address fields.
    pub format_byte: u8,
    pub signature: U16,
}

impl Header {
    pub const LENGTH: usize = size_of::<Self>();
    pub const SIGNATURE: u16 = 0x0100;
    /// Bytes in a block's tag.
    pub const TAG: usize = 12;

    /// The data, the tags and the rest of what follows the header, as far as it goes.
    pub fn split<'a>(&self, body: &'a [u8]) -> [&'a [u8]; 3] {
        let (data, rest) = body.split_at(body.len().min(self.data_size.get() as usize));
        let (tags, rest) = rest.split_at(rest.len().min(self.tag_size.get() as usize));
        [data, tags, rest]
    }

    /// That of a 400K or 800K disk, or the usual one if the file states none that is likely.
    pub fn interleave(&self) -> u8 {
        match self.format_byte & 0x0F {
            places @ 1..=4 => places,
            _ => USUAL_INTERLEAVE,
        }
    }

    /// The header with the right checksums for what follows it.
    pub fn sealed(mut self, body: &[u8]) -> Self {
        let [data, tags, _] = self.split(body);
        self.data_checksum.set(checksum(data));
        // DiskCopy leaves the first tag out.
        let tags = tags.get(Self::TAG..).unwrap_or_default();
        self.tag_checksum.set(checksum(tags));
        self
    }
}

fn checksum(bytes: &[u8]) -> u32 {
    let (words, _) = bytes.as_chunks();
    words.iter().fold(0, |sum: u32, &word| {
        sum.wrapping_add(u16::from_be_bytes(word).into())
            .rotate_right(1)
    })
}

/// Puts a file's checksums right.
pub(crate) fn seal(file: &mut [u8]) {
    if let Some((header, body)) = Header::split_from(file) {
        let sealed = header.sealed(body);
        file[..size_of::<Header>()].copy_from_slice(sealed.as_bytes());
    }
}
