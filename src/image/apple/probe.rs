//! Recognising a headerless Apple file, and the order of its sectors.

use alloc::format;

use super::evidence::{CERTAIN, Sectors, TRACK};
use super::plain::{self, FEWEST_TRACKS, MOST_TRACKS, Tracks, track_bytes};
use crate::encoding::nibble::Skew;
use crate::image::bytes;
use crate::image::error::LoadError;
use crate::image::input::{Remarks, Setting};
use crate::media::Format;
use crate::signature::dos::{self, Vtoc};

/// Trailing bytes that a transfer program might have added.
const PADDING: usize = 1024;
/// The orders of 16-sector files, likeliest first.
const ORDERS: [(Format, Skew); 3] = [
    (Format::Do, Skew::Dos),
    (Format::Po, Skew::ProDos),
    (Format::Img, Skew::Physical),
];

/// A file, and what its name suggests.
#[derive(Clone, Copy)]
struct File<'a> {
    bytes: &'a [u8],
    named: Option<Format>,
    /// The extension is used for other disks too.
    is_vague: bool,
}

/// The Apple container that `bytes` are in, if any. `named` is the one that their extension stands
/// for on an Apple disk; if it `is_vague`, it stands for another on other disks.
pub(in crate::image) fn format(
    bytes: &[u8],
    named: Option<Format>,
    is_vague: bool,
    remarks: &mut Remarks,
) -> Result<Option<Format>, LoadError> {
    // `dsk` is used for every order.
    let named = named.filter(|&named| !is_vague || named == Format::Img);
    let file = File {
        bytes,
        named,
        is_vague,
    };
    let is_large = file.has_too_many_tracks(Format::Po);
    let blocks = file.in_order(Skew::ProDos);
    if is_large && (blocks.prodos_volume(0).is_some() || blocks.pascal().is_some()) {
        return Ok(Some(Format::Po));
    }
    let nibbles = [Format::Nib, Format::Nb2]
        .into_iter()
        .find(|&format| file.has_nibbles(format));
    if nibbles.is_some() {
        return Ok(nibbles);
    }
    if is_large {
        return file.large();
    }
    if file.has_dos32() || file.has_size_of(Format::D13) {
        return Ok(Some(Format::D13));
    }
    Ok(file.order(remarks))
}

/// Whether the bytes are an Apple volume, and just as many as its disk has.
pub(in crate::image) fn fills(bytes: &[u8]) -> bool {
    let file = File {
        bytes,
        named: None,
        is_vague: true,
    };
    let blocks = file.in_order(Skew::ProDos);
    let prodos = blocks.prodos_volume(0).map(|start| start.total_blocks);
    let stated = prodos.or(blocks.pascal().map(|volume| volume.blocks));
    let has_signs = |&(_, order): &(Format, Skew)| file.in_order(order).signs() >= CERTAIN;
    stated.is_some_and(|blocks| usize::from(blocks.get()) * 512 == bytes.len())
        || file.has_usual_size(Format::Do) && ORDERS.iter().any(has_signs)
        || file.has_usual_size(Format::D13) && file.has_dos32()
}

impl<'a> File<'a> {
    fn has_dos32(self) -> bool {
        let at = usize::from(dos::VTOC_TRACK) * track_bytes(Format::D13);
        bytes::read::<Vtoc>(self.bytes, at).is_some_and(|vtoc| {
            usize::from(vtoc.pairs_per_list) == dos::PAIRS && vtoc.sectors == 13
        })
    }

    /// Whether every order gives the same disk: on each track, the sectors that move are all alike.
    fn reads_alike(self) -> bool {
        self.bytes.chunks(TRACK).all(|track| {
            let moving = bytes::up_to(track, 256, TRACK - 2 * 256);
            moving.chunks(256).all(|sector| moving.starts_with(sector))
        })
    }

    fn in_order(self, order: Skew) -> Sectors<'a> {
        Sectors {
            bytes: self.bytes,
            order,
        }
    }

    fn has_too_many_tracks(self, format: Format) -> bool {
        let data = self.bytes;
        Tracks { data, format }.has_too_many()
    }

    fn is_whole_tracks(self, format: Format) -> bool {
        self.bytes.len().is_multiple_of(track_bytes(format))
    }

    /// Whether it has 35 or 40 tracks, and perhaps a little more.
    fn has_usual_size(self, format: Format) -> bool {
        [FEWEST_TRACKS, MOST_TRACKS].iter().any(|tracks| {
            let size = tracks * track_bytes(format);
            (size..=size + PADDING).contains(&self.bytes.len())
        })
    }

    /// Whether the size and name make it a sector image, with no volume to go by.
    fn has_size_of(self, format: Format) -> bool {
        // Otherwise left-over bytes are more likely a JVC header than padding.
        let is_not_jvc = self.bytes.len().is_multiple_of(256) || self.named.is_some();
        let is_named = self.named == Some(format) && !self.is_vague;
        self.has_usual_size(format) && is_not_jvc || is_named && self.is_whole_tracks(format)
    }

    fn has_nibbles(self, format: Format) -> bool {
        let is_named = self.named == Some(format);
        if is_named && self.has_usual_size(format) {
            return true;
        }
        let is_whole = self.is_whole_tracks(format)
            && self.bytes.len() <= dos::MOST_TRACKS * track_bytes(format);
        let is_prologue =
            |nibbles: &&[u8]| matches!(nibbles, [0xD4 | 0xD5, 0xAA, 0x96 | 0xB5 | 0xB7]);
        (is_named || is_whole || self.has_usual_size(format))
            && self.bytes.windows(3).filter(is_prologue).nth(7).is_some()
    }

    /// A file of more than 40 tracks with no ProDOS volume in block order.
    fn large(self) -> Result<Option<Format>, LoadError> {
        let has_volume = |&(_, order): &(Format, Skew)| {
            let sectors = self.in_order(order);
            sectors.dos() >= CERTAIN || sectors.prodos() > CERTAIN || sectors.is_rdos()
        };
        let shown = ORDERS
            .into_iter()
            .find(has_volume)
            .map(|(format, _)| format);
        match (shown, self.named.filter(|_| !self.is_vague)) {
            (Some(format), _) => Err(plain::too_many_tracks(format, self.bytes.len() / TRACK)),
            (None, Some(named @ (Format::Do | Format::Po | Format::D13)))
                if self.is_whole_tracks(named) =>
            {
                Ok(Some(named))
            }
            _ => Ok(None),
        }
    }

    /// The order of a 16-sector file: the named or the usual one, unless another has clearly more signs.
    fn order(self, remarks: &mut Remarks) -> Option<Format> {
        let signs = ORDERS.map(|(_, order)| self.in_order(order).signs());
        let most = signs.into_iter().max()?;
        let named = ORDERS
            .iter()
            .position(|&(format, _)| Some(format) == self.named);
        let expected = named.unwrap_or(0);
        let chosen = if most < signs[expected] + CERTAIN {
            expected
        } else {
            signs.iter().position(|&signs| signs == most)?
        };
        let (format, order) = ORDERS[chosen];
        let has_vtoc = self
            .in_order(order)
            .vtoc()
            .is_some_and(|vtoc| vtoc.has_shape(16));
        if most < CERTAIN && !has_vtoc && !self.has_size_of(format) {
            return None;
        }
        let is_unbeaten = signs[chosen] == most;
        let is_alone = signs.iter().filter(|&&signs| signs == most).count() == 1;
        // RDOS3 reads the same bytes from a conversion in DOS order as from a disk in physical order.
        let is_shown = is_unbeaten && (is_alone || self.in_order(order).is_rdos());
        let is_named = is_unbeaten && named == Some(chosen) && !self.is_vague;
        let reason = match (is_shown, is_named) {
            (true, _) => "taken from the file system",
            (false, true) => "taken from the file's name",
            (false, false) if is_unbeaten => "guessed: no file system shows it",
            (false, false) => "guessed: the file system may be in another",
        };
        let text = format!("{} sector order, {reason}", order.name());
        // Every order has a track's first and last sectors in the same places.
        let starts = (0..MOST_TRACKS).flat_map(|track| [track * TRACK, (track + 1) * TRACK - 256]);
        let agreed = starts.map(|start| start..start + 256);
        if is_shown || is_named || self.reads_alike() {
            remarks.usual(text, Some(Setting::Format));
        } else if format == Format::Do && is_unbeaten {
            // Games with no file system are nearly always in this order.
            remarks.usual(text.clone(), Some(Setting::Format));
            remarks.doubt_quietly(text, agreed);
        } else {
            remarks.doubt(text, Setting::Format, agreed);
        }
        Some(format)
    }
}
