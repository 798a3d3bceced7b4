//! Putting a merge's sectors on a disk, with as much of each track's recording as can be kept.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::dump::{Dump, block_starting_at};
use crate::encoding::ibm::layout::{Gaps, Layout};
use crate::image::Contents;
use crate::media::Surface;
use crate::media::apple::{AppleSurface, UNMAPPED};
use crate::media::ibm::StoredTrack;
use crate::sector::{
    Cylinder, Encoding, Medium, Sector, SectorAddress, SectorDevice, Side, TrackShape,
};
use crate::{Disk, HardDisk};

pub(super) enum Rebuilt {
    Floppy(Disk),
    Hard(HardDisk),
}

impl Rebuilt {
    /// Starts from the first dump that records tracks, which keeps what lies between an Apple
    /// disk's. A hard disk starts from the longest, and of those from the one with most tags.
    pub fn new(dumps: &[Dump<'_>]) -> Option<Self> {
        let merit = |dump: &&Dump<'_>| match dump {
            Dump::Floppy(..) => (usize::from(dump.declared().is_none()), 0),
            Dump::Hard(disk) => (disk.data().len(), disk.tags().len()),
        };
        Some(
            match dumps.iter().min_by_key(|dump| Reverse(merit(dump)))? {
                Dump::Floppy(disk, _) => Self::Floppy(Disk::new(disk.surface.clone(), None)),
                Dump::Hard(disk) => {
                    let mut disk = (*disk).clone();
                    disk.write_protected = false;
                    Self::Hard(disk)
                }
            },
        )
    }

    /// Gives a track these sectors, recorded as in `base` if they fit there.
    pub fn set_track(
        &mut self,
        cylinder: Cylinder,
        side: Side,
        base: &Dump<'_>,
        sectors: Vec<Sector>,
    ) {
        match (self, base) {
            (Self::Floppy(disk), Dump::Floppy(base, _)) => {
                copy_track(base, disk, cylinder, side);
                if !mend(disk, cylinder, side, &sectors) {
                    lay_out(disk, cylinder, side, sectors);
                }
            }
            (Self::Hard(disk), _) => {
                for sector in sectors {
                    let at = SectorAddress::new(cylinder.0, side.0, sector.id.sector);
                    if let Some(block) = block_starting_at(at) {
                        disk.set_tags(block, &sector.tags);
                    }
                    if let Some(data) = sector.data
                        && disk.read(at).is_ok_and(|old| old != data)
                    {
                        // What can be read from an unprotected disk can be written.
                        let _ = disk.write(at, &data);
                    }
                }
            }
            (Self::Floppy(_), Dump::Hard(_)) => {}
        }
    }

    pub fn finish(self) -> Contents {
        match self {
            Self::Floppy(mut disk) => {
                disk.note_origin();
                Contents::Floppy(disk)
            }
            Self::Hard(disk) => Contents::HardDisk(disk),
        }
    }
}

fn copy_track(from: &Disk, to: &mut Disk, cylinder: Cylinder, side: Side) {
    match (&from.surface, &mut to.surface) {
        (Surface::Ibm(from), Surface::Ibm(to)) if from.medium() == to.medium() => {
            let slots = from.slots();
            let sides = slots.get(usize::from(cylinder.0));
            let Some(slot) = sides.and_then(|sides| sides.get(usize::from(side.0))) else {
                return;
            };
            if let Some(stored) = &slot.stored {
                to.set_sectors(cylinder, side, StoredTrack::clone(stored));
            } else if let Some(track) = from.track(cylinder, side) {
                to.set_track(cylinder, side, track.into_owned());
            }
        }
        (Surface::Apple(from), Surface::Apple(to)) => {
            let quarter = from.position(cylinder, side);
            if let Some(track) = from.track(quarter)
                && to.track(quarter).as_ref() != Some(&track)
            {
                erase(to, quarter);
                to.set_track(cylinder, side, track.into_owned());
            }
        }
        _ => {}
    }
}

/// Takes an Apple track from its own position and the two beside it. One recording can serve
/// more positions than those, and is left at the rest.
fn erase(surface: &mut AppleSurface, quarter: u8) {
    let mut map = surface.map().to_vec();
    for (position, index) in (0..=u8::MAX).zip(&mut map) {
        if position.abs_diff(quarter) <= surface.reach()
            && surface.index(position) == surface.index(quarter)
        {
            *index = UNMAPPED;
        }
    }
    *surface = surface.with_slots(map, surface.slots().to_vec());
}

/// Writes data fields as a drive would, and says whether that has left just the sectors wanted.
fn mend(disk: &mut Disk, cylinder: Cylinder, side: Side, wanted: &[Sector]) -> bool {
    let present = disk.sectors(cylinder, side);
    if present == wanted {
        return true;
    }
    if !(present.iter().map(|s| s.id)).eq(wanted.iter().map(|s| s.id)) {
        return false;
    }
    for (index, (old, new)) in present.iter().zip(wanted).enumerate() {
        if let Some(data) = new.data.as_ref().filter(|_| old != new) {
            if !new.is_sound() || (old.encoding, old.size()) != (new.encoding, data.len()) {
                return false;
            }
            disk.rewrite(cylinder, side, index, data);
        }
    }
    disk.sectors(cylinder, side) == wanted
}

fn lay_out(disk: &mut Disk, cylinder: Cylinder, side: Side, sectors: Vec<Sector>) {
    match &mut disk.surface {
        Surface::Ibm(surface) => {
            let gaps = gaps_for(&sectors, surface.medium());
            surface.set_sectors(cylinder, side, StoredTrack { gaps, sectors });
        }
        Surface::Apple(surface) => {
            erase(surface, surface.position(cylinder, side));
            surface.set_sectors(cylinder, side, sectors);
        }
    }
}

fn gaps_for(sectors: &[Sector], medium: Medium) -> Gaps {
    let is_fm = |sector: &Sector| sector.encoding == Encoding::Fm;
    // MFM's longer gap 2 would put an FM data mark out of reach.
    let (encoding, usual) = if sectors.iter().any(is_fm) {
        (Encoding::Fm, Layout::IBM_3740)
    } else {
        (Encoding::Mfm, Layout::DSKINI)
    };
    let shape = TrackShape {
        encoding,
        sectors: sectors.len() as u16,
        first: 0,
        size: sectors.iter().map(Sector::size).max().unwrap_or(256) as u16,
    };
    Layout::fitting(shape, medium).unwrap_or(usual).gaps
}
