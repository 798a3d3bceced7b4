//! Restore, Seek and the three Step commands.

use super::cable::Pins;
use super::fdc::{Fdc, Phase};
use super::{Command, Kind};

/// Step times in microseconds, by the rate bits.
const STEP: [u64; 4] = [6000, 12_000, 20_000, 30_000];
const TEST_STEP: [u64; 4] = [368, 380, 396, 416];
/// DIRC is valid this long before the first step.
const DIRECTION_SETUP: u64 = 24;
/// With the command delay and the above, this makes the 90 µs that a WD1772 was seen to need for
/// its shortest command.
const NO_STEP: u64 = 54;

impl Fdc {
    pub fn start_type1(&mut self) {
        self.set_hld(self.command.contains(Command::LOAD_HEAD));
        match self.command.kind() {
            Kind::Restore => (self.track.value, self.data) = (0xFF, 0),
            Kind::StepIn => self.inward = true,
            Kind::StepOut => self.inward = false,
            _ => {}
        }
        self.wait(Phase::Step { stepped: false }, self.micros(DIRECTION_SETUP));
    }

    /// One pass through the flow chart's loop.
    pub fn step(&mut self, stepped: bool) {
        let seeking = matches!(self.command.kind(), Kind::Restore | Kind::Seek);
        if if seeking {
            self.track.value == self.data
        } else {
            stepped
        } {
            return self.arrive(stepped);
        }
        if seeking {
            self.inward = self.data > self.track.value;
        }
        if seeking || self.command.contains(Command::UPDATE_TRACK) {
            self.track.value =
                self.track
                    .value
                    .wrapping_add_signed(if self.inward { 1 } else { -1 });
        }
        if !self.inward && self.cable.track0() {
            self.track.value = 0;
            return self.arrive(stepped);
        }
        if let Some(drive) = self.cable.drive_mut() {
            drive.step(self.inward);
        }
        let times = if self.cable.pins.contains(Pins::TEST) {
            TEST_STEP
        } else {
            STEP
        };
        let time = times[usize::from((self.command & Command::STEP_RATE).bits())];
        self.wait(Phase::Step { stepped: true }, self.micros(time));
    }

    fn arrive(&mut self, stepped: bool) {
        if self.command.contains(Command::VERIFY) {
            self.load_head(true);
        } else {
            self.wait(
                Phase::Finish,
                self.micros(if stepped { 0 } else { NO_STEP }),
            );
        }
    }
}
