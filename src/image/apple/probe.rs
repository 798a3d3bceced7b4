//! Recognising a headerless Apple file, and the order of its sectors.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::plain::{MOST_TRACKS, is_too_large, skew, track_bytes};
use crate::encoding::nibble::Skew;
use crate::image::Format;
use crate::image::reader::{slice, u16_at};
use crate::signature::{self, RdosHeading};

/// Trailing bytes that a transfer program might have added.
const PADDING: usize = 1024;

/// The Apple container that `bytes` are in, if any. `other_volume` says that they also hold a
/// CoCo, OS-9 or OASIS volume.
pub(in crate::image) fn format(
    bytes: &[u8],
    extension: Option<&str>,
    other_volume: bool,
    notes: &mut Vec<String>,
) -> Option<Format> {
    let named = extension.and_then(Format::from_name);
    let sized = |format| {
        [35, MOST_TRACKS]
            .iter()
            .any(|n| bytes.len().wrapping_sub(n * track_bytes(format)) <= PADDING)
    };
    if other_volume {
        return None;
    }
    if is_too_large(Format::Po, bytes.len())
        && prodos(&Sectors {
            bytes,
            order: Skew::ProDos,
        }) > 0
    {
        return Some(Format::Po);
    }
    let addresses = || {
        bytes
            .windows(3)
            .filter(|n| matches!(n, [0xD4 | 0xD5, 0xAA, 0x96 | 0xB5 | 0xB7]))
            .count()
    };
    let nibbles = [Format::Nib, Format::Nb2].into_iter().find(|&format| {
        let whole = bytes.len().is_multiple_of(track_bytes(format))
            && bytes.len() <= MOST_TRACKS * track_bytes(format);
        let plausible = (sized(format) || whole || named == Some(format)) && bytes.len() < 1 << 19;
        plausible && (sized(format) && named == Some(format) || addresses() >= 8)
    });
    if nibbles.is_some() || bytes.len() >= (MOST_TRACKS + 1) * 4096 {
        return nibbles;
    }
    let thirteen =
        slice(bytes, 17 * 13 * 256, 256).is_some_and(|vtoc| (vtoc[0x27], vtoc[0x35]) == (122, 13));
    // With no volume to go by, left-over bytes are more likely a JVC header than padding.
    let evident = |format| {
        sized(format) && (bytes.len().is_multiple_of(256) || named.is_some_and(Format::is_apple))
    };
    if thirteen || evident(Format::D13) {
        return Some(Format::D13);
    }

    // On a tie the last wins, so the extension's choice goes last and DOS order before it.
    let orders = [Format::Img, Format::Po, Format::Do];
    let candidates = orders
        .into_iter()
        .chain(named.filter(|named| orders.contains(named)));
    let scored = candidates.filter_map(|format| {
        let sectors = Sectors {
            bytes,
            order: skew(format)?,
        };
        Some((
            dos(&sectors) + prodos(&sectors) + rdos(&sectors) + mill(&sectors),
            format,
        ))
    });
    let (score, format) = scored.max_by_key(|&(score, _)| score)?;
    let basis = match score {
        0 if !evident(format) => return None,
        0 => "guessed: no file system shows it",
        _ => "taken from the file system",
    };
    notes.push(format!(
        "{} sector order, {basis} (--container overrides this)",
        skew(format)?.name()
    ));
    Some(format)
}

/// A file's sectors, on the assumption that they are in some order.
struct Sectors<'a> {
    bytes: &'a [u8],
    order: Skew,
}

impl Sectors<'_> {
    fn get(&self, track: usize, skew: Skew, logical: u8) -> Option<&[u8]> {
        slice(
            self.bytes,
            track * 4096 + 256 * usize::from(self.order.logical(skew.physical(logical))),
            256,
        )
    }
}

/// The VTOC is in the same place in every order, so count how far the catalog descends.
fn dos(sectors: &Sectors<'_>) -> usize {
    let Some(vtoc) = sectors
        .get(17, Skew::Dos, 0)
        .filter(|vtoc| vtoc[0x35] == 16 && vtoc[0x34] >= 18)
    else {
        return 0;
    };
    let (mut track, mut sector, mut score) = (vtoc[1], vtoc[2], 0);
    for _ in 0..15 {
        let next = sectors
            .get(track.into(), Skew::Dos, sector)
            .filter(|_| track != 0 && sector < 16);
        let Some(catalog) = next else { break };
        score += 1 + usize::from(catalog[2] == sector.wrapping_sub(1));
        (track, sector) = (catalog[1], catalog[2]);
    }
    score
}

fn prodos(sectors: &Sectors<'_>) -> usize {
    let block = |number: usize| sectors.get(number / 8, Skew::ProDos, 2 * (number % 8) as u8);
    let Some(header) = block(2).filter(|block| signature::is_prodos_volume(block)) else {
        return 0;
    };
    1 + usize::from(block(u16_at(header, 2)).is_some_and(|next| u16_at(next, 0) == 2))
}

/// The catalog's first sector is in the same place in every order; its heading is not.
fn rdos(sectors: &Sectors<'_>) -> usize {
    let found = |place: &RdosHeading| {
        sectors
            .get(place.track.into(), place.skew, place.sector)
            .is_some_and(|s| place.is_in(s))
    };
    RdosHeading::ALL.iter().any(found).into()
}

fn mill(sectors: &Sectors<'_>) -> usize {
    let at = |pointer: &[u8]| {
        let (track, sector) = Skew::mill(signature::big_endian(&pointer[..3]));
        sectors.get(
            usize::try_from(track)
                .ok()
                .filter(|&track| track < MOST_TRACKS)?,
            Skew::Physical,
            sector,
        )
    };
    let root = at(&[0; 3])
        .and_then(|lsn0| at(&lsn0[8..]))
        .and_then(|descriptor| at(&descriptor[0x10..]));
    root.is_some_and(|directory| directory.starts_with(&[0x2E, 0xAE]))
        .into()
}
