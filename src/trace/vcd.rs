//! A trace as a Value Change Dump (IEEE 1364). No text from the trace goes into it.

use std::io::Write;

use super::event::{Action, Signal, timed};
use super::{Trace, TraceError};
use crate::wd179x::Register;

const SWITCHES: [&str; 8] = [
    "PHASE0", "PHASE1", "PHASE2", "PHASE3", "MOTOR", "DRIVE2", "Q6", "Q7",
];

pub(super) fn write(trace: Trace<'_>, mut out: impl Write) -> Result<(), TraceError> {
    let (apple, board) = (trace.is_disk_ii(), trace.header.board);
    writeln!(
        out,
        "$version hubring $end\n$timescale 1 ns $end\n$scope module card $end"
    )?;
    writeln!(
        out,
        "$var wire 16 A ADDRESS $end\n$var wire 8 D DATA $end\n$var event 1 R READ $end\n$var event 1 W WRITE $end"
    )?;
    for signal in Signal::ALL
        .into_iter()
        .filter(|&signal| !apple || signal == Signal::Index)
    {
        let kind = if signal == Signal::NmiAck {
            "event"
        } else {
            "wire"
        };
        writeln!(
            out,
            "$var {kind} 1 s{} {} $end",
            signal as u8,
            signal.name()
        )?;
    }
    writeln!(out, "$var event 1 I INDEX_EDGE $end")?;
    if apple {
        SWITCHES
            .iter()
            .enumerate()
            .try_for_each(|(index, name)| writeln!(out, "$var wire 1 q{index} {name} $end"))?;
    } else {
        writeln!(
            out,
            "$var wire 8 C COMMAND $end\n$var wire 8 S STATUS $end\n$var wire 8 L LATCH $end"
        )?;
    }
    writeln!(out, "$upscope $end\n$enddefinitions $end")?;

    let mut latest = None;
    for timed in timed(trace.header.clock, trace.events) {
        let timed = timed?;
        if latest.replace(timed.at) != Some(timed.at) {
            writeln!(out, "#{}", timed.at.0)?;
        }
        let (address, value, is_write) = match timed.event.action {
            Action::Read(address, value) => (address, value, false),
            Action::Write(address, value) => (address, value, true),
            Action::Line(signal, level) if !apple || signal == Signal::Index => {
                writeln!(
                    out,
                    "{}s{}{}",
                    u8::from(level),
                    signal as u8,
                    if level && signal == Signal::Index {
                        "\n1I"
                    } else {
                        ""
                    }
                )?;
                continue;
            }
            _ => continue,
        };
        writeln!(
            out,
            "b{address:b} A\nb{value:b} D\n1{}",
            if is_write { 'W' } else { 'R' }
        )?;
        match board.register(address, value) {
            Some((Register::Command, value)) => {
                writeln!(out, "b{value:b} {}", if is_write { 'C' } else { 'S' })?
            }
            None if apple => writeln!(out, "{}q{}", address & 1, address >> 1 & 7)?,
            None if is_write => writeln!(out, "b{value:b} L")?,
            _ => {}
        }
    }
    Ok(())
}
