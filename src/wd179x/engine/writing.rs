//! How the bytes of either writing command reach the disk.

use super::Engine;
use crate::encoding::ibm::code::{BYTE, SYNC_A1};
use crate::time::Span;
use crate::wd179x::agenda::Alarm;
use crate::wd179x::gate::{self, Gate};
use crate::wd179x::separator::Lock;
use crate::wd179x::timing::WordNumber;

impl Engine {
    /// The die's model has an ideal separator, and a real one delays what it reads. So real flux has
    /// a rewritten field some 8 µs later than the model writes it, which is also on the grid of the
    /// track's bytes, where DMK can hold it. A card writes there unless it is strict.
    pub fn aim_gate(&mut self, cell: i32) {
        let len = self.separator.turn().cells as i32;
        self.gate.place = (!self.is_strict).then_some(cell.rem_euclid(len) as u32);
        self.gate.room = None;
    }

    /// The die starts a track 12 cells after the index. That too is off the grid.
    pub(super) fn aim_gate_at_index(&mut self) {
        self.aim_gate(0);
        self.gate.room = (!self.is_strict).then_some(self.separator.turn().cells);
    }

    /// The next word is the first that writes.
    pub(super) fn start_writing(&mut self) {
        self.transfer.count = 0;
        self.gate = Gate {
            place: self.gate.place,
            room: self.gate.room,
            ..Gate::default()
        };
        self.place_gate();
        self.agenda
            .set(Alarm::OpenGate, self.beat.word + gate::DELAY);
    }

    /// Unless it has been aimed, the next bit goes to the boundary that is nearest when it gets there.
    pub(super) fn place_gate(&mut self) {
        let word = self.word_time();
        let arrival = self.beat.origin + word * gate::DELAY.0.into() + Span(word.0 / 4);
        let cell = self.separator.boundary(arrival);
        let len = self.separator.turn().cells as i32;
        self.gate.place.get_or_insert(cell.rem_euclid(len) as u32);
    }

    /// Puts the last byte on the disk, and starts to write these cells.
    #[inline]
    pub(super) fn send(&mut self, cells: u16) {
        self.commit_byte();
        self.gate.load(self.beat.word, cells);
    }

    /// The same for an ordinary byte, which the CRC takes in.
    #[inline]
    pub(super) fn send_byte(&mut self, byte: u8) {
        self.transfer.crc = self.transfer.crc.with(byte);
        self.send(self.gate.encode(self.density(), byte));
    }

    /// The same for either byte of the CRC. Taking in its own high byte leaves the low one on top.
    pub(super) fn send_crc_byte(&mut self) {
        let [high, _] = self.transfer.crc.0.to_be_bytes();
        self.send_byte(high);
    }

    pub(super) fn commit_byte(&mut self) {
        self.commit_to(WordNumber::NEVER);
    }

    /// What has been sent stays written, even part of a byte.
    pub(super) fn commit_sent(&mut self) {
        self.commit_to(self.beat.word);
    }

    fn commit_to(&mut self, word: WordNumber) {
        self.commit(self.gate.sent_by(word));
        while self.gate.count == 0 && self.gate.zeros > 0 {
            self.gate.zeros -= 1;
            self.gate
                .load(self.gate.since, self.gate.encode(self.density(), 0));
            self.commit(self.gate.sent_by(word));
        }
    }

    /// The die stops a word short of a whole turn. A track that was aimed at the index is finished.
    pub(super) fn fill_to_index(&mut self) {
        if self.gate.room.is_some() {
            self.commit_byte();
        }
    }

    /// Both cells of the last bit are clock cells, however the write ends.
    pub(super) fn stop_writing(&mut self) {
        self.commit_sent();
        self.gate.count = 0;
        self.gate.zeros = 0;
        let (Some(clock), Some(place)) = (self.gate.last_clock, self.gate.place) else {
            self.cable.end_write();
            return self.agenda.cancel(Alarm::OpenGate);
        };
        if self.gate.room != Some(0) {
            let last = place
                .checked_sub(1)
                .unwrap_or(self.separator.turn().cells - 1);
            self.put_cells(last, u16::from(clock) << (BYTE - 1), 1);
        }
        self.cable.end_write();
        self.agenda
            .set(Alarm::CloseGate, self.beat.word + gate::DELAY);
    }

    #[inline]
    fn commit(&mut self, count: u32) {
        let Gate { place, room, .. } = self.gate;
        if let Some(place) = place {
            self.put_cells(place, self.gate.cells, count.min(room.unwrap_or(count)));
        }
        self.gate.shift_out(count, self.separator.turn().cells);
    }

    fn put_cells(&mut self, place: u32, cells: u16, count: u32) {
        let (Lock::Track { stride }, 1..) = (self.separator.lock(), count) else {
            return;
        };
        let track = match self.cable.open_track() {
            Some(track) => Some(track),
            None => self.cable.track_mut(self.separator.turn().cells * stride),
        };
        let follows_another = stride == 1 && count == BYTE && self.gate.last_clock.is_some();
        let is_simple = follows_another && cells != SYNC_A1 && self.short_cuts.are_on();
        if let Some(track) = track
            && !(is_simple && track.write_simple_byte(place, cells))
        {
            track.write(stride, place, cells, count);
        }
    }
}
