//! The engine that runs commands, in emulated time.
//!
//! The chip is a small computer, which does one thing in each word. Here its program is a chain of
//! steps. Each does what the chip does as a word ends, and returns the [`Wait`] until the next. One
//! loop, in `run.rs`, works out when a wait will end, so words in which nothing happens cost nothing.
//!
//! To learn how a command works, read `start.rs` and then that command's file, from the top. The
//! counts of words are those of the FD1793's die; docs/accuracy.md says where they come from.

// The program.
mod finish;
mod read_address;
mod read_sector;
mod read_track;
mod search;
mod seek;
mod start;
mod write_sector;
mod write_track;

// What it runs on.
mod bus;
mod busy;
mod data;
mod diagnostics;
mod head;
mod run;
mod short_cuts;
mod writing;

pub(crate) use head::Sensed;
pub(crate) use search::ID_BYTES;
pub(crate) use short_cuts::Stream;

use super::agenda::Agenda;
use super::beat::{Beat, Pace, StepTimer};
use super::cable::{Cable, Pins};
use super::chip::Chip;
use super::command::{Command, Kind};
use super::finder::Finder;
use super::framer::Framer;
use super::gate::Gate;
use super::head_load::HeadLoad;
use super::registers::{InputLatch, Register, Registers};
use super::requests::Requests;
use super::schedule::Schedule;
use super::separator::{Lock, Separator, Turn};
use super::serial::{Operation, Serial};
use super::timing::{Timing, WordNumber, Words};
use super::transfer::Transfer;
use super::wait::{Until, Wait};
use crate::card::log::Log;
use crate::encoding::ibm::Density;
use crate::short_cuts::ShortCuts;
use crate::time::{Instant, Span};

const NOISE_SEED: u64 = 1793;

/// The chip's parts, and the drives on its cable.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Engine {
    pub chip: Chip,
    /// It forgives no hazard.
    pub is_strict: bool,
    /// What that will be after the next event.
    pub wants_strict: bool,
    pub cable: Cable,
    pub sensed: Sensed,
    pub noise_seed: u64,

    /// The time of the latest event or timed access.
    pub now: Instant,
    pub schedule: Schedule,
    pub beat: Beat,
    pub timer: StepTimer,
    pub wait: Wait,
    pub agenda: Agenda,

    pub latch: InputLatch,
    pub registers: Registers,
    pub serial: Serial,
    /// The track that a Seek is comparing with.
    pub target: u8,
    /// Goes down at every index pulse, except in words that write.
    pub index_count: u8,

    pub separator: Separator,
    pub finder: Finder,
    pub framer: Framer,
    pub transfer: Transfer,
    pub gate: Gate,

    pub requests: Requests,
    pub head_load: HeadLoad,
    /// The DIRC output.
    pub inward: bool,
    /// The TG43 output.
    pub tg43: bool,

    pub log: Log,
    pub short_cuts: ShortCuts,
    plan: run::Plan,
}

impl Engine {
    pub fn new(chip: Chip) -> Self {
        let turn = Turn {
            start: Instant(0),
            period: Span::millis(200),
            cells: 100_000,
        };
        let mut cable = Cable::new();
        cable.set_seed(NOISE_SEED);
        Self {
            chip,
            is_strict: false,
            wants_strict: false,
            sensed: Sensed::of(&cable, chip, Instant(0)),
            cable,
            noise_seed: NOISE_SEED,
            now: Instant(0),
            schedule: Schedule::IDLE,
            beat: Beat::POWER_ON,
            timer: StepTimer::default(),
            wait: Wait::IDLE,
            agenda: Agenda::EMPTY,
            latch: InputLatch::default(),
            registers: Registers::new(),
            serial: Serial::NONE,
            target: 0,
            index_count: 0,
            separator: Separator::new(Lock::Free, turn),
            finder: Finder::for_id(0),
            framer: Framer::default(),
            transfer: Transfer::new(),
            gate: Gate::default(),
            requests: Requests::empty(),
            head_load: HeadLoad::default(),
            inward: false,
            tg43: false,
            log: Log::default(),
            short_cuts: ShortCuts::default(),
            plan: run::Plan::default(),
        }
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        matches!(self.wait.open, Until::Command)
    }

    /// A search has been worked out up to its next event, and the host may be anywhere before that.
    /// By other rules it could end in the host's past, so it keeps its own until then.
    pub fn set_strict(&mut self, strict: bool) {
        self.wants_strict = strict;
        if self.wait.open != Until::Mark {
            self.is_strict = strict;
        }
    }

    /// The kind of the command in the register.
    fn kind(&self) -> Kind {
        self.registers.command.kind()
    }

    /// Tests a bit of the command register. Another command may have replaced the one that started.
    #[inline]
    fn has_flag(&self, flag: Command) -> bool {
        self.registers.command.contains(flag)
    }

    /// The same test, made in the word before this one.
    #[inline]
    fn had_flag(&self, flag: Command) -> bool {
        let word = WordNumber(self.beat.word.0.saturating_sub(1));
        self.registers.command_in(word).contains(flag)
    }

    #[inline]
    fn timing(&self) -> &'static Timing {
        self.chip.variant().timing
    }

    #[inline]
    pub fn density(&self) -> Density {
        self.sensed.density
    }

    /// The period of the chip's clock.
    #[inline]
    fn clock(&self) -> Span {
        let two_mhz = self.cable.pins.contains(Pins::TWO_MHZ) && self.chip.variant().two_mhz;
        Span(if two_mhz { 500 } else { 1000 })
    }

    /// The length of a word that the clock times.
    #[inline]
    pub fn word_time(&self) -> Span {
        Span(self.clock().0 * 4 * u64::from(self.density().stride()))
    }

    #[inline]
    fn pace(&self) -> Pace<'_> {
        Pace {
            word: self.word_time(),
            separator: &self.separator,
        }
    }

    /// Starts to rotate a register, after so many words.
    #[inline]
    fn rotate(&mut self, register: Register, operation: Operation, after: u32) {
        self.serial = Serial::new(register, operation, self.beat.word + Words(after));
    }

    /// Brings the register that is rotating up to date, and gives the bits that have passed.
    #[inline]
    fn rotated(&mut self) -> u8 {
        let value = self.registers.byte_mut(self.serial.register);
        self.serial.run_to(self.beat.word, value);
        self.serial.passed
    }
}
