//! The tracks of Apple's 400K and 800K disks: five zones, each at its own speed.

pub(crate) mod code;
mod fields;
pub(crate) mod layout;

pub(crate) use fields::fields;

use super::Rate;
use crate::sector::{Cylinder, Medium, Zones};

const ZONES: Zones = Medium::Apple35.facts().zones.unwrap();
pub(crate) const CYLINDERS: u16 = ZONES.count * ZONES.cylinders;
/// From Apple's specification of the 800K drive.
const RPM: [u32; ZONES.count as usize] = [394, 429, 472, 525, 590];

pub(crate) fn zone(cylinder: Cylinder) -> usize {
    ZONES.of(cylinder).into()
}

/// A turn is a whole number of the cells that a IIgs writes.
pub(crate) fn rate(cylinder: Cylinder) -> Rate {
    const BIT_TICKS: u32 = 4;
    let ticks = Rate::DISK_II.turn * 300 / RPM[zone(cylinder)];
    Rate {
        bit_ticks: BIT_TICKS,
        turn: ticks - ticks % BIT_TICKS,
    }
}
