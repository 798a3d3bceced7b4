//! A WD179x trace, cut into commands.

use std::vec::Vec;

use super::error::TraceError;
use super::event::{Action, Signal, Timed};
use crate::board::Model;
use crate::time::{Instant, Span};
use crate::wd179x::{Command, Kind, Register, Status};

/// A longer stretch is cut, so that memory stays flat. No command has this many distinct events.
const LONGEST: usize = 1 << 18;
/// Until this long after a command, some emulators still show the old status.
const STALE: Span = Span::micros(50);

/// An event, and the polls just like it that follow.
pub(super) struct Step {
    pub timed: Timed,
    pub repeats: u64,
}

/// A command write and all up to the next one. The first stretch of a trace has no write.
#[derive(Default)]
pub(super) struct Stretch {
    pub command: Option<Command>,
    /// That command was already running when the recording began, so no step writes it.
    pub is_resumed: bool,
    pub steps: Vec<Step>,
    /// The step that first shows the command to be over.
    pub end: Option<usize>,
    /// The last moment at which the command is known to have been running.
    pub busy_until: Instant,
    /// The first status read after the end.
    pub status: Option<Status>,
    /// Data register accesses before the end.
    pub transfers: usize,
}

impl Stretch {
    /// When the command was written.
    pub fn written(&self) -> Instant {
        self.steps[0].timed.at
    }

    /// Whether the final status was read, and had these bits.
    pub fn ends_with(&self, bits: Status) -> bool {
        self.status.is_some_and(|status| status.contains(bits))
    }

    /// The kind of the command, until it is seen to end.
    fn running(&self) -> Option<Kind> {
        let kind = self.command?.kind();
        (self.end.is_none() && kind != Kind::ForceInterrupt).then_some(kind)
    }

    fn push(&mut self, board: Model, timed: Timed) {
        let access = board.accessed(&timed.event.action);
        let status = match (&timed.event.action, access) {
            (Action::Read(..), Some((Register::Command, bits))) => {
                Some(Status::from_bits_retain(bits))
            }
            _ => None,
        };
        if let Some(kind) = self.running() {
            let is_transfer = matches!(access, Some((Register::Data, _))) && !kind.is_type1();
            self.watch_for_end(&timed, status, is_transfer);
        }
        let is_running = self.running().is_some();
        if !is_running {
            self.status = self.status.or(status);
        }
        if is_running
            && status.is_some()
            && let Some(last) = self.steps.last_mut()
            && last.timed.event.action == timed.event.action
        {
            last.repeats += 1;
            return;
        }
        let place = self.place_for(&timed);
        self.steps.insert(place, Step { timed, repeats: 0 });
    }

    /// Notes what an event shows of a command that was still running.
    fn watch_for_end(&mut self, timed: &Timed, status: Option<Status>, is_transfer: bool) {
        let start = self.steps.first().map_or(timed.at, |step| step.timed.at);
        let is_busy = status.is_some_and(|status| status.contains(Status::BUSY));
        let is_fresh = self.busy_until > start || timed.at - start > STALE;
        let is_interrupt = matches!(
            timed.event.action,
            Action::Line(Signal::Intrq | Signal::NmiAck | Signal::Nmi, true)
        );
        self.transfers += usize::from(is_transfer);
        if is_busy || is_transfer {
            self.busy_until = timed.at;
        } else if status.is_some() && is_fresh {
            self.end = Some(self.steps.len());
        } else if is_interrupt {
            self.end = Some(self.steps.len());
            self.busy_until = timed.at;
        } else {
            self.busy_until = self.busy_until.max(start);
        }
    }

    /// Where an event goes among the steps: last, unless it is READY. A log that samples its lines
    /// can list an effect of READY before READY.
    fn place_for(&self, timed: &Timed) -> usize {
        if self.end.is_some() || !matches!(timed.event.action, Action::Line(Signal::Ready, _)) {
            return self.steps.len();
        }
        let is_same_sample = |step: &&Step| {
            step.timed.at == timed.at && matches!(step.timed.event.action, Action::Line(..))
        };
        self.steps.len() - self.steps.iter().rev().take_while(is_same_sample).count()
    }
}

/// Cuts events at each command write. `running` is the command that they begin in, if any.
pub(super) fn stretches(
    board: Model,
    running: Option<Command>,
    mut events: impl Iterator<Item = Result<Timed, TraceError>>,
) -> impl Iterator<Item = Result<Stretch, TraceError>> {
    let mut current = Stretch {
        command: running,
        is_resumed: running.is_some(),
        ..Stretch::default()
    };
    core::iter::from_fn(move || {
        for timed in events.by_ref() {
            let timed = match timed {
                Ok(timed) => timed,
                Err(error) => return Some(Err(error)),
            };
            let command = board.command_written(&timed.event.action);
            if command.is_none() && current.steps.len() < LONGEST {
                current.push(board, timed);
                continue;
            }
            let finished = core::mem::take(&mut current);
            current.command = command;
            current.push(board, timed);
            if !finished.steps.is_empty() {
                return Some(Ok(finished));
            }
        }
        if current.steps.is_empty() {
            return None;
        }
        Some(Ok(core::mem::take(&mut current)))
    })
}
