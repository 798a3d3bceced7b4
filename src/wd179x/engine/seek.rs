//! Type I: Restore, Seek and the three Step commands.

use super::Engine;
use crate::wd179x::cable::Pins;
use crate::wd179x::command::{Command, Kind};
use crate::wd179x::phase::Phase;

/// Step times in microseconds, by the rate bits.
const STEP: [u64; 4] = [6000, 12_000, 20_000, 30_000];
const TEST_STEP: [u64; 4] = [368, 380, 396, 416];
/// DIRC is valid this long before the first step.
const DIRECTION_SETUP: u64 = 24;
/// With the command delay and the above, this makes the 90 µs that a WD1772 was seen to need for
/// its shortest command.
const NO_STEP: u64 = 54;

impl Engine {
    pub(super) fn start_type1(&mut self) {
        if self.has_flag(Command::LOAD_HEAD) {
            self.raise_hld();
        } else {
            self.head_load.unload();
        }
        match self.kind() {
            Kind::Restore => {
                self.registers.track.value = 0xFF;
                self.registers.data = 0;
            }
            Kind::StepIn => self.inward = true,
            Kind::StepOut => self.inward = false,
            _ => {}
        }
        self.wait(Phase::Step { stepped: false }, self.micros(DIRECTION_SETUP));
    }

    /// One pass through the flow chart's loop.
    pub(super) fn step(&mut self, stepped: bool) {
        let seeking = matches!(self.kind(), Kind::Restore | Kind::Seek);
        let track = self.registers.track.value;
        let arrived = if seeking {
            track == self.registers.data
        } else {
            stepped
        };
        if arrived {
            return self.arrive(stepped);
        }
        if seeking {
            self.inward = self.registers.data > track;
        }
        if seeking || self.has_flag(Command::UPDATE_TRACK) {
            let change = if self.inward { 1 } else { -1 };
            self.registers.track.value = track.wrapping_add_signed(change);
        }
        if !self.inward && self.cable.track0() {
            self.registers.track.value = 0;
            return self.arrive(stepped);
        }
        if let Some(drive) = self.cable.drive_mut() {
            drive.step(self.inward);
        }
        self.wait(Phase::Step { stepped: true }, self.micros(self.step_time()));
    }

    fn step_time(&self) -> u64 {
        let rate = usize::from((self.registers.command & Command::STEP_RATE).bits());
        if self.cable.pins.contains(Pins::TEST) {
            TEST_STEP[rate]
        } else {
            STEP[rate]
        }
    }

    fn arrive(&mut self, stepped: bool) {
        if self.has_flag(Command::VERIFY) {
            return self.load_head(true);
        }
        let delay = if stepped { 0 } else { NO_STEP };
        self.wait(Phase::Finish, self.micros(delay));
    }
}
