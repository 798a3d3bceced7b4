//! A trace at a glance.

use std::format;
use std::io::Write;
use std::string::String;

use super::commands::{Stretch, stretches};
use super::event::{Action, Timed, timed};
use super::header::Board;
use super::nibbles::{Field, Framer};
use super::{Trace, TraceError};
use crate::wd179x::{Kind, Register};

pub(super) fn write(trace: Trace<'_>, mut out: impl Write) -> Result<(), TraceError> {
    let (board, events) = (trace.header.board, timed(trace.header.clock, trace.events));
    let mut line = |at: &Timed, text: &str| {
        writeln!(
            out,
            "{:>14}  line {:<8} {text}",
            format!("{}", at.at),
            at.event.line
        )
    };
    if matches!(board, Board::DiskII(_)) {
        let mut summary = DiskII::default();
        let mut framer = Framer::new();
        for timed in events {
            let timed = timed?;
            framer
                .push(&timed)
                .iter()
                .try_for_each(|field| line(&field.nibbles[0].timed, &describe_field(field)))?;
            summary
                .describe(&timed, framer.q7)
                .iter()
                .try_for_each(|text| line(&timed, text))?;
        }
        return Ok(framer
            .finish()
            .iter()
            .try_for_each(|field| line(&field.nibbles[0].timed, &describe_field(field)))?);
    }
    // The track, sector and data registers, as far as the trace shows them.
    let mut registers = [None; 4];
    for stretch in stretches(board, events) {
        let stretch = stretch?;
        describe_command(&stretch, &mut registers)
            .iter()
            .try_for_each(|text| line(&stretch.steps[0].timed, text))?;
        for timed in stretch.steps.iter().map(|step| &step.timed) {
            match timed.event.action {
                Action::Read(address, value) | Action::Write(address, value) => {
                    board
                        .register(address, value)
                        .into_iter()
                        .for_each(|(register, value)| registers[register as usize] = Some(value));
                }
                Action::Line(..) | Action::End => {}
                ref other => line(timed, &format!("{other}"))?,
            }
        }
    }
    Ok(())
}

fn describe_command(stretch: &Stretch, registers: &mut [Option<u8>; 4]) -> Option<String> {
    const TRACK: usize = Register::Track as usize;
    let command = stretch.command?;
    let show = |value: Option<u8>| value.map_or("?".into(), |value| format!("{value}"));
    registers[TRACK] = match command.kind() {
        Kind::Restore => Some(0),
        Kind::Seek => registers[Register::Data as usize],
        _ if command.bits() & 0x10 == 0 => registers[TRACK],
        Kind::StepIn => registers[TRACK].map(|track| track.wrapping_add(1)),
        Kind::StepOut => registers[TRACK].map(|track| track.saturating_sub(1)),
        Kind::Step => None,
        _ => registers[TRACK],
    };
    let mut text = format!("{command}");
    match command.kind() {
        Kind::Seek => text += &format!(" to track {}", show(registers[TRACK])),
        Kind::ReadSector | Kind::WriteSector => {
            text += &format!(
                ", track {} sector {}",
                show(registers[TRACK]),
                show(registers[Register::Sector as usize])
            );
        }
        _ => {}
    }
    if stretch.transfers > 0 {
        text += &format!(", {} bytes", stretch.transfers);
    }
    match stretch.end {
        Some(end) => {
            text += &format!(
                ", {:.3} ms",
                (stretch.steps[end].timed.at - stretch.steps[0].timed.at).0 as f64 / 1e6
            )
        }
        None if command.kind() != Kind::ForceInterrupt => text += ", unfinished",
        None => {}
    }
    text.extend(
        stretch
            .status
            .map(|status| format!(", status {}", status.named(command))),
    );
    Some(text)
}

fn describe_field(field: &Field) -> String {
    match field.address() {
        Some([volume, track, sector]) => {
            format!("address field: volume {volume} track {track} sector {sector}")
        }
        None => format!(
            "{} field: {} nibbles",
            if field.is_address { "address" } else { "data" },
            field.nibbles.len()
        ),
    }
}

#[derive(Default)]
struct DiskII {
    switches: [bool; 6],
    stores: u64,
}

impl DiskII {
    fn describe(&mut self, timed: &Timed, writing: bool) -> Option<String> {
        let address = match timed.event.action {
            Action::Read(address, _) | Action::Write(address, _) => address,
            Action::Line(..) | Action::End => return None,
            ref other => return Some(format!("{other}")),
        };
        self.stores += u64::from(writing && matches!(timed.event.action, Action::Write(..)));
        if !writing && self.stores > 0 {
            return Some(format!(
                "wrote {} nibbles",
                core::mem::take(&mut self.stores)
            ));
        }
        let (switch, on) = (usize::from(address >> 1 & 7), address & 1 != 0);
        if core::mem::replace(self.switches.get_mut(switch)?, on) == on {
            return None;
        }
        match switch {
            4 => Some(format!("motor {}", if on { "on" } else { "off" })),
            5 => Some(format!("drive {}", 1 + u8::from(on))),
            phase => on.then(|| format!("phase {phase}")),
        }
    }
}
