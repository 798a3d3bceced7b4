//! The stages of a search. Each works out the word in which its loop ends.

use super::{Field, Finder, Heard, Search, Stage};
use crate::encoding::ibm::Density;
use crate::encoding::ibm::crc::Crc;
use crate::wd179x::view::{PREAMBLE, Pattern};

/// Byte ends allowed for each of these. One count of four bits serves them all.
const GAP_BYTES: u8 = 16;
const DATA_HUNT_BYTES: u8 = 16;
const SYNC_BYTES: u8 = 16;
pub(super) const MARK_BYTES: u8 = 11;

/// A preamble must hold for 8 words, and in MFM for 15 more. It is not looked at in the word between.
const FM_RUN: u8 = 9;
const MFM_RUN: u8 = 24;
const UNTESTED_WORD: u8 = 9;

/// The next word sees the preamble that starts this many cells before the latest word's end.
pub(super) const LOOK_BACK: i32 = PREAMBLE + 1;

fn run_words(density: Density) -> u8 {
    match density {
        Density::Single => FM_RUN,
        Density::Double => MFM_RUN,
    }
}

impl Finder {
    /// The search for the data field of the ID that ended at `id_end`.
    pub fn for_data(density: Density, id_end: i32) -> Self {
        let (pause, stage) = match density {
            Density::Single => (2, Stage::Hunt),
            Density::Double => (1, Stage::Gap),
        };
        Self {
            field: Field::Data,
            stage,
            pause,
            left: GAP_BYTES,
            hunt_left: DATA_HUNT_BYTES,
            wants_data: true,
            ..Self::for_id(id_end + super::plain_mark::data_window(density))
        }
    }

    /// Whether Force Interrupt can act in the next word.
    pub fn is_open(&self, density: Density) -> bool {
        let is_open = match self.stage {
            Stage::Gap | Stage::Hunt | Stage::Syncs | Stage::Mark => true,
            Stage::Run => run_words(density).wrapping_sub(self.left) != UNTESTED_WORD - 1,
            Stage::Check | Stage::Restart | Stage::GaveUp | Stage::Kind => false,
            Stage::Found | Stage::Stray | Stage::FailedCheck | Stage::FailedHunt => false,
        };
        is_open && self.pause == 0
    }

    #[inline]
    pub(super) fn go(&mut self, pause: u8, stage: Stage) {
        self.pause = pause;
        self.stage = stage;
        self.is_listening = false;
    }

    /// Any miss resumes the search for an ID, and sets no flag.
    fn miss(&mut self, pause: u8, stage: Stage) {
        self.field = Field::Id;
        self.crc = None;
        self.go(pause, stage);
    }

    pub(super) fn miss_kind(&mut self) {
        self.miss((self.field == Field::Data).into(), Stage::Restart);
    }
}

impl Search<'_> {
    #[inline]
    pub(super) fn run_stage(&mut self) {
        if self.finder.pause > 0 {
            self.finder.pause -= self.pass(self.finder.pause.into()).words as u8;
            return;
        }
        match self.finder.stage {
            Stage::Gap => self.gap(),
            Stage::Check => self.check(),
            Stage::Restart => self.restart(),
            Stage::Hunt if self.finder.field == Field::Id => self.hunt_for_id(),
            Stage::Hunt => self.hunt_for_data(),
            Stage::Run => self.hold(),
            Stage::Syncs => self.syncs(),
            Stage::Mark => self.mark(),
            Stage::GaveUp => self.gave_up(),
            Stage::Kind => self.kind(),
            Stage::Found | Stage::Stray | Stage::FailedCheck | Stage::FailedHunt => {}
        }
    }

    fn gap(&mut self) {
        let passed = self.pass(self.words_left());
        if self.count_down(passed.byte_ends) {
            self.finder.go(2, Stage::Hunt);
        }
    }

    fn check(&mut self) {
        let passed = self.pass(1);
        if passed.words == 0 {
            return;
        }
        self.finder.stage = if self.goes_astray(passed.acted) {
            Stage::Stray
        } else if self.scene.is_out_of_time {
            Stage::FailedCheck
        } else {
            Stage::Restart
        };
    }

    fn restart(&mut self) {
        let passed = self.pass(1);
        if passed.words == 0 {
            return;
        }
        self.finder.stage = if self.goes_astray(passed.acted) {
            Stage::FailedHunt
        } else {
            Stage::Hunt
        };
    }

    fn hunt_for_id(&mut self) {
        if self.scene.is_out_of_time {
            if self.hunt(1).is_none() {
                self.finder.stage = Stage::FailedHunt;
            }
        } else {
            self.hunt(u32::MAX);
        }
    }

    fn hunt_for_data(&mut self) {
        let left = self.finder.hunt_left;
        let bit_count = u32::from(self.beat.bit_count);
        let before = self.beat.word;
        let found = self.hunt(self.beat.byte_ends(left).0.max(1));
        let words = self.beat.word.since(before) as u32;
        // The word that frames is a byte end too.
        let used = match found {
            Some(()) => (bit_count + words).div_ceil(8),
            None => (bit_count + words) / 8,
        };
        self.finder.hunt_left = match (left.saturating_sub(used as u8), found) {
            (0, Some(())) => DATA_HUNT_BYTES,
            (0, None) => return self.finder.miss(1, Stage::Restart),
            (left, _) => left,
        };
    }

    /// Runs up to `most` words, or to a preamble, which frames.
    #[inline]
    fn hunt(&mut self, most: u32) -> Option<()> {
        let most = most.min(self.limit.room(&self.beat));
        let view = &self.scene.view;
        let gap = self.words_of_gap(most);
        let found = view.find_preamble(self.beat.cell - LOOK_BACK + 2 * gap as i32, most - gap);
        self.pass(found.map_or(most, |earlier| gap + earlier + 1));
        found?;
        self.beat.frame();
        self.finder.left = run_words(view.density);
        self.finder.stage = Stage::Run;
        Some(())
    }

    fn hold(&mut self) {
        let density = self.scene.view.density;
        let left = u32::from(self.finder.left.max(1));
        let cells = self.scene.view.alternating(self.beat.cell - LOOK_BACK);
        let mut failing = (cells - PREAMBLE + 4).max(2) as u32 / 2;
        if u32::from(run_words(density)) + failing == left + u32::from(UNTESTED_WORD) {
            failing += 1;
        }
        let words = self.pass(left.min(failing)).words;
        self.finder.left = (left - words) as u8;
        if words == failing {
            self.finder.go(2, Stage::Hunt);
        } else if words == left && density == Density::Single {
            self.await_mark(1, MARK_BYTES);
        } else if words == left {
            self.finder.syncs = 0;
            self.finder.hunt_left = 0;
            self.finder.left = SYNC_BYTES;
            self.finder.go(1, Stage::Syncs);
        }
    }

    /// The three need not be next to each other.
    fn syncs(&mut self) {
        self.listen_for(Pattern::A1, true);
        if self.take_usual_mark() {
            return;
        }
        let mut passed = self.pass(self.words_left());
        self.finder.is_listening |= passed.words > 0;
        self.finder.syncs += u8::from(passed.acted);
        if passed.acted && self.finder.syncs == 2 {
            passed.byte_ends += u8::from(self.beat.bit_count != 0);
            self.beat.frame();
            self.finder.crc = Some(Crc::AFTER_TWO_SYNCS);
        }
        let has_run_out = self.count_down(passed.byte_ends);
        if self.finder.syncs >= 3 {
            self.await_mark(1, MARK_BYTES);
        } else if has_run_out && passed.acted {
            self.finder.left = SYNC_BYTES;
        } else if has_run_out {
            self.finder.go(0, Stage::GaveUp);
        }
    }

    fn await_mark(&mut self, pause: u8, byte_ends: u8) {
        self.finder.syncs = 3;
        self.finder.left = byte_ends;
        self.finder.go(pause, Stage::Mark);
    }

    fn mark(&mut self) {
        let density = self.scene.view.density;
        match density {
            Density::Single => self.listen_for(Pattern::FM_MARK, true),
            Density::Double => self.listen_for(Pattern::MFM_MARK, false),
        }
        let passed = self.pass(self.words_left());
        self.finder.is_listening |= passed.words > 0;
        if passed.acted {
            self.finder.crc.get_or_insert(Crc::AFTER_FIVE_ONES);
            self.finder.go(0, Stage::Kind);
        } else if self.count_down(passed.byte_ends) {
            self.finder.go(0, Stage::GaveUp);
        }
    }

    /// A pattern that had already passed can act in this word, or in either of the next two.
    fn gave_up(&mut self) {
        let passed = self.pass(1);
        match (passed.acted, self.finder.syncs) {
            _ if passed.words == 0 => {}
            (false, _) => self.finder.miss(0, Stage::Check),
            (true, 0 | 1) => self.finder.miss(1, Stage::Check),
            (true, 2) => self.await_mark(0, SYNC_BYTES),
            (true, _) if self.finder.field == Field::Data => self.finder.miss(1, Stage::Restart),
            // With no Kind word, the ID is read a bit out of place.
            (true, _) if self.goes_astray(true) => self.finder.go(2, Stage::Found),
            (true, _) => self.finder.miss(0, Stage::Check),
        }
    }

    /// Only this bit tells the marks apart, so FC to FF all start an ID.
    fn kind(&mut self) {
        self.pass(1);
        let is_id = self.scene.view.byte_at(self.beat.cell) & 1 != 0;
        if is_id == (self.finder.field == Field::Id) {
            self.finder.go(2, Stage::Found);
        } else {
            self.finder.miss_kind();
        }
    }

    /// A pattern is looked for one cell after it ends, if the word before was waiting for it. So
    /// the detector starts a word late, and stays on for a word too long.
    #[inline(always)]
    fn listen_for(&mut self, pattern: Pattern, sets_parity: bool) {
        if self.finder.heard.is_none() {
            let cell = self.beat.cell;
            let first = cell + if self.finder.is_listening { 0 } else { 2 };
            let last = cell + 2 * self.words_left() as i32 + 1;
            let end = self.scene.view.find(pattern, first, last);
            self.finder.heard = end.map(|end| Heard { end, sets_parity });
        }
    }

    #[inline]
    pub(super) fn words_left(&self) -> u32 {
        self.beat.byte_ends(self.finder.left).0.max(1)
    }

    /// Says whether the stage has had all its byte ends.
    #[inline]
    fn count_down(&mut self, byte_ends: u8) -> bool {
        self.finder.left = self.finder.left.saturating_sub(byte_ends);
        self.finder.left == 0
    }

    /// Whether a late pattern acts, and is not forgiven.
    fn goes_astray(&mut self, acted: bool) -> bool {
        self.finder.was_late |= acted && self.scene.forgives;
        acted && !self.scene.forgives
    }
}
