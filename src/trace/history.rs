//! The events that a report shows from before a divergence.

use std::format;
use std::string::String;
use std::vec::Vec;

use super::event::Timed;

const LENGTH: usize = 8;

/// A ring of the latest events, each with the times that it was repeated.
#[derive(Default)]
pub(super) struct History {
    ring: [Option<(Timed, u64)>; LENGTH],
    latest: usize,
}

impl History {
    /// Adds an event, and `repeats` more like it.
    #[inline]
    pub fn add(&mut self, timed: &Timed, repeats: u64) {
        match &mut self.ring[self.latest] {
            Some((last, count)) if last.event.action == timed.event.action => *count += 1 + repeats,
            _ => {
                self.latest = (self.latest + 1) % LENGTH;
                self.ring[self.latest] = Some((timed.clone(), repeats));
            }
        }
    }

    /// A line for each, oldest first.
    pub fn describe(&self) -> Vec<String> {
        let (newer, older) = self.ring.split_at(self.latest + 1);
        older.iter().chain(newer).flatten().map(describe).collect()
    }
}

fn describe((timed, repeats): &(Timed, u64)) -> String {
    let Timed { at, event } = timed;
    let mut text = format!("line {}, {at}: {}", event.line, event.action);
    if *repeats > 0 {
        text += &format!(", and {repeats} more times");
    }
    text
}
