//! The Disk II drive: a four-phase stepper, a spindle with no index, and a read amplifier.

use crate::encoding::nibble::Track;
use crate::encoding::noise;
use crate::media::Disk;
use crate::media::apple::QUARTERS;

/// Where each set of phases pulls the head, in quarter tracks modulo 8. Phase 0 is bit 0.
#[rustfmt::skip]
const TARGETS: [Option<u8>; 16] = [
    None,    Some(0), Some(2), Some(1), Some(4), None,    Some(3), Some(2),
    Some(6), Some(7), None,    Some(0), Some(5), Some(6), Some(4), None,
];
const EMPTY_LENGTH: u32 = Track::NOMINAL_CELLS * Track::STANDARD as u32;
/// The amplifier's noise is a pulse in three cells out of ten.
const NOISE_THRESHOLD: u64 = u64::MAX / 10 * 3;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Drive {
    disk: Option<Disk>,
    quarter: u8,
    /// Units of 125 ns into the track, in 32.32 fixed point so that changing track never drifts.
    position: u64,
}

impl Drive {
    pub fn resume(disk: Option<Disk>, quarter: u8, position: u64) -> Self {
        Self {
            disk,
            quarter,
            position,
        }
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn disk(&self) -> Option<&Disk> {
        self.disk.as_ref()
    }

    pub fn mark_saved(&mut self) {
        if let Some(disk) = &mut self.disk {
            disk.modified = false;
        }
    }

    pub fn quarter(&self) -> u8 {
        self.quarter
    }

    #[inline]
    pub fn track(&self) -> Option<&Track> {
        self.disk.as_ref()?.apple()?.laid(self.quarter)
    }

    #[inline]
    pub fn timing(&self) -> u32 {
        self.track().map_or(Track::STANDARD, Track::timing).into()
    }

    /// Units of 125 ns in a turn. An empty track turns too.
    #[inline]
    pub fn length(&self) -> u32 {
        self.track().map_or(EMPTY_LENGTH, Track::length)
    }

    /// Units of 125 ns into the track, once it has turned for `ticks` more.
    #[inline]
    pub fn position_after(&self, ticks: u64) -> u32 {
        let length = u64::from(self.length());
        let ticks = if ticks < length {
            ticks
        } else {
            ticks % length
        };
        (((self.position >> 32) + ticks * u64::from(Track::TICK)) % length) as u32
    }

    pub fn turn(&mut self, ticks: u64) {
        self.position = u64::from(self.position_after(ticks)) << 32 | self.position & 0xFFFF_FFFF;
    }

    /// Turns the disk by hand to a fraction of a turn, in units of 2^-32.
    #[cfg(any(feature = "std", test))]
    pub fn set_angle(&mut self, angle: u32) {
        self.position = u64::from(angle) * u64::from(self.length());
    }

    /// Changes what is under the head, and keeps the angle.
    fn change<T>(&mut self, change: impl FnOnce(&mut Self) -> T) -> T {
        let old = self.length();
        let result = change(self);
        self.lay_out();
        self.position =
            (u128::from(self.position) * u128::from(self.length()) / u128::from(old)) as u64;
        result
    }

    fn lay_out(&mut self) {
        if let Some(surface) = self.disk.as_mut().and_then(Disk::apple_mut) {
            surface.lay_out(self.quarter);
        }
    }

    #[cfg(feature = "std")]
    pub fn swap_unnoticed(&mut self, disk: Option<Disk>) -> Option<Disk> {
        let old = core::mem::replace(&mut self.disk, disk);
        self.lay_out();
        old
    }

    pub fn swap_disk(&mut self, disk: Option<Disk>) -> Option<Disk> {
        self.change(|drive| core::mem::replace(&mut drive.disk, disk))
    }

    pub fn set_quarter(&mut self, quarter: u8) {
        self.change(|drive| drive.quarter = quarter.min(QUARTERS - 1));
    }

    /// Lets the phases pull the head. One directly opposite does not move it.
    pub fn pull(&mut self, phases: u8) {
        match TARGETS[usize::from(phases & 15)].map(|target| target.wrapping_sub(self.quarter) & 7)
        {
            Some(inward @ 1..=3) => self.set_quarter(self.quarter.saturating_add(inward)),
            Some(distance @ 5..=7) => self.set_quarter(self.quarter.saturating_sub(8 - distance)),
            _ => {}
        }
    }

    /// Readies the track under the head for writing, if the disk is one for this drive.
    pub fn begin_write(&mut self) {
        if self
            .track()
            .is_none_or(|track| track.timing() != Track::STANDARD && !track.is_flux())
        {
            self.change(|drive| drive.track_mut().is_some());
        }
    }

    pub fn track_mut(&mut self) -> Option<&mut Track> {
        let disk = self.disk.as_mut().filter(|disk| disk.apple().is_some())?;
        disk.modified = true;
        Some(disk.apple_mut()?.track_mut(self.quarter))
    }
}

/// What the MC3470 read amplifier makes of a track.
///
/// With no reversals its gain rises until it reports noise. As in AppleWin, a run of up to three
/// empty cells is exact; in a longer one the first two and the last stay empty.
#[derive(Clone, Copy)]
pub(crate) struct Amplifier<'a> {
    pub track: Option<&'a Track>,
    pub seed: u64,
}

impl Amplifier<'_> {
    /// Cells that [`pulses`](Self::pulses) gives at a time.
    pub const RUN: u32 = 60;

    /// Whether `cell`, arriving on `tick`, gives a pulse.
    #[inline]
    pub fn pulse(self, cell: u32, tick: u64) -> bool {
        let Some(track) = self.track else {
            return self.hiss(tick);
        };
        if track.cells.get(cell) {
            return true;
        }
        let len = track.cells.len();
        if track.is_flux() {
            // Noise starts after 32 quiet ticks, and has one chance in each cell time.
            return cell.is_multiple_of(8)
                && track.cells.window(cell + 32 * len - 32) >> 24 == 0
                && self.hiss(tick);
        }
        track.cells.window(if cell >= 2 {
            cell - 2
        } else {
            cell + 2 * len - 2
        }) >> 60
            == 0
            && self.hiss(tick)
    }

    /// The pulses of standard cells from `cell` on, which arrives on `tick`. The earliest is on top.
    #[inline]
    pub fn pulses(self, cell: u32, tick: u64) -> u64 {
        let before = |track: &Track| {
            if cell >= 2 {
                cell - 2
            } else {
                cell + 2 * track.cells.len() - 2
            }
        };
        let window = self
            .track
            .map_or(0, |track| track.cells.window(before(track)));
        let mut quiet =
            !(window | window << 1 | window << 2 | window << 3) & u64::MAX << (64 - Self::RUN);
        let mut pulses = window << 2;
        while quiet != 0 {
            let bit = quiet.trailing_zeros();
            pulses |= u64::from(self.hiss(tick.wrapping_add(8 * u64::from(63 - bit)))) << bit;
            quiet &= quiet - 1;
        }
        pulses
    }

    #[inline]
    fn hiss(self, tick: u64) -> bool {
        noise(self.seed, tick) < NOISE_THRESHOLD
    }
}
