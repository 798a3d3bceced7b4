//! The RON trace format.

use std::boxed::Box;
use std::string::{String, ToString};
use std::vec::Vec;
use std::{format, vec};

use ron::value::RawValue;
use serde::{Deserialize, Serialize};

use super::event::{Action, Event, Signal};
use super::header::{Board, DiskRef, DriveSetup, Header, Origin, VERSION};
use super::series::{Cursor, Series};
use super::{MAX_EVENTS, Trace, TraceError};
use crate::Clock;

pub(super) const CLOSING: &str = "    ],\n)\n";

#[derive(Deserialize)]
#[serde(rename = "Trace", deny_unknown_fields)]
struct File<'a> {
    version: u32,
    origin: Origin,
    board: Board,
    clock: Clock,
    #[serde(default)]
    two_mhz: bool,
    #[serde(default)]
    ready_wired: bool,
    #[serde(default)]
    disks: Vec<DiskRef>,
    #[serde(default)]
    drives: Vec<DriveSetup>,
    #[serde(default)]
    state: String,
    /// Left as text at first, which shows the line that each is on.
    #[serde(borrow)]
    steps: Vec<&'a RawValue>,
}

/// The first number of each is the cycles since the step before.
#[derive(Deserialize)]
enum Step {
    R(Series, u16, Series),
    W(Series, u16, Series),
    Line(Series, Signal, u8),
    Insert(Series, u8, u32),
    Eject(Series, u8),
    Reset(Series),
    Clock(Series, Clock),
    Note(Series, String),
    End(Series),
    Repeat(u64, Vec<Step>),
}

/// A value as RON, on one line.
pub(super) fn spell(value: &impl Serialize) -> String {
    let config = ron::ser::PrettyConfig::new()
        .depth_limit(0)
        .compact_structs(true)
        .compact_arrays(true);
    ron::ser::to_string_pretty(value, config).unwrap_or_default()
}

/// A trace up to its first step.
pub(super) fn opening(header: &Header) -> String {
    let list = |items: Vec<String>| {
        format!(
            "[\n{}    ]",
            items
                .iter()
                .map(|item| format!("        {item},\n"))
                .collect::<String>()
        )
    };
    let state: Vec<_> = header
        .state
        .as_bytes()
        .chunks(96)
        .map(String::from_utf8_lossy)
        .collect();
    let fields = [
        ("version", VERSION.to_string(), true),
        ("origin", spell(&header.origin), true),
        ("board", spell(&header.board), true),
        ("clock", spell(&header.clock), true),
        ("two_mhz", "true".into(), header.two_mhz),
        ("ready_wired", "true".into(), header.ready_wired),
        (
            "disks",
            list(header.disks.iter().map(spell).collect()),
            !header.disks.is_empty(),
        ),
        (
            "drives",
            list(header.drives.iter().map(spell).collect()),
            !header.drives.is_empty(),
        ),
        (
            "state",
            format!("\"\n        {}\"", state.join("\n        ")),
            !state.is_empty(),
        ),
    ];
    let shown = fields
        .iter()
        .filter(|(.., shown)| *shown)
        .map(|(name, value, _)| format!("    {name}: {value},\n"));
    format!("Trace(\n{}    steps: [\n", shown.collect::<String>())
}

pub(super) fn open<'a>(text: &str) -> Result<Trace<'a>, TraceError> {
    #[derive(Deserialize)]
    #[serde(rename = "Trace")]
    struct Versioned {
        version: u32,
    }

    let syntax = |first_line: u64, error: ron::error::SpannedError| TraceError::Syntax {
        line: first_line + error.span.end.line as u64 - 1,
        cause: error.code.to_string(),
    };
    let file: File<'_> = ron::from_str(text).map_err(|error| match ron::from_str(text) {
        Ok(Versioned { version }) if version > VERSION => TraceError::Newer(version),
        _ => syntax(1, error),
    })?;
    let File {
        version,
        origin,
        board,
        clock,
        two_mhz,
        ready_wired,
        disks,
        drives,
        mut state,
        steps,
    } = file;
    if version > VERSION {
        return Err(TraceError::Newer(version));
    }
    state.retain(|c| c.is_ascii_hexdigit());

    let (mut line, mut offset, mut events, mut loops) = (1, 0, 0_u64, Vec::new());
    for raw in steps {
        let source = raw.trim().get_ron();
        let start = source.as_ptr().addr() - text.as_ptr().addr();
        line += text[offset..start]
            .bytes()
            .filter(|&byte| byte == b'\n')
            .count() as u64;
        offset = start;
        let (passes, body) = match ron::from_str(source).map_err(|error| syntax(line, error))? {
            Step::Repeat(passes, body) => (passes, body),
            step => (1, vec![step]),
        };
        events = events.saturating_add(passes.saturating_mul(body.len() as u64));
        loops.push(Loop {
            line,
            passes,
            cursors: vec![Default::default(); body.len()],
            body,
            done: 0,
        });
    }
    if events > MAX_EVENTS {
        return Err(TraceError::TooLarge);
    }
    let mut cycle = 0_u64;
    let events = loops.into_iter().flatten().map(move |step| {
        let (line, after, action) = step?;
        cycle = cycle.saturating_add(after);
        Ok(Event {
            cycle,
            action,
            line,
        })
    });
    let header = Header {
        origin,
        board,
        clock,
        two_mhz,
        ready_wired,
        disks,
        drives,
        state,
    };
    Ok(Trace {
        header,
        events: Box::new(events),
    })
}

struct Loop {
    line: u64,
    passes: u64,
    body: Vec<Step>,
    /// For each step's time and value.
    cursors: Vec<[Cursor; 2]>,
    done: u64,
}

impl Iterator for Loop {
    type Item = Result<(u64, u64, Action), TraceError>;

    fn next(&mut self) -> Option<Self::Item> {
        let length = self.body.len() as u64;
        let index = (self.done < self.passes * length).then(|| self.done % length)? as usize;
        self.done += 1;
        let unfolded = unfold(&self.body[index], &mut self.cursors[index]);
        Some(
            unfolded
                .map(|(after, action)| (self.line, after, action))
                .map_err(|cause| TraceError::Syntax {
                    line: self.line,
                    cause,
                }),
        )
    }
}

fn unfold(step: &Step, [times, values]: &mut [Cursor; 2]) -> Result<(u64, Action), String> {
    let bad = |item: &str| format!("{item:?} is not a number, or one with a count");
    let mut byte = |series: &Series| {
        let value = series.next(values, 16).map_err(bad)?;
        u8::try_from(value).map_err(|_| format!("{value:#X} is not a byte"))
    };
    let (after, action) = match step {
        Step::R(after, address, value) => (after, Action::Read(*address, byte(value)?)),
        Step::W(after, address, value) => (after, Action::Write(*address, byte(value)?)),
        Step::Line(after, signal, level) => (after, Action::Line(*signal, *level != 0)),
        Step::Insert(after, drive, disk) => (after, Action::Insert(*drive, *disk)),
        Step::Eject(after, drive) => (after, Action::Eject(*drive)),
        Step::Reset(after) => (after, Action::Reset),
        Step::Clock(after, clock) => (after, Action::Clock(*clock)),
        Step::Note(after, text) => (after, Action::Note(text.chars().take(256).collect())),
        Step::End(after) => (after, Action::End),
        Step::Repeat(..) => return Err("one Repeat cannot hold another".into()),
    };
    Ok((after.next(times, 10).map_err(bad)?, action))
}
