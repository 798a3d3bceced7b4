//! Disks that hold cylinder n at position 2n: 48 tpi ones, written or imaged by a 96 tpi drive.

use alloc::borrow::Cow;

use super::disk::{Disk, Surface};
use crate::sector::{Cylinder, Side, TrackPitch};

impl Disk {
    /// Whether the ID fields at even positions name half their position.
    pub(crate) fn is_double_stepped(&self) -> bool {
        let Some(surface) = self.ibm() else {
            return false;
        };
        let (positions, _) = surface.extent();
        let mut halved = 0;
        let mut others = 0;
        for position in 2..positions {
            let sectors = surface.sectors(Cylinder(position), Side(0));
            let mut tracks = sectors
                .iter()
                .filter(|sector| sector.id_ok)
                .map(|sector| u16::from(sector.id.track));
            // One track in its usual place settles it, so an ordinary disk costs one track's decoding.
            if tracks.clone().any(|track| track == position) {
                return false;
            }
            // An odd position can show either neighbour.
            if position % 2 == 0
                && let Some(track) = tracks.next()
            {
                if track == position / 2 {
                    halved += 1
                } else {
                    others += 1
                }
            }
        }
        halved > others
    }

    /// A double-stepped disk with each cylinder at its own number, or any other as it is.
    pub(crate) fn single_stepped(&self) -> Cow<'_, Self> {
        let mut disk = Cow::Borrowed(self);
        if let Some(surface) = self.ibm()
            && self.is_double_stepped()
        {
            let disk = disk.to_mut();
            disk.surface = Surface::Ibm(surface.even_cylinders());
            disk.set_pitch(Some(TrackPitch::Tpi48));
        }
        disk
    }
}
