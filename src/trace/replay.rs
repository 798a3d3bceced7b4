//! What every kind of replay shares.

use core::time::Duration;
use std::collections::VecDeque;
use std::format;
use std::string::String;
use std::vec::Vec;

use super::event::{Action, Timed, timed};
use super::header::{DRIVES, DiskRef, DriveSetup, Header, Origin};
use super::{Difference, Divergence, Trace, TraceError, exact, paced};
use crate::time::Instant;
use crate::wd179x::{Chip, Command, Register, Status};
use crate::{AnyCard, Card, Clock, Disk};

const HISTORY: usize = 8;
/// With `keep_going`, the replay stops after this many.
const MOST_DIVERGENCES: usize = 1000;

/// How to replay.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReplayOptions {
    /// By how much a command's duration may differ in a paced replay. The default is 2 ms.
    pub tolerance: Duration,
    /// And by what part of the duration more; this also bounds the disk's speed. The default is 0.02.
    pub relative_tolerance: f64,
    /// And by how much more for a Type I command. The default, 32 ms, is one step or one settling
    /// time, on which emulators disagree.
    pub seek_tolerance: Duration,
    /// Go on after a divergence in a paced replay, and report the first of each kind in each command.
    pub keep_going: bool,
    /// Pace even one of hubring's own recordings.
    pub paced: bool,
    /// Use this part instead of the recorded one.
    pub chip: Option<Chip>,
    /// The disk's angle follows the recording only when the motor starts, and no duration is compared.
    pub(crate) free_running: bool,
}

impl Default for ReplayOptions {
    fn default() -> Self {
        Self {
            tolerance: Duration::from_millis(2),
            relative_tolerance: 0.02,
            seek_tolerance: Duration::from_millis(32),
            keep_going: false,
            paced: false,
            chip: None,
            free_running: false,
        }
    }
}

/// How a replay went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Empty if the card did all that the recording shows.
    pub divergences: Vec<Divergence>,
    /// Whether every value and edge was compared at its exact cycle.
    pub exact: bool,
    /// Events gone through.
    pub events: u64,
    /// Commands; on a Disk II, in a paced replay, fields.
    pub commands: u64,
    /// On a WD179x in a paced replay, from the first command on a turning disk to the end of the last.
    pub(crate) working_time: Duration,
    /// The card at the end, with its disks.
    pub card: AnyCard,
}

pub(super) struct Replay<'a> {
    pub header: Header,
    pub options: &'a ReplayOptions,
    pub outcome: Outcome,
    /// The card's cycle.
    pub now: u64,
    /// The latest command, when it was written, and on which line.
    pub command: Option<(Command, Instant, u64)>,
    supplied: &'a [Disk],
    /// Disks that were taken out, by their index in the header.
    removed: Vec<(usize, Disk)>,
    in_drive: [Option<usize>; DRIVES],
    remark: Option<(u64, String)>,
    /// Each with the times that it was repeated.
    history: VecDeque<(Timed, u64)>,
    reported: Vec<Difference>,
}

pub(super) fn replay(
    trace: Trace<'_>,
    disks: &[Disk],
    options: &ReplayOptions,
) -> Result<Outcome, TraceError> {
    let (apple, Trace { mut header, events }) = (trace.is_disk_ii(), trace);
    let recorded_board = header.board;
    header.board = options
        .chip
        .map_or(header.board, |chip| header.board.with_chip(chip));
    if let Some(extra) = disks.get(header.disks.len()) {
        header.drives.push(DriveSetup {
            drive: 0,
            disk: Some(header.disks.len()),
            ..header
                .drives
                .iter()
                .find(|d| d.drive == 0)
                .cloned()
                .unwrap_or_default()
        });
        header.disks.push(DiskRef {
            write_protected: extra.is_write_protected(),
            ..DiskRef::default()
        });
    }
    let exact =
        header.origin == Origin::Hubring && !options.paced && header.board == recorded_board;
    let clock = if exact || apple {
        header.clock
    } else {
        Clock::NANOSECONDS
    };
    let card = header.card(disks, clock)?;
    let events = timed(header.clock, events);
    let in_drive = core::array::from_fn(|drive| {
        header
            .drives
            .iter()
            .rfind(|setup| setup.drive == drive)?
            .disk
    });
    let mut replay = Replay {
        outcome: Outcome {
            divergences: Vec::new(),
            exact,
            events: 0,
            commands: 0,
            working_time: Duration::ZERO,
            card,
        },
        header,
        options,
        now: 0,
        command: None,
        supplied: disks,
        removed: Vec::new(),
        in_drive,
        remark: None,
        history: VecDeque::new(),
        reported: Vec::new(),
    };
    match (exact, apple) {
        (true, _) => exact::run(&mut replay, events),
        (false, false) => paced::wd179x::run(&mut replay, events),
        (false, true) => paced::diskii::run(&mut replay, events),
    }?;
    if replay.outcome.events == 0 && replay.outcome.divergences.is_empty() {
        Err(TraceError::Empty)
    } else {
        Ok(replay.outcome)
    }
}

impl Replay<'_> {
    pub fn card(&mut self) -> &mut AnyCard {
        &mut self.outcome.card
    }

    pub fn is_over(&self) -> bool {
        let limit = if self.options.keep_going && !self.outcome.exact {
            MOST_DIVERGENCES
        } else {
            1
        };
        self.outcome.divergences.len() >= limit
    }

    /// Notes an event that has been dealt with, and `repeats` more like it.
    pub fn passed(&mut self, timed: &Timed, repeats: u64) {
        self.outcome.events += 1 + repeats;
        match timed.event.action {
            Action::Note(ref text) => self.remark = Some((timed.event.line, text.as_ref().into())),
            Action::Write(address, value) => {
                if let Some((Register::Command, command)) =
                    self.header.board.register(address, value)
                {
                    self.command = Some((Command::new(command), timed.at, timed.event.line));
                    self.begin_command();
                }
            }
            _ => {}
        }
        match self.history.back_mut() {
            Some((last, count)) if last.event.action == timed.event.action => *count += 1 + repeats,
            _ => self.history.push_back((timed.clone(), repeats)),
        }
        if self.history.len() > HISTORY {
            self.history.pop_front();
        }
    }

    pub fn begin_command(&mut self) {
        self.outcome.commands += 1;
        self.reported.clear();
    }

    /// The disk that an `Insert` names. One that was in a drive before keeps what was written to it.
    pub fn disk_for(&mut self, drive: u8, index: u32) -> Result<Disk, TraceError> {
        let index = index as usize;
        self.in_drive
            .get_mut(usize::from(drive))
            .into_iter()
            .for_each(|slot| *slot = Some(index));
        match self
            .removed
            .iter()
            .position(|&(removed, _)| removed == index)
        {
            Some(at) => Ok(self.removed.swap_remove(at).1),
            None => self.header.disk(index, self.supplied),
        }
    }

    /// Carries out a disk change, a reset or a write in a paced replay.
    pub fn perform(&mut self, action: &Action) -> Result<(), TraceError> {
        let now = self.now;
        match *action {
            Action::Write(address, value) => self.card().write(now, address, value),
            Action::Insert(drive, index) => {
                self.perform(&Action::Eject(drive))?;
                let disk = self.disk_for(drive, index)?;
                self.card()
                    .insert(now, drive.into(), disk)
                    .map_err(|error| TraceError::Header(format!("{error}")))?;
            }
            Action::Eject(drive) => {
                let index = self
                    .in_drive
                    .get_mut(usize::from(drive))
                    .and_then(Option::take);
                let disk = self.card().eject(now, drive.into());
                self.removed.extend(index.zip(disk));
            }
            Action::Reset => self.card().reset(now),
            _ => {}
        }
        Ok(())
    }

    /// A value read from `address`, with a status's bits named.
    pub fn describe(&self, address: u16, value: u8) -> (Difference, String) {
        match self.header.board.register(address, value) {
            Some((Register::Command, status)) => {
                let command = self
                    .command
                    .map_or(Command::new(0), |(command, ..)| command);
                (
                    Difference::Status,
                    format!("status {}", Status::from_bits_retain(status).named(command)),
                )
            }
            Some((Register::Track, track)) => {
                (Difference::Register, format!("track register {track:02X}"))
            }
            Some((Register::Sector, sector)) => (
                Difference::Register,
                format!("sector register {sector:02X}"),
            ),
            Some((Register::Data, data)) => (Difference::Data, format!("data {data:02X}")),
            None => (Difference::Data, format!("data {value:02X}")),
        }
    }

    pub fn diverge(
        &mut self,
        at: &Timed,
        difference: Difference,
        expected: String,
        actual: String,
    ) {
        if self.reported.contains(&difference) || self.is_over() {
            return;
        }
        self.reported.push(difference);
        let now = self.now;
        let drive = (0..DRIVES)
            .filter_map(|drive| self.outcome.card.drive_state(now, drive))
            .find(|state| state.selected);
        let past = |(timed, repeats): &(Timed, u64)| {
            let more = if *repeats > 0 {
                format!(", and {repeats} more times")
            } else {
                String::new()
            };
            format!(
                "line {}, {}: {}{more}",
                timed.event.line, timed.at, timed.event.action
            )
        };
        self.outcome.divergences.push(Divergence {
            difference,
            line: at.event.line,
            time: Duration::from_nanos(at.at.0),
            expected,
            actual,
            command: self
                .command
                .map(|(command, at, line)| format!("{command}, written at {at} (line {line})")),
            remark: self.remark.clone(),
            drive,
            history: self.history.iter().map(past).collect(),
        });
    }
}
