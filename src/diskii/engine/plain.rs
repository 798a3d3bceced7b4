//! The sequencer and the disk, a tick at a time. The other files here are short cuts for this one.

use super::Engine;
use crate::diskii::sequencer::State;
use crate::diskii::switches::Switches;

impl Engine {
    /// Runs up to `until`, with the motor on.
    pub(super) fn spin_by_ticks(&mut self, until: u64) {
        while self.tick < until {
            let next = self.next_state(self.switches);
            if self.switches.contains(Switches::Q7) {
                let reverses = next.write_signal() != self.state.write_signal();
                self.record(1, |_| u64::from(reverses) << 63);
            } else {
                self.pass(1);
            }
            self.state = next;
        }
    }

    /// The state after one more tick, if the switches were these.
    pub(super) fn next_state(&self, switches: Switches) -> State {
        let is_just_selected = (switches ^ self.switches).contains(Switches::DRIVE2);
        let is_quiet = is_just_selected || self.tick < self.quiet_until;
        let pulse = self
            .drive_for(switches)
            .is_some_and(|drive| (drive.disk().is_some() || !is_quiet) && drive.gives_pulse());
        let inputs = self.inputs_for(switches);
        self.sequencer.tables().tick(self.state, inputs, pulse)
    }

    /// Turns the disk, and leaves the sequencer as it is.
    pub(super) fn pass(&mut self, ticks: u64) {
        self.tick += ticks;
        if let Some(drive) = self.drive_mut() {
            drive.turn(ticks);
        }
    }
}
