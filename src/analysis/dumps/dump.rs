//! An image's sectors, with all that depends on its container left out.

use alloc::borrow::Cow;
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;

use super::files::lost_contents;
use crate::image::{Contents, Format};
use crate::ordering::ToSet;
use crate::sector::{
    Cylinder, Encoding, Geometry, Sector, SectorAddress, SectorDevice, SectorId, Side, Tags,
    sort_few,
};
use crate::{Disk, HardDisk};

/// Bytes in a hard disk's sector, and sectors in its cylinder.
const HARD: usize = 256;

#[allow(clippy::large_enum_variant, reason = "there are only a few")]
pub(super) enum Dump<'a> {
    /// Each cylinder is at its own number. The sectors are those that only seem sound, or only seem
    /// never to have been written.
    Floppy(Cow<'a, Disk>, BTreeSet<SectorAddress>),
    Hard(&'a HardDisk),
}

/// What a controller finds a sector by. The side byte, or an Apple's volume, is in few containers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Name {
    pub sector: u8,
    pub track: u8,
}

impl Name {
    pub fn of(sector: &Sector) -> Self {
        let SectorId { sector, track, .. } = sector.id;
        Self { sector, track }
    }

    pub fn at(self, cylinder: Cylinder, side: Side) -> SectorAddress {
        SectorAddress::new(cylinder.0, side.0, self.sector)
    }
}

/// The sound data under one name, each with whether its mark is deleted. There is none if the
/// sector cannot be read, and more than one on some protected disks.
pub(super) type Reading<'a> = Vec<(&'a [u8], bool)>;

/// The reading of each name that a sound ID field has. Neither the sectors' order nor a second
/// copy of one shows in it, since a track's start and overlap differ from one dump to the next.
pub(super) fn readings(sectors: &[Sector]) -> BTreeMap<Name, Reading<'_>> {
    let mut readings: BTreeMap<Name, Reading<'_>> = BTreeMap::new();
    for sector in sectors.iter().filter(|sector| sector.id_ok) {
        let reading = readings.entry(Name::of(sector)).or_default();
        if let Some(data) = sector.data.as_deref().filter(|_| sector.data_ok) {
            reading.push((data, sector.is_deleted()));
        }
    }
    for reading in readings.values_mut() {
        sort_few(reading, |&copy| copy);
        reading.dedup();
    }
    readings
}

/// The same, with a sector that was never written as the zeros that a sector image has for it.
pub(super) fn filled_readings(sectors: &[Sector]) -> BTreeMap<Name, Reading<'_>> {
    let mut readings = readings(sectors);
    for sector in sectors.iter().filter(|sector| sector.is_unwritten()) {
        let reading = readings.entry(Name::of(sector)).or_default();
        if reading.is_empty() {
            reading.push((&[0; 256], false));
        }
    }
    readings
}

/// Makes a lost sector look it. With 13 sectors, a lack of data would pass for never written.
fn spoil(sector: &mut Sector) {
    if sector.is_sound() || sector.is_unwritten() {
        sector.data = (sector.encoding == Encoding::FiveAndThree).then(|| [0; 256].into());
        sector.data_ok = false;
    }
}

/// The block that a hard disk's sector is the first half of. That half stands for the block's tags.
pub(super) fn block_starting_at(at: SectorAddress) -> Option<usize> {
    let number = usize::from(at.cylinder.0) * HARD + usize::from(at.sector);
    number.is_multiple_of(2).then_some(number / 2)
}

/// An image as it is compared with some others: blocks become the floppy that they also are, if
/// another is one of that kind.
pub(super) fn like<'a, 'b>(
    image: &'a Contents,
    others: impl IntoIterator<Item = &'b Contents>,
) -> Cow<'a, Contents> {
    let is_three_inch = |other: &Contents| matches!(other, Contents::Floppy(disk) if disk.medium().facts().is_three_inch);
    let floppy = match image {
        Contents::HardDisk(blocks) if others.into_iter().any(is_three_inch) => blocks.to_floppy(),
        _ => None,
    };
    floppy.map_or(Cow::Borrowed(image), |disk| {
        Cow::Owned(Contents::Floppy(disk))
    })
}

impl<'a> Dump<'a> {
    pub fn new(contents: &'a Contents) -> Self {
        match contents {
            Contents::Floppy(disk) => {
                let geometry = disk.geometry();
                let can_hide_a_loss = geometry.stored_bytes.is_some()
                    || geometry.track.encoding == Encoding::FiveAndThree;
                let lost = can_hide_a_loss.then(|| lost_contents(contents, None));
                let lost = lost.into_iter().flatten().map(|error| error.at);
                Self::Floppy(disk.single_stepped(), lost.into_set())
            }
            Contents::HardDisk(disk) => Self::Hard(disk),
        }
    }

    /// Whether it is a hard disk whose systems read and write two sectors at a time.
    pub fn is_in_blocks(&self) -> bool {
        matches!(self, Self::Hard(disk) if disk.format() != Format::Jvc)
    }

    /// Cylinders and sides.
    pub fn extent(&self) -> (u16, u8) {
        match self {
            Self::Floppy(disk, _) => disk.extent(),
            Self::Hard(disk) => (disk.data().len().div_ceil(HARD * HARD) as u16, 1),
        }
    }

    pub fn sectors(&self, cylinder: Cylinder, side: Side) -> Vec<Sector> {
        let disk = match self {
            Self::Floppy(disk, lost) => {
                let mut sectors = disk.sectors(cylinder, side);
                let is_lost =
                    |sector: &&mut Sector| lost.contains(&Name::of(sector).at(cylinder, side));
                sectors.iter_mut().filter(is_lost).for_each(spoil);
                return sectors;
            }
            Self::Hard(disk) if side == Side(0) => disk,
            Self::Hard(_) => return Vec::new(),
        };
        let tags = disk.tags().chunks(size_of::<Tags>());
        let track = disk.data().chunks(HARD * HARD).nth(cylinder.0.into());
        let sectors = (0..=u8::MAX).zip(track.unwrap_or_default().chunks_exact(HARD));
        let sector = |(sector, data): (u8, &[u8])| {
            let id = SectorId {
                track: cylinder.0 as u8,
                side: 0,
                sector,
                size_code: 1,
            };
            let mut new = Sector::new(id, Encoding::Mfm, data.to_vec());
            let block = block_starting_at(SectorAddress::new(cylinder.0, 0, sector));
            if let Some(own) = block.and_then(|block| tags.clone().nth(block)) {
                new.tags[..own.len()].copy_from_slice(own);
            }
            new
        };
        sectors.map(sector).collect()
    }

    /// The shape of an image of plain sectors, which records neither IDs nor faults.
    pub fn declared(&self) -> Option<Geometry> {
        match self {
            Self::Floppy(disk, _) => disk.declared.filter(|_| !disk.is_changed()),
            Self::Hard(disk) => Some(disk.geometry()),
        }
    }
}

/// Every track that any of the dumps has.
pub(super) fn tracks(dumps: &[Dump<'_>]) -> impl Iterator<Item = (Cylinder, Side)> + use<> {
    let extents = dumps.iter().map(Dump::extent);
    let (cylinders, sides) = extents.fold((0, 1), |a, b| (a.0.max(b.0), a.1.max(b.1)));
    (0..cylinders).flat_map(move |c| (0..sides).map(move |s| (Cylinder(c), Side(s))))
}
