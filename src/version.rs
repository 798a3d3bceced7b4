//! The version of the serialised state.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The first field of every serialised card and disk, so that any serde format carries the version.
///
/// A change to the fields of anything that they hold needs a new number, a migration, and a new
/// fixture in `tests/fixtures`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Version;

impl Version {
    pub const NUMBER: u16 = 1;
}

impl Serialize for Version {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::NUMBER.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u16::deserialize(deserializer)? {
            Self::NUMBER => Ok(Self),
            other => Err(serde::de::Error::custom(format_args!(
                "state version {other} is not one that this hubring reads"
            ))),
        }
    }
}
