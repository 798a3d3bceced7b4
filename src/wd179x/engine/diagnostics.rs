//! What the chip tells someone who is debugging a disk driver.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use super::Engine;
use crate::card::log::{LogLevel, say};
use crate::drive::shugart::Drive;
use crate::encoding::ibm;
use crate::sector::Sector;
use crate::text::ranges;
use crate::time::Instant;
use crate::wd179x::beat::Limit;
use crate::wd179x::command::{Command, Kind};
use crate::wd179x::hazard::Hazard;
use crate::wd179x::status::Status;
use crate::wd179x::transfer::Overrun;

impl Engine {
    /// Whether the chip is to behave as if there were no such hazard.
    #[inline]
    pub(super) fn is_lenient(&self, hazard: Hazard) -> bool {
        !self.is_strict || self.timing().spared.contains(&hazard)
    }

    /// The same, for one that has come up. `deed` is what led to it.
    pub(super) fn forgives(&mut self, hazard: Hazard, deed: fmt::Arguments<'_>) -> bool {
        self.say_forgiven(self.now, hazard, deed);
        self.is_lenient(hazard)
    }

    pub(super) fn say_forgiven(&mut self, now: Instant, hazard: Hazard, deed: fmt::Arguments<'_>) {
        if self.log.has_hazards && !self.is_strict && !self.timing().spared.contains(&hazard) {
            let (name, result) = (hazard.name(), hazard.result());
            let text = format!("{now}: hazard {name}: {deed}; a real chip {result}");
            self.log.keep_hazard(name, text);
        }
    }

    #[inline]
    pub(super) fn describe_id(&mut self, boundary: i32, [track, side, sector, _]: [u8; 4]) {
        say!(
            self.log,
            Detail,
            "{}: ID field: track {track}, side {side}, sector {sector}",
            self.separator.time(boundary)
        );
    }

    /// Tells of the IDs that the search passes on its way to `limit`.
    #[inline]
    pub(super) fn describe_passed_ids(&mut self, limit: Limit) {
        if self.log.keeps(LogLevel::Detail) || tracing::enabled!(tracing::Level::TRACE) {
            let (mut finder, mut beat, mut passed) = (self.finder, self.beat, Vec::new());
            finder.run(&mut beat, &self.scene(), limit, Some(&mut passed));
            for (boundary, id) in passed {
                self.describe_id(boundary, id);
            }
        }
    }

    pub(super) fn describe_blind_spot(&mut self, field: &str) {
        if self.finder.was_blind {
            let deed = format_args!("the {field} that was wanted has an unusual preamble");
            self.forgives(Hazard::BlindSpot, deed);
        }
    }

    /// The host served DRQ at `served`, or with `None` never did.
    pub(super) fn describe_overrun(&mut self, served: Option<Instant>) {
        let Some(Overrun { index, deadline }) = self.transfer.overrun.take() else {
            return;
        };
        let verb = if self.registers.command.writes() {
            "supplied"
        } else {
            "taken"
        };
        say!(
            self.log,
            Warning,
            "{deadline}: lost data: byte {index} of {} was {}",
            match self.kind() {
                Kind::ReadSector | Kind::WriteSector => format!("sector {}", self.registers.sector),
                Kind::ReadAddress => "the ID field".into(),
                _ => "the track".into(),
            },
            match served {
                Some(now) => format!("{verb} {} µs late", (now - deadline).0.div_ceil(1000)),
                None => format!("never {verb}"),
            }
        );
    }

    pub(super) fn describe_start(&mut self) {
        let (now, command) = (self.now, self.registers.command);
        let track = self.registers.track;
        let sector = self.registers.sector;
        match command.kind() {
            Kind::Seek => say!(
                self.log,
                Command,
                "{now}: {command} from track {track} to {}",
                self.registers.data
            ),
            Kind::ReadSector | Kind::WriteSector => {
                say!(
                    self.log,
                    Command,
                    "{now}: {command}, track {track} sector {sector}"
                )
            }
            _ => say!(self.log, Command, "{now}: {command}"),
        }
        let needs_pulses = match command.kind() {
            Kind::ForceInterrupt => return,
            kind if kind.is_type1() => command.contains(Command::VERIFY),
            _ => true,
        };
        match self.why_no_pulses() {
            Some(why) if needs_pulses => say!(
                self.log,
                Warning,
                "{now}: {command} gets no index pulses: {why}"
            ),
            Some(why) => say!(self.log, Command, "{now}: no index pulses: {why}"),
            None if self.cable.drive().is_some_and(|drive| drive.is_ready(now)) => {}
            None => say!(
                self.log,
                Command,
                "{now}: no index pulses: the motor is not up to speed"
            ),
        }
    }

    /// The disk has stopped turning under a command that was reading or writing it.
    pub(super) fn describe_lost_disk(&mut self) {
        if let Some(why) = self.why_no_pulses() {
            say!(
                self.log,
                Warning,
                "{}: {} has lost its disk: {why}",
                self.now,
                self.registers.command
            );
        }
    }

    pub(super) fn describe_end(&mut self) {
        self.describe_overrun(None);
        let now = self.now;
        if self.registers.command.is_force_interrupt() {
            return;
        }
        say!(
            self.log,
            Command,
            "{now}: done, status {}",
            self.shown_status(now).0.named(self.registers.command)
        );
    }

    /// Why index pulses will not come by themselves, if they will not.
    fn why_no_pulses(&self) -> Option<&'static str> {
        match self.cable.drive() {
            None => Some("no drive is selected"),
            Some(drive) if drive.disk.is_none() => Some("the drive is empty"),
            Some(drive) if !drive.motor() => Some("the motor is off"),
            Some(_) => None,
        }
    }

    /// Says why a search has failed.
    pub(super) fn describe_search(&mut self) {
        let now = self.now;
        let track = self.registers.track;
        let sector = self.registers.sector;
        say!(
            self.log,
            Warning,
            "{now}: {}; {} (the head is on cylinder {})",
            match self.kind() {
                Kind::ReadSector | Kind::WriteSector => format!("sector {sector} not found"),
                Kind::ReadAddress => "no ID field found".into(),
                _ => format!("seek error on track {track}"),
            },
            self.what_is_there(),
            self.cable.drive().map(Drive::cylinder).unwrap_or_default()
        );
    }

    /// The first thing that stands between the chip and the ID field that it wants.
    fn what_is_there(&self) -> String {
        let fields = self.cable.track().map(ibm::fields).unwrap_or_default();
        let mut sectors: Vec<&Sector> = fields.iter().map(|field| &field.sector).collect();
        let Some(found) = sectors.first().map(|first| first.encoding) else {
            let between = self
                .cable
                .drive()
                .is_some_and(|drive| drive.disk_cylinder().is_none());
            return if between {
                "it is between two tracks of a 48 tpi disk".into()
            } else {
                "this track is not formatted".into()
            };
        };
        if self.view().lane.is_none() {
            return "this track is at another data rate".into();
        }
        let encoding = self.density().encoding();
        sectors.retain(|sector| sector.encoding == encoding);
        if sectors.is_empty() {
            return format!("this track is {found} and the chip is set to {encoding}");
        }
        let track = self.registers.track;
        if sectors.iter().all(|sector| sector.id.track != track) {
            let tracks = ranges(sectors.iter().map(|sector| sector.id.track));
            return format!("the track register says {track} and the ID fields say {tracks}");
        }
        if self.registers.status.contains(Status::CRC_ERROR) {
            return "its ID field has a bad CRC".into();
        }
        sectors.retain(|sector| sector.id.track == track);
        let wanted = self.registers.sector;
        match sectors.iter().find(|sector| sector.id.sector == wanted) {
            Some(sector) if sector.data.is_none() => "it has no data field".into(),
            Some(sector) => format!("its ID field says side {}", sector.id.side),
            None => format!(
                "this track has {}",
                ranges(sectors.iter().map(|sector| sector.id.sector))
            ),
        }
    }
}
