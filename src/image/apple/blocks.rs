//! A 400K or 800K disk as its blocks, which is how PO, 2MG and DiskCopy files hold it.

use alloc::vec;
use alloc::vec::Vec;

use crate::encoding::nibble::zoned::code::BLOCK;
use crate::encoding::nibble::zoned::layout::{self, USUAL_INTERLEAVE};
use crate::image::bytes;
use crate::image::compare::Written;
use crate::media::apple::AppleSurface;
use crate::media::{Disk, Format, HardDisk, Source, Surface};
use crate::sector::{Cylinder, Geometry, Medium, Sector, Side, Tags};

const SIDE_BYTES: usize = 800 * BLOCK;

/// The data and the tags of every block. They run through side 0 of a track, and then side 1.
pub(in crate::image) struct Blocks {
    pub data: Vec<u8>,
    pub tags: Vec<u8>,
}

/// Each track, with the number of its first block.
fn tracks(sides: u8) -> impl Iterator<Item = (Cylinder, Side, usize)> {
    let geometry = Geometry::apple_35(sides);
    geometry.tracks().scan(0, move |next, (cylinder, side)| {
        let first = *next;
        *next += usize::from(geometry.shape(cylinder, side).sectors);
        Some((cylinder, side, first))
    })
}

impl Blocks {
    /// The `old` file's blocks, with the disk's changes. It has as many sides as were last formatted,
    /// since the blocks are numbered by that.
    pub fn updated(disk: &Disk, old_data: &[u8], old_tags: &[u8]) -> Self {
        let geometry = Geometry::apple_35(disk.geometry().sides);
        let count = geometry.bytes() as usize / BLOCK;
        let is_afresh = old_data.len() != count * BLOCK;
        let mut blocks = Self {
            data: vec![0; count * BLOCK],
            tags: vec![0; count * size_of::<Tags>()],
        };
        if !is_afresh {
            bytes::copy(&mut blocks.data, 0, old_data);
            let tags = bytes::up_to(old_tags, 0, blocks.tags.len());
            bytes::copy(&mut blocks.tags, 0, tags);
        }
        for (cylinder, side, first) in tracks(geometry.sides) {
            if !is_afresh && !disk.is_track_changed(cylinder, side) {
                continue;
            }
            let sectors = disk.sectors(cylinder, side);
            for (block, number) in (first..).zip(geometry.shape(cylinder, side).numbers()) {
                if let Some((_, sector)) = Sector::best(&sectors, |s| s.id.sector == number)
                    && let Some(data) = sector.data.as_ref().filter(|data| data.len() == BLOCK)
                {
                    bytes::copy(&mut blocks.data, block * BLOCK, data);
                    bytes::copy(&mut blocks.tags, block * size_of::<Tags>(), &sector.tags);
                }
            }
        }
        blocks
    }
}

/// The sides of the disk that these blocks fill, if they are 800 or 1,600.
pub(in crate::image) fn sides(data: &[u8]) -> Option<u8> {
    (1..=2).find(|&sides| usize::from(sides) * SIDE_BYTES == data.len())
}

/// The disk that has these blocks.
pub(in crate::image) fn surface(data: &[u8], tags: &[u8], interleave: u8) -> Option<AppleSurface> {
    let sides = sides(data)?;
    let mut surface = AppleSurface::new(Medium::Apple35);
    for (cylinder, side, first) in tracks(sides) {
        let mut sectors = layout::fresh(cylinder, side, sides, interleave);
        for sector in &mut sectors {
            let block = first + usize::from(sector.id.sector);
            sector.data = Some(data[block * BLOCK..][..BLOCK].to_vec());
            let own = bytes::up_to(tags, block * size_of::<Tags>(), size_of::<Tags>());
            bytes::copy(&mut sector.tags, 0, own);
        }
        surface.set_sectors(cylinder, side, sectors);
    }
    Some(surface)
}

/// A PO file.
pub(in crate::image) fn save(disk: &Disk, _: &AppleSurface, format: Format) -> Written {
    Blocks::updated(disk, disk.file_in(format), &[]).data.into()
}

impl HardDisk {
    /// The Apple 3.5-inch disk that this is, if it is one of 400K or 800K in a PO, 2MG or DiskCopy file.
    /// That can go in an [IWM](crate::iwm)'s drive 2 or 3, and is saved to the same kind of file.
    pub fn to_floppy(&self) -> Option<Disk> {
        let interleave = match self.format() {
            Format::Po | Format::TwoMg | Format::DiskCopy => self
                .diskcopy_header()
                .map_or(USUAL_INTERLEAVE, |header| header.interleave()),
            _ => return None,
        };
        let surface = surface(self.data(), self.tags(), interleave)?;
        let source = Source::new(self.format(), self.as_bytes());
        let mut disk = Disk::new(Surface::Apple(surface), Some(source));
        disk.declared = Some(disk.geometry());
        disk.set_write_protected(self.is_write_protected());
        disk.note_origin();
        Some(disk)
    }
}
