//! Giving a guest's disk back to the file that it came from.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::apple::woz::{self, Timing};
use super::mac_binary;
use super::save::{Attempt, attempt};
use crate::media::{Disk, Format, Surface};

/// What a host has to store so that nothing on a disk is lost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WriteBack {
    /// The file to replace the old one with, in the same container. A flux capture is never
    /// replaced, so it has none.
    pub image: Option<Vec<u8>>,
    /// The whole disk, if `image` is not. Store this first, beside the old file.
    pub rescue: Option<Rescue>,
    /// What `image` lacks, for the user to read.
    pub warnings: Vec<String>,
}

/// A disk in a container that holds all of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rescue {
    /// The file.
    pub bytes: Vec<u8>,
    /// The extension to give it, with no dot.
    pub extension: &'static str,
}

/// Saves a disk in its [usual format](Disk::usual_format), and also in another if that cannot hold
/// it all. This never fails, whatever the guest has written.
pub fn write_back(disk: &Disk) -> WriteBack {
    let format = disk.usual_format();
    let Ok(Attempt { saved, is_same }) = attempt(disk, format) else {
        return WriteBack {
            image: None,
            rescue: Some(rescue(disk)),
            warnings: [format!("a flux capture ({format}) is never saved over")].into(),
        };
    };
    let losses = saved.losses.iter();
    let losses = losses.map(|loss| format!("{format} cannot hold {loss}"));
    WriteBack {
        warnings: losses.chain(saved.notes).collect(),
        image: Some(saved.bytes),
        rescue: (!is_same).then(|| rescue(disk)),
    }
}

fn rescue(disk: &Disk) -> Rescue {
    let (disk, _) = &mac_binary::unwrap(disk);
    let (bytes, extension) = match &disk.surface {
        Surface::Apple(surface) => {
            let bytes = woz::save_new(disk, surface, Format::Woz2, Timing::Written);
            (bytes, "woz")
        }
        Surface::Ibm(surface) => {
            // More emulators read DMK, but only HFE has every cell.
            let dmk = attempt(&disk.without_source(), Format::Dmk);
            match dmk
                .ok()
                .filter(|dmk| dmk.is_same && dmk.saved.notes.is_empty())
            {
                Some(dmk) => (dmk.saved.bytes, "dmk"),
                None => {
                    let hfe = super::ibm::hfe::save(&disk.without_source(), surface, Format::Hfe3);
                    (hfe.bytes, "hfe")
                }
            }
        }
    };
    Rescue { bytes, extension }
}
