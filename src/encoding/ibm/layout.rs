//! How formatters arrange a track.

use alloc::borrow::Cow;
use alloc::vec;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::code::{BYTE, ID_MARK, INDEX_MARK, WRITE_A1, WRITE_C2, WRITE_CRC};

use super::{Density, Track, Writer};
use crate::encoding::Cells;
use crate::sector::{Cylinder, Encoding, Medium, Sector, SectorId, Side, TrackShape};

/// A count, and the byte to repeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Run(pub u16, pub u8);

/// Everything on an FM or MFM track but the sectors' own fields. Lengths are in bytes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Gaps {
    /// From the index to the first sector, as sent to Write Track: `F6` and `FC` make an index mark.
    pub lead_in: Cow<'static, [Run]>,
    /// Zeros before an ID mark.
    pub id_sync: u16,
    /// Gap 2, after an ID field.
    pub gap2: Run,
    /// Zeros before a data mark.
    pub data_sync: u16,
    /// Gap 3, after a data field.
    pub gap3: Run,
    /// The byte that fills the rest of the track.
    pub gap4: u8,
}

/// An FM or MFM track format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Layout {
    /// What to call it in reports.
    #[serde(default)]
    pub name: Cow<'static, str>,
    /// The sectors' encoding, count, numbering and size.
    pub shape: TrackShape,
    /// Slots passed over between one sector and the next. OS-9's interleave is one more.
    #[serde(default)]
    pub skip: u8,
    /// Slots by which the first sector moves on with each cylinder.
    #[serde(default)]
    pub skew: u8,
    /// The byte in a fresh sector.
    pub fill: u8,
    /// The data mark, `F8` to `FB`.
    #[serde(default = "normal_mark")]
    pub data_mark: u8,
    /// The gaps and sync runs.
    pub gaps: Gaps,
}

const fn normal_mark() -> u8 {
    Sector::NORMAL_MARK
}

const fn gaps(lead_in: &'static [Run], id_sync: u16, gap2: Run, data_sync: u16, gap3: Run) -> Gaps {
    Gaps {
        lead_in: Cow::Borrowed(lead_in),
        id_sync,
        gap2,
        data_sync,
        gap3,
        gap4: gap2.1,
    }
}

const fn layout(name: &'static str, shape: TrackShape, skip: u8, fill: u8, gaps: Gaps) -> Layout {
    Layout {
        name: Cow::Borrowed(name),
        shape,
        skip,
        skew: 0,
        fill,
        data_mark: normal_mark(),
        gaps,
    }
}

const fn shape(encoding: Encoding, sectors: u16, first: u8, size: u16) -> TrackShape {
    TrackShape {
        encoding,
        sectors,
        first,
        size,
    }
}

/// IBM 3740 with no index mark.
const TIGHT_FM_GAPS: Gaps = gaps(&[Run(16, 0xFF)], 6, Run(11, 0xFF), 6, Run(27, 0xFF));

impl Layout {
    /// Disk BASIC's DSKINI.
    pub const DSKINI: Self = layout(
        "dskini",
        TrackShape::COCO,
        4,
        0xFF,
        gaps(&[Run(32, 0x4E)], 8, Run(22, 0x4E), 12, Run(24, 0x4E)),
    );
    /// DragonDOS's DSKINIT.
    pub const DSKINIT: Self = layout(
        "dskinit",
        TrackShape::COCO,
        1,
        0xE5,
        gaps(
            &[
                Run(54, 0x4E),
                Run(9, 0),
                Run(3, WRITE_C2),
                Run(1, INDEX_MARK),
                Run(32, 0x4E),
            ],
            8,
            Run(22, 0x4E),
            12,
            Run(24, 0x4E),
        ),
    );
    /// NitrOS-9's CoCo format.
    pub const NITROS9: Self = layout(
        "nitros9",
        TrackShape::COCO,
        2,
        0xE5,
        gaps(&[Run(32, 0x4E)], 12, Run(22, 0x4E), 12, Run(24, 0x4E)),
    );
    /// NitrOS-9's 20-sector format, which breaks the data sheet's minimum gaps.
    pub const NITROS9_20: Self = layout(
        "nitros9-20",
        shape(Encoding::Mfm, 20, 1, 256),
        2,
        0xE5,
        gaps(&[Run(8, 0x4E)], 8, Run(0, 0x4E), 28, Run(1, 0x00)),
    );
    /// NitrOS-9's standard (not CoCo) MFM format.
    pub const OS9_MFM: Self = layout(
        "os9-mfm",
        shape(Encoding::Mfm, 16, 0, 256),
        2,
        0xE5,
        gaps(
            &[
                Run(80, 0x4E),
                Run(12, 0),
                Run(3, WRITE_C2),
                Run(1, INDEX_MARK),
                Run(32, 0x4E),
            ],
            12,
            Run(22, 0x4E),
            12,
            Run(22, 0x4E),
        ),
    );
    /// NitrOS-9's FM format, as on track 0 of a standard disk.
    pub const OS9_FM: Self = layout(
        "os9-fm",
        shape(Encoding::Fm, 10, 0, 256),
        2,
        0xE5,
        gaps(
            &[
                Run(1, 0),
                Run(40, 0xFF),
                Run(6, 0),
                Run(1, INDEX_MARK),
                Run(12, 0xFF),
            ],
            6,
            Run(10, 0xFF),
            6,
            Run(10, 0xFF),
        ),
    );
    /// IBM 3740: 8 inches, single density.
    pub const IBM_3740: Self = layout(
        "ibm-3740",
        shape(Encoding::Fm, 26, 1, 128),
        0,
        0xE5,
        gaps(
            &[Run(40, 0xFF), Run(6, 0), Run(1, INDEX_MARK), Run(26, 0xFF)],
            6,
            Run(11, 0xFF),
            6,
            Run(27, 0xFF),
        ),
    );
    /// IBM System 34: 8 inches, double density.
    pub const IBM_SYSTEM_34: Self = layout(
        "ibm-system-34",
        shape(Encoding::Mfm, 26, 1, 256),
        0,
        0xE5,
        gaps(
            &[
                Run(80, 0x4E),
                Run(12, 0),
                Run(3, WRITE_C2),
                Run(1, INDEX_MARK),
                Run(50, 0x4E),
            ],
            12,
            Run(22, 0x4E),
            12,
            Run(54, 0x4E),
        ),
    );

    /// The formatters known by name.
    pub(crate) const KNOWN: &'static [Self] = &[
        Self::DSKINI,
        Self::NITROS9,
        Self::NITROS9_20,
        Self::OS9_MFM,
        Self::OS9_FM,
        Self::IBM_3740,
        Self::IBM_SYSTEM_34,
        Self::DSKINIT,
    ];

    /// A layout for `shape` that fits one turn of `medium`: a known formatter's if there is one,
    /// else IBM's with the gaps shrunk as needed. `None` if the sectors cannot fit.
    pub fn fitting(shape: TrackShape, medium: Medium) -> Option<Self> {
        let density = Density::of(shape.encoding);
        let capacity = nominal_cells(medium) / (BYTE * density.stride());
        let fits = |layout: &Self| layout.length() <= u64::from(capacity);
        let alike = |known: &&Self| {
            TrackShape {
                first: shape.first,
                ..known.shape
            } == shape
        };
        if let Some(known) = Self::KNOWN.iter().filter(alike).find(|known| fits(known)) {
            return Some(Self {
                shape,
                ..known.clone()
            });
        }
        let (ibm, tight) = match density {
            Density::Single => (Self::IBM_3740, TIGHT_FM_GAPS),
            Density::Double => (Self::IBM_SYSTEM_34, Self::DSKINI.gaps),
        };
        let roomy = ibm.gaps.clone();
        let mut layout = Self {
            name: Cow::Borrowed("generic"),
            shape,
            ..ibm
        };
        for (gaps, least) in [(roomy, density.format().least_gap3), (tight, 1)] {
            let most = gaps.gap3.0;
            layout.gaps = gaps;
            for gap3 in (least..=most).rev() {
                layout.gaps.gap3.0 = gap3;
                if fits(&layout) {
                    return Some(layout);
                }
            }
        }
        None
    }

    /// The sector numbers from the index on.
    ///
    /// This is Disk BASIC's rule and NitrOS-9's: each sector goes `skip + 1` slots after the one
    /// before, or in the first free slot after that.
    pub fn order(&self, cylinder: Cylinder) -> Vec<u8> {
        let count = self.shape.numbers().count();
        let mut slots = vec![None; count];
        let mut slot = usize::from(self.skew) * usize::from(cylinder.0);
        for number in self.shape.numbers() {
            while slots[slot % count].is_some() {
                slot += 1;
            }
            slots[slot % count] = Some(number);
            slot += usize::from(self.skip) + 1;
        }
        slots.into_iter().flatten().collect()
    }

    /// Bytes on the disk from the index to the end of the last gap 3.
    pub(crate) fn length(&self) -> u64 {
        let Gaps {
            id_sync,
            gap2,
            data_sync,
            gap3,
            ..
        } = self.gaps;
        let marks_and_crcs = 2 * (Density::of(self.shape.encoding).format().mark_bytes() + 2);
        let parts = [
            id_sync,
            4,
            gap2.0,
            data_sync,
            self.shape.size,
            gap3.0,
            marks_and_crcs,
        ];
        let pitch: u64 = parts.into_iter().map(u64::from).sum();
        let lead_in: u64 = self.gaps.lead_in.iter().map(|run| u64::from(run.0)).sum();
        lead_in + pitch * u64::from(self.shape.sectors)
    }

    /// The ID that the formatter gives a sector.
    pub(crate) fn id(&self, cylinder: Cylinder, side: Side, sector: u8) -> SectorId {
        let size_code = (self.shape.size / 128).checked_ilog2().unwrap_or(0) as u8;
        SectorId {
            track: cylinder.0 as u8,
            side: side.0,
            sector,
            size_code,
        }
    }

    /// What the formatter sends to Write Track. It then sends `gap4` until the index.
    pub(crate) fn write_track_bytes(&self, cylinder: Cylinder, side: Side) -> Vec<u8> {
        let sync = Run(
            Density::of(self.shape.encoding).format().sync_marks,
            WRITE_A1,
        );
        let Gaps {
            id_sync,
            gap2,
            data_sync,
            gap3,
            ..
        } = self.gaps;
        let one = |byte| Run(1, byte);
        let sectors = self.order(cylinder).into_iter().flat_map(|sector| {
            let id = self.id(cylinder, side, sector);
            let id = [
                ID_MARK,
                id.track,
                id.side,
                id.sector,
                id.size_code,
                WRITE_CRC,
            ]
            .map(one);
            let data = [
                one(self.data_mark),
                Run(self.shape.size, self.fill),
                one(WRITE_CRC),
                gap3,
            ];
            let between = [gap2, Run(data_sync, 0), sync];
            [Run(id_sync, 0), sync]
                .into_iter()
                .chain(id)
                .chain(between)
                .chain(data)
        });
        let runs = self.gaps.lead_in.iter().copied().chain(sectors);
        runs.flat_map(|Run(count, byte)| core::iter::repeat_n(byte, count.into()))
            .collect()
    }
}

/// Cells in one turn of a disk written at the right speed.
pub(crate) fn nominal_cells(medium: Medium) -> u32 {
    match medium {
        Medium::EightInch => 166_666,
        Medium::HighDensity => 200_000,
        _ => 100_000,
    }
}

impl Gaps {
    /// Lays sectors out in the order given, on a track of at least `cells` cells.
    pub(crate) fn lay_out(&self, sectors: &[Sector], cells: u32) -> Track {
        let roomy = self.lay_out_with(sectors, cells, true);
        // No separator would follow so long a track, so the disk cannot have had that room.
        if roomy.len() > cells + cells / 10 && sectors.iter().any(|sector| sector.data.is_none()) {
            return self.lay_out_with(sectors, cells, false);
        }
        roomy
    }

    /// With `leave_room`, an ID that has no data field gets the room that Write Sector will need.
    fn lay_out_with(&self, sectors: &[Sector], cells: u32, leave_room: bool) -> Track {
        let density = sectors
            .first()
            .map_or(Density::Double, |first| Density::of(first.encoding));
        let mut writer = Writer::new(density, cells + 2 * BYTE);
        // Only a damaged snapshot can ask for more than a track may hold.
        let has_room = |writer: &Writer| writer.len() < Cells::MAX_LEN;
        for &run in self.lead_in.iter() {
            if has_room(&writer) {
                writer.run(run);
            }
        }
        for sector in sectors {
            if has_room(&writer) {
                self.lay_sector(sector, leave_room, &mut writer);
            }
        }
        let mut cells = writer.fill(self.gap4, cells);
        cells.resize(cells.len().min(Cells::MAX_LEN));
        cells.into()
    }

    fn lay_sector(&self, sector: &Sector, leave_room: bool, writer: &mut Writer) {
        let SectorId {
            track,
            side,
            sector: number,
            size_code,
        } = sector.id;
        writer.density = Density::of(sector.encoding);
        writer.run(Run(self.id_sync, 0));
        writer.field(ID_MARK, &[track, side, number, size_code], sector.id_ok);
        writer.run(self.gap2);
        if let Some(data) = &sector.data {
            writer.run(Run(self.data_sync, 0));
            writer.field(sector.mark, data, sector.data_ok);
        } else if leave_room {
            let field = (128 << (size_code & 3)) + writer.density.format().mark_bytes() + 2;
            writer.run(Run(self.data_sync.saturating_add(field), self.gap4));
        }
        writer.run(self.gap3);
    }
}
