//! The chip's contact with the medium: loading the head, locking on, and the write gate.

use super::cable::{Cable, Pins};
use super::fdc::{Fdc, Phase, Requests};
use super::separator::{Lock, Separator};
use super::{Command, Kind, Status};
use crate::drive::shugart::DriveSpec;
use crate::encoding::ibm::code::BYTE;
use crate::encoding::ibm::{Lane, Track};
use crate::encoding::{Cells, noise};
use crate::time::{Instant, Span};

impl Fdc {
    pub fn hld(&self) -> bool {
        self.head_loaded != Instant::NEVER
    }

    pub fn set_hld(&mut self, high: bool) {
        let high = high && self.chip.variant().head_load;
        self.head_loaded = if high {
            self.head_loaded.min(self.now)
        } else {
            Instant::NEVER
        };
    }

    /// When HLT is high.
    pub fn head_ready(&self) -> Instant {
        if self.hld() {
            self.head_loaded + self.head_load_time
        } else {
            Instant(0)
        }
    }

    /// Raises HLD, then waits for the head to settle if asked to, and for HLT.
    pub fn load_head(&mut self, settle: bool) {
        self.set_hld(true);
        if settle && !self.cable.pins.contains(Pins::TEST) {
            self.wait(Phase::Settle, self.micros(30_000));
        } else {
            self.await_head();
        }
    }

    pub fn await_head(&mut self) {
        match self.head_ready() - self.now {
            Span(0) => self.head_is_ready(),
            remaining => self.wait(Phase::HeadLoad, remaining),
        }
    }

    pub fn head_is_ready(&mut self) {
        let kind = self.command.kind();
        if !kind.is_type1() {
            self.tg43 = self.track.value > 43;
        }
        match kind {
            _ if kind.writes() && self.cable.protected() => self.finish(Status::WRITE_PROTECT),
            Kind::ReadTrack => self.wait_for(Phase::Index),
            Kind::WriteTrack => self.request_first_track_byte(),
            _ => {
                self.index_count = 0;
                self.lock_on(false);
                self.search();
            }
        }
    }

    /// Starts the separator on whatever is under the head now.
    pub fn lock_on(&mut self, writing: bool) {
        let (now, stride) = (self.now, self.cable.density().stride());
        let turning = self.cable.drive().filter(|drive| drive.is_ready(now));
        let period = turning
            .map_or(DriveSpec::default(), |drive| drive.spec())
            .period();
        let mfm_cells = (period.0 / self.micros(2).0) as u32;
        let Some(angle) = turning.map(|drive| drive.angle(now)) else {
            self.separator = Separator::new(now, Span(0), period, Lock::Free, mfm_cells / stride);
            return;
        };
        self.cable.lay_out();
        if writing {
            self.fit_track_to_clock(mfm_cells);
        }
        let captured = self.cable.track().and_then(|track| {
            let stride = Separator::capture(track.len(), mfm_cells / stride)?;
            Some((Lock::Track { stride }, track.len() / stride))
        });
        let (lock, len) = captured.unwrap_or((Lock::Noise, mfm_cells / stride));
        self.separator = Separator::new(now, angle, period, lock, len);
    }

    /// Gives the track as many cells as the chip's clock writes in a turn.
    fn fit_track_to_clock(&mut self, len: u32) {
        let Some(track) = self.cable.track_mut(len).filter(|track| track.len() != len) else {
            return;
        };
        let same_rate = Separator::capture(track.len(), len) == Some(1);
        let mut cells = if same_rate {
            track.cells().clone()
        } else {
            Cells::default()
        };
        cells.resize(len);
        *track = Track::from(cells);
    }

    #[inline]
    pub fn lane(&self) -> Option<Lane<'_>> {
        let Lock::Track { stride } = self.separator.lock else {
            return None;
        };
        Some(self.cable.track()?.lane(stride))
    }

    /// The next 64 cells.
    pub fn window(&self) -> u64 {
        let at = self.separator.cell;
        self.lane().map_or_else(
            || noise(self.noise_seed, self.separator.time(at).0),
            |l| l.window(at),
        )
    }

    /// Decodes the rest of the field, from the separator's position on.
    pub fn decode_ahead(&mut self) {
        let (at, end) = (self.separator.cell, usize::from(self.length) + 2);
        let mut field = core::mem::take(&mut self.field);
        let rest = &mut field[usize::from(self.count).min(end)..end];
        match self.lane() {
            Some(lane) => lane.read(at, rest),
            None => {
                let positions = (0..).map(|i| self.now.0.wrapping_add(i));
                rest.iter_mut()
                    .zip(positions)
                    .for_each(|(byte, i)| *byte = noise(self.noise_seed, i) as u8);
            }
        }
        self.field = field;
    }

    pub fn is_gate_open(&self) -> bool {
        matches!(self.phase, Phase::WriteByte | Phase::WriteTrack(_))
    }

    /// Starts to write a byte's cells.
    pub fn send(&mut self, phase: Phase, word: u16) {
        (self.word, self.last_bit) = (word, word & 1 != 0);
        self.wait_cells(phase, BYTE);
    }

    /// Starts to write an ordinary byte, which the CRC takes in.
    pub fn send_byte(&mut self, phase: Phase, byte: u8) {
        self.crc = self.crc.with(byte);
        self.send(phase, self.cable.density().encode(byte, self.last_bit));
    }

    /// Puts the first `cells` cells of the word being written on the disk.
    pub fn commit(&mut self, cells: u32) {
        let (at, len) = (self.separator.cell, self.separator.len());
        if let Lock::Track { stride } = self.separator.lock
            && let Some(track) = self.cable.track_mut(len * stride)
        {
            track.write(stride, at, self.word, cells);
        }
        self.word = self.word.unbounded_shl(cells);
        self.span -= cells;
        self.separator.pass(cells);
    }

    /// Cells of the current stretch that have passed.
    fn elapsed(&self) -> u32 {
        self.separator
            .cell_at(self.now)
            .saturating_sub(self.separator.cell)
            .min(self.span)
    }

    /// What has passed the head stays written, even part of a byte.
    pub fn close_gate(&mut self) {
        if self.is_gate_open() {
            self.commit(self.elapsed());
        }
    }

    /// Whether the current wait is counted in cells.
    pub fn is_on_cells(&self) -> bool {
        match self.phase {
            Phase::WriteDeadline => self.command.kind() == Kind::WriteSector,
            Phase::Idle | Phase::Step { .. } | Phase::Finish | Phase::Settle => false,
            Phase::HeadLoad | Phase::Index => false,
            _ => true,
        }
    }

    /// Changes what the chip is connected to, in the middle of whatever it is doing.
    pub fn rewire<T>(&mut self, change: impl FnOnce(&mut Cable) -> T) -> T {
        let remaining = self.span - self.elapsed();
        self.close_gate();
        let result = change(&mut self.cable);

        if self.is_on_cells() {
            self.lock_on(self.is_gate_open());
            match self.phase {
                Phase::Search | Phase::DataMark(_) => self.search(),
                phase => self.wait_cells(phase, remaining),
            }
        }
        if self.phase == Phase::ReadByte {
            self.decode_ahead();
        }
        self.ready_due = self
            .cable
            .drive()
            .map_or(Instant::NEVER, |d| d.next_ready(self.now));
        self.index_due = Instant::NEVER;
        self.sense();
        result
    }

    /// Acts on READY and WF.
    pub fn sense(&mut self) {
        let ready = self.cable.ready(self.now);
        let condition = if ready {
            Command::ON_READY
        } else {
            Command::ON_NOT_READY
        };
        self.raise_if(
            Requests::INTRQ,
            ready != self.was_ready && self.armed.contains(condition),
        );
        self.was_ready = ready;
        if self.is_gate_open() && self.has_write_fault() {
            self.finish(Status::WRITE_FAULT);
        }
        self.watch_index();
    }

    pub fn has_write_fault(&self) -> bool {
        self.cable.pins.contains(Pins::WRITE_FAULT) && self.chip.variant().write_fault
    }
}
