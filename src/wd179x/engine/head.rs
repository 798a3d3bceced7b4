//! The chip's contact with the disk: loading the head, locking on, and changes of drive.

use super::Engine;
use crate::drive::shugart::DriveSpec;
use crate::encoding::Cells;
use crate::encoding::ibm::{Density, Hiss, Lane, Track};
use crate::sector::{Cylinder, Side};
use crate::time::{Instant, Span};
use crate::wd179x::cable::{Cable, Pins};
use crate::wd179x::command::Kind;
use crate::wd179x::phase::Phase;
use crate::wd179x::separator::{Lock, Separator, Turn};
use crate::wd179x::status::Status;
use crate::wd179x::timing::Micros;

const MFM_CELL: Micros = Micros(2);

/// All that decides which cell passes the head when, while a disk is turning under it.
#[derive(PartialEq)]
struct Contact {
    drive: usize,
    track: (Option<Cylinder>, Side),
    angle: Span,
    cell_time: Span,
    density: Density,
}

impl Engine {
    pub(super) fn raise_hld(&mut self) {
        if self.chip.variant().head_load {
            self.head_load.load(self.now);
        }
    }

    /// Raises HLD, then waits for the head to settle if asked to, and for HLT.
    pub(super) fn load_head(&mut self, settle: bool) {
        self.raise_hld();
        if settle && !self.cable.pins.contains(Pins::TEST) {
            self.wait(Phase::Settle, self.micros(self.timing().settle));
        } else {
            self.await_head();
        }
    }

    pub(super) fn await_head(&mut self) {
        match self.head_load.remaining(self.now) {
            Span(0) => self.head_is_ready(),
            remaining => self.wait(Phase::HeadLoad, remaining),
        }
    }

    pub(super) fn head_is_ready(&mut self) {
        let kind = self.kind();
        if !kind.is_type1() {
            self.tg43 = self.registers.track.value > 43;
        }
        if kind.writes() && self.cable.protected() {
            return self.finish(Status::WRITE_PROTECT);
        }
        match kind {
            Kind::ReadTrack => self.schedule.wait_in(Phase::Index),
            Kind::WriteTrack => self.request_first_track_byte(),
            _ => {
                self.index_count = 0;
                self.lock_on(false);
                self.search();
            }
        }
    }

    /// Starts the separator on whatever is under the head now.
    pub(super) fn lock_on(&mut self, writing: bool) {
        let now = self.now;
        let turning = self.cable.drive().filter(|drive| drive.is_ready(now));
        let period = turning
            .map_or(DriveSpec::default(), |drive| drive.spec())
            .period();
        let mfm_cells = (period.0 / self.micros(MFM_CELL).0) as u32;
        let mut turn = Turn {
            start: now,
            period,
            cells: mfm_cells / self.cable.density().stride(),
        };
        let mut lock = Lock::Free;
        if let Some(drive) = turning {
            turn.start = Instant(now.0.saturating_sub(drive.angle(now).0));
            lock = Lock::Noise;
            self.cable.lay_out();
            if writing {
                self.fit_track_to_clock(mfm_cells);
            }
            if let Some(track) = self.cable.track()
                && let Some(stride) = Separator::capture(track.len(), turn.cells)
            {
                turn.cells = track.len() / stride;
                lock = Lock::Track { stride };
            }
        }
        self.separator = Separator::new(now, lock, turn);
    }

    /// Gives the track as many cells as the chip's clock writes in a turn.
    fn fit_track_to_clock(&mut self, len: u32) {
        let Some(track) = self.cable.track_mut(len) else {
            return;
        };
        if track.len() == len {
            return;
        }
        *track = match Separator::capture(track.len(), len) {
            Some(1) => track.resized(len),
            // It was written at another data rate.
            _ => Track::from(Cells::blank(len)),
        };
    }

    /// Whether the current wait is counted in cells.
    pub fn is_on_cells(&self) -> bool {
        match self.schedule.phase() {
            Phase::WriteDeadline => self.kind() == Kind::WriteSector,
            Phase::Idle
            | Phase::Step { .. }
            | Phase::Finish
            | Phase::Settle
            | Phase::HeadLoad
            | Phase::Index => false,
            _ => true,
        }
    }

    /// Changes the inputs in the middle of whatever the chip is doing.
    pub fn set_pins(&mut self, pins: Pins) {
        let only_sensed = Pins::READY_HIGH | Pins::READY_LOW | Pins::WRITE_FAULT | Pins::TEST;
        if only_sensed.contains(pins ^ self.cable.pins) {
            self.cable.pins = pins;
            self.sense();
        } else {
            let now = self.now;
            self.rewire(|cable| cable.set_pins(now, pins));
        }
    }

    fn contact(&self) -> Option<Contact> {
        let drive = self
            .cable
            .drive()
            .filter(|drive| drive.is_ready(self.now))?;
        Some(Contact {
            drive: self.cable.selected(),
            track: (drive.disk_cylinder(), drive.head(self.cable.side_select())),
            angle: drive.angle(self.now),
            cell_time: self.micros(MFM_CELL),
            density: self.cable.density(),
        })
    }

    /// Changes what is under the head, in the middle of whatever the chip is doing.
    pub fn rewire<T>(&mut self, change: impl FnOnce(&mut Cable) -> T) -> T {
        let remaining = self.separator.awaited() - self.separator.elapsed(self.now);
        self.close_gate();
        let before = self
            .contact()
            .filter(|_| self.separator.lock() != Lock::Free);
        let result = change(&mut self.cable);

        if self.is_on_cells() {
            if before.is_none() || before != self.contact() {
                self.lock_on_again(remaining);
            } else if self.is_writing() {
                // The same cells go on passing, so the byte only has to be finished.
                self.wait_cells(self.schedule.phase(), remaining);
            }
        }
        let ready_due = self
            .cable
            .drive()
            .map_or(Instant::NEVER, |drive| drive.next_ready(self.now));
        self.schedule.set_ready_due(ready_due);
        self.schedule.set_index_due(Instant::NEVER);
        self.sense();
        result
    }

    /// Goes on with other cells under the head, of which the wait needs `remaining`.
    fn lock_on_again(&mut self, remaining: u32) {
        if self.separator.lock() != Lock::Free {
            self.describe_lost_disk();
        }
        self.lock_on(self.is_writing());
        match self.schedule.phase() {
            Phase::Search | Phase::DataMark(_) => self.search(),
            phase => self.wait_cells(phase, remaining),
        }
        if self.schedule.phase() == Phase::ReadByte {
            self.decode_ahead();
        }
    }

    /// Acts on READY and WF.
    fn sense(&mut self) {
        self.requests.sense_ready(self.cable.ready(self.now));
        if self.is_writing() && self.has_write_fault() {
            self.finish(Status::WRITE_FAULT);
        }
        self.watch_index();
    }

    /// The track as the separator sees it, if it has locked on to one.
    #[inline]
    pub(super) fn lane(&self) -> Option<Lane<'_>> {
        let lane = self.cable.lane(self.separator.lock())?;
        Some(lane.hissing(|| self.hiss()))
    }

    #[inline]
    pub(super) fn hiss(&self) -> Hiss {
        let Turn { start, period, .. } = self.separator.turn();
        Hiss {
            seed: self.noise_seed,
            turn_start: start,
            period,
        }
    }
}
