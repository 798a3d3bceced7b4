//! serde's traits for the controllers and disks, by way of their stored forms.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::versioned::{self, Versioned};
use super::{disk, disk_ii, migrate, wd179x};
use crate::{Disk, diskii};

/// Stores the newest version, and restores any by migrating it to that.
macro_rules! versioned {
    ($live:ty, $name:literal, $module:ident, $fields:expr) => {
        impl Serialize for $live {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                versioned::serialize(serializer, $name, &$module::store(self))
            }
        }

        impl<'de> Deserialize<'de> for $live {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let newest = match versioned::deserialize(deserializer, $name, $fields)? {
                    Versioned::V1(stored) => migrate::$module(stored),
                    Versioned::V2(stored) => Ok(stored),
                };
                newest.and_then($module::restore).map_err(D::Error::custom)
            }
        }
    };
}

versioned!(
    Disk,
    "Disk",
    disk,
    &[
        "version",
        "surface",
        "source",
        "declared",
        "write_protected",
        "modified",
        "v2"
    ]
);
versioned!(
    crate::wd179x::Controller,
    "Controller",
    wd179x,
    &["version", "timebase", "fdc", "v2"]
);
versioned!(
    diskii::Controller,
    "Controller",
    disk_ii,
    &[
        "version",
        "sequencer",
        "ticks",
        "switches",
        "bus",
        "state",
        "tick",
        "turned",
        "enabled",
        "off_due",
        "step_due",
        "quiet_until",
        "noise_seed",
        "drives",
        "v2"
    ]
);
