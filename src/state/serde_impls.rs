//! serde's traits for the cards and disks, by way of their stored forms.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Impossible, disk, disk_ii, v1, wd179x};
use crate::{AnyCard, Disk, coco, diskii, dragon};

macro_rules! stored_by {
    ($live:ty, $store:path, $restore:path) => {
        impl Serialize for $live {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $store(self).serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $live {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $restore(Deserialize::deserialize(deserializer)?).map_err(D::Error::custom)
            }
        }
    };
}

stored_by!(Disk, disk::store, disk::restore);
stored_by!(diskii::Controller, disk_ii::store, disk_ii::restore);
stored_by!(crate::wd179x::Controller, wd179x::store, wd179x::restore);
stored_by!(coco::Cartridge, wd179x::store_coco, wd179x::restore_coco);
stored_by!(
    dragon::Cartridge,
    wd179x::store_dragon,
    wd179x::restore_dragon
);
stored_by!(AnyCard, store_any, restore_any);

fn store_any(card: &AnyCard) -> v1::AnyCard {
    match card {
        AnyCard::Coco(card) => v1::AnyCard::Coco(wd179x::store_coco(card)),
        AnyCard::Dragon(card) => v1::AnyCard::Dragon(wd179x::store_dragon(card)),
        AnyCard::Bare(card) => v1::AnyCard::Bare(wd179x::store(card)),
        AnyCard::DiskII(card) => v1::AnyCard::DiskII(disk_ii::store(card)),
    }
}

fn restore_any(stored: v1::AnyCard) -> Result<AnyCard, Impossible> {
    Ok(match stored {
        v1::AnyCard::Coco(card) => wd179x::restore_coco(card)?.into(),
        v1::AnyCard::Dragon(card) => wd179x::restore_dragon(card)?.into(),
        v1::AnyCard::Bare(card) => wd179x::restore(card)?.into(),
        v1::AnyCard::DiskII(card) => disk_ii::restore(card)?.into(),
    })
}
