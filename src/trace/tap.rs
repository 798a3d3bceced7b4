//! Turning what is done to a card, and what its lines do, into events.

use std::vec::Vec;

use super::event::{Action, Event, Signal};
use crate::card::{Card, Lines};

#[derive(Clone, Debug)]
pub(super) struct Tap {
    /// Oldest first, for the owner to take.
    pub events: Vec<Event>,
    lines: Lines,
    cycle: u64,
    /// What to add to the host's count, which may have been rebased, for one that only rises.
    offset: u64,
}

impl Tap {
    pub fn new(card: &impl Card, cycle: u64) -> Self {
        Self {
            events: Vec::new(),
            lines: card.lines(),
            cycle,
            offset: 0,
        }
    }

    #[inline]
    fn note(&mut self, action: Action) {
        self.events.push(Event {
            cycle: self.cycle.wrapping_add(self.offset),
            action,
            line: 0,
        });
    }

    #[inline]
    fn look_at(&mut self, lines: Lines) {
        if lines != self.lines {
            self.note_edges(lines);
        }
    }

    fn note_edges(&mut self, lines: Lines) {
        let old = core::mem::replace(&mut self.lines, lines);
        for (signal, was, level) in [
            (Signal::Drq, old.drq, lines.drq),
            (Signal::Intrq, old.intrq, lines.intrq),
            (Signal::Halt, old.halt, lines.halt),
            (Signal::Nmi, old.nmi, lines.nmi),
        ] {
            if level != was {
                self.note(Action::Line(signal, level));
            }
        }
    }

    /// Goes from event to event, so that each edge gets its own cycle. Returns the cycle reached.
    fn catch_up(&mut self, card: &mut impl Card, cycle: u64) -> u64 {
        while let Some(due) = card.next_event().filter(|&due| due <= cycle) {
            self.cycle = self.cycle.max(due);
            card.advance(self.cycle);
            self.look_at(card.lines());
        }
        if cycle < self.cycle {
            // So that the card can warn of it.
            card.advance(cycle);
        }
        self.cycle = self.cycle.max(cycle);
        self.cycle
    }

    pub fn rebase(&mut self, card: &mut impl Card, from: u64, to: u64) {
        // The tap's count can be past `from`, if that is the card's own latest cycle.
        let now = self.catch_up(card, from.max(self.cycle));
        card.rebase(now, to);
        self.offset = self.offset.wrapping_add(now).wrapping_sub(to);
        self.cycle = to;
    }

    /// Does something to the card at `cycle`, and notes it with the edges before and after.
    pub fn act<C: Card, T>(
        &mut self,
        card: &mut C,
        cycle: u64,
        act: impl FnOnce(&mut C, u64) -> (T, Option<Action>),
    ) -> T {
        let cycle = self.catch_up(card, cycle);
        let (result, action) = act(card, cycle);
        if let Some(action) = action {
            self.note(action);
        }
        self.look_at(card.lines());
        result
    }
}
