//! Running the sequencer by whole cells, while nothing changes but the disk's angle.

use super::Engine;
use crate::diskii::lookahead;
use crate::diskii::reading::CellTables;
use crate::diskii::switches::Switches;

impl Engine {
    /// Runs up to `until`, with the motor on and no lookahead.
    #[inline]
    pub(super) fn spin(&mut self, until: u64) {
        if !self.short_cuts.are_on() {
            return self.spin_by_ticks(until);
        }
        if self.is_long_wait(until) {
            self.skip_ahead(until);
        }
        self.spin_by_cells(until);
    }

    pub(super) fn spin_by_cells(&mut self, until: u64) {
        if self.switches.contains(Switches::Q7) {
            return self.write(until);
        }
        if self.switches.contains(Switches::Q6) {
            return self.sense(until);
        }
        while self.tick < until {
            self.look_ahead(until);
            self.take_lookahead(until);
        }
    }

    /// Works out what reading will bring, up to `until` at the most.
    pub(super) fn look_ahead(&mut self, until: u64) {
        let mut ticks = until.saturating_sub(self.tick).min(lookahead::TICKS.into());
        let mut drive = self.drives[self.selected()].as_ref();
        if let Some(connected) = drive {
            ticks = ticks.min(connected.spindle.steady_ticks());
            if self.audible_drive().is_none() {
                ticks = ticks.min(self.quiet_until - self.tick);
                drive = None;
            }
        }
        let tables = CellTables::of(self.sequencer);
        self.lookahead.fill(tables, self.state, drive, ticks as u32);
    }

    /// Moves on to the lookahead's end, unless that is after `until`, and leaves it empty.
    pub(super) fn take_lookahead(&mut self, until: u64) {
        if let Some((ticks, state)) = self.lookahead.end()
            && self.tick + ticks <= until
        {
            self.state = state;
            self.pass(ticks);
        }
        self.lookahead.clear();
    }

    /// With Q6 high and Q7 low, the sequencer shifts the write-protect switch in.
    fn sense(&mut self, until: u64) {
        let ticks = until.saturating_sub(self.tick);
        let inputs = self.inputs();
        // After eight ticks the register is full of it.
        for _ in 0..ticks.min(8) {
            self.state = self.sequencer.tables().tick(self.state, inputs, false);
        }
        self.pass(ticks);
    }
}
