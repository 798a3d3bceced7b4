//! Running the sequencer against the turning disk: a cell at a time where that is exact, else by ticks.

use super::Engine;
use crate::diskii::sequencer::State;
use crate::diskii::switches::Switches;
use crate::diskii::timers::NEVER;
use crate::drive::apple::{Amplifier, Drive};
use crate::encoding::nibble::Track;

const TICK: u32 = Track::TICK as u32;
const CELL_TICKS: u64 = 8;
/// Laps of four turns within which a long wait must fall into a pattern.
const LAPS: usize = 12;

/// The pulses of the next standard cells, while the card reads and the next tick starts a cell.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stream {
    /// The next cell's pulse is on top.
    pulses: u64,
    /// The stream covers tick counts below this.
    pub until: u64,
}

/// It is derived from the rest of the state.
impl PartialEq for Stream {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Engine {
    pub fn forget_stream(&mut self) {
        self.stream = Stream::default();
    }

    /// Ticks for which the disk has turned since its position was stored.
    pub fn unturned(&self) -> u64 {
        if self.timers.is_running() {
            self.tick.saturating_sub(self.turned)
        } else {
            0
        }
    }

    pub fn commit_turn(&mut self) {
        let ticks = self.unturned();
        if let Some(drive) = self.drive_mut() {
            drive.turn(ticks);
        }
        self.turned = self.tick;
    }

    /// The register after a read of Q6L at `tick`, if the stream covers it. The stream runs only
    /// with Q6 low, so such an access changes nothing.
    #[inline]
    pub fn poll(&mut self, tick: u64) -> Option<u8> {
        let tick = tick + 1;
        if tick >= self.stream.until {
            return None;
        }
        self.take_cells(tick);
        let pulse = self.stream.pulses >> 63 != 0;
        let into_cell = tick.saturating_sub(self.tick);
        Some(
            self.sequencer
                .tables()
                .register(self.state, pulse, into_cell),
        )
    }

    /// Runs the whole cells of the stream that end by `tick`.
    #[inline]
    fn take_cells(&mut self, tick: u64) {
        let tables = self.sequencer.tables();
        while self.tick + CELL_TICKS <= tick {
            self.state = tables.cell(self.state, self.stream.pulses >> 63 != 0);
            self.stream.pulses <<= 1;
            self.tick += CELL_TICKS;
        }
    }

    /// Runs with nothing changing but the disk's position.
    #[inline]
    pub(super) fn spin(&mut self, tick: u64, exactly: bool) {
        if tick.saturating_sub(self.tick) > 1 << 20 {
            self.skip_laps(tick);
        }
        self.spin_plainly(tick, exactly);
    }

    /// Bounds the cost of a long wait. Every lap meets the same cells on the same ticks, so once the
    /// state repeats, whole rounds can be left out. Noise differs from lap to lap, but it also wipes
    /// out the past, and a full lap is always run at the end.
    #[cold]
    fn skip_laps(&mut self, tick: u64) {
        self.spin_plainly(self.quiet_until.min(tick).min(self.tick + (1 << 20)), true);
        let lap = u64::from(
            self.drive()
                .map_or(Drive::default().length(), Drive::length),
        );
        let mut seen = [State::default(); LAPS];
        for count in 0..LAPS {
            let laps_left = tick.saturating_sub(self.tick) / lap;
            if laps_left < 2 {
                return;
            }
            let round = seen[..count]
                .iter()
                .rev()
                .position(|&state| state == self.state);
            if let Some(round) = round
                .map(|back| back as u64 + 1)
                .or((count == LAPS - 1).then_some(1))
            {
                self.tick += (laps_left - 1) / round * round * lap;
                return;
            }
            seen[count] = self.state;
            self.spin_plainly(self.tick + lap, true);
        }
    }

    fn spin_plainly(&mut self, tick: u64, exactly: bool) {
        self.stream = Stream::default();
        let reading = !self.switches.intersects(Switches::Q6 | Switches::Q7);
        let standard = self
            .drive()
            .is_some_and(|drive| drive.timing() == u32::from(Track::STANDARD));
        if reading && standard {
            if self.is_quiet(self.tick) {
                self.run_ticks(self.quiet_until.min(tick));
            }
            if !self.is_quiet(self.tick) && self.run_cells(tick) && !exactly {
                return;
            }
        }
        self.stream = Stream::default();
        self.run_ticks(tick);
    }

    fn is_quiet(&self, tick: u64) -> bool {
        self.drive()
            .is_none_or(|drive| drive.disk().is_none() && tick < self.quiet_until)
    }

    /// Reads whole standard cells, and says whether the stream now covers `tick`.
    fn run_cells(&mut self, tick: u64) -> bool {
        const CELL: u32 = Track::STANDARD as u32;
        let Some(drive) = self.drive() else {
            return false;
        };
        let (position, len) = (drive.position_after(self.unturned()), drive.length() / CELL);
        let aligned = self.tick + u64::from((CELL - 1 - position % CELL) / TICK);
        if aligned > tick {
            return false;
        }
        self.run_ticks(aligned);
        let mut cell = position / CELL + 1;
        loop {
            cell = if cell < len { cell } else { cell % len };
            let amplifier = Amplifier {
                track: self.drive().and_then(Drive::track),
                seed: self.noise_seed,
            };
            let end = self.tick + u64::from(Amplifier::RUN) * CELL_TICKS;
            self.stream = Stream {
                pulses: amplifier.pulses(cell, self.tick),
                until: end.min(self.timers.next_due()),
            };
            self.take_cells(end.min(tick));
            if tick < end {
                return tick < self.stream.until;
            }
            cell += Amplifier::RUN;
        }
    }

    /// Whether the next tick has a pulse, `unturned` ticks on from the selected drive's position.
    pub(super) fn next_pulse(&self, unturned: u64, was_selected: bool) -> bool {
        let Some(drive) = self.drive() else {
            return false;
        };
        let quiet = if was_selected {
            self.is_quiet(self.tick)
        } else {
            drive.disk().is_none()
        };
        let (now, next) = (
            drive.position_after(unturned),
            drive.position_after(unturned + 1),
        );
        let amplifier = Amplifier {
            track: drive.track(),
            seed: self.noise_seed,
        };
        !quiet
            && now % drive.timing() + TICK >= drive.timing()
            && amplifier.pulse(next / drive.timing(), self.tick)
    }

    fn run_ticks(&mut self, until: u64) {
        if until <= self.tick {
            return;
        }
        let (tables, inputs, seed) = (self.sequencer.tables(), self.inputs(), self.noise_seed);
        let (ticks, mut state) = (self.tick..until, self.state);
        let recording = inputs.q7 && !inputs.protected;
        if recording {
            self.commit_turn();
            if let Some(drive) = self.drive_mut() {
                drive.begin_write();
            }
        }
        let (unturned, quiet_until) = (self.unturned(), self.quiet_until);
        let mut no_drive = Drive::default();
        let connected = self.drive().is_some();
        let drive = self.drive_mut().unwrap_or(&mut no_drive);
        let mut head = Head::new(drive, unturned);
        if recording && let Some(track) = drive.track_mut() {
            for _ in ticks {
                let next = tables.tick(state, inputs, false);
                let reversal = next.write_signal() != state.write_signal();
                // The head erases each cell as it enters it.
                if head.tick() || reversal {
                    track.cells.put(head.cell, reversal.into(), 1);
                }
                state = next;
            }
        } else {
            let amplifier = Amplifier {
                track: drive.track(),
                seed,
            };
            let first_pulse = if !connected {
                NEVER
            } else if drive.disk().is_none() {
                quiet_until
            } else {
                0
            };
            for tick in ticks {
                let pulse = head.tick() && tick >= first_pulse && amplifier.pulse(head.cell, tick);
                state = tables.tick(state, inputs, pulse);
            }
        }
        self.state = state;
        self.tick = until;
    }
}

/// The head's place on a track, tick by tick.
struct Head {
    cell: u32,
    /// Units of 125 ns into the cell.
    phase: u32,
    timing: u32,
    len: u32,
}

impl Head {
    fn new(drive: &Drive, unturned: u64) -> Self {
        let (position, timing) = (drive.position_after(unturned), drive.timing());
        Self {
            cell: position / timing,
            phase: position % timing,
            timing,
            len: drive.length() / timing,
        }
    }

    /// Moves on a tick, and says whether that enters a cell.
    #[inline]
    fn tick(&mut self) -> bool {
        self.phase += TICK;
        let entered = self.phase >= self.timing;
        if entered {
            self.phase -= self.timing;
            self.cell = if self.cell + 1 == self.len {
                0
            } else {
                self.cell + 1
            };
        }
        entered
    }
}
