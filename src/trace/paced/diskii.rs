//! Paced replay on a Disk II.
//!
//! What a program reads between fields depends on when it happened to look. So its search is taken
//! as a wait for the field that it found, and only fields are compared, nibble for nibble.

use std::format;
use std::vec::Vec;

use super::{Shift, millis};
use crate::time::{Instant, Span};
use crate::trace::event::{Action, Signal, Timed};
use crate::trace::nibbles::{Field, Framer};
use crate::trace::replay::Replay;
use crate::trace::{Difference, TraceError};
use crate::{AnyCard, Card};

const DATA_REGISTER: u16 = 0xC0EC;
const TURN: Span = Span::millis(200);
const POLL: u64 = 7;
/// From taking a nibble to the next poll.
const REST: u64 = 18;
/// Our disk is set back by this much, so that it has locked on by where the recording's had.
const LEAD: Span = Span::micros(1000);
const SEARCH_CYCLES: u64 = 500_000;

struct Pacer<'r, 'a> {
    replay: &'r mut Replay<'a>,
    shift: Shift,
    index: Option<Instant>,
    steady: bool,
    /// Where the current search began, in the recording and on the card, and whether the disks were in phase.
    search: (Instant, u64, bool),
}

pub(in crate::trace) fn run(
    replay: &mut Replay<'_>,
    events: impl Iterator<Item = Result<Timed, TraceError>>,
) -> Result<(), TraceError> {
    let mut pacer = Pacer {
        replay,
        shift: Shift::default(),
        index: None,
        steady: false,
        search: (Instant(0), 0, false),
    };
    let mut framer = Framer::new();
    for timed in events {
        let timed = timed?;
        let is_poll = framer.is_poll(&timed.event.action);
        let (starts, sensing) = (is_poll && !framer.continues(timed.event.cycle), framer.q6);
        framer
            .push(&timed)
            .into_iter()
            .for_each(|field| pacer.field(&field));
        if starts {
            pacer.start_search(&timed);
        } else if !is_poll {
            pacer.other(&timed, sensing && framer.q6 && !framer.q7)?;
        }
        if pacer.replay.is_over() {
            return Ok(());
        }
        pacer.replay.passed(&timed, 0);
    }
    framer
        .finish()
        .into_iter()
        .for_each(|field| pacer.field(&field));
    let now = pacer.replay.now;
    pacer.replay.card().advance(now);
    Ok(())
}

impl Pacer<'_, '_> {
    fn run_to(&mut self, timed: &Timed) -> u64 {
        self.replay.now = self.replay.now.max(self.shift.apply(timed.event.cycle));
        self.replay.now
    }

    fn other(&mut self, timed: &Timed, sensing: bool) -> Result<(), TraceError> {
        match timed.event.action {
            Action::Line(Signal::Index, true) => {
                let turn = self
                    .index
                    .replace(timed.at)
                    .filter(|_| self.steady)
                    .map_or(TURN, |last| timed.at - last);
                self.steady = true;
                // Real tracks differ in length by a few parts in a hundred.
                if turn.0.abs_diff(TURN.0) > self.replay.options.allowance(TURN).saturating_mul(2) {
                    let say = |turn: Span| format!("a turn of {}", millis(turn.0));
                    self.replay
                        .diverge(timed, Difference::Speed, say(turn), say(TURN));
                }
            }
            Action::Line(..) | Action::Note(_) | Action::Clock(_) => {}
            Action::Read(address, value) => {
                let now = self.run_to(timed);
                let found = self.replay.card().read(now, address);
                if sensing && address & 1 == 0 && (found ^ value) & 0x80 != 0 {
                    let say = |value: u8| {
                        format!(
                            "{value:02X} ({})",
                            if value < 0x80 {
                                "writable"
                            } else {
                                "write-protected"
                            }
                        )
                    };
                    self.replay
                        .diverge(timed, Difference::Status, say(value), say(found));
                }
            }
            ref action => {
                self.run_to(timed);
                self.replay.perform(action)?;
            }
        }
        // After motor off or a change of drive, the next index edge need not be a turn after the last.
        if let Action::Read(address, _) | Action::Write(address, _) = timed.event.action {
            self.steady &= !matches!(address & 15, 0x8 | 0xA | 0xB);
        }
        Ok(())
    }

    /// The first poll after a pause. Unless the pause was only the program's work between an address
    /// field and its data, the disk is turned to the recording's angle.
    fn start_search(&mut self, timed: &Timed) {
        let now = self.run_to(timed);
        if timed.at - self.search.0 < LEAD {
            return;
        }
        let since_index = self
            .index
            .map(|index| timed.at - index)
            .filter(|&since| since < TURN * 2);
        if let (Some(since), AnyCard::DiskII(card)) = (since_index, self.replay.card()) {
            let angle = (((since.0 + TURN.0 - LEAD.0) % TURN.0) << 32) / TURN.0;
            let drive = (0..2).find(|&drive| {
                card.drive_state(now, drive)
                    .is_some_and(|state| state.selected)
            });
            drive.map(|drive| card.with_drive(now, drive, |drive| drive.set_angle(angle as u32)));
        }
        self.search = (timed.at, now, since_index.is_some());
    }

    fn nibble(&mut self, mut wait: u64, deadline: u64) -> Option<u8> {
        while self.replay.now < deadline {
            self.replay.now += core::mem::replace(&mut wait, POLL);
            let now = self.replay.now;
            let value = self.replay.card().read(now, DATA_REGISTER);
            if value >= 0x80 {
                return Some(value);
            }
        }
        None
    }

    fn field(&mut self, field: &Field) {
        self.replay.begin_command();
        let values: Vec<u8> = field.nibbles.iter().map(|&(value, _)| value).collect();
        // Of an address field the program was waiting for this very one.
        let key = &values[..values.len().min(if field.is_address { 11 } else { 3 })];
        let (found_at, deadline) = (
            &field.nibbles[key.len() - 1].1,
            self.replay.now + SEARCH_CYCLES,
        );
        let name = match field.address() {
            Some([volume, track, sector]) => {
                format!("the address field of volume {volume} track {track} sector {sector}")
            }
            None => format!(
                "a field that starts {:02X} {:02X} {:02X}",
                key[0], key[1], key[2]
            ),
        };
        let mut recent = Vec::new();
        while !recent.ends_with(key) {
            let Some(nibble) = self.nibble(REST, deadline) else {
                return self.replay.diverge(
                    found_at,
                    Difference::Data,
                    name,
                    "no such field in two turns".into(),
                );
            };
            recent.push(nibble);
        }

        let (started, our_start, in_phase) = self.search;
        let recorded = found_at.at - started;
        let ours = Span::from(
            self.replay
                .header
                .clock
                .duration(self.replay.now.saturating_sub(our_start)),
        );
        let allowance = self
            .replay
            .options
            .allowance(recorded * 2)
            .saturating_add(if in_phase { 0 } else { TURN.0 });
        if recorded.0.abs_diff(ours.0) > allowance {
            let say = |span: Span| format!("{name} after {}", millis(span.0));
            self.replay
                .diverge(found_at, Difference::Duration, say(recorded), say(ours));
        }

        let mut last = found_at;
        for (index, (value, timed)) in field.nibbles.iter().enumerate().skip(key.len()) {
            // A program that was busy has missed some nibbles, and so must we.
            let busy = (timed.event.cycle - last.event.cycle).saturating_sub(2 * POLL);
            let found = self.nibble(busy.max(REST), deadline.saturating_add(SEARCH_CYCLES));
            if found != Some(*value) {
                let actual =
                    found.map_or("no nibble".into(), |found| format!("nibble {found:02X}"));
                self.replay.diverge(
                    timed,
                    Difference::Data,
                    format!("nibble {value:02X} as number {index} of {name}"),
                    actual,
                );
            }
            last = timed;
        }
        self.shift = Shift::between(last.event.cycle, self.replay.now);
        self.search = (last.at, self.replay.now, true);
    }
}
