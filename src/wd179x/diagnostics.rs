//! What the chip tells someone who is debugging a disk driver, through `tracing`.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};
use tracing::{debug, warn};

use super::fdc::Fdc;
use super::{Command, Kind, Status};
use crate::encoding::ibm::{self, Density};
use crate::sector::Sector;
use crate::time::Instant;

/// The first byte that the host has let slip since it last served DRQ.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Overrun {
    index: u16,
    deadline: Instant,
}

impl Fdc {
    /// The host has missed the latest byte requested or delivered.
    #[cold]
    pub fn lose_data(&mut self) {
        self.lose_byte(self.count.saturating_sub(1));
    }

    #[cold]
    pub fn lose_byte(&mut self, index: u16) {
        self.latched |= Status::LOST_DATA;
        self.overrun.get_or_insert(Overrun {
            index,
            deadline: self.now,
        });
    }

    /// The host served DRQ at `now`, or with `None` never did.
    #[cold]
    pub fn describe_overrun(&mut self, now: Option<Instant>) {
        let Some(Overrun { index, deadline }) = self.overrun.take() else {
            return;
        };
        let verb = if self.command.kind().writes() {
            "supplied"
        } else {
            "taken"
        };
        warn!(
            "{deadline}: lost data: byte {index} of {} was {}",
            match self.command.kind() {
                Kind::ReadSector | Kind::WriteSector => format!("sector {}", self.sector.value),
                Kind::ReadAddress => "the ID field".into(),
                _ => "the track".into(),
            },
            match now {
                Some(now) => format!("{verb} {} µs late", (now - deadline).0.div_ceil(1000)),
                None => format!("never {verb}"),
            }
        );
    }

    pub fn describe_start(&self, command: Command) {
        let (now, track) = (self.now, self.track.value);
        match command.kind() {
            Kind::Seek => debug!("{now}: {command} from track {track} to {}", self.data),
            Kind::ReadSector | Kind::WriteSector => {
                debug!(
                    "{now}: {command}, track {track} sector {}",
                    self.sector.value
                );
            }
            _ => debug!("{now}: {command}"),
        }
        if command.kind() != Kind::ForceInterrupt
            && !self.cable.drive().is_some_and(|d| d.is_ready(now))
        {
            debug!("{now}: no index pulses: {}", self.why_no_pulses());
        }
    }

    pub fn describe_end(&mut self) {
        self.describe_overrun(None);
        debug!(
            "{}: done, status {}",
            self.now,
            self.status(self.now).named(self.command)
        );
    }

    fn why_no_pulses(&self) -> &'static str {
        match self.cable.drive() {
            None => "no drive is selected",
            Some(drive) if drive.disk.is_none() => "the drive is empty",
            Some(drive) if !drive.motor() => "the motor is off",
            Some(_) => "the motor is not up to speed",
        }
    }

    /// Says why a search has failed.
    pub fn describe_search(&self) {
        let (now, track) = (self.now, self.track.value);
        match self.command.kind() {
            Kind::ReadSector | Kind::WriteSector => {
                warn!(
                    "{now}: sector {} not found; {}",
                    self.sector.value,
                    self.what_is_there()
                );
            }
            Kind::ReadAddress => warn!("{now}: no ID field found; {}", self.what_is_there()),
            _ => warn!(
                "{now}: seek error on track {track}; {}",
                self.what_is_there()
            ),
        }
    }

    fn what_is_there(&self) -> String {
        let fields = self.cable.track().map(ibm::fields).unwrap_or_default();
        let sectors: Vec<&Sector> = fields.iter().map(|field| &field.sector).collect();
        let density = self.cable.density();
        let readable = || {
            sectors
                .iter()
                .filter(|sector| Density::of(sector.encoding) == density)
        };
        let here = || readable().filter(|sector| sector.id.track == self.track.value);
        let named = here().find(|sector| sector.id.sector == self.sector.value);
        match (sectors.first(), named) {
            (None, _) => "this track is not formatted".into(),
            _ if self.lane().is_none() => "this track is at another data rate".into(),
            (Some(first), _) if readable().count() == 0 => {
                format!(
                    "this track is {} and the chip is set to {}",
                    first.encoding,
                    density.encoding()
                )
            }
            _ if here().count() == 0 => format!(
                "the track register says {} and the ID fields say {}",
                self.track.value,
                ranges(readable().map(|sector| sector.id.track))
            ),
            _ if self.latched.contains(Status::CRC_ERROR) => "its ID field has a bad CRC".into(),
            (_, Some(sector)) if sector.data.is_none() => "it has no data field".into(),
            (_, Some(sector)) => format!("its ID field says side {}", sector.id.side),
            _ => format!(
                "this track has {}",
                ranges(here().map(|sector| sector.id.sector))
            ),
        }
    }
}

/// Numbers as `1-9, 11`.
pub(crate) fn ranges(numbers: impl Iterator<Item = u8>) -> String {
    let mut numbers: Vec<u8> = numbers.collect();
    numbers.sort_unstable();
    numbers.dedup();
    let runs = numbers.chunk_by(|a, b| b - a == 1).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => format!("{}", run[0]),
    });
    runs.collect::<Vec<_>>().join(", ")
}
