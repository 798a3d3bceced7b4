//! The command being paced, and the transfer of its bytes.

use super::runner::{PATIENCE, Runner, later};
use crate::card::Card;
use crate::time::{Instant, Span};
use crate::trace::commands::Stretch;
use crate::trace::event::{Action, Timed};
use crate::wd179x::{Kind, Status};

/// From DRQ to the access, where the recording does not show it.
const LATENCY: Span = Span::micros(4);
/// A command has taken effect by then in either density.
pub const REACTION: Span = Span::micros(41);

/// The recording's DRQ line.
#[derive(Clone, Copy, PartialEq)]
pub enum Drq {
    /// It has shown no edge so far, and may not have been logged.
    Unknown,
    Low,
    HighSince(Instant),
}

pub struct Running<'s> {
    pub stretch: &'s Stretch,
    pub kind: Kind,
    /// When our chip got the command.
    pub start: Instant,
    /// Our disk was at the recording's angle then.
    pub in_phase: bool,
    /// Bytes moved so far.
    pub transferred: usize,
    last_transfer: Option<&'s Action>,
    /// The recording ends in lost data with no DRQ line to explain it, so its own pace is kept.
    keeps_pace: bool,
}

impl<'s> Running<'s> {
    pub fn new(stretch: &'s Stretch, kind: Kind, start: Instant, in_phase: bool, drq: Drq) -> Self {
        Self {
            stretch,
            kind,
            start,
            in_phase,
            transferred: 0,
            last_transfer: None,
            keeps_pace: drq == Drq::Unknown && stretch.ends_with(Status::LOST_DATA),
        }
    }

    /// Runs to the moment for an access to the data register: as long after our DRQ as it was after
    /// the recording's.
    pub fn await_transfer(&mut self, runner: &mut Runner<'_, '_>, timed: &'s Timed, drq: Drq) {
        self.transferred += 1;
        self.last_transfer = Some(&timed.event.action);
        let latency = match drq {
            Drq::HighSince(rose) => timed.at - rose,
            Drq::Unknown if !self.keeps_pace || self.transferred == 1 => LATENCY,
            Drq::Unknown | Drq::Low => return runner.run_to(timed.at),
        };
        // The command takes a moment to start, and until then DRQ is the last one's.
        if !self.stretch.is_resumed {
            runner.run_until(self.start + REACTION * 2, |lines, _| !lines.drq);
        }
        runner.wait_for(|lines, busy| lines.drq || !busy);
        if let Some(rose) = runner.drq_since() {
            runner.run_until(later(rose, latency), |_, _| false);
        }
        runner.align(timed.at, runner.now());
    }

    /// Runs to the moment for any other access. Under HALT, the rest of a transfer loop runs when
    /// the chip lets it, which can be sooner than recorded.
    pub fn await_other(&self, runner: &mut Runner<'_, '_>, timed: &Timed) {
        let follows_drq = self.transferred < self.stretch.transfers && !self.keeps_pace;
        let has_begun = self.transferred > 0;
        runner.run_until(runner.ours(timed.at), |lines, busy| {
            if busy {
                follows_drq && lines.drq
            } else {
                has_begun
            }
        });
    }

    /// Tracks differ in length, and a loop that kept up with the recording's would keep up with ours.
    pub fn go_on_transferring(&self, runner: &mut Runner<'_, '_>) {
        let is_whole_track = matches!(self.kind, Kind::ReadTrack | Kind::WriteTrack);
        if !is_whole_track || self.stretch.ends_with(Status::LOST_DATA) {
            return;
        }
        let Some(last) = self.last_transfer else {
            return;
        };
        let limit = runner.now() + PATIENCE;
        while runner.run_until(limit, |lines, busy| lines.drq || !busy) && runner.is_busy() {
            let now = runner.playback.now;
            match *last {
                Action::Write(address, value) => runner.playback.card().write(now, address, value),
                Action::Read(address, _) => {
                    runner.playback.card().read(now, address);
                }
                _ => return,
            }
        }
    }
}
