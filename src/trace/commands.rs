//! A WD179x trace, cut into commands.

use std::vec::Vec;

use super::TraceError;
use super::event::{Action, Signal, Timed};
use super::header::Board;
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

/// A command write and all up to the next one. The first stretch of a trace has no command.
#[derive(Default)]
pub(super) struct Stretch {
    pub command: Option<Command>,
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
    fn push(&mut self, board: Board, timed: Timed) {
        let running = self.end.is_none()
            && self
                .command
                .is_some_and(|command| command.kind() != Kind::ForceInterrupt);
        let (access, is_read) = match timed.event.action {
            Action::Read(address, value) => (board.register(address, value), true),
            Action::Write(address, value) => (board.register(address, value), false),
            _ => (None, false),
        };
        let status = access
            .filter(|&(register, _)| is_read && register == Register::Command)
            .map(|(_, v)| Status::from_bits_retain(v));
        if running {
            let start = self.steps.first().map_or(timed.at, |step| step.timed.at);
            let is_transfer = matches!(access, Some((Register::Data, _)))
                && !self.command.is_some_and(|c| c.kind().is_type1());
            self.transfers += usize::from(is_transfer);
            match status {
                Some(status) if status.contains(Status::BUSY) => self.busy_until = timed.at,
                Some(_) if self.busy_until > start || timed.at - start > STALE => {
                    self.end = Some(self.steps.len())
                }
                _ if is_transfer => self.busy_until = timed.at,
                _ if matches!(
                    timed.event.action,
                    Action::Line(Signal::Intrq | Signal::NmiAck | Signal::Nmi, true)
                ) =>
                {
                    (self.end, self.busy_until) = (Some(self.steps.len()), timed.at);
                }
                _ => self.busy_until = self.busy_until.max(start),
            }
        }
        if self.end.is_some() || !running {
            self.status = self.status.or(status);
        }
        let is_end = self.end == Some(self.steps.len());
        match self.steps.last_mut() {
            Some(last)
                if running
                    && !is_end
                    && status.is_some()
                    && last.timed.event.action == timed.event.action =>
            {
                last.repeats += 1;
            }
            // A log that samples its lines can list an effect of READY before READY.
            Some(_)
                if self.end.is_none()
                    && matches!(timed.event.action, Action::Line(Signal::Ready, _)) =>
            {
                let same_sample = |step: &Step| {
                    step.timed.at == timed.at && matches!(step.timed.event.action, Action::Line(..))
                };
                let at = self
                    .steps
                    .iter()
                    .rposition(|step| !same_sample(step))
                    .map_or(0, |last| last + 1);
                self.steps.insert(at, Step { timed, repeats: 0 });
            }
            _ => self.steps.push(Step { timed, repeats: 0 }),
        }
    }
}

/// Cuts events at each command write.
pub(super) fn stretches(
    board: Board,
    mut events: impl Iterator<Item = Result<Timed, TraceError>>,
) -> impl Iterator<Item = Result<Stretch, TraceError>> {
    let mut current = Stretch::default();
    core::iter::from_fn(move || {
        for timed in events.by_ref() {
            let timed = match timed {
                Ok(timed) => timed,
                Err(error) => return Some(Err(error)),
            };
            let command = match timed.event.action {
                Action::Write(address, value) => board
                    .register(address, value)
                    .filter(|&(register, _)| register == Register::Command),
                _ => None,
            };
            let next = Stretch {
                command: command.map(|(_, byte)| Command::new(byte)),
                ..Stretch::default()
            };
            let finished = (command.is_some() || current.steps.len() == LONGEST)
                .then(|| core::mem::replace(&mut current, next));
            current.push(board, timed);
            if let Some(finished) = finished.filter(|finished| !finished.steps.is_empty()) {
                return Some(Ok(finished));
            }
        }
        Some(core::mem::take(&mut current))
            .filter(|last| !last.steps.is_empty())
            .map(Ok)
    })
}
