//! Text logs: a header of `# key: value` lines, then one timed access or signal a line.

use std::boxed::Box;
use std::io::BufRead;
use std::string::String;
use std::{format, vec};

use super::event::{Action, Event, Signal};
use super::header::{Board, DiskRef, DriveSetup, Header, Origin};
use super::lines::Lines;
use super::{Trace, TraceError};
use crate::diskii::Sequencer;
use crate::wd179x::{Chip, DriveSpec};
use crate::{Clock, Cylinder};

/// For this many nanoseconds after a store to a Disk II, cycles are counted from that store. Writing
/// needs exact intervals, and emulators differ on the Apple's clock: MAME's is 0.13% above ours.
const WRITING: u64 = 100_000;

/// What the header's lines have said so far.
struct Facts {
    origin: Origin,
    board: Option<Board>,
    chip: Chip,
    cpu: Option<Clock>,
    /// The times are those of a script's polls, not of a CPU's cycles.
    scripted: bool,
    two_mhz: bool,
    ready_wired: bool,
    spec: DriveSpec,
    cylinder: Cylinder,
    disk: Option<DiskRef>,
    write_protected: bool,
}

pub(super) fn open<'a>(mut lines: Lines<impl BufRead + 'a>) -> Result<Trace<'a>, TraceError> {
    let mut facts = Facts {
        origin: Origin::Emulator("unknown".into()),
        board: None,
        chip: Chip::default(),
        cpu: None,
        scripted: false,
        two_mhz: false,
        ready_wired: false,
        // Nothing in a log shows spin-up, and the index edges say when the disk is turning.
        spec: DriveSpec {
            spin_up_us: 0,
            index_pulse_us: 2000,
            ..DriveSpec::default()
        },
        cylinder: Cylinder(0),
        disk: None,
        write_protected: false,
    };
    let first = loop {
        if !lines.advance()? {
            return Err(TraceError::Empty);
        }
        let syntax = |cause| TraceError::Syntax {
            line: lines.number,
            cause,
        };
        if let Some(event) = parse(&lines.text).map_err(syntax)? {
            break event;
        }
        if let Some((key, value)) = lines.text.trim().trim_start_matches('#').split_once(':') {
            facts
                .learn(&key.trim().to_ascii_lowercase(), value.trim())
                .map_err(syntax)?;
        }
    };
    let on_apple = matches!(
        first.1,
        Action::Read(0xC000..0xC100, _) | Action::Write(0xC000..0xC100, _)
    );
    let header = facts.into_header(on_apple);

    let (hertz, _) = header.clock.into();
    let cycles = move |nanos: u64| {
        ((u128::from(nanos) * u128::from(hertz) + 500_000_000) / 1_000_000_000) as u64
    };
    let (mut next, mut latest, mut reached, mut store) = (Some(first), 0, 0, None);
    let mut read = move || loop {
        if let Some((time, action)) = next.take() {
            // Remarks are written out of turn, and only events must keep to the order.
            if time < latest && !matches!(action, Action::Note(_)) {
                return Err(TraceError::Syntax {
                    line: lines.number,
                    cause: format!("the time goes back from {latest} to {time}"),
                });
            }
            let noted = matches!(action, Action::Note(_));
            latest = if noted { latest } else { time };
            let cycle = match store {
                Some((time, cycle)) if latest - time < WRITING => {
                    cycles(latest - time).saturating_add(cycle)
                }
                _ => cycles(latest),
            };
            reached = cycle.max(reached);
            if on_apple && matches!(action, Action::Write(..)) {
                store = Some((latest, reached));
            }
            return Ok(Some(Event {
                cycle: reached,
                action,
                line: lines.number,
            }));
        }
        if !lines.advance()? {
            return Ok(None);
        }
        next = parse(&lines.text).map_err(|cause| TraceError::Syntax {
            line: lines.number,
            cause,
        })?;
    };
    Ok(Trace {
        header,
        events: Box::new(core::iter::from_fn(move || read().transpose())),
    })
}

/// A line's time in nanoseconds and its action, if it has one.
fn parse(line: &str) -> Result<Option<(u64, Action)>, String> {
    if let Some(comment) = line.trim_start().strip_prefix('#') {
        let remark = comment
            .trim()
            .strip_prefix('@')
            .and_then(|rest| rest.split_once(char::is_whitespace));
        return Ok(remark.and_then(|(time, text)| {
            Some((time.parse().ok()?, Action::Note(text.trim().into())))
        }));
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
    let time = time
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
        if number("level", 1)? == 1 {
            Action::Insert(0, 0)
        } else {
            Action::Eject(0)
        }
    } else {
        let signal = Signal::ALL.into_iter().find(|signal| is(signal.name()));
        Action::Line(
            signal.ok_or_else(|| format!("{} is not R, W or a signal", quote(kind)))?,
            number("level", 1)? == 1,
        )
    };
    words.next().map_or(Ok(Some((time, action))), |extra| {
        Err(format!("{} is one word too many", quote(extra)))
    })
}

fn quote(word: &str) -> String {
    format!("{:?}", word.chars().take(24).collect::<String>())
}

impl Facts {
    fn learn(&mut self, key: &str, value: &str) -> Result<(), String> {
        let lower = value.to_ascii_lowercase();
        let words = || lower.split(|c: char| c.is_whitespace() || c == ',');
        let number = || {
            words()
                .find_map(|word| word.parse::<u32>().ok())
                .ok_or_else(|| format!("{key} needs a number"))
        };
        match key {
            "emulator" => self.origin = Origin::Emulator(value.into()),
            "hardware" => self.origin = Origin::Hardware(value.into()),
            "board" => {
                let boards = [
                    ("coco", Board::Coco(self.chip)),
                    ("dragon", Board::Dragon(self.chip)),
                    ("diskii", Board::DiskII(Sequencer::Sixteen)),
                ];
                let found = boards.into_iter().find(|(name, _)| *name == lower);
                self.board = Some(found.ok_or("the board must be coco, dragon or diskii")?.1);
            }
            "chip" => {
                self.chip = words()
                    .find_map(Chip::from_name)
                    .ok_or_else(|| format!("{} is not a known chip", quote(value)))?
            }
            "chip-clock-hz" => self.two_mhz = number()? == 2_000_000,
            "cpu-clock-hz" => {
                self.cpu = Some(Clock::new(number()?, 1).ok_or("the CPU clock is out of range")?)
            }
            "line-resolution-ns" => self.scripted = true,
            // Of the machines that MAME logs come from, only this one has READY wired to its chip.
            "machine" => self.ready_wired |= lower.starts_with("trs80m3"),
            "ready-wired" => self.ready_wired = number()? != 0,
            "write-protect" => self.write_protected = number()? != 0,
            "initial-head" => self.cylinder = Cylinder(number()?.min(255) as u16),
            "drive" => {
                let tracks = words().find_map(|word| word.strip_suffix("-track")?.parse().ok());
                let rpm = words()
                    .zip(words().skip(1))
                    .find_map(|(figure, unit)| figure.parse().ok().filter(|_| unit == "rpm"));
                (self.spec.cylinders, self.spec.rpm) = (
                    tracks.unwrap_or(self.spec.cylinders),
                    rpm.unwrap_or(self.spec.rpm),
                );
                self.spec.sides = if lower.contains("single-sided") { 1 } else { 2 };
            }
            "disk-before-mfi" => {}
            _ if key.starts_with("disk-before") && !lower.starts_with("none") => {
                let (name, hash) = value.split_at(lower.rfind("sha256").unwrap_or(value.len()));
                let sha256 = hash.split_whitespace().nth(1).unwrap_or_default().into();
                self.disk = Some(DiskRef {
                    name: name.trim().into(),
                    sha256,
                    ..DiskRef::default()
                });
            }
            _ => {}
        }
        Ok(())
    }

    fn into_header(self, on_apple: bool) -> Header {
        let guess = if on_apple {
            Board::DiskII(Sequencer::Sixteen)
        } else {
            Board::Coco(self.chip)
        };
        let board = self.board.unwrap_or(guess).with_chip(self.chip);
        let apple = matches!(board, Board::DiskII(_));
        let clock = self.cpu.filter(|_| !self.scripted).unwrap_or(if apple {
            Clock::APPLE_NTSC
        } else {
            Clock::NANOSECONDS
        });
        let disk = self.disk.map(|disk| DiskRef {
            write_protected: self.write_protected,
            ..disk
        });
        let drive = DriveSetup {
            drive: 0,
            disk: disk.as_ref().map(|_| 0),
            cylinder: self.cylinder,
            spec: (!apple).then_some(self.spec),
        };
        Header {
            two_mhz: self.two_mhz,
            ready_wired: self.ready_wired,
            disks: disk.into_iter().collect(),
            drives: vec![drive],
            ..Header::new(self.origin, board, clock)
        }
    }
}
