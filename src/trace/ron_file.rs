//! The RON trace format.

use std::boxed::Box;
use std::string::{String, ToString};
use std::vec::Vec;
use std::{format, vec};

use ron::value::RawValue;
use serde::{Deserialize, Serialize};

use super::error::{MAX_EVENTS, TraceError};
use super::event::{Action, Event, Events, Signal};
use super::header::{DiskRef, DriveSetup, Header, Origin, VERSION};
use super::series::{Cursor, Series};
use crate::Clock;
use crate::board::Model;

pub(super) const CLOSING: &str = "    ],\n)\n";

#[derive(Deserialize)]
#[serde(rename = "Trace", deny_unknown_fields)]
struct File<'a> {
    version: u32,
    origin: Origin,
    #[serde(default)]
    timing: u32,
    board: Model,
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
    Protect(Series, u8, bool),
    Fast(Series, bool),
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
    let mut text = String::from("Trace(\n");
    let mut field = |name: &str, value: &str| text += &format!("    {name}: {value},\n");
    field("version", &header.version.to_string());
    field("origin", &spell(&header.origin));
    if header.origin == Origin::Hubring && header.version >= 3 {
        field("timing", &header.timing.to_string());
    }
    field("board", &spell(&header.board));
    field("clock", &spell(&header.clock));
    if header.two_mhz {
        field("two_mhz", "true");
    }
    if header.ready_wired {
        field("ready_wired", "true");
    }
    if !header.disks.is_empty() {
        field("disks", &spell_list(&header.disks));
    }
    if !header.drives.is_empty() {
        field("drives", &spell_list(&header.drives));
    }
    if !header.state.is_empty() {
        field("state", &spell_long(&header.state));
    }
    text + "    steps: [\n"
}

/// A list with one item on each line.
fn spell_list(items: &[impl Serialize]) -> String {
    let mut text = String::from("[\n");
    for item in items {
        text += &format!("        {},\n", spell(item));
    }
    text + "    ]"
}

/// A string of digits, broken into lines.
fn spell_long(digits: &str) -> String {
    let mut text = String::from('"');
    for line in digits.as_bytes().chunks(96) {
        text += "\n        ";
        text += &String::from_utf8_lossy(line);
    }
    text + "\""
}

pub(super) fn open<'a>(text: &str) -> Result<(Header, Events<'a>), TraceError> {
    let mut file = parse_file(text)?;
    let loops = parse_steps(text, &file.steps)?;
    file.state.retain(|c| c.is_ascii_hexdigit());
    let header = Header {
        version: file.version,
        // Before version 3, the two were one number.
        timing: match file.timing {
            0 => file.version,
            stated => stated,
        },
        origin: file.origin,
        board: file.board,
        clock: file.clock,
        two_mhz: file.two_mhz,
        ready_wired: file.ready_wired,
        disks: file.disks,
        drives: file.drives,
        state: file.state,
    };
    let events = Unfolding {
        loops: loops.into_iter(),
        cycle: 0,
    };
    Ok((header, Box::new(events)))
}

fn parse_file(text: &str) -> Result<File<'_>, TraceError> {
    #[derive(Deserialize)]
    #[serde(rename = "Trace")]
    struct Versioned {
        version: u32,
    }

    match ron::from_str::<File<'_>>(text) {
        Ok(file) if file.version > VERSION => Err(TraceError::Newer(file.version)),
        Ok(file) => Ok(file),
        // A later version's fields are no fault of the file.
        Err(error) => match ron::from_str(text) {
            Ok(Versioned { version }) if version > VERSION => Err(TraceError::Newer(version)),
            _ => Err(syntax_error(1, &error)),
        },
    }
}

/// Each step as a loop, if only of one pass. `steps` are parts of `text`.
fn parse_steps(text: &str, steps: &[&RawValue]) -> Result<Vec<Loop>, TraceError> {
    let mut loops = Vec::new();
    let mut events = 0_u64;
    // The line on which `offset` lies.
    let mut line = 1;
    let mut offset = 0;
    for raw in steps {
        let source = raw.trim().get_ron();
        let start = source.as_ptr().addr() - text.as_ptr().addr();
        line += text[offset..start].matches('\n').count() as u64;
        offset = start;
        let step = ron::from_str(source).map_err(|error| syntax_error(line, &error))?;
        let (passes, body) = match step {
            Step::Repeat(passes, body) => (passes, body),
            step => (1, vec![step]),
        };
        events = events.saturating_add(passes.saturating_mul(body.len() as u64));
        loops.push(Loop {
            line,
            passes,
            cursors: vec![Default::default(); body.len()],
            body,
            next: 0,
        });
    }
    if events > MAX_EVENTS {
        return Err(TraceError::TooLarge);
    }
    Ok(loops)
}

/// An error in RON that starts on `first_line` of the file.
fn syntax_error(first_line: u64, error: &ron::error::SpannedError) -> TraceError {
    TraceError::Syntax {
        line: first_line + error.span.end.line as u64 - 1,
        cause: error.code.to_string(),
    }
}

/// The events that loops stand for.
struct Unfolding {
    /// The first is under way.
    loops: std::vec::IntoIter<Loop>,
    cycle: u64,
}

/// A step that may be repeated, or several.
struct Loop {
    line: u64,
    /// Those that are left, with the present one.
    passes: u64,
    body: Vec<Step>,
    /// For each step's time and value.
    cursors: Vec<[Cursor; 2]>,
    /// The step that comes next.
    next: usize,
}

impl Loop {
    fn is_done(&self) -> bool {
        self.passes == 0 || self.body.is_empty()
    }

    /// The next step: the cycles since the one before, and its action.
    #[inline]
    fn take_step(&mut self) -> Result<(u64, Action), String> {
        let index = self.next;
        self.next += 1;
        if self.next == self.body.len() {
            self.next = 0;
            self.passes -= 1;
        }
        unfold(&self.body[index], &mut self.cursors[index])
    }
}

impl Iterator for Unfolding {
    type Item = Result<Event, TraceError>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.loops.as_slice().first()?.is_done() {
            self.loops.next();
        }
        let present = self.loops.as_mut_slice().first_mut()?;
        let line = present.line;
        Some(match present.take_step() {
            Ok((after, action)) => {
                self.cycle = self.cycle.saturating_add(after);
                Ok(Event {
                    cycle: self.cycle,
                    action,
                    line,
                })
            }
            Err(cause) => Err(TraceError::Syntax { line, cause }),
        })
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
        Step::Protect(after, drive, protected) => (after, Action::Protect(*drive, *protected)),
        Step::Fast(after, fast) => (after, Action::Fast(*fast)),
        Step::Reset(after) => (after, Action::Reset),
        Step::Clock(after, clock) => (after, Action::Clock(*clock)),
        Step::Note(after, text) => (after, Action::Note(text.chars().take(256).collect())),
        Step::End(after) => (after, Action::End),
        Step::Repeat(..) => return Err("one Repeat cannot hold another".into()),
    };
    Ok((after.next(times, 10).map_err(bad)?, action))
}
