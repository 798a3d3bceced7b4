//! Machine-language files, as LOADM reads them.

use alloc::format;
use alloc::vec::Vec;

use crate::fs::Metadata;

pub(super) const TYPE: u8 = 2;

/// Each segment's address and length, and the entry point if the file has its trailer.
pub(super) fn parse(mut bytes: &[u8]) -> (Vec<(u16, u16)>, Option<u16>) {
    let mut segments = Vec::new();
    while let Some((&[flag, high, low, page, offset], rest)) = bytes.split_first_chunk() {
        let (length, address) = (
            u16::from_be_bytes([high, low]),
            u16::from_be_bytes([page, offset]),
        );
        // Any non-zero flag ends the load.
        if flag != 0 {
            return (segments, Some(address));
        }
        segments.push((address, length));
        bytes = rest.get(length.into()..).unwrap_or_default();
    }
    (segments, None)
}

pub(super) fn describe(bytes: &[u8], metadata: &mut Metadata) {
    let (segments, entry) = parse(bytes);
    metadata.load_address = segments.first().map(|&(address, _)| address);
    let segment = |&(address, length): &(u16, u16)| {
        (
            "segment",
            format!(
                "${address:04X}-${:04X}, {length} bytes",
                address.wrapping_add(length.saturating_sub(1))
            ),
        )
    };
    metadata.details.extend(segments.iter().map(segment));
    let entry = entry.map_or("none: the file has no trailer".into(), |entry| {
        format!("${entry:04X}")
    });
    metadata.details.push(("entry point", entry));
}
