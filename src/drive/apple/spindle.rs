//! The spindle: how far the disk turns in a given number of sequencer ticks.

use crate::encoding::noise;

/// The speed is steady for a leg of 2^19 ticks, which is a little over a turn. Fitted,
/// with the drift below.
const LEG_BITS: u32 = 19;
const LEG: u64 = 1 << LEG_BITS;
/// The disk can lead a steady one by up to this many drift units for each tick of a leg.
const LEADS: u64 = 256;
/// The most by which a leg's speed is off, in thousandths. Fitted so that Mask Parade boots, and
/// not measured on a drive. With none, a polling loop can meet the same cell on the same cycle in
/// every turn, and miss it for ever.
const DRIFT_PER_MILLE: u64 = 3;
const MILLI_RPM: core::ops::RangeInclusive<u32> = 240_000..=360_000;

/// How a Disk II drive turns its disk.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DriveSpec {
    /// Turns a minute, which is brought into the range 240 to 360. The default is 300.
    pub rpm: f64,
    /// Whether the speed wanders, by up to 0.3%, as the noise seed says. The default is true: some
    /// programs never load from a disk that keeps exact step with the CPU.
    pub drift: bool,
}

impl Default for DriveSpec {
    fn default() -> Self {
        Self {
            rpm: 300.0,
            drift: true,
        }
    }
}

/// A part of a turn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Angle(u64);

impl Angle {
    /// A turn has 2^48 units. A place on a track has as many to a cell.
    pub const BITS: u32 = 48;
    pub const TURN: u64 = 1 << Self::BITS;

    /// Whole turns are dropped.
    pub fn new(units: u64) -> Self {
        Self(units % Self::TURN)
    }

    /// The first angle that is `part` or more of the way round a turn of `whole`.
    pub fn of(part: u64, whole: u64) -> Self {
        Self::new((u128::from(part) << Self::BITS).div_ceil(whole.into()) as u64)
    }

    pub fn units(self) -> u64 {
        self.0
    }

    pub fn turns(self) -> f64 {
        self.0 as f64 / Self::TURN as f64
    }

    /// The cell at this angle on a track of `len`, and the units by which the head is into it.
    #[inline]
    pub fn place(self, len: u32) -> (u32, u64) {
        let place = u128::from(self.0) * u128::from(len);
        ((place >> Self::BITS) as u32, place as u64 % Self::TURN)
    }
}

/// All of this is exact integer arithmetic, so turning in many steps or in one comes to the same.
///
/// `track_ticks` is how long the track under the head takes to pass at 300 rpm.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Spindle {
    pub angle: Angle,
    /// Whole turns, which the fake bits go by. The count wraps.
    pub turns: u16,
    /// Ticks for which the motor has run, which is what the drift goes by.
    pub run_time: u64,
    pub drift: bool,
    pub seed: u64,
    milli_rpm: u32,
    last_speed: LastSpeed,
}

/// A speed that has been worked out, and all that it went by.
#[derive(Clone, Copy, Debug, Default)]
struct LastSpeed {
    causes: (u64, u64, u32, u32, bool),
    speed: u64,
}

/// It is no part of the state.
impl PartialEq for LastSpeed {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Spindle {
    pub fn new(seed: u64) -> Self {
        Self {
            angle: Angle(0),
            turns: 0,
            run_time: 0,
            drift: true,
            seed,
            milli_rpm: 300_000,
            last_speed: LastSpeed::default(),
        }
    }

    pub fn spec(&self) -> DriveSpec {
        DriveSpec {
            rpm: f64::from(self.milli_rpm) / 1000.0,
            drift: self.drift,
        }
    }

    pub fn set_spec(&mut self, spec: DriveSpec) {
        let rpm = if spec.rpm.is_nan() {
            DriveSpec::default().rpm
        } else {
            spec.rpm
        };
        self.set_milli_rpm((rpm * 1000.0 + 0.5) as u32);
        self.drift = spec.drift;
    }

    pub fn milli_rpm(&self) -> u32 {
        self.milli_rpm
    }

    pub fn set_milli_rpm(&mut self, milli_rpm: u32) {
        self.milli_rpm = milli_rpm.clamp(*MILLI_RPM.start(), *MILLI_RPM.end());
    }

    /// Ticks until the speed next changes.
    #[inline]
    pub fn steady_ticks(&self) -> u64 {
        LEG - self.run_time % LEG
    }

    /// The present speed, in units of angle for each tick.
    #[inline]
    pub fn speed(&self, track_ticks: u32) -> u64 {
        let leg = self.run_time >> LEG_BITS;
        let (mean, unit) = self.mean_speed(track_ticks);
        mean + unit * self.lead(leg + 1) - unit * self.lead(leg)
    }

    /// The same, for a write, which asks at every access.
    #[inline]
    pub fn remembered_speed(&mut self, track_ticks: u32) -> u64 {
        let leg = self.run_time >> LEG_BITS;
        let causes = (leg, self.seed, track_ticks, self.milli_rpm, self.drift);
        if self.last_speed.causes != causes {
            let speed = self.speed(track_ticks);
            self.last_speed = LastSpeed { causes, speed };
        }
        self.last_speed.speed
    }

    #[inline]
    pub fn turn(&mut self, track_ticks: u32, ticks: u64) {
        let travel = self.travel(track_ticks, ticks);
        self.move_on(travel as u64);
        self.run_time = self.run_time.wrapping_add(ticks);
    }

    /// The same within one leg, at the [`speed`](Self::speed) that it has.
    #[inline]
    pub fn turn_steadily(&mut self, speed: u64, ticks: u64) {
        self.move_on(speed * ticks);
        self.run_time += ticks;
    }

    /// The turns are the 16 bits above the angle's 48.
    #[inline]
    fn move_on(&mut self, units: u64) {
        let total = self.angle.0.wrapping_add(units);
        self.angle = Angle::new(total);
        self.turns = self.turns.wrapping_add((total >> Angle::BITS) as u16);
    }

    /// Ticks until the disk has reached `angle`, and made `turns` whole turns more.
    pub fn ticks_until(&self, track_ticks: u32, angle: Angle, turns: u64) -> u64 {
        let ahead = Angle::new(angle.0.wrapping_sub(self.angle.0 + 1)).0 + 1;
        let distance = u128::from(ahead) + (u128::from(turns) << Angle::BITS);
        let mut too_few = 0;
        for bit in (0..63).rev() {
            if self.travel(track_ticks, too_few | 1 << bit) < distance {
                too_few |= 1 << bit;
            }
        }
        too_few + 1
    }

    /// Whole turns in the next `ticks`.
    pub fn turns_in(&self, track_ticks: u32, ticks: u64) -> u64 {
        (self.travel(track_ticks, ticks) >> Angle::BITS) as u64
    }

    /// Units of angle in the next `ticks`. The drift only moves the disk a little ahead of a steady
    /// one and back, so a long wait needs no sum over its legs.
    #[inline]
    fn travel(&self, track_ticks: u32, ticks: u64) -> u128 {
        let (mean, unit) = self.mean_speed(track_ticks);
        let ahead = |time| u128::from(unit) * u128::from(self.lead_at(time));
        let steady = u128::from(mean) * u128::from(ticks);
        (steady + ahead(self.run_time.wrapping_add(ticks))).saturating_sub(ahead(self.run_time))
    }

    /// The speed with no drift, and the drift's unit.
    #[inline]
    fn mean_speed(&self, track_ticks: u32) -> (u64, u64) {
        // The share of 300 rpm, in 65,536ths.
        let share = (u64::from(self.milli_rpm) << 16) / 300_000;
        let mean =
            ((u128::from(Angle::TURN / u64::from(track_ticks)) * u128::from(share)) >> 16) as u64;
        let unit = if self.drift {
            mean * DRIFT_PER_MILLE / 1000 / LEADS
        } else {
            0
        };
        (mean, unit)
    }

    /// The lead as a leg begins.
    #[inline]
    fn lead(&self, leg: u64) -> u64 {
        noise(!self.seed, leg) % LEADS
    }

    /// The lead at any time, which goes straight from one leg's to the next's.
    #[inline]
    fn lead_at(&self, time: u64) -> u64 {
        let leg = time >> LEG_BITS;
        let into = time % LEG;
        self.lead(leg) * (LEG - into) + self.lead(leg + 1) * into
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn a_remembered_speed_is_never_stale(changes in prop::collection::vec((0..5, 0..3_u32), 100)) {
            let mut spindle = Spindle::new(0);
            let mut track_ticks = 400_000;
            for (cause, value) in changes {
                match cause {
                    0 => spindle.turn(track_ticks, u64::from(value) * LEG / 2),
                    1 => spindle.seed = value.into(),
                    2 => spindle.set_milli_rpm(299_000 + 1000 * value),
                    3 => spindle.drift = value > 0,
                    _ => track_ticks = 400_000 + 4000 * value,
                }
                prop_assert_eq!(spindle.remembered_speed(track_ticks), spindle.speed(track_ticks));
            }
        }
    }
}
