//! The corpus's logs of the die, against the slow model and hubring.

use std::path::Path;

use super::bench::*;
use super::words::Model;

/// Cylinder, side, stride, first cell, and the cells.
struct Wrote(usize, usize, usize, usize, Vec<bool>);

#[derive(Default)]
struct Log {
    disk: String,
    pins: u16,
    hlt_delay: Time,
    watched: Vec<String>,
    start: Time,
    end: Time,
    actions: Vec<(Time, Action)>,
    /// A read that is near a change may give any of the values on either side.
    values: Vec<(Time, Vec<u8>)>,
    outputs: Run,
    last_write: Option<Wrote>,
}

fn time(text: &str) -> Time {
    (text.parse::<f64>().unwrap() * 10.0).round() as Time * 100
}

fn hex(text: &str) -> u16 {
    u16::from_str_radix(text, 16).unwrap()
}

/// `4E*3 00` is 4E 4E 4E 00.
fn expand(items: &[&str]) -> Vec<u16> {
    let run = |item: &&str| {
        let (value, count) = item.split_once('*').unwrap_or((item, "1"));
        vec![hex(value); count.parse().unwrap()]
    };
    items.iter().flat_map(run).collect()
}

impl Log {
    fn parse(text: &str) -> Self {
        let mut log = Self::default();
        for line in text.lines() {
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["#", "disk:", name] => log.disk = name.into(),
                ["#", "pins:", pins] => log.pins = hex(pins),
                ["#", "hlt-us:", delay] => log.hlt_delay = time(delay),
                ["#", "watch:", ref names @ ..] => {
                    log.watched = names.iter().map(|&name| name.into()).collect();
                }
                ["#", ..] | [] | [_] => {}
                [at, name, ref rest @ ..] => log.event(time(at), name, rest),
            }
        }
        log.actions.sort_by_key(|action| action.0);
        log.values.sort_by_key(|value| value.0);
        log.outputs.edges.sort_by_key(|edge| edge.0);
        log
    }

    fn event(&mut self, at: Time, name: &str, rest: &[&str]) {
        let number = |index: usize| rest[index].parse::<usize>().unwrap();
        let action = match name {
            "W" => Action::Write(number(0), hex(rest[1]) as u8),
            "R" | "P" => {
                let allowed = rest[1].split('|').map(|value| hex(value) as u8);
                self.values.push((at, allowed.collect()));
                Action::Read(number(0))
            }
            "PINS" => Action::Pins(hex(rest[0])),
            "PROTECT" => Action::Protect(number(0) == 1),
            "EJECT" | "INSERT" => Action::Loaded(name == "INSERT"),
            "RESET" => Action::Reset,
            "TAKE" | "GIVE" => return self.transfer(at, name == "GIVE", rest),
            "START" => return self.start = at,
            "END" => return self.end = at,
            "WROTE" => {
                let words = expand(&rest[5..]);
                let cells = (0..number(4)).map(|at| words[at / 16] << (at % 16) >= 0x8000);
                let wrote = Wrote(number(0), number(1), number(2), number(3), cells.collect());
                return self.last_write = Some(wrote);
            }
            _ => {
                let signal = Signal::NAMES.iter().find(|signal| signal.1 == name);
                let edge = signal.map(|signal| (at, signal.0, number(0) as u8));
                return self.outputs.edges.extend(edge);
            }
        };
        self.actions.push((at, action));
    }

    fn transfer(&mut self, first: Time, gives: bool, rest: &[&str]) {
        for (byte, index) in expand(&rest[2..]).into_iter().zip(0..) {
            let raised = first + index * time(rest[0]);
            let served = raised + time(rest[1]);
            let edges = [(raised, Signal::Drq, 1), (served, Signal::Drq, 0)];
            self.outputs.edges.extend(edges);
            if gives {
                self.actions.push((served, Action::Write(3, byte as u8)));
            } else {
                self.actions.push((served, Action::Read(3)));
                self.values.push((served, vec![byte as u8]));
            }
        }
    }
}

/// The first way in which the slow model departs from a log, or hubring from that. Some outputs are
/// a clock early in the logs.
pub fn difference(path: &Path) -> Option<String> {
    let log = Log::parse(&std::fs::read_to_string(path).unwrap());
    let image = std::fs::read(path.with_file_name("disks").join(&log.disk)).unwrap();
    let mut model = Model::default();
    model.power_on(log.pins);
    model.tracks = tracks_of(&image);
    model.hlt_delay = log.hlt_delay;
    model.script = log.actions.iter().copied().collect();
    model.end = log.end + 20 * MICROS;
    model.play();

    let mut found = Vec::new();
    for (&(at, value), (_, allowed)) in model.run.values.iter().zip(&log.values) {
        if at > log.start && !allowed.contains(&value) {
            found.push((at, format!("a read gives {value:02X}, not {allowed:02X?}")));
        }
    }
    for (signal, name) in Signal::NAMES {
        if !log.watched.iter().any(|watched| watched == name) {
            continue;
        }
        let difference = model
            .run
            .first_difference(&log.outputs, signal, log.start, MICROS);
        let difference = difference.filter(|(at, _)| *at <= log.end);
        found.extend(difference.map(|(at, edges)| (at, format!("{name} {edges}"))));
    }
    if let Some(Wrote(cylinder, side, stride, first, cells)) = &log.last_write {
        let track = &model.tracks[*cylinder][*side];
        let len = track.len() / stride;
        let is_there = |at: usize| {
            track[(first + at) % len * stride..][..*stride].contains(&true) == cells[at]
        };
        let wrong = (cells.len().saturating_sub(len)..cells.len()).find(|&at| !is_there(at));
        found.extend(wrong.map(|at| (log.end, format!("written cell {at} differs"))));
    }
    match found.into_iter().min() {
        Some((at, what)) => Some(format!("in the slow model at {at} ns, {what}")),
        None => super::replay::difference(&model, log.pins, &image, 97),
    }
}
