//! The engine's side of the controller's short cuts.

use super::Engine;
use crate::encoding::ibm::Density;
use crate::encoding::ibm::code::BYTE;
use crate::time::Instant;
use crate::wd179x::requests::Requests;
use crate::wd179x::separator::Lock;
use crate::wd179x::step::Step;
use crate::wd179x::timing::{WordNumber, Words};
use crate::wd179x::transfer::MAX_LENGTH;
use crate::wd179x::wait::{Until, Wait};

/// A sector's bytes, with nothing else due before its end.
#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Read,
    Write,
}

impl Engine {
    /// Whether the host has a byte to take or give, or a sector's next is on its way.
    #[inline(always)]
    pub fn is_transferring(&self) -> bool {
        self.requests.drq() || matches!(self.wait.step, Step::ReadByte | Step::WriteByte)
    }

    /// The stream that the next events are, and a time by which it is over. That holds until the
    /// engine does anything but stream, or have its data register used.
    pub fn stream(&self) -> Option<(Stream, Instant)> {
        let left = self.transfer.bytes_left();
        let (stream, end) = match self.wait.step {
            Step::ReadByte if self.can_stream_read() => {
                let cell = self.beat.cell + i32::from(left) * BYTE as i32;
                (Stream::Read, self.separator.time(cell))
            }
            Step::WriteByte if self.can_stream_write() => {
                let time_left = self.word_time() * (8 * u64::from(left));
                (Stream::Write, self.schedule.word_due + time_left)
            }
            _ => return None,
        };
        (end < self.schedule.drive_due()).then_some((stream, end))
    }

    fn can_stream_read(&self) -> bool {
        self.is_streaming(Self::await_byte(0))
            && self.beat.is_on_disk
            && self.beat.cell >= 0
            && self.transfer.base == 0
    }

    fn can_stream_write(&self) -> bool {
        self.is_streaming(Self::await_written_byte(0))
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

    /// When the byte after the next is read.
    #[inline(always)]
    pub fn after_next_read(&self) -> Instant {
        self.separator.later_time(self.beat.cell as u32 + 2 * BYTE)
    }

    /// When the byte after the next is written.
    #[inline(always)]
    pub fn after_next_write(&self) -> Instant {
        let due = self.schedule.word_due;
        due + (due - self.beat.origin)
    }

    /// What every byte of a stream does.
    #[inline(always)]
    fn count_streamed_byte(&mut self, following: Instant) {
        let (word, due) = (self.plan.word, self.schedule.word_due);
        self.transfer.count += 1;
        self.requests = Requests::DRQ;
        (self.beat.word, self.now) = (word, due);
        (self.plan.word, self.schedule.word_due) = (word + Words(8), following);
    }

    /// A short cut for [`read_byte`](Self::read_byte).
    #[inline(always)]
    pub fn stream_read(&mut self, following: Instant) {
        self.beat.cell += BYTE as i32;
        self.registers.data = self.transfer.buffer[usize::from(self.transfer.count % MAX_LENGTH)];
        self.count_streamed_byte(following);
    }

    /// The same for [`write_byte`](Self::write_byte). False if it declines.
    #[inline(always)]
    pub fn stream_write(&mut self, following: Instant) -> bool {
        let (Some(place), Some(track)) = (self.gate.place, self.cable.open_track()) else {
            return false;
        };
        if !track.write_simple_byte(place, self.gate.cells) {
            return false;
        }
        let byte = self.registers.data;
        self.registers.is_written = false;
        self.transfer.crc = self.transfer.crc.with(byte);
        self.gate.place = Some(place + BYTE);
        self.gate.last_clock = Some(self.gate.cells & 2 != 0);
        let cells = self.gate.encode(Density::Double, byte);
        self.gate.load(self.plan.word, cells);
        self.beat.origin = self.schedule.word_due;
        self.count_streamed_byte(following);
        true
    }

    /// Whether the next event only ends a run of words and takes a step, with nothing else to do.
    /// Most of a command's events but its bytes are such.
    #[inline(always)]
    pub(super) fn has_simple_step_next(&self) -> bool {
        self.short_cuts.are_on()
            && self.simple_words().is_some()
            && self.schedule.word_due < self.schedule.drive_due()
            && !self.registers.command.is_force_interrupt()
            && !self.sensed.fault
            && self.is_strict == self.wants_strict
    }

    /// A short cut for such an event.
    #[inline(always)]
    pub(super) fn take_simple_step(&mut self) -> Instant {
        let end = self.schedule.word_due;
        self.now = end.max(self.now);
        let words = self.plan.word.since(self.beat.word);
        if self.wait.reads() == self.beat.is_on_disk {
            self.beat.pass_to(words, end);
        } else {
            self.move_beat(words);
        }
        self.take_step(self.wait.step);

        // No step changes the command, the sampled pins or how strict the chip is.
        let Some(words) = self.simple_words() else {
            self.follow_event();
            return self.schedule.next_due();
        };
        self.schedule.word_due = self.end_of(words);
        self.plan.word = WordNumber(self.beat.word.0 + words);
        self.plan.is_simple = self.schedule.word_due < self.schedule.drive_due();
        self.schedule.next_due()
    }

    /// The length of the wait, if it is a run of words that nothing is set to break, and the next
    /// index pulse is already scheduled.
    #[inline(always)]
    fn simple_words(&self) -> Option<u64> {
        let Until::Words(open) = self.wait.open else {
            return None;
        };
        let is_simple = self.wait.at_index.is_none()
            && self.agenda.is_empty()
            && self.schedule.index_due() != Instant::NEVER;
        is_simple.then(|| self.wait.length(open.into()))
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
