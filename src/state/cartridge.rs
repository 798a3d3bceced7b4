//! What goes round a stored chip: its board's latch. Frozen, and the same in every version.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::board::{AnyCartridge, Wiring, dragon};

/// `C` is the controller, or a reference to it.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Cartridge")]
struct Stored<L, C> {
    latch: L,
    controller: C,
}

impl<W: Wiring + Serialize> Serialize for AnyCartridge<W> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { latch, controller } = self;
        Stored { latch, controller }.serialize(serializer)
    }
}

impl<'de, W: Wiring + DeserializeOwned> Deserialize<'de> for AnyCartridge<W> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Stored { latch, controller } = Stored::deserialize(deserializer)?;
        Ok(Self { latch, controller })
    }
}

/// The Dragon's field has a name of its own.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Cartridge")]
struct StoredDragon<C> {
    nmi_enabled: bool,
    controller: C,
}

impl Serialize for AnyCartridge<dragon::Latch> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = StoredDragon {
            nmi_enabled: self.latch.nmi_enabled,
            controller: &self.controller,
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for AnyCartridge<dragon::Latch> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredDragon::deserialize(deserializer)?;
        Ok(Self {
            latch: dragon::Latch {
                nmi_enabled: stored.nmi_enabled,
            },
            controller: stored.controller,
        })
    }
}
