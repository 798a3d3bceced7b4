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

#[derive(Clone, Debug)]
struct Step {
    /// Cycles since the step before.
    after: u64,
    action: Action,
}

/// The start of some steps, as `passes` over `body` of them.
#[derive(Clone, Copy)]
struct Loop {
    body: usize,
    passes: usize,
}

impl Loop {
    fn steps(self) -> usize {
        self.body * self.passes
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Folder {
    /// The steps so far.
    pub text: String,
    waiting: Vec<Step>,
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
        self.waiting.push(Step {
            // A recording's count goes on across a rebase, and so can wrap.
            after: event.cycle.wrapping_sub(self.cycle),
            action: event.action,
        });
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
            let Loop { body, passes } = longest_loop(rest);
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

/// The loop that covers most of the start of `steps`.
fn longest_loop(steps: &[Step]) -> Loop {
    let mut best = Loop { body: 1, passes: 1 };
    for body in 1..=LONGEST_BODY.min(steps.len()) {
        // Several passes of the best loop so far would only make it longer to write.
        if best.passes > 1 && body.is_multiple_of(best.body) && best.steps() >= 2 * body {
            continue;
        }
        let pairs = steps.iter().zip(&steps[body..]);
        let repeated = pairs
            .take_while(|(a, b)| alike(&a.action, &b.action))
            .count();
        let passes = 1 + repeated / body;
        if passes >= FEWEST_PASSES && body * passes > best.steps() {
            best = Loop { body, passes };
        }
    }
    best
}

/// One step, over all its passes.
fn step(passes: &[&Step]) -> String {
    let waits: Vec<u64> = passes.iter().map(|step| step.after).collect();
    let after = spell(&waits, false);
    let value = |step: &&Step| match &step.action {
        Action::Read(_, value) | Action::Write(_, value) => u64::from(*value),
        _ => 0,
    };
    let values = || spell(&passes.iter().map(value).collect::<Vec<_>>(), true);
    match &passes[0].action {
        Action::Read(address, _) => format!("R({after}, 0x{address:04X}, {})", values()),
        Action::Write(address, _) => format!("W({after}, 0x{address:04X}, {})", values()),
        Action::Line(signal, level) => format!("Line({after}, {signal:?}, {})", u8::from(*level)),
        Action::Insert(drive, disk) => format!("Insert({after}, {drive}, {disk})"),
        Action::Protect(drive, protected) => format!("Protect({after}, {drive}, {protected})"),
        Action::Eject(drive) => format!("Eject({after}, {drive})"),
        Action::Fast(fast) => format!("Fast({after}, {fast})"),
        Action::Reset => format!("Reset({after})"),
        Action::Clock(clock) => format!("Clock({after}, {:?})", <(u32, u32)>::from(*clock)),
        Action::Note(text) => format!("Note({after}, {})", super::ron_file::spell(text)),
        Action::End => format!("End({after})"),
    }
}
