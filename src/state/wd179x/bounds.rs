//! What the engine relies on, and a state from outside must therefore be checked for.

use crate::encoding::ibm::code::BYTE;
use crate::state::{Impossible, require};
use crate::time::Span;
use crate::wd179x::beat::StepTimer;
use crate::wd179x::engine::Engine;
use crate::wd179x::separator::Lock;
use crate::wd179x::timing::WordNumber;
use crate::wd179x::wait::{Until, Work};

pub const IMPOSSIBLE: Impossible = "the chip is in an impossible state";

/// No pattern is looked for further ahead than this many cells.
const NEAR: u32 = 1024;
/// A setting that is changed between two events can make one a little overdue.
const SLACK: Span = Span::millis(1);

/// Checks the engine, and works out its next events.
pub fn resume(engine: &mut Engine) -> Result<(), Impossible> {
    let is_possible = counts_fit(engine) && cells_fit(engine) && wait_fits(engine);
    require(is_possible, IMPOSSIBLE)?;
    engine.resume();
    require(engine.schedule.next_due() + SLACK >= engine.now, IMPOSSIBLE)
}

fn counts_fit(engine: &Engine) -> bool {
    let Engine {
        beat, gate, serial, ..
    } = engine;
    let is_near = |word: WordNumber| word.since(beat.word) <= 8;
    let is_pending =
        |word: WordNumber| word == WordNumber::NEVER || word > beat.word && is_near(word);
    let past = [
        engine.registers.command_loaded,
        engine.registers.served,
        engine.latch.command_written,
        engine.transfer.framed,
        serial.start,
    ];
    beat.word.0 < 1 << 62
        && beat.bit_count < 8
        && u64::from(engine.timer.offset) < StepTimer::MFM_PERIOD
        && past.into_iter().chain(engine.latch.loads).all(is_near)
        && engine.agenda.words().into_iter().all(is_pending)
        && u32::from(serial.done) <= serial.operation.words().0
        && u32::from(gate.count) <= BYTE
        && gate.since.0 < 1 << 62
        && gate.place.is_none_or(|place| place <= 1 << 20)
        && engine.finder.syncs <= 3
        && engine.finder.left.max(engine.finder.hunt_left) <= 24
}

/// The separator is on the turn that is passing, and all that is counted in cells is close to the head.
fn cells_fit(engine: &Engine) -> bool {
    let Engine {
        beat, separator, ..
    } = engine;
    let is_near = |cell: i32| cell.abs_diff(beat.cell) <= NEAR;
    if !beat.is_on_disk && !engine.wait.reads() {
        return beat.origin <= engine.now + SLACK;
    }
    let turn = separator.turn();
    let turning = engine
        .cable
        .drive()
        .is_some_and(|drive| drive.is_turning(engine.now));
    let is_current = turning && engine.now - turn.start <= turn.period * 2;
    let finder = &engine.finder;
    let finder_fits = finder.heard.is_none_or(|heard| is_near(heard.end))
        && finder.watershed.unsigned_abs() <= 4 * turn.cells;
    (is_current || separator.lock() == Lock::Free)
        && turn.start <= engine.now
        && beat.origin <= engine.now + SLACK
        && (-(NEAR as i32)..=4 * turn.cells as i32).contains(&beat.cell)
        && (finder_fits || engine.wait.open != Until::Mark)
}

fn wait_fits(engine: &Engine) -> bool {
    let wait = &engine.wait;
    let is_short = |words: u32| words <= NEAR;
    let open_fits = match wait.open {
        // The wait for HLT is as long as the host has made it.
        Until::Words(words) => is_short(words) || wait.work == Work::Plain,
        Until::Ticks(_) | Until::Command => wait.work == Work::Plain,
        Until::Mark | Until::Byte => engine.beat.is_on_disk && wait.reads() && wait.closed == 0,
        Until::Index | Until::Host => true,
    };
    open_fits && is_short(wait.closed) && is_short(wait.closed_again)
}
