//! Running the sequencer while nothing changes but the disk's angle.

use super::Engine;
use crate::diskii::lookahead;
use crate::diskii::switches::Switches;

impl Engine {
    /// Runs up to `until`, with the motor on and no lookahead.
    #[inline]
    pub(super) fn spin(&mut self, until: u64) {
        if self.is_long_wait(until) {
            self.skip_ahead(until);
        }
        self.spin_plainly(until);
    }

    pub(super) fn spin_plainly(&mut self, until: u64) {
        if !self.is_reading() {
            return self.run_unheard(until);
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
        let tables = self.sequencer.tables();
        self.lookahead
            .fill(tables, self.state, drive, self.tick, ticks as u32);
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

    /// Turns the disk, and leaves the sequencer as it is.
    pub(super) fn pass(&mut self, ticks: u64) {
        self.tick += ticks;
        if let Some(drive) = self.drive_mut() {
            drive.turn(ticks);
        }
    }

    /// With Q6 or Q7 high the sequencer takes no notice of pulses. With Q7 high it writes.
    fn run_unheard(&mut self, until: u64) {
        let ticks = until.saturating_sub(self.tick);
        if ticks == 0 {
            return;
        }
        let tables = self.sequencer.tables();
        let inputs = self.inputs();
        let mut state = self.state;
        let mut reverses = || {
            let before = state.write_signal();
            state = tables.tick(state, inputs, false);
            state.write_signal() != before
        };
        let recording = self.switches.contains(Switches::Q7) && !inputs.protected;
        if recording && let Some(drive) = self.drive_mut() {
            drive.write(ticks, reverses);
            self.tick = until;
        } else {
            for _ in 0..ticks {
                reverses();
            }
            self.pass(ticks);
        }
        self.state = state;
    }
}
