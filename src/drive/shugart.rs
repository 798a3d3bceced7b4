//! A drive with the Shugart interface: step, direction, index, track 0 and write protect.

use core::time::Duration;

use serde::{Deserialize, Serialize};

use crate::media::Disk;
use crate::sector::{Cylinder, Medium, Side, TrackPitch};
use crate::time::{Instant, Span};

/// What kind of drive is on a WD179x's cable. Values out of range are brought into it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DriveSpec {
    /// Cylinders that the drive is rated for, up to 250. The head can go four further.
    pub cylinders: u8,
    /// Heads. With one, side select has no effect.
    pub sides: u8,
    /// Turns a minute, 150 to 600.
    pub rpm: u16,
    /// Microseconds from motor on until index pulses and data begin.
    pub spin_up_us: u32,
    /// The width of the index pulse in microseconds.
    pub index_pulse_us: u32,
}

impl DriveSpec {
    /// The original 35-track, one-sided CoCo drive.
    pub const TRACKS_35: Self = Self {
        cylinders: 35,
        sides: 1,
        ..Self::TRACKS_80
    };
    /// A 40-track, two-sided drive.
    pub const TRACKS_40: Self = Self {
        cylinders: 40,
        ..Self::TRACKS_80
    };
    /// An 80-track, two-sided drive. This is the default, since it takes every 5.25-inch image.
    ///
    /// Spin-up is a guess: software allows half a second or more. Index pulses of 1.5 to 4 ms are
    /// reported by Hatari's authors.
    pub const TRACKS_80: Self = Self {
        cylinders: 80,
        sides: 2,
        rpm: 300,
        spin_up_us: 250_000,
        index_pulse_us: 3700,
    };
    /// An 8-inch, two-sided drive.
    pub const EIGHT_INCH: Self = Self {
        cylinders: 77,
        rpm: 360,
        index_pulse_us: 1700,
        ..Self::TRACKS_80
    };

    /// A drive that turns at the right speed for `medium` and reaches `cylinders` cylinders.
    pub fn for_medium(medium: Medium, cylinders: u16) -> Self {
        let spec = if medium == Medium::EightInch {
            Self::EIGHT_INCH
        } else {
            Self::TRACKS_80
        };
        Self {
            cylinders: spec.cylinders.max(cylinders.min(250) as u8),
            ..spec
        }
    }

    /// The time of one turn.
    pub fn turn(self) -> Duration {
        Duration::from_nanos(self.period().0)
    }

    pub(crate) fn period(self) -> Span {
        Span(60_000_000_000_u64.div_ceil(self.rpm.clamp(150, 600).into()))
    }
}

impl Default for DriveSpec {
    fn default() -> Self {
        Self::TRACKS_80
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Drive {
    spec: DriveSpec,
    pub pitch: Option<TrackPitch>,
    pub disk: Option<Disk>,
    cylinder: u8,
    /// When the spindle reached full speed, or will; never with the motor off.
    pub at_speed: Instant,
    /// Time past the index at that moment, or where the disk stopped.
    pub start_angle: Span,
}

impl Drive {
    pub fn new(spec: DriveSpec) -> Self {
        Self {
            spec,
            pitch: None,
            disk: None,
            cylinder: 0,
            at_speed: Instant::NEVER,
            start_angle: Span(0),
        }
    }

    pub fn spec(&self) -> DriveSpec {
        self.spec
    }

    pub fn cylinder(&self) -> Cylinder {
        Cylinder(self.cylinder.into())
    }

    /// Which of the disk's cylinders is under the head: `None` if it is between two.
    #[inline]
    pub fn disk_cylinder(&self) -> Option<Cylinder> {
        let steps = u16::from(self.cylinder);
        match (self.pitch, self.disk.as_ref().and_then(Disk::pitch)) {
            (Some(TrackPitch::Tpi96), Some(TrackPitch::Tpi48)) => {
                steps.is_multiple_of(2).then_some(Cylinder(steps / 2))
            }
            (Some(TrackPitch::Tpi48), Some(TrackPitch::Tpi96)) => Some(Cylinder(2 * steps)),
            _ => Some(Cylinder(steps)),
        }
    }

    /// Moves the head, as far as its stop allows.
    pub fn set_cylinder(&mut self, cylinder: Cylinder) {
        self.cylinder = cylinder.0.min(u16::from(self.spec.cylinders.min(250)) + 3) as u8;
    }

    pub fn step(&mut self, inward: bool) {
        let Cylinder(cylinder) = self.cylinder();
        let change = if inward { 1 } else { -1 };
        self.set_cylinder(Cylinder(cylinder.saturating_add_signed(change)));
    }

    /// The head that a side select reaches.
    pub fn head(&self, select: bool) -> Side {
        Side((select && self.spec.sides > 1).into())
    }

    /// An empty 5.25-inch drive senses light through where the notch would be.
    pub fn is_protected(&self) -> bool {
        self.disk.as_ref().is_some_and(Disk::is_write_protected)
    }

    pub fn motor(&self) -> bool {
        self.at_speed != Instant::NEVER
    }

    pub fn set_motor(&mut self, now: Instant, on: bool) {
        if on != self.motor() {
            self.start_angle = self.angle(now);
            let spin_up = Span::micros(self.spec.spin_up_us.into());
            self.at_speed = if on { now + spin_up } else { Instant::NEVER };
        }
    }

    /// When a disk will start to give pulses, if that is still to come.
    pub fn next_ready(&self, now: Instant) -> Instant {
        if self.disk.is_some() && self.at_speed > now {
            self.at_speed
        } else {
            Instant::NEVER
        }
    }

    /// A disk is turning at full speed.
    pub fn is_ready(&self, now: Instant) -> bool {
        self.disk.is_some() && self.is_turning(now)
    }

    pub fn is_turning(&self, now: Instant) -> bool {
        self.motor() && self.at_speed <= now
    }

    /// Time since the leading edge of the index.
    pub fn angle(&self, now: Instant) -> Span {
        let period = self.spec.period().0;
        Span((self.start_angle.0 % period + (now - self.at_speed).0 % period) % period)
    }

    /// Turns the disk by hand, to follow a recording.
    #[cfg(feature = "std")]
    pub fn set_angle(&mut self, now: Instant, angle: Span) {
        self.at_speed = self.at_speed.max(now);
        // The turn cannot have started before time did.
        self.start_angle = angle.min(Span(now.0));
    }

    pub fn index(&self, now: Instant) -> bool {
        self.is_ready(now) && self.angle(now) < Span::micros(self.spec.index_pulse_us.into())
    }

    /// The first leading edge of the index after `now`.
    pub fn next_index(&self, now: Instant) -> Instant {
        if !self.is_ready(now) {
            return Instant::NEVER;
        }
        now + Span(self.spec.period().0 - self.angle(now).0)
    }
}
