//! Reading all that is left of a damaged volume's files.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt;
use core::mem::{replace, take};
use core::ops::Range;

use super::{Volume, detect};
use crate::fs::entry::{Entry, Metadata, Part};
use crate::fs::error::{FsError, Result};
use crate::fs::kind::FileSystem;
use crate::fs::kit::{Plan, Sectors, extents, single, strictly};
use crate::ordering::{ToSet, sort_by_key};
use crate::sector::{Fault, SectorDevice, SectorError};

/// All that could be read of a file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Salvaged {
    /// Each byte is at its own offset in the file.
    pub bytes: Vec<u8>,
    /// The stretches of `bytes` that cannot be trusted, in order.
    pub gaps: Vec<Gap>,
    /// Why the file's length, or the sectors that were taken for it, could be wrong.
    pub doubts: Vec<FsError>,
    /// As much as is known.
    pub metadata: Metadata,
}

/// A stretch of a file that could not be read properly.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gap {
    /// Its offsets.
    pub bytes: Range<usize>,
    /// What is wrong at its start. Any later sectors in it have the same fault.
    pub cause: FsError,
    /// It is filled with zeros. Otherwise it holds what was read in spite of the fault.
    pub is_filled: bool,
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = if self.is_filled {
            "are filled with zeros"
        } else {
            "are as read, and may be wrong"
        };
        let (first, last) = (self.bytes.start, self.bytes.end.saturating_sub(1));
        write!(f, "bytes {first} to {last} {what}: {}", self.cause)
    }
}

impl Salvaged {
    /// Whether the file had no damage.
    pub fn is_whole(&self) -> bool {
        self.gaps.is_empty() && self.doubts.is_empty()
    }

    /// Joins the gaps that touch and have one kind of cause.
    fn set_gaps(&mut self, mut gaps: Vec<Gap>) {
        let fault = |gap: &Gap| match &gap.cause {
            FsError::Sector(error) => Some(error.fault),
            _ => None,
        };
        gaps.retain(|gap| !gap.bytes.is_empty());
        sort_by_key(&mut gaps, |gap| gap.bytes.start);
        gaps.dedup_by(|gap, before| {
            let continues = before.bytes.end >= gap.bytes.start
                && (before.is_filled, fault(before)) == (gap.is_filled, fault(gap));
            if continues {
                before.bytes.end = before.bytes.end.max(gap.bytes.end);
            }
            continues
        });
        self.gaps = gaps;
    }
}

impl<'a> Volume<'a> {
    /// Opens a volume to [`salvage`](Self::salvage) its files.
    ///
    /// If more files can be listed by believing sectors that fail their CRC or checksum, those
    /// are believed, and are returned. Such a volume refuses every change, and only `salvage`
    /// tells which bytes of its files are sound.
    pub fn open_damaged(
        device: &'a mut dyn SectorDevice,
        system: Option<FileSystem>,
    ) -> Result<(Self, Vec<SectorError>)> {
        let strict = Volume::open(device, system).ok().map(|mut volume| {
            let listing = volume.list(&volume.root(), true);
            (volume.file_system(), listing)
        });
        let lists_more = |volume: &mut Volume<'_>| {
            let entries = volume.list(&volume.root(), true).entries;
            let paths = entries.iter().map(|entry| &entry.path).into_distinct();
            let before = strict.as_ref().map_or(&[][..], |(_, old)| &old.entries);
            let is_listed = |entry: &Entry| paths.contains(&&entry.path);
            entries.len() > before.len() && before.iter().all(is_listed)
        };
        let is_sound = matches!(&strict, Some((_, listing)) if listing.damage.is_empty());
        let kind = strict.as_ref().map(|&(kind, _)| kind).or(system);
        if is_sound || !Volume::open_forgiving(device, kind).is_ok_and(|mut v| lists_more(&mut v)) {
            return Ok((Self::open(device, system)?, Vec::new()));
        }
        let mut volume = Self::open_forgiving(device, kind)?;
        // Other systems were looked for too, in sectors that are nothing to this one.
        volume.disk.faults.clear();
        let _ = volume.disk.read(volume.system.header());
        volume.list(&volume.root(), true);
        let believed = forgiven(&mut volume.disk);
        Ok((volume, believed))
    }

    fn open_forgiving(
        device: &'a mut dyn SectorDevice,
        system: Option<FileSystem>,
    ) -> Result<Self> {
        let mut disk = Sectors::new(device);
        disk.forgiving = true;
        let found = match system {
            Some(kind) => detect::named(&mut disk, kind)?,
            None => detect::first(&mut disk)?,
        };
        Ok(Self::new(disk, found))
    }

    /// As [`read`](Self::read), but damage does not withhold the rest of a file.
    pub fn salvage(&mut self, entry: &Entry, part: Part) -> Result<Salvaged> {
        let forgiving = replace(&mut self.disk.forgiving, false);
        let salvaged = match self.read(entry, part) {
            Ok(bytes) => Ok(Salvaged {
                bytes,
                metadata: self.known_metadata(entry),
                ..Salvaged::default()
            }),
            Err(error) if error.is_damage() => Ok(self.piece_together(entry, part, error)),
            Err(error) => Err(error),
        };
        let doubt = self.system.doubt_about(&mut self.disk, entry.node);
        self.disk.forgiving = forgiving;
        let mut salvaged = salvaged?;
        // A forgiving listing has the directory's own entry, and has said so.
        salvaged.doubts.extend(doubt.filter(|_| !forgiving));
        Ok(salvaged)
    }

    fn known_metadata(&mut self, entry: &Entry) -> Metadata {
        self.metadata(entry).unwrap_or_else(|_| {
            let (plan, _) = self.best_plan(entry, Part::Contents);
            let numbers = plan.sectors.iter().map(|&(_, number)| single(number));
            Metadata {
                size: length_of(&plan) as u64,
                extents: extents(numbers),
                ..plan.metadata
            }
        })
    }

    fn plan(&mut self, entry: &Entry, part: Part) -> (Plan, Result<()>) {
        let mut plan = Plan::new();
        let followed = (self.system).plan(&mut self.disk, entry.node, part, &mut plan);
        (plan, followed)
    }

    /// A damaged list or index is believed only if more of the file can be found by it.
    pub(super) fn best_plan(&mut self, entry: &Entry, part: Part) -> (Plan, Result<()>) {
        let forgiving = replace(&mut self.disk.forgiving, false);
        let mut best = self.plan(entry, part);
        if best.1.is_err() || !best.0.lost.is_empty() {
            self.disk.forgiving = true;
            self.disk.faults.clear();
            let mut other = self.plan(entry, part);
            if other.0.sectors.len() > best.0.sectors.len() {
                let believed = forgiven(&mut self.disk).into_iter();
                other.0.doubts.extend(believed.map(|error| {
                    FsError::Damaged(alloc::format!("it was found by way of {error}"))
                }));
                best = other;
            }
        }
        self.disk.forgiving = forgiving;
        best
    }

    /// `error` is why the file cannot simply be read.
    fn piece_together(&mut self, entry: &Entry, part: Part, error: FsError) -> Salvaged {
        let (mut plan, followed) = self.best_plan(entry, part);
        let length = length_of(&plan);
        let mut doubts = take(&mut plan.doubts);
        match followed {
            Err(error) if plan.length.is_some() => plan.lost.push((plan.end()..usize::MAX, error)),
            Err(error) => doubts.push(FsError::Damaged(alloc::format!(
                "its end was not found: {error}"
            ))),
            Ok(()) => {}
        }
        // The row of sectors starts with the header, which is cut off at the end.
        let mut row = vec![0; plan.header + length];
        let size = plan.payload.len();
        let mut gaps = Vec::new();
        for (places, cause) in plan.lost {
            gaps.push(Gap {
                bytes: places.start * size..places.end.saturating_mul(size),
                cause,
                is_filled: true,
            });
        }
        for (place, number) in plan.sectors {
            let start = place * size;
            if start < row.len() {
                let stretch = start..row.len().min(start + size);
                let sector = (number, plan.payload.start);
                read_stretch(&mut self.disk, sector, &mut row, stretch, &mut gaps);
            }
        }
        let offset = |in_row: usize| in_row.saturating_sub(plan.header).min(length);
        for gap in &mut gaps {
            gap.bytes = offset(gap.bytes.start)..offset(gap.bytes.end);
        }
        row.drain(..plan.header);
        let mut salvaged = Salvaged {
            bytes: row,
            gaps: Vec::new(),
            doubts,
            metadata: self.known_metadata(entry),
        };
        salvaged.set_gaps(gaps);
        if salvaged.is_whole() {
            salvaged.doubts.push(error);
        }
        salvaged
    }
}

pub(super) fn length_of(plan: &Plan) -> usize {
    let found = (plan.end() * plan.payload.len()).saturating_sub(plan.header);
    plan.length.unwrap_or(found)
}

/// The damaged sectors whose data has been used since the last call.
fn forgiven(disk: &mut Sectors<'_>) -> Vec<SectorError> {
    let faults = take(&mut disk.faults).into_iter();
    let with_data = faults.filter(|(_, fault)| matches!(fault, Fault::BadData | Fault::Deleted));
    with_data
        .map(|(at, fault)| SectorError::new(at, fault))
        .collect()
}

/// Fills a stretch of `row` from an offset in a logical sector. That can be two physical sectors,
/// and the loss of one must not cost the other.
fn read_stretch(
    disk: &mut Sectors<'_>,
    (number, mut offset): (u32, usize),
    row: &mut [u8],
    mut stretch: Range<usize>,
    gaps: &mut Vec<Gap>,
) {
    while !stretch.is_empty() {
        let place = match disk.locate(number, offset) {
            Ok(place) => place,
            Err(cause) => {
                return gaps.push(Gap {
                    bytes: stretch,
                    cause,
                    is_filled: true,
                });
            }
        };
        let count = stretch.len().min(place.size - place.offset);
        let bytes = stretch.start..stretch.start + count;
        let (data, cause) = match strictly(disk, |disk| disk.physical(place).map(<[u8]>::to_vec)) {
            Ok(data) => (Some(data), None),
            Err(FsError::Sector(mut error)) => (error.data.take(), Some(error.into())),
            Err(error) => (None, Some(error)),
        };
        let data = data.filter(|data| data.len() == place.size);
        if let Some(data) = &data {
            row[bytes.clone()].copy_from_slice(&data[place.offset..][..count]);
        }
        gaps.extend(cause.map(|cause| Gap {
            bytes,
            cause,
            is_filled: data.is_none(),
        }));
        stretch.start += count;
        offset += count;
    }
}
