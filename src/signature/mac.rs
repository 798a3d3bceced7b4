//! The start of a Macintosh's MFS or HFS volume, from Inside Macintosh.

const BLOCK: usize = 512;
/// The block that describes the volume.
const MASTER: usize = 2;
pub(crate) const MFS: [u8; 2] = [0xD2, 0xD7];
pub(crate) const HFS: [u8; 2] = *b"BD";
/// Where both give the size of their unit of allocation.
const UNIT_SIZE: usize = 20;

/// Whether these blocks start with such a volume.
pub(crate) fn has_volume(blocks: &[u8]) -> bool {
    let Some(master) = blocks.as_chunks::<BLOCK>().0.get(MASTER) else {
        return false;
    };
    let unit = u32::from_be_bytes(core::array::from_fn(|n| master[UNIT_SIZE + n])) as usize;
    [MFS, HFS].iter().any(|word| master.starts_with(word))
        && unit.is_multiple_of(BLOCK)
        && (BLOCK..blocks.len()).contains(&unit)
}
