//! Dates as the disks keep them.

use core::fmt;

/// A date and time to the minute, with no time zone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Timestamp {
    pub(super) year: u16,
    pub(super) month: u8,
    pub(super) day: u8,
    pub(super) hour: u8,
    pub(super) minute: u8,
}

const FIRST_YEAR: u16 = 1900;
/// The last year that OS-9 can store.
const LAST_YEAR: u16 = 2155;
/// From the start of 1900 to the start of 1970.
const DAYS_TO_1970: i64 = 25_567;
const DAYS_BUT_FEBRUARY: u32 = 337;

fn days_in(year: u16, month: u8) -> u8 {
    let leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    match month {
        2 => 28 + u8::from(leap),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

fn months() -> impl Iterator<Item = (u16, u8)> {
    (FIRST_YEAR..=LAST_YEAR).flat_map(|year| (1..=12).map(move |month| (year, month)))
}

impl Timestamp {
    /// `None` unless it is a real date from 1900 to 2155.
    pub fn new(year: u16, month: u8, day: u8, hour: u8, minute: u8) -> Option<Self> {
        let date = (FIRST_YEAR..=LAST_YEAR).contains(&year) && (1..=12).contains(&month);
        let real = date && (1..=days_in(year, month)).contains(&day) && hour < 24 && minute < 60;
        real.then_some(Self {
            year,
            month,
            day,
            hour,
            minute,
        })
    }

    /// From seconds since 1970, taken as UTC.
    pub fn from_unix(seconds: i64) -> Option<Self> {
        let minutes = seconds.rem_euclid(86_400) / 60;
        let mut days = u32::try_from(seconds.div_euclid(86_400) + DAYS_TO_1970).ok()?;
        let mut year = FIRST_YEAR;
        while year < LAST_YEAR
            && let Some(rest) = days.checked_sub(DAYS_BUT_FEBRUARY + u32::from(days_in(year, 2)))
        {
            (year, days) = (year + 1, rest);
        }
        for month in 1..=12 {
            let length = days_in(year, month).into();
            if days < length {
                let hour = (minutes / 60) as u8;
                let minute = (minutes % 60) as u8;
                return Self::new(year, month, days as u8 + 1, hour, minute);
            }
            days -= length;
        }
        None
    }

    /// Seconds since 1970, taking it as UTC.
    pub fn to_unix(self) -> i64 {
        let earlier = months().take_while(|&month| month < (self.year, self.month));
        let days: i64 = earlier
            .map(|(year, month)| i64::from(days_in(year, month)))
            .sum();
        let hours = (days + i64::from(self.day) - 1 - DAYS_TO_1970) * 24 + i64::from(self.hour);
        (hours * 60 + i64::from(self.minute)) * 60
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            year,
            month,
            day,
            hour,
            minute,
        } = self;
        write!(f, "{year}-{month:02}-{day:02} {hour:02}:{minute:02}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_gnu_date() {
        let known = [
            (0, (1970, 1, 1, 0, 0)),
            (951_868_740, (2000, 2, 29, 23, 59)),
            (-2_208_988_800, (1900, 1, 1, 0, 0)),
        ];
        for (seconds, (year, month, day, hour, minute)) in known {
            let stamp = Timestamp::new(year, month, day, hour, minute).unwrap();
            assert_eq!(
                (stamp.to_unix(), Timestamp::from_unix(seconds)),
                (seconds, Some(stamp))
            );
        }
        assert_eq!(Timestamp::new(1900, 2, 29, 0, 0), None);
    }
}
