//! The host's times, as time stamps for a disk.

use std::time::SystemTime;

use hubring::fs::Timestamp;

pub fn timestamp(time: SystemTime) -> Option<Timestamp> {
    let seconds = match time.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(after) => i64::try_from(after.as_secs()).ok()?,
        Err(before) => -i64::try_from(before.duration().as_secs()).ok()?,
    };
    Timestamp::from_unix(seconds)
}

/// The time to put on new things. `SOURCE_DATE_EPOCH` makes it repeatable.
pub fn now() -> Option<Timestamp> {
    let fixed = std::env::var("SOURCE_DATE_EPOCH")
        .ok()
        .and_then(|seconds| seconds.parse().ok());
    fixed.map_or_else(|| timestamp(SystemTime::now()), Timestamp::from_unix)
}
