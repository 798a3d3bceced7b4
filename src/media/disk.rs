//! A floppy disk.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::apple::AppleSurface;
use super::ibm::IbmSurface;
use super::unsaved::LastSave;
use super::{Format, Origin, Source};
use crate::encoding::nibble;
use crate::sector::{Cylinder, Geometry, Medium, Sector, Side, TrackPitch};

/// A floppy disk for either controller.
///
/// Cloning is cheap: clones share every track until one of them writes to it.
#[derive(Clone)]
pub struct Disk {
    pub(crate) surface: Surface,
    pub(crate) source: Option<Arc<Source>>,
    /// The geometry that a sector image was loaded with.
    pub(crate) declared: Option<Geometry>,
    pitch: Option<TrackPitch>,
    write_protected: bool,
    /// In a replay, it stands in for a disk whose container kept no timing.
    pub(crate) is_untimed: bool,
    /// Set by whoever writes to `surface`.
    pub(crate) modified: bool,
    pub(crate) last_save: LastSave,
    /// Set once the disk is whole. A light snapshot of a disk with none has all its tracks.
    pub(crate) origin: Option<Arc<Origin>>,
}

/// What a disk remembers of its past does not count.
impl PartialEq for Disk {
    fn eq(&self, other: &Self) -> bool {
        let settings = |disk: &Self| {
            (
                disk.declared,
                disk.pitch,
                disk.write_protected,
                disk.modified,
            )
        };
        settings(self) == settings(other)
            && self.surface == other.surface
            && self.source == other.source
    }
}

/// The tracks. Each controller finds nothing that it can read on the other's.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Surface {
    Ibm(IbmSurface),
    Apple(AppleSurface),
}

impl core::fmt::Debug for Disk {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let mut disk = f.debug_struct("Disk");
        disk.field("medium", &self.medium())
            .field("source", &self.source);
        disk.field("write_protected", &self.write_protected)
            .field("modified", &self.modified)
            .finish_non_exhaustive()
    }
}

impl Disk {
    pub(crate) fn new(surface: Surface, source: Option<Source>) -> Self {
        let source = source.map(Arc::new);
        Self {
            last_save: LastSave::of(&surface),
            surface,
            source,
            declared: None,
            pitch: None,
            write_protected: false,
            is_untimed: false,
            modified: false,
            origin: None,
        }
    }

    /// A disk that has never been formatted. [`Medium::HardDisk`] gives a 5.25-inch one.
    pub fn blank(medium: Medium) -> Self {
        let surface = match medium.is_apple() {
            true => Surface::Apple(AppleSurface::new(medium)),
            false => Surface::Ibm(IbmSurface::new(medium)),
        };
        let mut disk = Self::new(surface, None);
        disk.note_origin();
        disk
    }

    /// The kind of disk.
    pub fn medium(&self) -> Medium {
        match &self.surface {
            Surface::Ibm(surface) => surface.medium(),
            Surface::Apple(surface) => surface.medium(),
        }
    }

    /// The container that the disk was loaded from.
    pub fn format(&self) -> Option<Format> {
        self.source.as_ref().map(|source| source.format)
    }

    /// Whether the fast disk may act on it. A program may time a disk whose container records when each
    /// cell passes, as a protection. And a copier may lay out a blank Apple disk's tracks by time.
    pub(crate) fn may_be_fast(&self) -> bool {
        self.is_untimed
            || match self.format() {
                Some(format) => !format.keeps_timing(),
                None => self.apple().is_none(),
            }
    }

    /// How closely the disk's tracks lie, if that is known.
    pub fn pitch(&self) -> Option<TrackPitch> {
        self.pitch
    }

    /// Says how closely the disk's tracks lie. This matters only in a WD179x drive that has
    /// [another pitch](crate::wd179x::Controller::set_drive_pitch). No image file keeps it.
    pub fn set_pitch(&mut self, pitch: Option<TrackPitch>) {
        self.pitch = pitch;
    }

    /// Whether the write-protect notch is covered.
    pub fn is_write_protected(&self) -> bool {
        self.write_protected
    }

    /// Covers or uncovers the write-protect notch.
    pub fn set_write_protected(&mut self, protected: bool) {
        self.write_protected = protected;
    }

    /// Whether anything was written since the disk was loaded or
    /// [marked as saved](crate::Card::mark_saved).
    pub fn is_modified(&self) -> bool {
        self.modified
    }

    /// Cylinders and sides, up to the last that the image had or that was written.
    pub(crate) fn extent(&self) -> (u16, u8) {
        match &self.surface {
            Surface::Ibm(surface) => surface.extent(),
            Surface::Apple(surface) => surface.extent(),
        }
    }

    /// The sectors at one head position, in order from the index, decoded without a controller.
    pub fn sectors(&self, cylinder: Cylinder, side: Side) -> Vec<Sector> {
        match &self.surface {
            Surface::Ibm(surface) => surface.sectors(cylinder, side),
            Surface::Apple(surface) => surface.sectors(cylinder, side),
        }
    }

    /// Whether it began blank, and still is.
    pub(crate) fn is_blank(&self) -> bool {
        self.source.is_none() && self.surface == Self::blank(self.medium()).surface
    }

    /// Whether any track differs from the source, saved since or not.
    pub(crate) fn is_changed(&self) -> bool {
        match &self.surface {
            Surface::Ibm(surface) => surface.is_changed(),
            Surface::Apple(surface) => surface.is_changed(),
        }
    }

    /// The same for one track.
    pub(crate) fn is_track_changed(&self, cylinder: Cylinder, side: Side) -> bool {
        match &self.surface {
            Surface::Ibm(surface) => surface.is_track_changed(cylinder, side),
            Surface::Apple(surface) => surface.is_track_changed(surface.position(cylinder, side)),
        }
    }

    /// Makes room to write between the tracks of a 48 tpi disk: cylinder n becomes cylinder 2n.
    pub(crate) fn make_96_tpi(&mut self) {
        if let Surface::Ibm(surface) = &mut self.surface
            && surface.spread()
        {
            self.pitch = Some(TrackPitch::Tpi96);
        }
    }

    /// Replaces the data field of the sector at `index` in [`sectors`](Self::sectors).
    pub(crate) fn rewrite(&mut self, cylinder: Cylinder, side: Side, index: usize, data: &[u8]) {
        self.modified = true;
        match &mut self.surface {
            Surface::Ibm(surface) => surface.rewrite(cylinder, side, index, data),
            Surface::Apple(surface) => surface.rewrite(cylinder, side, index, data),
        }
    }

    #[inline]
    pub(crate) fn ibm(&self) -> Option<&IbmSurface> {
        match &self.surface {
            Surface::Ibm(surface) => Some(surface),
            Surface::Apple(_) => None,
        }
    }

    #[inline]
    pub(crate) fn ibm_mut(&mut self) -> Option<&mut IbmSurface> {
        match &mut self.surface {
            Surface::Ibm(surface) => Some(surface),
            Surface::Apple(_) => None,
        }
    }

    pub(crate) fn apple(&self) -> Option<&AppleSurface> {
        match &self.surface {
            Surface::Apple(surface) => Some(surface),
            Surface::Ibm(_) => None,
        }
    }

    /// The Apple track at a head position, which is about to be written on.
    #[inline]
    pub(crate) fn apple_track_mut(&mut self, quarter: u8) -> Option<&mut nibble::Track> {
        let Surface::Apple(surface) = &mut self.surface else {
            return None;
        };
        self.modified = true;
        Some(surface.track_mut(quarter))
    }

    pub(crate) fn apple_mut(&mut self) -> Option<&mut AppleSurface> {
        match &mut self.surface {
            Surface::Apple(surface) => Some(surface),
            Surface::Ibm(_) => None,
        }
    }
}
