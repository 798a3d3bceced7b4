//! Paced replay on a WD179x.

use core::time::Duration;
use std::format;

use super::{Shift, millis};
use crate::card::{Card, Lines};
use crate::time::{Clock, Instant, Span};
use crate::trace::commands::{Step, Stretch, stretches};
use crate::trace::event::{Action, Signal, Timed};
use crate::trace::replay::Replay;
use crate::trace::{Difference, TraceError};
use crate::wd179x::{Controller, Kind, Pins, Register, Status};

/// From DRQ to the access, where the recording does not show it.
const LATENCY: u64 = 4000;
/// Logs sample the index every few microseconds, so a smaller error in angle is left alone.
const ANGLE_SLACK: u64 = 20_000;
/// No command on a turning disk takes longer, apart from a multi-sector one between its bytes.
const PATIENCE: u64 = 10_000_000_000;
/// Force Interrupt has taken effect by then in either density.
const STOP_TIME: u64 = 33_000;

/// The card's cycles are nanoseconds here.
struct Pacer<'r, 'a> {
    replay: &'r mut Replay<'a>,
    shift: Shift,
    /// The recording's latest index edge, while its motor and drive stay the same.
    index: Option<Instant>,
    /// The disk has been set to the recording's angle since the motor started.
    in_phase: bool,
    /// The recording's lines, once it has shown them: INTRQ's level, and when DRQ rose.
    intrq: Option<bool>,
    drq: Option<Option<Instant>>,
    /// When our chip's DRQ was first seen high, and when its command ended.
    our_drq: Option<u64>,
    our_end: Option<u64>,
    first_command: Option<u64>,
}

/// The command being paced.
struct Running<'s> {
    stretch: &'s Stretch,
    kind: Kind,
    start: u64,
    in_phase: bool,
    transferred: usize,
    last_transfer: Option<&'s Action>,
    /// The recording ends in lost data with no DRQ line to explain it, so its own pace is kept.
    keep_pace: bool,
}

pub(in crate::trace) fn run(
    replay: &mut Replay<'_>,
    events: impl Iterator<Item = Result<Timed, TraceError>>,
) -> Result<(), TraceError> {
    let board = replay.header.board;
    let mut pacer = Pacer {
        replay,
        shift: Shift::default(),
        index: None,
        in_phase: false,
        intrq: None,
        drq: None,
        our_drq: None,
        our_end: None,
        first_command: None,
    };
    let mut events = events.peekable();
    if let Some(Ok(first)) = events.peek() {
        pacer.count_nanoseconds_from(first);
    }
    for stretch in stretches(board, events) {
        pacer.stretch(&stretch?)?;
        if pacer.replay.is_over() {
            break;
        }
    }
    Ok(())
}

impl Pacer<'_, '_> {
    /// A card that was restored in mid-run still counts the recording's cycles.
    fn count_nanoseconds_from(&mut self, first: &Timed) {
        if self.replay.header.state.is_empty() {
            return;
        }
        let now = first.event.cycle.min(1 << 62);
        self.replay.card().set_clock(now, Clock::NANOSECONDS);
        self.replay.now = now;
        self.shift = Shift::between(first.at.0, now);
    }

    fn with_chip<T: Default>(&mut self, act: impl FnOnce(&mut Controller, u64) -> T) -> T {
        let now = self.replay.now;
        self.replay
            .card()
            .wd179x_mut()
            .map(|chip| act(chip, now))
            .unwrap_or_default()
    }

    fn is_busy(&mut self) -> bool {
        self.with_chip(|chip, _| chip.is_busy())
    }

    /// The selected drive, if its motor is on, and the time of its turn.
    fn turning(&mut self) -> Option<(usize, u64)> {
        self.with_chip(|chip, _| {
            let drive = chip.pins().bits().trailing_zeros() as usize;
            Some((
                drive,
                chip.drive_spec(drive)
                    .filter(|_| chip.pins().contains(Pins::MOTOR))?
                    .period()
                    .0,
            ))
        })
    }

    /// Runs to `limit`, or until `stop`. Says whether it stopped.
    fn run_until(&mut self, limit: u64, stop: impl Fn(Lines, bool) -> bool) -> bool {
        loop {
            let (now, lines, busy) = (self.replay.now, self.replay.card().lines(), self.is_busy());
            self.our_drq = lines.drq.then(|| self.our_drq.unwrap_or(now));
            self.our_end = (!busy).then(|| self.our_end.unwrap_or(now));
            if stop(lines, busy) || now >= limit {
                return stop(lines, busy);
            }
            self.replay.now = self
                .replay
                .card()
                .next_event()
                .map_or(limit, |due| due.clamp(now, limit));
            let now = self.replay.now;
            self.replay.card().advance(now);
        }
    }

    fn run_to(&mut self, at: Instant) {
        self.run_until(self.shift.apply(at.0), |_, _| false);
    }

    /// Turns the disk to where the recording's was at `at`, which is now.
    fn follow_angle(&mut self, at: Instant) {
        let (Some(index), Some((drive, period))) = (self.index, self.turning()) else {
            return;
        };
        if self.in_phase && self.replay.options.free_running {
            return;
        }
        let angle = (at - index).0 % period;
        let ours = self
            .with_chip(|chip, now| chip.drive_state(now, drive))
            .map_or(0.0, |state| state.angle);
        let error = angle.abs_diff((ours * period as f64) as u64);
        if error.min(period.saturating_sub(error)) > ANGLE_SLACK {
            self.with_chip(|chip, now| {
                chip.with_drive(now, drive, |drive, now| drive.set_angle(now, Span(angle)))
            });
        }
        self.in_phase = true;
    }

    fn stretch(&mut self, stretch: &Stretch) -> Result<(), TraceError> {
        let (mut steps, mut running) = (stretch.steps.iter().enumerate(), None);
        if let Some((command, (_, first))) = stretch
            .command
            .and_then(|command| Some((command, steps.next()?)))
        {
            running = self.start(stretch, command.kind(), &first.timed)?;
        }
        for (index, step) in steps {
            if let Some(ended) = running.take_if(|_| stretch.end == Some(index)) {
                self.finish(&ended, &step.timed);
            }
            self.follow_lines(&step.timed);
            match &mut running {
                Some(running) => self.during(running, step),
                None => self.between(&step.timed),
            }?;
            self.replay.passed(&step.timed, step.repeats);
            if self.replay.is_over() {
                return Ok(());
            }
        }
        running
            .zip(stretch.steps.last())
            .into_iter()
            .for_each(|(cut, last)| self.cut_short(&cut, &last.timed));
        Ok(())
    }

    fn start<'s>(
        &mut self,
        stretch: &'s Stretch,
        kind: Kind,
        write: &Timed,
    ) -> Result<Option<Running<'s>>, TraceError> {
        self.run_to(write.at);
        if !self.is_busy() {
            self.follow_angle(write.at);
        }
        self.replay.perform(&write.event.action)?;
        self.replay.passed(write, 0);
        let start = self.replay.now;
        if self.turning().is_some() {
            self.first_command.get_or_insert(start);
        }
        if kind == Kind::ForceInterrupt {
            let next = stretch
                .steps
                .iter()
                .skip(1)
                .find(|step| matches!(step.timed.event.action, Action::Read(..)));
            if let Some(early) = next.filter(|next| (next.timed.at - write.at).0 < STOP_TIME) {
                self.shift = Shift::between(early.timed.at.0, start + STOP_TIME);
            }
            return Ok(None);
        }
        let keep_pace = self.drq.is_none()
            && stretch
                .status
                .is_some_and(|status| status.contains(Status::LOST_DATA));
        Ok(Some(Running {
            stretch,
            kind,
            start,
            in_phase: self.in_phase,
            transferred: 0,
            last_transfer: None,
            keep_pace,
        }))
    }

    /// Keeps track of the recording's lines, and checks the speed of its disk.
    fn follow_lines(&mut self, timed: &Timed) {
        match timed.event.action {
            Action::Line(Signal::Intrq, level) => self.intrq = Some(level),
            Action::Line(Signal::Drq, level) => self.drq = Some(level.then_some(timed.at)),
            Action::Line(Signal::Index, true) => {
                let (last, period) = (
                    self.index.replace(timed.at),
                    self.turning().map(|(_, period)| period),
                );
                let Some((turn, period)) = last.map(|last| (timed.at - last).0).zip(period) else {
                    return;
                };
                if turn.abs_diff(period) > self.replay.options.allowance(Span(period)) {
                    let say = |turn| format!("a turn of {}", millis(turn));
                    self.replay
                        .diverge(timed, Difference::Speed, say(turn), say(period));
                }
            }
            _ => {}
        }
    }

    /// Does what is not a read, now.
    fn perform(&mut self, timed: &Timed) -> Result<(), TraceError> {
        let before = self.turning();
        match timed.event.action {
            Action::Line(Signal::Ready, level) if self.replay.header.ready_wired => {
                self.with_chip(|chip, now| {
                    chip.set_pins(
                        now,
                        if level {
                            chip.pins() - Pins::READY_LOW
                        } else {
                            chip.pins() | Pins::READY_LOW
                        },
                    );
                })
            }
            ref action => self.replay.perform(action)?,
        }
        if before != self.turning()
            || matches!(timed.event.action, Action::Insert(..) | Action::Eject(_))
        {
            (self.index, self.in_phase) = (None, false);
        }
        Ok(())
    }

    /// An event while the recording's command is running.
    fn during<'s>(
        &mut self,
        running: &mut Running<'s>,
        Step { timed, .. }: &'s Step,
    ) -> Result<(), TraceError> {
        let register = match timed.event.action {
            Action::Read(address, value) | Action::Write(address, value) => {
                self.replay.header.board.register(address, value)
            }
            Action::Line(Signal::Ready, _)
            | Action::Insert(..)
            | Action::Eject(_)
            | Action::Reset => None,
            _ => return Ok(()),
        };
        let is_transfer = matches!(register, Some((Register::Data, _))) && !running.kind.is_type1();
        if is_transfer {
            running.last_transfer = Some(&timed.event.action);
            self.await_transfer(running, timed);
        } else if matches!(timed.event.action, Action::Read(..)) {
            // Polls of the status, and of anything else while the chip is changing it.
            return Ok(());
        } else {
            // Under HALT the rest of the loop runs when the chip lets it.
            let paced = running.transferred < running.stretch.transfers && !running.keep_pace;
            let started = running.transferred > 0;
            self.run_until(self.shift.apply(timed.at.0), |lines, busy| {
                if busy { paced && lines.drq } else { started }
            });
        }
        match timed.event.action {
            Action::Read(address, value) => {
                self.compare(timed, address, value, 0, Some(running.transferred - 1))
            }
            _ => self.perform(timed)?,
        }
        Ok(())
    }

    fn await_transfer(&mut self, running: &mut Running<'_>, timed: &Timed) {
        running.transferred += 1;
        let latency = match self.drq {
            Some(Some(rose)) => (timed.at - rose).0,
            None if !running.keep_pace || running.transferred == 1 => LATENCY,
            _ => return self.run_to(timed.at),
        };
        // The command takes a moment to start, and until then DRQ is the last one's.
        self.run_until(running.start + 2 * STOP_TIME, |lines, _| !lines.drq);
        if self.run_until(self.replay.now + PATIENCE, |lines, busy| lines.drq || !busy) {
            self.run_until(
                self.our_drq
                    .map_or(0, |rose| rose.saturating_add(latency).min(1 << 62)),
                |_, _| false,
            );
        }
        self.shift = Shift::between(timed.at.0, self.replay.now);
    }

    /// Waits for our command to end where the recording's has, and compares the durations.
    fn finish(&mut self, running: &Running<'_>, timed: &Timed) {
        let (written, least) = (
            running.stretch.steps[0].timed.at,
            running.stretch.busy_until,
        );
        let recorded = (least - written).0..=(timed.at - written).0;
        self.go_on_transferring(running);
        if !self.run_until(self.replay.now + PATIENCE, |_, busy| !busy) {
            let expected = format!("the command ends after {}", millis(*recorded.end()));
            return self.replay.diverge(
                timed,
                Difference::Duration,
                expected,
                "it is still running, with nothing to end it".into(),
            );
        }
        let end = self.our_end.unwrap_or(self.replay.now);
        let ours = end - running.start;
        let nearest = ours.clamp(*recorded.start().min(recorded.end()), *recorded.end());
        if !self.replay.options.free_running && !self.is_close(running, nearest, ours) {
            let say = |duration| format!("the command takes {}", millis(duration));
            self.replay
                .diverge(timed, Difference::Duration, say(nearest), say(ours));
        }
        self.shift = Shift::between(written.0.saturating_add(nearest), end);
        self.replay.outcome.working_time =
            Duration::from_nanos(end - self.first_command.unwrap_or(end));
        self.run_to(timed.at);
        self.follow_angle(timed.at);
    }

    /// Tracks differ in length, and a loop that kept up with the recording's would keep up with ours.
    fn go_on_transferring(&mut self, running: &Running<'_>) {
        let kept_up = running
            .stretch
            .status
            .is_none_or(|status| !status.contains(Status::LOST_DATA));
        let Some(last) = running
            .last_transfer
            .filter(|_| kept_up && matches!(running.kind, Kind::ReadTrack | Kind::WriteTrack))
        else {
            return;
        };
        let limit = self.replay.now + PATIENCE;
        while self.run_until(limit, |lines, busy| lines.drq || !busy) && self.is_busy() {
            let now = self.replay.now;
            match *last {
                Action::Write(address, value) => self.replay.card().write(now, address, value),
                Action::Read(address, _) => drop(self.replay.card().read(now, address)),
                _ => return,
            }
        }
    }

    fn is_close(&mut self, running: &Running<'_>, recorded: u64, ours: u64) -> bool {
        let options = self.replay.options;
        let seek = if running.kind.is_type1() {
            Span::from(options.seek_tolerance).0
        } else {
            0
        };
        let (allowance, error) = (
            options.allowance(Span(recorded)).saturating_add(seek),
            recorded.abs_diff(ours),
        );
        let Some((_, turn)) = self.turning() else {
            return error <= allowance;
        };
        // The data sheet gives a time-out as four turns and as five.
        let timed_out = running
            .stretch
            .status
            .is_some_and(|status| status.contains(Status::NOT_FOUND));
        // A mark or an index that passes just as the command starts may be caught or missed.
        let transfer = (running.stretch.transfers as u64 + 48) * 32_000;
        let raced =
            !running.kind.is_type1() && recorded.min(ours) <= transfer.saturating_add(allowance);
        error <= allowance
            || (timed_out || raced) && error.abs_diff(turn) <= allowance
            || !running.in_phase && error <= allowance.saturating_add(turn)
    }

    /// The recording moves on without its command having ended. Ours must not have ended long before.
    fn cut_short(&mut self, running: &Running<'_>, last: &Timed) {
        let recorded = (running.stretch.busy_until - running.stretch.steps[0].timed.at).0;
        self.run_to(running.stretch.busy_until);
        let Some(ours) = self
            .our_end
            .map(|end| end.saturating_sub(running.start))
            .filter(|&ours| ours < recorded)
        else {
            return;
        };
        if !self.replay.options.free_running && !self.is_close(running, recorded, ours) {
            let expected = format!("the command is still running after {}", millis(recorded));
            self.replay.diverge(
                last,
                Difference::Duration,
                expected,
                format!("it ends after {}", millis(ours)),
            );
        }
    }

    /// An event while the recording's chip is idle.
    fn between(&mut self, timed: &Timed) -> Result<(), TraceError> {
        self.run_to(timed.at);
        match timed.event.action {
            Action::Line(Signal::Index, true) if !self.is_busy() => self.follow_angle(timed.at),
            Action::Line(Signal::Intrq, true) => {
                let limit = self
                    .replay
                    .now
                    .saturating_add(self.replay.options.allowance(Span(0)))
                    .min(1 << 62);
                if !self.run_until(limit, |lines, _| lines.intrq)
                    && !self.replay.options.free_running
                {
                    self.replay.diverge(
                        timed,
                        Difference::Line,
                        "INTRQ rises".into(),
                        "it stays low".into(),
                    );
                }
            }
            Action::Read(address, value) => match self.replay.header.board.register(address, value)
            {
                Some((Register::Command, _)) => self.read_status(timed, address, value),
                Some(_) => self.compare(timed, address, value, 0, None),
                None => {}
            },
            _ => self.perform(timed)?,
        }
        Ok(())
    }

    fn read_status(&mut self, timed: &Timed, address: u16, value: u8) {
        if self.intrq == Some(false) && self.replay.card().lines().intrq {
            self.replay.diverge(
                timed,
                Difference::Line,
                "INTRQ is low".into(),
                "it is high".into(),
            );
        }
        let (type1, selected) =
            self.with_chip(|chip, _| (chip.shows_type1_status(), chip.pins().bits() & 0x0F != 0));
        // Index pulses differ in width, and emulators disagree on what no drive at all answers.
        let ignored = match (type1, selected) {
            (false, _) => Status::empty(),
            (true, true) => Status::INDEX,
            (true, false) => Status::INDEX | Status::TRACK_0 | Status::WRITE_PROTECT,
        };
        self.compare(timed, address, value, ignored.bits(), None);
    }

    fn compare(
        &mut self,
        timed: &Timed,
        address: u16,
        value: u8,
        ignored: u8,
        byte: Option<usize>,
    ) {
        let now = self.replay.now;
        let found = self.replay.card().read(now, address);
        if (found ^ value) & !ignored != 0 {
            let ((difference, expected), (_, actual)) = (
                self.replay.describe(address, value),
                self.replay.describe(address, found),
            );
            let expected = byte.map_or(expected.clone(), |index| {
                format!("{expected} as byte {index} of the transfer")
            });
            self.replay.diverge(timed, difference, expected, actual);
        }
    }
}
