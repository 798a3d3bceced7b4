//! Replaying one of our own recordings: every value and edge at the same cycle.

use std::format;

use super::divergence::Difference;
use super::error::TraceError;
use super::event::{Action, Event, Timed};
use super::playback::Playback;
use super::tap::Tap;
use crate::{AnyCard, Card, Disk};

pub(super) fn run(
    playback: &mut Playback<'_>,
    events: impl Iterator<Item = Result<Timed, TraceError>>,
) -> Result<(), TraceError> {
    // The card is recorded again, and each event must come out as it went in.
    let mut tap = Tap::new(playback.card(), 0);
    // How many of the tap's events have been compared.
    let mut compared = 0;
    for timed in events {
        let timed = timed?;
        let expected = &timed.event.action;
        playback.now = timed.event.cycle;
        let disk = match *expected {
            Action::Note(_) => {
                playback.passed(&timed, 0);
                continue;
            }
            Action::Insert(drive, index) => Some(playback.disk_for(drive, index)?),
            _ => None,
        };
        tap.act(playback.card(), timed.event.cycle, |card, cycle| {
            ((), repeat(card, cycle, expected, disk))
        });
        compare(playback, &timed, tap.events.get(compared));
        compared += 1;
        if compared >= tap.events.len() {
            tap.events.clear();
            compared = 0;
        }
        if playback.is_over() {
            break;
        }
    }
    Ok(())
}

/// Does to the card what the recording did, and gives the action as it went this time.
fn repeat(card: &mut AnyCard, cycle: u64, action: &Action, disk: Option<Disk>) -> Option<Action> {
    match *action {
        Action::Read(address, _) => return Some(Action::Read(address, card.read(cycle, address))),
        // An edge is the card's doing.
        Action::Line(..) => return None,
        Action::Write(address, value) => card.write(cycle, address, value),
        Action::Insert(drive, _) => {
            if let Some(disk) = disk {
                // If the drive is missing, what the card then does will show it.
                let _ = card.insert(cycle, drive.into(), disk);
            }
        }
        Action::Protect(drive, protected) => {
            card.set_write_protected(cycle, drive.into(), protected);
        }
        Action::Eject(drive) => {
            card.eject(cycle, drive.into());
        }
        Action::Fast(fast) => card.set_fast(cycle, fast),
        Action::Reset => card.reset(cycle),
        Action::Clock(clock) => card.set_clock(cycle, clock),
        Action::Note(_) | Action::End => {}
    }
    Some(action.clone())
}

fn compare(playback: &mut Playback<'_>, timed: &Timed, actual: Option<&Event>) {
    let expected = &timed.event;
    let say = |event: &Event| format!("{} at cycle {}", event.action, event.cycle);
    let Some(actual) = actual else {
        let actual = "no such edge by then".into();
        return playback.diverge(timed, Difference::Line, say(expected), actual);
    };
    if actual.cycle == expected.cycle && actual.action == expected.action {
        return playback.passed(timed, 0);
    }
    match (&expected.action, &actual.action) {
        (&Action::Read(address, value), &Action::Read(_, found)) => {
            let (difference, expected) = playback.describe(address, value);
            let (_, actual) = playback.describe(address, found);
            playback.diverge(timed, difference, expected, actual);
        }
        _ => playback.diverge(timed, Difference::Line, say(expected), say(actual)),
    }
}
