//! The `# key: value` lines at the top of a text log.

use std::string::String;
use std::{format, vec};

use super::header::{Board, DiskRef, DriveSetup, Header, Origin};
use super::lines::quote;
use crate::diskii::Sequencer;
use crate::wd179x::{Chip, DriveSpec};
use crate::{Clock, Cylinder};

/// What the header's lines have said so far.
pub(super) struct Facts {
    origin: Origin,
    board: Option<Board>,
    chip: Chip,
    cpu: Option<Clock>,
    /// The times are those of a script's polls, not of a CPU's cycles.
    scripted: bool,
    two_mhz: bool,
    ready_wired: bool,
    spec: DriveSpec,
    cylinder: Cylinder,
    disk: Option<DiskRef>,
    write_protected: bool,
}

impl Facts {
    pub fn new() -> Self {
        Self {
            origin: Origin::Emulator("unknown".into()),
            board: None,
            chip: Chip::default(),
            cpu: None,
            scripted: false,
            two_mhz: false,
            ready_wired: false,
            // Nothing in a log shows spin-up, and the index edges say when the disk is turning.
            spec: DriveSpec {
                spin_up_us: 0,
                index_pulse_us: 2000,
                ..DriveSpec::default()
            },
            cylinder: Cylinder(0),
            disk: None,
            write_protected: false,
        }
    }

    /// Takes one line's key, in lower case, and its value. An unknown key is passed over.
    pub fn learn(&mut self, key: &str, value: &str) -> Result<(), String> {
        let lower = value.to_ascii_lowercase();
        let words = || lower.split(|c: char| c.is_whitespace() || c == ',');
        let number = || {
            words()
                .find_map(|word| word.parse::<u32>().ok())
                .ok_or_else(|| format!("{key} needs a number"))
        };
        match key {
            "emulator" => self.origin = Origin::Emulator(value.into()),
            "hardware" => self.origin = Origin::Hardware(value.into()),
            "board" => {
                self.board = Some(match lower.as_str() {
                    "coco" => Board::Coco(self.chip),
                    "dragon" => Board::Dragon(self.chip),
                    "diskii" => Board::DiskII(Sequencer::Sixteen),
                    _ => return Err("the board must be coco, dragon or diskii".into()),
                });
            }
            "chip" => {
                self.chip = words()
                    .find_map(Chip::from_name)
                    .ok_or_else(|| format!("{} is not a known chip", quote(value)))?
            }
            "chip-clock-hz" => self.two_mhz = number()? == 2_000_000,
            "cpu-clock-hz" => {
                self.cpu = Some(Clock::new(number()?, 1).ok_or("the CPU clock is out of range")?)
            }
            "line-resolution-ns" => self.scripted = true,
            // Of the machines that MAME logs come from, only this one has READY wired to its chip.
            "machine" => self.ready_wired |= lower.starts_with("trs80m3"),
            "ready-wired" => self.ready_wired = number()? != 0,
            "write-protect" => self.write_protected = number()? != 0,
            "initial-head" => self.cylinder = Cylinder(number()?.min(255) as u16),
            "drive" => {
                let tracks = words().find_map(|word| word.strip_suffix("-track")?.parse().ok());
                let rpm = words()
                    .zip(words().skip(1))
                    .find_map(|(figure, unit)| figure.parse().ok().filter(|_| unit == "rpm"));
                self.spec.cylinders = tracks.unwrap_or(self.spec.cylinders);
                self.spec.rpm = rpm.unwrap_or(self.spec.rpm);
                self.spec.sides = if lower.contains("single-sided") { 1 } else { 2 };
            }
            "disk-before-mfi" => {}
            _ if key.starts_with("disk-before") && !lower.starts_with("none") => {
                let (name, hash) = value.split_at(lower.rfind("sha256").unwrap_or(value.len()));
                let sha256 = hash.split_whitespace().nth(1).unwrap_or_default().into();
                self.disk = Some(DiskRef {
                    name: name.trim().into(),
                    sha256,
                    ..DiskRef::default()
                });
            }
            _ => {}
        }
        Ok(())
    }

    /// With `on_apple`, the log's first access is to an Apple's slot.
    pub fn into_header(self, on_apple: bool) -> Header {
        let guess = if on_apple {
            Board::DiskII(Sequencer::Sixteen)
        } else {
            Board::Coco(self.chip)
        };
        let board = self.board.unwrap_or(guess).with_chip(self.chip);
        let apple = board.is_disk_ii();
        let clock = match self.cpu {
            Some(cpu) if !self.scripted => cpu,
            _ if apple => Clock::APPLE_NTSC,
            _ => Clock::NANOSECONDS,
        };
        let disk = self.disk.map(|disk| DiskRef {
            write_protected: self.write_protected,
            ..disk
        });
        let drive = DriveSetup {
            pitch: None,
            drive: 0,
            disk: disk.as_ref().map(|_| 0),
            cylinder: self.cylinder,
            spec: (!apple).then_some(self.spec),
        };
        Header {
            two_mhz: self.two_mhz,
            ready_wired: self.ready_wired,
            disks: disk.as_slice().to_vec(),
            drives: vec![drive],
            ..Header::new(self.origin, board, clock)
        }
    }
}
