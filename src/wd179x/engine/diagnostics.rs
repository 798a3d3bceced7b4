//! What the chip tells someone who is debugging a disk driver.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::Engine;
use crate::card::log::say;
use crate::drive::shugart::Drive;
use crate::encoding::ibm;
use crate::sector::Sector;
use crate::text::ranges;
use crate::time::Instant;
use crate::wd179x::command::{Command, Kind};
use crate::wd179x::status::Status;
use crate::wd179x::transfer::Overrun;

impl Engine {
    /// The host served DRQ at `served`, or with `None` never did.
    #[cold]
    pub(super) fn describe_overrun(&mut self, served: Option<Instant>) {
        let Some(Overrun { index, deadline }) = self.transfer.overrun.take() else {
            return;
        };
        let verb = if self.kind().writes() {
            "supplied"
        } else {
            "taken"
        };
        say!(
            self.log,
            Warning,
            "{deadline}: lost data: byte {index} of {} was {}",
            match self.kind() {
                Kind::ReadSector | Kind::WriteSector =>
                    format!("sector {}", self.registers.sector.value),
                Kind::ReadAddress => "the ID field".into(),
                _ => "the track".into(),
            },
            match served {
                Some(now) => format!("{verb} {} µs late", (now - deadline).0.div_ceil(1000)),
                None => format!("never {verb}"),
            }
        );
    }

    pub(super) fn describe_start(&mut self, command: Command) {
        let now = self.now;
        let track = self.registers.track.value;
        let sector = self.registers.sector.value;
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
        say!(
            self.log,
            Command,
            "{now}: done, status {}",
            self.status(now).named(self.registers.command)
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
        let track = self.registers.track.value;
        let sector = self.registers.sector.value;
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
        if self.lane().is_none() {
            return "this track is at another data rate".into();
        }
        let encoding = self.cable.density().encoding();
        sectors.retain(|sector| sector.encoding == encoding);
        if sectors.is_empty() {
            return format!("this track is {found} and the chip is set to {encoding}");
        }
        let track = self.registers.track.value;
        if sectors.iter().all(|sector| sector.id.track != track) {
            let tracks = ranges(sectors.iter().map(|sector| sector.id.track));
            return format!("the track register says {track} and the ID fields say {tracks}");
        }
        if self.registers.status.contains(Status::CRC_ERROR) {
            return "its ID field has a bad CRC".into();
        }
        sectors.retain(|sector| sector.id.track == track);
        let wanted = self.registers.sector.value;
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
