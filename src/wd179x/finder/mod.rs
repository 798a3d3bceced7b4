//! Finding a field: a preamble that lasts, three syncs in MFM, and a mark.
//!
//! Nothing here changes a register or a line, so the engine runs a copy ahead of the head to learn when the
//! search will end. If something comes between, it runs the finder itself up to that word.

mod plain_mark;
mod short_cuts;
mod stages;
mod unwanted;

use alloc::vec::Vec;

use super::beat::{Beat, LAG, Limit};
use super::view::View;
use crate::encoding::ibm::code;
use crate::encoding::ibm::crc::Crc;
use crate::short_cuts::ShortCuts;
pub(crate) use unwanted::Wanted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Id,
    Data,
}

/// The stages, in their usual order. States store them by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    /// In MFM, the start of gap 2 is not looked at.
    Gap,
    /// Has the search had its index pulses?
    Check,
    Restart,
    /// For a preamble.
    Hunt,
    /// It must last.
    Run,
    Syncs,
    Mark,
    /// The word after the time for syncs or a mark has run out.
    GaveUp,
    /// The mark's sixth bit.
    Kind,
    // The search is over.
    /// The mark's last bit has acted.
    Found,
    /// A pattern came two words late, and was taken for the middle of an ID.
    Stray,
    FailedCheck,
    FailedHunt,
}

impl Stage {
    pub const ALL: [Self; 13] = [
        Self::Gap,
        Self::Check,
        Self::Restart,
        Self::Hunt,
        Self::Run,
        Self::Syncs,
        Self::Mark,
        Self::GaveUp,
        Self::Kind,
        Self::Found,
        Self::Stray,
        Self::FailedCheck,
        Self::FailedHunt,
    ];
}

/// A pattern that has yet to act.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Heard {
    pub end: i32,
    /// All but the MFM mark make words end an odd number of cells after them.
    pub sets_parity: bool,
}

impl Heard {
    /// Whether a word that starts at `boundary` takes three cells for this pattern's sake.
    #[inline]
    pub fn stretches(self, boundary: i32) -> bool {
        self.sets_parity && self.end == boundary
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Finder {
    pub field: Field,
    pub stage: Stage,
    /// Words that do nothing, before the stage.
    pub pause: u8,
    /// What the stage has left: byte ends, or in a run words.
    pub left: u8,
    /// The byte ends that all the hunts for a data field have left.
    pub hunt_left: u8,
    pub syncs: u8,
    /// The word before was waiting for a pattern, so the detector is on.
    pub is_listening: bool,
    pub heard: Option<Heard>,
    /// `None` while it is held at its starting value.
    pub crc: Option<Crc>,
    /// For a card that forgives: no ID before this cell is wanted, and no data mark after it.
    pub watershed: i32,
    /// A data mark may yet be forgiven, even if the chip has gone back to IDs.
    pub wants_data: bool,
    /// The chip would have missed the mark that was found.
    pub was_blind: bool,
    /// A late pattern would have led the chip astray.
    pub was_late: bool,
}

/// All that a search depends on.
pub(crate) struct Scene<'a> {
    pub view: View<'a>,
    /// The index count is zero.
    pub is_out_of_time: bool,
    pub forgives: bool,
    /// With `None`, every ID ends the search.
    pub wanted: Option<Wanted>,
    pub short_cuts: ShortCuts,
}

/// What happened in a run of words.
#[derive(Clone, Copy)]
struct Passed {
    words: u32,
    byte_ends: u8,
    /// The pattern that was heard acted in the last.
    acted: bool,
}

/// A search in progress.
struct Search<'a> {
    finder: Finder,
    beat: Beat,
    scene: &'a Scene<'a>,
    limit: Limit,
    passed: Option<&'a mut PassedIds>,
}

/// For the log: each ID that was not wanted, and the boundary at which its mark had acted.
pub(crate) type PassedIds = Vec<(i32, [u8; 4])>;

impl Finder {
    /// The search for an ID, from its Restart word.
    #[inline]
    pub const fn for_id(watershed: i32) -> Self {
        Self {
            field: Field::Id,
            stage: Stage::Restart,
            pause: 0,
            left: 0,
            hunt_left: 0,
            syncs: 0,
            is_listening: false,
            heard: None,
            crc: None,
            watershed,
            wants_data: false,
            was_blind: false,
            was_late: false,
        }
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        self.pause == 0 && self.stage as u8 >= Stage::Found as u8
    }

    /// Runs until the search is over, or as far as it may.
    pub fn run(
        &mut self,
        beat: &mut Beat,
        scene: &Scene<'_>,
        limit: Limit,
        passed: Option<&mut PassedIds>,
    ) {
        let mut search = Search {
            finder: *self,
            beat: *beat,
            scene,
            limit,
            passed,
        };
        search.skip_to_data();
        loop {
            search.skip_to_id();
            if !search.finder.is_done() {
                search.run_to_mark();
            }
            if !search.pass_unwanted_id() {
                break;
            }
        }
        *self = search.finder;
        *beat = search.beat;
    }

    /// The cells have been given other numbers.
    pub fn renumber(&mut self, by: i32) {
        self.watershed = (self.watershed + by).max(plain_mark::LONG_AGO);
        if let Some(heard) = &mut self.heard {
            heard.end += by;
        }
    }

    /// The pattern that is still on its way, if the search is broken off at `boundary`.
    pub fn overheard(&self, boundary: i32) -> Option<Heard> {
        self.heard.filter(|heard| heard.end <= boundary)
    }
}

impl Search<'_> {
    #[inline(never)]
    fn run_to_mark(&mut self) {
        if self.scene.forgives {
            self.run_forgiving();
        } else {
            self.run();
        }
    }

    fn run(&mut self) {
        while !self.finder.is_done() && self.limit.room(&self.beat) > 0 {
            let before = self.beat.word;
            self.run_stage();
            if self.beat.word == before {
                break;
            }
        }
    }

    /// Runs up to `most` words. It stops early at the limit, or for the pattern that was heard.
    #[inline]
    fn pass(&mut self, most: u32) -> Passed {
        let mut words = most.min(self.limit.room(&self.beat));
        let mut extra_cell = 0;
        let mut acted = false;
        if let Some(heard) = self.finder.heard {
            let ahead = heard.end - self.beat.cell;
            if heard.stretches(self.beat.cell) {
                words = words.min((self.beat.cell + 3 <= self.limit.cell).into());
                extra_cell = words as i32;
            } else if heard.sets_parity && ahead > 0 && ahead % 2 == 0 {
                words = words.min(ahead as u32 / 2);
            } else {
                let until_it_acts = (ahead + LAG).max(2) as u32 / 2;
                acted = words >= until_it_acts;
                words = words.min(until_it_acts);
            }
        }
        if acted {
            self.finder.heard = None;
        }
        self.take_into_crc(words);
        let byte_ends = ((u32::from(self.beat.bit_count) + words) / 8) as u8;
        self.beat.count(words.into());
        self.beat.cell += 2 * words as i32 + extra_cell;
        Passed {
            words,
            byte_ends,
            acted,
        }
    }

    #[inline]
    fn take_into_crc(&mut self, mut words: u32) {
        let Some(crc) = &mut self.finder.crc else {
            return;
        };
        let mut at = self.beat.cell - LAG;
        while words > 0 {
            let count = words.min(8);
            let byte = code::decode((self.scene.view.window(at) >> 48) as u16);
            *crc = crc.with_bits(byte >> (8 - count), count);
            words -= count;
            at += 16;
        }
    }
}
