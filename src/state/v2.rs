//! Version 2, which has the Disk II's spindle and track pitch. It is frozen once it is released.
//!
//! What has not changed keeps its version 1 type.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::v1;
use crate::diskii::Sequencer;
use crate::time::Clock;

#[derive(Serialize, Deserialize)]
pub struct Disk {
    pub surface: Surface,
    pub source: Option<v1::disk::Source>,
    pub declared: Option<v1::disk::Geometry>,
    pub pitch: Option<TrackPitch>,
    pub write_protected: bool,
    pub modified: bool,
}

#[derive(Serialize, Deserialize)]
pub enum TrackPitch {
    Tpi48,
    Tpi96,
}

#[derive(Serialize, Deserialize)]
pub enum Surface {
    Ibm(v1::disk::ibm::IbmSurface),
    Apple { map: Vec<u8>, slots: Vec<AppleSlot> },
}

#[derive(Serialize, Deserialize)]
pub struct AppleSlot {
    pub sectors: Option<Vec<v1::disk::Sector>>,
    pub track: Option<(v1::disk::Packed, Recording)>,
    pub changed: bool,
}

#[derive(Serialize, Deserialize)]
pub enum Recording {
    Bits { timing: u8 },
    Capture,
    Written,
}

#[derive(Serialize, Deserialize)]
pub struct Wd179x {
    pub timebase: v1::wd179x::Anchor,
    pub fdc: v1::wd179x::Fdc<ShugartDrive>,
    /// The board's NMI when it was last looked at, and whether it has risen since the host asked.
    pub nmi_level: bool,
    pub nmi_risen: bool,
}

#[derive(Serialize, Deserialize)]
pub struct ShugartDrive {
    pub spec: v1::wd179x::DriveSpec,
    pub pitch: Option<TrackPitch>,
    pub disk: Option<Disk>,
    pub cylinder: u8,
    pub at_speed: v1::wd179x::Instant,
    pub angle: v1::wd179x::Span,
}

/// Times are sequencer ticks.
#[derive(Serialize, Deserialize)]
pub struct DiskII {
    pub sequencer: Sequencer,
    /// The host's clock, and the cycle and tick at which it took effect.
    pub ticks: (Clock, u64, u64),
    pub switches: u8,
    pub bus: u8,
    pub state: u16,
    pub tick: u64,
    /// `None` while the motor is still.
    pub timers: Option<Timers>,
    pub quiet_until: u64,
    pub noise_seed: u64,
    pub drives: [Option<AppleDrive>; 2],
}

#[derive(Serialize, Deserialize)]
pub struct Timers {
    pub off_due: Option<u64>,
    pub step_due: Option<u64>,
}

#[derive(Serialize, Deserialize)]
pub struct AppleDrive {
    pub disk: Option<Disk>,
    pub quarter: u8,
    /// In 2^-48 of a turn.
    pub angle: u64,
    pub run_time: u64,
    pub milli_rpm: u32,
    pub drift: bool,
    pub written: u32,
}
