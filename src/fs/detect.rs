//! Finding the file systems on a disk, and choosing among ways to read one.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::audit::{Audit, Repair};
use super::decb::Decb;
use super::dos3::Dos3;
use super::error::{FsError, Result};
use super::foreign;
use super::kind::FileSystem;
use super::oasis::Oasis;
use super::order::Order;
use super::prodos::ProDos;
use super::rbf::Rbf;
use super::rdos::Rdos;
use super::sectors::Sectors;
use super::system::{Proof, System};

/// A file system that was found.
pub(super) struct Found {
    pub system: Box<dyn System>,
    /// Other orders in which the same volume makes as much sense.
    pub rivals: Vec<Order>,
    /// What the disk gave.
    pub proof: Proof,
}

/// Each way in which the disk can be read as this system, the likeliest first.
fn readings(disk: &mut Sectors<'_>, kind: FileSystem, proof: Proof) -> Vec<Box<dyn System>> {
    fn boxed(systems: impl IntoIterator<Item = impl System + 'static>) -> Vec<Box<dyn System>> {
        let systems = systems.into_iter();
        systems.map(|system| Box::new(system) as _).collect()
    }
    disk.in_order(disk.order, |disk| match kind {
        FileSystem::Decb => boxed(Decb::open(disk, proof)),
        FileSystem::Os9 => boxed(Rbf::open(disk, proof)),
        FileSystem::Oasis => boxed(Oasis::open(disk, proof)),
        FileSystem::Rdos32 | FileSystem::Rdos3 | FileSystem::Rdos33 => {
            boxed(Rdos::open(disk, kind, proof))
        }
        FileSystem::Dos32 | FileSystem::Dos33 => boxed(Dos3::open(disk, kind, proof)),
        FileSystem::ProDos => boxed(ProDos::open(disk, proof)),
    })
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
pub(super) fn open(disk: &mut Sectors<'_>, kind: FileSystem, proof: Proof) -> Option<Found> {
    let mut readings = readings(disk, kind, proof);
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
    ranked.sort_by_key(|&(merit, _)| core::cmp::Reverse(merit));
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

/// The first system that is found.
pub(super) fn first(disk: &mut Sectors<'_>) -> Result<Found> {
    let find =
        |disk: &mut Sectors<'_>, proof| FileSystem::all().find_map(|kind| open(disk, kind, proof));
    if let Some(found) = find(disk, Proof::Strong) {
        return Ok(found);
    }
    // Filler on a foreign disk can look like an empty volume.
    if let Some(name) = foreign::sharing(disk) {
        return Err(FsError::Foreign(name));
    }
    if let Some(found) = find(disk, Proof::Some) {
        return Ok(found);
    }
    Err(foreign::any(disk).map_or(FsError::NoFileSystem, FsError::Foreign))
}

/// The systems on the disk, apart from `own`.
pub(super) fn others(disk: &mut Sectors<'_>, own: FileSystem) -> Vec<Box<dyn System>> {
    let kinds = FileSystem::all().filter(|&kind| kind != own);
    let found = kinds.filter_map(|kind| open(disk, kind, Proof::Strong));
    found.map(|found| found.system).collect()
}
