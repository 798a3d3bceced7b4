//! The data separator: a phase-locked loop that puts each reversal in a cell.

use alloc::vec::Vec;

use super::code::Code;
use super::take::Take;
use crate::time::Span;

/// Times in the loop are in 256ths of a nanosecond.
const FINE: i64 = 256;

/// How the loop answers a reversal that is off the middle of its cell.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    /// The part of the error by which the cell's length changes, in 256ths.
    period: i64,
    /// The part by which the cell moves.
    phase: i64,
    /// Whether an interval that the code cannot have is taken for the nearest that it can.
    is_strict: bool,
}

/// Its parts are in hundredths.
const fn plain(period: i64, phase: i64) -> Setting {
    Setting {
        period: (period * 256 + 50) / 100,
        phase: (phase * 256 + 50) / 100,
        is_strict: false,
    }
}

const fn strict(period: i64, phase: i64) -> Setting {
    Setting {
        is_strict: true,
        ..plain(period, phase)
    }
}

/// Quick enough to lock on again in the sync after a splice. The gains are those of
/// Greaseweazle's first pass.
pub(super) const USUAL: Setting = plain(5, 60);
/// Slow loops ride out noise, and quick ones follow a warped disk.
///
/// Fitted: the first five have gains that were tried on one damaged track, `hd-damaged` in the
/// corpus, so what they recover from it is no evidence for them. `tests/library/flux/held_out.rs`
/// judges them on other tracks.
pub(super) const OTHERS: [Setting; 7] = [
    plain(1, 10),
    strict(1, 30),
    strict(1, 60),
    strict(2, 20),
    strict(2, 90),
    strict(5, 40),
    strict(10, 80),
];

impl Setting {
    /// For each reversal, the number of track cells up to and including its own.
    pub fn separate(self, take: &Take, code: Code, cell: Span) -> Vec<u32> {
        let nominal = cell.0 as i64 * FINE;
        let leeway = nominal / 10;
        let (shortest, longest) = (
            i64::from(*code.runs().start()),
            i64::from(*code.runs().end()),
        );
        let stride = code.stride();

        let mut period = nominal;
        // The middle of the last cell that had a reversal.
        let mut middle = 0;
        let mut place = 0;
        let mut places = Vec::with_capacity(take.reversals.len());
        for reversal in &take.reversals {
            let time = reversal.0 as i64 * FINE;
            let since = time - middle;
            let mut run = cells_in(since, period);
            if self.is_strict && run == longest + 1 {
                run = longest;
            } else if self.is_strict && run < shortest {
                let is_near = since > shortest * period - 3 * period / 4;
                run = if is_near { shortest } else { 0 };
            }
            // Otherwise it is a spike, which joins the next interval.
            if run > 0 {
                let error = since - run * period;
                // A long silence says nothing of the speed.
                let drift = if run <= longest {
                    error
                } else {
                    nominal - period
                };
                period += drift * self.period / 256;
                period = period.clamp(nominal - leeway, nominal + leeway);
                middle = time - error + error * self.phase / 256;
                place += run as u32 * stride;
            }
            places.push(place);
        }
        places
    }
}

/// The nearest whole number of cells.
#[inline]
fn cells_in(time: i64, period: i64) -> i64 {
    let rounded = time + period / 2;
    // Nearly every interval is short, and comparing is several times as fast as dividing.
    if rounded < 5 * period {
        (1..5).map(|run| i64::from(rounded >= run * period)).sum()
    } else {
        rounded / period
    }
}
