//! The loop that runs the program: it works out when a wait ends, and then takes the next step.

use super::Engine;
use crate::time::{Instant, Span};
use crate::wd179x::agenda::{Alarm, Ringing};
use crate::wd179x::beat::{Beat, Limit, Pace, StepTimer};
use crate::wd179x::cable::Pins;
use crate::wd179x::command::Command;
use crate::wd179x::finder::Finder;
use crate::wd179x::framer::Framer;
use crate::wd179x::hazard::Hazard;
use crate::wd179x::schedule::Event;
use crate::wd179x::separator::Lock;
use crate::wd179x::step::{Step, steps};
use crate::wd179x::timing::{Ticks, WordNumber, Words};
use crate::wd179x::wait::{Until, Wait, Work, words};

/// The next word in which something happens. It follows from the rest of the state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plan {
    pub word: WordNumber,
    /// It takes a step and does nothing else, so there is a short cut for it. Like the word, this
    /// must be planned again after any change to the engine.
    pub is_simple: bool,
    /// How far a search was followed, and where it had got to.
    limit: Limit,
    search: (Finder, Beat),
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            word: WordNumber::NEVER,
            is_simple: false,
            limit: Limit {
                word: WordNumber::NEVER,
                cell: 0,
            },
            search: (Finder::for_id(0), Beat::POWER_ON),
        }
    }
}

impl PartialEq for Plan {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// The last of some words.
#[derive(Clone, Copy)]
struct LastWord {
    /// Force Interrupt could act in it.
    was_open: bool,
    ends_wait: bool,
}

macro_rules! dispatch {
    ($($step:ident $method:ident,)*) => {
        /// A function for each step, so that a small one does not pay for the frame of a large one.
        /// Each stores its own wait: one that was handed back would be loaded whole, and stall.
        static STEPS: [fn(&mut Engine); Step::ALL.len()] = [$(|engine| {
            let next = engine.$method();
            engine.follow(next);
        },)*];
    };
}

steps!(dispatch);

impl Engine {
    #[inline(always)]
    pub(super) fn take_step(&mut self, step: Step) {
        STEPS[step as usize](self);
    }

    /// Acts on the earliest event, and gives the time of the next.
    #[inline(always)]
    pub fn fire(&mut self) -> Instant {
        if self.plan.is_simple {
            return self.take_simple_step();
        }
        self.fire_plainly();
        self.schedule.next_due()
    }

    #[inline(never)]
    fn fire_plainly(&mut self) {
        self.now = self.schedule.next_due().max(self.now);
        match self.schedule.next() {
            Event::DriveReady => self.drive_ready(),
            Event::IndexEdge => self.index_edge(),
            Event::WordEnd => self.end_word(),
        }
        self.follow_event();
    }

    /// What comes after any event.
    #[inline(never)]
    pub(super) fn follow_event(&mut self) {
        self.is_strict = self.wants_strict;
        if self.schedule.index_due() == Instant::NEVER {
            self.check_lock();
        }
        self.plan();
    }

    #[inline(never)]
    fn end_word(&mut self) {
        let wait = self.wait;
        let last = self.pass_planned_words();
        let ringing = self.agenda.ring(self.beat.word);
        if ringing.has(Alarm::Index) && wait.work != Work::Writing {
            self.count_index_pulse();
        }
        let overheard = self.finder.overheard(self.beat.cell);
        if last.ends_wait {
            self.take_step(wait.step);
        }
        if last.was_open && self.registers.command.is_force_interrupt() {
            let next = self.interrupt(overheard.filter(|_| wait.open == Until::Mark));
            self.follow(next);
        } else if wait.work == Work::Writing && self.sensed.fault {
            self.follow(words(1).then(Step::FlagFault));
        } else if let Some(step) = wait.at_index.filter(|_| ringing.has(Alarm::Index)) {
            self.take_index_step(step, last.was_open);
        }
        let was_idle = matches!(wait.open, Until::Command);
        if ringing.any() || was_idle {
            self.ring(ringing, was_idle);
        }
    }

    fn take_index_step(&mut self, step: Step, was_open: bool) {
        let deed = format_args!("the index came in a sync or a CRC");
        if was_open || self.forgives(Hazard::MissedIndex, deed) {
            self.take_step(step);
        }
    }

    #[inline(always)]
    pub(super) fn follow(&mut self, next: Wait) {
        if self.wait.work != next.work {
            self.change_work(next.work);
        }
        self.wait = next;
    }

    #[inline(never)]
    fn change_work(&mut self, work: Work) {
        if self.wait.work == Work::Writing {
            self.stop_writing();
        }
        if self.wait.open == Until::Byte {
            // The detector stays on for a word.
            self.beat.cell += i32::from(self.framer.stretches(&self.beat, &self.view()));
        }
        if work == Work::Reading && !self.beat.is_on_disk {
            self.lock_on();
        }
    }

    fn ring(&mut self, ringing: Ringing, was_idle: bool) {
        let was_ready = self.sensed.ready;
        if ringing.has(Alarm::Sample) {
            self.sample_pins();
        }
        if was_idle {
            self.test_conditions(ringing.has(Alarm::Index), was_ready);
        }
        if ringing.has(Alarm::OpenGate) {
            self.gate.is_open = true;
        }
        if ringing.has(Alarm::CloseGate) {
            self.gate.is_open = false;
        }
        if ringing.has(Alarm::Unload) && was_idle {
            self.head_load.unload();
        }
        if ringing.has(Alarm::Restart) && was_idle {
            self.follow(Self::START);
        }
        self.load_registers(ringing, was_idle);
    }

    /// Works out the next word in which something happens, and when it ends.
    #[inline]
    pub fn plan(&mut self) {
        let stop = self.agenda.next().min(self.next_break());
        let (word, due) = match self.wait.open {
            Until::Mark => self.plan_search(stop),
            Until::Byte => self.plan_byte(stop),
            _ => self.plan_words(stop),
        };
        self.plan.word = word;
        self.schedule.word_due = due;
        self.watch_index();
        self.plan.is_simple = self.has_simple_step_next();
    }

    /// The first word in which Force Interrupt or a write fault may act.
    #[inline(always)]
    fn next_break(&self) -> WordNumber {
        let (word, command) = (self.beat.word, self.registers.command);
        if self.wait.work == Work::Writing && self.sensed.fault {
            word + Words(1)
        } else if !command.is_force_interrupt() {
            WordNumber::NEVER
        } else if !self.is_idle() {
            word + Words(self.wait.closed) + Words(1)
        } else if command.contains(Command::IMMEDIATE) && !self.requests.intrq() {
            word + Words(1)
        } else {
            WordNumber::NEVER
        }
    }

    #[inline(always)]
    fn plan_words(&self, stop: WordNumber) -> (WordNumber, Instant) {
        let end = match self.open_words(self.beat.word + Words(self.wait.closed)) {
            Some(open) => WordNumber(self.beat.word.0 + self.wait.length(open)),
            None => WordNumber::NEVER,
        };
        let word = end.min(stop);
        if word == WordNumber::NEVER {
            return (word, Instant::NEVER);
        }
        (word, self.end_of(word.since(self.beat.word).max(1)))
    }

    /// When so many more of the wait's words will have ended.
    #[inline(always)]
    pub(super) fn end_of(&self, words: u64) -> Instant {
        self.beat.end_of(words, self.wait.reads(), self.pace())
    }

    /// The length of the wait's open part, if it starts after `word` and the words alone decide it.
    #[inline]
    fn open_words(&self, word: WordNumber) -> Option<u64> {
        match self.wait.open {
            Until::Words(words) => Some(words.into()),
            Until::Ticks(ticks) => Some(self.timer.words_until(word, ticks, self.tick_words()) + 1),
            Until::Mark | Until::Byte | Until::Index | Until::Host | Until::Command => None,
        }
    }

    fn tick_words(&self) -> u64 {
        if self.cable.pins.contains(Pins::TEST) {
            1
        } else {
            StepTimer::MFM_PERIOD / u64::from(self.density().stride())
        }
    }

    /// A search is followed no further than the index, where it is planned again.
    #[inline(never)]
    fn plan_search(&mut self, stop: WordNumber) -> (WordNumber, Instant) {
        let turn = self.separator.turn().cells as i32;
        let cell = match self.separator.lock() {
            Lock::Free => self.beat.cell + turn,
            Lock::Noise | Lock::Track { .. } => turn - 1,
        };
        let (mut finder, mut beat) = (self.finder, self.beat);
        let limit = Limit { word: stop, cell };
        finder.run(&mut beat, &self.scene(), limit, None);
        self.plan.limit = limit;
        self.plan.search = (finder, beat);
        if finder.is_done() || beat.word >= stop {
            (beat.word, self.separator.time(beat.cell))
        } else {
            (WordNumber::NEVER, Instant::NEVER)
        }
    }

    #[inline(never)]
    fn plan_byte(&self, stop: WordNumber) -> (WordNumber, Instant) {
        let (mut framer, mut beat) = (self.framer, self.beat);
        self.frame_byte(&mut framer, &mut beat, stop, i32::MAX);
        (beat.word, self.separator.time(beat.cell))
    }

    /// Runs a framer to its next byte, but to no word that ends after `stop` or after `cell`.
    fn frame_byte(
        &self,
        framer: &mut Framer,
        beat: &mut Beat,
        stop: WordNumber,
        cell: i32,
    ) -> LastWord {
        let view = self.view();
        let mut last = LastWord {
            was_open: false,
            ends_wait: false,
        };
        while beat.word < stop && !last.ends_wait {
            let (mut next_framer, mut next_beat) = (*framer, *beat);
            let ends_wait =
                next_framer.word(&mut next_beat, &view, self.timing().frames_every_sync);
            if next_beat.cell > cell {
                break;
            }
            last = LastWord {
                was_open: framer.is_open(),
                ends_wait,
            };
            (*framer, *beat) = (next_framer, next_beat);
        }
        last
    }

    #[inline]
    fn pass_planned_words(&mut self) -> LastWord {
        match self.wait.open {
            Until::Mark => {
                // While there is a Force Interrupt to act, the plan is for one word at a time.
                let was_open = self.finder.is_open(self.density());
                self.describe_passed_ids(self.plan.limit);
                (self.finder, self.beat) = self.plan.search;
                LastWord {
                    was_open,
                    ends_wait: self.finder.is_done(),
                }
            }
            Until::Byte => self.pass_byte(self.plan.word, i32::MAX),
            _ => self.pass_words(self.plan.word.since(self.beat.word).max(1)),
        }
    }

    fn pass_byte(&mut self, stop: WordNumber, cell: i32) -> LastWord {
        let (mut framer, mut beat) = (self.framer, self.beat);
        let last = self.frame_byte(&mut framer, &mut beat, stop, cell);
        (self.framer, self.beat) = (framer, beat);
        last
    }

    #[inline]
    pub(super) fn move_beat(&mut self, words: u64) {
        let pace = Pace {
            word: self.word_time(),
            separator: &self.separator,
        };
        self.beat.pass(words, self.wait.reads(), pace);
    }

    /// Runs one or more words, and takes them off the wait.
    #[inline]
    fn pass_words(&mut self, words: u64) -> LastWord {
        let start = self.beat.word;
        self.move_beat(words);

        let closed = words.min(self.wait.closed.into()) as u32;
        self.wait.closed -= closed;
        let (start, words) = (start + Words(closed), words - u64::from(closed));
        let Some(open) = self.open_words(start).filter(|&open| words >= open) else {
            self.shorten_open_part(start, words);
            return LastWord {
                was_open: words > 0 && !self.is_idle(),
                ends_wait: false,
            };
        };
        let closed_again = core::mem::take(&mut self.wait.closed_again);
        self.wait.closed += closed_again.saturating_sub((words - open) as u32);
        self.wait.open = Until::Words(0);
        LastWord {
            was_open: words > 0 && words == open,
            ends_wait: self.wait.closed == 0,
        }
    }

    fn shorten_open_part(&mut self, start: WordNumber, words: u64) {
        let period = self.tick_words();
        match &mut self.wait.open {
            Until::Words(left) => *left -= words as u32,
            Until::Ticks(Ticks(left)) => *left -= self.timer.ticks_in(start, words, period) as u32,
            Until::Mark | Until::Byte | Until::Index | Until::Host | Until::Command => {}
        }
    }

    /// Accounts for the words that have ended, so that something can be changed in the present one.
    pub fn catch_up(&mut self) {
        self.catch_up_to(self.now);
    }

    pub(super) fn catch_up_to(&mut self, now: Instant) {
        if self.separator.lock() == Lock::Free && self.wait.reads() {
            self.skip_empty_turns(now);
        }
        self.pass_quiet_words(now);
    }

    /// With no disk there is no index, so a wait can have lasted for any number of turns.
    fn skip_empty_turns(&mut self, now: Instant) {
        let turn = self.separator.turn();
        let turns = (now - turn.start).0 / turn.period.0;
        if turns >= 3 {
            self.pass_quiet_words(turn.start + turn.period * 2);
            self.beat.count((turns - 2) * u64::from(turn.cells / 2));
            self.turn_freely(turn.start + turn.period * turns, 2);
        }
    }

    fn pass_quiet_words(&mut self, now: Instant) {
        let word = WordNumber(self.plan.word.0.saturating_sub(1));
        match self.wait.open {
            Until::Mark => self.search_to(now, word),
            Until::Byte => _ = self.pass_byte(word, self.separator.boundary(now)),
            _ => match self.words_by(now).min(word.since(self.beat.word)) {
                0 => {}
                words => _ = self.pass_words(words),
            },
        }
    }

    fn search_to(&mut self, now: Instant, word: WordNumber) {
        let cell = self.separator.boundary(now);
        let limit = Limit { word, cell };
        self.describe_passed_ids(limit);
        let (mut finder, mut beat) = self.plan.search;
        if (self.plan.word, self.plan.limit.cell) != (WordNumber::NEVER, cell) {
            (finder, beat) = (self.finder, self.beat);
            finder.run(&mut beat, &self.scene(), limit, None);
        }
        (self.finder, self.beat) = (finder, beat);
        if !finder.is_done() {
            return;
        }
        // The plan went past this ID, but it is still being compared.
        self.take_step(self.wait.step);
        self.plan();
        while self.schedule.word_due <= now && self.wait.open != Until::Mark {
            self.end_word();
            self.plan();
        }
        if self.wait.open != Until::Mark {
            self.pass_quiet_words(now);
        }
    }

    fn words_by(&self, now: Instant) -> u64 {
        self.beat.words_by(now, self.wait.reads(), self.pace())
    }

    /// The word that is going on. In a search it is only roughly right.
    pub(super) fn word_at(&self, now: Instant) -> WordNumber {
        WordNumber(self.beat.word.0 + self.words_by(now) + 1)
    }

    /// Whether the word that is going on is in its last clock.
    pub(super) fn is_in_last_clock(&self) -> bool {
        let soon = self.now + Span(self.clock().0);
        self.words_by(soon) > self.words_by(self.now)
    }
}
