//! Comparing how long a command takes.

use std::format;

use super::runner::{Runner, Turning};
use super::running::Running;
use crate::time::{Instant, Span};
use crate::trace::divergence::{Difference, millis};
use crate::trace::event::Timed;
use crate::wd179x::Status;

/// A byte's time in MFM on a 5.25-inch disk.
const BYTE_TIME: Span = Span::micros(32);
/// Bytes from the start of an ID field to its sector's data.
const SECTOR_OVERHEAD: u64 = 48;

/// Waits for our command to end, as the recording's has by `timed`, and compares the durations.
/// Gives the moment at which ours ended, if it did.
pub fn await_end(
    runner: &mut Runner<'_, '_>,
    running: &Running<'_>,
    timed: &Timed,
) -> Option<Instant> {
    // The recording shows only that the end lay between two of its events.
    let written = running.stretch.written();
    let longest = timed.at - written;
    let shortest = (running.stretch.busy_until - written).min(longest);
    if !runner.wait_for(|_, busy| !busy) {
        let expected = format!("the command ends after {}", millis(longest));
        let actual = "it is still running, with nothing to end it".into();
        runner
            .playback
            .diverge(timed, Difference::Duration, expected, actual);
        return None;
    }
    let end = runner.idle_since().unwrap_or(runner.now());
    let ours = end - running.start;
    let nearest = ours.clamp(shortest, longest);
    if !is_close(runner, running, nearest, ours) {
        let say = |duration| format!("the command takes {}", millis(duration));
        runner
            .playback
            .diverge(timed, Difference::Duration, say(nearest), say(ours));
    }
    runner.align(written + nearest, end);
    Some(end)
}

/// The recording moves on without its command having ended. Ours must not have ended long before.
pub fn cut_short(runner: &mut Runner<'_, '_>, running: &Running<'_>, last: &Timed) {
    let recorded = running.stretch.busy_until - running.stretch.written();
    runner.run_to(running.stretch.busy_until);
    let Some(end) = runner.idle_since() else {
        return;
    };
    let ours = end - running.start;
    if ours < recorded && !is_close(runner, running, recorded, ours) {
        let expected = format!("the command is still running after {}", millis(recorded));
        let actual = format!("it ends after {}", millis(ours));
        runner
            .playback
            .diverge(last, Difference::Duration, expected, actual);
    }
}

fn is_close(
    runner: &mut Runner<'_, '_>,
    running: &Running<'_>,
    recorded: Span,
    ours: Span,
) -> bool {
    let options = runner.playback.options;
    if options.free_running {
        return true;
    }
    let mut allowance = options.allowance(recorded).0;
    if running.kind.is_type1() {
        allowance = allowance.saturating_add(Span::from(options.seek_tolerance).0);
    }
    let error = recorded.0.abs_diff(ours.0);
    if error <= allowance {
        return true;
    }
    let Some(Turning { period, .. }) = runner.turning() else {
        return false;
    };
    if !running.in_phase {
        return error <= allowance.saturating_add(period.0);
    }
    // The data sheet gives a time-out as four turns and as five.
    let timed_out = running.stretch.ends_with(Status::NOT_FOUND);
    // A mark or an index that passes just as the command starts may be caught or missed.
    let transfer = BYTE_TIME * (running.stretch.transfers as u64 + SECTOR_OVERHEAD);
    let was_at_once = recorded.min(ours).0 <= transfer.0.saturating_add(allowance);
    let raced = was_at_once && !running.kind.is_type1();
    (timed_out || raced) && error.abs_diff(period.0) <= allowance
}
