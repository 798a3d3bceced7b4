//! Running the sequencer against the turning disk: a cell at a time where that is exact, else by ticks.

use tracing::debug;

use super::controller::{Controller, NEVER, Switches};
use super::sequencer::{Inputs, State};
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

impl Controller {
    #[inline]
    pub(super) fn next_due(&self) -> u64 {
        self.off_due.min(self.step_due)
    }

    /// Ticks for which the disk has turned since its position was stored.
    pub(super) fn unturned(&self) -> u64 {
        if self.enabled {
            self.tick.saturating_sub(self.turned)
        } else {
            0
        }
    }

    pub(super) fn commit_turn(&mut self) {
        let ticks = self.unturned();
        self.drive_mut()
            .into_iter()
            .for_each(|drive| drive.turn(ticks));
        self.turned = self.tick;
    }

    pub(super) fn inputs(&self) -> Inputs {
        let (q6, q7) = (
            self.switches.contains(Switches::Q6),
            self.switches.contains(Switches::Q7),
        );
        Inputs {
            q6,
            q7,
            protected: self.is_protected(),
            bus: self.bus,
        }
    }

    /// The register after `tick` ticks. This may leave up to a cell's ticks for later.
    pub(super) fn register_at(&mut self, tick: u64) -> u8 {
        self.run(tick, false);
        if tick < self.stream.until {
            self.streamed_register(tick)
        } else {
            self.state.register()
        }
    }

    #[inline]
    pub(super) fn streamed_register(&mut self, tick: u64) -> u8 {
        self.take_cells(tick);
        let pulse = self.stream.pulses >> 63 != 0;
        self.sequencer
            .tables()
            .register(self.state, pulse, tick.saturating_sub(self.tick))
    }

    /// Runs the whole cells of the stream that end by `tick`.
    #[inline]
    fn take_cells(&mut self, tick: u64) {
        let tables = self.sequencer.tables();
        let (mut state, mut pulses, mut now) = (self.state, self.stream.pulses, self.tick);
        while now + CELL_TICKS <= tick {
            (state, pulses, now) = (
                tables.cell(state, pulses >> 63 != 0),
                pulses << 1,
                now + CELL_TICKS,
            );
        }
        (self.state, self.stream.pulses, self.tick) = (state, pulses, now);
    }

    /// Runs until exactly `tick` ticks have passed.
    pub(super) fn run_exactly(&mut self, tick: u64) {
        self.run(tick, true);
    }

    fn run(&mut self, tick: u64, exactly: bool) {
        while self.enabled && self.next_due() <= tick {
            self.spin(self.next_due(), true);
            self.commit_turn();
            if self.step_due <= self.off_due {
                self.step();
            } else {
                (self.enabled, self.off_due, self.step_due) = (false, NEVER, NEVER);
                debug!("{}: the motor has run down", self.time());
            }
        }
        if self.enabled {
            self.spin(tick, exactly);
        } else {
            (self.tick, self.stream) = (self.tick.max(tick), Stream::default());
        }
    }

    fn step(&mut self) {
        self.step_due = NEVER;
        let (phases, time) = (self.switches.bits(), self.time());
        if let Some(drive) = self.drive_mut() {
            let before = drive.quarter();
            drive.pull(phases);
            if drive.quarter() != before {
                debug!(
                    "{time}: head at track {}.{:02}",
                    drive.quarter() / 4,
                    drive.quarter() % 4 * 25
                );
            }
        }
    }

    /// Runs with nothing changing but the disk's position.
    #[inline]
    fn spin(&mut self, tick: u64, exactly: bool) {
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
                until: end.min(self.next_due()),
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
            self.drive_mut().into_iter().for_each(Drive::begin_write);
        }
        let (unturned, quiet_until) = (self.unturned(), self.quiet_until);
        let mut no_drive = Drive::default();
        let connected = self.drive().is_some();
        let drive = self.drive_mut().unwrap_or(&mut no_drive);
        let mut head = Head::new(drive, unturned);
        if let Some(track) = recording.then(|| drive.track_mut()).flatten() {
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
        (self.state, self.tick) = (state, until);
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
