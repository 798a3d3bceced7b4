//! Bytes on their way through the data register.

use super::Engine;
use crate::encoding::ibm::crc::Crc;
use crate::time::Instant;
use crate::wd179x::beat::LAG;
use crate::wd179x::hazard::Hazard;
use crate::wd179x::registers::Register;
use crate::wd179x::requests::Requests;
use crate::wd179x::separator::Lock;
use crate::wd179x::status::Status;
use crate::wd179x::step::Step;
use crate::wd179x::timing::Words;
use crate::wd179x::transfer::Overrun;
use crate::wd179x::wait::{Until, Wait};

impl Engine {
    /// The last bit of a mark has acted, and a field of `length` bytes follows.
    pub(super) fn frame_field(&mut self, length: u16) {
        self.beat.frame();
        self.transfer.framed = self.beat.word;
        self.transfer.length = length;
        self.transfer.count = 0;
        self.transfer.base = 0;
        self.transfer.crc = self.finder.crc.unwrap_or(Crc::START);
        self.decode_ahead();
    }

    /// Decodes the rest of the field, from the byte that is passing.
    pub(super) fn decode_ahead(&mut self) {
        let words = self.beat.word.since(self.transfer.framed);
        let passed = u16::try_from(words / 8).unwrap_or(u16::MAX);
        let at = self.beat.cell - LAG - 2 * (words % 8) as i32;
        let view = Self::view_of(
            &self.cable,
            &self.separator,
            self.sensed.density,
            self.noise(),
        );
        view.read(at, self.transfer.rest_mut(passed));
    }

    pub(super) fn has_good_crc(&mut self) -> bool {
        if self.transfer.has_good_crc() {
            return true;
        }
        let marks = [0xFE, 0xFB, 0xF8, 0xF9, 0xFA];
        let is_usual = |mark| self.transfer.crc == Crc::after_mark(self.density(), mark);
        let agrees = |mark| {
            self.transfer
                .agrees_with(Crc::after_mark(self.density(), mark))
        };
        let has_odd_syncs = self.transfer.base == 0 && !marks.into_iter().any(is_usual);
        let deed = format_args!("a field's syncs are not three in a row, but its CRC counts three");
        has_odd_syncs
            && !self.is_strict
            && marks.into_iter().any(agrees)
            && self.forgives(Hazard::ExtraSync, deed)
    }

    /// A new byte replaces one that the host has not taken, and the read goes on. The chip goes by
    /// DRQ as it was a word ago.
    pub(super) fn deliver(&mut self, byte: u8) {
        if self.gives_way() {
            return self.transfer.count_byte();
        }
        let was_late = self.is_strict && self.registers.served == self.beat.word;
        if self.requests.drq() || was_late {
            self.lose_byte(self.transfer.count.saturating_sub(1));
        }
        self.registers.data = byte;
        self.raise_drq();
        self.transfer.count_byte();
    }

    /// How many words of a byte to close, if the chip closes its first. A Force Interrupt that has
    /// not been written yet cannot act so soon anyway, and bytes that are all alike are quicker.
    pub(super) fn first_word_closed(&self, is_closed: bool) -> u32 {
        let is_loading = self.latch.loads[Register::Command as usize] >= self.beat.word;
        (is_closed && (is_loading || self.registers.command.is_force_interrupt())).into()
    }

    /// Whether the host has supplied a byte. To the chip, a read of the register supplies nothing.
    pub(super) fn has_byte(&self) -> bool {
        self.registers.is_written || !self.is_strict && !self.requests.drq()
    }

    /// The host's byte, or zero if it is late.
    pub(super) fn fetch(&mut self, requests_another: bool) -> u8 {
        if !self.has_byte() {
            self.lose_byte(self.transfer.count);
            return 0;
        }
        // No log shows what the last fetch leaves behind. The data sheet has a multiple write go on,
        // so the next sector's first fetch must find a byte.
        if requests_another && !self.gives_way() {
            self.registers.is_written = false;
            self.raise_drq();
        }
        self.registers.data
    }

    /// Neither DRQ nor Lost Data can be set while the status has its Type I layout.
    fn raise_drq(&mut self) {
        if !self.registers.type1_status {
            self.requests.insert(Requests::DRQ);
        }
    }

    #[cold]
    pub(super) fn lose_byte(&mut self, index: u16) {
        if !self.registers.type1_status {
            self.registers.status |= Status::LOST_DATA;
            let deadline = self.now;
            let overrun = Overrun { index, deadline };
            self.transfer.overrun.get_or_insert(overrun);
        }
    }

    /// With no disk turning there is no index to end a track command, and with nobody serving DRQ
    /// its bytes change nothing. So it sleeps until [`wake`](Self::wake).
    pub(super) fn unless_endless(&self, is_unserved: bool, wait: Wait) -> Wait {
        if self.separator.lock() != Lock::Free || !(is_unserved || self.registers.type1_status) {
            return wait;
        }
        Wait {
            open: Until::Host,
            ..wait
        }
    }

    pub(super) fn is_asleep(&self) -> bool {
        matches!(self.wait.open, Until::Host)
    }

    pub(super) fn wake(&mut self) {
        if self.is_asleep() {
            self.wait.open = Until::Words(self.beat.byte_ends(1).0);
        }
    }

    /// Any access to the data register clears DRQ.
    pub(super) fn serve_drq(&mut self) {
        if self.requests.drq() && self.is_strict {
            self.registers.served = self.beat.word + Words(1);
        }
        self.requests.remove(Requests::DRQ);
        self.describe_overrun(Some(self.now));
        self.wake();
    }

    /// Says so if a real chip would not count this access, though this one will.
    pub fn describe_service(&mut self, now: Instant, writes: bool) {
        let (Until::Words(open), false) = (self.wait.open, self.is_strict) else {
            return;
        };
        let words =
            u64::from(self.wait.closed) + u64::from(open) + u64::from(self.wait.closed_again);
        let left = (self.beat.word.0 + words + 1).saturating_sub(self.word_at(now).0);
        let (reading, fetching) = match self.wait.step {
            Step::ReadByte | Step::AddressByte => (true, false),
            Step::TestFirstByte | Step::WriteByte | Step::TestTrackByte => (false, true),
            Step::WriteTrackByte | Step::WriteAfterCrc => (false, true),
            _ => (false, false),
        };
        if fetching && !writes {
            let deed = format_args!("a write's DRQ was served by a read");
            self.say_forgiven(now, Hazard::ServiceTime, deed);
        } else if reading && left <= 1 || fetching && left <= 2 {
            let deed = format_args!("DRQ was served at the last moment");
            self.say_forgiven(now, Hazard::ServiceTime, deed);
        }
    }
}
