//! A trace at a glance.

use std::format;
use std::io::{self, Write};
use std::string::{String, ToString};

use super::commands::{Stretch, stretches};
use super::divergence::millis;
use super::error::TraceError;
use super::event::{Action, Events, Timed, timed};
use super::header::{Board, Header};
use super::nibbles::{Field, Framer};
use crate::wd179x::{Command, Kind, Register};

/// In a Step command, the flag that has it update the track register.
const UPDATE_TRACK: u8 = 0x10;

pub(super) fn write(
    header: &Header,
    events: Events<'_>,
    out: impl Write,
) -> Result<(), TraceError> {
    let events = timed(header.clock, events);
    if header.board.is_disk_ii() {
        write_disk_ii(events, out)
    } else {
        write_wd179x(header.board, events, out)
    }
}

fn write_line(out: &mut impl Write, timed: &Timed, text: &str) -> io::Result<()> {
    let time = timed.at.to_string();
    writeln!(out, "{time:>14}  line {:<8} {text}", timed.event.line)
}

fn write_wd179x(
    board: Board,
    events: impl Iterator<Item = Result<Timed, TraceError>>,
    mut out: impl Write,
) -> Result<(), TraceError> {
    let mut registers = Registers::default();
    for stretch in stretches(board, events) {
        let stretch = stretch?;
        if let Some(command) = stretch.command {
            registers.follow(command);
            let text = describe_command(command, &stretch, &registers);
            write_line(&mut out, &stretch.steps[0].timed, &text)?;
        }
        for step in &stretch.steps {
            match &step.timed.event.action {
                access @ (Action::Read(..) | Action::Write(..)) => {
                    if let Some((register, value)) = board.accessed(access) {
                        registers.set(register, value);
                    }
                }
                Action::Line(..) | Action::End => {}
                other => write_line(&mut out, &step.timed, &other.to_string())?,
            }
        }
    }
    Ok(())
}

/// A WD179x's registers, as far as the trace shows them.
#[derive(Default)]
struct Registers {
    track: Option<u8>,
    sector: Option<u8>,
    data: Option<u8>,
}

impl Registers {
    fn set(&mut self, register: Register, value: u8) {
        match register {
            Register::Command => {}
            Register::Track => self.track = Some(value),
            Register::Sector => self.sector = Some(value),
            Register::Data => self.data = Some(value),
        }
    }

    /// Does to the track register what a command will.
    fn follow(&mut self, command: Command) {
        let updates = command.bits() & UPDATE_TRACK != 0;
        self.track = match command.kind() {
            Kind::Restore => Some(0),
            Kind::Seek => self.data,
            Kind::StepIn if updates => self.track.map(|track| track.wrapping_add(1)),
            Kind::StepOut if updates => self.track.map(|track| track.saturating_sub(1)),
            Kind::Step if updates => None,
            _ => self.track,
        };
    }
}

fn describe_command(command: Command, stretch: &Stretch, registers: &Registers) -> String {
    let show = |value: Option<u8>| value.map_or("?".into(), |value| value.to_string());
    let track = show(registers.track);
    let mut text = match command.kind() {
        Kind::Seek => format!("{command} to track {track}"),
        Kind::ReadSector | Kind::WriteSector => {
            format!("{command}, track {track} sector {}", show(registers.sector))
        }
        _ => command.to_string(),
    };
    if stretch.transfers > 0 {
        text += &format!(", {} bytes", stretch.transfers);
    }
    if let Some(end) = stretch.end {
        let duration = stretch.steps[end].timed.at - stretch.written();
        text += &format!(", {}", millis(duration));
    } else if command.kind() != Kind::ForceInterrupt {
        text += ", unfinished";
    }
    if let Some(status) = stretch.status {
        text += &format!(", status {}", status.named(command));
    }
    text
}

fn write_disk_ii(
    events: impl Iterator<Item = Result<Timed, TraceError>>,
    mut out: impl Write,
) -> Result<(), TraceError> {
    let mut switches = Switches::default();
    let mut framer = Framer::new();
    for timed in events {
        let timed = timed?;
        if let Some(field) = framer.push(&timed) {
            write_field(&mut out, &field)?;
        }
        if let Some(text) = switches.describe(&timed.event.action, framer.q7) {
            write_line(&mut out, &timed, &text)?;
        }
    }
    if let Some(field) = framer.finish() {
        write_field(&mut out, &field)?;
    }
    Ok(())
}

fn write_field(out: &mut impl Write, field: &Field) -> io::Result<()> {
    let length = field.nibbles.len();
    let text = match field.address() {
        Some([volume, track, sector]) => {
            format!("address field: volume {volume} track {track} sector {sector}")
        }
        None if field.is_address => format!("address field: {length} nibbles"),
        None => format!("data field: {length} nibbles"),
    };
    write_line(out, &field.nibbles[0].timed, &text)
}

/// A Disk II's soft switches, as far as the trace shows them.
#[derive(Default)]
struct Switches {
    /// The four phases, the motor and the drive.
    on: [bool; 6],
    /// Nibbles stored since writing began.
    stores: u64,
}

impl Switches {
    const MOTOR: usize = 4;
    const DRIVE: usize = 5;

    /// What an action changes, if that is worth a line.
    fn describe(&mut self, action: &Action, is_writing: bool) -> Option<String> {
        let address = match action {
            Action::Read(address, _) | Action::Write(address, _) => address,
            Action::Line(..) | Action::End => return None,
            other => return Some(other.to_string()),
        };
        if is_writing && matches!(action, Action::Write(..)) {
            self.stores += 1;
        }
        if !is_writing && self.stores > 0 {
            let stores = core::mem::take(&mut self.stores);
            return Some(format!("wrote {stores} nibbles"));
        }
        let switch = usize::from(address >> 1 & 7);
        let on = address & 1 != 0;
        if *self.on.get(switch)? == on {
            return None;
        }
        self.on[switch] = on;
        match (switch, on) {
            (Self::MOTOR, true) => Some("motor on".into()),
            (Self::MOTOR, false) => Some("motor off".into()),
            (Self::DRIVE, _) => Some(format!("drive {}", 1 + u8::from(on))),
            (phase, true) => Some(format!("phase {phase}")),
            (_, false) => None,
        }
    }
}
