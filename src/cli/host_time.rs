//! The host's times, as time stamps for a disk.
//!
//! `SOURCE_DATE_EPOCH` makes a build repeatable. It stands for the present, so no time is later.

use std::path::Path;
use std::time::{Duration, SystemTime};

use hubring::fs::Timestamp;

/// Seconds since 1970.
fn seconds(time: SystemTime) -> Option<i64> {
    match time.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(after) => i64::try_from(after.as_secs()).ok(),
        Err(before) => Some(-i64::try_from(before.duration().as_secs()).ok()?),
    }
}

fn source_date() -> Option<i64> {
    std::env::var("SOURCE_DATE_EPOCH").ok()?.parse().ok()
}

/// The time to put on new things.
pub fn now() -> Option<Timestamp> {
    Timestamp::from_unix(source_date().or_else(|| seconds(SystemTime::now()))?)
}

/// The time to put on a copy of a host file.
pub fn of_file(path: &Path) -> Option<Timestamp> {
    let Ok(modified) = path.metadata().and_then(|metadata| metadata.modified()) else {
        return now();
    };
    let latest = source_date().unwrap_or(i64::MAX);
    Timestamp::from_unix(seconds(modified)?.min(latest))
}

/// The time to put on a host file.
pub fn to_host(time: Timestamp) -> SystemTime {
    let seconds = time.to_unix();
    let offset = Duration::from_secs(seconds.unsigned_abs());
    if seconds < 0 {
        SystemTime::UNIX_EPOCH - offset
    } else {
        SystemTime::UNIX_EPOCH + offset
    }
}
