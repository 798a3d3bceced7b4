//! Choosing among the volumes that a plain image seems to hold.
//!
//! Disk BASIC and DragonDOS keep files where other systems have their headers, and the reverse. So
//! a file, even a deleted one, can look like another system's volume.

use alloc::format;
use alloc::vec::Vec;

use super::probe::{self, DIRECTORY_TRACK, Described};
use crate::image::bytes;
use crate::image::input::{LoadOptions, Remarks, Setting};
use crate::sector::TrackShape;
use crate::signature::{decb, dragondos};

const TRACK: usize = 18 * 256;

/// A volume, or something that looks like one.
struct Claim {
    /// Where in the file it shows itself.
    header: usize,
    /// Disk BASIC does not describe its disk.
    described: Option<Described>,
    system: &'static str,
    /// The sides and tracks by which it finds a sector, unless it is a hard disk.
    tracks: Option<(u8, TrackShape)>,
    /// The file is as long as its disk.
    fits: bool,
    /// Its header is within another volume's file.
    is_contents: bool,
}

impl Claim {
    fn described(data: &[u8], header: usize, described: Described) -> Self {
        let (system, tracks, fits) = match &described {
            Described::Floppy(volume) => {
                let geometry = &volume.plan.geometry;
                let tracks = Some((geometry.sides, geometry.track));
                (volume.system, tracks, volume.plan.end() == data.len())
            }
            // Other partitions may follow.
            Described::Hard { capacity } => ("hard-disk", None, *capacity <= data.len()),
        };
        Self {
            header,
            described: Some(described),
            system,
            tracks,
            fits,
            is_contents: false,
        }
    }

    fn disk_basic(data: &[u8], sides: u8) -> Option<Self> {
        let track = DIRECTORY_TRACK * usize::from(sides);
        let (fat, directory) = probe::fat_and_directory(data, track)?;
        let is_whole = |tracks: usize| data.len().is_multiple_of(tracks * TRACK);
        (decb::looks_like_a_fat(fat) && decb::likeness(fat, directory) > 1).then(|| Self {
            header: track * TRACK + 256,
            described: None,
            system: "Disk BASIC",
            tracks: Some((sides, TrackShape::COCO)),
            fits: is_whole(35) || is_whole(40),
            is_contents: false,
        })
    }

    /// Whether this volume has a file at that place in the image. Only the two systems with a
    /// directory in mid-disk are asked, since a header at the start is preferred anyway.
    fn has_file_at(&self, data: &[u8], at: usize) -> bool {
        let Some((sides, _)) = self.tracks else {
            return false;
        };
        let (sides, sector) = (usize::from(sides), at / 256);
        let track = sector / 18;
        match self.described {
            None if track.is_multiple_of(sides) => {
                let fat = bytes::up_to(data, self.header, 256);
                decb::is_in_a_file(fat, track / sides, sector % 18)
            }
            Some(_) if self.system == probe::DRAGON_DOS => {
                let map = bytes::read::<dragondos::MapSector>(data, self.header);
                track != self.header / TRACK && map.is_some_and(|map| map.is_used(sector))
            }
            _ => false,
        }
    }

    /// The fields are in the order of their weight.
    fn merit(&self) -> (bool, bool) {
        (self.fits, !self.is_contents)
    }
}

/// Every claim, in the order of preference among equals.
fn all(data: &[u8]) -> Vec<Claim> {
    let mut claims = Vec::new();
    for (header, described) in probe::descriptions(data) {
        claims.extend(described.map(|described| Claim::described(data, header, described)));
    }
    for sides in [1, 2] {
        claims.extend(Claim::disk_basic(data, sides));
    }
    for index in 0..claims.len() {
        let header = claims[index].header;
        claims[index].is_contents = claims.iter().any(|host| host.has_file_at(data, header));
    }
    claims
}

/// The place of the claim to go by.
fn best(claims: &[Claim]) -> Option<usize> {
    let best = claims.iter().rev().max_by_key(|claim| claim.merit())?;
    // On a disk that two systems share, either will do, and the earlier says more.
    (claims.iter()).position(|claim| claim.fits == best.fits && claim.tracks == best.tracks)
}

/// The geometry that the image's own volume declares.
pub(super) fn described(data: &[u8]) -> Option<Described> {
    let mut claims = all(data);
    claims.swap_remove(best(&claims)?).described
}

/// Whether a volume describes a floppy of just this size.
pub(in crate::image) fn fills(data: &[u8]) -> bool {
    matches!(described(data), Some(Described::Floppy(volume)) if volume.plan.end() == data.len())
}

/// Warns of a volume that has other tracks than the best, and suits the file's size as well.
pub(super) fn doubt_rivals(data: &[u8], options: &LoadOptions, remarks: &mut Remarks) {
    let claims = all(data);
    let Some(best) = best(&claims).map(|index| &claims[index]) else {
        return;
    };
    // `guess` weighs the sides of Disk BASIC.
    let is_rival = |claim: &&Claim| {
        claim.fits == best.fits && claim.tracks != best.tracks && claim.system != best.system
    };
    if let Some(rival) = claims.iter().find(is_rival)
        && options.sides.is_none()
    {
        let text = format!(
            "read as its {} volume lies, but the file may hold a {} one with other tracks",
            best.system, rival.system
        );
        remarks.doubt(text, Setting::Sides, []);
    }
}
