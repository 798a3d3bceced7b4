//! What is found on a track.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use crate::media::{SectorFlux, TrackFlux};
use crate::text::ranges;
use crate::{Cylinder, Encoding, Sector, Severity, Side};

/// One track's layout. Lengths are in bytes, or on an Apple disk in nibbles.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TrackReport {
    /// The cylinder.
    pub cylinder: Cylinder,
    /// Quarter tracks beyond it, for an Apple track that lies between whole ones.
    pub quarter: u8,
    /// The side.
    pub side: Side,
    /// Bit cells in a turn; 0 if nothing is recorded.
    pub cells: u32,
    /// The encoding of most sectors.
    pub encoding: Option<Encoding>,
    /// From the index to the first sector's sync.
    pub lead_in: u32,
    /// Whether the lead-in has an index mark.
    pub index_mark: bool,
    /// The sectors, from the index on.
    pub sectors: Vec<SectorReport>,
    /// The skip factor that gives this order, if one does.
    pub skip: Option<u8>,
    /// Slots by which the first sector has moved on since the cylinder before.
    pub skew: Option<u8>,
    /// The known formatter whose gaps and marks these are.
    pub formatter: Option<&'static str>,
    /// What is wrong.
    pub findings: Vec<Finding>,
    /// The runs of cells that read differently on each turn.
    pub weak: Vec<Range<u32>>,
    /// What a flux capture shows, until the track is written to.
    pub flux: Option<TrackFlux>,
}

impl TrackReport {
    /// The sector numbers, from the index on.
    pub fn order(&self) -> Vec<u8> {
        self.sectors
            .iter()
            .map(|report| report.sector.id.sector)
            .collect()
    }

    pub(super) fn first_slot(&self) -> Option<usize> {
        (0..self.sectors.len()).min_by_key(|&slot| self.sectors[slot].sector.id.sector)
    }

    pub(super) fn is_apple(&self) -> bool {
        self.encoding.is_some_and(|code| code.facts().is_nibbles)
    }

    /// The sectors whose ID fields are sound.
    pub(super) fn readable_ids(&self) -> impl Iterator<Item = &Sector> {
        let sectors = self.sectors.iter().map(|report| &report.sector);
        sectors.filter(|sector| sector.id_ok)
    }

    /// The indexes in `sectors` of those that `test` picks.
    pub(super) fn slots(&self, mut test: impl FnMut(&SectorReport) -> bool) -> Vec<usize> {
        (0..self.sectors.len())
            .filter(|&slot| test(&self.sectors[slot]))
            .collect()
    }

    /// Adds one finding for all the sectors in `slots`, if there are any.
    pub(super) fn add_for(
        &mut self,
        slots: &[usize],
        severity: Severity,
        problem: Problem,
        what: &str,
    ) {
        let numbers = ranges(slots.iter().map(|&n| self.sectors[n].sector.id.sector));
        let (noun, slot) = match *slots {
            [] => return,
            [only] => ("sector", Some(only)),
            _ => ("sectors", None),
        };
        self.add(severity, problem, slot, format!("{noun} {numbers}: {what}"));
    }

    pub(super) fn add(
        &mut self,
        severity: Severity,
        problem: Problem,
        slot: Option<usize>,
        message: String,
    ) {
        self.findings.push(Finding {
            severity,
            problem,
            slot,
            message,
        });
    }
}

/// One sector, and the gaps around it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SectorReport {
    /// The sector.
    pub sector: Sector,
    /// Zeros before the ID mark. An Apple disk's gaps are all sync, and this is 0.
    pub id_sync: u32,
    /// Between the ID field and the data field's sync.
    pub gap2: u32,
    /// Zeros before the data mark.
    pub data_sync: u32,
    /// From the end of the sector to the next one's sync; negative if they overlap.
    pub gap3: i32,
    /// The cells of the ID field, from the index. They can pass the end of the turn.
    pub id_cells: Range<u32>,
    /// The cells of the data field.
    pub data_cells: Option<Range<u32>>,
    /// Some of its cells are weak.
    pub is_weak: bool,
    /// What a flux capture shows of it.
    pub flux: Option<SectorFlux>,
    /// Cells in a byte or a sync nibble.
    pub(super) unit: u32,
    /// On an Apple disk, the two nibbles after the address.
    pub(super) address_epilogue: Option<[u8; 2]>,
    /// Likewise after the data.
    pub(super) data_epilogue: Option<[u8; 2]>,
}

impl SectorReport {
    /// Whether a capture has it good, but not on every turn.
    pub fn is_marginal(&self) -> bool {
        self.sector.is_sound() && self.flux.is_some_and(|flux| flux.good_reads < flux.reads)
    }

    pub(super) fn end(&self) -> u32 {
        self.data_cells.as_ref().unwrap_or(&self.id_cells).end
    }
}

/// A kind of fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Problem {
    /// The track has no ID fields.
    Unformatted,
    /// An ID field's CRC or checksum is wrong.
    BadId,
    /// A data field's CRC or checksum is wrong.
    BadData,
    /// An ID field has no data field.
    NoData,
    /// A data mark or an address prologue is not the normal one.
    OddMark,
    /// A sector that the other tracks have is not here.
    Missing,
    /// Two sectors have one number.
    Duplicate,
    /// An ID field's track, side, number or size is out of place.
    Misnumbered,
    /// A sector runs into the next.
    Overlap,
    /// A gap or a sync run is under the data sheet's minimum.
    ShortGap,
    /// The sectors do not fit in one turn.
    TooLong,
    /// Rewriting a sector with the speed 1.5% off could damage the next.
    TightRewrite,
    /// The track is not as the expected layout says.
    Unexpected,
    /// Some cells read differently on each turn.
    Weak,
    /// A sector was read on only some turns of a capture.
    Marginal,
}

impl Problem {
    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unformatted => "unformatted",
            Self::BadId => "bad-id",
            Self::BadData => "bad-data",
            Self::NoData => "no-data",
            Self::OddMark => "odd-mark",
            Self::Missing => "missing",
            Self::Duplicate => "duplicate",
            Self::Misnumbered => "misnumbered",
            Self::Overlap => "overlap",
            Self::ShortGap => "short-gap",
            Self::TooLong => "too-long",
            Self::TightRewrite => "tight-rewrite",
            Self::Unexpected => "unexpected",
            Self::Weak => "weak",
            Self::Marginal => "marginal",
        }
    }
}

/// Something wrong with a track.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// How bad it is.
    pub severity: Severity,
    /// What kind of fault it is.
    pub problem: Problem,
    /// The index in [`TrackReport::sectors`] of the sector concerned, if it is one.
    pub slot: Option<usize>,
    /// The fault, for a person to read.
    pub message: String,
}
