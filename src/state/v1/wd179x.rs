//! The WD179x. Version 2 shares all but its drives, which is why those are a parameter.

use alloc::vec::Vec;

use bitflags::bitflags;
use serde::{Deserialize, Serialize};

use super::disk::Disk;
use crate::time::Clock;
use crate::wd179x::{Chip, Pins, Status};

#[derive(Serialize, Deserialize)]
pub struct Controller {
    pub version: u16,
    pub timebase: Anchor,
    pub fdc: Fdc<Drive>,
}

/// Nanoseconds from cycle 0. `u64::MAX` is never.
#[derive(Serialize, Deserialize)]
pub struct Instant(pub u64);

/// Nanoseconds.
#[derive(Serialize, Deserialize)]
pub struct Span(pub u64);

#[derive(Serialize, Deserialize)]
pub struct Anchor {
    pub clock: Clock,
    pub cycle: u64,
    pub time: Instant,
    pub fraction: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Fdc<D> {
    pub chip: Chip,
    pub cable: Cable<D>,
    pub head_load_time: Span,
    pub now: Instant,
    pub command: Command,
    pub track: Slow,
    pub sector: Slow,
    pub data: u8,
    pub latched: Status,
    pub type1_status: bool,
    pub requests: Requests,
    pub armed: Command,
    pub inward: bool,
    pub tg43: bool,
    pub head_loaded: Instant,
    pub was_ready: bool,
    pub index_count: u8,
    pub phase: Phase,
    pub due: Instant,
    pub pending: Option<(Command, Instant)>,
    pub index_due: Instant,
    pub ready_due: Instant,
    pub other_due: Instant,
    pub separator: Separator,
    pub span: u32,
    pub field: Vec<u8>,
    pub length: u16,
    pub count: u16,
    pub crc: Crc,
    pub word: u16,
    pub last_bit: bool,
    pub overrun: Option<Overrun>,
    pub noise_seed: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Cable<D> {
    pub pins: Pins,
    pub sso: bool,
    pub drives: [Option<D>; 4],
}

#[derive(Serialize, Deserialize)]
pub struct Drive {
    pub spec: DriveSpec,
    pub disk: Option<Disk>,
    pub cylinder: u8,
    pub at_speed: Instant,
    pub angle: Span,
}

#[derive(Serialize, Deserialize)]
pub struct DriveSpec {
    pub cylinders: u8,
    pub sides: u8,
    pub rpm: u16,
    pub spin_up_us: u32,
    pub index_pulse_us: u32,
}

bitflags! {
    #[derive(Serialize, Deserialize)]
pub struct Command: u8 {
        const STEP_RATE = 0x03;
        const VERIFY = 0x04;
        const LOAD_HEAD = 0x08;
        const UPDATE_TRACK = 0x10;
        const DELETED_MARK = 0x01;
        const COMPARE_SIDE = 0x02;
        const SIDE_OUTPUT = 0x02;
        const SETTLE = 0x04;
        const EXPECT_SIDE_1 = 0x08;
        const IBM_LENGTHS = 0x08;
        const MULTIPLE = 0x10;
        const ON_READY = 0x01;
        const ON_NOT_READY = 0x02;
        const ON_INDEX = 0x04;
        const IMMEDIATE = 0x08;
        const _ = !0;
    }

    #[derive(Serialize, Deserialize)]
pub struct Requests: u8 {
        const DRQ = 1;
        const INTRQ = 2;
    }
}

#[derive(Serialize, Deserialize)]
pub struct Slow {
    pub value: u8,
    pub stale: u8,
    pub until: Instant,
}

#[derive(Serialize, Deserialize)]
pub enum Phase {
    Idle,
    Step { stepped: bool },
    Finish,
    Settle,
    HeadLoad,
    Search,
    DataMark(Option<u8>),
    ReadByte,
    ReadEnd,
    WriteRequest,
    WriteDeadline,
    WriteGap,
    WriteByte,
    Index,
    ReadTrack(Framer, Option<u8>),
    WriteTrack(TrackWrite),
}

#[derive(Serialize, Deserialize)]
pub struct Framer {
    pub cells: u32,
    pub bits: u8,
    pub count: u8,
    pub since_sync: u8,
}

#[derive(Serialize, Deserialize)]
pub enum TrackWrite {
    Byte,
    CrcHigh,
    CrcLow,
}

#[derive(Serialize, Deserialize)]
pub struct Separator {
    pub lock: Lock,
    pub cell: u32,
    pub turn_start: Instant,
    pub period: Span,
    pub len: u32,
    pub cell_time: u64,
}

#[derive(Serialize, Deserialize)]
pub enum Lock {
    Free,
    Noise,
    Track { stride: u32 },
}

#[derive(Serialize, Deserialize)]
pub struct Crc(pub u16);

#[derive(Serialize, Deserialize)]
pub struct Overrun {
    pub index: u16,
    pub deadline: Instant,
}
