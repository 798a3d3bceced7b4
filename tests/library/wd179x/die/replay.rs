//! Giving hubring what the slow model was given, and comparing the two.

use std::time::Duration;

use hubring::image::{self, Format};
use hubring::wd179x::{Chip, Controller, Pins};
use hubring::{AnyCard, Card, Clock, Disk, snapshot};

use super::bench::*;
use super::words::Model;

struct Replay {
    card: Controller,
    ejected: Option<Disk>,
    run: Run,
    levels: [u8; 8],
}

impl Replay {
    fn look(&mut self, now: Time) {
        let (lines, outputs) = (self.card.lines(), self.card.outputs());
        let head = self.card.drive_state(now, 0).unwrap().cylinder.0 as u8;
        for (signal, _) in Signal::NAMES {
            let level = match signal {
                Signal::Drq => lines.drq.into(),
                Signal::Intrq => lines.intrq.into(),
                Signal::WriteGate => outputs.write_gate.into(),
                Signal::Step => outputs.step.into(),
                Signal::Head => head,
                Signal::HeadLoad => outputs.head_load.into(),
                Signal::Inward => outputs.inward.into(),
                Signal::Above43 => outputs.track_above_43.into(),
            };
            if std::mem::replace(&mut self.levels[signal as usize], level) != level {
                self.run.edges.push((now, signal, level));
            }
        }
    }

    fn run_to(&mut self, time: Time) {
        while let Some(due) = self.card.next_event().filter(|&due| due <= time) {
            self.card.advance(due);
            self.look(due);
        }
    }

    fn act(&mut self, now: Time, action: Action) {
        let card = &mut self.card;
        match action {
            Action::Write(register, value) => card.write(now, register as u16, value),
            Action::Read(register) => self.run.values.push((now, card.read(now, register as u16))),
            Action::Pins(pins) => card.set_pins(now, Pins::from_bits_retain(pins)),
            Action::Reset => card.reset(now),
            Action::Protect(protected) => _ = card.set_write_protected(now, 0, protected),
            Action::Loaded(false) => self.ejected = card.eject(now, 0),
            Action::Loaded(true) => _ = card.insert(now, 0, self.ejected.take().unwrap()),
        }
        self.look(now);
    }

    fn save_and_restore(&mut self) {
        let card = AnyCard::from(self.card.clone());
        let Ok(AnyCard::Bare(restored)) = snapshot::restore(&snapshot::save(&card)) else {
            panic!("a snapshot is refused: {:#?}", self.card);
        };
        assert!(restored == self.card, "{restored:#?}\n{:#?}", self.card);
        self.card = restored;
    }
}

/// The first way in which a strict card departs from a run of the slow model, which began with
/// these pins and this disk. The card goes through a snapshot after one action in every `stride`.
pub fn difference(model: &Model, pins: u16, hfe: &[u8], stride: usize) -> Option<String> {
    let mut card = Controller::new(Chip::Wd1793, Clock::NANOSECONDS);
    card.set_strict(true);
    card.set_head_load_time(Duration::from_nanos(model.hlt_delay));
    card.insert(0, 0, Disk::from_bytes(hfe).unwrap()).unwrap();
    card.set_pins(100, Pins::from_bits_retain(pins));
    let mut replay = Replay {
        card,
        ejected: None,
        run: Run::default(),
        levels: [0; 8],
    };
    for (index, &(time, action)) in model.run.actions.iter().enumerate() {
        replay.run_to(time);
        replay.act(time, action);
        if index % stride == stride - 1 {
            replay.save_and_restore();
        }
    }
    replay.run_to(model.end);

    let mut found = Vec::new();
    let mut values = replay.run.values.iter().zip(&model.run.values);
    if let Some((ours, theirs)) = values.find(|(ours, theirs)| ours != theirs) {
        found.push((
            ours.0,
            format!("a read gives {:02X}, not {:02X}", ours.1, theirs.1),
        ));
    }
    for (signal, name) in Signal::NAMES {
        // The die puts off the fall of INTRQ for up to a clock, which hubring does not.
        let slack = if signal == Signal::Intrq { MICROS } else { 1 };
        let difference = replay.run.first_difference(&model.run, signal, 0, slack);
        let difference = difference.filter(|(at, _)| at + 2 * MICROS < model.end);
        found.extend(difference.map(|(at, edges)| (at, format!("{name} {edges}"))));
    }
    if let Some(disk) = replay.card.disk(0).filter(|disk| disk.is_modified()) {
        let saved = tracks_of(&image::save_lossy(disk, Format::Hfe).unwrap().bytes);
        let ours = saved.iter().flatten();
        let differs = |(ours, theirs): (&Vec<bool>, &Vec<bool>)| {
            ours.iter().zip(theirs).position(|(a, b)| a != b)
        };
        let cell = ours.zip(model.tracks.iter().flatten()).find_map(differs);
        found.extend(cell.map(|cell| (model.end, format!("cell {cell} of a track differs"))));
    }
    let (at, what) = found.into_iter().min()?;
    let before = model.run.actions.iter().filter(|(time, action)| {
        *time <= at && !matches!(action, Action::Read(_) | Action::Write(3, _))
    });
    let latest: Vec<_> = before.rev().take(5).collect();
    Some(format!(
        "at {at} ns, {what}; the latest actions were {latest:?}"
    ))
}
