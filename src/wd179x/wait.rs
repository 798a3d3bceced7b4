//! What a step of the chip's program waits for.

use super::step::Step;
use super::timing::{Ticks, Words};

/// What the words of a wait do with the disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Work {
    Plain,
    Reading,
    Writing,
}

/// What ends the part of a wait in which Force Interrupt can act.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Until {
    Words(u32),
    /// The word after the one with the last of these ticks.
    Ticks(Ticks),
    /// The [`Finder`](super::finder::Finder) is done. It knows which of its words are open.
    Mark,
    /// The [`Framer`](super::framer::Framer) has a byte. Likewise.
    Byte,
    Index,
    /// An access to the data register.
    Host,
    /// The chip is idle.
    Command,
}

/// What is left of a run of words. Force Interrupt can act only in the middle part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Wait {
    pub work: Work,
    pub closed: u32,
    pub open: Until,
    pub closed_again: u32,
    /// The step that an index pulse leads to instead.
    pub at_index: Option<Step>,
    /// The step that follows the last word.
    pub step: Step,
}

/// A wait that has yet to be given its step.
#[derive(Clone, Copy)]
pub(crate) struct Run(Wait);

/// Words in which Force Interrupt cannot act.
#[inline(always)]
pub(crate) const fn words(count: u32) -> Run {
    Run(Wait {
        work: Work::Plain,
        closed: count,
        open: Until::Words(0),
        closed_again: 0,
        at_index: None,
        step: Step::Idle,
    })
}

/// Words in which it can.
#[inline(always)]
pub(crate) const fn open_words(count: u32) -> Run {
    words(0).and_open(Words(count))
}

#[inline(always)]
pub(crate) const fn until(end: Until) -> Run {
    words(0).and_until(end)
}

impl Run {
    #[inline(always)]
    pub const fn and_open(self, Words(count): Words) -> Self {
        self.and_until(Until::Words(count))
    }

    #[inline(always)]
    pub const fn and_ticks(self, ticks: Ticks) -> Self {
        self.and_until(Until::Ticks(ticks))
    }

    #[inline(always)]
    pub const fn and_until(mut self, end: Until) -> Self {
        self.0.open = end;
        self
    }

    #[inline(always)]
    pub const fn and_words(mut self, count: u32) -> Self {
        self.0.closed_again = count;
        self
    }

    #[inline(always)]
    pub const fn reading(mut self) -> Self {
        self.0.work = Work::Reading;
        self
    }

    #[inline(always)]
    pub const fn writing(mut self) -> Self {
        self.0.work = Work::Writing;
        self
    }

    #[inline(always)]
    pub const fn or_at_index(mut self, step: Step) -> Self {
        self.0.at_index = Some(step);
        self
    }

    #[inline(always)]
    pub const fn then(mut self, step: Step) -> Wait {
        self.0.step = step;
        self.0
    }
}

impl Wait {
    pub const IDLE: Self = until(Until::Command).then(Step::Idle);
    /// Every command's last word.
    pub const FINISH: Self = words(1).then(Step::Finish);

    /// All its words, given how many are open.
    #[inline(always)]
    pub fn length(&self, open: u64) -> u64 {
        (u64::from(self.closed) + open + u64::from(self.closed_again)).max(1)
    }

    #[inline]
    pub fn reads(&self) -> bool {
        self.work == Work::Reading
    }
}
