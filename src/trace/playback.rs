//! What every kind of replay shares: the card, its disks, and the reports of divergences.

use core::time::Duration;
use std::format;
use std::string::String;
use std::vec::Vec;

use super::divergence::{Difference, Divergence};
use super::error::TraceError;
use super::event::{Action, Timed};
use super::header::{DRIVES, Header};
use super::history::History;
use super::options::ReplayOptions;
use crate::time::Instant;
use crate::wd179x::{Command, Register, Status};
use crate::{AnyCard, Card, Disk};

/// With `keep_going`, the replay stops after this many.
const MOST_DIVERGENCES: usize = 1000;

/// How a replay went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Empty if the card did all that the recording shows.
    pub divergences: Vec<Divergence>,
    /// What a WD179x forgave, if the options asked, in the order in which each first came up.
    pub hazards: Vec<Forgiven>,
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

/// Something in a trace that would not have worked on a real chip. `docs/accuracy.md` lists these.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Forgiven {
    /// The hazard's name, such as `shared-latch`.
    pub name: &'static str,
    /// How often it came up.
    pub times: u64,
    /// The line of the trace by which it first had.
    pub line: u64,
    /// What the guest did that time, and what a real chip would have done.
    pub text: String,
}

/// A command, and where the trace has it.
#[derive(Clone, Copy)]
struct Written {
    command: Command,
    at: Instant,
    line: u64,
}

/// A replay under way.
pub(super) struct Playback<'a> {
    pub header: Header,
    pub options: &'a ReplayOptions,
    pub outcome: Outcome,
    /// The card's cycle.
    pub now: u64,
    supplied: &'a [Disk],
    /// Disks that were taken out, by their index in the header.
    removed: Vec<(usize, Disk)>,
    /// The index in the header of each drive's disk.
    in_drive: [Option<usize>; DRIVES],
    latest_command: Option<Written>,
    /// With its line.
    latest_remark: Option<(u64, String)>,
    history: History,
    /// What has differed in the latest command.
    reported: Vec<Difference>,
}

impl<'a> Playback<'a> {
    pub fn new(
        header: Header,
        card: AnyCard,
        supplied: &'a [Disk],
        options: &'a ReplayOptions,
        exact: bool,
    ) -> Self {
        let in_drive = core::array::from_fn(|drive| {
            let setup = header.drives.iter().rfind(|setup| setup.drive == drive)?;
            setup.disk
        });
        let outcome = Outcome {
            divergences: Vec::new(),
            hazards: Vec::new(),
            exact,
            events: 0,
            commands: 0,
            working_time: Duration::ZERO,
            card,
        };
        Self {
            header,
            options,
            outcome,
            now: 0,
            supplied,
            removed: Vec::new(),
            in_drive,
            latest_command: None,
            latest_remark: None,
            history: History::default(),
            reported: Vec::new(),
        }
    }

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

    fn take_hazards(&mut self, line: u64) {
        for message in self.card().take_messages() {
            let (Some(name), hazards) = (message.hazard, &mut self.outcome.hazards) else {
                continue;
            };
            match hazards.iter_mut().find(|hazard| hazard.name == name) {
                Some(hazard) => hazard.times += 1,
                None => hazards.push(Forgiven {
                    name,
                    times: 1,
                    line,
                    text: message.text,
                }),
            }
        }
    }

    /// Notes an event that has been dealt with, and `repeats` more like it.
    pub fn passed(&mut self, timed: &Timed, repeats: u64) {
        self.outcome.events += 1 + repeats;
        let line = timed.event.line;
        if self.options.hazards {
            self.take_hazards(line);
        }
        if let Action::Note(text) = &timed.event.action {
            self.latest_remark = Some((line, text.as_ref().into()));
        }
        if let Some(command) = self.header.board.command_written(&timed.event.action) {
            let at = timed.at;
            self.latest_command = Some(Written { command, at, line });
            self.begin_command();
        }
        self.history.add(timed, repeats);
    }

    pub fn begin_command(&mut self) {
        self.outcome.commands += 1;
        self.reported.clear();
    }

    /// The disk that an `Insert` names. One that was in a drive before keeps what was written to it.
    pub fn disk_for(&mut self, drive: u8, index: u32) -> Result<Disk, TraceError> {
        let index = index as usize;
        if let Some(slot) = self.in_drive.get_mut(usize::from(drive)) {
            *slot = Some(index);
        }
        match self.removed.iter().rposition(|&(known, _)| known == index) {
            Some(place) => Ok(self.removed.remove(place).1),
            None => self.header.disk(index, self.supplied),
        }
    }

    /// Carries out a disk change, a change of protection or of speed, a reset or a write in a paced replay.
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
                let slot = self.in_drive.get_mut(usize::from(drive));
                let index = slot.and_then(Option::take);
                let disk = self.card().eject(now, drive.into());
                if let (Some(index), Some(disk)) = (index, disk) {
                    self.removed.push((index, disk));
                }
            }
            Action::Protect(drive, protected) => {
                self.card()
                    .set_write_protected(now, drive.into(), protected);
            }
            Action::Fast(fast) => self.card().set_fast(now, fast),
            Action::Reset => self.card().reset(now),
            _ => {}
        }
        Ok(())
    }

    /// A value read from `address`, with a status's bits named.
    pub fn describe(&self, address: u16, value: u8) -> (Difference, String) {
        match self.header.board.register(address, value) {
            Some((Register::Command, status)) => {
                let latest = self.latest_command.map(|written| written.command);
                let named =
                    Status::from_bits_retain(status).named(latest.unwrap_or(Command::new(0)));
                (Difference::Status, format!("status {named}"))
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

    /// Reports a divergence, unless the latest command already has one of that kind.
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
        let command = self.latest_command.map(|Written { command, at, line }| {
            format!("{command}, written at {at} (line {line})")
        });
        self.outcome.divergences.push(Divergence {
            difference,
            line: at.event.line,
            time: Duration::from_nanos(at.at.0),
            expected,
            actual,
            command,
            remark: self.latest_remark.clone(),
            drive,
            history: self.history.describe(),
        });
    }
}
