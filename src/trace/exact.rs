//! Replaying one of our own recordings: every value and edge at the same cycle.

use std::format;

use super::event::{Action, Timed};
use super::recorder::Tap;
use super::replay::Replay;
use super::{Difference, TraceError};
use crate::Card;

pub(super) fn run(
    replay: &mut Replay<'_>,
    events: impl Iterator<Item = Result<Timed, TraceError>>,
) -> Result<(), TraceError> {
    let mut tap = Tap::new(replay.card(), 0);
    for timed in events {
        let timed = timed?;
        let (cycle, expected) = (timed.event.cycle, &timed.event.action);
        replay.now = cycle;
        let disk = match *expected {
            Action::Note(_) => {
                replay.passed(&timed, 0);
                continue;
            }
            Action::Insert(drive, index) => Some(replay.disk_for(drive, index)?),
            _ => None,
        };
        tap.act(replay.card(), cycle, |card, cycle| {
            match *expected {
                Action::Read(address, _) => {
                    return ((), Some(Action::Read(address, card.read(cycle, address))));
                }
                Action::Line(..) => return ((), None),
                Action::Write(address, value) => card.write(cycle, address, value),
                Action::Insert(drive, _) => {
                    drop(disk.map(|disk| card.insert(cycle, drive.into(), disk)))
                }
                Action::Eject(drive) => drop(card.eject(cycle, drive.into())),
                Action::Reset => card.reset(cycle),
                Action::Clock(clock) => card.set_clock(cycle, clock),
                Action::Note(_) | Action::End => {}
            }
            ((), Some(expected.clone()))
        });

        match (
            expected,
            (!tap.events.is_empty()).then(|| tap.events.remove(0)),
        ) {
            (_, Some(actual)) if (actual.cycle, &actual.action) == (cycle, expected) => {
                replay.passed(&timed, 0)
            }
            (&Action::Read(address, value), Some(actual))
                if let Action::Read(_, found) = actual.action =>
            {
                let ((difference, expected), (_, actual)) = (
                    replay.describe(address, value),
                    replay.describe(address, found),
                );
                replay.diverge(&timed, difference, expected, actual);
            }
            (_, actual) => {
                let actual = actual.map_or("no such edge by then".into(), |event| {
                    format!("{} at cycle {}", event.action, event.cycle)
                });
                replay.diverge(
                    &timed,
                    Difference::Line,
                    format!("{expected} at cycle {cycle}"),
                    actual,
                );
            }
        }
        if replay.is_over() {
            break;
        }
    }
    Ok(())
}
