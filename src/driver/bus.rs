//! A CPU's view of a card: accesses, each some cycles after the last.

use core::time::Duration;

use super::stats::Stats;
use crate::card::{Card, Lines};

#[derive(Clone, Debug)]
pub(super) struct Bus<C> {
    pub card: C,
    pub cycle: u64,
    pub stats: Stats,
    /// Whether the program tries again after a fault.
    pub retries: bool,
}

impl<C: Card> Bus<C> {
    pub fn new(card: C) -> Self {
        Self {
            card,
            cycle: 0,
            stats: Stats::default(),
            retries: true,
        }
    }

    #[inline]
    pub fn read(&mut self, after: u64, address: u16) -> u8 {
        self.cycle += after;
        self.card.read(self.cycle, address)
    }

    #[inline]
    pub fn write(&mut self, after: u64, address: u16, value: u8) {
        self.cycle += after;
        self.card.write(self.cycle, address, value);
    }

    pub fn cycles(&self, duration: Duration) -> u64 {
        self.card.clock().cycles(duration)
    }

    /// A pause is cut to a day, so that the cycle count cannot overflow.
    pub fn pause(&mut self, duration: Duration) {
        self.cycle += self.cycles(duration.min(Duration::from_secs(86_400)));
        self.card.advance(self.cycle);
    }

    /// Sleeps until the lines satisfy `done`. `None` if they never will.
    #[inline]
    pub fn wait_for(&mut self, done: impl Fn(Lines) -> bool) -> Option<Lines> {
        self.card.advance(self.cycle);
        while !done(self.card.lines()) {
            self.cycle = self.card.next_event()?;
            self.card.advance(self.cycle);
        }
        Some(self.card.lines())
    }

    /// Reads `address` every `period` cycles until `done` or `limit`. Reads that fall between
    /// events could only repeat the last, and are left out.
    pub fn poll(
        &mut self,
        address: u16,
        period: u64,
        limit: Duration,
        done: impl Fn(u8, Lines) -> bool,
    ) -> Option<u8> {
        let deadline = self.cycle + self.cycles(limit);
        loop {
            self.card.advance(self.cycle);
            let lines = self.card.lines();
            let value = self.read(0, address);
            if done(value, lines) {
                return Some(value);
            }
            if self.cycle >= deadline {
                return None;
            }
            let next = self.card.next_event().unwrap_or(deadline).min(deadline);
            self.cycle += next
                .saturating_sub(self.cycle)
                .max(1)
                .next_multiple_of(period);
        }
    }
}
