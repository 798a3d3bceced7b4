//! Recognising an OASIS volume.

use alloc::vec;
use alloc::vec::Vec;

use super::layout::Oasis;
use super::structures::{HEADER, OasisHeader};
use crate::fs::kit::{Order, Proof, SECTOR, Sectors, Tracks};
use crate::sector::Medium;

pub(super) fn open(disk: &mut Sectors<'_>, proof: Proof) -> Vec<Oasis> {
    let geometry = disk.geometry;
    if geometry.medium == Medium::Apple {
        return Vec::new();
    }
    let found = Tracks::of(&geometry);
    disk.order = Order::Linear(found);
    let Ok(sector) = disk.read(HEADER) else {
        return Vec::new();
    };
    let header = match OasisHeader::parse(&sector) {
        Some(header) if header.is_consistent() || proof == Proof::None => header,
        _ => return Vec::new(),
    };
    let described = described_tracks(found, &header);
    if geometry.medium == Medium::HardDisk || described == found {
        vec![Oasis::new(header, found)]
    } else {
        vec![Oasis::new(header, described), Oasis::new(header, found)]
    }
}

/// The tracks as the header describes them. OASIS goes by that, and not by what is on the disk: a
/// side may be left from an earlier format, or the last sector of track 0 be unreadable.
fn described_tracks(mut tracks: Tracks, header: &OasisHeader) -> Tracks {
    tracks.sides = header.heads.min(2);
    let bytes = u16::from(header.sectors) * SECTOR as u16;
    let size = tracks.others[0].size;
    if size != 0 && bytes.is_multiple_of(size) {
        tracks.set_sectors(bytes / size);
    }
    if header.flags & OasisHeader::FM_CYLINDER0 != 0 && size == 256 {
        for shape in tracks.cylinder0.iter_mut().filter(|s| s.size == 128) {
            shape.sectors = header.sectors.into();
        }
    }
    tracks
}
