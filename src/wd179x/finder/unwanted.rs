//! An ID for another track or sector changes nothing but the time, so a search is worked out past it.

use super::{Field, Finder, Search, Stage};
use crate::encoding::ibm::code;
use crate::wd179x::beat::LAG;

/// The words from the end of an ID's mark to the test of its track, and to that of its sector.
/// `engine/search.rs` takes them one step at a time, for an ID that is wanted or is disturbed.
const TO_TRACK_TEST: u32 = 9;
const TO_SECTOR_TEST: u32 = 25;

/// What the registers ask for. A verify takes any sector.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub track: u8,
    pub sector: Option<u8>,
}

impl Search<'_> {
    /// Goes on past the ID that has been found, if it is not wanted and its test is within the limit.
    #[inline]
    pub(super) fn pass_unwanted_id(&mut self) -> bool {
        let finder = &self.finder;
        let is_id = finder.is_done() && (finder.stage, finder.field) == (Stage::Found, Field::Id);
        let Some(wanted) = self.scene.wanted.filter(|_| is_id && !finder.was_late) else {
            return false;
        };
        let cell = self.beat.cell;
        let id = code::data_bits(self.scene.view.window(cell - LAG)).to_be_bytes();
        let [track, _, sector, _] = id;
        let (words, pause) = if track != wanted.track {
            (TO_TRACK_TEST, 0)
        } else if wanted.sector.is_some_and(|wanted| sector != wanted) {
            (TO_SECTOR_TEST, 1)
        } else {
            return false;
        };
        if words > self.limit.room(&self.beat) {
            return false;
        }
        if let Some(passed) = &mut self.passed {
            passed.push((cell, id));
        }
        self.beat.frame();
        self.beat.count(words.into());
        self.beat.cell += 2 * words as i32;
        self.finder = Finder::for_id(self.beat.cell);
        self.finder.pause = pause;
        true
    }
}
