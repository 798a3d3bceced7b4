//! Forgiving the blind spots: a well-formed mark is taken even if the chip's own search passes it.

use super::{Field, Search, Stage};
use crate::encoding::ibm::code::{self, BYTE, ID_MARK};
use crate::encoding::ibm::crc::Crc;
use crate::encoding::ibm::{Density, Mark};
use crate::wd179x::beat::LAG;

/// Far enough before the index that nothing there is still of use.
pub(super) const LONG_AGO: i32 = -4096;

/// From an ID's CRC, the cells within which the data sheet wants the data mark.
pub(super) fn data_window(density: Density) -> i32 {
    (density.format().data_window * BYTE) as i32
}

impl Search<'_> {
    pub(super) fn run_forgiving(&mut self) {
        let Some((end, mark)) = self.next_plain_mark() else {
            return self.run();
        };
        let (acts, limit) = (end + LAG, self.limit);
        self.limit.cell = limit.cell.min(acts);
        self.run();
        self.limit = limit;
        let words = u64::from(self.beat.cell < acts);
        let has_come = acts <= limit.cell
            && acts - self.beat.cell <= 2
            && words <= limit.word.since(self.beat.word);
        if has_come && !self.finder.is_done() {
            self.beat.count(words);
            self.beat.cell = acts;
            self.take_plain_mark(mark);
        }
    }

    fn next_plain_mark(&self) -> Option<(i32, u8)> {
        let view = &self.scene.view;
        let watershed = self.finder.watershed;
        let earliest = self.beat.cell - LAG - Mark::span(view.density) as i32;
        if self.finder.wants_data {
            let from = earliest.max(watershed - data_window(view.density));
            if let Some(found) = view.find_mark(from, watershed, code::is_data_mark) {
                return Some(found);
            }
        }
        view.find_mark(earliest.max(watershed), self.limit.cell, |mark| {
            mark == ID_MARK
        })
    }

    fn take_plain_mark(&mut self, mark: u8) {
        let finder = &mut self.finder;
        finder.field = if mark == ID_MARK {
            Field::Id
        } else {
            Field::Data
        };
        finder.crc = Some(Crc::after_mark(self.scene.view.density, mark));
        finder.heard = None;
        finder.was_blind = true;
        finder.go(0, Stage::Found);
    }
}
