//! The engine's side of the controller's short cuts.

use super::Engine;
use crate::encoding::ibm::Density;
use crate::encoding::ibm::code::BYTE;
use crate::time::Instant;
use crate::wd179x::requests::Requests;
use crate::wd179x::separator::Lock;
use crate::wd179x::step::Step;
use crate::wd179x::timing::Words;
use crate::wd179x::transfer::MAX_LENGTH;
use crate::wd179x::wait::{Until, Wait};

/// What the next events are, if they are the plain bytes of a sector and nothing else is due before
/// its end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stream {
    None,
    Read,
    Write,
}

impl Engine {
    /// It holds until the engine does anything but stream, or have its data register used.
    #[inline(always)]
    pub fn stream(&self) -> Stream {
        match self.wait.step {
            Step::ReadByte if self.can_stream_read() => Stream::Read,
            Step::WriteByte if self.can_stream_write() => Stream::Write,
            _ => Stream::None,
        }
    }

    #[inline(never)]
    fn can_stream_read(&self) -> bool {
        let cells_left = i32::from(self.transfer.bytes_left()) * BYTE as i32;
        self.is_streaming(Self::await_byte(0))
            && self.beat.is_on_disk
            && self.beat.cell >= 0
            && self.transfer.base == 0
            && self.separator.time(self.beat.cell + cells_left) < self.schedule.drive_due()
    }

    #[inline(never)]
    fn can_stream_write(&self) -> bool {
        let time_left = self.word_time() * (8 * u64::from(self.transfer.bytes_left()));
        self.is_streaming(Self::await_written_byte(0))
            && self.schedule.word_due + time_left < self.schedule.drive_due()
            && !self.beat.is_on_disk
            && self.separator.lock() == Lock::Track { stride: 1 }
            && self.density() == Density::Double
            && u32::from(self.gate.count) == BYTE
            && self.gate.zeros == 0
            && self.gate.room.is_none()
            && self.gate.last_clock.is_some()
    }

    fn is_streaming(&self, usual: Wait) -> bool {
        self.wait == usual
            && self.plan.word == self.beat.word + Words(8)
            && self.agenda.is_empty()
            && self.first_word_closed(true) == 0
            && !self.registers.type1_status
            && !self.requests.intrq()
            && !self.is_strict
            && !self.sensed.fault
            && (1..=MAX_LENGTH).contains(&self.transfer.count)
            && self.transfer.length <= MAX_LENGTH
    }

    /// Whether the host is keeping up, and more bytes follow the next.
    #[inline(always)]
    fn has_next_of_stream(&self) -> bool {
        !self.requests.drq() && usize::from(self.transfer.count) + 1 < self.transfer.length.into()
    }

    /// What every byte of a stream does. Gives the time of the next.
    #[inline(always)]
    fn count_streamed_byte(&mut self, next: Instant) -> Instant {
        self.now = core::mem::replace(&mut self.schedule.word_due, next);
        self.transfer.count += 1;
        self.requests = Requests::DRQ;
        self.beat.word.0 += 8;
        self.plan.word.0 += 8;
        next
    }

    /// A short cut for [`read_byte`](Self::read_byte).
    #[inline(always)]
    pub fn stream_read(&mut self) -> Option<Instant> {
        if !self.has_next_of_stream() {
            return None;
        }
        self.registers.data = self.transfer.buffer[usize::from(self.transfer.count % MAX_LENGTH)];
        self.beat.cell += BYTE as i32;
        let next = self.separator.later_time(self.beat.cell as u32 + BYTE);
        Some(self.count_streamed_byte(next))
    }

    /// The same for [`write_byte`](Self::write_byte).
    #[inline(always)]
    pub fn stream_write(&mut self) -> Option<Instant> {
        let place = self.gate.place.filter(|_| self.has_next_of_stream())?;
        if !self
            .cable
            .open_track()?
            .write_plain_byte(place, self.gate.cells)
        {
            return None;
        }
        let byte = self.registers.data;
        self.registers.is_written = false;
        self.transfer.crc = self.transfer.crc.with(byte);
        self.gate.place = Some(place + BYTE);
        self.gate.last_clock = Some(self.gate.cells & 2 != 0);
        let cells = self.gate.encode(Density::Double, byte);
        self.gate.load(self.beat.word + Words(8), cells);
        let due = self.schedule.word_due;
        let byte_time = due - core::mem::replace(&mut self.beat.origin, due);
        Some(self.count_streamed_byte(due + byte_time))
    }

    /// A short cut for [`fire`](Self::fire), where one run of words follows another with nothing
    /// else to do. Most of a command's events but its bytes are such.
    #[inline(always)]
    pub fn fire_quickly(&mut self) {
        let is_word_end = self.schedule.word_due < self.schedule.drive_due();
        if !is_word_end || self.plain_words().is_none() {
            return self.fire();
        }
        self.now = self.schedule.word_due.max(self.now);
        self.move_beat(self.plan.word.since(self.beat.word).max(1));
        let next = self.take_step(self.wait.step);
        self.follow(next);

        let is_settled =
            self.is_strict == self.wants_strict && self.schedule.index_due() != Instant::NEVER;
        let Some(words) = self.plain_words().filter(|_| is_settled) else {
            return self.follow_event();
        };
        let mut beat = self.beat;
        self.schedule.word_due = beat.pass(words, self.wait.reads(), self.pace());
        self.plan.word = beat.word;
    }

    /// The length of the wait, if it is a run of words that nothing is set to break.
    #[inline(always)]
    fn plain_words(&self) -> Option<u64> {
        let Until::Words(open) = self.wait.open else {
            return None;
        };
        let is_plain = self.wait.at_index.is_none()
            && self.agenda.is_empty()
            && !self.registers.command.is_force_interrupt()
            && !self.sensed.fault;
        let closed = u64::from(self.wait.closed) + u64::from(self.wait.closed_again);
        is_plain.then(|| (closed + u64::from(open)).max(1))
    }

    /// The time until which a status read gives the same bits but for DRQ, unless an event comes first.
    pub fn status_holds_until(&self, now: Instant) -> Instant {
        if self.requests.intrq() || self.registers.command.is_force_interrupt() && !self.is_idle() {
            return now;
        }
        if self.shows_drq() {
            return Instant::NEVER;
        }
        let index = self
            .cable
            .drive()
            .map_or(Instant::NEVER, |drive| drive.next_index_change(now));
        let hlt = Some(self.head_load.hlt_due()).filter(|&due| due > now);
        index.min(hlt.unwrap_or(Instant::NEVER))
    }

    /// Whether bit 1 of the status is DRQ, and no other bit follows a pin that changes by itself.
    pub fn shows_drq(&self) -> bool {
        !self.registers.type1_status && (self.is_strict || self.starting_command().is_none())
    }
}
