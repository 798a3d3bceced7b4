//! Checking and repairing an RDOS volume.

use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

use super::layout::Rdos;
use super::structures::{DirEntry, HIGH_BIT};
use crate::fs::entry::Node;
use crate::fs::error::Result;
use crate::fs::finding::Repair;
use crate::fs::kit::{Audit, Checker, SECTOR, Sectors};

impl Checker for Rdos {
    fn check(&self, disk: &mut Sectors<'_>, audit: &mut Audit) -> Result<()> {
        // There is no map to protect.
        if audit.repair == Repair::Protect {
            return Ok(());
        }
        let (entries, result) = self.catalog(disk);
        audit.begin("sector", self.total());
        let is_system = |first: &DirEntry| first.is_live() && first.sectors() == self.system_area();
        if result.is_ok() && !entries.first().is_some_and(is_system) {
            audit.error("", "the first entry does not cover RDOS and the catalog");
        }
        for (slot, &entry) in entries.iter().enumerate() {
            if entry.is_live() {
                check_file(self, disk, audit, slot, entry)?;
            }
        }
        check_free_space(self, audit, &entries);
        result
    }

    fn structures_in(&self, node: Node) -> Option<Range<u32>> {
        let sectors = (self.slots() * size_of::<DirEntry>() / SECTOR) as u32;
        (node.slot == 0).then(|| self.catalog_start()..self.catalog_start() + sectors)
    }
}

fn check_file(
    rdos: &Rdos,
    disk: &mut Sectors<'_>,
    audit: &mut Audit,
    slot: usize,
    mut entry: DirEntry,
) -> Result<()> {
    let path = entry.name();
    audit.name(&path, 0, path.clone());
    if audit.claim(&path, [entry.sectors()]) && !disk.holds(&entry.sectors()) {
        audit.cut_off(&path);
    }
    // The first entry of a saved-game disk can have type S.
    if !b"ABTS".contains(&(entry.file_type & !HIGH_BIT)) {
        audit.oddity(&path, format!("its type is ${:02X}", entry.file_type));
    }
    let room = u16::from(entry.sector_count) * SECTOR as u16;
    if entry.length.get() > room {
        audit.too_long(&path, entry.length.get().into(), room.into());
        // A length that a file could have may be right, and the count of sectors wrong.
        let is_possible = usize::from(entry.length.get()) <= usize::from(u8::MAX) * SECTOR;
        if !is_possible && audit.mend(Repair::Safe, &format!("length set to {room}")) {
            entry.length.set(room);
            rdos.store(disk, slot, &entry)?;
        }
    }
    Ok(())
}

/// RDOS would put its next file in a deleted slot, or straight after the last slot.
fn check_free_space(rdos: &Rdos, audit: &mut Audit, entries: &[DirEntry]) {
    for entry in entries.iter().filter(|entry| !entry.is_live()) {
        let start = entry.sectors().start;
        if entry.sectors().end > rdos.total() {
            audit.leftover(format!(
                "a deleted slot at sector {start} runs off the disk"
            ));
        } else if entry.sectors().any(|sector| audit.is_owned(sector)) {
            audit.leftover(format!("a deleted slot at sector {start} overlaps a file"));
        }
    }
    let end = rdos.end(entries);
    if entries.last().is_some_and(|last| last.sectors().end < end) {
        audit.error(
            "",
            "the last slot is not the highest, so RDOS would put its next file over another",
        );
    }
    let is_in_no_slot = |sector: &u32| !entries.iter().any(|e| e.sectors().contains(sector));
    let gaps: Vec<u32> = (0..end.min(rdos.total())).filter(is_in_no_slot).collect();
    if let Some(first) = gaps.first() {
        let count = gaps.len();
        audit.warning(
            "",
            format!("{count} sectors from sector {first} on are in no slot"),
        );
    }
}
