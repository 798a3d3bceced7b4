//! The disks that a system is usually on, and the program that reads them.

use crate::driver::Program;
use crate::layout::{DiskLayout, NibbleLayout};
use crate::media::Format;

pub(crate) struct Media {
    /// What its formatter writes, for a disk with so many sides that is to be saved in a container.
    pub layout: fn(Option<Format>, u8) -> DiskLayout,
    /// Its other format, if it has one with FM on track 0.
    pub fm_track0: Option<fn() -> DiskLayout>,
    /// On a 5.25-inch disk.
    pub cylinders: u16,
    /// Side 1's sector numbers go on from side 0's.
    pub numbers_across_sides: bool,
    /// Its own driver, for a disk that goes in a WD179x's drive.
    pub program: Program,
    /// The containers for a hard disk, if it can be on one.
    pub hard_disk: &'static [Format],
}

impl Media {
    /// A floppy of 35 tracks in that layout, which needs no driver of its own.
    pub const fn floppy(layout: fn(Option<Format>, u8) -> DiskLayout) -> Self {
        Self {
            layout,
            fm_track0: None,
            cylinders: 35,
            numbers_across_sides: false,
            program: Program::General,
            hard_disk: &[],
        }
    }

    pub const APPLE_13: Self = Self::floppy(|_, _| Self::apple(NibbleLayout::DOS32));
    pub const APPLE_16: Self = Self::floppy(|_, _| Self::apple(NibbleLayout::DOS33));

    /// An Apple layout with a data field in every sector, so that the disk converts to any container.
    pub fn apple(mut layout: NibbleLayout) -> DiskLayout {
        layout.data_fields = true;
        layout.into()
    }
}
