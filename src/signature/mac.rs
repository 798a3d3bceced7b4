//! The start of a Macintosh's MFS or HFS volume, from Inside Macintosh.

const BLOCK: usize = 512;
/// Where the block that describes the volume is.
pub(crate) const MASTER: usize = 2 * BLOCK;
pub(crate) const MFS: [u8; 2] = [0xD2, 0xD7];
pub(crate) const HFS: [u8; 2] = *b"BD";
/// Where in that block both give the size of their unit of allocation.
const UNIT_SIZE: usize = 20;
/// That of a volume of 4 GB.
const LARGEST_UNIT: usize = 65_536;

/// Whether these blocks start with such a volume.
pub(crate) fn has_volume(blocks: &[u8]) -> bool {
    blocks.get(MASTER..).is_some_and(is_master)
}

pub(crate) fn is_master(block: &[u8]) -> bool {
    let unit = block.get(UNIT_SIZE..).and_then(<[u8]>::first_chunk);
    let unit = unit.map_or(0, |&bytes| u32::from_be_bytes(bytes) as usize);
    [MFS, HFS].iter().any(|word| block.starts_with(word))
        && unit.is_multiple_of(BLOCK)
        && (BLOCK..=LARGEST_UNIT).contains(&unit)
}
