//! Tracks as the bytes that a controller would decode, which is how DMK and SDF keep them.

use alloc::vec;
use alloc::vec::Vec;

use crate::encoding::Cells;
use crate::encoding::ibm::code::{self, BYTE, ID_MARK, INDEX_MARK, SYNC_A1, SYNC_C2};
use crate::encoding::ibm::crc::Crc;
use crate::encoding::ibm::{self, Density, Field, Track, Writer};

/// Where a container says that an ID mark is.
#[derive(Clone, Copy)]
pub(super) struct Pointer {
    /// The offset of the FE byte, or of its first copy.
    pub at: usize,
    pub density: Density,
}

/// A track's bytes, which are circular.
pub(super) struct TrackBytes<'a> {
    pub bytes: &'a [u8],
    /// Each FM byte is stored twice.
    pub doubled: bool,
}

/// Cells, and how many data marks had to be given their sync bytes.
pub(super) struct Rebuilt {
    pub cells: Cells,
    pub mended: usize,
}

impl TrackBytes<'_> {
    fn step(&self, density: Density) -> usize {
        1 + usize::from(self.doubled && density == Density::Single)
    }

    fn at(&self, at: usize) -> u8 {
        self.bytes[at % self.bytes.len()]
    }

    fn back(&self, at: usize, count: usize) -> usize {
        (at + self.bytes.len() * count - count) % self.bytes.len()
    }

    /// Puts the clocks back. `pointers` must be ascending and lie within the bytes.
    pub fn rebuild(&self, pointers: &[Pointer], default: Density) -> Rebuilt {
        let filler = self
            .bytes
            .iter()
            .all(|&byte| byte == self.bytes[0] && byte != 0x4E);
        if pointers.is_empty() && filler {
            return Rebuilt {
                cells: Cells::default(),
                mended: 0,
            };
        }
        // The cells of each byte that has a missing clock.
        let mut marks = vec![None; self.bytes.len()];
        let mended = pointers
            .iter()
            .filter(|&&pointer| self.mark_sector(pointer, &mut marks))
            .count();
        let first = pointers.first().copied().unwrap_or(Pointer {
            at: 0,
            density: default,
        });
        self.mark_index(first, &mut marks);

        let mut writer = Writer::new(first.density, self.bytes.len() as u32 * BYTE);
        let mut switches = pointers
            .iter()
            .map(|p| (self.lead_in(*p), p.density))
            .peekable();
        let mut at = 0;
        while at < self.bytes.len() {
            while let Some((_, density)) = switches.next_if(|&(start, _)| start <= at) {
                writer.density = density;
            }
            let step = self.step(writer.density);
            let next_mark = marks[at..].iter().take(16).position(Option::is_some);
            if step == 2 && next_mark.is_some_and(|distance| distance % 2 == 1) && self.at(at) == 0
            {
                // A doubled mark can be at an odd offset: half a zero byte brings it into step.
                writer.half_zero();
                at += 1;
                continue;
            }
            match marks[at] {
                Some(word) => writer.word(word),
                None => writer.byte(self.bytes[at]),
            }
            at += step;
        }
        Rebuilt {
            cells: writer.finish(),
            mended,
        }
    }

    /// The start of the zeros before an ID mark, where the density may change.
    fn lead_in(&self, Pointer { at, density }: Pointer) -> usize {
        let mark = at.saturating_sub(density.pick(0, 3));
        mark - self.bytes[..mark]
            .iter()
            .rev()
            .take(12)
            .take_while(|&&byte| byte == 0)
            .count()
    }

    /// Notes the marks of one sector, and says whether its data mark lacked sync bytes.
    fn mark_sector(&self, Pointer { at, density }: Pointer, marks: &mut [Option<u16>]) -> bool {
        let mut mark = |at: usize| match density {
            Density::Single => {
                marks[at % self.bytes.len()] =
                    Some(code::with_clock(self.at(at), code::FM_MARK_CLOCK));
            }
            // Read Track mangles the first sync byte, so all three are rebuilt.
            Density::Double => {
                (1..=3).for_each(|count| marks[self.back(at, count)] = Some(SYNC_A1))
            }
        };
        mark(at);
        let step = self.step(density);
        let window = at + 7 * step..at + (7 + density.data_window() as usize) * step;
        let mut candidates = window.filter(|&at| code::is_data_mark(self.at(at)));
        let lead = density.pick(0x00, 0xA1);
        let synced = candidates
            .clone()
            .find(|&at| self.at(self.back(at, 1)) == lead);
        let length = (128 << (self.at(at + 4 * step) & 3)) + 2;
        let checks = |&at: &usize| {
            let field = (1..=length).map(|i| self.at(at + i * step));
            field
                .fold(Crc::after_mark(density, self.at(at)), Crc::with)
                .is_good()
        };
        let unsynced = synced.is_none().then(|| candidates.find(checks)).flatten();
        synced.or(unsynced).into_iter().for_each(mark);
        unsynced.is_some() && density == Density::Double
    }

    fn mark_index(&self, first: Pointer, marks: &mut [Option<u16>]) {
        let lead_in = &self.bytes[..first.at];
        if first.density == Density::Single {
            if let Some(at) = lead_in.windows(2).position(|pair| pair == [0, INDEX_MARK]) {
                marks[at + 1] = Some(code::with_clock(INDEX_MARK, code::FM_INDEX_CLOCK));
            }
        } else if let Some(at) = lead_in
            .windows(4)
            .position(|run| run == [0xC2, 0xC2, 0xC2, INDEX_MARK])
        {
            marks[at..at + 3].fill(Some(SYNC_C2));
        }
    }
}

/// A sector in [`Flattened`] bytes.
pub(super) struct Placed {
    pub field: Field,
    /// The offset of the FE byte, or of its first copy.
    pub id_mark: usize,
    /// The offset of the first data byte.
    pub data: Option<usize>,
}

pub(super) struct Flattened {
    pub bytes: Vec<u8>,
    pub sectors: Vec<Placed>,
}

/// Decodes a track into `length` bytes, taking up the framing of each field in turn.
pub(super) fn flatten(track: &Track, length: usize, doubled: bool) -> Flattened {
    let fields = ibm::fields(track);
    let all_single = !fields.is_empty() && fields.iter().all(|f| f.density() == Density::Single);
    // Track cells in a stored byte.
    let unit = if all_single && !doubled {
        2 * BYTE
    } else {
        BYTE
    };
    let turn = (track.len() / unit).max(1) as usize;
    let mut bytes = vec![if all_single { 0xFF } else { 0x4E }; length];

    // Each stretch is framed by the field at `anchor`, and starts at that field's zeros.
    let mut anchors: Vec<(u32, Density, u32)> = Vec::new();
    for field in &fields {
        anchors.push((field.id_at, field.density(), field.id_end()));
        anchors.extend(field.data_at.map(|at| (at, field.density(), field.end())));
    }
    anchors.sort_by_key(|&(at, ..)| at);
    let mut previous_end = 0;
    let mut stretches = Vec::new();
    for &(anchor, density, end) in &anchors {
        let lead = |bytes: u32| anchor.saturating_sub(bytes * BYTE * density.stride());
        let start = lead(density.pick(7, 16))
            .max(previous_end)
            .min(lead(density.pick(2, 4)));
        stretches.push((
            if stretches.is_empty() {
                0
            } else {
                (start / unit) as usize
            },
            anchor,
            density,
        ));
        previous_end = end;
    }
    if stretches.is_empty() {
        stretches.push((0, 0, Density::Double));
    }
    for (i, &(start, anchor, density)) in stretches.iter().enumerate() {
        // The last field may run past the index, over the start of the first stretch.
        let last_end = turn.max((previous_end / unit) as usize);
        let end = stretches.get(i + 1).map_or(last_end, |next| next.0);
        let (lane, copies) = (
            track.lane(density.stride()),
            i64::from((BYTE * density.stride() / unit).max(1)),
        );
        for at in start..end {
            let index = (at as i64 - i64::from(anchor / unit)).div_euclid(copies);
            let cell = i64::from(anchor / density.stride()) + index * i64::from(BYTE);
            let slot = if at < length {
                at
            } else if last_end > turn {
                at % length
            } else {
                break;
            };
            bytes[slot] = lane.byte(cell.rem_euclid(lane.len().max(1).into()) as u32);
        }
    }

    let place = |field: Field| {
        let id_mark = ((field.id_at / unit).checked_sub(field.byte_cells() / unit)? as usize)
            % turn.max(length);
        let data = field.data_at.map(|at| (at / unit) as usize % length);
        (bytes.get(id_mark) == Some(&ID_MARK)).then_some(Placed {
            field,
            id_mark,
            data,
        })
    };
    let mut sectors: Vec<Placed> = fields.into_iter().filter_map(place).collect();
    sectors.sort_by_key(|placed| placed.id_mark);
    Flattened { bytes, sectors }
}
