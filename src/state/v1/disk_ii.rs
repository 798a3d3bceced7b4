//! The Disk II card. Times are sequencer ticks, and `u64::MAX` is never.

use bitflags::bitflags;
use serde::{Deserialize, Serialize};

use super::disk::Disk;
use crate::diskii::Sequencer;
use crate::time::Clock;

#[derive(Serialize, Deserialize)]
pub struct Controller {
    pub version: u16,
    pub sequencer: Sequencer,
    /// The host's clock, and the cycle and tick at which it took effect.
    pub ticks: (Clock, u64, u64),
    pub switches: Switches,
    pub bus: u8,
    pub state: State,
    pub tick: u64,
    /// The tick at which the selected drive was at its `position`.
    pub turned: u64,
    pub enabled: bool,
    pub off_due: u64,
    pub step_due: u64,
    pub quiet_until: u64,
    pub noise_seed: u64,
    pub drives: [Option<Drive>; 2],
}

bitflags! {
    #[derive(Serialize, Deserialize)]
pub struct Switches: u8 {
        const PHASES = 0x0F;
        const PHASE1 = 0x02;
        const MOTOR = 0x10;
        const DRIVE2 = 0x20;
        const Q6 = 0x40;
        const Q7 = 0x80;
    }
}

#[derive(Serialize, Deserialize)]
pub struct State(pub u16);

#[derive(Serialize, Deserialize)]
pub struct Drive {
    pub disk: Option<Disk>,
    pub quarter: u8,
    /// Units of 125 ns into the track, in 32.32 fixed point. A tick is 4 units.
    pub position: u64,
}
