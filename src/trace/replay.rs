//! Choosing how a trace is replayed.

use super::error::TraceError;
use super::event::{Events, timed};
use super::header::{DiskRef, DriveSetup, Header, Origin, TIMING};
use super::options::ReplayOptions;
use super::playback::{Outcome, Playback};
use super::{exact, paced};
use crate::disk_port::engine::FIRST_THREE_INCH;
use crate::{Card, Clock, Disk};

pub(super) fn replay(
    mut header: Header,
    events: Events<'_>,
    disks: &[Disk],
    options: &ReplayOptions,
) -> Result<Outcome, TraceError> {
    let board = options
        .chip
        .map_or(header.board, |chip| header.board.with_chip(chip));
    if let Some(unnamed) = disks.get(header.disks.len()) {
        put_in_a_drive(&mut header, unnamed);
    }
    let mut card = header.card(disks, header.clock)?;
    let becomes_strict = options.strict && card.wd179x().is_some_and(|chip| !chip.is_strict());
    let is_our_model = header.origin == Origin::Hubring
        && header.timing == TIMING
        && header.board == board
        && !becomes_strict;
    let is_exact = is_our_model && !options.paced;
    let has_disk_port = header.board.has_disk_port();
    if !is_exact && !has_disk_port {
        card = header.card(disks, Clock::NANOSECONDS)?;
    }
    header.board = board;
    if let (Some(chip), Some(controller)) = (options.chip, card.wd179x_mut()) {
        controller.refit(chip);
    }
    if becomes_strict {
        card.set_strict(true);
    }
    card.set_hazard_log(options.hazards);
    let events = timed(header.clock, events);
    let mut playback = Playback::new(header, card, disks, options, is_exact);
    if is_exact {
        exact::run(&mut playback, events)?;
    } else if has_disk_port {
        paced::disk_port::run(&mut playback, events)?;
    } else {
        paced::wd179x::run(&mut playback, events)?;
    }
    let outcome = playback.outcome;
    if outcome.events == 0 && outcome.divergences.is_empty() {
        return Err(TraceError::Empty);
    }
    Ok(outcome)
}

/// Adds a disk that the trace does not name, in the first drive of its kind.
fn put_in_a_drive(header: &mut Header, disk: &Disk) {
    let drive = if disk.medium().facts().is_three_inch {
        FIRST_THREE_INCH
    } else {
        0
    };
    let known = header.drives.iter().find(|setup| setup.drive == drive);
    let setup = DriveSetup {
        drive,
        disk: Some(header.disks.len()),
        ..known.cloned().unwrap_or_default()
    };
    header.drives.push(setup);
    header.disks.push(DiskRef {
        write_protected: disk.is_write_protected(),
        ..DiskRef::default()
    });
}
