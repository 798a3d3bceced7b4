//! Finding the file systems on a disk, and choosing among ways to read one.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::{foreign, hosted};
use crate::fs::error::{FsError, Result};
use crate::fs::finding::Repair;
use crate::fs::kind::FileSystem;
use crate::fs::kit::{Audit, Order, Proof, Sectors, System};
use crate::fs::table::profile;
use crate::ordering::sort_by_key;

/// A file system that was found.
pub(super) struct Found {
    pub system: Box<dyn System>,
    /// Other orders in which the same volume makes as much sense.
    pub rivals: Vec<Order>,
    /// What the disk gave.
    pub proof: Proof,
}

/// How much sense a reading makes. The fields are in the order of their weight.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    sound_files: usize,
    has_no_errors: bool,
    fills_disk: bool,
}

impl Merit {
    fn of(system: &dyn System, disk: &mut Sectors<'_>) -> Self {
        let mut audit = Audit::new(Repair::None);
        let result = disk.in_order(system.order(), |disk| system.check(disk, &mut audit));
        Self {
            sound_files: audit.sound_files(),
            has_no_errors: result.is_ok() && !audit.has_errors(),
            fills_disk: system.fills(&disk.geometry),
        }
    }

    /// Whether a reading of lower merit is plainly wrong. Having fewer files is not enough.
    fn rules_out(self, rival: Self) -> bool {
        let by_errors =
            !rival.has_no_errors && (self.has_no_errors || self.sound_files > rival.sound_files);
        by_errors || (self.fills_disk && !rival.fills_disk)
    }
}

/// The best reading of the disk as one system.
fn open(disk: &mut Sectors<'_>, kind: FileSystem, proof: Proof) -> Option<Found> {
    // Each system sets the order to suit itself.
    let mut readings = disk.in_order(disk.order, |disk| (profile(kind).open)(disk, kind, proof));
    if readings.len() < 2 {
        return Some(Found {
            system: readings.pop()?,
            rivals: Vec::new(),
            proof,
        });
    }
    let mut ranked: Vec<_> = readings
        .into_iter()
        .map(|system| (Merit::of(&*system, disk), system))
        .collect();
    sort_by_key(&mut ranked, |&(merit, _)| core::cmp::Reverse(merit));
    let (best, system) = ranked.remove(0);
    ranked.retain(|&(merit, _)| !best.rules_out(merit));
    Some(Found {
        system,
        rivals: ranked.iter().map(|(_, rival)| rival.order()).collect(),
        proof,
    })
}

/// The system that the caller has named, however little the disk looks like it.
pub(super) fn named(disk: &mut Sectors<'_>, kind: FileSystem) -> Result<Found> {
    open(disk, kind, Proof::Some)
        .or_else(|| open(disk, kind, Proof::None))
        .ok_or(FsError::WrongSystem(kind))
}

/// Every system that is more than blank filler, in the order of preference.
fn evident(disk: &mut Sectors<'_>) -> Vec<Found> {
    let found = FileSystem::all().filter_map(|kind| open(disk, kind, Proof::Strong));
    found.collect()
}

/// Whether a volume that shares the disk with others is likely to be a file of theirs, or what a
/// deleted one has left.
fn is_imitation(disk: &mut Sectors<'_>, system: &dyn System, all: &[Found]) -> bool {
    let merit = Merit::of(system, disk);
    let mut hosts = all
        .iter()
        .filter(|host| host.system.kind() != system.kind());
    merit.sound_files == 0 && !merit.has_no_errors
        || hosts.any(|host| hosted::is_contents(disk, system, &*host.system))
}

/// The first system that is found, unless it only imitates a volume.
pub(super) fn first(disk: &mut Sectors<'_>) -> Result<Found> {
    if let Some(name) = foreign::certain(disk) {
        return Err(FsError::Foreign(name));
    }
    let mut all = evident(disk);
    if !all.is_empty() {
        let is_own = |found: &Found| all.len() == 1 || !is_imitation(disk, &*found.system, &all);
        let own = all.iter().position(is_own).unwrap_or(0);
        return Ok(all.swap_remove(own));
    }
    // Filler on a foreign disk can look like an empty volume.
    if let Some(name) = foreign::evident(disk) {
        return Err(FsError::Foreign(name));
    }
    if let Some(found) = FileSystem::all().find_map(|kind| open(disk, kind, Proof::Some)) {
        return Ok(found);
    }
    Err(foreign::any(disk).map_or(FsError::NoFileSystem, FsError::Foreign))
}

/// The systems on the disk, apart from `own`. A file of its own is not one, unless it is a sound
/// volume: on a shared disk, one system may cover the other with a file.
pub(super) fn others(disk: &mut Sectors<'_>, own: FileSystem) -> Vec<Box<dyn System>> {
    let systems = evident(disk).into_iter().map(|found| found.system);
    let (hosts, mut others): (Vec<_>, Vec<_>) = systems.partition(|system| system.kind() == own);
    if let Some(host) = hosts.first() {
        others.retain(|other| {
            !hosted::is_contents(disk, &**other, &**host) || Merit::of(&**other, disk).has_no_errors
        });
    }
    others
}
