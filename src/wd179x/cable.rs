//! The chip's inputs: what the board drives, and what the selected drive answers.

use bitflags::bitflags;
use serde::{Deserialize, Serialize};

use super::separator::Lock;
use crate::drive::shugart::{Drive, DriveSpec};
use crate::encoding::ibm::{Density, Lane, Track};
use crate::encoding::noise;
use crate::media::Disk;
use crate::media::ibm::MAX_CYLINDERS;
use crate::sector::{Cylinder, Side};
use crate::time::Instant;

bitflags! {
    /// What a board drives into the chip and the drives. Set means asserted.
    ///
    /// The low byte is also at [`Controller`](super::Controller) address 4 and the high byte at 5.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    pub struct Pins: u16 {
        /// Selects drive 0. If several drives are selected, only the lowest answers.
        const DRIVE0 = 0x0001;
        /// Selects drive 1.
        const DRIVE1 = 0x0002;
        /// Selects drive 2.
        const DRIVE2 = 0x0004;
        /// Selects drive 3.
        const DRIVE3 = 0x0008;
        /// Selects side 1.
        const SIDE1 = 0x0010;
        /// Runs the motors of all drives.
        const MOTOR = 0x0020;
        /// DDEN is high: FM.
        const SINGLE_DENSITY = 0x0040;
        /// The chip has a 2 MHz clock, for 8-inch drives. A WD1773 ignores this.
        const TWO_MHZ = 0x0080;
        /// READY is held high, instead of following the drive.
        const READY_HIGH = 0x0100;
        /// READY is held low. This wins over `READY_HIGH`.
        const READY_LOW = 0x0200;
        /// The drive signals a write fault. Only the FD179x and MB8877 have the pin.
        const WRITE_FAULT = 0x0400;
        /// TEST is low: the step timer ticks in every word, so steps and settling take next to no time.
        const TEST = 0x0800;
        /// Side select comes from the SSO pin of an x795 or x797, instead of `SIDE1`.
        const SIDE_FROM_CHIP = 0x1000;
    }
}

pub(crate) const DRIVES: usize = 4;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cable {
    pub pins: Pins,
    /// The chip's side select output.
    pub sso: bool,
    pub drives: [Option<Drive>; DRIVES],
}

impl Cable {
    pub fn new() -> Self {
        let drives = core::array::from_fn(|_| Some(Drive::new(DriveSpec::default())));
        Self {
            pins: Pins::empty(),
            sso: false,
            drives,
        }
    }

    pub fn set_seed(&mut self, seed: u64) {
        for (drive, number) in self.drives.iter_mut().zip(0..) {
            if let Some(drive) = drive {
                drive.seed = noise(seed, number);
            }
        }
    }

    pub fn set_pins(&mut self, now: Instant, pins: Pins) {
        self.pins = pins;
        for drive in self.drives.iter_mut().flatten() {
            drive.set_motor(now, pins.contains(Pins::MOTOR));
        }
    }

    #[inline]
    pub fn density(&self) -> Density {
        if self.pins.contains(Pins::SINGLE_DENSITY) {
            Density::Single
        } else {
            Density::Double
        }
    }

    /// The selected drive's number, or one that no drive has.
    #[inline]
    pub fn selected(&self) -> usize {
        self.pins.bits().trailing_zeros() as usize
    }

    #[inline]
    pub fn drive(&self) -> Option<&Drive> {
        self.drives.get(self.selected())?.as_ref()
    }

    #[inline(always)]
    pub fn drive_mut(&mut self) -> Option<&mut Drive> {
        let selected = self.selected();
        self.drives.get_mut(selected)?.as_mut()
    }

    #[inline]
    pub fn side_select(&self) -> bool {
        if self.pins.contains(Pins::SIDE_FROM_CHIP) {
            self.sso
        } else {
            self.pins.contains(Pins::SIDE1)
        }
    }

    pub fn ready(&self, now: Instant) -> bool {
        !self.pins.contains(Pins::READY_LOW)
            && (self.pins.contains(Pins::READY_HIGH)
                || self.drive().is_some_and(|d| d.is_ready(now)))
    }

    pub fn track0(&self) -> bool {
        self.drive()
            .is_some_and(|drive| drive.cylinder() == Cylinder(0))
    }

    pub fn protected(&self) -> bool {
        self.drive().is_some_and(Drive::is_protected)
    }

    /// The track under the head, once it has been laid out.
    #[inline]
    pub fn track(&self) -> Option<&Track> {
        let drive = self.drive()?;
        drive
            .disk
            .as_ref()?
            .ibm()?
            .laid(drive.disk_cylinder()?, drive.head(self.side_select()))
    }

    /// That track at the separator's data rate, if the separator has locked on to it.
    #[inline]
    pub fn lane(&self, lock: Lock) -> Option<Lane<'_>> {
        match lock {
            Lock::Track { stride } => Some(self.track()?.lane(stride)),
            Lock::Free | Lock::Noise => None,
        }
    }

    /// Gives the track under the head its cells, if it has only sectors so far.
    pub fn lay_out(&mut self) {
        if let Some((disk, cylinder, side)) = self.under_head()
            && let Some(surface) = disk.ibm_mut()
        {
            surface.lay_out(cylinder, side);
        }
    }

    /// The track under the head, to be written on, unless the drive holds the write current off.
    pub fn track_mut(&mut self, len_if_blank: u32) -> Option<&mut Track> {
        let drive = self.drive_mut()?;
        let is_between_tracks = drive.disk_cylinder().is_none();
        let disk = drive.disk.as_mut()?;
        if disk.is_write_protected() || disk.ibm().is_none() {
            return None;
        }
        if is_between_tracks {
            disk.make_96_tpi();
        }
        let (disk, cylinder, side) = self.under_head()?;
        disk.modified = true;
        Some(disk.ibm_mut()?.track_mut(cylinder, side, len_if_blank))
    }

    /// The track that was being written can be shared again.
    pub fn end_write(&mut self) {
        let disk = self.drive_mut().and_then(|drive| drive.disk.as_mut());
        if let Some(surface) = disk.and_then(Disk::ibm_mut) {
            surface.close_track();
        }
    }

    /// A short cut for [`track_mut`](Self::track_mut), in a write that has begun.
    #[inline(always)]
    pub fn open_track(&mut self) -> Option<&mut Track> {
        let disk = self.drive_mut()?.disk.as_mut()?;
        if disk.is_write_protected() || !disk.modified {
            return None;
        }
        disk.ibm_mut()?.open_track()
    }

    fn under_head(&mut self) -> Option<(&mut Disk, Cylinder, Side)> {
        let select = self.side_select();
        let drive = self.drive_mut()?;
        let cylinder = drive
            .disk_cylinder()
            .filter(|cylinder| cylinder.0 < MAX_CYLINDERS)?;
        let side = drive.head(select);
        Some((drive.disk.as_mut()?, cylinder, side))
    }
}
