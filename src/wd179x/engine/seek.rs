//! Type I: Restore, Seek and the three Step commands.

use super::Engine;
use crate::wd179x::cable::Pins;
use crate::wd179x::command::{Command, Kind};
use crate::wd179x::phase::Phase;
use crate::wd179x::timing::Micros;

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
        self.wait(
            Phase::Step { stepped: false },
            self.micros(self.timing().direction_setup),
        );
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

    fn step_time(&self) -> Micros {
        let rate = usize::from((self.registers.command & Command::STEP_RATE).bits());
        if self.cable.pins.contains(Pins::TEST) {
            self.timing().test_step[rate]
        } else {
            self.timing().step[rate]
        }
    }

    fn arrive(&mut self, stepped: bool) {
        if self.has_flag(Command::VERIFY) {
            return self.load_head(true);
        }
        let delay = if stepped {
            Micros(0)
        } else {
            self.timing().no_step()
        };
        self.wait(Phase::Finish, self.micros(delay));
    }
}
