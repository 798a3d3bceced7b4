//! Keeping our disk at the recording's angle, which its index edges show.

use std::format;

use super::runner::{Runner, Turning};
use crate::card::Card;
use crate::time::{Instant, Span};
use crate::trace::divergence::{Difference, millis};
use crate::trace::event::Timed;

/// Logs sample the index every few microseconds, so a smaller error in angle is left alone.
const SLACK: Span = Span::micros(20);

/// What is known of the recording's disk. It holds while the motor, drive and disk stay the same.
#[derive(Default)]
pub struct Spindle {
    latest_index: Option<Instant>,
    in_phase: bool,
}

impl Spindle {
    /// Whether our disk has been set to the recording's angle.
    pub fn is_in_phase(&self) -> bool {
        self.in_phase
    }

    /// Notes an index edge, and checks the time since the last.
    pub fn index_edge(&mut self, runner: &mut Runner<'_, '_>, timed: &Timed) {
        let last = self.latest_index.replace(timed.at);
        let (Some(last), Some(Turning { period, .. })) = (last, runner.turning()) else {
            return;
        };
        let turn = timed.at - last;
        if turn.0.abs_diff(period.0) > runner.playback.options.allowance(period).0 {
            let say = |turn| format!("a turn of {}", millis(turn));
            runner
                .playback
                .diverge(timed, Difference::Speed, say(turn), say(period));
        }
    }

    /// Turns our disk to where the recording's was at `at`, which is now.
    pub fn follow(&mut self, runner: &mut Runner<'_, '_>, at: Instant) {
        let (Some(index), Some(Turning { drive, period })) = (self.latest_index, runner.turning())
        else {
            return;
        };
        if self.in_phase && runner.playback.options.free_running {
            return;
        }
        let recorded = (at - index).0 % period.0;
        let state = runner.with_chip(|chip, now| chip.drive_state(now, drive));
        let ours = state.map_or(0, |state| (state.angle * period.0 as f64) as u64);
        let one_way = recorded.abs_diff(ours);
        let other_way = period.0.saturating_sub(one_way);
        if one_way.min(other_way) > SLACK.0 {
            runner.with_chip(|chip, now| {
                chip.with_drive(now, drive, |drive, now| {
                    drive.set_angle(now, Span(recorded));
                })
            });
        }
        self.in_phase = true;
    }
}
