//! Events as RON steps, with loops folded and nothing lost.

use std::format;
use std::string::String;
use std::vec::Vec;

use super::event::{Action, Event};
use super::series::spell;

/// Events looked at together. A longer loop becomes several.
const WINDOW: usize = 1 << 16;
const LONGEST_BODY: usize = 8;
const FEWEST_PASSES: usize = 3;

#[derive(Clone, Debug, Default)]
pub(super) struct Folder {
    /// The steps so far.
    pub text: String,
    /// Each with the cycles since the one before.
    waiting: Vec<(u64, Action)>,
    cycle: u64,
}

/// Whether two actions can be one step of a loop on different passes.
fn alike(a: &Action, b: &Action) -> bool {
    match (a, b) {
        (Action::Read(a, _), Action::Read(b, _)) | (Action::Write(a, _), Action::Write(b, _)) => {
            a == b
        }
        (Action::Line(..), Action::Line(..)) => a == b,
        _ => false,
    }
}

impl Folder {
    pub fn push(&mut self, event: Event) {
        self.waiting.push((event.cycle - self.cycle, event.action));
        self.cycle = event.cycle;
        if self.waiting.len() == WINDOW {
            self.flush();
        }
    }

    pub fn finish(mut self) -> String {
        self.flush();
        self.text
    }

    fn flush(&mut self) {
        let mut rest = &self.waiting[..];
        while !rest.is_empty() {
            let (body, passes) = longest_loop(rest);
            let (steps, after) = rest.split_at(body * passes);
            let column =
                |index: usize| step(&steps[index..].iter().step_by(body).collect::<Vec<_>>());
            self.text += &match (body, passes) {
                (_, 1) => format!("        {},\n", column(0)),
                (1, _) => format!("        Repeat({passes}, [{}]),\n", column(0)),
                _ => {
                    let lines: String = (0..body)
                        .map(|index| format!("            {},\n", column(index)))
                        .collect();
                    format!("        Repeat({passes}, [\n{lines}        ]),\n")
                }
            };
            rest = after;
        }
        self.waiting.clear();
    }
}

/// The body length and passes of the loop that covers most of the start of `steps`.
fn longest_loop(steps: &[(u64, Action)]) -> (usize, usize) {
    let mut best = (1, 1);
    for body in 1..=LONGEST_BODY.min(steps.len()) {
        if best.1 > 1 && body.is_multiple_of(best.0) && best.0 * best.1 >= 2 * body {
            continue;
        }
        let passes = 1 + steps
            .iter()
            .zip(&steps[body..])
            .take_while(|(a, b)| alike(&a.1, &b.1))
            .count()
            / body;
        if passes >= FEWEST_PASSES && body * passes > best.0 * best.1 {
            best = (body, passes);
        }
    }
    best
}

/// One step, over all its passes.
fn step(passes: &[&(u64, Action)]) -> String {
    let after = spell(
        &passes.iter().map(|(after, _)| *after).collect::<Vec<_>>(),
        false,
    );
    let value = |(_, action): &&(u64, Action)| match action {
        Action::Read(_, value) | Action::Write(_, value) => u64::from(*value),
        _ => 0,
    };
    let values = || spell(&passes.iter().map(value).collect::<Vec<_>>(), true);
    match &passes[0].1 {
        Action::Read(address, _) => format!("R({after}, 0x{address:04X}, {})", values()),
        Action::Write(address, _) => format!("W({after}, 0x{address:04X}, {})", values()),
        Action::Line(signal, level) => format!("Line({after}, {signal:?}, {})", u8::from(*level)),
        Action::Insert(drive, disk) => format!("Insert({after}, {drive}, {disk})"),
        Action::Eject(drive) => format!("Eject({after}, {drive})"),
        Action::Reset => format!("Reset({after})"),
        Action::Clock(clock) => format!("Clock({after}, {:?})", <(u32, u32)>::from(*clock)),
        Action::Note(text) => format!("Note({after}, {})", super::ron_file::spell(text)),
        Action::End => format!("End({after})"),
    }
}
