//! Running the sequencer with Q7 high.

use super::Engine;
use crate::diskii::sequencer::write;
use crate::diskii::switches::Switches;

/// Reversals are passed round as a bit for each tick, the earliest on top.
const MASK_TICKS: u64 = 64;

impl Engine {
    pub(super) fn write(&mut self, until: u64) {
        let inputs = self.inputs();
        let mut state = self.state;
        self.record(until.saturating_sub(self.tick), |ticks| {
            let (after, reversals) = write(state, inputs, ticks);
            state = after;
            reversals
        });
        self.state = state;
    }

    /// Whether an access is one of a write loop's: it changes at most Q6, soon after the last.
    #[inline]
    pub(super) fn can_write_through(&self, tick: u64, switches: Switches) -> bool {
        self.is_writing()
            && Switches::Q6.contains(switches ^ self.switches)
            && tick.wrapping_sub(self.tick) < MASK_TICKS
            && tick + 1 < self.timers.next_due()
    }

    /// Such an access, with the ticks before it and its own put on the disk together.
    pub(super) fn write_through(
        &mut self,
        tick: u64,
        switches: Switches,
        written: Option<u8>,
    ) -> u8 {
        let before = (tick - self.tick) as u32;
        let (state, earlier) = write(self.state, self.inputs(), before);
        self.switches = switches;
        self.bus = written.unwrap_or(self.bus);
        let (state, last) = write(state, self.inputs(), 1);
        let mut reversals = earlier | last >> before;
        self.record(u64::from(before) + 1, |ticks| {
            let taken = reversals & !u64::MAX.unbounded_shr(ticks);
            reversals = reversals.unbounded_shl(ticks);
            taken
        });
        self.state = state;
        state.register()
    }

    /// Turns the disk for `ticks`. `next` gives the reversals of so many more, up to 64 at a time.
    #[inline]
    pub(super) fn record(&mut self, ticks: u64, mut next: impl FnMut(u32) -> u64) {
        if ticks == 0 {
            return;
        }
        if !self.is_protected()
            && let Some(drive) = self.drive_mut()
            && drive.write(ticks, &mut next)
        {
            self.tick += ticks;
            return;
        }
        for done in (0..ticks).step_by(MASK_TICKS as usize) {
            next((ticks - done).min(MASK_TICKS) as u32);
        }
        self.pass(ticks);
    }
}
