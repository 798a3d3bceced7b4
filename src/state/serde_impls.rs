//! serde's traits for the cards and disks, by way of their stored forms.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::versioned::{self, Versioned};
use super::{disk, disk_ii, envelope, migrate, wd179x};
use crate::{AnyCard, Disk, coco, diskii, dragon};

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

impl Serialize for coco::Cartridge {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let latch = envelope::coco::Latch::from_bits_retain(self.latch.bits());
        envelope::coco::Cartridge {
            latch,
            controller: &self.controller,
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for coco::Cartridge {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let envelope::coco::Cartridge { latch, controller } =
            Deserialize::deserialize(deserializer)?;
        Ok(Self {
            latch: coco::Latch::from_bits_retain(latch.bits()),
            controller,
        })
    }
}

impl Serialize for dragon::Cartridge {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        envelope::dragon::Cartridge {
            nmi_enabled: self.nmi_enabled,
            controller: &self.controller,
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for dragon::Cartridge {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let envelope::dragon::Cartridge {
            nmi_enabled,
            controller,
        } = Deserialize::deserialize(deserializer)?;
        Ok(Self {
            nmi_enabled,
            controller,
        })
    }
}

impl Serialize for AnyCard {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = match self {
            Self::Coco(card) => envelope::AnyCard::Coco(card),
            Self::Dragon(card) => envelope::AnyCard::Dragon(card),
            Self::Bare(card) => envelope::AnyCard::Bare(card),
            Self::DiskII(card) => envelope::AnyCard::DiskII(card),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for AnyCard {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(match Deserialize::deserialize(deserializer)? {
            envelope::AnyCard::Coco(card) => Self::Coco(card),
            envelope::AnyCard::Dragon(card) => Self::Dragon(card),
            envelope::AnyCard::Bare(card) => Self::Bare(card),
            envelope::AnyCard::DiskII(card) => Self::DiskII(card),
        })
    }
}
