//! Text logs: a header of `# key: value` lines, then one timed access or signal a line.

use std::boxed::Box;
use std::format;
use std::io::BufRead;
use std::string::String;

use super::error::TraceError;
use super::event::{Action, Event, Events, Signal};
use super::header::Header;
use super::lines::{Lines, quote};
use super::log_header::Facts;

/// For this many nanoseconds after a store to a Disk II, cycles are counted from that store. Writing
/// needs exact intervals, and emulators differ on the Apple's clock: MAME's is 0.13% above ours.
const WRITING: u64 = 100_000;

/// A line that has an action.
struct Entry {
    nanos: u64,
    action: Action,
}

/// A write to a Disk II.
#[derive(Clone, Copy)]
struct Store {
    nanos: u64,
    cycle: u64,
}

/// Turns the lines after the header into events.
struct Reader<R> {
    lines: Lines<R>,
    /// The entry that ended the header, until it has been taken.
    first: Option<Entry>,
    hertz: u32,
    on_apple: bool,
    /// The time of the latest event, and its cycle.
    nanos: u64,
    cycle: u64,
    latest_store: Option<Store>,
}

pub(super) fn open<'a>(
    mut lines: Lines<impl BufRead + 'a>,
) -> Result<(Header, Events<'a>), TraceError> {
    let mut facts = Facts::new();
    let first = loop {
        if !lines.advance()? {
            return Err(TraceError::Empty);
        }
        if let Some(entry) = parse(&lines.text).map_err(|cause| lines.error(cause))? {
            break entry;
        }
        if let Some((key, value)) = lines.text.trim().trim_start_matches('#').split_once(':') {
            let learnt = facts.learn(&key.trim().to_ascii_lowercase(), value.trim());
            learnt.map_err(|cause| lines.error(cause))?;
        }
    };
    let on_apple = matches!(
        first.action,
        Action::Read(0xC000..0xC100, _) | Action::Write(0xC000..0xC100, _)
    );
    let header = facts.into_header(on_apple);
    let (hertz, _) = header.clock.into();
    let mut reader = Reader {
        lines,
        first: Some(first),
        hertz,
        on_apple,
        nanos: 0,
        cycle: 0,
        latest_store: None,
    };
    let events = core::iter::from_fn(move || reader.next_event().transpose());
    Ok((header, Box::new(events)))
}

impl<R: BufRead> Reader<R> {
    fn next_entry(&mut self) -> Result<Option<Entry>, TraceError> {
        let mut entry = self.first.take();
        while entry.is_none() && self.lines.advance()? {
            entry = parse(&self.lines.text).map_err(|cause| self.lines.error(cause))?;
        }
        Ok(entry)
    }

    fn next_event(&mut self) -> Result<Option<Event>, TraceError> {
        let Some(Entry { nanos, action }) = self.next_entry()? else {
            return Ok(None);
        };
        // Remarks are written out of turn, and only the others must keep to the order.
        if !matches!(action, Action::Note(_)) {
            if nanos < self.nanos {
                let cause = format!("the time goes back from {} to {nanos}", self.nanos);
                return Err(self.lines.error(cause));
            }
            self.nanos = nanos;
        }
        let cycle = match self.latest_store {
            Some(store) if self.nanos - store.nanos < WRITING => {
                let since = self.cycles(self.nanos - store.nanos);
                store.cycle.saturating_add(since)
            }
            _ => self.cycles(self.nanos),
        };
        self.cycle = self.cycle.max(cycle);
        if self.on_apple && matches!(action, Action::Write(..)) {
            self.latest_store = Some(Store {
                nanos: self.nanos,
                cycle: self.cycle,
            });
        }
        Ok(Some(Event {
            cycle: self.cycle,
            action,
            line: self.lines.number,
        }))
    }

    /// To the nearest.
    fn cycles(&self, nanos: u64) -> u64 {
        const SECOND: u128 = 1_000_000_000;
        ((u128::from(nanos) * u128::from(self.hertz) + SECOND / 2) / SECOND) as u64
    }
}

/// A comment of the form `@1100000 text`.
fn parse_remark(comment: &str) -> Option<Entry> {
    let remark = comment.trim().strip_prefix('@')?;
    let (time, text) = remark.split_once(char::is_whitespace)?;
    Some(Entry {
        nanos: time.parse().ok()?,
        action: Action::Note(text.trim().into()),
    })
}

/// `None` for a line with no action.
fn parse(line: &str) -> Result<Option<Entry>, String> {
    if let Some(comment) = line.trim_start().strip_prefix('#') {
        return Ok(parse_remark(comment));
    }
    let mut words = line
        .split_whitespace()
        .take_while(|word| !word.starts_with('#'));
    let Some(time) = words.next() else {
        return Ok(None);
    };
    // Old editors end a file with control-Z.
    if time == "\x1A" {
        return Ok(None);
    }
    let nanos = time
        .parse()
        .map_err(|_| format!("{} is not a time in nanoseconds", quote(time)))?;
    let kind = words.next().ok_or("a time with nothing after it")?;
    let mut number = |what: &str, most: u16| {
        let word = words
            .next()
            .ok_or_else(|| format!("the {what} is missing"))?;
        let digits = ["$", "0x", "0X"]
            .iter()
            .find_map(|prefix| word.strip_prefix(prefix))
            .unwrap_or(word);
        u16::from_str_radix(digits, 16)
            .ok()
            .filter(|&n| n <= most)
            .ok_or_else(|| format!("{} is not a valid {what}", quote(word)))
    };
    let is = |name: &str| kind.eq_ignore_ascii_case(name);
    let action = if is("R") {
        Action::Read(number("address", 0xFFFF)?, number("value", 0xFF)? as u8)
    } else if is("W") {
        Action::Write(number("address", 0xFFFF)?, number("value", 0xFF)? as u8)
    } else if is("DISK") {
        match number("level", 1)? {
            1 => Action::Insert(0, 0),
            _ => Action::Eject(0),
        }
    } else if let Some(signal) = Signal::ALL.into_iter().find(|signal| is(signal.name())) {
        Action::Line(signal, number("level", 1)? == 1)
    } else {
        return Err(format!("{} is not R, W or a signal", quote(kind)));
    };
    match words.next() {
        Some(extra) => Err(format!("{} is one word too many", quote(extra))),
        None => Ok(Some(Entry { nanos, action })),
    }
}
