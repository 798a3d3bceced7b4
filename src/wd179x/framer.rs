//! Read Track's framing, with the mark detector left on.

use super::beat::Beat;
use super::view::{PREAMBLE, Pattern, View};
use crate::encoding::ibm::Density;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Framer {
    /// The latest data bits.
    pub bits: u8,
    /// Which deaf word comes next, from 1 to 3, or 0 for an ordinary one.
    pub deaf: u8,
    /// The word before was waiting for a pattern, so the detector is on.
    pub is_listening: bool,
    /// Where a pattern ended that has yet to act.
    pub heard: Option<i32>,
    /// The byte came one word after the last.
    pub is_hasty: bool,
}

impl Framer {
    /// A deaf word delivers nothing but an FM mark, and misses Force Interrupt and the index.
    pub fn is_open(&self) -> bool {
        self.deaf == 0
    }

    /// Whether the next word takes three cells, because a pattern sets the parity.
    pub fn stretches(&self, beat: &Beat, view: &View<'_>) -> bool {
        let cells = (view.window(beat.cell - PREAMBLE) >> 47) as u32;
        self.is_listening && is_pattern(view.density, cells)
    }

    /// Runs one word, and says whether it delivers `bits`.
    pub fn word(&mut self, beat: &mut Beat, view: &View<'_>, frames_every_sync: bool) -> bool {
        let start = beat.cell;
        let acts = self.heard.take_if(|end| *end + 2 <= start).is_some();
        // The 17 cells that end as this word starts, and the next two.
        let cells = (view.window(start - PREAMBLE) >> 45) as u32;
        self.bits = self.bits << 1 | (cells >> 5 & 1) as u8;
        beat.count(1);
        beat.cell += 2;
        if self.is_listening && is_pattern(view.density, cells >> 2) {
            // It sets the parity, which makes this word a cell longer.
            self.heard = Some(start);
            beat.cell += 1;
        } else if self.is_listening && is_pattern(view.density, cells >> 1) {
            self.heard = Some(start + 1);
        }
        self.is_listening = self.is_open();
        self.is_hasty = false;

        let is_fm = view.density == Density::Single;
        match self.deaf {
            0 if acts && !is_fm => {
                self.deaf = 1;
                self.is_hasty = beat.bit_count == 1;
                beat.frame();
                !(self.is_hasty && frames_every_sync)
            }
            0 => {
                self.deaf = acts.into();
                beat.bit_count == 0
            }
            1 => {
                self.deaf = 2;
                false
            }
            // In 00 A1, a false sync comes five cells before the true one.
            2 if acts && !is_fm && frames_every_sync => {
                self.deaf = 0;
                beat.frame();
                false
            }
            2 => {
                self.deaf = if is_fm || acts { 3 } else { 0 };
                false
            }
            _ => {
                self.deaf = 0;
                beat.frame();
                is_fm
            }
        }
    }
}

fn is_pattern(density: Density, cells: u32) -> bool {
    match density {
        Density::Single => Pattern::FM_MARK.ends(cells) || Pattern::FM_INDEX.ends(cells),
        Density::Double => Pattern::A1.ends(cells) || Pattern::C2.ends(cells),
    }
}
