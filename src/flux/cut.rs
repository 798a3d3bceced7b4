//! Finding one turn in a reading.

use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::{Range, RangeInclusive};

use super::code::{Code, Found, worth};
use super::reading::Reading;
use super::take::{AT_300_RPM, AT_360_RPM, TURN, Take, is_near};
use crate::encoding::Cells;
use crate::ordering::sort_by_key;
use crate::time::{Instant, Span};

/// The cells of a reading that make a circle.
#[derive(Clone)]
pub(super) struct Cut {
    pub cells: Range<u32>,
    /// The circle's length. It is more than `cells` if only part of a turn was captured.
    pub len: u32,
    /// Where in the circle, counting from `cells.start`, the index is.
    pub index: u32,
    /// `None` if the take is too short to tell.
    pub turn: Option<Span>,
    /// The index is a real one.
    pub is_indexed: bool,
}

impl Cut {
    pub fn new(reading: &Reading<'_>) -> Self {
        let mut lengths = possible_turns(reading.take).into_iter();
        let exact = lengths.find_map(|lengths| at_recurring_id(reading, lengths));
        let mut cut = exact.unwrap_or_else(|| by_time(reading));
        cut.len = cut.len.clamp(1, Cells::MAX_LEN);
        cut.cells.end = cut.cells.end.min(cut.cells.start + cut.len);
        let index = cut.true_index(reading);
        cut.is_indexed = index.is_some();
        cut.index = index.unwrap_or_else(|| cut.likely_index(reading));
        cut
    }

    fn whole(cells: Range<u32>, turn: Span) -> Self {
        Self {
            len: cells.len() as u32,
            cells,
            index: 0,
            turn: Some(turn),
            is_indexed: false,
        }
    }

    /// The circle, from its index.
    pub fn circle(&self, reading: &Reading<'_>) -> Cells {
        let mut cells = reading
            .cells
            .stretch(self.cells.start, self.cells.len() as u32);
        // A turn can end after the take's last reversal.
        cells.resize(
            reading
                .cells
                .len()
                .saturating_sub(self.cells.start)
                .min(cells.len()),
        );
        cells.resize(self.len);
        cells.stretch(self.index, self.len)
    }

    /// Where in the circle one of the cut's cells is.
    pub fn position(&self, cell: u32) -> u32 {
        (cell - self.cells.start + self.len - self.index) % self.len
    }

    fn offset(&self, cell: u32) -> u32 {
        (i64::from(cell) - i64::from(self.cells.start)).rem_euclid(self.len.into()) as u32
    }

    fn true_index(&self, reading: &Reading<'_>) -> Option<u32> {
        let take = reading.take;
        let agrees = |(_, indexed)| self.turn.is_none_or(|turn| is_near(indexed, turn, 3));
        if take.indexes.len() > 1 && !take.indexed_turn().is_some_and(agrees) {
            return None;
        }
        let middle = self.cells.start.midpoint(self.cells.end);
        let places = take.indexes.iter().map(|&time| reading.place_of(time));
        Some(self.offset(places.min_by_key(|place| place.abs_diff(middle))?))
    }

    /// An FM or MFM formatter ends with its longest gap, and starts with a short one.
    fn likely_index(&self, reading: &Reading<'_>) -> u32 {
        /// Bytes before the first ID. Fitted to formats with 32 of gap and 12 of sync.
        const LEAD_IN: u32 = 44;
        let gaps = reading
            .found
            .windows(2)
            .filter(|pair| self.cells.contains(&pair[0].id.start));
        let gap = |pair: &&[Found]| pair[1].id.start.saturating_sub(pair[0].end());
        match gaps.max_by_key(gap) {
            Some(pair) if reading.code != Code::Apple && self.turn.is_some() => {
                let lead_in = (LEAD_IN * pair[1].unit()).min(gap(&pair) / 4 * 2);
                self.offset(pair[1].id.start - lead_in)
            }
            _ => self.offset(0),
        }
    }
}

/// The times that a turn may take. The shorter come first, since a field also recurs after two turns.
fn possible_turns(take: &Take) -> Vec<RangeInclusive<Span>> {
    let mut lengths = vec![TURN];
    if let Some((_, Span(turn))) = take.indexed_turn()
        && !TURN.contains(&Span(turn))
    {
        lengths.push(Span(turn - turn / 30)..=Span(turn + turn / 30));
    }
    sort_by_key(&mut lengths, |lengths| *lengths.start());
    lengths
}

/// The best of the turns that run from an ID field to the same field again. Its ends join exactly.
fn at_recurring_id(reading: &Reading<'_>, lengths: RangeInclusive<Span>) -> Option<Cut> {
    let found = &reading.found;
    let times: Vec<Instant> = found.iter().map(|f| reading.time_of(f.id.start)).collect();
    // Each is a range of `found`, and the time that it takes.
    let mut turns: Vec<(Range<usize>, Span)> = Vec::new();
    for first in 0..found.len() {
        let later = (first + 1..found.len()).map(|again| (again, times[again] - times[first]));
        for (again, time) in later.take_while(|(_, time)| time <= lengths.end()) {
            if lengths.contains(&time) && found[first].has_id_of(&found[again]) {
                turns.push((first..again, time));
            }
        }
    }

    // A track can have two sectors with one ID, so not all of those need be true turns.
    let is_usual = |&turn: &Span| is_near(turn, AT_300_RPM, 5) || is_near(turn, AT_360_RPM, 5);
    let indexed = reading.take.indexed_turn().map(|(_, turn)| turn);
    let median = median(turns.iter().map(|&(_, time)| time).collect())?;
    let expected = indexed.filter(is_usual).unwrap_or(median);
    turns.retain(|&(_, time)| is_near(time, expected, 2));
    let (best, turn) = turns
        .into_iter()
        .min_by_key(|(sectors, _)| Reverse(worth(&found[sectors.clone()])))?;
    Some(Cut::whole(
        found[best.start].id.start..found[best.end].id.start,
        turn,
    ))
}

fn median(mut times: Vec<Span>) -> Option<Span> {
    times.sort_unstable();
    times.get(times.len() / 2).copied()
}

/// A turn as long as the index pulses or the file say, made to join as well as it can.
fn by_time(reading: &Reading<'_>) -> Cut {
    let take = reading.take;
    let stated = take.stated_turn.filter(|turn| TURN.contains(turn));
    let length = Span(take.end().0);
    let nominal = nominal_turn(reading);
    let (start, turn) = match (take.indexed_turn(), stated) {
        (Some(indexed), _) => indexed,
        (None, Some(turn)) => (Instant(0), turn),
        (None, None) if is_near(length, nominal, 3) => (Instant(0), length),
        (None, None) => (Instant(0), nominal),
    };
    let cells = reading.place_of(start)..reading.place_of(start + turn);
    let mut cut = Cut::whole(cells, turn);
    if let Some(cells) = where_it_repeats(reading, &cut) {
        let turn = reading.time_of(cells.end) - reading.time_of(cells.start);
        return Cut::whole(cells, turn);
    }
    if cut.cells.end > reading.cells.len() + cut.len / 30 && take.indexed_turn().is_none() {
        cut.turn = stated;
        return cut;
    }
    best_joint(reading, cut)
}

/// The turn that the data rate suggests.
fn nominal_turn(reading: &Reading<'_>) -> Span {
    let shortest = reading.cell * u64::from(*reading.code.runs().start());
    let is_300_kbits = is_near(shortest, Span(3333), 8);
    // 500 kbit/s is used at both speeds.
    let is_eight_inch = is_near(shortest, Span(2000), 10) && reading.take.end().0 < 172_000_000;
    if is_300_kbits || is_eight_inch {
        AT_360_RPM
    } else {
        AT_300_RPM
    }
}

/// A turn of about the same length, from some stretch of cells to where that comes again.
fn where_it_repeats(reading: &Reading<'_>, cut: &Cut) -> Option<Range<u32>> {
    const STRETCH: u32 = 1024;
    const TRIES: usize = 24;
    let cells = &reading.cells;
    let same = |one: u32, other: u32| {
        let mut offsets = (0..STRETCH).step_by(64);
        other + STRETCH <= cells.len()
            && offsets.all(|offset| cells.window(one + offset) == cells.window(other + offset))
    };
    // In a gap, a turn that was too short would fit as well as the true one.
    let last_start = cells.len().saturating_sub(cut.len + STRETCH);
    let starts = (cut.cells.start..last_start)
        .step_by(4 * STRETCH as usize)
        .take(TRIES);
    starts
        .filter(|&start| cells.window(start) != 0)
        .find_map(|start| {
            let ends = outwards(start + cut.len, cut.len / 40);
            Some(start..ends.into_iter().find(|&end| same(start, end))?)
        })
}

/// A sector that crosses the index of a lone turn is good only if the turn is right to the cell.
fn best_joint(reading: &Reading<'_>, cut: Cut) -> Cut {
    let stride = reading.code.stride();
    let is_in_step = |len: &u32| len.is_multiple_of(stride) && *len <= Cells::MAX_LEN;
    let with_len = |len| Cut {
        cells: cut.cells.start..cut.cells.start + len,
        len,
        ..cut
    };
    let cuts = outwards(cut.len, 3 * stride)
        .filter(is_in_step)
        .map(with_len);
    let best = cuts.min_by_key(|cut| Reverse(worth(&reading.code.find(&cut.circle(reading)))));
    best.unwrap_or(cut)
}

/// The numbers up to `reach` away from `middle`, the nearest first.
pub(super) fn outwards(middle: u32, reach: u32) -> impl Iterator<Item = u32> {
    let pair = move |away| [middle.checked_add(away), middle.checked_sub(away)];
    (0..=reach).flat_map(pair).skip(1).flatten()
}
