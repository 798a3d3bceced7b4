//! Comparing what a register gives.

use std::format;

use super::runner::Runner;
use crate::card::Card;
use crate::trace::event::{Action, Timed};
use crate::wd179x::{Pins, Status};

const DRIVES: Pins = Pins::DRIVE0
    .union(Pins::DRIVE1)
    .union(Pins::DRIVE2)
    .union(Pins::DRIVE3);

/// Repeats a recorded read of the status, while the chip is idle.
pub fn compare_status(runner: &mut Runner<'_, '_>, timed: &Timed) {
    let is_type1 = runner.with_chip(|chip, _| chip.shows_type1_status());
    let has_drive = runner.with_chip(|chip, _| chip.pins().intersects(DRIVES));
    // Index pulses differ in width, and emulators disagree on what no drive at all answers.
    let ignored = match (is_type1, has_drive) {
        (false, _) => Status::empty(),
        (true, true) => Status::INDEX,
        (true, false) => Status::INDEX | Status::TRACK_0 | Status::WRITE_PROTECT,
    };
    compare(runner, timed, ignored.bits(), None);
}

/// Repeats a recorded read of another register.
pub fn compare_register(runner: &mut Runner<'_, '_>, timed: &Timed) {
    compare(runner, timed, 0, None);
}

/// Repeats a recorded read of byte number `index` of a transfer.
pub fn compare_byte(runner: &mut Runner<'_, '_>, timed: &Timed, index: usize) {
    compare(runner, timed, 0, Some(index));
}

fn compare(runner: &mut Runner<'_, '_>, timed: &Timed, ignored: u8, byte: Option<usize>) {
    let Action::Read(address, value) = timed.event.action else {
        return;
    };
    let playback = &mut *runner.playback;
    let now = playback.now;
    let found = playback.card().read(now, address);
    if (found ^ value) & !ignored == 0 {
        return;
    }
    let (difference, mut expected) = playback.describe(address, value);
    let (_, actual) = playback.describe(address, found);
    if let Some(index) = byte {
        expected += &format!(" as byte {index} of the transfer");
    }
    playback.diverge(timed, difference, expected, actual);
}
